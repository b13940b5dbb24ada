"""Local searches that minimise a weighted sum of the objectives.

Each changes its sequence in place and returns the new values, or ``NOT_A_PERMUTATION``. Each ends
early when the budget runs out.
"""

import math

import numpy as np

from htga_deap.kernels.runtime.jit import inline, inner, kernel
from htga_deap.kernels.search.archive import add_if_nondominated
from htga_deap.kernels.search.budget import expired, random_below
from htga_deap.kernels.search.moves import copy, is_permutation, move
from htga_deap.kernels.search.scan_results import (
    choose_confirmed_move,
    cost_of,
    drop_pinned_moves,
    record_scan,
    scanned_move,
    scanned_values,
)
from htga_deap.kernels.search.workspace import (
    ADJACENT,
    ARCHIVE_ALL,
    EVALUATIONS,
    RANDOM,
    SEEN,
    TRIAL,
    Array,
    Triple,
    Workspace,
)

#: What a search returns if its sequence is not a permutation of the jobs.
NOT_A_PERMUTATION = (math.nan, math.nan, math.nan)


@inline
def start_search(work: Workspace, order: Array, seed: int) -> bool:
    """Seed the random numbers of ``work`` with ``seed``, and return whether ``order`` is valid."""
    work.counters[RANDOM] = seed
    return is_permutation(order, work.orders[SEEN])


@inline
def _set_incumbent(work: Workspace, values: Triple) -> None:
    for o in range(3):
        work.scanner.results.incumbent[o] = values[o]


@kernel
def best_step(work: Workspace, order: Array, values: Triple, weights: Triple, seed: int) -> Triple:
    """Scan the whole neighbourhood once, and make the best move if it is an improvement.

    Args:
        work: The workspace.
        order: The sequence.
        values: Its objective values.
        weights: The weight of each objective.
        seed: The seed of the random numbers.
    """
    if not start_search(work, order, seed):
        return NOT_A_PERMUTATION
    scanner = work.scanner
    scanner.results.is_thorough[0] = True
    # A Pareto archive also needs the neighbours that do not beat the best move.
    needs_only_best = work.archive.count == 1 or not work.counters[ARCHIVE_ALL]
    best = values
    source = target = first = 0
    while first < len(order) and not expired(work):
        _set_incumbent(work, best if needs_only_best else values)
        rows, covered = scanner.scan(order, first, len(order) - first, first == 0)
        drop_pinned_moves(work, rows)
        record_scan(work, order, scanner.neighborhood, rows, values)
        bound = np.nextafter(cost_of(work, best, weights), -math.inf)  # which excludes ties
        row, lane = choose_confirmed_move(
            work, order, scanner.neighborhood, rows, weights, bound, False
        )
        if row >= 0:
            best = scanned_values(work, row, lane)
            source, target = scanned_move(work, row, lane)
        first += covered
    move(order, scanner.neighborhood, source, target)
    return best


@inner
def descend_from(
    work: Workspace, order: Array, values: Triple, weights: Triple, sideways: bool
) -> Triple:
    """Descend to a local optimum, without seeding or validation.

    The jobs are scanned cyclically from a random start, and each scan's best move is made if it
    improves the cost. The descent ends when all jobs have been scanned without an improvement.

    Args:
        work: The workspace.
        order: The sequence.
        values: Its objective values.
        weights: The weight of each objective.
        sideways: Whether to make moves of equal cost too, which lets the search cross plateaus.
    """
    scanner = work.scanner
    n = len(order)
    first = random_below(work, n)
    first -= first % scanner.stride
    jobs_without_gain = 0
    changed = True
    while jobs_without_gain < n and not expired(work):
        _set_incumbent(work, values)
        rows, covered = scanner.scan(order, first, n, changed)
        drop_pinned_moves(work, rows)
        record_scan(work, order, scanner.neighborhood, rows, values)
        cost = cost_of(work, values, weights)
        row, lane = choose_confirmed_move(
            work, order, scanner.neighborhood, rows, weights, cost, True
        )
        first = (first + covered) % n
        jobs_without_gain += covered
        better = row >= 0 and cost_of(work, scanned_values(work, row, lane), weights) < cost
        changed = better or (row >= 0 and sideways)
        if better:
            jobs_without_gain = 0
        if changed:
            values = scanned_values(work, row, lane)
            source, target = scanned_move(work, row, lane)
            move(order, scanner.neighborhood, source, target)
    return values


@kernel
def descend(work: Workspace, order: Array, values: Triple, weights: Triple, seed: int) -> Triple:
    """Make improving moves until the sequence is a local optimum.

    Args:
        work: The workspace.
        order: The sequence.
        values: Its objective values.
        weights: The weight of each objective.
        seed: The seed of the random numbers.
    """
    if not start_search(work, order, seed):
        return NOT_A_PERMUTATION
    work.scanner.results.is_thorough[0] = True
    return descend_from(work, order, values, weights, False)


@kernel
def first_improvement(
    work: Workspace, order: Array, values: Triple, weights: Triple, seed: int, tries: int
) -> Triple:
    """Evaluate random neighbours, and move to each one that is an improvement.

    This is the local search of Ishibuchi and Murata (1998), which samples the neighbourhood.

    Args:
        work: The workspace.
        order: The sequence.
        values: Its objective values.
        weights: The weight of each objective.
        seed: The seed of the random numbers.
        tries: The search ends after this many consecutive neighbours without an improvement.
    """
    if not start_search(work, order, seed):
        return NOT_A_PERMUTATION
    neighborhood = work.scanner.neighborhood
    n = len(order) - work.pinned
    trial = work.orders[TRIAL]
    failed = 0
    while n > 1 and failed < tries and not expired(work):
        target = random_below(work, n - 1)
        source = target if neighborhood == ADJACENT else random_below(work, n)
        target += target >= source  # any position but the source
        copy(order, trial)
        move(trial[work.pinned :], neighborhood, source, target)
        work.scanner.evaluate(work.orders[TRIAL : TRIAL + 1])
        trial_values = scanned_values(work, 0, 0)
        work.counters[EVALUATIONS] += 1
        if work.counters[ARCHIVE_ALL]:
            add_if_nondominated(work.archive, trial_values, trial)
        failed += 1
        if cost_of(work, trial_values, weights) < cost_of(work, values, weights):
            copy(trial, order)
            values = trial_values
            failed = 0
    return values
