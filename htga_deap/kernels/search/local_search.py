"""Local searches on a weighted sum. Each changes an order in place and returns its values."""

import math

from htga_deap.kernels.runtime.jit import inline, inner, kernel
from htga_deap.kernels.search.archive import offer
from htga_deap.kernels.search.budget import below, expired
from htga_deap.kernels.search.moves import copy, is_permutation, move
from htga_deap.kernels.search.scan_results import (
    choose,
    cost_of,
    keep_pins,
    record,
    scanned,
    scanned_move,
)
from htga_deap.kernels.search.workspace import (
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

REFUSED = (math.nan, math.nan, math.nan)  # for an order that is not a permutation


@inline
def begin(work: Work, order: Array, seed: int) -> bool:
    work.meter[RANDOM] = seed
    return is_permutation(order, work.orders[SEEN])


@kernel
def best_step(work: Work, order: Array, values: Triple, weights: Triple, seed: int) -> Triple:
    """Scan the whole neighbourhood and make the best move, if it improves."""
    if not begin(work, order, seed):
        return REFUSED
    scanner = work.scanner
    best = values
    source = target = first = 0
    while first < len(order) and not expired(work):
        rows, covered = scanner.scan(order, first, len(order) - first, first == 0)
        keep_pins(work, rows)
        record(work, order, scanner.kind, rows, values)
        cost = cost_of(work, best, weights)
        row, lane = choose(work, rows, weights, cost, False)
        if row >= 0 and cost_of(work, scanned(work, row, lane), weights) < cost:
            best = scanned(work, row, lane)
            source, target = scanned_move(work, row, lane)
        first += covered
    move(order, scanner.kind, source, target)
    return best


@inner
def descend_from(
    work: Work, order: Array, values: Triple, weights: Triple, sideways: bool
) -> Triple:
    """Make each scan's best move until a whole round of scans improves nothing.

    With ``sideways`` it also makes moves that cost the same, which crosses plateaus.
    """
    scanner = work.scanner
    n = len(order)
    first = below(work, n)
    first -= first % scanner.stride
    stale = 0
    changed = True
    while stale < n and not expired(work):
        rows, covered = scanner.scan(order, first, n, changed)
        keep_pins(work, rows)
        record(work, order, scanner.kind, rows, values)
        cost = cost_of(work, values, weights)
        row, lane = choose(work, rows, weights, cost, True)
        first = (first + covered) % n
        stale += covered
        better = row >= 0 and cost_of(work, scanned(work, row, lane), weights) < cost
        changed = better or (row >= 0 and sideways)
        if better:
            stale = 0
        if changed:
            values = scanned(work, row, lane)
            source, target = scanned_move(work, row, lane)
            move(order, scanner.kind, source, target)
    return values


@kernel
def descend(work: Work, order: Array, values: Triple, weights: Triple, seed: int) -> Triple:
    """Go down to a local optimum."""
    if not begin(work, order, seed):
        return REFUSED
    return descend_from(work, order, values, weights, False)


@kernel
def first_improvement(
    work: Work, order: Array, values: Triple, weights: Triple, seed: int, tries: int
) -> Triple:
    """Take random neighbours that improve, until ``tries`` in a row have failed."""
    if not begin(work, order, seed):
        return REFUSED
    kind = work.scanner.kind
    n = len(order) - work.pinned
    trial = work.orders[TRIAL]
    failed = 0
    while n > 1 and failed < tries and not expired(work):
        target = below(work, n - 1)
        source = target if kind == ADJACENT else below(work, n)
        copy(order, trial)
        move(trial[work.pinned :], kind, source, target + (target >= source))
        work.scanner.evaluate(work.orders[TRIAL : TRIAL + 1])
        found = scanned(work, 0, 0)
        work.meter[EVALUATIONS] += 1
        if work.meter[WATCH]:
            offer(work.archive, found, trial)
        failed += 1
        if cost_of(work, found, weights) < cost_of(work, values, weights):
            copy(trial, order)
            values = found
            failed = 0
    return values
