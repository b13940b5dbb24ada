"""The buffer that passes a timetable to user-defined objectives, and the kernels that fill it."""

from dataclasses import dataclass

import numpy as np
from numba import types

from htga_deap.flowshop.instance import Instance
from htga_deap.kernels.objectives import add_job
from htga_deap.kernels.permutation.heads_and_tails import fill_heads
from htga_deap.kernels.permutation.recurrence import enter, set_up
from htga_deap.kernels.permutation.tables import WORKING_RELEASE, ScanState, job_at, setup_row
from htga_deap.kernels.runtime.bundle import Bundle
from htga_deap.kernels.runtime.function_pointer import FunctionPointer
from htga_deap.kernels.runtime.jit import inline, inner, kernel
from htga_deap.kernels.runtime.lazy_rows import entries, items
from htga_deap.kernels.runtime.vector import item, later, put
from htga_deap.kernels.search.moves import copy
from htga_deap.kernels.search.workspace import ORDER, Array, Triple

# The first axis of TimetableBuffer.tables.
START, END, LEAVE, SETUP = range(4)
#: The signature of a function that writes a sequence's timetable to a buffer, and returns the
#: values of the built-in objectives.
FILL = types.UniTuple(types.float64, 3)(ORDER)


@dataclass(frozen=True, eq=False)
class TimetableBuffer(Bundle):
    """The timetable of the last sequence evaluated, in the instance's unit of time.

    Attributes:
        order: The sequence.
        tables: The times of each operation, ``[START, END, LEAVE or SETUP, job, machine]``.
        machine: The array ``Timetable.machine``. It stays zero unless a kernel writes to it.
        completion: The completion time of each job.
        scale: The number of ticks in one unit of time.
        is_whole: Whether ``tables`` and ``machine`` are filled, besides the completion times.
        surrogate_offset: The array ``Scanner.surrogate_offset``, in ticks. Only dispatching writes
            to it.
    """

    order: Array
    tables: Array
    machine: Array
    completion: Array
    scale: int
    is_whole: bool
    surrogate_offset: Array


@dataclass(frozen=True, eq=False)
class TimetableWriter(Bundle):
    """A kernel that writes timetables, together with its buffer.

    Attributes:
        fill: The kernel, which has the signature ``FILL``.
        buffer: The buffer that it writes to.
    """

    fill: FunctionPointer
    buffer: TimetableBuffer


@dataclass(frozen=True, eq=False)
class PermutationSource(Bundle):
    """The data of ``fill_from_heads``.

    Attributes:
        state: Scratch space that no scan may use, because its heads are kept between calls.
        buffer: Receives the timetable.
    """

    state: ScanState
    buffer: TimetableBuffer


@dataclass(frozen=True, eq=False)
class CustomShopSource(Bundle):
    """The data of ``fill_from_custom_shop``. Dates and setups are in ticks.

    Attributes:
        decode: Calls the user-defined shop on a sequence, and writes the result to ``spans``.
        spans: The times in the instance's unit, ``[START, END or LEAVE, job, machine]``.
        buffer: Receives the timetable.
        release: The release date of each job.
        due: The due date of each job.
        kinds: The setup class of each job, which is its family or the job itself.
        setups: The setup times, ``[preceding class, class, machine]``.
        setup_sums: Their sums over the machines.
        objectives: The code of each objective. The makespan stands in for a user-defined one.
        factors: Each job's factor in each objective, such as its weight, ``[job, objective]``.
        values: Scratch space for the objective values.
    """

    decode: FunctionPointer
    spans: Array
    buffer: TimetableBuffer
    release: Array
    due: Array
    kinds: Array
    setups: Array
    setup_sums: Array
    objectives: Array
    factors: Array
    values: Array


def make_timetable_buffer(instance: Instance, is_whole: bool) -> TimetableBuffer:
    """Return an empty buffer.

    Args:
        instance: The jobs, in their shop.
        is_whole: Whether the times of every operation are needed, or only the completion times.
    """
    n, m = instance.times.shape
    return TimetableBuffer(
        order=np.full(n, -1),
        tables=np.zeros((4, n, m)),
        machine=np.zeros((n, m), np.int64),
        completion=np.zeros(n),
        scale=instance.ticks.scale,
        is_whole=is_whole,
        surrogate_offset=np.zeros((1, 3)),
    )


@inner
def fill_from_heads(source: PermutationSource, order: Array) -> Triple:
    """Write the timetable of a sequence in a permutation flow shop, and return its values.

    The leading jobs that it shares with the previous sequence are not computed again.

    Args:
        source: The thread's data.
        order: The sequence.
    """
    state = source.state
    buffer = source.buffer
    first = 0
    while first < len(order) and item(order, (first,)) == item(buffer.order, (first,)):
        first += 1
    values = fill_heads(state, order, first)
    last_machine = state.shop.machines - 1
    for t in range(first, len(order)):
        job = item(order, (t,))
        put(buffer.order, (t,), job)
        put(buffer.completion, (job,), item(state.heads, (last_machine, t + 1)) / buffer.scale)
        if buffer.is_whole:
            _fill_job(state, buffer, order, t)
    return values


@inline
def _fill_job(state: ScanState, buffer: TimetableBuffer, order: Array, t: int) -> None:
    """Write the times of all operations of the job at position ``t``."""
    shop = state.shop
    job = order[t]
    times = items(shop.jobs, (job, ...))
    setups = items(shop.setups, (setup_row(shop, job_at(shop, order, t - 1), job), ...))
    ready = set_up(shop, items(state.heads, (..., t)), setups)
    arrival = enter(shop, times[shop.machines + WORKING_RELEASE], ready, times)
    for k in range(shop.machines):
        start = later(arrival, ready[k])
        arrival = item(state.heads, (k, t + 1))
        put(buffer.tables, (START, job, k), start)
        put(buffer.tables, (END, job, k), start + times[k])
        put(buffer.tables, (LEAVE, job, k), arrival)
        if shop.has_setups:
            put(buffer.tables, (SETUP, job, k), setups[k])
    if buffer.scale != 1:  # the divisions take as long as the rest of this function
        for table in range(SETUP + shop.has_setups):
            for k in range(shop.machines):
                buffer.tables[table, job, k] /= buffer.scale


@inner
def fill_from_custom_shop(source: CustomShopSource, order: Array) -> Triple:
    """Write the timetable of a sequence in a user-defined shop, and return its values.

    Args:
        source: The thread's data.
        order: The sequence.
    """
    buffer = source.buffer
    values = source.values
    source.decode(order)
    copy(order, buffer.order)
    for o in range(3):
        values[o] = 0
    for t in range(len(order)):
        job = order[t]
        class_pair = source.kinds[order[t - 1]], source.kinds[job]
        end = int(np.rint(source.spans[END, job, -1] * buffer.scale))
        buffer.completion[job] = end / buffer.scale
        setup = source.setup_sums[class_pair] if t else 0
        job_times = end, source.release[job], source.due[job], setup
        factors = entries(source.factors, (job, ...))
        for o in range(len(source.objectives)):
            values[o] = add_job(source.objectives[o], values[o], job_times, factors, o)
        if buffer.is_whole:
            _copy_rounded(source, job, class_pair, t > 0)
    return values[0], values[1], values[2]


@inline
def _copy_rounded(
    source: CustomShopSource, job: int, class_pair: tuple[int, int], has_setup: bool
) -> None:
    """Copy one job's times to the buffer, rounded to whole ticks, and add its setups."""
    tables = source.buffer.tables
    scale = source.buffer.scale
    for k in range(tables.shape[2]):
        for table in range(SETUP):
            tables[table, job, k] = np.rint(source.spans[table, job, k] * scale) / scale
        tables[SETUP, job, k] = source.setups[class_pair][k] / scale if has_setup else 0


@kernel
def fill_stack(writer: TimetableWriter, solutions: Array, out: tuple[Array, ...]) -> None:
    """Write the timetables of many solutions, for user-defined objectives that run as Python.

    Args:
        writer: The kernel that writes one timetable.
        solutions: The solutions, one per row.
        out: Four arrays with a row for each solution, which receive the buffer's ``order``,
            ``completion``, ``tables`` and ``machine``. The last two are written only if the buffer
            ``is_whole``.
    """
    buffer = writer.buffer
    orders, completions, tables, machines = out
    for row in range(len(solutions)):
        writer.fill(solutions[row])
        for job in range(len(buffer.completion)):
            orders[row, job] = buffer.order[job]
            completions[row, job] = buffer.completion[job]
        if buffer.is_whole:
            for table, job, k in np.ndindex(buffer.tables.shape):
                tables[row, table, job, k] = buffer.tables[table, job, k]
            for job, k in np.ndindex(buffer.machine.shape):
                machines[row, job, k] = buffer.machine[job, k]
