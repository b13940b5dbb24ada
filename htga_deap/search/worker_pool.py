"""Local search shared among workers."""

import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from htga_deap.protocols import Schedule, Start
from htga_deap.search.clock import Clock
from htga_deap.search.worker import Worker

WORTH_A_THREAD = 150e-6  # seconds a search; shorter ones lose more in handing over the GIL


class WorkerPool:
    """Each worker takes a fixed share of the starts, with its own generator and archive.

    So the result depends on the number of workers, but not on how their threads are scheduled,
    nor on whether threads are used at all.
    """

    def __init__(self, workers: Sequence[Worker], clock: Clock) -> None:
        self.workers = workers
        self.main_worker, *self._helpers = workers
        self._clock = clock
        self._threaded = True
        #: The results of this generation's local searches so far.
        self.improved: list[Schedule] = []
        self._searches = 0  # the local searches that this generation will run
        self._evaluations_before = 0  # the main count before those began
        self._pool = ThreadPoolExecutor(len(workers))

    def improve(self, starts: Sequence[Start]) -> list[Schedule]:
        self.improved.clear()
        self._searches = sum(weights is not None for _, weights in starts)
        self._evaluations_before = self.main_worker.budget.evaluations
        if not self._helpers:
            return self._search_from(self.main_worker, starts)[0]
        count = len(self.workers)
        spent = self.main_worker.budget.evaluations
        limit = self.main_worker.budget.limit
        self._hand_out(spent, limit)
        shares = [starts[worker::count] for worker in range(count)]
        try:
            spread = self._pool.map if self._threaded else map
            theirs = spread(self._search_from, self._helpers, shares[1:])
            done = [self._search_from(self.main_worker, shares[0]), *theirs]
        except BaseException:
            self._clock.request_halt()
            raise
        finally:
            self._collect(spent, limit)
        self._threaded = sum(seconds for _, seconds in done) > WORTH_A_THREAD * len(starts)
        return [done[place % count][0][place // count] for place in range(len(starts))]

    def end_generation(self) -> None:
        self.improved.clear()
        self._searches = 0

    def expected_evaluations(self) -> float:
        """An estimate of the main worker's evaluations in this generation's searches, or 0."""
        workers = len(self.workers)
        made = self.main_worker.budget.evaluations - self._evaluations_before
        begun = len(self.improved) / workers + 1
        return max(made / begun, self.main_worker.evaluator.scan_size) * self._searches / workers

    def close(self) -> None:
        self._pool.shutdown()

    def _hand_out(self, spent: int, limit: int) -> None:
        """Give each worker the main archive, and an equal part of the evaluations left."""
        part = -((spent - limit) // len(self.workers))  # rounded up
        for worker in self.workers:
            worker.budget.evaluations = spent
            worker.budget.limit = spent + part
        for helper in self._helpers:
            helper.archive.copy_from(self.main_worker.archive)

    def _collect(self, spent: int, limit: int) -> None:
        if self._clock.halted:  # a thread may still be in a kernel
            self._pool.shutdown()
            self._pool = ThreadPoolExecutor(len(self.workers))
        for helper in self._helpers:
            self.main_worker.archive.merge(helper.archive)
            self.main_worker.budget.evaluations += helper.budget.evaluations - spent
        self.main_worker.budget.limit = limit

    def _search_from(self, worker: Worker, starts: Sequence[Start]) -> tuple[list[Schedule], float]:
        """The schedules after local search, and the seconds that it took."""
        search = worker.steps["local_search"]
        began = time.thread_time()
        schedules = []
        for schedule, weights in starts:
            if weights is not None and not worker.budget.expired:
                schedule = search(schedule, weights)
                self.improved.append(schedule)
            schedules.append(schedule)
        return schedules, time.thread_time() - began
