"""What the searches work on, whatever the shop."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numba import types
from numpy.typing import NDArray

from htga_deap.kernels.runtime.bundle import Bundle
from htga_deap.kernels.runtime.function_pointer import FunctionPointer
from htga_deap.kernels.runtime.vector import LANES

Array = NDArray[Any]
Triple = tuple[float, float, float]  # a value an objective; those not in use are zero

# Neighbourhoods.
SWAP, ADJACENT, INSERTION = range(3)
# Cells of Work.meter.
EVALUATIONS, LIMIT, WATCH, RANDOM = range(4)
# Rows of Work.orders.
CURRENT, TRIAL, SEEN = range(3)

ORDER = types.int64[::1]
ORDERS = types.int64[:, ::1]
EVALUATE = types.void(ORDERS)
SCAN = types.UniTuple(types.int64, 2)(ORDER, types.int64, types.int64, types.boolean)
SCAN_LAST = types.int64(ORDER, types.int64, types.int64)


@dataclass(frozen=True, eq=False)
class Store(Bundle):
    """The points of a Pareto archive, sorted by their values."""

    values: Array  # [rank, objective]
    slots: Array  # [rank]: the row of `orders`; those past the size are free
    orders: Array
    size: Array  # one cell
    count: int  # objectives in use


@dataclass(frozen=True, eq=False)
class Found(Bundle):
    """What the last scan found: a move a lane."""

    values: Array  # [row, objective, lane]
    moves: Array  # [row, source or target, lane]
    valid: Array  # [row]: a bit for each lane that holds a move


@dataclass(frozen=True, eq=False)
class Scanner(Bundle):
    """All that a search knows of the shop and the objectives. Each link writes to ``found``.

    ``evaluate(orders)`` puts the values of at most 32 orders into the first row.

    ``scan(order, first, most, changed)`` tries the moves of some jobs, from number ``first`` on
    and no more than ``most``. It returns the rows filled and the jobs covered. ``changed`` is
    false if it saw the same order in the call before.

    ``scan_last(order, length, known)`` tries the last of the first ``length`` jobs at every place
    among them, and returns the rows. The first ``known`` are as in the call before.
    """

    evaluate: FunctionPointer
    scan: FunctionPointer
    scan_last: FunctionPointer
    found: Found
    kind: int  # the neighbourhood
    stride: int  # `first` must be a multiple of this
    ease: Array  # [0, objective]: see TimetableBuffer; of the last order that was evaluated


@dataclass(frozen=True, eq=False)
class Work(Bundle):
    """One thread's search."""

    scanner: Scanner
    archive: Store
    orders: Array
    floors: Array  # [objective]: a value below its floor costs as much as the floor
    meter: Array
    halt: Array  # one cell, shared by all threads: not zero once the search must end
    pinned: int  # the first so many jobs of every order stay where they are


def make_store(capacity: int, jobs: int, count: int) -> Store:
    return Store(
        values=np.zeros((capacity, 3)),
        slots=np.arange(capacity),
        orders=np.zeros((capacity, jobs), np.int64),
        size=np.zeros(1, np.int64),
        count=count,
    )


def make_found(jobs: int) -> Found:
    return Found(
        values=aligned((jobs, 3, LANES), np.float64),
        moves=aligned((jobs, 2, LANES), np.int16),
        valid=np.zeros(jobs, np.int64),
    )


def make_work(scanner: Scanner, archive: Store, meter: Array, halt: Array, pinned: int) -> Work:
    orders = np.zeros((3, archive.orders.shape[1]), np.int64)
    return Work(scanner, archive, orders, np.full(3, -math.inf), meter, halt, pinned)


def aligned(shape: tuple[int, ...], dtype: Any) -> Array:
    """Zeros that start on a cache line, and past whose end a vector may be read."""
    itemsize = np.dtype(dtype).itemsize
    size = math.prod(shape) * itemsize
    raw = np.zeros(64 + size + LANES * itemsize, np.uint8)
    start = -raw.ctypes.data % 64
    return raw[start : start + size].view(dtype).reshape(shape)
