"""Telling whether a user's objective or shop was edited between two runs.

A run stores two kinds of evidence. A digest of the source shows edits whose effect is rare. The
values of some fixed sequences show changes outside that source, as in an array or a data file.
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

SAMPLES = 8  # sequences
MOST_SAMPLED = 200_000  # operations in all of them; a large instance gets fewer, but at least two
SHOP_MEASURES = BUILT_IN["makespan"], BUILT_IN["total_flowtime"]
INSTALLED = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
OURS = str(Path(__file__).parents[2]) + os.sep


class CodeVersion(NamedTuple):
    """The evidence on the user's functions in one run. A part is None where it cannot be had."""

    source: str | None  # a digest, which ignores comments, docstrings, annotations and layout
    values: list[list[float]] | None  # a row for each sampled sequence

    @staticmethod
    def of(instance: Instance, objectives: Sequence[Objective]) -> "CodeVersion | None":
        """The version of ``objectives`` and of the shop of ``instance``; None if built in."""
        functions = [function.python for function in custom_functions(instance, objectives)]
        if not functions:
            return None
        return CodeVersion(_digest(functions), _sampled_values(instance, objectives))

    @staticmethod
    def from_stored(stored: Any) -> "CodeVersion | None":
        """Read the JSON form. Raises TypeError or ValueError if that is damaged."""
        if stored is None:
            return None
        source, values = stored
        return CodeVersion(source, values and np.array(values, float, ndmin=2).tolist())

    def differs(self, other: "CodeVersion | None") -> bool:
        """Whether any evidence shows that ``other`` is another version."""
        if other is None:
            return False
        if self.source and other.source and self.source != other.source:
            return True
        return bool(self.values and other.values) and not agree(self.values, other.values)

    @property
    def name(self) -> str:
        """A few characters that tell it from other versions."""
        return hashlib.sha256(repr(self).encode()).hexdigest()[:6]


def agree(first: Any, second: Any) -> bool:
    """Whether two tables of a user's values are equal, but for rounding."""
    return np.shape(first) == np.shape(second) and bool(are_close(first, second).all())


def are_close(first: Any, second: Any) -> NDArray[np.bool_]:
    """Which values are equal but for rounding. NumPy and Numba add up in different orders."""
    return np.isclose(first, second, rtol=1e-7, atol=1e-4)


def _sampled_values(
    instance: Instance, objectives: Sequence[Objective]
) -> list[list[float]] | None:
    """The values of some fixed sequences. None if they vary, as with random numbers."""
    count = np.clip(MOST_SAMPLED // instance.times.size, 2, SAMPLES)
    orders = sample_orders(instance, int(count))
    measures = [*objectives, *SHOP_MEASURES] if instance.shop.custom else objectives
    first, second = (value_table(instance, measures, orders) for _ in range(2))
    return first.tolist() if agree(first, second) else None


def _digest(functions: list[Any]) -> str | None:
    """A digest of ``functions``, and of the user's functions and constants that they name."""
    found = list(functions)
    texts = []
    for function in found:  # the loop appends to this list
        text = _plain_source(function)
        if text is None and function in functions:
            return None
        named = list(_named_by(function))
        texts += [text, *(repr(value) for value in named if _is_a_constant(value))]
        for value in named:
            plain = getattr(value, "py_func", value)  # without numba.njit
            if _is_a_users_function(plain) and plain not in found:
                found.append(plain)
    return hashlib.sha256(repr(texts).encode()).hexdigest()[:16]


def _plain_source(function: Any) -> str | None:
    """The source without comments, docstring, decorators and annotations.

    None for a lambda, an object, or a function that was typed at the prompt.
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


def _named_by(function: FunctionType) -> Iterator[Any]:
    """The globals that it reads and never sets, and what it names in the user's other modules."""
    steps = list(_instructions(function.__code__))
    written = {step.argval for step in steps if step.opname in ("STORE_GLOBAL", "STORE_ATTR")}
    value = None
    for step in steps:
        if step.opname == "LOAD_GLOBAL":
            value = function.__globals__.get(step.argval)
        elif step.opname in ("LOAD_ATTR", "LOAD_METHOD") and _is_a_users_module(value):
            value = vars(value).get(step.argval)
        else:
            value = None
        if value is not None and step.argval not in written:
            yield value


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _is_a_constant(value: Any) -> bool:
    """Whether ``value`` is a number, or a tuple of them.

    A list, dict or array may change as the function runs, and a string may be a path that changes
    when the project is moved.
    """
    if type(value) is tuple:
        return all(map(_is_a_constant, value))
    return type(value) in (bool, int, float)


def _is_a_users_function(value: Any) -> bool:
    return isinstance(value, FunctionType) and _is_a_users_file(value.__code__.co_filename)


def _is_a_users_module(value: Any) -> bool:
    return inspect.ismodule(value) and _is_a_users_file(vars(value).get("__file__") or "<built in>")


def _is_a_users_file(path: str) -> bool:
    return not path.startswith((*INSTALLED, OURS, "<"))
