"""Compiling user-defined functions, and the wrappers through which the kernels call them."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from types import FunctionType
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
    """The read-only view of an ``Instance`` that compiled user-defined functions receive.

    The fields are those of ``Instance``, but ``jobs`` and ``machines`` hold indices instead of
    names.
    """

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
    """The view of a ``Timetable`` that compiled user-defined objectives receive.

    It is read-only, because all objectives receive the same arrays.
    """

    order: Array
    start: Array
    end: Array
    leave: Array
    setup: Array
    completion: Array
    machine: Array


@dataclass(frozen=True, eq=False)
class _ObjectiveData(Bundle):
    """The arguments of the user-defined objectives, and ``ScanResults.values`` for their output."""

    instance: CompiledInstance
    timetable: CompiledTimetable
    values: Array


@dataclass(frozen=True, eq=False)
class _ShopData(Bundle):
    """The arguments and the output of a user-defined shop function.

    Attributes:
        instance: The instance that the function receives.
        order: A copy of the sequence, which the function may change.
        spans: Receives the times that it returns, ``[START, END or LEAVE, job, machine]``.
        max_time: The largest magnitude that such a time may have.
    """

    instance: CompiledInstance
    order: Array
    spans: Array
    max_time: int


def compiled_instance(instance: Instance) -> CompiledInstance:
    """Return the view of ``instance`` that compiled user-defined functions receive."""
    n, m = instance.times.shape
    tables = instance.times, instance.due, instance.release, instance.weights, instance.setups
    return CompiledInstance(*map(_read_only, (*tables, instance.kinds, np.arange(n), np.arange(m))))


def compile_objectives(
    objectives: Sequence[object],
    instance: CompiledInstance,
    buffer: TimetableBuffer,
    results: ScanResults,
) -> FunctionPointer:
    """Return a pointer to a function that evaluates all user-defined objectives.

    Args:
        objectives: All objectives of the search. The built-in ones are skipped.
        instance: The instance that the functions receive.
        buffer: Holds the timetable to evaluate.
        results: Receives each value, at its objective's index.

    Raises:
        InputError: If Numba cannot compile one of them.
    """
    arrays = buffer.order, *buffer.tables, buffer.completion, buffer.machine
    timetable = CompiledTimetable(*map(_read_only, arrays))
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
    """Return a pointer to a function that calls a user-defined shop on a sequence.

    Args:
        function: The shop function.
        instance: The instance that it receives.
        spans: Receives the times that it returns, ``[START, END or LEAVE, job, machine]``.
        scale: The number of ticks in one unit of time.

    Raises:
        InputError: If Numba cannot compile it.
    """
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
    """Return a function that evaluates this objective after all user-defined ones before it.

    ``earlier`` is the function that evaluates those.
    """
    call = _bind_arguments(objective.function)
    read_argument = _timetable if objective.wants_timetable else _completion
    not_finite = f"Objective {objective.name} returned nan or inf. Return a finite number."

    def evaluate(data: _ObjectiveData, row: int, lane: int) -> None:
        earlier(data, row, lane)
        value = float(call(read_argument(data), data.instance))
        if not math.isfinite(value):
            raise OperatorError(not_finite)
        data.values[row, column, lane] = value

    return _compile_wrapper(evaluate)


@lru_cache(MAX_CACHED_FUNCTIONS)
def _shop_wrapper(function: CustomFunction) -> Any:
    """Return a function that calls a shop function, and checks and copies what that returns."""
    call = _bind_arguments(function)
    wrong_shape = f"The shop {function.target} returned the wrong shape. {WANTED}"
    invalid_time = f"The shop {function.target} returned a time that is nan, inf or too large."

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
    """Return the compiled function, with its configured parameters bound as constants.

    Its array bounds are checked, so that a wrong index raises an error instead of corrupting a
    result.
    """
    code = numba.njit(_without_annotations(function.python), error_model="numpy", boundscheck=True)
    arguments = function.further_arguments()
    if function.takes_instance:
        return _compile_wrapper(lambda first, instance: code(first, instance, *arguments))
    return _compile_wrapper(lambda first, instance: code(first, *arguments))


def _without_annotations(code: Any) -> Any:
    """Return a copy of a function without its annotations, which Numba does not need.

    On Python 3.14, Numba would evaluate them, and fail on a name that is imported only under
    ``TYPE_CHECKING``.
    """
    if not isinstance(code, FunctionType):
        return code
    copy = FunctionType(code.__code__, code.__globals__, None, code.__defaults__, code.__closure__)
    copy.__kwdefaults__ = code.__kwdefaults__
    return copy


@contextmanager
def _explain_compile_errors(function: CustomFunction) -> Iterator[None]:
    """Turn a failure to compile the function into a short ``InputError``."""
    try:
        yield
    except Exception as error:  # the function ran as Python, so any error is from compiling it
        raise InputError(
            f"Numba cannot compile {function.target}: {_cause(str(error))}\n"
            "Use only loops, numbers and NumPy arrays, and do not change the arrays that the "
            "function receives. To run it as Python instead, leave out the setting "
            "'compiled: true'."
        ) from None


def _cause(report: str) -> str:
    """Return the first error in Numba's long report, and the user's line that caused it."""
    report = re.sub(r"\x1b\[[0-9;]*m", "", report)  # remove the terminal colours
    lines = [line.strip() for line in report.splitlines() if line.strip()]
    errors = [line for line in lines if not line.startswith("Failed in ")]
    cause = "".join(errors[:1])
    if ">>>" in "".join(errors[1:2]):
        cause += f" {errors[1].lstrip('> ')}"
    # Remove the hash from the names of bundle types.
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
