"""The Pareto archive: points that none dominates, sorted by their values, one order each."""

from htga_deap.kernels.runtime.jit import inline, inner, kernel
from htga_deap.kernels.search.moves import copy
from htga_deap.kernels.search.workspace import ArchiveArrays, Array, Triple


@inline
def point_at(values: Array, rank: int) -> Triple:
    return values[rank, 0], values[rank, 1], values[rank, 2]


@inner
def find_dominator(archive: ArchiveArrays, new: Triple) -> int:
    """The rank of a point that is nowhere worse than ``new``, or -1."""
    values = archive.values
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
    """Add a point that nothing dominates; returns its slot, or -1 if the store is full."""
    values = archive.values
    slots = archive.slots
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
    return slot


@inline
def add_if_nondominated(archive: ArchiveArrays, new: Triple, order: Array) -> None:
    if find_dominator(archive, new) < 0:
        insert_point(archive, new, order)


@kernel
def merge(archive: ArchiveArrays, values: Array, orders: Array) -> None:
    for row in range(len(values)):
        add_if_nondominated(archive, point_at(values, row), orders[row])
