"""Scans that build the whole timetable of each neighbour, one neighbour at a time.

They serve shops that need dispatching, and compiled user-defined shops and objectives. They use
no vectors, but fill the same ``ScanResults`` as the vectorised scans. A row of these results
has 32 entries, called *lanes*, with one neighbour in each.
"""

from dataclasses import dataclass

from numba import types

from htga_deap.kernels.runtime.bundle import Bundle
from htga_deap.kernels.runtime.function_pointer import FunctionPointer
from htga_deap.kernels.runtime.jit import inner
from htga_deap.kernels.runtime.vector import item, lowest_bit, peek
from htga_deap.kernels.search.move_lists import list_moves, list_neighbors
from htga_deap.kernels.search.moves import copy, move
from htga_deap.kernels.search.workspace import INSERTION, SOURCE, TARGET, Array, ScanResults

#: The signature of a function that evaluates the user-defined objectives on the timetable buffer,
#: and writes their values to the given row and lane of the scan results.
EVALUATE_CUSTOM = types.void(types.int64, types.int64)


@dataclass(frozen=True, eq=False)
class FullScan(Bundle):
    """The data of one thread's full scans.

    Attributes:
        fill: Writes a sequence's timetable, and returns the values of the built-in objectives.
        evaluate_custom: Evaluates the user-defined objectives on that timetable.
        results: The output of the scans.
        neighborhood: The code of the neighbourhood to scan.
        trial: Scratch space for one neighbour.
        halt: The flag that ends a scan early.
    """

    fill: FunctionPointer
    evaluate_custom: FunctionPointer
    results: ScanResults
    neighborhood: int
    trial: Array
    halt: Array


@inner
def no_custom_objectives(_: Bundle, row: int, lane: int) -> None:
    """Leave the values at ``row`` and ``lane`` as they are, since all objectives are built in."""
    pass


@inner
def _evaluate_one(scan: FullScan, order: Array, row: int, lane: int) -> None:
    """Write the values of one sequence to a row and lane of the results."""
    values = scan.results.values
    values[row, 0, lane], values[row, 1, lane], values[row, 2, lane] = scan.fill(order)
    scan.evaluate_custom(row, lane)


@inner
def evaluate_in_full(scan: FullScan, orders: Array) -> None:
    """Evaluate at most 32 ``orders``, each into a lane of the first result row of ``scan``."""
    for lane in range(len(orders)):
        _evaluate_one(scan, orders[lane], 0, lane)


@inner
def _try_moves(scan: FullScan, order: Array, neighborhood: int, rows: int) -> int:
    """Evaluate the listed moves, and return the number of rows finished before any halt."""
    results = scan.results
    for row in range(rows):
        lanes = results.valid[row]
        while lanes:
            lane = lowest_bit(lanes)
            lanes &= lanes - 1
            copy(order, scan.trial)
            source = item(results.moves, (row, SOURCE, lane))
            move(scan.trial, neighborhood, source, item(results.moves, (row, TARGET, lane)))
            _evaluate_one(scan, scan.trial, row, lane)
        if peek(scan.halt, (0,)):
            return row + 1
    return rows


@inner
def scan_in_full(
    scan: FullScan, order: Array, first: int, max_jobs: int, changed: bool
) -> tuple[int, int]:
    """Evaluate one job's moves, or all adjacent swaps. This implements ``Scanner.scan``.

    Args:
        scan: The thread's data.
        order: The sequence.
        first: The position of the job to move.
        max_jobs, changed: Not used.

    Returns:
        The number of rows filled, and the number of jobs whose moves they hold.
    """
    rows, covered = list_neighbors(scan.results, len(order), scan.neighborhood, first)
    return _try_moves(scan, order, scan.neighborhood, rows), covered


@inner
def scan_last_in_full(scan: FullScan, order: Array, length: int, unchanged: int) -> int:
    """Evaluate every position of a job that is being inserted, as ``Scanner.scan_last``.

    Only complete sequences can be evaluated, so the jobs that are not yet inserted stay at the end.

    Args:
        scan: The thread's data.
        order: The sequence.
        length: The length of the partial sequence, whose last job is the one to insert.
        unchanged: Not used.
    """
    rows = list_moves(scan.results, length, INSERTION, length - 1)
    return _try_moves(scan, order, INSERTION, rows)
