"""Taking 32 schedules one job further, one schedule a lane.

The plane FREE holds when each machine is free, and in one more row the tardiness so far.
"""

from typing import Any

from htga_deap.kernels.objectives import add_job
from htga_deap.kernels.permutation.elapsed_time import elapsed_in_lanes
from htga_deap.kernels.permutation.heads_and_tails import fill_heads
from htga_deap.kernels.permutation.recurrence import enter, leave, set_up
from htga_deap.kernels.permutation.tables import (
    FREE,
    OWN,
    SETUP_TO,
    SPARE_TILE,
    TILE,
    TO_A_DUE_DATE,
    TO_THE_END,
    Line,
    pair,
)
from htga_deap.kernels.runtime.jit import inline, inner
from htga_deap.kernels.runtime.lazy_rows import loads
from htga_deap.kernels.runtime.vector import LANES, interleave, load, maximum, spread, store, widen
from htga_deap.kernels.search.workspace import Array

FEW = 10  # fewer orders than this are quicker one at a time
ROUNDS = 5  # of interleaving, which transpose 32 rows without touching a single cell


@inner
def gather(table: Array, picked: Array, lanes: Array, plane: int) -> None:
    """Put the picked rows of a table into a plane, one row a lane."""
    half = LANES // 2
    for column in range(0, table.shape[1], LANES):
        for lane in range(LANES):
            store(lanes, (TILE, lane), load(table, (picked[lane], column)))
        for step in range(ROUNDS):
            source = TILE if step % 2 == 0 else SPARE_TILE
            is_last = step == ROUNDS - 1
            target = plane if is_last else TILE + SPARE_TILE - source
            top = column if is_last else 0
            for row in range(half):
                upper = load(lanes, (source, row))
                low, high = interleave(upper, load(lanes, (source, row + half)))
                store(lanes, (target, top + 2 * row), low)
                store(lanes, (target, top + 2 * row + 1), high)


@inline
def start_lanes(line: Line, row: int, t: int) -> None:
    """Let every lane go on from the shared heads after ``t`` jobs."""
    for k in range(line.shop.machines + 1):
        store(line.lanes, (FREE, k), spread(line.heads, (k, t)))
    for o in range(line.shop.count):
        store(line.found.values, (row, o), spread(line.prefix, (t, o)))


@inline
def follow(line: Line, row: int, t: int, times: Any, setups: Any, factors: Any) -> None:
    """Process the job at place ``t`` in each lane, and add it to the sums of a row."""
    shop = line.shop
    m = shop.machines
    lanes = line.lanes
    ready = set_up(shop, loads(lanes, (FREE, ...)), setups)
    end = enter(shop, times[m], ready, times)
    for k in range(m):
        end = leave(shop, end, ready, times, k)
        store(lanes, (FREE, k), end)
    if shop.has_hours and shop.sums:
        end = elapsed_in_lanes(line, shop.clock, end)
    store(lanes, (FREE, m), maximum(load(lanes, (FREE, m)), end - times[m + 1]))
    if not shop.sums:
        return
    store(line.lane_ends, (t,), end)
    values = line.found.values
    for o in range(shop.count):
        code = shop.objectives[o]
        if code != TO_THE_END and code != TO_A_DUE_DATE:
            done = end, times[m + 2], times[m + 1], setups[m]
            store(values, (row, o), add_job(code, load(values, (row, o)), done, factors, o))


@inner
def follow_picked(line: Line, row: int, t: int) -> None:
    """Process each lane's picked job after its previous one, which it then becomes."""
    shop = line.shop
    lanes = line.lanes
    picked = line.picked
    gather(shop.jobs, picked, lanes, OWN)
    if shop.has_setups:
        for lane in range(LANES):
            line.pairs[lane] = pair(shop, line.previous[lane], picked[lane])
            line.previous[lane] = picked[lane]
        gather(shop.setups, line.pairs, lanes, SETUP_TO)
    if shop.sums:
        for o in range(shop.count):
            for lane in range(LANES):
                line.lane_factors[o, lane] = shop.factors[picked[lane], o]
    times = loads(lanes, (OWN, ...))
    follow(line, row, t, times, loads(lanes, (SETUP_TO, ...)), loads(line.lane_factors, (...,)))


@inline
def store_paths(line: Line, row: int, makespan: Any, tardiness: Any) -> None:
    """Write the longest-path objectives of a row."""
    shop = line.shop
    for o in range(shop.count):
        if shop.objectives[o] == TO_THE_END:
            end = widen(makespan)
            if shop.has_hours:
                end = elapsed_in_lanes(line, shop.real_clock, end)
            store(line.found.values, (row, o), end)
        elif shop.objectives[o] == TO_A_DUE_DATE:
            store(line.found.values, (row, o), widen(tardiness))


@inner
def evaluate(line: Line, orders: Array) -> None:
    shop = line.shop
    if len(orders) < FEW:
        for lane in range(len(orders)):
            values = fill_heads(line, orders[lane], 0)
            for o in range(shop.count):
                line.found.values[0, o, lane] = values[o]
        return
    start_lanes(line, 0, 0)
    for lane in range(LANES):
        line.previous[lane] = shop.nobody
    for t in range(orders.shape[1]):
        for lane in range(len(orders)):
            line.picked[lane] = orders[lane, t]
        follow_picked(line, 0, t)
    free = loads(line.lanes, (FREE, ...))
    store_paths(line, 0, free[shop.machines - 1], free[shop.machines])
