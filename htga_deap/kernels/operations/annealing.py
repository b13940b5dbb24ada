"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983) over machine sequences.

Each iteration evaluates a batch of random moves and takes at most one of them. Every move gets its
own random threshold, as in the Metropolis rule, and the one that is furthest below it is taken.
"""

import math
from collections.abc import Sequence

import numpy as np

from htga_deap.flowshop.evaluation import Objective
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.objectives import BuiltInObjective
from htga_deap.kernels.operations.batches import (
    SequenceSearch,
    archive_lanes,
    cheapest_lane,
    copy_neighbor,
    evaluate_batch,
    lane_costs,
    lane_values,
    start_search,
    take_move,
    values_of,
)
from htga_deap.kernels.operations.random_moves import draw_moves
from htga_deap.kernels.operations.sequences import copy_sequences
from htga_deap.kernels.operations.state import SURROGATE, TOTAL_COMPLETION
from htga_deap.kernels.runtime.jit import inline, kernel
from htga_deap.kernels.runtime.vector import LANES, bits, load, lowest_bit, splat, store
from htga_deap.kernels.search.budget import expired, uniform
from htga_deap.kernels.search.scan_results import cost_of
from htga_deap.kernels.search.workspace import Triple

# No threshold is drawn for a move that costs this many temperatures more, since it would be taken
# less than once in 20,000 times.
HOPELESS = 10
# A maximum or a count is the same for many schedules, so its surrogate adds this multiple of the
# mean completion time. A sum needs less guidance, and adds this multiple of the total.
MEAN_COMPLETION_WEIGHT = 0.25
TOTAL_COMPLETION_WEIGHT = 0.04


def completion_weights(instance: Instance, objectives: Sequence[Objective]) -> list[float]:
    """Return the multiple of the total completion time that each objective's surrogate adds.

    Args:
        instance: The jobs, in their shop.
        objectives: The objectives of the search.
    """
    return [_completion_weight(instance, objective) for objective in objectives]


def _completion_weight(instance: Instance, objective: Objective) -> float:
    if not isinstance(objective, BuiltInObjective) or not objective.regular:
        return 0
    if objective.total is np.maximum:
        return MEAN_COMPLETION_WEIGHT / len(instance.jobs)
    if not objective.is_time:
        return MEAN_COMPLETION_WEIGHT / len(instance.jobs) / (instance.mean_time or 1)
    return TOTAL_COMPLETION_WEIGHT * (instance.weights.mean() if objective.is_weighted else 1)


@inline
def _choose_lane(search: SequenceSearch, valid: int, temperature: float) -> int:
    """Return the lane whose surrogate is furthest below its threshold, or 0 if none is below."""
    values = search.state.batch.values
    lowest = values[SURROGATE, 0]
    lanes = valid & bits(
        load(values, (SURROGATE,)) <= splat(values, lowest + HOPELESS * temperature)
    )
    chosen = 0
    while lanes:
        lane = lowest_bit(lanes)
        lanes &= lanes - 1
        score = values[SURROGATE, lane] + temperature * math.log(1 - uniform(search.work))
        if score <= lowest:
            chosen, lowest = lane, score
    return chosen


@kernel
def anneal(
    search: SequenceSearch,
    values: Triple,
    weights: Triple,
    seed: int,
    evaluations: int,
    temperatures: tuple[float, float],
    completion_weight: float,
) -> None:
    """Anneal from the current schedule with geometric cooling, and keep the best in ``best``.

    Args:
        search: The search.
        values: The objective values of the current schedule.
        weights: The weight of each objective.
        seed: The seed of the random numbers.
        evaluations: The approximate number of moves to try.
        temperatures: The first and the last temperature, in units of the weighted sum.
        completion_weight: Moves are compared by a *surrogate*: their cost plus this multiple of
            the total completion time. It guides the search among schedules of equal cost.
    """
    start_search(search, values, seed)
    work, state, results = search.work, search.state, search.state.batch.values
    batches = math.ceil(evaluations / (LANES - 1))
    temperature, last = temperatures
    cooling = (last / temperature) ** (1 / max(batches, 1)) if temperature else 1.0
    best_cost = cost_of(work, values_of(state.best), weights)
    is_at_best = True  # then the current schedule is copied only when a move leaves it
    for _ in range(batches):
        if expired(work):
            break
        valid = evaluate_batch(search, draw_moves(work, state, LANES - 1))
        guide = load(results, (TOTAL_COMPLETION,)) * splat(results, completion_weight)
        store(results, (SURROGATE,), lane_costs(search, weights) + guide)
        chosen = _choose_lane(search, valid, temperature)
        archive_lanes(search, valid & 1 << chosen)  # it often dominates the others
        archive_lanes(search, valid)
        cost = cost_of(work, lane_values(search, chosen), weights)
        if is_at_best and cost > best_cost:
            copy_sequences(state, state.current, state.best)
        is_at_best = cost <= best_cost
        best_cost = min(best_cost, cost)
        # A move that is not taken may still give the best schedule so far.
        cheapest = cheapest_lane(search, valid, weights, best_cost)
        if cheapest:
            copy_neighbor(search, cheapest, state.best)
            best_cost = cost_of(work, values_of(state.best), weights)
            is_at_best = False
        if chosen:
            take_move(search, chosen)
        temperature *= cooling
    if is_at_best:
        copy_sequences(state, state.current, state.best)
