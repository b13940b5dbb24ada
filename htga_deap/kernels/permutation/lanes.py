"""Extending 32 partial schedules by one job at a time, each in one *lane* of a SIMD vector.

The array ``ScanState.lanes`` is indexed ``[plane, machine, lane]``, so a *plane* is a table with a
vector for each machine. The plane ``FREE`` holds when each of the m machines is free. Its extra row
m holds the maximum tardiness so far.
"""

from typing import Any

from htga_deap.kernels.objectives import add_job
from htga_deap.kernels.permutation.elapsed_time import elapsed_in_lanes
from htga_deap.kernels.permutation.heads_and_tails import fill_heads
from htga_deap.kernels.permutation.recurrence import enter, leave, set_up
from htga_deap.kernels.permutation.tables import (
    DUE,
    FREE,
    MAKESPAN_CODE,
    MAX_TARDINESS_CODE,
    PICKED,
    RELEASE,
    SETUP_TO,
    SPARE_TILE,
    TILE,
    WORKING_RELEASE,
    ScanState,
    setup_row,
)
from htga_deap.kernels.runtime.jit import inline, inner
from htga_deap.kernels.runtime.lazy_rows import loads
from htga_deap.kernels.runtime.vector import (
    LANES,
    interleave,
    load,
    maximum,
    spread,
    store,
    to_doubles,
)
from htga_deap.kernels.search.workspace import Array

MIN_VECTOR_BATCH = 10  # fewer sequences than this are faster to evaluate one at a time
TRANSPOSE_ROUNDS = 5  # log2(LANES) rounds of interleaving transpose a tile of 32 by 32 values


@inner
def gather(table: Array, picked: Array, lanes: Array, plane: int) -> None:
    """Copy 32 rows of a table to the lanes, by transposing them in tiles of 32 by 32 values.

    Args:
        table: The table to read.
        picked: The row of the table for each lane.
        lanes: The array ``ScanState.lanes``.
        plane: The plane that receives the values, as ``[column, lane]``.
    """
    half = LANES // 2
    for column in range(0, table.shape[1], LANES):
        for lane in range(LANES):
            store(lanes, (TILE, lane), load(table, (picked[lane], column)))
        for step in range(TRANSPOSE_ROUNDS):
            source = TILE if step % 2 == 0 else SPARE_TILE
            is_last = step == TRANSPOSE_ROUNDS - 1
            target = plane if is_last else TILE + SPARE_TILE - source
            top = column if is_last else 0
            for row in range(half):
                upper = load(lanes, (source, row))
                low, high = interleave(upper, load(lanes, (source, row + half)))
                store(lanes, (target, top + 2 * row), low)
                store(lanes, (target, top + 2 * row + 1), high)


@inline
def start_lanes(state: ScanState, row: int, t: int) -> None:
    """Start every lane from the same partial schedule, which the heads describe.

    Args:
        state: The thread's scratch space.
        row: The row of the scan results that accumulates the objective values.
        t: The number of jobs in the partial schedule.
    """
    for k in range(state.shop.machines + 1):
        store(state.lanes, (FREE, k), spread(state.heads, (k, t)))
    for o in range(state.shop.objective_count):
        store(state.results.values, (row, o), spread(state.prefix, (t, o)))


@inline
def append_job(state: ScanState, row: int, t: int, times: Any, setups: Any, factors: Any) -> None:
    """Append one job to the schedule in each lane, and add it to the objectives that are sums.

    The job's data come as lazy rows (see ``lazy_rows.py``): ``times[k]`` reads entry k of every
    lane's job, as one vector.

    Args:
        state: The thread's scratch space.
        row: The row of the scan results that accumulates the objective values.
        t: The job's position.
        times: The job's entries in ``ShopTables.jobs``.
        setups: The setups before the job.
        factors: What each objective multiplies the job's term by, such as the job's weight.
    """
    shop = state.shop
    m = shop.machines
    lanes = state.lanes
    ready = set_up(shop, loads(lanes, (FREE, ...)), setups)
    end = enter(shop, times[m + WORKING_RELEASE], ready, times)
    for k in range(m):
        end = leave(shop, end, ready, times, k)
        store(lanes, (FREE, k), end)
    if shop.has_calendar and shop.has_sums:
        end = elapsed_in_lanes(state, shop.calendar, end)
    store(lanes, (FREE, m), maximum(load(lanes, (FREE, m)), end - times[m + DUE]))
    if not shop.has_sums:
        return
    store(state.lane_ends, (t,), end)
    values = state.results.values
    for o in range(shop.objective_count):
        code = shop.objectives[o]
        if code != MAKESPAN_CODE and code != MAX_TARDINESS_CODE:
            job_times = end, times[m + RELEASE], times[m + DUE], setups[m]
            store(values, (row, o), add_job(code, load(values, (row, o)), job_times, factors, o))


@inner
def append_picked(state: ScanState, row: int, t: int) -> None:
    """Append each lane's job in ``state.picked``, and record it as that lane's previous job.

    Args:
        state: The thread's scratch space.
        row: The row of the scan results that accumulates the objective values.
        t: The job's position.
    """
    shop = state.shop
    lanes = state.lanes
    picked = state.picked
    gather(shop.jobs, picked, lanes, PICKED)
    if shop.has_setups:
        for lane in range(LANES):
            state.setup_rows[lane] = setup_row(shop, state.previous[lane], picked[lane])
            state.previous[lane] = picked[lane]
        gather(shop.setups, state.setup_rows, lanes, SETUP_TO)
    if shop.has_sums:
        for o in range(shop.objective_count):
            for lane in range(LANES):
                state.lane_factors[o, lane] = shop.factors[picked[lane], o]
    times = loads(lanes, (PICKED, ...))
    setups = loads(lanes, (SETUP_TO, ...))
    append_job(state, row, t, times, setups, loads(state.lane_factors, (...,)))


@inline
def store_longest_paths(state: ScanState, row: int, makespan: Any, tardiness: Any) -> None:
    """Write the makespan and the maximum tardiness to the scan results, if they are objectives.

    Args:
        state: The thread's scratch space.
        row: The row of the scan results.
        makespan: The makespan in each lane, in working time.
        tardiness: The maximum tardiness in each lane.
    """
    shop = state.shop
    for o in range(shop.objective_count):
        if shop.objectives[o] == MAKESPAN_CODE:
            end = to_doubles(makespan)
            if shop.has_calendar:
                end = elapsed_in_lanes(state, shop.float_calendar, end)
            store(state.results.values, (row, o), end)
        elif shop.objectives[o] == MAX_TARDINESS_CODE:
            store(state.results.values, (row, o), to_doubles(tardiness))


@inline
def store_tardiness(state: ScanState, row: int, tardiness: Any) -> None:
    """Write each lane's maximum ``tardiness`` to a ``row`` of the results in ``state``."""
    shop = state.shop
    for o in range(shop.objective_count):
        if shop.objectives[o] == MAX_TARDINESS_CODE:
            store(state.results.values, (row, o), to_doubles(tardiness))


@inner
def evaluate(state: ScanState, orders: Array) -> None:
    """Evaluate at most 32 ``orders``, each into a lane of the first result row of ``state``."""
    shop = state.shop
    if len(orders) < MIN_VECTOR_BATCH:
        for lane in range(len(orders)):
            values = fill_heads(state, orders[lane], 0)
            for o in range(shop.objective_count):
                state.results.values[0, o, lane] = values[o]
        return
    start_lanes(state, 0, 0)
    for lane in range(LANES):
        state.previous[lane] = shop.dummy_job
    for t in range(orders.shape[1]):
        for lane in range(len(orders)):
            state.picked[lane] = orders[lane, t]
        append_picked(state, 0, t)
    free = loads(state.lanes, (FREE, ...))
    store_longest_paths(state, 0, free[shop.machines - 1], free[shop.machines])
