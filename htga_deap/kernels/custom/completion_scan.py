"""Scans for compiled user-defined objectives that need only the jobs' completion times.

``permutation/segment_scan.py`` computes the completion times of 32 neighbours at once. The
objectives are then called for one neighbour at a time.
"""

from dataclasses import dataclass

from htga_deap.kernels.custom.timetable_buffer import TimetableBuffer
from htga_deap.kernels.permutation.heads_and_tails import fill_heads
from htga_deap.kernels.permutation.segment_scan import scan_row
from htga_deap.kernels.permutation.tables import ScanState
from htga_deap.kernels.runtime.bundle import Bundle
from htga_deap.kernels.runtime.function_pointer import FunctionPointer
from htga_deap.kernels.runtime.jit import inline, inner
from htga_deap.kernels.runtime.vector import (
    item,
    load,
    lowest_bit,
    peek,
    put,
    splat,
    store,
    to_doubles,
)
from htga_deap.kernels.search.move_lists import list_moves, list_neighbors
from htga_deap.kernels.search.moves import copy, move
from htga_deap.kernels.search.workspace import INSERTION, SOURCE, TARGET, Array


@dataclass(frozen=True, eq=False)
class CompletionScan(Bundle):
    """The data of one thread's completion-time scans.

    Attributes:
        state: Scratch space. Its ``shop.has_sums`` must be set, which makes the scans compute the
            completion time of every job.
        buffer: Passes the completion times to the objectives.
        evaluate_custom: Evaluates the user-defined objectives on the buffer.
        ends: The completion time at each position, ``[t, lane]``, in the instance's unit of time.
        trial: Scratch space for one neighbour.
        halt: The flag that ends a scan early.
    """

    state: ScanState
    buffer: TimetableBuffer
    evaluate_custom: FunctionPointer
    ends: Array
    trial: Array
    halt: Array


@inner
def scan_completions(
    scan: CompletionScan, order: Array, first: int, max_jobs: int, changed: bool
) -> tuple[int, int]:
    """Evaluate one job's moves, or all adjacent swaps. This implements ``Scanner.scan``.

    Args:
        scan: The thread's data.
        order: The sequence.
        first: The position of the job to move.
        max_jobs, changed: Not used.
    """
    state = scan.state
    rows, covered = list_neighbors(state.results, len(order), state.neighborhood, first)
    return _try_rows(scan, order, state.neighborhood, first, rows), covered


@inner
def scan_last_completions(scan: CompletionScan, order: Array, length: int, unchanged: int) -> int:
    """Evaluate every position of a job that is being inserted, as ``Scanner.scan_last``.

    The objectives need complete sequences, so the jobs that are not yet inserted stay at the end.

    Args:
        scan: The thread's data.
        order: The sequence.
        length: The length of the partial sequence, whose last job is the one to insert.
        unchanged: Not used.
    """
    rows = list_moves(scan.state.results, length, INSERTION, length - 1)
    return _try_rows(scan, order, INSERTION, length - 1, rows)


@inner
def _try_rows(scan: CompletionScan, order: Array, neighborhood: int, source: int, rows: int) -> int:
    """Evaluate the listed moves, and return the number of rows finished before any halt."""
    state = scan.state
    buffer = scan.buffer
    scale = splat(scan.ends, buffer.scale)
    # `fill_from_heads` in timetable_buffer.py reuses the times of the leading jobs that match
    # `buffer.order`. This scan overwrites those times, so no job may match.
    buffer.order[0] = -1
    fill_heads(state, order, 0)
    copy(order, scan.trial)
    for row in range(rows):
        first = scan_row(state, order, neighborhood, source, row)
        for t in range(first):
            end = item(state.heads, (state.shop.machines - 1, t + 1))
            put(buffer.completion, (item(order, (t,)),), end / buffer.scale)
        for t in range(first, len(order)):
            store(scan.ends, (t,), to_doubles(load(state.lane_ends, (t,))) / scale)
        lanes = state.results.valid[row]
        while lanes:
            _evaluate_lane(scan, neighborhood, row, lowest_bit(lanes), first)
            lanes &= lanes - 1
        if peek(scan.halt, (0,)):
            return row + 1
    return rows


@inline
def _evaluate_lane(
    scan: CompletionScan, neighborhood: int, row: int, lane: int, first: int
) -> None:
    """Call the objectives on the completion times of one lane's neighbour.

    The buffer already holds those of the jobs before position ``first``, which all lanes share.
    """
    trial = scan.trial
    source = item(scan.state.results.moves, (row, SOURCE, lane))
    target = item(scan.state.results.moves, (row, TARGET, lane))
    move(trial, neighborhood, source, target)
    for t in range(first, len(trial)):
        put(scan.buffer.completion, (item(trial, (t,)),), scan.ends[t, lane])
    move(trial, neighborhood, target, source)
    scan.evaluate_custom(row, lane)
