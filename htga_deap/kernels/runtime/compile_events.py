"""Callbacks for when Numba compiles, and a lock that lets only one process compile at a time."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from numba.core import event

from htga_deap.kernels.runtime.cache import cache_folder
from htga_deap.locks import Lock

# After waiting this long for another process, compile anyway. That only duplicates its work.
MAX_WAIT_SECONDS = 120


class _Watcher(NamedTuple):
    start: Callable[[], Any]
    end: Callable[[], Any]


class _OutermostListener(event.Listener):
    """Reports when the first of some nested or overlapping events starts and the last ends.

    Numba's events are process-wide, so one listener serves the searches of all threads.
    """

    def __init__(self, event_name: str) -> None:
        self._event_name = event_name
        self._watchers: list[_Watcher] = []
        self._depth = 0
        self._lock = threading.Lock()

    @contextmanager
    def watching(self, watcher: _Watcher) -> Iterator[None]:
        with self._lock:
            if not self._watchers:
                self._depth = 0
                event.register(self._event_name, self)
            if self._depth:
                watcher.start()
            self._watchers.append(watcher)
        try:
            yield
        finally:
            with self._lock:
                self._watchers.remove(watcher)
                if self._depth:
                    watcher.end()
                if not self._watchers:
                    event.unregister(self._event_name, self)

    def on_start(self, _: Any) -> None:
        with self._lock:
            self._depth += 1
            if self._depth == 1:
                for watcher in self._watchers:
                    watcher.start()

    def on_end(self, _: Any) -> None:
        with self._lock:
            if self._depth == 1:
                for watcher in self._watchers:
                    watcher.end()
            self._depth = max(self._depth - 1, 0)


_COMPILER_USES = _OutermostListener("numba:compiler_lock")
_COMPILATIONS = _OutermostListener("numba:compile")
_CREATING_LOCK = threading.Lock()


def on_compiler_use(
    start: Callable[[], Any], end: Callable[[], Any]
) -> AbstractContextManager[None]:
    """Return a context that calls back around each compilation and each load from the cache.

    Args:
        start: Called before Numba starts.
        end: Called when it has finished.
    """
    return _COMPILER_USES.watching(_Watcher(start, end))


def on_compile(start: Callable[[], Any]) -> AbstractContextManager[None]:
    """Return a context in which ``start`` is called before each compilation."""
    return _COMPILATIONS.watching(_Watcher(start, lambda: None))


def compiler_lock() -> AbstractContextManager[None]:
    """Return a context in which only one process compiles at a time.

    The other processes wait, and then find the compiled code in the cache.
    """
    folder = cache_folder()
    if folder is None:
        return nullcontext()
    with _CREATING_LOCK:  # without it, two threads could each create a lock object
        lock = _process_lock(folder, os.getpid())
    return on_compiler_use(partial(lock.acquire, MAX_WAIT_SECONDS), lock.release)


@cache
def _process_lock(folder: Path, process: int) -> Lock:
    """Return the only lock object of this process, because a second one would wait for the first.

    The process ID is part of the cache key, so that a forked process gets a new lock object.
    """
    return Lock(folder / "lock")
