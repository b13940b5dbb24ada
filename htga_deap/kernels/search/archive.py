"""The Pareto archive: points that none dominates, sorted by their values, one order each."""

from htga_deap.kernels.runtime.jit import inline, inner, kernel
from htga_deap.kernels.search.moves import copy
from htga_deap.kernels.search.workspace import Array, Store, Triple


@inline
def point(values: Array, rank: int) -> Triple:
    return values[rank, 0], values[rank, 1], values[rank, 2]


@inner
def dominator(store: Store, new: Triple) -> int:
    """The rank of a point that is nowhere worse than ``new``, or -1."""
    values = store.values
    low, high = 0, store.size[0]
    while low < high:
        middle = (low + high) >> 1
        if values[middle, 0] <= new[0]:
            low = middle + 1
        else:
            high = middle
    # With two objectives the second falls as the first rises, so only one point can dominate.
    for rank in range(low - 1, -1 if store.count == 3 else max(low - 2, -1), -1):
        if values[rank, 1] <= new[1] and values[rank, 2] <= new[2]:
            return rank
    return -1


@inner
def admit(store: Store, new: Triple, order: Array) -> int:
    """Add a point that nothing dominates; returns its slot, or -1 if the store is full."""
    values = store.values
    slots = store.slots
    size = 0
    for rank in range(store.size[0]):
        a, b, c = point(values, rank)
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
        values[rank, 0], values[rank, 1], values[rank, 2] = point(values, rank - 1)
        slots[rank] = slots[rank - 1]
        rank -= 1
    values[rank, 0], values[rank, 1], values[rank, 2] = new
    slots[rank] = slot
    store.size[0] = size + 1
    copy(order, store.orders[slot])
    return slot


@inline
def offer(store: Store, new: Triple, order: Array) -> None:
    if dominator(store, new) < 0:
        admit(store, new, order)


@kernel
def merge(store: Store, values: Array, orders: Array) -> None:
    for row in range(len(values)):
        offer(store, point(values, row), orders[row])
