"""One timetable in the instance's unit, as a user's objective gets it, and the ways to fill it."""

from dataclasses import dataclass

import numpy as np
from numba import types

from htga_deap.flowshop.instance import Instance
from htga_deap.kernels.objectives import add_job
from htga_deap.kernels.permutation.heads_and_tails import fill_heads
from htga_deap.kernels.permutation.recurrence import enter, set_up
from htga_deap.kernels.permutation.tables import Line, job_at, pair
from htga_deap.kernels.runtime.bundle import Bundle
from htga_deap.kernels.runtime.function_pointer import FunctionPointer
from htga_deap.kernels.runtime.jit import inline, inner, kernel
from htga_deap.kernels.runtime.lazy_rows import entries, items
from htga_deap.kernels.runtime.vector import item, later, put
from htga_deap.kernels.search.moves import copy
from htga_deap.kernels.search.workspace import ORDER, Array, Triple

START, END, LEAVE, SETUP = range(4)
#: Fills a sheet for an order, and returns the values of the built-in objectives.
FILL = types.UniTuple(types.float64, 3)(ORDER)


@dataclass(frozen=True, eq=False)
class TimetableBuffer(Bundle):
    order: Array
    tables: Array  # [START to SETUP, job, machine]
    completion: Array
    scale: int
    is_whole: bool  # or else only the completions are filled in
    #: [0, objective]: most moves leave a maximum as it is. This much less is a smoother value.
    ease: Array


@dataclass(frozen=True, eq=False)
class Filler(Bundle):
    """Any of the ways, and the sheet that it fills."""

    fill: FunctionPointer
    sheet: TimetableBuffer


@dataclass(frozen=True, eq=False)
class FromLine(Bundle):
    line: Line  # that nothing else uses, for its heads are kept from one order to the next
    sheet: TimetableBuffer


@dataclass(frozen=True, eq=False)
class FromRule(Bundle):
    """A user's shop. All but ``spans`` is in ticks."""

    rule: FunctionPointer  # writes the spans of an order
    spans: Array  # [START to LEAVE, job, machine]
    sheet: TimetableBuffer
    release: Array
    due: Array
    kinds: Array
    setups: Array  # [kind before, kind, machine]
    setup_sums: Array
    objectives: Array
    factors: Array  # [job, objective]
    values: Array  # [objective]


def make_sheet(instance: Instance, is_whole: bool) -> TimetableBuffer:
    n, m = instance.times.shape
    no_order = np.full(n, -1)
    tables = np.zeros((4, n, m))
    return TimetableBuffer(
        no_order, tables, np.zeros(n), instance.ticks.scale, is_whole, np.zeros((1, 3))
    )


@inner
def fill_from_line(source: FromLine, order: Array) -> Triple:
    """Only the jobs after the part that it shares with the last order are worked out."""
    line = source.line
    sheet = source.sheet
    first = 0
    while first < len(order) and item(order, (first,)) == item(sheet.order, (first,)):
        first += 1
    values = fill_heads(line, order, first)
    last_machine = line.shop.machines - 1
    for t in range(first, len(order)):
        job = item(order, (t,))
        put(sheet.order, (t,), job)
        put(sheet.completion, (job,), item(line.heads, (last_machine, t + 1)) / sheet.scale)
        if sheet.is_whole:
            _fill_job(line, sheet, order, t)
    return values


@inline
def _fill_job(line: Line, sheet: TimetableBuffer, order: Array, t: int) -> None:
    shop = line.shop
    job = order[t]
    times = items(shop.jobs, (job, ...))
    setups = items(shop.setups, (pair(shop, job_at(shop, order, t - 1), job), ...))
    ready = set_up(shop, items(line.heads, (..., t)), setups)
    arrival = enter(shop, times[shop.machines], ready, times)
    for k in range(shop.machines):
        start = later(arrival, ready[k])
        arrival = item(line.heads, (k, t + 1))
        put(sheet.tables, (START, job, k), start)
        put(sheet.tables, (END, job, k), start + times[k])
        put(sheet.tables, (LEAVE, job, k), arrival)
        if shop.has_setups:
            put(sheet.tables, (SETUP, job, k), setups[k])
    if sheet.scale != 1:  # dividing takes as long as all the rest
        for table in range(SETUP + shop.has_setups):
            for k in range(shop.machines):
                sheet.tables[table, job, k] /= sheet.scale


@inner
def fill_from_rule(source: FromRule, order: Array) -> Triple:
    sheet = source.sheet
    values = source.values
    source.rule(order)
    copy(order, sheet.order)
    for o in range(3):
        values[o] = 0
    for t in range(len(order)):
        job = order[t]
        change = source.kinds[order[t - 1]], source.kinds[job]
        end = int(np.rint(source.spans[END, job, -1] * sheet.scale))
        sheet.completion[job] = end / sheet.scale
        done = end, source.release[job], source.due[job], source.setup_sums[change] if t else 0
        factors = entries(source.factors, (job, ...))
        for o in range(len(source.objectives)):
            values[o] = add_job(source.objectives[o], values[o], done, factors, o)
        if sheet.is_whole:
            _round_job(source, job, change, t > 0)
    return values[0], values[1], values[2]


@inline
def _round_job(source: FromRule, job: int, change: tuple[int, int], is_set_up: bool) -> None:
    tables = source.sheet.tables
    scale = source.sheet.scale
    for k in range(tables.shape[2]):
        for table in range(SETUP):
            tables[table, job, k] = np.rint(source.spans[table, job, k] * scale) / scale
        tables[SETUP, job, k] = source.setups[change][k] / scale if is_set_up else 0


@kernel
def fill_stack(source: Filler, orders: Array, completions: Array, tables: Array) -> None:
    """For functions in Python: a copy of each order's sheet."""
    sheet = source.sheet
    for row in range(len(orders)):
        source.fill(orders[row])
        for job in range(len(sheet.completion)):
            completions[row, job] = sheet.completion[job]
        if sheet.is_whole:
            for table, job, k in np.ndindex(sheet.tables.shape):
                tables[row, table, job, k] = sheet.tables[table, job, k]
