"""The compiled Pareto archive: non-dominated points sorted by value, each with one solution."""

from htga_deap.flowshop.decoders.solution import NO_OPERATIONS
from htga_deap.kernels.runtime.jit import inline, inner, kernel
from htga_deap.kernels.search.moves import copy
from htga_deap.kernels.search.workspace import ArchiveArrays, Array, Triple


@inline
def point_at(values: Array, rank: int) -> Triple:
    """Return row number ``rank`` of the matrix ``values``, as a tuple of three objective values."""
    return values[rank, 0], values[rank, 1], values[rank, 2]


@inner
def find_dominator(archive: ArchiveArrays, new: Triple) -> int:
    """Return the rank of a point in ``archive`` that equals or dominates ``new``, or else -1."""
    values = archive.values
    # A binary search counts the points that are no worse in the first objective.
    low, high = 0, archive.size[0]
    while low < high:
        middle = (low + high) >> 1
        if values[middle, 0] <= new[0]:
            low = middle + 1
        else:
            high = middle
    # With two objectives the second falls as the first rises, so one point is enough to check.
    for rank in range(low - 1, -1 if archive.count == 3 else max(low - 2, -1), -1):
        if values[rank, 1] <= new[1] and values[rank, 2] <= new[2]:
            return rank
    return -1


@inner
def insert_point(archive: ArchiveArrays, new: Triple, order: Array) -> int:
    """Add a point and remove those that it dominates. Return its slot, or -1 without room.

    Args:
        archive: The archive.
        new: The point's values. No archived point may equal or dominate them.
        order: Its solution, which is copied.
    """
    values = archive.values
    slots = archive.slots
    # Keep the points that are better in some objective. The slots of the others move to the end.
    size = 0
    for rank in range(archive.size[0]):
        a, b, c = point_at(values, rank)
        if a < new[0] or b < new[1] or c < new[2]:
            values[size, 0], values[size, 1], values[size, 2] = a, b, c
            slots[size], slots[rank] = slots[rank], slots[size]
            size += 1
    if size == len(slots):
        return -1
    slot = slots[size]
    rank = size
    while rank > 0 and (
        values[rank - 1, 0] > new[0]
        or (values[rank - 1, 0] == new[0] and values[rank - 1, 1] > new[1])
    ):
        values[rank, 0], values[rank, 1], values[rank, 2] = point_at(values, rank - 1)
        slots[rank] = slots[rank - 1]
        rank -= 1
    values[rank, 0], values[rank, 1], values[rank, 2] = new
    slots[rank] = slot
    archive.size[0] = size + 1
    copy(order, archive.orders[slot])
    if len(order) < archive.orders.shape[1]:
        archive.orders[slot, len(order)] = NO_OPERATIONS
    return slot


@inline
def add_if_nondominated(archive: ArchiveArrays, new: Triple, order: Array) -> None:
    """Add a point, unless an archived point equals or dominates it.

    Args:
        archive: The archive.
        new: The point's values.
        order: Its solution, which is copied.
    """
    if find_dominator(archive, new) < 0:
        insert_point(archive, new, order)


@kernel
def merge(archive: ArchiveArrays, values: Array, orders: Array) -> None:
    """Offer several points to an archive.

    Args:
        archive: The archive.
        values: The points' values, with one row per point and three columns.
        orders: Their solutions.
    """
    for row in range(len(values)):
        add_if_nondominated(archive, point_at(values, row), orders[row])
