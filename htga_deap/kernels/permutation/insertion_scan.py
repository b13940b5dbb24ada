"""Insertion scans for makespan and maximum tardiness, with the acceleration of Taillard (1990).

Given the heads and tails of the sequence without a job, evaluating that job at one position takes
O(m) steps instead of O(nm).
"""

from typing import Any

from htga_deap.kernels.permutation.heads_and_tails import fill_heads, fill_tails
from htga_deap.kernels.permutation.lanes import gather, store_longest_paths, store_tardiness
from htga_deap.kernels.permutation.recurrence import enter, enter_back, leave, leave_back, set_up
from htga_deap.kernels.permutation.tables import (
    DUE,
    DUE_PATH,
    END_PATH,
    FREE,
    PICKED,
    SETUP_FROM,
    SETUP_TO,
    WORKING_RELEASE,
    ScanState,
    ShopTables,
    job_at,
    setup_row,
)
from htga_deap.kernels.runtime.jit import inline, inner
from htga_deap.kernels.runtime.lazy_rows import blend, loads, spreads
from htga_deap.kernels.runtime.vector import (
    LANES,
    bits,
    item,
    lane_numbers,
    load,
    maximum,
    splat,
    store,
)
from htga_deap.kernels.search.workspace import SOURCE, TARGET, Array


@inner
def scan_positions_of_last(state: ScanState, order: Array, length: int, unchanged: int) -> int:
    """Evaluate every position of a job that is being inserted, with one position per lane.

    This implements ``Scanner.scan_last``, and returns the number of rows filled.

    Args:
        state: The thread's scratch space.
        order: The sequence.
        length: The length of the partial sequence, whose last job is the one to insert.
        unchanged: The number of leading jobs whose heads are still valid from the previous call.
    """
    shop = state.shop
    m = shop.machines
    results = state.results
    job = order[length - 1]
    others = order[: length - 1]
    fill_heads(state, others, unchanged)
    fill_tails(state, others)
    times = spreads(shop.jobs, (job, ...))
    rows = (length + LANES - 1) // LANES
    for row in range(rows):
        t = row * LANES
        if shop.has_setups:
            _gather_setups(state, others, job, t)
        ready = set_up(shop, loads(state.heads, (..., t)), loads(state.lanes, (SETUP_TO, ...)))
        setups = loads(state.lanes, (SETUP_FROM, ...))
        end_tails = set_up(shop, loads(state.tails, (END_PATH, ..., t)), setups)
        due_tails = set_up(shop, loads(state.tails, (DUE_PATH, ..., t)), setups)
        makespan = load(state.tails, (END_PATH, m, t))
        tardiness = maximum(load(state.heads, (m, t)), load(state.tails, (DUE_PATH, m, t)))
        end = enter(shop, times[m + WORKING_RELEASE], ready, times)
        for k in range(m):
            end = leave(shop, end, ready, times, k)
            makespan = maximum(makespan, end + end_tails[k])
            tardiness = maximum(tardiness, end + due_tails[k])
        store_longest_paths(state, row, makespan, maximum(tardiness, end - times[m + DUE]))
        store(results.moves, (row, SOURCE), splat(results.moves, length - 1))
        store(results.moves, (row, TARGET), splat(results.moves, t) + lane_numbers(results.moves))
        results.valid[row] = (1 << min(LANES, length - t)) - 1
    return rows


@inline
def _gather_setups(state: ScanState, order: Array, job: int, first: int) -> None:
    """Gather the setups before and after ``job``, for the 32 positions that start at ``first``."""
    shop = state.shop
    for lane in range(LANES):
        state.setup_rows[lane] = setup_row(shop, job_at(shop, order, first + lane - 1), job)
    gather(shop.setups, state.setup_rows, state.lanes, SETUP_TO)
    for lane in range(LANES):
        state.setup_rows[lane] = setup_row(shop, job, job_at(shop, order, first + lane))
    gather(shop.setups, state.setup_rows, state.lanes, SETUP_FROM)


@inner
def scan_insertions(
    state: ScanState, order: Array, first: int, max_jobs: int, changed: bool
) -> tuple[int, int]:
    """Evaluate every position for each of up to 32 jobs, with one job per lane.

    This implements ``Scanner.scan``. Row t of the results holds the moves to position t.

    Each lane works on the sequence without its own job. Its position t holds ``order[t]`` if that
    comes before the removed job, and otherwise ``order[t + 1]``. So the lanes only choose between
    the times of two jobs, which is faster than reading a different job's times for each lane.

    Args:
        state: The thread's scratch space.
        order: The sequence.
        first: The position of the first job to move. With setups, the jobs are taken by index
            instead of by position (see ``_pick_jobs``), and this is the first index.
        max_jobs: The largest number of jobs to move. It is ignored with setups.
        changed: Not used.
    """
    return len(order), _scan(state, order, first, max_jobs, None)


@inner
def rescan_tardiness(
    state: ScanState, order: Array, first: int, max_jobs: int, first_row: int
) -> None:
    """Repeat ``scan_insertions`` for the maximum tardiness alone, after the due dates have changed.

    Args:
        state, order, first, max_jobs: As in ``scan_insertions``.
        first_row: The first target position. The rows before it stay as they are.
    """
    _scan(state, order, first, max_jobs, first_row)


@inline
def _scan(state: ScanState, order: Array, first: int, max_jobs: int, first_row: int | None) -> int:
    """Scan, and return the number of jobs covered.

    Only a rescan has a ``first_row``. Numba compiles the case of None separately, without the
    branches that it does not take.
    """
    lane_count = _pick_jobs(state, order, first, max_jobs)
    gather(state.shop.jobs, state.picked, state.lanes, PICKED)
    source = load(state.results.moves, (0, SOURCE))
    _fill_lane_tails(state, order, source, first_row)
    _try_positions(state, order, source, first // LANES, lane_count, first_row)
    return lane_count


@inline
def _first(first_row: int | None) -> int:
    return 0 if first_row is None else first_row


@inline
def _pick_jobs(state: ScanState, order: Array, first: int, max_jobs: int) -> int:
    """Assign a job and its source position to each lane, and return the number of lanes in use.

    Without setups, the jobs have consecutive positions. With setups, they have consecutive indices
    instead, because the setups of such jobs are adjacent in memory.
    """
    n = len(order)
    sources = state.results.moves[0, SOURCE]
    if state.shop.has_setups:
        for position in range(n):
            lane = order[position] - first
            if 0 <= lane < LANES:
                sources[lane] = position
                state.picked[lane] = order[position]
        return min(LANES, n - first)
    lane_count = min(LANES, max_jobs)
    for lane in range(lane_count):
        position = first + lane if first + lane < n else first + lane - n
        sources[lane] = position
        state.picked[lane] = order[position]
    return lane_count


@inline
def _remaining_job(state: ScanState, order: Array, source: Any, t: int) -> Any:
    """Return the times and setups of the job at position ``t``, once a lane's job is removed."""
    shop = state.shop
    previous = job_at(shop, order, t - 1)
    here = job_at(shop, order, t)
    following = job_at(shop, order, t + 1)
    position = splat(state.results.moves, t)
    before_source = position < source
    times = blend(
        before_source, spreads(shop.jobs, (here, ...)), spreads(shop.jobs, (following, ...))
    )
    unmoved = spreads(shop.setups, (setup_row(shop, previous, here), ...))
    across_gap = spreads(shop.setups, (setup_row(shop, previous, following), ...))
    shifted = spreads(shop.setups, (setup_row(shop, here, following), ...))
    return times, blend(before_source, unmoved, blend(position == source, across_gap, shifted))


@inline
def _moved_job_setups(
    shop: ShopTables, table: Array, block: int, order: Array, t: int, before_source: Any
) -> Any:
    """Return the setups between each lane's moved job and its remaining job at position ``t``."""
    here = item(shop.kinds, (job_at(shop, order, t),))
    following = item(shop.kinds, (job_at(shop, order, t + 1),))
    return blend(
        before_source, loads(table, (block, here, ...)), loads(table, (block, following, ...))
    )


@inline
def _fill_lane_tails(state: ScanState, order: Array, source: Any, first_row: int | None) -> None:
    """Compute each lane's tails, for the sequence without the job at its ``source`` position."""
    shop = state.shop
    m = shop.machines
    n = len(order)
    tails = state.lane_tails
    # This index is DUE_PATH (1) with maximum tardiness. Without it, the table holds only END_PATH
    # (0), which is read instead and gives a tardiness that is never used.
    due_path = shop.has_max_tardiness
    zero = splat(shop.jobs, 0)
    for k in range(m + 1):
        store(tails, (n - 1, k, due_path), splat(shop.jobs, -shop.horizon))
        store(tails, (n - 1, k, END_PATH), zero)
    for t in range(n - 2, _first(first_row) - 1, -1):
        times = _remaining_job(state, order, source, t)[0]
        setups = _remaining_job(state, order, source, t + 1)[1]
        end_tails = set_up(shop, loads(tails, (t + 1, ..., END_PATH)), setups)
        due_tails = set_up(shop, loads(tails, (t + 1, ..., due_path)), setups)
        end_tail = enter_back(shop, zero, end_tails, times)
        due_tail = enter_back(shop, zero - times[m + DUE], due_tails, times)
        for k in range(m - 1, -1, -1):
            end_tail = leave_back(shop, end_tail, end_tails, times, k)
            if shop.has_max_tardiness:
                due_tail = leave_back(shop, due_tail, due_tails, times, k)
                store(tails, (t, k, DUE_PATH), due_tail)
            if first_row is None:
                store(tails, (t, k, END_PATH), end_tail)
        if first_row is None:
            from_release = times[m + WORKING_RELEASE] + end_tail
            store(tails, (t, m, END_PATH), maximum(load(tails, (t + 1, m, END_PATH)), from_release))
        if shop.has_max_tardiness:
            from_release = times[m + WORKING_RELEASE] + due_tail
            store(tails, (t, m, DUE_PATH), maximum(load(tails, (t + 1, m, DUE_PATH)), from_release))


@inline
def _fill_lane_heads(state: ScanState, order: Array, source: Any, length: int) -> Any:
    """Compute each lane's heads after its first ``length`` jobs, and return their tardiness."""
    shop = state.shop
    m = shop.machines
    tardiness = splat(shop.jobs, 0)
    for k in range(m):
        store(state.lanes, (FREE, k), tardiness)
    for t in range(length):
        times, setups = _remaining_job(state, order, source, t)
        ready = set_up(shop, loads(state.lanes, (FREE, ...)), setups)
        end = enter(shop, times[m + WORKING_RELEASE], ready, times)
        for k in range(m):
            end = leave(shop, end, ready, times, k)
            store(state.lanes, (FREE, k), end)
        tardiness = maximum(tardiness, end - times[m + DUE])
    return tardiness


@inline
def _try_positions(
    state: ScanState, order: Array, source: Any, block: int, lane_count: int, first_row: int | None
) -> None:
    """Evaluate each lane's moved job at every position, while advancing that lane's heads."""
    shop = state.shop
    m = shop.machines
    lanes = state.lanes
    tails = state.lane_tails
    results = state.results
    due_path = shop.has_max_tardiness  # an index, as in _fill_lane_tails
    moved = loads(lanes, (PICKED, ...))
    free = loads(lanes, (FREE, ...))
    head_tardiness = _fill_lane_heads(state, order, source, _first(first_row))
    for t in range(_first(first_row), len(order)):
        target = splat(results.moves, t)
        times, setups = _remaining_job(state, order, source, t)
        setups_to = _moved_job_setups(shop, shop.setups_to, block, order, t - 1, target <= source)
        setups_from = _moved_job_setups(shop, shop.setups_from, block, order, t, target < source)
        ready = set_up(shop, free, setups)
        moved_ready = set_up(shop, free, setups_to)
        end_tails = set_up(shop, loads(tails, (t, ..., END_PATH)), setups_from)
        due_tails = set_up(shop, loads(tails, (t, ..., due_path)), setups_from)
        makespan = load(tails, (t, m, END_PATH))
        tardiness = maximum(head_tardiness, load(tails, (t, m, due_path)))
        end = enter(shop, times[m + WORKING_RELEASE], ready, times)
        moved_end = enter(shop, moved[m + WORKING_RELEASE], moved_ready, moved)
        for k in range(m):
            moved_end = leave(shop, moved_end, moved_ready, moved, k)
            makespan = maximum(makespan, moved_end + end_tails[k])
            if shop.has_max_tardiness:
                tardiness = maximum(tardiness, moved_end + due_tails[k])
            end = leave(shop, end, ready, times, k)
            store(lanes, (FREE, k), end)
        tardiness = maximum(tardiness, moved_end - moved[m + DUE])
        head_tardiness = maximum(head_tardiness, end - times[m + DUE])
        if first_row is not None:
            store_tardiness(state, t, tardiness)
            continue
        store_longest_paths(state, t, makespan, tardiness)
        store(results.moves, (t, SOURCE), source)
        store(results.moves, (t, TARGET), target)
        # Moving a job one position earlier equals moving its predecessor one later.
        repeats = bits(source == target) | bits(source == splat(results.moves, t + 1))
        results.valid[t] = ((1 << lane_count) - 1) & ~repeats
