"""Scans that recompute only the segment of a sequence that a move changes.

A move takes a job from its *source* position to a *target* position. A *row* of up to 32 moves with
consecutive targets is evaluated at once, with one move in each *lane* (element) of a SIMD vector.

All lanes start from the heads (earliest completion times) of the unchanged jobs before the segment.
For makespan and maximum tardiness, they finish with the tails (remaining longest paths) of the
unchanged jobs after it (Taillard 1990). Objectives that are sums have no tails, so their lanes
continue to the last job.
"""

from typing import Any

from htga_deap.kernels.permutation.heads_and_tails import fill_heads, fill_tails
from htga_deap.kernels.permutation.lanes import (
    append_job,
    append_picked,
    start_lanes,
    store_longest_paths,
)
from htga_deap.kernels.permutation.recurrence import leave, set_up
from htga_deap.kernels.permutation.tables import (
    DUE,
    DUE_PATH,
    END_PATH,
    FREE,
    WORKING_RELEASE,
    ScanState,
    ShopTables,
    job_at,
    setup_row,
)
from htga_deap.kernels.runtime.jit import inline, inner
from htga_deap.kernels.runtime.lazy_rows import blend, constant_row, loads, spreads
from htga_deap.kernels.runtime.vector import LANES, item, load, maximum, put, splat, spread, store
from htga_deap.kernels.search.move_lists import list_moves, list_neighbors
from htga_deap.kernels.search.workspace import ADJACENT, INSERTION, SWAP, TARGET, Array


@inner
def scan_targets(
    state: ScanState, order: Array, first: int, max_jobs: int, changed: bool
) -> tuple[int, int]:
    """Evaluate one job's moves, or all adjacent swaps. This implements ``Scanner.scan``.

    Args:
        state: The thread's scratch space.
        order: The sequence.
        first: The position of the job to move.
        max_jobs: Not used.
        changed: Whether the sequence differs from that of the previous call.

    Returns:
        The number of rows filled, and the number of jobs whose moves they hold.
    """
    if changed:
        fill_heads(state, order, 0)
        fill_tails(state, order)
    rows, covered = list_neighbors(state.results, len(order), state.neighborhood, first)
    for row in range(rows):
        scan_row(state, order, state.neighborhood, first, row)
    return rows, covered


@inner
def scan_targets_of_last(state: ScanState, order: Array, length: int, unchanged: int) -> int:
    """Evaluate every position of a job that is being inserted, as ``Scanner.scan_last``.

    Args:
        state: The thread's scratch space.
        order: The sequence.
        length: The length of the partial sequence, whose last job is the one to insert.
        unchanged: The number of leading jobs whose heads are still valid from the previous call.
    """
    partial = order[:length]
    fill_heads(state, order[: length - 1], unchanged)
    fill_tails(state, partial)
    rows = list_moves(state.results, length, INSERTION, length - 1)
    for row in range(rows):
        scan_row(state, partial, INSERTION, length - 1, row)
    return rows


@inner
def scan_row(state: ScanState, order: Array, neighborhood: int, source: int, row: int) -> int:
    """Evaluate one row of listed moves, and return the first position that any of them changes.

    Args:
        state: The thread's scratch space, with the heads and tails of the sequence.
        order: The sequence.
        neighborhood: The code of the neighbourhood that the moves belong to.
        source: The position of the job to move. Adjacent swaps ignore it.
        row: The row of the scan results.
    """
    shop = state.shop
    n = len(order)
    targets = load(state.results.moves, (row, TARGET))
    # The row's targets are range(low, high). Rows are numbered from the end of the sequence:
    # among 40 jobs, row 0 has the targets 8 to 39, and row 1 has those before.
    low = item(state.results.moves, (row, TARGET, 0))
    high = n - row * LANES
    t = first = low - 1 if neighborhood == ADJACENT else min(source, low)
    # With setups, a move also changes the setup of the job after the segment.
    stop = n if shop.has_sums else min(max(source + 1, high) + shop.has_setups, n)
    start_lanes(state, row, t)
    if neighborhood == SWAP:
        t = _append_swapped(state, order, source, low, high, row)
        # Four jobs at a time may run past `stop`. That is harmless, even beyond the last position,
        # where `job_at` returns a dummy job that takes no time.
        while shop.can_pipeline and not shop.has_sums and t + 1 < stop:
            _append_four(state, order, source, targets, t)
            t += 4
    while t < stop:
        _append_position(state, order, neighborhood, source, targets, t, row)
        t += 1
    _join_tails(state, order, min(t, n), row)
    return first


@inline
def _append_swapped(
    state: ScanState, order: Array, source: int, low: int, high: int, row: int
) -> int:
    """Process the job that each lane swaps to position ``source``, and return the next position.

    With setups, the following job is processed too, because its setup differs in every lane.
    """
    shop = state.shop
    for lane in range(high - low):
        put(state.picked, (lane,), item(order, (low + lane,)))
        if shop.has_setups:
            state.previous[lane] = job_at(shop, order, source - 1)
    append_picked(state, row, source)
    if not shop.has_setups:
        return source + 1
    for lane in range(high - low):
        state.picked[lane] = order[source] if low + lane == source + 1 else order[source + 1]
    append_picked(state, row, source + 1)
    return source + 2


@inline
def _jobs_at(
    shop: ShopTables, order: Array, neighborhood: int, source: int, t: int
) -> tuple[int, int, int]:
    """Return the three jobs that a move can leave at position ``t``.

    The first applies if the move's target is after ``t``, the second if it is ``t``, and the third
    if it is before ``t``. An adjacent swap exchanges its target with the position before. So there
    the first applies only to the target ``t + 1``, and the third also to all later targets.
    """
    if neighborhood == ADJACENT:
        return job_at(shop, order, t + 1), job_at(shop, order, t - 1), job_at(shop, order, t)
    if neighborhood == INSERTION:
        early = job_at(shop, order, t + (t >= source))
        return early, order[source], job_at(shop, order, t - (t <= source))
    return job_at(shop, order, t), order[source], job_at(shop, order, t)


@inline
def _append_position(
    state: ScanState, order: Array, neighborhood: int, source: int, targets: Any, t: int, row: int
) -> None:
    """Process the job that each lane has at position ``t`` after its move."""
    shop = state.shop
    moves = state.results.moves
    at_target = targets == splat(moves, t)
    just_after = targets == splat(moves, t - 1)
    before_target = (
        targets == splat(moves, t + 1) if neighborhood == ADJACENT else splat(moves, t) < targets
    )
    # A lane has the job `early` before its target, `moved` at its target, and `late` after it.
    early, moved, late = _jobs_at(shop, order, neighborhood, source, t)
    prior_early, prior_moved, prior_late = _jobs_at(shop, order, neighborhood, source, t - 1)
    # The setup of `early` depends on the job before it. In an adjacent swap, `early` is the first
    # job of the swapped pair, so it follows a job that has not moved, which is `prior_late`.
    before_early = prior_late if neighborhood == ADJACENT else prior_early

    other_times = blend(
        before_target, spreads(shop.jobs, (early, ...)), spreads(shop.jobs, (late, ...))
    )
    times = blend(at_target, spreads(shop.jobs, (moved, ...)), other_times)
    other_factors = blend(
        before_target, spreads(shop.factors, (early, ...)), spreads(shop.factors, (late, ...))
    )
    factors = blend(at_target, spreads(shop.factors, (moved, ...)), other_factors)
    to_early = spreads(shop.setups, (setup_row(shop, before_early, early), ...))
    to_moved = spreads(shop.setups, (setup_row(shop, prior_early, moved), ...))
    from_moved = spreads(shop.setups, (setup_row(shop, prior_moved, late), ...))
    to_late = spreads(shop.setups, (setup_row(shop, prior_late, late), ...))
    other_setups = blend(before_target, to_early, blend(just_after, from_moved, to_late))
    setups = blend(at_target, to_moved, other_setups)
    append_job(state, row, t, times, setups, factors)


@inline
def _swapped_times(state: ScanState, order: Array, source: int, targets: Any, t: int) -> Any:
    """Return the times of the job that each lane's swap leaves at position ``t`` > ``source``."""
    jobs = state.shop.jobs
    at_target = targets == splat(state.results.moves, t)
    stays = job_at(state.shop, order, t)
    return blend(at_target, spreads(jobs, (order[source], ...)), spreads(jobs, (stays, ...)))


@inline
def _append_four(state: ScanState, order: Array, source: int, targets: Any, t: int) -> None:
    """Process the jobs at positions ``t`` to ``t + 3`` in one pass over the machines.

    A job's end on each machine depends on its end on the previous one, so with a single job the CPU
    waits for each result. With four jobs, it overlaps these computations.
    """
    shop = state.shop
    m = shop.machines
    free = loads(state.lanes, (FREE, ...))
    a = _swapped_times(state, order, source, targets, t)
    b = _swapped_times(state, order, source, targets, t + 1)
    c = _swapped_times(state, order, source, targets, t + 2)
    d = _swapped_times(state, order, source, targets, t + 3)
    release = m + WORKING_RELEASE
    end_a, end_b, end_c, end_d = a[release], b[release], c[release], d[release]
    for k in range(m):
        end_a = leave(shop, end_a, free, a, k)
        end_b = leave(shop, end_b, constant_row(end_a), b, k)
        end_c = leave(shop, end_c, constant_row(end_b), c, k)
        end_d = leave(shop, end_d, constant_row(end_c), d, k)
        store(state.lanes, (FREE, k), end_d)
    # After its m processing times, a job's row holds its dates. After the m machines, FREE holds
    # the maximum tardiness so far.
    tardiness = maximum(end_a - a[m + DUE], end_b - b[m + DUE])
    tardiness = maximum(tardiness, maximum(end_c - c[m + DUE], end_d - d[m + DUE]))
    store(state.lanes, (FREE, m), maximum(free[m], tardiness))


@inline
def _join_tails(state: ScanState, order: Array, stop: int, row: int) -> None:
    """Combine the lanes' heads with the tails from position ``stop``, and store the values."""
    shop = state.shop
    m = shop.machines
    class_pair = setup_row(shop, order[stop - 1], job_at(shop, order, stop))
    setups = spreads(shop.setups, (class_pair, ...))
    ready = set_up(shop, loads(state.lanes, (FREE, ...)), setups)
    makespan = spread(state.tails, (END_PATH, m, stop))
    tardiness = maximum(load(state.lanes, (FREE, m)), spread(state.tails, (DUE_PATH, m, stop)))
    for k in range(m):
        makespan = maximum(makespan, ready[k] + spread(state.tails, (END_PATH, k, stop)))
        tardiness = maximum(tardiness, ready[k] + spread(state.tails, (DUE_PATH, k, stop)))
    store_longest_paths(state, row, makespan, tardiness)
