"""Errors that are told to the user in a sentence, and the checks of settings."""

import difflib
import math
from collections.abc import Collection, Iterable
from numbers import Integral, Real
from typing import Any


class InputError(ValueError):
    """A setting or a file cannot be used. The message names the cause and the cure."""


class OperatorError(InputError):
    """An operator broke its protocol."""


class BadArgument(OperatorError):
    """The evaluator was called wrongly. The guard adds which operator did that."""


class DamagedFile(InputError):
    """A stored result or checkpoint is not whole, or is not ours."""


class Shortfall(UserWarning):
    """Something was made, but not as well as it should be. Commands show only the message."""


def suggest(word: object, known: Iterable[str], otherwise: str = "") -> str:
    """A sentence that offers the names near ``word``, or else ``otherwise`` or all of them."""
    names = list(known)
    near = difflib.get_close_matches(str(word), names, n=3)
    if near:
        return f"Did you mean {' or '.join(near)}?"
    return otherwise or f"Choose from {', '.join(names)}."


def whole(name: str, value: Any, least: int = 0, most: float = math.inf) -> int:
    number(name, value, least, most, kind="a whole number")
    if not isinstance(value, Integral) and value != int(value):
        raise InputError(f"{name} must be a whole number, not {value!r}.")
    return int(value)


def number(
    name: str, value: Any, least: float = 0, most: float = math.inf, kind: str = "a number"
) -> float:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not is_number or not least <= value <= most or value == math.inf:
        span = f"of at least {least}" if most == math.inf else f"from {least} to {most}"
        raise InputError(f"{name} must be {kind} {span}, not {value!r}.")
    return float(value)


def one_of(name: str, value: Any, known: Collection[str]) -> str:
    if not isinstance(value, str) or value not in known:
        raise InputError(f"{name} cannot be {value!r}. {suggest(value, known)}")
    return value


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, not {value!r}.")
    return value


def as_list(value: Any) -> list[Any]:
    """Wherever a list is wanted, one value stands for a list of it."""
    return list(value) if isinstance(value, list | tuple) else [value]


def abridged(names: Iterable[str], limit: int = 10, separator: str = ", ") -> str:
    """Join ``names`` for a message. Those beyond ``limit`` are counted: "A, B and 3 more"."""
    names = list(names)
    more = f" and {len(names) - limit:,} more" if len(names) > limit else ""
    return separator.join(names[:limit]) + more
