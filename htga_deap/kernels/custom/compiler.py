"""Compiling a user's functions, and the little code that joins them to the kernels."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba import types

from htga_deap.errors import InputError, OperatorError
from htga_deap.flowshop.custom.function import CustomFunction
from htga_deap.flowshop.custom.objective import CustomObjective
from htga_deap.flowshop.custom.shop import WANTED
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.ticks import LARGEST
from htga_deap.kernels.custom.timetable_buffer import END, LEAVE, START, TimetableBuffer
from htga_deap.kernels.runtime.bundle import Bundle
from htga_deap.kernels.runtime.function_pointer import FunctionPointer
from htga_deap.kernels.search.full_scan import JUDGE, no_judge
from htga_deap.kernels.search.workspace import ORDER, Array, Found

KEPT = 64  # compiled functions, so that the runs of a sweep share them
_glue = numba.njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)


@dataclass(frozen=True, eq=False)
class CompiledInstance(Bundle):
    """What compiled functions see of an instance. For its names they get numbers from 0."""

    times: Array
    due: Array
    release: Array
    weights: Array
    setups: Array
    kinds: Array
    jobs: Array
    machines: Array


@dataclass(frozen=True, eq=False)
class CompiledTimetable(Bundle):
    """As ``Timetable``, but read-only, for the next function gets the same."""

    order: Array
    start: Array
    end: Array
    leave: Array
    setup: Array
    completion: Array


@dataclass(frozen=True, eq=False)
class _Desk(Bundle):
    instance: CompiledInstance
    timetable: CompiledTimetable
    values: Array


@dataclass(frozen=True, eq=False)
class _Floor(Bundle):
    instance: CompiledInstance
    order: Array  # the function's own copy
    spans: Array
    latest: int


def compiled_instance(instance: Instance) -> CompiledInstance:
    n, m = instance.times.shape
    tables = instance.times, instance.due, instance.release, instance.weights, instance.setups
    return CompiledInstance(*map(_read_only, (*tables, instance.kinds, np.arange(n), np.arange(m))))


def judge_link(
    objectives: Sequence[object], instance: CompiledInstance, sheet: TimetableBuffer, found: Found
) -> FunctionPointer:
    """The user's objectives among these, each writing to its own column."""
    timetable = CompiledTimetable(*map(_read_only, (sheet.order, *sheet.tables, sheet.completion)))
    desk = _Desk(instance, timetable, found.values)
    link = FunctionPointer(JUDGE, no_judge, desk)
    judge = no_judge
    for column, objective in enumerate(objectives):
        if isinstance(objective, CustomObjective):
            judge = _judge(objective, column, judge)
            link = FunctionPointer(JUDGE, judge, desk)
            with _explaining(objective.function):
                link.connect()
    link.connect()
    return link


def rule_link(
    function: CustomFunction, instance: CompiledInstance, spans: Array, scale: int
) -> FunctionPointer:
    floor = _Floor(instance, np.zeros(len(instance.jobs), np.int64), spans, LARGEST // scale)
    link = FunctionPointer(types.void(ORDER), _rule(function), floor)
    with _explaining(function):
        link.connect()
    return link


@_glue
def _completion(desk: _Desk) -> Any:
    return desk.timetable.completion


@_glue
def _timetable(desk: _Desk) -> Any:
    return desk.timetable


@lru_cache(KEPT)
def _judge(objective: CustomObjective, column: int, earlier: Any) -> Any:
    call = _call(objective.function)
    subject = _timetable if objective.wants_timetable else _completion
    refusal = f"Objective {objective.name} returned nan or inf; return a finite number."

    def judge(desk: _Desk, row: int, lane: int) -> None:
        earlier(desk, row, lane)
        value = float(call(subject(desk), desk.instance))
        if not math.isfinite(value):
            raise OperatorError(refusal)
        desk.values[row, column, lane] = value

    return _glue(judge)


@lru_cache(KEPT)
def _rule(function: CustomFunction) -> Any:
    call = _call(function)
    misshapen = f"The shop {function.target} returned the wrong shape. {WANTED}"
    unreal = f"The shop {function.target} returned a time that is no number, or is too large."

    @_glue
    def keep(floor: _Floor, table: int, times: Array) -> None:
        out = floor.spans[table]
        if times.shape != out.shape:
            raise OperatorError(misshapen)
        is_real = True
        for job in range(out.shape[0]):
            for k in range(out.shape[1]):
                out[job, k] = times[job, k]
                is_real &= abs(times[job, k]) <= floor.latest
        if not is_real:
            raise OperatorError(unreal)

    def rule(floor: _Floor, order: Array) -> None:
        for t in range(len(order)):
            floor.order[t] = order[t]
        spans = call(floor.order, floor.instance)
        keep(floor, START, spans[0])
        keep(floor, END, spans[1])
        keep(floor, LEAVE, spans[-1])

    return _glue(rule)


def _call(function: CustomFunction) -> Callable[[Any, Any], Any]:
    """The compiled function, with its parameters as constants.

    Indices are checked, so that a slip raises an error and does not corrupt a result.
    """
    code = numba.njit(function.python, error_model="numpy", boundscheck=True)
    more = function.further_arguments()
    if function.takes_instance:
        return _glue(lambda subject, instance: code(subject, instance, *more))
    return _glue(lambda subject, instance: code(subject, *more))


@contextmanager
def _explaining(function: CustomFunction) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # Numba fails in many ways, and the same code has run as Python
        raise InputError(
            f"Numba cannot compile {function.target}: {_cause(str(error))}\n"
            "Keep to loops, numbers and NumPy arrays, and change none that it is given; "
            "or leave out compiled: true."
        ) from None


def _cause(report: str) -> str:
    """The first complaint in Numba's long report, and the user's line that it is about."""
    report = re.sub(r"\x1b\[[0-9;]*m", "", report)
    lines = [line.strip() for line in report.splitlines() if line.strip()]
    complaints = [line for line in lines if not line.startswith("Failed in ")]
    cause = "".join(complaints[:1])
    if ">>>" in "".join(complaints[1:2]):
        cause += f" {complaints[1].lstrip('> ')}"
    cause = re.sub(r"(Compiled[A-Z][a-z]+)_\w+", r"\1", cause)[:300]
    places = re.findall(r'File "([^"]+)", line (\d+)', report)
    ours = Path(__file__).name
    own = [f" ({file}, line {line})" for file, line in places if Path(file).name != ours]
    return cause + "".join(own[:1])


def _read_only(array: Array) -> Array:
    view = np.ascontiguousarray(array).view()
    view.flags.writeable = False
    return view
