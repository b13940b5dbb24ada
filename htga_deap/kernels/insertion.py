"""Insertion scans for makespan and maximum tardiness, by Taillard's heads and tails.

Lateness is a longest path through the same grid as makespan, with an exit at each job's last
operation that is worth minus its due date. So it has tails too, and each place costs O(m).
"""

from htga_deap.kernels.evaluate import gather, store_paths
from htga_deap.kernels.jit import inner
from htga_deap.kernels.layout import FREE, OWN, Array, Work
from htga_deap.kernels.vector import (
    LANES,
    bits,
    item,
    later,
    load,
    maximum,
    put,
    ramp,
    splat,
    spread,
    store,
    where,
)


@inner
def fill_tails(work: Work, order: Array) -> None:
    """The longest paths from each operation to the end (path 0) and to a due date (path 1)."""
    shop = work.shop
    jobs, m, tails, n = shop.jobs, shop.machines, work.tails, len(order)
    for k in range(m + 1):
        tails[0, k, n], tails[1, k, n] = 0, -shop.horizon
    for t in range(-1 if shop.sums else n - 1, -1, -1):
        job = order[t]
        rest, late = 0, -item(jobs, (job, m + 1))
        for k in range(m - 1, -1, -1):
            time = item(jobs, (job, k))
            rest = later(rest, item(tails, (0, k, t + 1))) + time
            put(tails, (0, k, t), rest)
            if shop.lateness:
                late = later(late, item(tails, (1, k, t + 1))) + time
                put(tails, (1, k, t), late)
        release = item(jobs, (job, m))
        put(tails, (0, m, t), later(item(tails, (0, m, t + 1)), release + rest))
        put(tails, (1, m, t), later(item(tails, (1, m, t + 1)), release + late))


@inner
def scan_places(work: Work, job: int, places: int) -> None:
    """Try ``job`` at every place of the order whose heads and tails are filled, a place a lane."""
    shop = work.shop
    jobs, m, heads, tails = shop.jobs, shop.machines, work.heads, work.tails
    for t in range(0, places, LANES):
        end, makespan = spread(jobs, (job, m)), load(tails, (0, m, t))
        tardiness = maximum(load(heads, (m, t)), load(tails, (1, m, t)))
        for k in range(m):
            end = maximum(end, load(heads, (k, t))) + spread(jobs, (job, k))
            makespan = maximum(makespan, end + load(tails, (0, k, t)))
            tardiness = maximum(tardiness, end + load(tails, (1, k, t)))
        tardiness = maximum(tardiness, end - spread(jobs, (job, m + 1)))
        store_paths(shop, work.values, t // LANES, makespan, tardiness)
        store(work.moves, (t // LANES, 0), splat(jobs, places - 1))
        store(work.moves, (t // LANES, 1), splat(jobs, t) + ramp(jobs))


@inner
def scan_insertions(work: Work, order: Array, first: int, width: int) -> None:
    """Try every place for ``width`` jobs from position ``first`` on, one job a lane.

    With its job removed, a lane sees ``order[t]`` before that job's position and ``order[t + 1]``
    after it. That is a blend of two broadcasts, and needs no gather.
    """
    shop = work.shop
    jobs, m, n, lateness = shop.jobs, shop.machines, len(order), shop.lateness
    lanes, tails = work.lanes, work.lane_tails
    for lane in range(width):
        position = first + lane if first + lane < n else first + lane - n
        work.moves[0, 0, lane], work.picked[lane] = position, order[position]
    gather(jobs, work.picked, lanes)
    source, zero = load(work.moves, (0, 0)), splat(jobs, 0)

    for k in range(m + 1):
        store(lanes, (FREE, k), zero)
        store(tails, (n - 1, k, 0), zero)
        if lateness:
            store(tails, (n - 1, k, 1), splat(jobs, -shop.horizon))
    for t in range(n - 2, -1, -1):
        u, v, before = order[t], order[t + 1], splat(jobs, t) < source
        rest, late = zero, zero - where(before, spread(jobs, (u, m + 1)), spread(jobs, (v, m + 1)))
        for k in range(m - 1, -1, -1):
            time = where(before, spread(jobs, (u, k)), spread(jobs, (v, k)))
            rest = maximum(rest, load(tails, (t + 1, k, 0))) + time
            store(tails, (t, k, 0), rest)
            if lateness:
                late = maximum(late, load(tails, (t + 1, k, 1))) + time
                store(tails, (t, k, 1), late)
        release = where(before, spread(jobs, (u, m)), spread(jobs, (v, m)))
        store(tails, (t, m, 0), maximum(load(tails, (t + 1, m, 0)), release + rest))
        if lateness:
            store(tails, (t, m, 1), maximum(load(tails, (t + 1, m, 1)), release + late))

    so_far = zero  # the tardiness of the jobs before place t
    for t in range(n):
        u, v, target = order[t], order[min(t + 1, n - 1)], splat(jobs, t)
        before = target < source
        end, free = load(lanes, (OWN, m)), where(before, spread(jobs, (u, m)), spread(jobs, (v, m)))
        makespan = load(tails, (t, m, 0))
        tardiness = maximum(so_far, load(tails, (t, m, 1))) if lateness else zero
        for k in range(m):
            head = load(lanes, (FREE, k))
            end = maximum(end, head) + load(lanes, (OWN, k))
            makespan = maximum(makespan, end + load(tails, (t, k, 0)))
            if lateness:
                tardiness = maximum(tardiness, end + load(tails, (t, k, 1)))
            free = maximum(free, head) + where(before, spread(jobs, (u, k)), spread(jobs, (v, k)))
            store(lanes, (FREE, k), free)
        tardiness = maximum(tardiness, end - load(lanes, (OWN, m + 1)))
        due = where(before, spread(jobs, (u, m + 1)), spread(jobs, (v, m + 1)))
        so_far = maximum(so_far, free - due)
        store_paths(shop, work.values, t, makespan, tardiness)
        store(work.moves, (t, 0), source)
        store(work.moves, (t, 1), target)
        # One place back is the same order as the job before it going one place on.
        repeats = bits(source == target) | bits(source == splat(jobs, t + 1))
        work.valid[t] = ((1 << width) - 1) & ~repeats
