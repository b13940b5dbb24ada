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
from htga_deap.kernels.search.full_scan import EVALUATE_CUSTOM, no_custom_objectives
from htga_deap.kernels.search.workspace import ORDER, Array, ScanResults

MAX_CACHED_FUNCTIONS = 64  # kept in memory, so that the runs of a sweep share them
# Compiles the small wrappers around a user's function. They are not cached on disk.
_compile_wrapper = numba.njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)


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
class _ObjectiveData(Bundle):
    instance: CompiledInstance
    timetable: CompiledTimetable
    values: Array


@dataclass(frozen=True, eq=False)
class _ShopData(Bundle):
    instance: CompiledInstance
    order: Array  # the function's own copy
    spans: Array
    max_time: int


def compiled_instance(instance: Instance) -> CompiledInstance:
    n, m = instance.times.shape
    tables = instance.times, instance.due, instance.release, instance.weights, instance.setups
    return CompiledInstance(*map(_read_only, (*tables, instance.kinds, np.arange(n), np.arange(m))))


def compile_objectives(
    objectives: Sequence[object],
    instance: CompiledInstance,
    buffer: TimetableBuffer,
    results: ScanResults,
) -> FunctionPointer:
    """The user's objectives among these, each writing to its own column."""
    timetable = CompiledTimetable(
        *map(_read_only, (buffer.order, *buffer.tables, buffer.completion))
    )
    data = _ObjectiveData(instance, timetable, results.values)
    pointer = FunctionPointer(EVALUATE_CUSTOM, no_custom_objectives, data)
    evaluate = no_custom_objectives
    for column, objective in enumerate(objectives):
        if isinstance(objective, CustomObjective):
            evaluate = _objective_wrapper(objective, column, evaluate)
            pointer = FunctionPointer(EVALUATE_CUSTOM, evaluate, data)
            with _explain_compile_errors(objective.function):
                pointer.connect()
    pointer.connect()
    return pointer


def compile_shop(
    function: CustomFunction, instance: CompiledInstance, spans: Array, scale: int
) -> FunctionPointer:
    data = _ShopData(instance, np.zeros(len(instance.jobs), np.int64), spans, LARGEST // scale)
    pointer = FunctionPointer(types.void(ORDER), _shop_wrapper(function), data)
    with _explain_compile_errors(function):
        pointer.connect()
    return pointer


@_compile_wrapper
def _completion(data: _ObjectiveData) -> Any:
    return data.timetable.completion


@_compile_wrapper
def _timetable(data: _ObjectiveData) -> Any:
    return data.timetable


@lru_cache(MAX_CACHED_FUNCTIONS)
def _objective_wrapper(objective: CustomObjective, column: int, earlier: Any) -> Any:
    call = _bind_arguments(objective.function)
    subject = _timetable if objective.wants_timetable else _completion
    not_finite = f"Objective {objective.name} returned nan or inf. Return a finite number."

    def evaluate(data: _ObjectiveData, row: int, lane: int) -> None:
        earlier(data, row, lane)
        value = float(call(subject(data), data.instance))
        if not math.isfinite(value):
            raise OperatorError(not_finite)
        data.values[row, column, lane] = value

    return _compile_wrapper(evaluate)


@lru_cache(MAX_CACHED_FUNCTIONS)
def _shop_wrapper(function: CustomFunction) -> Any:
    call = _bind_arguments(function)
    wrong_shape = f"The shop {function.target} returned the wrong shape. {WANTED}"
    invalid_time = f"The shop {function.target} returned a time that is no number, or is too large."

    @_compile_wrapper
    def copy_checked(data: _ShopData, table: int, times: Array) -> None:
        out = data.spans[table]
        if times.shape != out.shape:
            raise OperatorError(wrong_shape)
        is_valid = True
        for job in range(out.shape[0]):
            for k in range(out.shape[1]):
                out[job, k] = times[job, k]
                is_valid &= abs(times[job, k]) <= data.max_time
        if not is_valid:
            raise OperatorError(invalid_time)

    def decode(data: _ShopData, order: Array) -> None:
        for t in range(len(order)):
            data.order[t] = order[t]
        spans = call(data.order, data.instance)
        copy_checked(data, START, spans[0])
        copy_checked(data, END, spans[1])
        copy_checked(data, LEAVE, spans[-1])

    return _compile_wrapper(decode)


def _bind_arguments(function: CustomFunction) -> Callable[[Any, Any], Any]:
    """The compiled function, with its parameters as constants.

    Indices are checked, so that a slip raises an error and does not corrupt a result.
    """
    code = numba.njit(function.python, error_model="numpy", boundscheck=True)
    arguments = function.further_arguments()
    if function.takes_instance:
        return _compile_wrapper(lambda subject, instance: code(subject, instance, *arguments))
    return _compile_wrapper(lambda subject, instance: code(subject, *arguments))


@contextmanager
def _explain_compile_errors(function: CustomFunction) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # the function ran as Python, so any error is from compiling it
        raise InputError(
            f"Numba cannot compile {function.target}: {_cause(str(error))}\n"
            "Keep to loops, numbers and NumPy arrays, and change none that it is given; "
            "or leave out compiled: true."
        ) from None


def _cause(report: str) -> str:
    """The first complaint in Numba's long report, and the user's line that it is about."""
    report = re.sub(r"\x1b\[[0-9;]*m", "", report)
    lines = [line.strip() for line in report.splitlines() if line.strip()]
    errors = [line for line in lines if not line.startswith("Failed in ")]
    cause = "".join(errors[:1])
    if ">>>" in "".join(errors[1:2]):
        cause += f" {errors[1].lstrip('> ')}"
    cause = re.sub(r"(Compiled[A-Z][a-z]+)_\w+", r"\1", cause)[:300]
    locations = re.findall(r'File "([^"]+)", line (\d+)', report)
    this_file = Path(__file__).name
    user_locations = [
        f" ({file}, line {line})" for file, line in locations if Path(file).name != this_file
    ]
    return cause + "".join(user_locations[:1])


def _read_only(array: Array) -> Array:
    view = np.ascontiguousarray(array).view()
    view.flags.writeable = False
    return view
