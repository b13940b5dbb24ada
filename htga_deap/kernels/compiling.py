"""Being told when Numba compiles, and letting only one process do so at a time."""

import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import Any

from filelock import FileLock
from numba.core import event

from htga_deap.kernels.cache import cache_folder


class _Outermost(event.Listener):
    """Reports when the first of some nested or overlapping events starts and the last ends."""

    def __init__(self, start: Callable[[], Any], end: Callable[[], Any]) -> None:
        self._start = start
        self._end = end
        self._depth = 0
        self._lock = threading.Lock()

    def on_start(self, _: Any) -> None:
        with self._lock:
            self._depth += 1
            if self._depth == 1:
                self._start()

    def on_end(self, _: Any) -> None:
        with self._lock:
            if self._depth == 1:
                self._end()
            self._depth = max(self._depth - 1, 0)


def on_compiler_use(
    start: Callable[[], Any], end: Callable[[], Any]
) -> AbstractContextManager[Any]:
    """Call back around each compilation and each load from the cache."""
    return event.install_listener("numba:compiler_lock", _Outermost(start, end))


def on_compile(start: Callable[[], Any]) -> AbstractContextManager[Any]:
    """Call back before each compilation."""
    return event.install_listener("numba:compile", _Outermost(start, lambda: None))


@contextmanager
def taking_turns() -> Iterator[None]:
    """While another process compiles, wait, and then find its work in the cache."""
    folder = cache_folder()
    if folder is None:
        yield
        return
    lock = FileLock(folder / "lock", thread_local=False)

    def acquire() -> None:
        # Without the lock, on a file system that has none, work is only done twice.
        with suppress(OSError, NotImplementedError):
            lock.acquire(timeout=120, poll_interval=0.01)

    try:
        with on_compiler_use(acquire, lock.release):
            yield
    finally:
        lock.release(force=True)
