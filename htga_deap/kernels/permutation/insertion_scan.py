"""Insertion scans for makespan and maximum tardiness. With heads and tails, a place costs O(m)."""

from typing import Any

from htga_deap.kernels.permutation.heads_and_tails import fill_heads, fill_tails
from htga_deap.kernels.permutation.lanes import gather, store_paths
from htga_deap.kernels.permutation.recurrence import enter, enter_back, leave, leave_back, set_up
from htga_deap.kernels.permutation.tables import (
    FREE,
    OWN,
    SETUP_FROM,
    SETUP_TO,
    Line,
    ShopTables,
    job_at,
    pair,
)
from htga_deap.kernels.runtime.jit import inline, inner
from htga_deap.kernels.runtime.lazy_rows import blend, loads, spreads
from htga_deap.kernels.runtime.vector import LANES, bits, item, load, maximum, ramp, splat, store
from htga_deap.kernels.search.workspace import Array


@inner
def scan_places(line: Line, order: Array, length: int, known: int) -> int:
    """Try one job at every place among those before it, a place a lane."""
    shop = line.shop
    m = shop.machines
    found = line.found
    job = order[length - 1]
    others = order[: length - 1]
    fill_heads(line, others, known)
    fill_tails(line, others)
    times = spreads(shop.jobs, (job, ...))
    rows = (length + LANES - 1) // LANES
    for row in range(rows):
        t = row * LANES
        if shop.has_setups:
            _gather_setups(line, others, job, t)
        ready = set_up(shop, loads(line.heads, (..., t)), loads(line.lanes, (SETUP_TO, ...)))
        setups = loads(line.lanes, (SETUP_FROM, ...))
        rests = set_up(shop, loads(line.tails, (0, ..., t)), setups)
        lates = set_up(shop, loads(line.tails, (1, ..., t)), setups)
        makespan = load(line.tails, (0, m, t))
        tardiness = maximum(load(line.heads, (m, t)), load(line.tails, (1, m, t)))
        end = enter(shop, times[m], ready, times)
        for k in range(m):
            end = leave(shop, end, ready, times, k)
            makespan = maximum(makespan, end + rests[k])
            tardiness = maximum(tardiness, end + lates[k])
        store_paths(line, row, makespan, maximum(tardiness, end - times[m + 1]))
        store(found.moves, (row, 0), splat(found.moves, length - 1))
        store(found.moves, (row, 1), splat(found.moves, t) + ramp(found.moves))
        found.valid[row] = (1 << min(LANES, length - t)) - 1
    return rows


@inline
def _gather_setups(line: Line, order: Array, job: int, first: int) -> None:
    """The setups to and from ``job``, at 32 places from ``first`` on."""
    shop = line.shop
    for lane in range(LANES):
        line.pairs[lane] = pair(shop, job_at(shop, order, first + lane - 1), job)
    gather(shop.setups, line.pairs, line.lanes, SETUP_TO)
    for lane in range(LANES):
        line.pairs[lane] = pair(shop, job, job_at(shop, order, first + lane))
    gather(shop.setups, line.pairs, line.lanes, SETUP_FROM)


@inner
def scan_insertions(
    line: Line, order: Array, first: int, most: int, changed: bool
) -> tuple[int, int]:
    """Try every place for up to 32 jobs, one job a lane.

    With its job removed, a lane sees ``order[t]`` before that job's position and ``order[t + 1]``
    after it. That is a blend of two broadcasts, and needs no gather.
    """
    width = _pick(line, order, first, most)
    gather(line.shop.jobs, line.picked, line.lanes, OWN)
    source = load(line.found.moves, (0, 0))
    _fill_lane_tails(line, order, source)
    _try_places(line, order, source, first // LANES, width)
    return len(order), width


@inline
def _pick(line: Line, order: Array, first: int, most: int) -> int:
    """Give each lane a job and its position, and return their number.

    With setups these are consecutive jobs, wherever they stand: their setups lie side by side.
    """
    n = len(order)
    sources = line.found.moves[0, 0]
    if line.shop.has_setups:
        for position in range(n):
            lane = order[position] - first
            if 0 <= lane < LANES:
                sources[lane] = position
                line.picked[lane] = order[position]
        return min(LANES, n - first)
    width = min(LANES, most)
    for lane in range(width):
        position = first + lane if first + lane < n else first + lane - n
        sources[lane] = position
        line.picked[lane] = order[position]
    return width


@inline
def _others(line: Line, order: Array, source: Any, t: int) -> Any:
    """The times of the job that each lane has at place ``t``, and the setups before it."""
    shop = line.shop
    previous = job_at(shop, order, t - 1)
    here = job_at(shop, order, t)
    following = job_at(shop, order, t + 1)
    place = splat(line.found.moves, t)
    ahead = place < source
    times = blend(ahead, spreads(shop.jobs, (here, ...)), spreads(shop.jobs, (following, ...)))
    unmoved = spreads(shop.setups, (pair(shop, previous, here), ...))
    across = spreads(shop.setups, (pair(shop, previous, following), ...))
    moved_up = spreads(shop.setups, (pair(shop, here, following), ...))
    return times, blend(ahead, unmoved, blend(place == source, across, moved_up))


@inline
def _own_setups(
    shop: ShopTables, table: Array, block: int, order: Array, t: int, ahead: Any
) -> Any:
    """The setups between each lane's own job and the one that it has at place ``t``."""
    here = item(shop.kinds, (job_at(shop, order, t),))
    following = item(shop.kinds, (job_at(shop, order, t + 1),))
    return blend(ahead, loads(table, (block, here, ...)), loads(table, (block, following, ...)))


@inline
def _fill_lane_tails(line: Line, order: Array, source: Any) -> None:
    shop = line.shop
    m = shop.machines
    n = len(order)
    tails = line.lane_tails
    late_path = shop.lateness  # without it there is one path, and its number does no harm
    zero = splat(shop.jobs, 0)
    for k in range(m + 1):
        store(tails, (n - 1, k, late_path), splat(shop.jobs, -shop.horizon))
        store(tails, (n - 1, k, 0), zero)
    for t in range(n - 2, -1, -1):
        times = _others(line, order, source, t)[0]
        setups = _others(line, order, source, t + 1)[1]
        rests = set_up(shop, loads(tails, (t + 1, ..., 0)), setups)
        lates = set_up(shop, loads(tails, (t + 1, ..., late_path)), setups)
        rest = enter_back(shop, zero, rests, times)
        late = enter_back(shop, zero - times[m + 1], lates, times)
        for k in range(m - 1, -1, -1):
            rest = leave_back(shop, rest, rests, times, k)
            if shop.lateness:
                late = leave_back(shop, late, lates, times, k)
                store(tails, (t, k, 1), late)
            store(tails, (t, k, 0), rest)
        store(tails, (t, m, 0), maximum(load(tails, (t + 1, m, 0)), times[m] + rest))
        if shop.lateness:
            store(tails, (t, m, 1), maximum(load(tails, (t + 1, m, 1)), times[m] + late))


@inline
def _try_places(line: Line, order: Array, source: Any, block: int, width: int) -> None:
    """At each place, put the own job between heads and tails; then take the heads one further."""
    shop = line.shop
    m = shop.machines
    lanes = line.lanes
    tails = line.lane_tails
    found = line.found
    late_path = shop.lateness
    own = loads(lanes, (OWN, ...))
    free = loads(lanes, (FREE, ...))
    so_far = splat(shop.jobs, 0)  # the tardiness of the jobs before the place
    for k in range(m):
        store(lanes, (FREE, k), so_far)
    for t in range(len(order)):
        target = splat(found.moves, t)
        times, setups = _others(line, order, source, t)
        setups_to = _own_setups(shop, shop.setups_to, block, order, t - 1, target <= source)
        setups_from = _own_setups(shop, shop.setups_from, block, order, t, target < source)
        ready = set_up(shop, free, setups)
        own_ready = set_up(shop, free, setups_to)
        rests = set_up(shop, loads(tails, (t, ..., 0)), setups_from)
        lates = set_up(shop, loads(tails, (t, ..., late_path)), setups_from)
        makespan = load(tails, (t, m, 0))
        tardiness = maximum(so_far, load(tails, (t, m, late_path)))
        end = enter(shop, times[m], ready, times)
        own_end = enter(shop, own[m], own_ready, own)
        for k in range(m):
            own_end = leave(shop, own_end, own_ready, own, k)
            makespan = maximum(makespan, own_end + rests[k])
            if shop.lateness:
                tardiness = maximum(tardiness, own_end + lates[k])
            end = leave(shop, end, ready, times, k)
            store(lanes, (FREE, k), end)
        store_paths(line, t, makespan, maximum(tardiness, own_end - own[m + 1]))
        so_far = maximum(so_far, end - times[m + 1])
        store(found.moves, (t, 0), source)
        store(found.moves, (t, 1), target)
        # One place back is the same order as the job before it going one place on.
        repeats = bits(source == target) | bits(source == splat(found.moves, t + 1))
        found.valid[t] = ((1 << width) - 1) & ~repeats
