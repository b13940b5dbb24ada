"""Scans that work out the stretch of an order that a move changes, one move a lane.

The lanes start from shared heads. Longest paths finish on shared tails; sums have no tails, so
they run on to the last job.
"""

from typing import Any

from htga_deap.kernels.permutation.heads_and_tails import fill_heads, fill_tails
from htga_deap.kernels.permutation.lanes import follow, follow_picked, start_lanes, store_paths
from htga_deap.kernels.permutation.recurrence import leave, set_up
from htga_deap.kernels.permutation.tables import FREE, Line, ShopTables, job_at, pair
from htga_deap.kernels.runtime.jit import inline, inner
from htga_deap.kernels.runtime.lazy_rows import blend, loads, same, spreads
from htga_deap.kernels.runtime.vector import LANES, item, load, maximum, put, splat, spread, store
from htga_deap.kernels.search.move_lists import list_moves, list_neighbors
from htga_deap.kernels.search.workspace import ADJACENT, INSERTION, SWAP, Array


@inner
def scan_targets(line: Line, order: Array, first: int, most: int, changed: bool) -> tuple[int, int]:
    """Try every move of the job at ``first``, or every adjacent swap."""
    if changed:
        fill_heads(line, order, 0)
        fill_tails(line, order)
    rows, covered = list_neighbors(line.found, len(order), line.kind, first)
    for row in range(rows):
        scan_row(line, order, line.kind, first, row)
    return rows, covered


@inner
def scan_targets_of_last(line: Line, order: Array, length: int, known: int) -> int:
    part = order[:length]
    fill_heads(line, order[: length - 1], known)
    fill_tails(line, part)
    rows = list_moves(line.found, length, INSERTION, length - 1)
    for row in range(rows):
        scan_row(line, part, INSERTION, length - 1, row)
    return rows


@inner
def scan_row(line: Line, order: Array, kind: int, source: int, row: int) -> int:
    """Work out one row of moves. Returns the first place that any of them changes."""
    shop = line.shop
    n = len(order)
    targets = load(line.found.moves, (row, 1))
    low = item(line.found.moves, (row, 1, 0))
    high = n - row * LANES
    t = first = low - 1 if kind == ADJACENT else min(source, low)
    # With setups the lanes agree again only one job later.
    stop = n if shop.sums else min(max(source + 1, high) + shop.has_setups, n)
    start_lanes(line, row, t)
    if kind == SWAP:
        t = _follow_swapped(line, order, source, low, high, row)
        # Going past `stop` does no harm, and past the end there is only nobody.
        while shop.overlaps and not shop.sums and t + 1 < stop:
            _follow_four(line, order, source, targets, t)
            t += 4
    while t < stop:
        _follow_place(line, order, kind, source, targets, t, row)
        t += 1
    _finish(line, order, min(t, n), row)
    return first


@inline
def _follow_swapped(line: Line, order: Array, source: int, low: int, high: int, row: int) -> int:
    """Process the jobs that a swap makes different in every lane. Returns the next place."""
    shop = line.shop
    for lane in range(high - low):
        put(line.picked, (lane,), item(order, (low + lane,)))
        if shop.has_setups:
            line.previous[lane] = job_at(shop, order, source - 1)
    follow_picked(line, row, source)
    if not shop.has_setups:
        return source + 1
    for lane in range(high - low):
        line.picked[lane] = order[source] if low + lane == source + 1 else order[source + 1]
    follow_picked(line, row, source + 1)
    return source + 2


@inline
def _jobs_at(
    shop: ShopTables, order: Array, kind: int, source: int, t: int
) -> tuple[int, int, int]:
    """The job at place ``t`` in a lane whose target is still ahead, is ``t``, or is passed."""
    if kind == ADJACENT:
        return job_at(shop, order, t + 1), job_at(shop, order, t - 1), job_at(shop, order, t)
    if kind == INSERTION:
        early = job_at(shop, order, t + (t >= source))
        return early, order[source], job_at(shop, order, t - (t <= source))
    return job_at(shop, order, t), order[source], job_at(shop, order, t)


@inline
def _follow_place(
    line: Line, order: Array, kind: int, source: int, targets: Any, t: int, row: int
) -> None:
    shop = line.shop
    moves = line.found.moves
    landing = targets == splat(moves, t)
    landed = targets == splat(moves, t - 1)
    ahead = targets == splat(moves, t + 1) if kind == ADJACENT else splat(moves, t) < targets
    early, moved, late = _jobs_at(shop, order, kind, source, t)
    last_early, last_moved, last_late = _jobs_at(shop, order, kind, source, t - 1)
    # Further ahead of an adjacent swap, the order is as it is behind one.
    before_early = last_late if kind == ADJACENT else last_early

    others = blend(ahead, spreads(shop.jobs, (early, ...)), spreads(shop.jobs, (late, ...)))
    times = blend(landing, spreads(shop.jobs, (moved, ...)), others)
    theirs = blend(ahead, spreads(shop.factors, (early, ...)), spreads(shop.factors, (late, ...)))
    factors = blend(landing, spreads(shop.factors, (moved, ...)), theirs)
    to_early = spreads(shop.setups, (pair(shop, before_early, early), ...))
    to_moved = spreads(shop.setups, (pair(shop, last_early, moved), ...))
    from_moved = spreads(shop.setups, (pair(shop, last_moved, late), ...))
    to_late = spreads(shop.setups, (pair(shop, last_late, late), ...))
    setups = blend(landing, to_moved, blend(ahead, to_early, blend(landed, from_moved, to_late)))
    follow(line, row, t, times, setups, factors)


@inline
def _swapped_times(line: Line, order: Array, source: int, targets: Any, t: int) -> Any:
    jobs = line.shop.jobs
    landing = targets == splat(line.found.moves, t)
    stays = job_at(line.shop, order, t)
    return blend(landing, spreads(jobs, (order[source], ...)), spreads(jobs, (stays, ...)))


@inline
def _follow_four(line: Line, order: Array, source: int, targets: Any, t: int) -> None:
    """Four jobs a pass, for one alone waits on its own result at every machine."""
    shop = line.shop
    m = shop.machines
    free = loads(line.lanes, (FREE, ...))
    a = _swapped_times(line, order, source, targets, t)
    b = _swapped_times(line, order, source, targets, t + 1)
    c = _swapped_times(line, order, source, targets, t + 2)
    d = _swapped_times(line, order, source, targets, t + 3)
    end_a, end_b, end_c, end_d = a[m], b[m], c[m], d[m]
    for k in range(m):
        end_a = leave(shop, end_a, free, a, k)
        end_b = leave(shop, end_b, same(end_a), b, k)
        end_c = leave(shop, end_c, same(end_b), c, k)
        end_d = leave(shop, end_d, same(end_c), d, k)
        store(line.lanes, (FREE, k), end_d)
    tardiness = maximum(end_a - a[m + 1], end_b - b[m + 1])
    tardiness = maximum(tardiness, maximum(end_c - c[m + 1], end_d - d[m + 1]))
    store(line.lanes, (FREE, m), maximum(free[m], tardiness))


@inline
def _finish(line: Line, order: Array, stop: int, row: int) -> None:
    """Join the lanes to the shared tails of the jobs from ``stop`` on."""
    shop = line.shop
    m = shop.machines
    setups = spreads(shop.setups, (pair(shop, order[stop - 1], job_at(shop, order, stop)), ...))
    ready = set_up(shop, loads(line.lanes, (FREE, ...)), setups)
    makespan = spread(line.tails, (0, m, stop))
    tardiness = maximum(load(line.lanes, (FREE, m)), spread(line.tails, (1, m, stop)))
    for k in range(m):
        makespan = maximum(makespan, ready[k] + spread(line.tails, (0, k, stop)))
        tardiness = maximum(tardiness, ready[k] + spread(line.tails, (1, k, stop)))
    store_paths(line, row, makespan, tardiness)
