"""The data that the compiled searches work on. It is the same for all kinds of shop."""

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
# The rows of Workspace.orders: the accepted sequence, the candidate, flags for is_permutation, and
# a neighbour whose estimated values are being confirmed.
CURRENT, TRIAL, SEEN, NEIGHBOR = range(4)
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
    """The storage of a Pareto archive. A point's *rank* is its index when sorted by values.

    Attributes:
        values: The objective values, ``[rank, objective]``, in lexicographic order.
        slots: For each rank, the row of ``orders`` that holds its solution. The entries from
            ``size`` on are the unused rows.
        orders: The solutions, ``[slot, position]``. They stay in their rows when ranks change.
        size: One element, which is the number of points.
        count: The number of objectives.
    """

    values: Array
    slots: Array
    orders: Array
    size: Array
    count: int


@dataclass(frozen=True, eq=False)
class ScanResults(Bundle):
    """The moves that the last scan evaluated. They are stored in rows, with one move per lane.

    Attributes:
        values: The objective values after each move, ``[row, objective, lane]``.
        moves: The two positions that define each move, ``[row, SOURCE or TARGET, lane]``.
        valid: For each row, a bit set of the lanes that hold a move.
        estimated: For each row, a bit set of the lanes whose values are not yet confirmed.
        is_thorough: One flag, by which a search asks never to miss a scan's best move. A scan that
            gives estimates must then give lower bounds, even if that takes longer.
        incumbent: The values that a neighbour must beat, which a search sets before ``scan``. A
            scan that gives estimates makes them most accurate near these values.
    """

    values: Array
    moves: Array
    valid: Array
    estimated: Array
    is_thorough: Array
    incumbent: Array


@dataclass(frozen=True, eq=False)
class Scanner(Bundle):
    """All that a search knows of the shop and the objectives. Its functions write to ``results``.

    Attributes:
        evaluate: ``evaluate(orders)`` writes the values of at most 32 sequences to the first row.
        scan: ``scan(order, first, max_jobs, changed)`` evaluates the moves of some jobs, and
            returns the number of rows filled and of jobs covered. It starts at position ``first``
            (but see ``stride``). The caller needs no more than ``max_jobs`` jobs covered.
            ``changed`` is false if the previous call had the same sequence.
        scan_last: ``scan_last(order, length, unchanged)`` evaluates the last of the first
            ``length`` jobs at every position among them, and returns the number of rows filled. The
            first ``unchanged`` jobs are the same as in the previous call.
        results: The output of the last call.
        neighborhood: The code of the neighbourhood that ``scan`` covers.
        stride: Normally 1. It is 32 for the insertion scan with tails and setups, which takes jobs
            in blocks of 32 consecutive indices. ``first`` is then a job's index, not a position,
            and must be a multiple of 32.
        surrogate_offset: Simulated annealing compares *surrogates*: adjusted objective values that
            can tell sequences of equal value apart. This single row holds each objective's value
            minus its surrogate, for the last sequence evaluated. It is zero except for the makespan
            in a shop that needs dispatching (see ``_smooth_makespan`` in
            ``hybrid/dispatching.py``).
        gives_estimates: Whether the two scans only estimate the values. The searches then confirm
            a neighbour's values with ``evaluate`` before they move to it or archive it.
    """

    evaluate: FunctionPointer
    scan: FunctionPointer
    scan_last: FunctionPointer
    results: ScanResults
    neighborhood: int
    stride: int
    surrogate_offset: Array
    gives_estimates: bool = False


@dataclass(frozen=True, eq=False)
class Workspace(Bundle):
    """The state of one thread's compiled searches.

    Attributes:
        scanner: The functions that evaluate sequences.
        archive: The thread's Pareto archive.
        orders: Scratch space, with the rows ``CURRENT``, ``TRIAL``, ``SEEN`` and ``NEIGHBOR``.
        floors: For each objective, the value below which an improvement does not lower the cost.
            Once an objective has reached its floor, a search gains only by improving the others.
        counters: The entries ``EVALUATIONS``, ``LIMIT``, ``ARCHIVE_ALL`` and ``RANDOM``.
        halt: One element that all threads share. It is nonzero once the search must end.
        pinned: The number of jobs at the start of every sequence that must not move.
    """

    scanner: Scanner
    archive: ArchiveArrays
    orders: Array
    floors: Array
    counters: Array
    halt: Array
    pinned: int


def make_archive_arrays(capacity: int, width: int, count: int) -> ArchiveArrays:
    """Return the storage of an empty archive.

    Args:
        capacity: The largest number of points that it can hold.
        width: The length of a solution.
        count: The number of objectives.
    """
    return ArchiveArrays(
        values=np.zeros((capacity, 3)),
        slots=np.arange(capacity),
        orders=np.zeros((capacity, width), np.int64),
        size=np.zeros(1, np.int64),
        count=count,
    )


def make_scan_results(jobs: int) -> ScanResults:
    """Return space for the results of any scan of a sequence that has ``jobs`` jobs."""
    return ScanResults(
        values=aligned((jobs, 3, LANES), np.float64),
        moves=aligned((jobs, 2, LANES), np.int16),
        valid=np.zeros(jobs, np.int64),
        estimated=np.zeros(jobs, np.int64),
        is_thorough=np.ones(1, np.int64),
        incumbent=np.zeros(3),
    )


def make_workspace(
    scanner: Scanner, archive: ArchiveArrays, counters: Array, halt: Array, jobs: int, pinned: int
) -> Workspace:
    """Return a new workspace, without floors on the objectives.

    Args:
        scanner: The functions that evaluate sequences.
        archive: The thread's Pareto archive.
        counters: The thread's counters, which the kernels update in place.
        halt: The flag that ends the search.
        jobs: The number of jobs.
        pinned: The number of pinned jobs.
    """
    orders = np.zeros((4, jobs), np.int64)
    return Workspace(scanner, archive, orders, np.full(3, -math.inf), counters, halt, pinned)


def aligned(shape: tuple[int, ...], dtype: Any) -> Array:
    """Return an array of zeros that starts on a cache line, and is padded for vector reads.

    A vector that starts at the last element can be read safely.

    Args:
        shape: The shape of the array.
        dtype: The type of its elements.
    """
    itemsize = np.dtype(dtype).itemsize
    size = math.prod(shape) * itemsize
    raw = np.zeros(64 + size + LANES * itemsize, np.uint8)
    start = -raw.ctypes.data % 64
    return raw[start : start + size].view(dtype).reshape(shape)
