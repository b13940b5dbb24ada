"""Counting a worker's evaluations against their limit."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from htga_deap.kernels.search.workspace import EVALUATIONS, LIMIT, Array

METER_SIZE = 16  # larger than needed, so that two workers' meters never share a cache line


class Budget:
    """A worker's count of evaluations and its limit, in an array that kernels update too.

    Args:
        halt: The flag that ends the search, which all workers share; see ``Clock``.

    Attributes:
        meter: The array that holds the count and the limit.
    """

    def __init__(self, halt: Array) -> None:
        self.halt = halt
        self.meter = np.zeros(METER_SIZE, np.int64)
        self.limit = np.iinfo(np.int64).max

    @property
    def evaluations(self) -> int:
        """The number of evaluations so far."""
        return int(self.meter[EVALUATIONS])

    @evaluations.setter
    def evaluations(self, count: int) -> None:
        self.meter[EVALUATIONS] = count

    @property
    def limit(self) -> int:
        """The number of evaluations at which the budget expires."""
        return int(self.meter[LIMIT])

    @limit.setter
    def limit(self, count: int) -> None:
        self.meter[LIMIT] = count

    @contextmanager
    def at_most(self, evaluations: int) -> Iterator[None]:
        """Within a ``with`` block, lower the limit to at most ``evaluations`` beyond the count."""
        limit = self.limit
        self.limit = min(limit, self.evaluations + evaluations)
        try:
            yield
        finally:
            self.limit = limit

    @property
    def expired(self) -> bool:
        """Whether the limit is reached or the search was told to halt."""
        return bool(self.halt[0] or self.meter[EVALUATIONS] >= self.meter[LIMIT])
