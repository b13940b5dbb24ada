"""Exit statuses, and the short messages with which the commands report errors and warnings."""

import errno
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from functools import cache
from typing import Any

from htga_deap.cli.streams import TolerantStream
from htga_deap.errors import InputError, QualityWarning
from htga_deap.output.terminal import escape_what_cannot_be_encoded, warn
from htga_deap.readers.questions import Question

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130  # exit statuses


@contextmanager
def short_errors(command: str) -> Iterator[None]:
    """Run a command's body, turning bad input and Ctrl-C into a short message or an exit status.

    Any other exception is a bug in our code or in the user's, and keeps its traceback.

    Args:
        command: The command's name, which begins each message.
    """
    escape_what_cannot_be_encoded()
    with _tolerant_output(command), _short_messages(command), _short_warnings(command):
        yield


@contextmanager
def _tolerant_output(command: str) -> Iterator[None]:
    """Let the command finish if its output cannot be written, and report lost output at the end."""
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
    """Exit with a message on bad input, and silently on Ctrl-C."""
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
    """Print each distinct ``QualityWarning`` warning once, without its source location.

    Such a warning is meant for the user: it says, for example, that a picture lacks a font.
    """
    show_default = warnings.showwarning
    warn_once = cache(warn)  # several pictures may give the same warning

    def show(message: Any, category: type[Warning], *args: Any, **kwargs: Any) -> None:
        if category is QualityWarning:
            warn_once(f"{command}: {message}")
        else:
            show_default(message, category, *args, **kwargs)

    warnings.showwarning = show
    try:
        yield
    finally:
        warnings.showwarning = show_default


@contextmanager
def writing() -> Iterator[None]:
    """Turn an OSError in the ``with`` block into an InputError that says what cannot be written."""
    try:
        yield
    except OSError as error:
        raise InputError(write_error_message(error)) from None


def write_error_message(error: OSError) -> str:
    """Return the message for a file or folder that could not be written.

    Args:
        error: The error, with its ``filename`` set.
    """
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        advice = "Free some space"
    elif isinstance(error, PermissionError):
        advice = "Check the permissions"
    else:
        advice = "Check the path"
    return f"Cannot write {error.filename}: {error.strerror}. {advice}, or choose another folder."
