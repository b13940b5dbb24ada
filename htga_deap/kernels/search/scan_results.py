"""Reading the results of a scan: offering them to the archive, and choosing the best move.

Some scans only estimate the values (see ``Scanner.gives_estimates``). A neighbour is then
*confirmed* by an exact evaluation when its estimate would enter the archive or be chosen.
"""

from htga_deap.kernels.runtime.jit import inline, inner
from htga_deap.kernels.runtime.vector import (
    bits,
    count_bits,
    item,
    load,
    lowest_bit,
    maximum,
    peek,
    splat,
    spread,
)
from htga_deap.kernels.search.archive import find_dominator, insert_point, point_at
from htga_deap.kernels.search.budget import random_below
from htga_deap.kernels.search.moves import copy, move
from htga_deap.kernels.search.workspace import (
    ARCHIVE_ALL,
    EVALUATIONS,
    NEIGHBOR,
    SOURCE,
    TARGET,
    Array,
    Triple,
    Workspace,
)

# A search that is not thorough drops a scan's other estimates after confirming this many. That
# keeps its speed where the estimates are poor.
FEW_CONFIRMATIONS = 8


@inline
def cost_of(work: Workspace, values: Triple, weights: Triple) -> float:
    """Return the weighted sum that the searches minimise, with no value below its floor.

    Args:
        work: The workspace, whose ``floors`` replace any lower values.
        values: The objective values.
        weights: The weight of each objective.
    """
    cost = 0.0
    for o in range(3):
        cost += maximum(values[o], work.floors[o]) * weights[o]
    return cost


@inline
def scanned_values(work: Workspace, row: int, lane: int) -> Triple:
    """Return the objective values in one ``row`` and ``lane`` of the last scan in ``work``."""
    values = work.scanner.results.values
    return values[row, 0, lane], values[row, 1, lane], values[row, 2, lane]


@inline
def scanned_move(work: Workspace, row: int, lane: int) -> tuple[int, int]:
    """Return the source and target in one ``row`` and ``lane`` of the last scan in ``work``."""
    moves = work.scanner.results.moves
    return item(moves, (row, SOURCE, lane)), item(moves, (row, TARGET, lane))


@inline
def drop_pinned_moves(work: Workspace, rows: int) -> None:
    """Invalidate the scanned moves that would change the position of a pinned job.

    Args:
        work: The workspace.
        rows: The number of rows that the scan filled.
    """
    results = work.scanner.results
    first_free = splat(results.moves, work.pinned)
    for row in range(rows if work.pinned else 0):
        results.valid[row] &= bits(first_free <= load(results.moves, (row, SOURCE)))
        results.valid[row] &= bits(first_free <= load(results.moves, (row, TARGET)))


@inline
def _undominated_lanes(values: Array, row: int, count: int, point: Triple) -> int:
    """Return the bit set of the lanes that are better than ``point`` in at least one objective."""
    lanes = 0
    for o in range(count):
        lanes |= bits(load(values, (row, o)) < splat(values, point[o]))
    return lanes


@inline
def _is_estimate(work: Workspace, row: int, lane: int) -> bool:
    return bool(work.scanner.results.estimated[row] >> lane & 1)


@inline
def _may_confirm(work: Workspace, confirmed: int) -> bool:
    """Return whether to confirm another estimate of a scan, after ``confirmed`` of them."""
    is_wanted = bool(work.scanner.results.is_thorough[0]) or confirmed < FEW_CONFIRMATIONS
    return is_wanted and not peek(work.halt, (0,))


@inner
def _confirm(work: Workspace, order: Array, neighborhood: int, row: int, lane: int) -> None:
    """Replace the estimated values of one scanned move by the exact ones."""
    results = work.scanner.results
    source, target = scanned_move(work, row, lane)
    copy(order, work.orders[NEIGHBOR])
    move(work.orders[NEIGHBOR], neighborhood, source, target)
    overwritten = scanned_values(work, 0, 0)
    work.scanner.evaluate(work.orders[NEIGHBOR : NEIGHBOR + 1])
    exact = scanned_values(work, 0, 0)
    for o in range(3):
        results.values[0, o, 0] = overwritten[o]
        results.values[row, o, lane] = exact[o]
    results.estimated[row] &= ~(1 << lane)


@inner
def record_scan(
    work: Workspace, order: Array, neighborhood: int, rows: int, known_point: Triple
) -> None:
    """Count a scan's evaluations. If ``ARCHIVE_ALL`` is set, offer its neighbours to the archive.

    Two points dominate nearly all neighbours, so each row is compared with them before the archive
    is searched. One is ``known_point``. The other comes from the last search of the archive: it is
    the dominating point that was found or, if there was none, the neighbour that was added.

    Args:
        work: The workspace.
        order: The sequence that was scanned.
        neighborhood: The code of the neighbourhood that the moves belong to.
        rows: The number of rows that the scan filled.
        known_point: Values that were already offered to the archive, or infinite values.
    """
    archive = work.archive
    values = work.scanner.results.values
    recent = known_point
    confirmed = 0
    for row in range(rows if work.scanner.gives_estimates else 0):
        work.scanner.results.estimated[row] = work.scanner.results.valid[row]
    for row in range(rows):
        lanes = work.scanner.results.valid[row]
        work.counters[EVALUATIONS] += count_bits(lanes)
        if not work.counters[ARCHIVE_ALL]:
            continue
        lanes &= _undominated_lanes(values, row, archive.count, known_point)
        while lanes:
            lanes &= _undominated_lanes(values, row, archive.count, recent)
            if not lanes:
                break
            lane = lowest_bit(lanes)
            recent = scanned_values(work, row, lane)
            rank = find_dominator(archive, recent)
            if rank >= 0:
                recent = point_at(archive.values, rank)
                continue
            if _is_estimate(work, row, lane):
                recent = known_point  # an estimate must not rule out other neighbours
                if _may_confirm(work, confirmed):
                    _confirm(work, order, neighborhood, row, lane)
                    confirmed += 1
                else:
                    lanes &= ~work.scanner.results.estimated[row]
                continue
            slot = insert_point(archive, recent, order)
            if slot >= 0:
                source, target = scanned_move(work, row, lane)
                move(archive.orders[slot], neighborhood, source, target)


@inner
def choose_move(
    work: Workspace, rows: int, weights: Triple, bound: float, at_random: bool
) -> tuple[int, int]:
    """Return the row and lane of the cheapest scanned move. Without one, the row is -1.

    Args:
        work: The workspace.
        rows: The number of rows that the scan filled.
        weights: The weight of each objective.
        bound: Moves that cost more than this are ignored.
        at_random: Whether to break ties uniformly at random. Otherwise the first move wins.
    """
    results = work.scanner.results
    values = results.values
    chosen = -1
    chosen_lanes = ties = 0
    for row in range(rows):
        cost = splat(values, 0)
        for o in range(work.archive.count):
            floor = spread(work.floors, (o,))
            cost = cost + maximum(load(values, (row, o)), floor) * splat(values, weights[o])
        lanes = bits(cost <= splat(values, bound)) & results.valid[row]
        if not lanes:
            continue
        cheaper = lanes & bits(cost < splat(values, bound))
        while cheaper:
            bound = cost_of(work, scanned_values(work, row, lowest_bit(cheaper)), weights)
            ties = 0
            cheaper &= bits(cost < splat(values, bound))
        lanes &= bits(cost == splat(values, bound))
        ties += count_bits(lanes)
        # Reservoir sampling: this row is chosen with a probability equal to its share of the ties.
        drawn = random_below(work, ties) if at_random else ties - 1
        if drawn < count_bits(lanes):
            chosen = row
            chosen_lanes = lanes
    if at_random:
        for _ in range(random_below(work, count_bits(chosen_lanes))):
            chosen_lanes &= chosen_lanes - 1  # clears the lowest set bit
    return chosen, lowest_bit(chosen_lanes)


@inline
def choose_confirmed_move(
    work: Workspace,
    order: Array,
    neighborhood: int,
    rows: int,
    weights: Triple,
    bound: float,
    at_random: bool,
) -> tuple[int, int]:
    """Choose a move as ``choose_move`` does, after ``record_scan``. Its values are exact.

    Args:
        work, rows, weights, bound, at_random: As in ``choose_move``.
        order: The sequence that was scanned.
        neighborhood: The code of the neighbourhood that the moves belong to.
    """
    results = work.scanner.results
    confirmed = 0
    row, lane = choose_move(work, rows, weights, bound, at_random)
    while row >= 0 and _is_estimate(work, row, lane):
        estimate = cost_of(work, scanned_values(work, row, lane), weights)
        _confirm(work, order, neighborhood, row, lane)
        if cost_of(work, scanned_values(work, row, lane), weights) <= estimate:
            break
        confirmed += 1
        if not _may_confirm(work, confirmed):
            for each in range(rows):
                results.valid[each] &= ~results.estimated[each]
        row, lane = choose_move(work, rows, weights, bound, at_random)
    return row, lane
