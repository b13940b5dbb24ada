"""Iterated greedy search with job passing, for the makespan of a plain non-permutation flow shop.

It follows Benavides and Ritt (2018). Annealing does much worse there, because a good schedule is
nearly a permutation, and most random moves only disturb that.
"""

import math

from htga_deap.kernels.operations.passing_insertion import (
    FIRST_SPLIT,
    NO_JOB,
    PassingTables,
    copy_without,
    insert_best,
    makespan_of,
)
from htga_deap.kernels.runtime.jit import inline, inner, kernel
from htga_deap.kernels.search.budget import expired, random_below, uniform
from htga_deap.kernels.search.workspace import EVALUATIONS, RANDOM, Workspace

# The schedules in PassingTables.sequences.
CURRENT, BEST, TRIAL, SPARE = range(4)


@inline
def _shuffle_jobs(work: Workspace, tables: PassingTables) -> None:
    jobs = tables.jobs
    for count in range(len(jobs), 1, -1):
        drawn = random_below(work, count)
        jobs[count - 1], jobs[drawn] = jobs[drawn], jobs[count - 1]


@inline
def _count_insertion(work: Workspace, tables: PassingTables) -> None:
    """Count the complete schedules that the insertion of the last job rates."""
    stages, n = tables.times.shape
    splits = stages + 1 - 2 * FIRST_SPLIT
    work.counters[EVALUATIONS] += n + 2 * splits * (n - 1)


@inner
def _rebuild(work: Workspace, tables: PassingTables, removed: int) -> None:
    """Make ``TRIAL`` from ``CURRENT``, by removing random jobs and inserting each again."""
    n = len(tables.jobs)
    _shuffle_jobs(work, tables)
    for index in range(removed):
        copy_without(tables, TRIAL if index else CURRENT, n - index, tables.jobs[index], TRIAL)
    for index in range(removed):
        insert_best(work, tables, TRIAL, n - removed + index, tables.jobs[index])
    _count_insertion(work, tables)


@inner
def _descend(work: Workspace, tables: PassingTables) -> tuple[int, int, int]:
    """Reinsert each job of ``TRIAL`` in turn, until none improves it.

    Return the index of the resulting schedule, its makespan, and the number of insertions.
    """
    n = len(tables.jobs)
    _shuffle_jobs(work, tables)
    schedule, spare = TRIAL, SPARE
    makespan = makespan_of(tables, schedule, n)
    insertions = failures = 0
    while failures < n and not expired(work):
        job = tables.jobs[insertions % n]
        copy_without(tables, schedule, n, job, spare)
        found = insert_best(work, tables, spare, n - 1, job)
        _count_insertion(work, tables)
        if found <= makespan:
            found = makespan_of(tables, spare, n)
        insertions += 1
        failures = 0 if found < makespan else failures + 1
        if found <= makespan:
            schedule, spare, makespan = spare, schedule, found
    return schedule, makespan, insertions


@kernel
def greedy_with_passing(
    work: Workspace,
    tables: PassingTables,
    seed: int,
    insertions: int,
    removed: int,
    temperature: float,
) -> int:
    """Search from the schedule ``CURRENT``, keep the best in ``BEST``, and count the insertions.

    Args:
        work: The workspace.
        tables: The tables that hold the schedules, of at least two jobs.
        seed: The seed of the random numbers.
        insertions: No iteration begins after this many insertions.
        removed: The most jobs that an iteration removes. It removes at least two.
        temperature: The increase in makespan, in ticks, that is accepted with probability 1/e.
    """
    n = len(tables.jobs)
    work.counters[RANDOM] = seed
    for job in range(n):
        tables.jobs[job] = job
    current = best = makespan_of(tables, CURRENT, n)
    copy_without(tables, CURRENT, n, NO_JOB, BEST)
    made = 0
    while made < insertions and not expired(work):
        count = 2 + random_below(work, min(removed, n) - 1)
        _rebuild(work, tables, count)
        schedule, makespan, in_descent = _descend(work, tables)
        made += count + in_descent
        if makespan <= best:
            copy_without(tables, schedule, n, NO_JOB, BEST)
            best = makespan
        if makespan <= current - temperature * math.log(1 - uniform(work)):
            copy_without(tables, schedule, n, NO_JOB, CURRENT)
            current = makespan
    return made
