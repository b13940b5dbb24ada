"""NEH insertion (Nawaz, Enscore and Ham 1983) and iterated greedy (Ruiz and Stützle 2007).

Both minimise a weighted sum of the objectives, and change their sequence in place. They return its
values, or ``NOT_A_PERMUTATION``.
"""

import math

from htga_deap.kernels.runtime.jit import inner, kernel
from htga_deap.kernels.search.budget import expired, random_below, uniform
from htga_deap.kernels.search.local_search import NOT_A_PERMUTATION, descend_from, start_search
from htga_deap.kernels.search.moves import copy, shift
from htga_deap.kernels.search.scan_results import (
    choose_confirmed_move,
    choose_move,
    cost_of,
    drop_pinned_moves,
    record_scan,
    scanned_move,
    scanned_values,
)
from htga_deap.kernels.search.workspace import (
    CURRENT,
    EVALUATIONS,
    INSERTION,
    TRIAL,
    Array,
    Triple,
    Workspace,
)

INFINITE = (math.inf, math.inf, math.inf)  # worse than the values of any sequence


@inner
def _insert_remaining(
    work: Workspace, order: Array, kept: int, weights: Triple, at_random: bool
) -> Triple:
    """Insert each job after the first ``kept`` at its best position among the jobs before it.

    Return the values of the complete sequence, or ``INFINITE`` if the budget ran out.
    """
    values = INFINITE
    unchanged = 0
    for length in range(kept + 1, len(order) + 1):
        if expired(work):
            return INFINITE
        rows = work.scanner.scan_last(order, length, unchanged)
        drop_pinned_moves(work, rows)
        if length < len(order):  # partial sequences are not counted, archived or confirmed
            row, lane = choose_move(work, rows, weights, math.inf, at_random)
        else:
            record_scan(work, order, INSERTION, rows, INFINITE)
            row, lane = choose_confirmed_move(
                work, order, INSERTION, rows, weights, math.inf, at_random
            )
        values = scanned_values(work, row, lane)
        # The jobs before the move's target stay where they are.
        source, unchanged = scanned_move(work, row, lane)
        shift(order, source, unchanged)
    return values


@kernel
def construct(work: Workspace, order: Array, weights: Triple, kept: int) -> Triple:
    """Build a sequence by NEH insertion, and return its values. Ties go to the first move scanned.

    The values are ``INFINITE`` if there was no job to insert, or if the budget ran out.

    Args:
        work: The workspace.
        order: The jobs in the order of their insertion. It receives the result.
        weights: The weight of each objective.
        kept: The number of leading jobs that form the initial partial sequence.
    """
    if not start_search(work, order, 0):
        return NOT_A_PERMUTATION
    work.scanner.results.is_thorough[0] = False
    return _insert_remaining(work, order, kept, weights, False)


@kernel
def iterated_greedy(
    work: Workspace,
    order: Array,
    values: Triple,
    weights: Triple,
    seed: int,
    evaluations: int,
    removed: int,
    temperature: float,
) -> Triple:
    """Run iterated greedy search, and return the values of the best sequence found.

    Each iteration removes some random jobs, reinserts them greedily, and descends to a local
    optimum. That is accepted by the Metropolis criterion at a constant temperature.

    Args:
        work: The workspace.
        order: The starting sequence. It receives the best one.
        values: The objective values of the starting sequence.
        weights: The weight of each objective.
        seed: The seed of the random numbers.
        evaluations: No iteration starts after this many evaluations.
        removed: Each iteration removes a random number of jobs, from 2 to this.
        temperature: The temperature, in units of the weighted sum.
    """
    if not start_search(work, order, seed):
        return NOT_A_PERMUTATION
    work.scanner.results.is_thorough[0] = False
    n = len(order)
    current = work.orders[CURRENT]
    trial = work.orders[TRIAL]
    unpinned = n - work.pinned
    copy(order, current)
    cost = cost_of(work, values, weights)
    until = work.counters[EVALUATIONS] + evaluations
    while work.counters[EVALUATIONS] < until:
        copy(current, trial)
        count = min(unpinned, 2 + random_below(work, removed - 1))
        for taken in range(count):
            shift(trial, work.pinned + random_below(work, unpinned - taken), n - 1)
        trial_values = _insert_remaining(work, trial, n - count, weights, True)
        if trial_values[0] == math.inf:
            break
        trial_values = descend_from(work, trial, trial_values, weights, True)
        if cost_of(work, trial_values, weights) <= cost - temperature * math.log(1 - uniform(work)):
            copy(trial, current)
            cost = cost_of(work, trial_values, weights)
        if cost_of(work, trial_values, weights) <= cost_of(work, values, weights):
            copy(trial, order)
            values = trial_values
    return values
