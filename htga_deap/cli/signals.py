"""Ctrl-C and SIGTERM."""

import signal
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any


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
