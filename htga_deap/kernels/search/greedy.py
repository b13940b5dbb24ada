"""Greedy construction (NEH) and iterated greedy search (Ruiz and Stützle)."""

import math

from htga_deap.kernels.runtime.jit import inner, kernel
from htga_deap.kernels.search.budget import below, expired, uniform
from htga_deap.kernels.search.local_search import REFUSED, begin, descend_from
from htga_deap.kernels.search.moves import copy, shift
from htga_deap.kernels.search.scan_results import (
    choose,
    cost_of,
    keep_pins,
    record,
    scanned,
    scanned_move,
)
from htga_deap.kernels.search.workspace import (
    CURRENT,
    EVALUATIONS,
    INSERTION,
    TRIAL,
    Array,
    Triple,
    Work,
)

NOWHERE = (math.inf, math.inf, math.inf)


@inner
def _rebuild(work: Work, order: Array, kept: int, weights: Triple, at_random: bool) -> Triple:
    """Insert each job after the first ``kept`` at its best place. NOWHERE if time ran out."""
    values = NOWHERE
    known = 0
    for length in range(kept + 1, len(order) + 1):
        if expired(work):
            return NOWHERE
        rows = work.scanner.scan_last(order, length, known)
        keep_pins(work, rows)
        if length == len(order):  # partial schedules are neither counted nor kept
            record(work, order, INSERTION, rows, NOWHERE)
        row, lane = choose(work, rows, weights, math.inf, at_random)
        values = scanned(work, row, lane)
        source, known = scanned_move(work, row, lane)
        shift(order, source, known)
    return values


@kernel
def construct(work: Work, order: Array, weights: Triple, kept: int) -> Triple:
    """Insert the jobs after the first ``kept`` one by one, each at its first best place."""
    if not begin(work, order, 0):
        return REFUSED
    return _rebuild(work, order, kept, weights, False)


@kernel
def iterated_greedy(
    work: Work,
    order: Array,
    values: Triple,
    weights: Triple,
    seed: int,
    evaluations: int,
    removed: int,
    temperature: float,
) -> Triple:
    """Remove some jobs, put them back greedily, descend, and accept as annealing does."""
    if not begin(work, order, seed):
        return REFUSED
    n = len(order)
    current = work.orders[CURRENT]
    trial = work.orders[TRIAL]
    free = n - work.pinned
    copy(order, current)
    cost = cost_of(work, values, weights)
    until = work.meter[EVALUATIONS] + evaluations
    while work.meter[EVALUATIONS] < until:
        copy(current, trial)
        count = min(free, 2 + below(work, removed - 1))
        for taken in range(count):
            shift(trial, work.pinned + below(work, free - taken), n - 1)
        found = _rebuild(work, trial, n - count, weights, True)
        if found[0] == math.inf:
            break
        found = descend_from(work, trial, found, weights, True)
        if cost_of(work, found, weights) <= cost - temperature * math.log(1 - uniform(work)):
            copy(trial, current)
            cost = cost_of(work, found, weights)
        if cost_of(work, found, weights) <= cost_of(work, values, weights):
            copy(trial, order)
            values = found
    return values
