"""Detecting whether a user-defined objective or shop was edited between two runs.

A run stores two kinds of evidence. A digest of the source reveals edits that affect only a few
sequences. The objective values of some fixed sequences reveal changes outside the source, such as
in an array or a data file.

The digest lists constants in the order of the bytecode, which can differ between Python versions.
"""

import ast
import dis
import hashlib
import inspect
import os
import sysconfig
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from htga_deap.flowshop.evaluation import Objective, custom_functions, value_table
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.objectives import BUILT_IN
from htga_deap.flowshop.orders import sample_orders

MAX_SAMPLES = 8  # the most sequences that are evaluated
# A large instance gets fewer sequences, to stay within this many operations, but at least two.
MAX_SAMPLED_OPERATIONS = 200_000
# For a user-defined shop these objectives are sampled too, to reveal changes in its timetables.
SHOP_OBJECTIVES = BUILT_IN["makespan"], BUILT_IN["total_flowtime"]
LIBRARY_FOLDERS = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
PACKAGE_FOLDER = str(Path(__file__).parents[2]) + os.sep


class CodeVersion(NamedTuple):
    """What identifies the version of the user's functions in one run.

    Attributes:
        source: A digest of the source that ignores comments, docstrings, annotations and layout.
            None if the source is not available.
        values: The objective values, with one row per sampled sequence. None if evaluating the
            same sequences twice gives different values.
    """

    source: str | None
    values: list[list[float]] | None

    @staticmethod
    def of(instance: Instance, objectives: Sequence[Objective]) -> "CodeVersion | None":
        """Return the version of the user's functions, or None if everything is built in.

        Args:
            instance: The jobs, in a shop that may be user-defined.
            objectives: The run's objectives.
        """
        functions = [function.python for function in custom_functions(instance, objectives)]
        if not functions:
            return None
        return CodeVersion(_digest(functions), _sampled_values(instance, objectives))

    @staticmethod
    def from_stored(stored: Any) -> "CodeVersion | None":
        """Return the version that a result or checkpoint holds.

        Args:
            stored: The JSON list of the two attributes, or None, which gives None.

        Raises:
            TypeError, ValueError: If the stored value is damaged.
        """
        if stored is None:
            return None
        source, values = stored
        return CodeVersion(source, values and np.array(values, float, ndmin=2).tolist())

    def differs(self, other: "CodeVersion | None") -> bool:
        """Return whether the source or the sampled values show that the code has changed.

        Args:
            other: The version to compare with. None counts as unchanged, and so does an attribute
                that is None in either version.
        """
        if other is None:
            return False
        if self.source and other.source and self.source != other.source:
            return True
        return bool(self.values and other.values) and not agree(self.values, other.values)

    @property
    def name(self) -> str:
        """A hash of six characters that labels this version in reports."""
        return hashlib.sha256(repr(self).encode()).hexdigest()[:6]


def agree(first: Any, second: Any) -> bool:
    """Return whether two arrays have the same shape, and equal values apart from rounding.

    Args:
        first: Values of user-defined objectives.
        second: The values to compare with.
    """
    return np.shape(first) == np.shape(second) and bool(are_close(first, second).all())


def are_close(first: Any, second: Any) -> NDArray[np.bool_]:
    """Return which values are equal apart from rounding. NumPy and Numba add in different orders.

    Args:
        first: Values of user-defined objectives.
        second: The values to compare with.
    """
    return np.isclose(first, second, rtol=1e-7, atol=1e-4)


def _sampled_values(
    instance: Instance, objectives: Sequence[Objective]
) -> list[list[float]] | None:
    """Evaluate some fixed sequences. Return None if a second evaluation gives other values."""
    count = np.clip(MAX_SAMPLED_OPERATIONS // instance.times.size, 2, MAX_SAMPLES)
    orders = sample_orders(instance, int(count))
    sampled = [*objectives, *SHOP_OBJECTIVES] if instance.shop.custom else objectives
    first, second = (value_table(instance, sampled, orders) for _ in range(2))
    return first.tolist() if agree(first, second) else None


def _digest(functions: list[Any]) -> str | None:
    """Hash the functions, and the user's functions and constants that they refer to."""
    found = list(functions)
    texts = []
    for function in found:  # the loop appends to this list
        text = _normalised_source(function)
        if text is None and function in functions:
            return None
        referenced = list(_referenced_values(function))
        texts += [text, *(repr(value) for value in referenced if _is_constant(value))]
        for value in referenced:
            unwrapped = getattr(value, "py_func", value)  # without numba.njit
            if _is_user_function(unwrapped) and unwrapped not in found:
                found.append(unwrapped)
    return hashlib.sha256(repr(texts).encode()).hexdigest()[:16]


def _normalised_source(function: Any) -> str | None:
    """Return the source without comments, docstring, decorators and annotations.

    Return None for a lambda, a callable object, or a function that was typed at the prompt.
    """
    if not isinstance(function, FunctionType) or function.__name__ == "<lambda>":
        return None
    try:
        definition = ast.parse(textwrap.dedent(inspect.getsource(function))).body[0]
    except (OSError, SyntaxError):
        return None
    if not isinstance(definition, ast.FunctionDef):
        return None
    definition.decorator_list = []
    definition.returns = None
    for node in ast.walk(definition):
        if isinstance(node, ast.arg):
            node.annotation = None
    if ast.get_docstring(definition) is not None:
        del definition.body[0]
    return ast.unparse(definition)


def _referenced_values(function: FunctionType) -> Iterator[Any]:
    """Yield what a function reads and never sets: globals, and attributes of the user's modules."""
    instructions = list(_instructions(function.__code__))
    written = {
        instruction.argval
        for instruction in instructions
        if instruction.opname in ("STORE_GLOBAL", "STORE_ATTR")
    }
    value = None
    for instruction in instructions:
        if instruction.opname == "LOAD_GLOBAL":
            value = function.__globals__.get(instruction.argval)
        elif instruction.opname in ("LOAD_ATTR", "LOAD_METHOD") and _is_user_module(value):
            value = vars(value).get(instruction.argval)
        else:
            value = None
        if value is not None and instruction.argval not in written:
            yield value


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    """Yield the bytecode of a function, and of the functions and comprehensions within it."""
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _is_constant(value: Any) -> bool:
    """Return whether a value is a number, or a tuple of numbers.

    A list, dict or array may change as the function runs, and a string may be a path that changes
    when the project is moved.
    """
    if type(value) is tuple:
        return all(map(_is_constant, value))
    return type(value) in (bool, int, float)


def _is_user_function(value: Any) -> bool:
    return isinstance(value, FunctionType) and _is_user_file(value.__code__.co_filename)


def _is_user_module(value: Any) -> bool:
    return inspect.ismodule(value) and _is_user_file(vars(value).get("__file__") or "<built in>")


def _is_user_file(path: str) -> bool:
    return not path.startswith((*LIBRARY_FOLDERS, PACKAGE_FOLDER, "<"))
