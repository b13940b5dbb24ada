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
Triple = tuple[float, float, float]  # one value per objective; unused entries are zero

# The codes of the neighbourhoods: swap any two jobs, swap adjacent jobs, or move one job.
SWAP, ADJACENT, INSERTION = range(3)
# The entries of Workspace.counters: the evaluations so far, their limit, whether every evaluated
# sequence is offered to the archive, and the state of the random number generator.
EVALUATIONS, LIMIT, ARCHIVE_ALL, RANDOM = range(4)
# The rows of Workspace.orders: the accepted sequence, the candidate, and flags for is_permutation.
CURRENT, TRIAL, SEEN = range(3)
# The second axis of ScanResults.moves.
SOURCE, TARGET = range(2)

# The Numba types of one and of many sequences, and the signatures of a scanner's functions.
ORDER = types.int64[::1]
ORDERS = types.int64[:, ::1]
EVALUATE = types.void(ORDERS)
SCAN = types.UniTuple(types.int64, 2)(ORDER, types.int64, types.int64, types.boolean)
SCAN_LAST = types.int64(ORDER, types.int64, types.int64)


@dataclass(frozen=True, eq=False)
class ArchiveArrays(Bundle):
    """The points of a Pareto archive, sorted by their values."""

    values: Array  # [rank, objective]
    slots: Array  # [rank]: the row of `orders`; those past the size are free
    orders: Array
    size: Array  # one cell
    count: int  # objectives in use


@dataclass(frozen=True, eq=False)
class ScanResults(Bundle):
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
    results: ScanResults
    neighborhood: int  # the neighbourhood
    stride: int  # `first` must be a multiple of this
    surrogate_offset: (
        Array  # [0, objective]: see TimetableBuffer; of the last order that was evaluated
    )


@dataclass(frozen=True, eq=False)
class Workspace(Bundle):
    """One thread's search."""

    scanner: Scanner
    archive: ArchiveArrays
    orders: Array
    floors: Array  # [objective]: a value below its floor costs as much as the floor
    counters: Array
    halt: Array  # one cell, shared by all threads: not zero once the search must end
    pinned: int  # the first so many jobs of every order stay where they are


def make_archive_arrays(capacity: int, jobs: int, count: int) -> ArchiveArrays:
    return ArchiveArrays(
        values=np.zeros((capacity, 3)),
        slots=np.arange(capacity),
        orders=np.zeros((capacity, jobs), np.int64),
        size=np.zeros(1, np.int64),
        count=count,
    )


def make_scan_results(jobs: int) -> ScanResults:
    return ScanResults(
        values=aligned((jobs, 3, LANES), np.float64),
        moves=aligned((jobs, 2, LANES), np.int16),
        valid=np.zeros(jobs, np.int64),
    )


def make_workspace(
    scanner: Scanner, archive: ArchiveArrays, counters: Array, halt: Array, pinned: int
) -> Workspace:
    orders = np.zeros((3, archive.orders.shape[1]), np.int64)
    return Workspace(scanner, archive, orders, np.full(3, -math.inf), counters, halt, pinned)


def aligned(shape: tuple[int, ...], dtype: Any) -> Array:
    """Zeros that start on a cache line, and past whose end a vector may be read."""
    itemsize = np.dtype(dtype).itemsize
    size = math.prod(shape) * itemsize
    raw = np.zeros(64 + size + LANES * itemsize, np.uint8)
    start = -raw.ctypes.data % 64
    return raw[start : start + size].view(dtype).reshape(shape)
