"""Good sequences that the search's state at the end of a generation does not hold.

A run can only go on from the end of a generation, so it repeats an interrupted one. What it had
found in that generation is kept here meanwhile, so that a saved front never gets worse.
"""

from collections.abc import Iterable

import numpy as np

from htga_deap.protocols.schedule import Order, OrderLike
from htga_deap.search.worker_pool import WorkerPool

# The reasons to stop that do not depend on timing, so that a seed reproduces the run.
REPRODUCIBLE_STOPS = ("generations", "evaluations", "stop_rule")


class PendingSequences:
    """The sequences of the generation under way, and those found before the run was resumed."""

    def __init__(self, pool: WorkerPool) -> None:
        self._pool = pool
        self._job_indices = np.arange(len(pool.main_worker.run.instance.jobs))
        self._earlier: list[Order] = []
        self._earlier_evaluations = 0

    def recall(self, orders: Iterable[OrderLike], evaluations: int) -> None:
        """Keep ``orders``, which this run had found after ``evaluations`` before it was resumed."""
        self._earlier += [np.array(order, np.int64) for order in orders]
        self._earlier_evaluations = max(self._earlier_evaluations, evaluations)

    @property
    def evaluations(self) -> int:
        """The most evaluations that this run has reached, now or before it was resumed."""
        return max(self._earlier_evaluations, self._pool.main_worker.run.evaluations)

    def orders(self) -> list[Order]:
        """The kept sequences, and those in the workers' archives. Any thread may call this.

        A kernel may be writing to an archive meanwhile. A half-written sequence is left out, or
        if it is a permutation does no harm, for no values are kept with it.
        """
        orders = [order for worker in self._pool.workers for order in worker.archive.orders]
        orders += [schedule.order for schedule in list(self._pool.improved)]
        distinct = {order.tobytes(): order for order in [*orders, *self._earlier]}
        jobs = self._job_indices
        return [order for order in distinct.values() if np.array_equal(np.sort(order), jobs)]

    def add_to_front(self, stopped_by: str) -> None:
        """Add the kept sequences to the main archive. ``stopped_by`` is why the search ended.

        A run that has repeated all its earlier work and reached a repeatable limit gets none, so
        that its front is exactly that of an undisturbed run.
        """
        main_worker = self._pool.main_worker
        evaluations = main_worker.budget.evaluations
        if stopped_by not in REPRODUCIBLE_STOPS or evaluations < self._earlier_evaluations:
            earlier = main_worker.run.evaluator.schedules(self._earlier)
            main_worker.archive.add([*self._pool.improved, *earlier])
            main_worker.budget.evaluations = evaluations  # these sequences were counted before
        self._earlier = []
        self._pool.improved.clear()
