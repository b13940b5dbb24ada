"""Local searches on a weighted sum. Each changes an order in place and returns its values."""

import math

from htga_deap.kernels.archive import offer
from htga_deap.kernels.evaluate import fill_heads
from htga_deap.kernels.jit import inline, inner, kernel
from htga_deap.kernels.layout import (
    ADJACENT,
    EVALUATIONS,
    RANDOM,
    SEEN,
    TRIAL,
    WATCH,
    Array,
    Triple,
    Work,
)
from htga_deap.kernels.meter import below, expired
from htga_deap.kernels.orders import copy, is_permutation, move
from htga_deap.kernels.scan import choose, cost_of, prepare, record, scan, scanned, scanned_move

REFUSED = (math.nan, math.nan, math.nan)  # for an order that is not a permutation


@inline
def begin(work: Work, order: Array, seed: int) -> bool:
    work.meter[RANDOM] = seed
    return is_permutation(order, work.orders[SEEN])


@kernel
def best_step(
    work: Work,
    order: Array,
    values: Triple,
    weights: Triple,
    kind: int,
    seed: int,
) -> Triple:
    """Scan the whole neighbourhood and make the best move, if it improves."""
    if not begin(work, order, seed):
        return REFUSED
    prepare(work, order, kind)
    best, source, target, first = values, 0, 0, 0
    while first < len(order) and not expired(work):
        rows, covered = scan(work, order, kind, first, len(order) - first)
        record(work, order, kind, rows, values)
        row, lane = choose(work, rows, weights, cost_of(work, best, weights), False)
        if row >= 0 and cost_of(work, scanned(work.values, row, lane), weights) < cost_of(
            work, best, weights
        ):
            best = scanned(work.values, row, lane)
            source, target = scanned_move(work, row, lane)
        first += covered
    move(order, kind, source, target)
    return best


@inner
def descend_from(
    work: Work,
    order: Array,
    values: Triple,
    weights: Triple,
    kind: int,
    sideways: bool,
) -> Triple:
    """Make each scan's best move until a whole round of scans improves nothing.

    With ``sideways`` it also makes moves that cost the same, which crosses plateaus.
    """
    n = len(order)
    first, stale = below(work, n), 0
    prepare(work, order, kind)
    while stale < n and not expired(work):
        rows, covered = scan(work, order, kind, first, n)
        record(work, order, kind, rows, values)
        cost = cost_of(work, values, weights)
        row, lane = choose(work, rows, weights, cost, True)
        first, stale = (first + covered) % n, stale + covered
        if row < 0:
            continue
        better = cost_of(work, scanned(work.values, row, lane), weights) < cost
        if better or sideways:
            values, stale = scanned(work.values, row, lane), 0 if better else stale
            source, target = scanned_move(work, row, lane)
            move(order, kind, source, target)
            prepare(work, order, kind)
    return values


@kernel
def descend(
    work: Work,
    order: Array,
    values: Triple,
    weights: Triple,
    kind: int,
    seed: int,
) -> Triple:
    """Go down to a local optimum."""
    if not begin(work, order, seed):
        return REFUSED
    return descend_from(work, order, values, weights, kind, False)


@kernel
def first_improvement(
    work: Work,
    order: Array,
    values: Triple,
    weights: Triple,
    kind: int,
    seed: int,
    tries: int,
) -> Triple:
    """Take random neighbours that improve, until ``tries`` in a row have failed."""
    if not begin(work, order, seed):
        return REFUSED
    n, trial, failed = len(order), work.orders[TRIAL], 0
    while n > 1 and failed < tries and not expired(work):
        target = below(work, n - 1)
        source = target if kind == ADJACENT else below(work, n)
        copy(order, trial)
        move(trial, kind, source, target + (target >= source))
        found = fill_heads(work, trial, 0)
        work.meter[EVALUATIONS] += 1
        if work.meter[WATCH]:
            offer(work.archive, found, trial)
        failed += 1
        if cost_of(work, found, weights) < cost_of(work, values, weights):
            copy(trial, order)
            values, failed = found, 0
    return values
