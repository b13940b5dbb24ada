"""One worker's evaluations, counted against their limit."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from htga_deap.kernels.search.workspace import EVALUATIONS, LIMIT, Array

METER_SIZE = 16  # larger than needed, so that two workers' meters never share a cache line


class Budget:
    """Kernels count in ``meter`` too, and watch ``halt``, which all workers share."""

    def __init__(self, halt: Array) -> None:
        self.halt = halt
        self.meter = np.zeros(METER_SIZE, np.int64)
        self.limit = np.iinfo(np.int64).max

    @property
    def evaluations(self) -> int:
        return int(self.meter[EVALUATIONS])

    @evaluations.setter
    def evaluations(self, count: int) -> None:
        self.meter[EVALUATIONS] = count

    @property
    def limit(self) -> int:
        return int(self.meter[LIMIT])

    @limit.setter
    def limit(self, count: int) -> None:
        self.meter[LIMIT] = count

    @contextmanager
    def at_most(self, evaluations: int) -> Iterator[None]:
        """Within this block, the budget expires after so many more."""
        limit = self.limit
        self.limit = min(limit, self.evaluations + evaluations)
        try:
            yield
        finally:
            self.limit = limit

    @property
    def expired(self) -> bool:
        return bool(self.halt[0] or self.meter[EVALUATIONS] >= self.meter[LIMIT])
