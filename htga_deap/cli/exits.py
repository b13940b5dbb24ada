"""How commands end."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from functools import cache
from typing import Any

from htga_deap.cli.streams import TolerantStream
from htga_deap.errors import InputError, Shortfall
from htga_deap.output.terminal import escape_what_cannot_be_encoded, warn
from htga_deap.readers.questions import Question

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


@contextmanager
def short_errors(command: str) -> Iterator[None]:
    """Anything else is a fault in our code or a user's, and keeps its traceback."""
    escape_what_cannot_be_encoded()
    with _tolerant_output(command), _short_messages(command), _short_warnings(command):
        yield


@contextmanager
def _tolerant_output(command: str) -> Iterator[None]:
    output: Any = TolerantStream(sys.stdout)
    errors: Any = TolerantStream(sys.stderr)
    with redirect_stdout(output), redirect_stderr(errors):
        try:
            yield
        finally:
            output.flush()
            if output.failure:
                warn(f"{command}: Cannot write to standard output: {output.failure.strerror}.")
                sys.exit(FAILED)


@contextmanager
def _short_messages(command: str) -> Iterator[None]:
    try:
        yield
    except Question as question:
        warn(f"{command}: {question.text}\n{question.command([command, *sys.argv[1:]])}")
        sys.exit(BAD_INPUT)
    except InputError as error:
        warn(f"{command}: {error}")
        sys.exit(BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)


@contextmanager
def _short_warnings(command: str) -> Iterator[None]:
    before = warnings.showwarning
    tell = cache(warn)  # once, however many pictures

    def show(message: Any, category: type[Warning], *place: Any, **more: Any) -> None:
        if category is Shortfall:
            tell(f"{command}: {message}")
        else:
            before(message, category, *place, **more)

    warnings.showwarning = show
    try:
        yield
    finally:
        warnings.showwarning = before


@contextmanager
def writing() -> Iterator[None]:
    """Tell of a failure to write in a sentence."""
    try:
        yield
    except OSError as error:
        raise InputError(cannot_write(error)) from None


def cannot_write(error: OSError) -> str:
    return (
        f"Cannot write {error.filename}: {error.strerror}. Free some space, or choose another "
        "folder."
    )
