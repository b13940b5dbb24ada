"""Scan a part of a neighbourhood, show it to the archive, and choose its best move."""

from htga_deap.kernels.archive import admit, dominator, point
from htga_deap.kernels.evaluate import fill_heads
from htga_deap.kernels.insertion import fill_tails, scan_insertions, scan_places
from htga_deap.kernels.jit import inline, inner
from htga_deap.kernels.layout import (
    ADJACENT,
    EVALUATIONS,
    INSERTION,
    WATCH,
    Array,
    Triple,
    Work,
)
from htga_deap.kernels.meter import below
from htga_deap.kernels.orders import move
from htga_deap.kernels.stretch import scan_targets
from htga_deap.kernels.vector import (
    LANES,
    bits,
    count_bits,
    item,
    load,
    lowest_bit,
    maximum,
    splat,
    spread,
)


@inline
def cost_of(work: Work, values: Triple, weights: Triple) -> float:
    cost = 0.0
    for o in range(3):
        cost += maximum(values[o], work.floors[o]) * weights[o]
    return cost


@inline
def scanned(values: Array, row: int, lane: int) -> Triple:
    return values[row, 0, lane], values[row, 1, lane], values[row, 2, lane]


@inline
def scanned_move(work: Work, row: int, lane: int) -> tuple[int, int]:
    return item(work.moves, (row, 0, lane)), item(work.moves, (row, 1, lane))


@inline
def prepare(work: Work, order: Array, kind: int) -> None:
    """Fill the shared heads and tails, if the scan reads them."""
    if work.shop.sums or kind != INSERTION:
        fill_heads(work, order, 0)
        fill_tails(work, order)


@inner
def scan(work: Work, order: Array, kind: int, first: int, most: int) -> tuple[int, int]:
    """Scan the moves of at most ``most`` positions from ``first`` on, in a prepared order.

    Returns the rows filled and the positions covered.
    """
    shop = work.shop
    if kind == INSERTION and not shop.sums:
        width = min(LANES, most)
        scan_insertions(work, order, first, width)
        return len(order), width
    rows = scan_targets(work, order, kind, first)
    if kind == INSERTION:
        for row in range(rows):
            target = load(work.moves, (row, 1))
            work.valid[row] &= ~bits(target == splat(shop.jobs, first))
            work.valid[row] &= ~bits(target == splat(shop.jobs, first - 1))
    return rows, len(order) if kind == ADJACENT else 1


@inline
def scan_last(work: Work, order: Array, known: int) -> int:
    """Scan every place of the last job; the first ``known`` heads are filled. Returns the rows."""
    n = len(order)
    fill_heads(work, order[: n - 1], known)
    if work.shop.sums:
        fill_tails(work, order)
        return scan_targets(work, order, INSERTION, n - 1)
    fill_tails(work, order[: n - 1])
    scan_places(work, order[n - 1], n)
    rows = (n + LANES - 1) // LANES
    for row in range(rows):
        work.valid[row] = (1 << min(LANES, n - row * LANES)) - 1
    return rows


@inline
def _escapes(values: Array, row: int, count: int, guard: Triple) -> int:
    """The lanes that ``guard`` does not dominate."""
    lanes = 0
    for o in range(count):
        lanes |= bits(load(values, (row, o)) < splat(values, guard[o]))
    return lanes


@inner
def record(work: Work, order: Array, kind: int, rows: int, guard: Triple) -> None:
    """Count the scanned schedules and, if it watches, offer them to the archive.

    ``guard`` is a point that the archive has seen. With the point that last turned a neighbour
    away, it rules out nearly all lanes before any is looked up.
    """
    archive = work.archive
    if len(order) < archive.orders.shape[1]:
        return  # partial schedules
    values, recent = work.values, guard
    for row in range(rows):
        lanes = work.valid[row]
        work.meter[EVALUATIONS] += count_bits(lanes)
        if not work.meter[WATCH]:
            continue
        lanes &= _escapes(values, row, archive.count, guard)
        while lanes:
            lanes &= _escapes(values, row, archive.count, recent)
            if not lanes:
                break
            lane = lowest_bit(lanes)
            recent = scanned(values, row, lane)
            rank = dominator(archive, recent)
            if rank >= 0:
                recent = point(archive.values, rank)
                continue
            slot = admit(archive, recent, order)
            if slot >= 0:
                source, target = scanned_move(work, row, lane)
                move(archive.orders[slot], kind, source, target)


@inner
def choose(
    work: Work, rows: int, weights: Triple, bound: float, at_random: bool
) -> tuple[int, int]:
    """The row and lane of the cheapest move that costs at most ``bound``; the row is -1 if none.

    Ties fall at random, or else to the first.
    """
    values, chosen, chosen_lanes, ties = work.values, -1, 0, 0
    for row in range(rows):
        cost = splat(values, 0)
        for o in range(work.shop.count):
            floor = spread(work.floors, (o,))
            cost = cost + maximum(load(values, (row, o)), floor) * splat(values, weights[o])
        lanes = bits(cost <= splat(values, bound)) & work.valid[row]
        if not lanes:
            continue
        cheaper = lanes & bits(cost < splat(values, bound))
        while cheaper:
            bound, ties = cost_of(work, scanned(values, row, lowest_bit(cheaper)), weights), 0
            cheaper &= bits(cost < splat(values, bound))
        lanes &= bits(cost == splat(values, bound))
        ties += count_bits(lanes)
        if (below(work, ties) if at_random else ties - 1) < count_bits(lanes):
            chosen, chosen_lanes = row, lanes
    for _ in range(below(work, count_bits(chosen_lanes)) if at_random else 0):
        chosen_lanes &= chosen_lanes - 1
    return chosen, lowest_bit(chosen_lanes)
