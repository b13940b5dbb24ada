"""Errors that are shown to the user as a short message, and functions that validate settings."""

import difflib
import math
from collections.abc import Collection, Iterable
from numbers import Integral, Real
from typing import Any


class InputError(ValueError):
    """A setting or a file cannot be used. The message names the cause and says what to do."""


class OperatorError(InputError):
    """An operator violated the protocol of its slot."""


class BadArgument(OperatorError):
    """An operator passed an invalid argument to ``run`` or to its evaluator.

    For a user-defined operator, ``bind_operator`` adds the operator's name to the message.
    """


class DamagedFile(InputError):
    """A stored result, checkpoint or sweep file is corrupt, or was not written by htga-deap."""


class QualityWarning(UserWarning):
    """A warning that the work was done, but not as well as it should be.

    An example is a picture with characters that no installed font has. The commands print only the
    message, without the source location.
    """


def suggest(word: object, known: Iterable[str], fallback: str = "") -> str:
    """Return a sentence that suggests up to three valid names that resemble a mistyped word.

    Args:
        word: What the user typed.
        known: The valid names.
        fallback: The sentence to return if no name is close. By default, all names are listed.
    """
    names = list(known)
    near = difflib.get_close_matches(str(word), names, n=3)
    if near:
        return f"Did you mean {' or '.join(near)}?"
    return fallback or f"Choose from {', '.join(names)}."


def check_integer(name: str, value: Any, minimum: int = 0, maximum: float = math.inf) -> int:
    """Return a setting as an int, or raise InputError if it is not an integer within the bounds.

    Args:
        name: The setting's name, for the message.
        value: The value to check. A float such as 3.0 is accepted.
        minimum: The smallest valid value.
        maximum: The largest valid value.
    """
    check_number(name, value, minimum, maximum, kind="a whole number")
    if not isinstance(value, Integral) and value != int(value):
        raise InputError(f"{name} must be a whole number, not {value!r}.")
    return int(value)


def check_number(
    name: str, value: Any, minimum: float = 0, maximum: float = math.inf, kind: str = "a number"
) -> float:
    """Return a setting as a float, or raise InputError if it is not a number within the bounds.

    Args:
        name: The setting's name, for the message.
        value: The value to check. Booleans, NaN and positive infinity are rejected.
        minimum: The smallest valid value.
        maximum: The largest valid value.
        kind: What the message says that the value must be.
    """
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not is_number or not minimum <= value <= maximum or value == math.inf:
        bounds = f"of at least {minimum}" if maximum == math.inf else f"from {minimum} to {maximum}"
        raise InputError(f"{name} must be {kind} {bounds}, not {value!r}.")
    return float(value)


def check_choice(name: str, value: Any, known: Collection[str]) -> str:
    """Return a setting's value, or raise InputError if it is not one of the valid names.

    Args:
        name: The setting's name, for the message.
        value: The value to check.
        known: The valid names.
    """
    if not isinstance(value, str) or value not in known:
        raise InputError(f"{name} cannot be {value!r}. {suggest(value, known)}")
    return value


def check_bool(name: str, value: Any) -> bool:
    """Return a setting's value, or raise InputError if it is not a bool.

    Args:
        name: The setting's name, for the message.
        value: The value to check.
    """
    if not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, not {value!r}.")
    return value


def as_list(value: Any) -> list[Any]:
    """Return a setting as a list, so that users may write one value in place of a list of one.

    Args:
        value: A list, a tuple or a single value.
    """
    return list(value) if isinstance(value, list | tuple) else [value]


def abridged(names: Iterable[str], limit: int = 10, separator: str = ", ") -> str:
    """Join names for a message, shortening a long list as in "A, B and 3 more".

    Args:
        names: The names to join.
        limit: The number of names that are written out.
        separator: The text between two names.
    """
    names = list(names)
    more = f" and {len(names) - limit:,} more" if len(names) > limit else ""
    return separator.join(names[:limit]) + more
