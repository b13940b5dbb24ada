"""Keeping the good sequences of an unfinished generation, so that an interruption loses none.

A run can only be resumed from the end of a generation, so it repeats an interrupted one. The
sequences that it had found in that generation are kept here, so that a saved front never gets
worse.
"""

from collections.abc import Iterable

import numpy as np

from htga_deap.flowshop.decoders.solution import fault_in
from htga_deap.protocols.schedule import Order, OrderLike, solution_of
from htga_deap.search.worker_pool import WorkerPool

# The reasons to stop that do not depend on timing, so that a seed reproduces the run.
REPRODUCIBLE_STOPS = ("generations", "evaluations", "stop_rule")


class PendingSequences:
    """The sequences of the current generation, and those found before the run was resumed.

    Args:
        pool: The workers of the search.
    """

    def __init__(self, pool: WorkerPool) -> None:
        self._pool = pool
        self._instance = pool.main_worker.run.instance
        self._earlier: list[Order] = []
        self._earlier_evaluations = 0

    def keep_earlier(self, orders: Iterable[OrderLike], evaluations: int) -> None:
        """Keep sequences that the run had found before it was resumed.

        Args:
            orders: The sequences.
            evaluations: The number of evaluations after which they were saved.
        """
        self._earlier += [np.array(order, np.int64) for order in orders]
        self._earlier_evaluations = max(self._earlier_evaluations, evaluations)

    @property
    def evaluations(self) -> int:
        """The highest count of evaluations that the run has reached, before or after resuming."""
        return max(self._earlier_evaluations, self._pool.main_worker.run.evaluations)

    def orders(self) -> list[Order]:
        """Return the kept sequences and those in the workers' archives. Any thread may call this.

        A kernel may be writing to an archive at the same time, so anything that is not a valid
        solution is left out. A half-written one that happens to be valid is harmless, because
        solutions are saved without their values.
        """
        orders = [order for worker in self._pool.workers for order in worker.archive.solutions]
        orders += map(solution_of, list(self._pool.improved))
        distinct = {order.tobytes(): order for order in [*orders, *self._earlier]}
        return [order for order in distinct.values() if not fault_in(order, self._instance)]

    def add_to_front(self, stopped_by: str) -> None:
        """Add the kept sequences to the main archive, at the end of the search.

        This keeps a resumed run from ending with a worse front than it had already saved. But if
        the run has repeated all its earlier work and stopped for a reproducible reason, nothing is
        added, so that its front is exactly that of an uninterrupted run.

        Args:
            stopped_by: Why the search ended.
        """
        main_worker = self._pool.main_worker
        evaluations = main_worker.budget.evaluations
        if stopped_by not in REPRODUCIBLE_STOPS or evaluations < self._earlier_evaluations:
            earlier = main_worker.run.evaluator.schedules(self._earlier)
            main_worker.archive.add([*self._pool.improved, *earlier])
            main_worker.budget.evaluations = evaluations  # these sequences were counted before
        self._earlier = []
        self._pool.improved.clear()
