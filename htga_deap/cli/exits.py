"""How commands end: on bad input, on Ctrl-C and on SIGTERM."""

import os
import signal
import socket
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from htga_deap.errors import InputError, Shortfall
from htga_deap.output.terminal import escape_what_cannot_be_encoded, warn
from htga_deap.readers.questions import Question

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


@contextmanager
def short_errors(command: str) -> Iterator[None]:
    """Anything else is a fault in our code or a user's, and keeps its traceback."""
    escape_what_cannot_be_encoded()
    try:
        with _short_warnings(command):
            yield
    except Question as question:
        warn(f"{command}: {question.text}\n{question.command([command, *sys.argv[1:]])}")
        sys.exit(BAD_INPUT)
    except InputError as error:
        warn(f"{command}: {error}")
        sys.exit(BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(FAILED)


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


def cannot_write(error: OSError) -> str:
    return (
        f"Cannot write {error.filename}: {error.strerror}. Free some space, or choose another "
        "folder."
    )


@contextmanager
def signals_calling(handler: Callable[..., Any]) -> Iterator[None]:
    """Handle Ctrl-C and SIGTERM. A signal that a launcher has taken for itself is left to it."""
    numbers = (
        (signal.SIGINT, signal.SIGTERM)
        if threading.current_thread() is threading.main_thread()
        else ()
    )
    before = {number: signal.getsignal(number) for number in numbers}
    taken = [n for n, old in before.items() if "submitit" not in getattr(old, "__module__", "")]
    for number in taken:
        signal.signal(number, handler)
    try:
        yield
    finally:
        for number in taken:
            signal.signal(number, before[number])


def raise_interrupt(*_: Any) -> None:
    raise KeyboardInterrupt


@contextmanager
def interruptible(halt: Callable[[], None]) -> Iterator[None]:
    """Raise KeyboardInterrupt on a signal, and call ``halt`` so that a running kernel returns.

    Python runs its handlers only between kernels, so a thread listens for the signal too.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    heard = False

    def handler(*_: Any) -> None:
        nonlocal heard
        halt()
        if not heard:  # a second Ctrl-C must not break the cleaning up
            heard = True
            raise KeyboardInterrupt

    def listen() -> None:
        while byte := reader.recv(1):
            if signal.getsignal(byte[0]) is handler:
                halt()

    reader, writer = socket.socketpair()
    writer.setblocking(False)
    listener = threading.Thread(target=listen, daemon=True)
    listener.start()
    before = signal.set_wakeup_fd(writer.fileno())
    try:
        with signals_calling(handler):
            yield
    finally:
        signal.set_wakeup_fd(before)
        writer.close()
        listener.join()
        reader.close()
