"""Scans for compiled objectives that need only completions, which lanes work out 32 at once."""

from dataclasses import dataclass

from htga_deap.kernels.custom.timetable_buffer import TimetableBuffer
from htga_deap.kernels.permutation.heads_and_tails import fill_heads
from htga_deap.kernels.permutation.segment_scan import scan_row
from htga_deap.kernels.permutation.tables import Line
from htga_deap.kernels.runtime.bundle import Bundle
from htga_deap.kernels.runtime.function_pointer import FunctionPointer
from htga_deap.kernels.runtime.jit import inline, inner
from htga_deap.kernels.runtime.vector import item, load, lowest_bit, peek, put, splat, store, widen
from htga_deap.kernels.search.move_lists import list_moves, list_neighbors
from htga_deap.kernels.search.moves import copy, move
from htga_deap.kernels.search.workspace import INSERTION, Array


@dataclass(frozen=True, eq=False)
class OwnLanes(Bundle):
    line: Line  # with sums, so that its scans run to the last job
    sheet: TimetableBuffer
    judge: FunctionPointer
    ends: Array  # [t, lane], in the instance's unit
    trial: Array
    halt: Array


@inner
def scan_own_lanes(
    own: OwnLanes, order: Array, first: int, most: int, changed: bool
) -> tuple[int, int]:
    line = own.line
    rows, covered = list_neighbors(line.found, len(order), line.kind, first)
    return _try_rows(own, order, line.kind, first, rows), covered


@inner
def scan_own_lanes_last(own: OwnLanes, order: Array, length: int, known: int) -> int:
    """The jobs still to be placed stay at the end."""
    rows = list_moves(own.line.found, length, INSERTION, length - 1)
    return _try_rows(own, order, INSERTION, length - 1, rows)


@inner
def _try_rows(own: OwnLanes, order: Array, kind: int, source: int, rows: int) -> int:
    """Returns the rows that it finished, which are fewer once the search must end."""
    line = own.line
    sheet = own.sheet
    scale = splat(own.ends, sheet.scale)
    sheet.order[0] = -1  # what the sheet held is overwritten
    fill_heads(line, order, 0)
    copy(order, own.trial)
    for row in range(rows):
        first = scan_row(line, order, kind, source, row)
        for t in range(first):
            end = item(line.heads, (line.shop.machines - 1, t + 1))
            put(sheet.completion, (item(order, (t,)),), end / sheet.scale)
        for t in range(first, len(order)):
            store(own.ends, (t,), widen(load(line.lane_ends, (t,))) / scale)
        lanes = line.found.valid[row]
        while lanes:
            _judge_lane(own, kind, row, lowest_bit(lanes), first)
            lanes &= lanes - 1
        if peek(own.halt, (0,)):
            return row + 1
    return rows


@inline
def _judge_lane(own: OwnLanes, kind: int, row: int, lane: int, first: int) -> None:
    trial = own.trial
    source = item(own.line.found.moves, (row, 0, lane))
    target = item(own.line.found.moves, (row, 1, lane))
    move(trial, kind, source, target)
    for t in range(first, len(trial)):
        put(own.sheet.completion, (item(trial, (t,)),), own.ends[t, lane])
    move(trial, kind, target, source)
    own.judge(row, lane)
