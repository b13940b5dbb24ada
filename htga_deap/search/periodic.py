"""Calling a function at intervals while the main thread is busy, even inside a long kernel."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

INTERVAL = 0.25  # seconds


@contextmanager
def periodically(action: Callable[[], None]) -> Iterator[None]:
    """Call ``action`` in another thread four times a second, until the block ends."""
    done = threading.Event()

    def repeat() -> None:
        while not done.wait(INTERVAL):
            action()

    thread = threading.Thread(target=repeat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
