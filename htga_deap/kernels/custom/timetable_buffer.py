"""One timetable in the instance's unit, as a user's objective gets it, and the ways to fill it."""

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
    order: Array
    tables: Array  # [START to SETUP, job, machine]
    completion: Array
    scale: int
    is_whole: bool  # or else only the completions are filled in
    surrogate_offset: Array


@dataclass(frozen=True, eq=False)
class TimetableWriter(Bundle):
    """Any of the ways, and the sheet that it fills."""

    fill: FunctionPointer
    buffer: TimetableBuffer


@dataclass(frozen=True, eq=False)
class PermutationSource(Bundle):
    state: ScanState  # that nothing else uses, for its heads are kept from one order to the next
    buffer: TimetableBuffer


@dataclass(frozen=True, eq=False)
class CustomShopSource(Bundle):
    """A user's shop. All but ``spans`` is in ticks."""

    decode: FunctionPointer  # writes the spans of an order
    spans: Array  # [START to LEAVE, job, machine]
    buffer: TimetableBuffer
    release: Array
    due: Array
    kinds: Array
    setups: Array  # [kind before, kind, machine]
    setup_sums: Array
    objectives: Array
    factors: Array  # [job, objective]
    values: Array  # [objective]


def make_timetable_buffer(instance: Instance, is_whole: bool) -> TimetableBuffer:
    n, m = instance.times.shape
    no_order = np.full(n, -1)
    tables = np.zeros((4, n, m))
    return TimetableBuffer(
        no_order, tables, np.zeros(n), instance.ticks.scale, is_whole, np.zeros((1, 3))
    )


@inner
def fill_from_heads(source: PermutationSource, order: Array) -> Triple:
    """Only the jobs after the part that it shares with the last order are worked out."""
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
        job_times = (
            end,
            source.release[job],
            source.due[job],
            source.setup_sums[class_pair] if t else 0,
        )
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
    tables = source.buffer.tables
    scale = source.buffer.scale
    for k in range(tables.shape[2]):
        for table in range(SETUP):
            tables[table, job, k] = np.rint(source.spans[table, job, k] * scale) / scale
        tables[SETUP, job, k] = source.setups[class_pair][k] / scale if has_setup else 0


@kernel
def fill_stack(source: TimetableWriter, orders: Array, completions: Array, tables: Array) -> None:
    """For functions in Python: a copy of each order's sheet."""
    buffer = source.buffer
    for row in range(len(orders)):
        source.fill(orders[row])
        for job in range(len(buffer.completion)):
            completions[row, job] = buffer.completion[job]
        if buffer.is_whole:
            for table, job, k in np.ndindex(buffer.tables.shape):
                tables[row, table, job, k] = buffer.tables[table, job, k]
