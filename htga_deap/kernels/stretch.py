"""Scans that work out the stretch of an order that a move changes, one move a lane.

The lanes start from shared heads. Longest paths finish on shared tails; sums have no tails, so
they run on to the last job.
"""

from htga_deap.kernels.evaluate import add_terms, advance_own, gather, own_weights, store_paths
from htga_deap.kernels.jit import inner
from htga_deap.kernels.layout import ADJACENT, FREE, INSERTION, OWN, SWAP, Array, Work
from htga_deap.kernels.vector import LANES, load, maximum, ramp, splat, spread, store, where


@inner
def scan_stretch(
    work: Work, order: Array, kind: int, source: int, low: int, high: int, row: int
) -> None:
    """Fill ``row`` with the moves from ``source`` to the targets ``low`` up to ``high``.

    An adjacent swap's source is the position before its target.
    """
    shop = work.shop
    jobs, weights, m, n = shop.jobs, shop.weights, shop.machines, len(order)
    lanes, values, heads, tails = work.lanes, work.values, work.heads, work.tails
    target = splat(jobs, low) + ramp(jobs)
    begin = low - 1 if kind == ADJACENT else min(source, low)
    stop = n if shop.sums else max(source + 1, high)
    store(
        work.moves, (row, 0), target - splat(jobs, 1) if kind == ADJACENT else splat(jobs, source)
    )
    store(work.moves, (row, 1), target)
    work.valid[row] = (1 << (high - low)) - 1
    for k in range(m):
        store(lanes, (FREE, k), spread(heads, (k, begin)))
    for o in range(shop.count):
        store(values, (row, o), spread(work.prefix, (begin, o)))
    tardiness = spread(heads, (m, begin))

    if kind == SWAP:
        for lane in range(high - low):
            work.picked[lane] = order[low + lane]
        gather(jobs, work.picked, lanes)
        end = advance_own(m, lanes)
        late = end - load(lanes, (OWN, m + 1))
        tardiness, begin = maximum(tardiness, late), begin + 1
        if shop.sums:
            weight = own_weights(shop, work.picked, values)
            add_terms(shop, values, row, end - load(lanes, (OWN, m)), late, weight)

    moved = order[source]
    t = begin
    while t < stop:
        landing = target == splat(jobs, t)
        if kind == SWAP and not shop.sums and t + 4 <= stop:
            # Four jobs a pass: one alone waits on its own result at every machine.
            a, b, c, d = order[t], order[t + 1], order[t + 2], order[t + 3]
            at_b, at_c = target == splat(jobs, t + 1), target == splat(jobs, t + 2)
            at_d, own = target == splat(jobs, t + 3), spread(jobs, (moved, m))
            end_a = where(landing, own, spread(jobs, (a, m)))
            end_b = where(at_b, own, spread(jobs, (b, m)))
            end_c = where(at_c, own, spread(jobs, (c, m)))
            end = where(at_d, own, spread(jobs, (d, m)))
            for k in range(m):
                own, free = spread(jobs, (moved, k)), load(lanes, (FREE, k))
                end_a = maximum(end_a, free) + where(landing, own, spread(jobs, (a, k)))
                end_b = maximum(end_b, end_a) + where(at_b, own, spread(jobs, (b, k)))
                end_c = maximum(end_c, end_b) + where(at_c, own, spread(jobs, (c, k)))
                end = maximum(end, end_c) + where(at_d, own, spread(jobs, (d, k)))
                store(lanes, (FREE, k), end)
            own = spread(jobs, (moved, m + 1))
            tardiness = maximum(tardiness, end_a - where(landing, own, spread(jobs, (a, m + 1))))
            tardiness = maximum(tardiness, end_b - where(at_b, own, spread(jobs, (b, m + 1))))
            tardiness = maximum(tardiness, end_c - where(at_c, own, spread(jobs, (c, m + 1))))
            tardiness = maximum(tardiness, end - where(at_d, own, spread(jobs, (d, m + 1))))
            t += 4
            continue
        # A lane sees job a where its move lands, else job b while `ahead`, else job c.
        a, b, c, ahead = moved, order[t], order[t], splat(jobs, t) < target
        if kind == ADJACENT:
            a, b, ahead = order[t - 1], order[min(t + 1, n - 1)], target == splat(jobs, t + 1)
        elif kind == INSERTION:
            b, c = order[min(t + (t >= source), n - 1)], order[t - (t <= source)]
        others = where(ahead, spread(jobs, (b, m)), spread(jobs, (c, m)))
        end = release = where(landing, spread(jobs, (a, m)), others)
        for k in range(m):
            others = where(ahead, spread(jobs, (b, k)), spread(jobs, (c, k)))
            end = maximum(end, load(lanes, (FREE, k))) + where(
                landing, spread(jobs, (a, k)), others
            )
            store(lanes, (FREE, k), end)
        others = where(ahead, spread(jobs, (b, m + 1)), spread(jobs, (c, m + 1)))
        late = end - where(landing, spread(jobs, (a, m + 1)), others)
        tardiness = maximum(tardiness, late)
        if shop.sums:
            weight = where(ahead, spread(weights, (b,)), spread(weights, (c,)))
            weight = where(landing, spread(weights, (a,)), weight)
            add_terms(shop, values, row, end - release, late, weight)
        t += 1

    makespan = spread(tails, (0, m, stop))
    tardiness = maximum(tardiness, spread(tails, (1, m, stop)))
    for k in range(m):
        free = load(lanes, (FREE, k))
        makespan = maximum(makespan, free + spread(tails, (0, k, stop)))
        tardiness = maximum(tardiness, free + spread(tails, (1, k, stop)))
    store_paths(shop, values, row, makespan, tardiness)


@inner
def scan_targets(work: Work, order: Array, kind: int, source: int) -> int:
    """Try every target of one source (of all sources, for adjacent swaps); returns the rows."""
    least = 0 if kind == INSERTION else 1 if kind == ADJACENT else source + 1
    rows = 0
    # Counting down leaves the part-filled row with the targets nearest the start.
    for high in range(len(order), least, -LANES):
        low = max(least, high - LANES)
        scan_stretch(work, order, kind, source, low, high, rows)
        rows += 1
    return rows
