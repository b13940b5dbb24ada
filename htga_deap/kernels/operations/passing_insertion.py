"""The best insertion of a job for the makespan of a plain non-permutation flow shop.

The job goes to one position at all stages, or it *passes* between two adjacent positions at one
stage. Heads and tails then give all these makespans in O(nm), as Benavides and Ritt (2018) showed.
Each SIMD lane rates one position.

A position is the same index at every stage. If the other jobs already pass each other there, a
longer path may be missed. So the makespans are lower bounds, which the caller must confirm.
"""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from htga_deap.flowshop.instance import Instance
from htga_deap.kernels.runtime.bundle import Bundle
from htga_deap.kernels.runtime.jit import inline, inner
from htga_deap.kernels.runtime.vector import (
    LANES,
    bits,
    item,
    lane_of,
    later,
    load,
    lowest_bit,
    maximum,
    put,
    splat,
    spread,
    store,
)
from htga_deap.kernels.search.budget import random_below
from htga_deap.kernels.search.workspace import Array, Workspace, aligned

# The tables of PassingTables.paths. At a stage and a position, they hold:
# HEAD: when the jobs before the position have ended.
# TAIL: the longest path from the start of the job at the position.
# TIME: that job's processing time.
# END: the end of the inserted job, if it has this position up to this stage.
# REST: the longest path from its start, if it has this position from this stage on.
# LEAVING: the longest whole path that leaves the inserted job at this stage or before.
# ENTERING: the longest whole path that enters it at this stage or later.
# OVERTAKER_END: the end of the job at the position, along paths through the inserted job.
HEAD, TAIL, TIME, END, REST, LEAVING, ENTERING, OVERTAKER_END = range(8)
# The entries of PassingTables.choice: the makespan, the number of insertions that tie with it, and
# the chosen one's position before the stage SPLIT and from it on.
MAKESPAN, TIES, POSITION_BEFORE, POSITION_AFTER, SPLIT = range(5)
NO_JOB = -1
MAX_HORIZON = 2**30  # so that the sum of two paths fits in 32 bits
# Some optimal schedule has one sequence on the first two stages, and one on the last two.
FIRST_SPLIT = 2
MIN_STAGES = 2 * FIRST_SPLIT


@dataclass(frozen=True, eq=False)
class PassingTables(Bundle):
    """One thread's data for inserting jobs.

    Attributes:
        times: The processing times in ticks, ``[stage, job]``.
        sequences: Space for four schedules, ``[schedule, stage, position]``.
        jobs: All jobs, in any order.
        ready: Scratch space with one time per job.
        paths: The path lengths, ``[HEAD, TAIL, ..., stage, position]``.
        choice: The best insertion so far.
    """

    IS_FORWARD: ClassVar[bool] = True

    times: Array
    sequences: Array
    jobs: Array
    ready: Array
    paths: Array
    choice: Array


def make_passing_tables(instance: Instance) -> PassingTables:
    """Return new tables for one thread's searches of an ``instance``."""
    n, m = instance.times.shape
    return PassingTables(
        times=instance.ticks.times.T.astype(np.int32, order="C"),
        sequences=np.zeros((4, m, n + 1), np.int64),
        jobs=np.arange(n),
        ready=np.zeros(n, np.int64),
        paths=aligned((8, m, (n // LANES + 2) * LANES), np.int32),
        choice=np.zeros(5, np.int64),
    )


@inner
def copy_without(tables: PassingTables, source: int, length: int, job: int, out: int) -> None:
    """Copy a schedule, and leave out one job.

    Args:
        tables: The tables that hold the schedules.
        source: The index of the schedule.
        length: Its number of jobs.
        job: The job to leave out, or ``NO_JOB``.
        out: The index of the copy, which may equal ``source``.
    """
    sequences = tables.sequences
    for stage in range(len(tables.times)):
        kept = 0
        for position in range(length):
            sequences[out, stage, kept] = other = sequences[source, stage, position]
            kept += other != job


@inner
def makespan_of(tables: PassingTables, schedule: int, length: int) -> int:
    """Write the heads of a schedule, and return its makespan.

    Args:
        tables: The tables that hold the schedule.
        schedule: Its index.
        length: Its number of jobs.
    """
    for job in range(len(tables.ready)):
        tables.ready[job] = 0
    end = 0
    for stage in range(len(tables.times)):
        end = 0
        for position in range(length):
            job = tables.sequences[schedule, stage, position]
            end = later(end, tables.ready[job]) + item(tables.times, (stage, job))
            tables.ready[job] = end
            put(tables.paths, (HEAD, stage, position + 1), end)
    return end


@inline
def _write_tails(tables: PassingTables, schedule: int, length: int) -> None:
    for job in range(len(tables.ready)):
        tables.ready[job] = 0
    for stage in range(len(tables.times) - 1, -1, -1):
        tail = 0
        put(tables.paths, (TAIL, stage, length), 0)
        for position in range(length - 1, -1, -1):
            job = tables.sequences[schedule, stage, position]
            time = item(tables.times, (stage, job))
            tail = later(tail, tables.ready[job]) + time
            tables.ready[job] = tail
            put(tables.paths, (TAIL, stage, position), tail)
            put(tables.paths, (TIME, stage, position), time)


@inline
def _write_paths(tables: PassingTables, job: int, first: int, makespan: int) -> None:
    """Write the paths through the inserted job, for the 32 positions from ``first`` on."""
    paths = tables.paths
    stages = len(tables.times)
    end = overtaker_end = rest = entering = splat(paths, 0)
    leaving = splat(paths, makespan)  # the longest path that avoids the job
    for stage in range(stages):
        end = maximum(end, load(paths, (HEAD, stage, first))) + spread(tables.times, (stage, job))
        leaving = maximum(leaving, end + load(paths, (TAIL, stage, first)))
        overtaker_end = maximum(overtaker_end, end) + load(paths, (TIME, stage, first))
        store(paths, (END, stage, first), end)
        store(paths, (LEAVING, stage, first), leaving)
        store(paths, (OVERTAKER_END, stage, first), overtaker_end)
    for stage in range(stages - 1, -1, -1):
        rest = maximum(rest, load(paths, (TAIL, stage, first))) + spread(tables.times, (stage, job))
        entering = maximum(entering, rest + load(paths, (HEAD, stage, first)))
        store(paths, (REST, stage, first), rest)
        store(paths, (ENTERING, stage, first), entering)


@inline
def _offer(
    work: Workspace, tables: PassingTables, makespans: Any, lanes: int, first: tuple[int, int, int]
) -> None:
    """Let the insertions in some lanes replace the best one. Ties are broken at random.

    ``first`` holds the two positions and the split of lane 0.
    """
    choice = tables.choice
    lanes &= bits(makespans <= splat(tables.paths, choice[MAKESPAN]))
    while lanes:
        lane = lowest_bit(lanes)
        makespan = lane_of(makespans, lane)
        choice[TIES] = choice[TIES] + 1 if makespan == choice[MAKESPAN] else 1
        choice[MAKESPAN] = makespan
        if random_below(work, choice[TIES]) == 0:
            choice[POSITION_BEFORE] = first[0] + lane
            choice[POSITION_AFTER] = first[1] + lane
            choice[SPLIT] = first[2]
        lanes &= (lanes - 1) & bits(makespans <= splat(tables.paths, makespan))


@inline
def _offer_passes(work: Workspace, tables: PassingTables, first: int, lanes: int) -> None:
    """Offer the passes between each of 32 positions from ``first`` on, and the next position."""
    paths = tables.paths
    stages = len(tables.times)
    overtaker_rest = splat(paths, 0)
    for split in range(stages - 1, FIRST_SPLIT - 1, -1):
        later_rest = load(paths, (REST, split, first + 1))
        overtaker_rest = maximum(overtaker_rest, later_rest) + load(paths, (TIME, split, first))
        if split > stages - FIRST_SPLIT:
            continue
        # The inserted job overtakes the other.
        through = load(paths, (END, split - 1, first + 1)) + load(paths, (REST, split, first))
        leaving = load(paths, (LEAVING, split - 1, first + 1))
        makespans = maximum(through, maximum(leaving, load(paths, (ENTERING, split, first))))
        _offer(work, tables, makespans, lanes, (first + 1, first, split))
        # The other job overtakes the inserted one.
        through = load(paths, (OVERTAKER_END, split - 1, first)) + overtaker_rest
        leaving = load(paths, (LEAVING, split - 1, first))
        makespans = maximum(through, maximum(leaving, load(paths, (ENTERING, split, first + 1))))
        _offer(work, tables, makespans, lanes, (first, first + 1, split))


@inline
def _first_lanes(count: int) -> int:
    return (1 << min(count, LANES)) - 1


@inner
def insert_best(
    work: Workspace, tables: PassingTables, schedule: int, length: int, job: int
) -> int:
    """Insert a job where the makespan is lowest, and return a lower bound on that makespan.

    The job passes another only if that is better than every insertion without passing.

    Args:
        work: The workspace, which holds the random number generator.
        tables: The tables that hold the schedule.
        schedule: The index of the schedule.
        length: Its number of jobs, without this one.
        job: The job to insert.
    """
    choice = tables.choice
    stages = len(tables.times)
    makespan = makespan_of(tables, schedule, length)
    _write_tails(tables, schedule, length)
    choice[MAKESPAN] = MAX_HORIZON
    for first in range(0, length + 1, LANES):
        _write_paths(tables, job, first, makespan)
        makespans = load(tables.paths, (LEAVING, stages - 1, first))
        _offer(work, tables, makespans, _first_lanes(length + 1 - first), (first, first, 0))
    choice[MAKESPAN] -= 1
    choice[TIES] = 0
    for first in range(0, length, LANES):
        _offer_passes(work, tables, first, _first_lanes(length - first))
    for stage in range(stages):
        target = choice[POSITION_BEFORE if stage < choice[SPLIT] else POSITION_AFTER]
        for position in range(length, target, -1):
            before = tables.sequences[schedule, stage, position - 1]
            tables.sequences[schedule, stage, position] = before
        tables.sequences[schedule, stage, target] = job
    return choice[MAKESPAN] + (choice[TIES] == 0)
