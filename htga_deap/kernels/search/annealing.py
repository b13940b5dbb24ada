"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983) on a weighted sum of the objectives.

It replaces iterated greedy in shops that need dispatching. There, a scan is no faster than
evaluating its neighbours one by one.
"""

import math

from htga_deap.kernels.runtime.jit import inline, inner, kernel
from htga_deap.kernels.search.archive import add_if_nondominated, point_at
from htga_deap.kernels.search.budget import expired, random_below, uniform
from htga_deap.kernels.search.local_search import NOT_A_PERMUTATION, start_search
from htga_deap.kernels.search.moves import copy, move
from htga_deap.kernels.search.scan_results import cost_of, scanned_values
from htga_deap.kernels.search.workspace import (
    ADJACENT,
    ARCHIVE_ALL,
    CURRENT,
    EVALUATIONS,
    INSERTION,
    SWAP,
    TRIAL,
    Array,
    Triple,
    Workspace,
)

SWAP_SHARE = 0.5  # the share of swaps among the random moves, if the neighbourhood is `insertion`
SHORT_MOVE_SHARE = 0.3  # the probability that a move is limited to SHORT_MOVE_REACH positions
SHORT_MOVE_REACH = 8
COOLING = 0.2  # the final temperature as a fraction of the initial one


@inline
def _random_move(work: Workspace, order: Array) -> None:
    """Apply a random move to a sequence of at least two jobs."""
    neighborhood = work.scanner.neighborhood
    n = len(order)
    reach = n
    if neighborhood == ADJACENT:
        reach = 1
    elif uniform(work) < SHORT_MOVE_SHARE:
        reach = SHORT_MOVE_REACH
    source = random_below(work, n)
    low = max(source - reach, 0)
    target = low + random_below(work, min(source + reach, n - 1) - low)
    target += target >= source  # any position within reach but the source
    if neighborhood == INSERTION and uniform(work) < SWAP_SHARE:
        neighborhood = SWAP
    move(order, neighborhood, source, target)


@inner
def _evaluate_trial(work: Workspace, weights: Triple) -> tuple[Triple, float]:
    """Return the trial sequence's values, and the cost that decides whether it is accepted.

    That cost is computed from the surrogate values (see ``Scanner.surrogate_offset``).
    """
    work.scanner.evaluate(work.orders[TRIAL : TRIAL + 1])
    work.counters[EVALUATIONS] += 1
    values = scanned_values(work, 0, 0)
    if work.counters[ARCHIVE_ALL]:
        add_if_nondominated(work.archive, values, work.orders[TRIAL])
    offset = point_at(work.scanner.surrogate_offset, 0)
    surrogate = values[0] - offset[0], values[1] - offset[1], values[2] - offset[2]
    return values, cost_of(work, surrogate, weights)


@kernel
def anneal(
    work: Workspace,
    order: Array,
    values: Triple,
    weights: Triple,
    seed: int,
    evaluations: int,
    temperature: float,
) -> Triple:
    """Run simulated annealing with geometric cooling, and return the best sequence's values.

    Args:
        work: The workspace.
        order: The starting sequence. It receives the best one.
        values: The objective values of the starting sequence.
        weights: The weight of each objective.
        seed: The seed of the random numbers.
        evaluations: The number of random moves to try.
        temperature: The initial temperature, in units of the weighted sum.
    """
    if not start_search(work, order, seed):
        return NOT_A_PERMUTATION
    if len(order) - work.pinned < 2 or expired(work):
        return values
    current = work.orders[CURRENT]
    trial = work.orders[TRIAL]
    copy(order, current)
    copy(order, trial)
    cost = _evaluate_trial(work, weights)[1]
    cooling = COOLING ** (1 / max(evaluations, 1))
    for _ in range(evaluations):
        if expired(work):
            break
        copy(current, trial)
        _random_move(work, trial[work.pinned :])
        trial_values, trial_cost = _evaluate_trial(work, weights)
        if trial_cost <= cost - temperature * math.log(1 - uniform(work)):
            copy(trial, current)
            cost = trial_cost
        if cost_of(work, trial_values, weights) <= cost_of(work, values, weights):
            copy(trial, order)
            values = trial_values
        temperature *= cooling
    return values
