"""Simulated annealing, for shops in which a whole scan costs as much as its neighbours do."""

import math

from htga_deap.kernels.runtime.jit import inline, inner, kernel
from htga_deap.kernels.search.archive import offer, point
from htga_deap.kernels.search.budget import below, expired, uniform
from htga_deap.kernels.search.local_search import REFUSED, begin
from htga_deap.kernels.search.moves import copy, move
from htga_deap.kernels.search.scan_results import cost_of, scanned
from htga_deap.kernels.search.workspace import (
    ADJACENT,
    CURRENT,
    EVALUATIONS,
    INSERTION,
    SWAP,
    TRIAL,
    WATCH,
    Array,
    Triple,
    Work,
)

SWAPS = 0.5  # their share among the moves of the neighbourhood `insertion`
NEAR = 0.3  # the chance that a move is a short one
NEAR_PLACES = 8
COOLING = 0.2  # a chain's last temperature, against its first


@inline
def _random_move(work: Work, order: Array) -> None:
    kind = work.scanner.kind
    n = len(order)
    reach = n
    if kind == ADJACENT:
        reach = 1
    elif uniform(work) < NEAR:
        reach = NEAR_PLACES
    source = below(work, n)
    low = max(source - reach, 0)
    target = low + below(work, min(source + reach, n - 1) - low)
    if kind == INSERTION and uniform(work) < SWAPS:
        kind = SWAP
    move(order, kind, source, target + (target >= source))


@inner
def _try(work: Work, weights: Triple) -> tuple[Triple, float]:
    """The trial order's values, and the cost that steers the search."""
    work.scanner.evaluate(work.orders[TRIAL : TRIAL + 1])
    work.meter[EVALUATIONS] += 1
    values = scanned(work, 0, 0)
    if work.meter[WATCH]:
        offer(work.archive, values, work.orders[TRIAL])
    ease = point(work.scanner.ease, 0)
    eased = values[0] - ease[0], values[1] - ease[1], values[2] - ease[2]
    return values, cost_of(work, eased, weights)


@kernel
def anneal(
    work: Work,
    order: Array,
    values: Triple,
    weights: Triple,
    seed: int,
    evaluations: int,
    temperature: float,
) -> Triple:
    """Make random moves, and keep the cheapest order that they come by."""
    if not begin(work, order, seed):
        return REFUSED
    if len(order) - work.pinned < 2 or expired(work):
        return values
    current = work.orders[CURRENT]
    trial = work.orders[TRIAL]
    copy(order, current)
    copy(order, trial)
    cost = _try(work, weights)[1]
    cooling = COOLING ** (1 / max(evaluations, 1))
    for _ in range(evaluations):
        if expired(work):
            break
        copy(current, trial)
        _random_move(work, trial[work.pinned :])
        found, tried = _try(work, weights)
        if tried <= cost - temperature * math.log(1 - uniform(work)):
            copy(trial, current)
            cost = tried
        if cost_of(work, found, weights) <= cost_of(work, values, weights):
            copy(trial, order)
            values = found
        temperature *= cooling
    return values
