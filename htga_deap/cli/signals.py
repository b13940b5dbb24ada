"""Handling Ctrl-C, SIGTERM and a launcher's signals, so that a run can save itself first."""

import signal
import socket
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

TERMINATED = 128 + signal.SIGTERM  # the exit status that shells use for this signal


class _SignalRelay:
    """A signal handler that records a launcher's signal, and then treats it as Ctrl-C."""

    def __init__(self) -> None:
        self.received: set[int] = set()

    def __call__(self, number: int, frame: Any) -> None:
        self.received.add(number)
        on_ctrl_c: Any = signal.getsignal(signal.SIGINT)
        on_ctrl_c(number, frame)


def _is_launcher_handler(handler: Any) -> bool:
    """Return whether a signal handler is submitit's, or the relay that replaces submitit's."""
    return isinstance(handler, _SignalRelay) or "submitit" in getattr(handler, "__module__", "")


def _in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


@contextmanager
def _handling(numbers: Iterable[int], handler: Callable[..., Any]) -> Iterator[None]:
    """Install a handler for some signals, and restore the previous handlers afterwards."""
    previous = {number: signal.signal(number, handler) for number in numbers}
    try:
        yield
    finally:
        for number, old in previous.items():
            signal.signal(number, old)


def handle_interrupts(handler: Callable[..., Any]) -> AbstractContextManager[None]:
    """Return a context manager that handles Ctrl-C, SIGTERM and the closing of the terminal.

    A signal that a launcher handles is left to the launcher. Outside the main thread, where Python
    cannot set handlers, nothing changes.

    Args:
        handler: Called with the signal's number and the current frame.
    """
    numbers = [signal.SIGINT, signal.SIGTERM]
    # Under nohup, SIGHUP is ignored, and must stay so.
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        numbers.append(signal.SIGHUP)
    if not _in_main_thread():
        numbers = []
    return _handling([n for n in numbers if not _is_launcher_handler(signal.getsignal(n))], handler)


@contextmanager
def defer_launcher_signals() -> Iterator[None]:
    """Let the run save itself before submitit handles a time limit or a cancellation.

    On its own, submitit would exit at once at the time limit, and would ignore a cancellation until
    the process is killed. Here either signal interrupts the run, and is passed on to submitit when
    the ``with`` block ends.
    """
    # submitit also has a handler for SIGCONT, but that signal is no request to stop.
    numbers = signal.valid_signals() - {getattr(signal, "SIGCONT", 0)} if _in_main_thread() else ()
    launcher_handlers: dict[int, Any] = {
        number: handler
        for number in numbers
        if _is_launcher_handler(handler := signal.getsignal(number))
    }
    if not launcher_handlers:
        yield
        return
    relay = _SignalRelay()
    try:
        with handle_interrupts(raise_interrupt), _handling(launcher_handlers, relay):
            yield
    finally:
        for number in relay.received:
            # At the time limit, submitit's handler requeues the Slurm job and exits.
            launcher_handlers[number](number, None)
        if relay.received:
            # Slurm may requeue a job that it ended. A result would tell the waiting sweep that the
            # job is over, so exit before submitit can store one.
            raise SystemExit(TERMINATED)


def raise_interrupt(*_: Any) -> None:
    """Raise KeyboardInterrupt. This is a signal handler that treats a signal as Ctrl-C."""
    raise KeyboardInterrupt


@contextmanager
def interruptible(halt: Callable[[], None]) -> Iterator[None]:
    """Make a signal raise KeyboardInterrupt in the ``with`` block, even during a long kernel.

    Python runs signal handlers only after a kernel has returned. So a thread also listens for the
    signal, and asks the kernel to return.

    Args:
        halt: Makes a running kernel return early. It may be called from any thread, and repeatedly.
    """
    if not _in_main_thread():
        yield
        return
    received = False

    def handler(*_: Any) -> None:
        nonlocal received
        halt()
        if not received:  # a second Ctrl-C must not interrupt the cleanup
            received = True
            raise KeyboardInterrupt

    def listen() -> None:
        while byte := reader.recv(1):
            current = signal.getsignal(byte[0])
            if current is handler or isinstance(current, _SignalRelay):
                halt()

    reader, writer = socket.socketpair()
    writer.setblocking(False)
    listener = threading.Thread(target=listen, daemon=True)
    listener.start()
    previous = signal.set_wakeup_fd(writer.fileno())
    try:
        with handle_interrupts(handler):
            yield
    finally:
        signal.set_wakeup_fd(previous)
        writer.close()
        listener.join()
        reader.close()
