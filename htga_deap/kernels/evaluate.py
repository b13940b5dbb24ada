"""Objective values of whole orders: one at a time, or one order a lane."""

from typing import Any

from htga_deap.kernels.archive import offer, point
from htga_deap.kernels.jit import inline, inner, kernel
from htga_deap.kernels.layout import (
    EVALUATIONS,
    FREE,
    MAKESPAN,
    MAX_TARDINESS,
    OWN,
    SEEN,
    SPARE_TILE,
    TARDY_JOBS,
    TILE,
    TOTAL_FLOWTIME,
    TOTAL_TARDINESS,
    WATCH,
    WEIGHTED_TARDINESS,
    Array,
    Shop,
    Triple,
    Work,
)
from htga_deap.kernels.orders import is_permutation
from htga_deap.kernels.vector import (
    LANES,
    interleave,
    item,
    later,
    load,
    maximum,
    put,
    splat,
    store,
    where,
    widen,
)

FEW = 10  # fewer orders than this are quicker one at a time


@inner
def fill_heads(work: Work, order: Array, first: int) -> Triple:
    """The values of ``order``, with its heads and prefix sums. Those up to ``first`` are kept."""
    shop = work.shop
    jobs, m, heads, prefix = shop.jobs, shop.machines, work.heads, work.prefix
    for t in range(first, len(order)):
        job = order[t]
        end = release = item(jobs, (job, m))
        for k in range(m):
            end = later(end, item(heads, (k, t))) + item(jobs, (job, k))
            put(heads, (k, t + 1), end)
        late = later(end - item(jobs, (job, m + 1)), 0)
        put(heads, (m, t + 1), later(item(heads, (m, t)), late))
        for o in range(shop.count if shop.sums else 0):
            code, term = shop.objectives[o], float(late)
            if code == WEIGHTED_TARDINESS:
                term *= shop.weights[job]
            elif code == TOTAL_FLOWTIME:
                term = end - release
            elif code == TARDY_JOBS:
                term = min(term, 1.0)
            prefix[t + 1, o] = prefix[t, o] + term
    n = len(order)
    for o in range(shop.count):
        if shop.objectives[o] == MAKESPAN:
            prefix[n, o] = heads[m - 1, n]
        elif shop.objectives[o] == MAX_TARDINESS:
            prefix[n, o] = heads[m, n]
    return point(prefix, n)


@inner
def gather(jobs: Array, picked: Array, lanes: Array) -> None:
    """Put the picked jobs' rows into the plane OWN, one job a lane.

    Five rounds of interleaving transpose 32 rows without touching a single cell.
    """
    half = LANES // 2
    for column in range(0, jobs.shape[1], LANES):
        for lane in range(LANES):
            store(lanes, (TILE, lane), load(jobs, (picked[lane], column)))
        for step in range(5):
            source = TILE if step % 2 == 0 else SPARE_TILE
            target, top = (OWN, column) if step == 4 else (TILE + SPARE_TILE - source, 0)
            for row in range(half):
                low, high = interleave(
                    load(lanes, (source, row)), load(lanes, (source, row + half))
                )
                store(lanes, (target, top + 2 * row), low)
                store(lanes, (target, top + 2 * row + 1), high)


@inline
def add_terms(shop: Shop, values: Array, row: int, flow: Any, late: Any, weight: Any) -> None:
    """Add one job a lane to the sum objectives of a row."""
    zero, one = splat(shop.jobs, 0), splat(shop.jobs, 1)
    for o in range(shop.count):
        code = shop.objectives[o]
        if code >= TOTAL_TARDINESS:
            whole = flow if code == TOTAL_FLOWTIME else maximum(late, zero)
            term = widen(where(zero < late, one, zero) if code == TARDY_JOBS else whole)
            if code == WEIGHTED_TARDINESS:
                term = term * weight
            store(values, (row, o), load(values, (row, o)) + term)


@inline
def store_paths(shop: Shop, values: Array, row: int, makespan: Any, tardiness: Any) -> None:
    """Write the longest-path objectives of a row."""
    for o in range(shop.count):
        if shop.objectives[o] <= MAX_TARDINESS:
            store(
                values, (row, o), widen(makespan if shop.objectives[o] == MAKESPAN else tardiness)
            )


@inline
def advance_own(m: int, lanes: Array) -> Any:
    """Process each lane's own job after its FREE times; returns when it ends."""
    end = load(lanes, (OWN, m))
    for k in range(m):
        end = maximum(end, load(lanes, (FREE, k))) + load(lanes, (OWN, k))
        store(lanes, (FREE, k), end)
    return end


@inline
def own_weights(shop: Shop, picked: Array, values: Array) -> Any:
    """The picked jobs' weights, by way of the last row of ``values``."""
    for lane in range(LANES):
        values[-1, 0, lane] = shop.weights[picked[lane]]
    return load(values, (len(values) - 1, 0))


@inner
def _evaluate_lanes(work: Work, orders: Array) -> None:
    shop = work.shop
    jobs, m, lanes, values = shop.jobs, shop.machines, work.lanes, work.values
    end = tardiness = splat(jobs, 0)
    for k in range(m):
        store(lanes, (FREE, k), end)
    for o in range(3):
        store(values, (0, o), splat(values, 0))
    for t in range(orders.shape[1]):
        for lane in range(len(orders)):
            work.picked[lane] = orders[lane, t]
        gather(jobs, work.picked, lanes)
        end = advance_own(m, lanes)
        late = end - load(lanes, (OWN, m + 1))
        tardiness = maximum(tardiness, late)
        if shop.sums:
            weight = own_weights(shop, work.picked, values)
            add_terms(shop, values, 0, end - load(lanes, (OWN, m)), late, weight)
    store_paths(shop, values, 0, end, tardiness)


@kernel
def evaluate_many(work: Work, orders: Array, out: Array) -> bool:
    """Write each order's values to ``out``. False if one is not a permutation."""
    for row in range(len(orders)):
        if not is_permutation(orders[row], work.orders[SEEN]):
            return False
    for first in range(0, len(orders), LANES):
        batch = orders[first : first + LANES]
        if len(batch) >= FEW:
            _evaluate_lanes(work, batch)
        for lane in range(len(batch)):
            if len(batch) >= FEW:
                values = work.values[0, 0, lane], work.values[0, 1, lane], work.values[0, 2, lane]
            else:
                values = fill_heads(work, batch[lane], 0)
            for o in range(work.shop.count):
                out[first + lane, o] = values[o]
            if work.meter[WATCH]:
                offer(work.archive, values, batch[lane])
    work.meter[EVALUATIONS] += len(orders)
    return True
