"""Showing what a scan found to the archive, and choosing its best move."""

from htga_deap.kernels.runtime.jit import inline, inner
from htga_deap.kernels.runtime.vector import (
    bits,
    count_bits,
    item,
    load,
    lowest_bit,
    maximum,
    splat,
    spread,
)
from htga_deap.kernels.search.archive import admit, dominator, point
from htga_deap.kernels.search.budget import below
from htga_deap.kernels.search.moves import move
from htga_deap.kernels.search.workspace import EVALUATIONS, WATCH, Array, Triple, Work


@inline
def cost_of(work: Work, values: Triple, weights: Triple) -> float:
    cost = 0.0
    for o in range(3):
        cost += maximum(values[o], work.floors[o]) * weights[o]
    return cost


@inline
def scanned(work: Work, row: int, lane: int) -> Triple:
    values = work.scanner.found.values
    return values[row, 0, lane], values[row, 1, lane], values[row, 2, lane]


@inline
def scanned_move(work: Work, row: int, lane: int) -> tuple[int, int]:
    moves = work.scanner.found.moves
    return item(moves, (row, 0, lane)), item(moves, (row, 1, lane))


@inner
def keep_pins(work: Work, rows: int) -> None:
    """Strike out the scanned moves that would disturb a pinned job."""
    found = work.scanner.found
    first_free = splat(found.moves, work.pinned)
    for row in range(rows if work.pinned else 0):
        found.valid[row] &= bits(first_free <= load(found.moves, (row, 0)))
        found.valid[row] &= bits(first_free <= load(found.moves, (row, 1)))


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
    values = work.scanner.found.values
    recent = guard
    for row in range(rows):
        lanes = work.scanner.found.valid[row]
        work.meter[EVALUATIONS] += count_bits(lanes)
        if not work.meter[WATCH]:
            continue
        lanes &= _escapes(values, row, archive.count, guard)
        while lanes:
            lanes &= _escapes(values, row, archive.count, recent)
            if not lanes:
                break
            lane = lowest_bit(lanes)
            recent = scanned(work, row, lane)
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
    found = work.scanner.found
    values = found.values
    chosen = -1
    chosen_lanes = ties = 0
    for row in range(rows):
        cost = splat(values, 0)
        for o in range(work.archive.count):
            floor = spread(work.floors, (o,))
            cost = cost + maximum(load(values, (row, o)), floor) * splat(values, weights[o])
        lanes = bits(cost <= splat(values, bound)) & found.valid[row]
        if not lanes:
            continue
        cheaper = lanes & bits(cost < splat(values, bound))
        while cheaper:
            bound = cost_of(work, scanned(work, row, lowest_bit(cheaper)), weights)
            ties = 0
            cheaper &= bits(cost < splat(values, bound))
        lanes &= bits(cost == splat(values, bound))
        ties += count_bits(lanes)
        drawn = below(work, ties) if at_random else ties - 1
        if drawn < count_bits(lanes):
            chosen = row
            chosen_lanes = lanes
    if at_random:
        for _ in range(below(work, count_bits(chosen_lanes))):
            chosen_lanes &= chosen_lanes - 1
    return chosen, lowest_bit(chosen_lanes)
