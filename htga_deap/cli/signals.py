"""Ctrl-C, SIGTERM and a launcher's signals."""

import signal
import socket
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

TERMINATED = 128 + signal.SIGTERM


class _Relay:
    """Passes a launcher's signal on as Ctrl-C, and remembers it."""

    def __init__(self) -> None:
        self.heard: set[int] = set()

    def __call__(self, number: int, frame: Any) -> None:
        self.heard.add(number)
        on_ctrl_c: Any = signal.getsignal(signal.SIGINT)
        on_ctrl_c(number, frame)


def _is_launchers(handler: Any) -> bool:
    return isinstance(handler, _Relay) or "submitit" in getattr(handler, "__module__", "")


def _in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


@contextmanager
def _handled(numbers: Iterable[int], handler: Callable[..., Any]) -> Iterator[None]:
    before = {number: signal.signal(number, handler) for number in numbers}
    try:
        yield
    finally:
        for number, old in before.items():
            signal.signal(number, old)


def signals_calling(handler: Callable[..., Any]) -> AbstractContextManager[None]:
    """Handle Ctrl-C, SIGTERM and the closing of the terminal.

    A signal that a launcher has taken for itself is left to it.
    """
    numbers = [signal.SIGINT, signal.SIGTERM]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup
        numbers.append(signal.SIGHUP)
    if not _in_main_thread():
        numbers = []
    return _handled([n for n in numbers if not _is_launchers(signal.getsignal(n))], handler)


@contextmanager
def launchers_signals_deferred() -> Iterator[None]:
    """Let the run save itself before submitit hears of the time limit, or of a cancellation.

    Left alone, it would exit at once on the first, and ignore the second until it is killed.
    """
    numbers = signal.valid_signals() - {getattr(signal, "SIGCONT", 0)} if _in_main_thread() else ()
    theirs: dict[int, Any] = {
        number: handler for number in numbers if _is_launchers(handler := signal.getsignal(number))
    }
    if not theirs:
        yield
        return
    relay = _Relay()
    try:
        with signals_calling(raise_interrupt), _handled(theirs, relay):
            yield
    finally:
        for number in relay.heard:
            theirs[number](number, None)  # at the time limit, it queues the job again and exits
        if relay.heard:
            # Without an answer, for Slurm may queue a job again after ending it.
            raise SystemExit(TERMINATED)


def raise_interrupt(*_: Any) -> None:
    raise KeyboardInterrupt


@contextmanager
def interruptible(halt: Callable[[], None]) -> Iterator[None]:
    """Raise KeyboardInterrupt on a signal, and call ``halt`` so that a running kernel returns.

    Python runs its handlers only between kernels, so a thread listens for the signal too.
    """
    if not _in_main_thread():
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
            current = signal.getsignal(byte[0])
            if current is handler or isinstance(current, _Relay):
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
