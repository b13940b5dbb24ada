"""Scans that build each neighbour whole: for a plant, and for a user's compiled functions."""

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
    fill: FunctionPointer
    evaluate_custom: FunctionPointer
    results: ScanResults
    neighborhood: int  # the neighbourhood
    trial: Array
    halt: Array


@inner
def no_custom_objectives(_: Bundle, row: int, lane: int) -> None:
    pass


@inner
def _evaluate_one(scan: FullScan, order: Array, row: int, lane: int) -> None:
    values = scan.results.values
    values[row, 0, lane], values[row, 1, lane], values[row, 2, lane] = scan.fill(order)
    scan.evaluate_custom(row, lane)


@inner
def evaluate_in_full(scan: FullScan, orders: Array) -> None:
    for lane in range(len(orders)):
        _evaluate_one(scan, orders[lane], 0, lane)


@inner
def _try_moves(scan: FullScan, order: Array, neighborhood: int, rows: int) -> int:
    """Returns the rows that it finished, which are fewer once the search must end."""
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
    rows, covered = list_neighbors(scan.results, len(order), scan.neighborhood, first)
    return _try_moves(scan, order, scan.neighborhood, rows), covered


@inner
def scan_last_in_full(scan: FullScan, order: Array, length: int, unchanged: int) -> int:
    """Only whole orders have a value, so the jobs still to be placed stay at the end."""
    rows = list_moves(scan.results, length, INSERTION, length - 1)
    return _try_moves(scan, order, INSERTION, rows)
