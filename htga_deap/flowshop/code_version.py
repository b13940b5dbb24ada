"""Telling whether a user's objective or shop was edited between two runs.

A run stores two kinds of evidence. A digest of the source shows edits whose effect is rare. The
values of some fixed sequences show changes outside that source, as in a constant or a data file.
"""

import ast
import hashlib
import inspect
import sysconfig
import textwrap
from collections.abc import Iterator, Sequence
from types import CodeType, FunctionType
from typing import Any, NamedTuple

import numpy as np

from htga_deap.flowshop.evaluation import Objective, own_functions, value_table
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.objectives import BUILT_IN
from htga_deap.flowshop.pins import with_pins

SAMPLES = 8  # sequences
MOST_SAMPLED = 200_000  # operations in all of them; a large instance gets fewer, but at least two
ROUNDING = 1e-9  # by which another machine's values may differ
OF_A_SHOP = BUILT_IN["makespan"], BUILT_IN["total_flowtime"]
INSTALLED = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))


class CodeVersion(NamedTuple):
    """The evidence on the user's functions in one run. A part is None where it cannot be had."""

    source: str | None  # a digest, which ignores comments, docstrings and layout
    values: list[list[float]] | None  # a row for each sampled sequence

    @staticmethod
    def of(instance: Instance, objectives: Sequence[Objective]) -> "CodeVersion | None":
        """Of the shop of ``instance``, and of ``objectives``. None if all are built in."""
        functions = [function.python for function in own_functions(instance, objectives)]
        if not functions:
            return None
        return CodeVersion(_digest(functions), _sampled_values(instance, objectives))

    @staticmethod
    def from_stored(stored: Any) -> "CodeVersion | None":
        """From its JSON. Raises TypeError or ValueError if that is damaged."""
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
    """Whether two tables of objective values are equal, but for rounding."""
    is_alike = np.shape(first) == np.shape(second)
    return is_alike and np.allclose(first, second, rtol=ROUNDING, atol=ROUNDING)


def _sampled_values(
    instance: Instance, objectives: Sequence[Objective]
) -> list[list[float]] | None:
    """None for a function that draws random numbers, for its values tell nothing."""
    rng = np.random.RandomState(0)  # whose stream NumPy never changes
    count = np.clip(MOST_SAMPLED // instance.times.size, 2, SAMPLES)
    orders = np.array([rng.permutation(len(instance.jobs)) for _ in range(count)], np.int64)
    measures = [*objectives, *OF_A_SHOP] if instance.shop.rule else objectives
    first, second = (value_table(instance, measures, with_pins(instance, orders)) for _ in range(2))
    return first.tolist() if agree(first, second) else None


def _digest(functions: list[Any]) -> str | None:
    """Of the functions, and of the user's other functions that they name."""
    found = list(functions)
    texts = []
    for function in found:  # which grows
        text = _plain_source(function)
        if text is None and function in functions:
            return None
        texts.append(text)
        found += [other for other in dict.fromkeys(_named_by(function)) if other not in found]
    return hashlib.sha256(repr(texts).encode()).hexdigest()[:16]


def _plain_source(function: Any) -> str | None:
    """None for a lambda, an object, or a function that was typed at the prompt."""
    if not isinstance(function, FunctionType) or function.__name__ == "<lambda>":
        return None
    try:
        definition = ast.parse(textwrap.dedent(inspect.getsource(function))).body[0]
    except (OSError, SyntaxError):
        return None
    if not isinstance(definition, ast.FunctionDef):
        return None
    definition.decorator_list = []
    if ast.get_docstring(definition) is not None:
        del definition.body[0]
    return ast.unparse(definition)


def _named_by(function: FunctionType) -> Iterator[FunctionType]:
    """The user's functions that it names, directly or as ``module.function``."""
    names = list(_names_in(function.__code__))
    named = [function.__globals__.get(name) for name in names]
    modules = filter(inspect.ismodule, named)
    for value in [*named, *(vars(module).get(name) for module in modules for name in names)]:
        plain = getattr(value, "py_func", value)  # without numba.njit
        if isinstance(plain, FunctionType) and _is_the_users(plain):
            yield plain


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _is_the_users(function: FunctionType) -> bool:
    is_ours = str(function.__module__).startswith("htga_deap.")
    return not is_ours and not function.__code__.co_filename.startswith((*INSTALLED, "<"))
