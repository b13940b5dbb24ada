"""Scans that build each neighbour whole: for a plant, and for a user's compiled functions."""

from dataclasses import dataclass

from numba import types

from htga_deap.kernels.runtime.bundle import Bundle
from htga_deap.kernels.runtime.function_pointer import FunctionPointer
from htga_deap.kernels.runtime.jit import inner
from htga_deap.kernels.runtime.vector import item, lowest_bit, peek
from htga_deap.kernels.search.move_lists import list_moves, list_neighbors
from htga_deap.kernels.search.moves import copy, move
from htga_deap.kernels.search.workspace import INSERTION, Array, Found

#: Writes the values of the user's objectives, from the sheet, to a row and lane of ``found``.
JUDGE = types.void(types.int64, types.int64)


@dataclass(frozen=True, eq=False)
class Own(Bundle):
    fill: FunctionPointer
    judge: FunctionPointer
    found: Found
    kind: int  # the neighbourhood
    trial: Array
    halt: Array


@inner
def no_judge(_: Bundle, row: int, lane: int) -> None:
    pass


@inner
def _value(own: Own, order: Array, row: int, lane: int) -> None:
    values = own.found.values
    values[row, 0, lane], values[row, 1, lane], values[row, 2, lane] = own.fill(order)
    own.judge(row, lane)


@inner
def evaluate_own(own: Own, orders: Array) -> None:
    for lane in range(len(orders)):
        _value(own, orders[lane], 0, lane)


@inner
def _try_moves(own: Own, order: Array, kind: int, rows: int) -> int:
    """Returns the rows that it finished, which are fewer once the search must end."""
    found = own.found
    for row in range(rows):
        lanes = found.valid[row]
        while lanes:
            lane = lowest_bit(lanes)
            lanes &= lanes - 1
            copy(order, own.trial)
            source = item(found.moves, (row, 0, lane))
            move(own.trial, kind, source, item(found.moves, (row, 1, lane)))
            _value(own, own.trial, row, lane)
        if peek(own.halt, (0,)):
            return row + 1
    return rows


@inner
def scan_own(own: Own, order: Array, first: int, most: int, changed: bool) -> tuple[int, int]:
    rows, covered = list_neighbors(own.found, len(order), own.kind, first)
    return _try_moves(own, order, own.kind, rows), covered


@inner
def scan_own_last(own: Own, order: Array, length: int, known: int) -> int:
    """Only whole orders have a value, so the jobs still to be placed stay at the end."""
    rows = list_moves(own.found, length, INSERTION, length - 1)
    return _try_moves(own, order, INSERTION, rows)
