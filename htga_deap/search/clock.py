"""Measuring the search time, which excludes the time that Numba takes to compile or load code."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from htga_deap.kernels.runtime.compile_events import on_compiler_use


class Clock:
    """A stopwatch that ends the search at its time limit.

    Args:
        limit: The time limit in seconds, or None.

    Attributes:
        halt: An array of one element, which is set to 1 to end the search. Kernels poll it.
        generation: The number of finished generations.
    """

    def __init__(self, limit: float | None) -> None:
        self.halt = np.zeros(1, np.int64)
        self.generation = 0
        self.limit = limit
        # The seconds counted so far, and when the clock was last started (None while paused).
        # They are one tuple so that another thread always reads a consistent pair.
        self._reading: tuple[float, float | None] = 0.0, None

    @property
    def seconds(self) -> float:
        """The search time so far. Setting it also pauses the clock."""
        counted, since = self._reading
        return counted if since is None else counted + time.perf_counter() - since

    @seconds.setter
    def seconds(self, counted: float) -> None:
        self._reading = counted, None

    @property
    def halted(self) -> bool:
        """Whether the search was told to end."""
        return bool(self.halt[0])

    def request_halt(self) -> None:
        """Tell the search to end as soon as it can. Any thread may call this."""
        self.halt[0] = 1

    def pause(self) -> None:
        """Stop counting time."""
        self._reading = self.seconds, None

    def start(self) -> None:
        """Start or continue counting time."""
        self._reading = self.seconds, time.perf_counter()

    @contextmanager
    def running(self) -> Iterator[None]:
        """Count time during a ``with`` block, while a background thread enforces the limit."""
        done = threading.Event()
        limit = math.inf if self.limit is None else self.limit

        def halt_at_limit() -> None:
            while not done.wait(min(max(limit - self.seconds, 0.001), 0.2)):
                if self.seconds >= limit:
                    self.request_halt()
                    return

        threading.Thread(target=halt_at_limit, daemon=True).start()
        try:
            with on_compiler_use(self.pause, self.start):
                self.start()
                yield
        finally:
            self.pause()
            done.set()
