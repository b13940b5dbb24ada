"""Distributing a generation's local searches over the workers."""

import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from htga_deap.protocols import Schedule, Start
from htga_deap.search.clock import Clock
from htga_deap.search.worker import Worker

# Local searches that are shorter than this on average run without threads, because handing over the
# GIL would cost more time than the threads save.
MIN_THREADED_SECONDS = 150e-6


class WorkerPool:
    """The workers of a search, which run its local searches in parallel.

    Each worker takes a fixed share of the starts, and has a separate generator and archive. So the
    result depends on the number of workers, but not on how their threads are scheduled, or on
    whether threads are used at all.

    Args:
        workers: The workers. The first is the main worker, which runs in the calling thread and
            holds the run's archive and its count of evaluations.
        clock: The clock that they share.

    Attributes:
        improved: The results of the current generation's local searches so far.
    """

    def __init__(self, workers: Sequence[Worker], clock: Clock) -> None:
        self.workers = workers
        self.main_worker, *self._other_workers = workers
        self._clock = clock
        self._threaded = True
        self.improved: list[Schedule] = []
        self._searches = 0  # the local searches that this generation will run
        self._evaluations_before = 0  # the main worker's count before those searches
        self._executor = ThreadPoolExecutor(len(workers))

    def improve(self, starts: Sequence[Start]) -> list[Schedule]:
        """Run a local search from each of the ``starts``, and return the results in that order."""
        self.improved.clear()
        self._searches = sum(weights is not None for _, weights in starts)
        self._evaluations_before = self.main_worker.budget.evaluations
        if not self._other_workers:
            return self._search_from(self.main_worker, starts)[0]
        count = len(self.workers)
        spent = self.main_worker.budget.evaluations
        limit = self.main_worker.budget.limit
        self._distribute(spent, limit)
        shares = [starts[worker::count] for worker in range(count)]
        try:
            mapper = self._executor.map if self._threaded else map
            others = mapper(self._search_from, self._other_workers, shares[1:])
            done = [self._search_from(self.main_worker, shares[0]), *others]
        except BaseException:
            self._clock.request_halt()
            raise
        finally:
            self._collect(spent, limit)
        self._threaded = sum(seconds for _, seconds in done) > MIN_THREADED_SECONDS * len(starts)
        results = [schedules for schedules, _ in done]
        return [results[index % count][index // count] for index in range(len(starts))]

    def end_generation(self) -> None:
        """Forget the local searches of the generation that has just ended."""
        self.improved.clear()
        self._searches = 0

    def expected_evaluations(self) -> float:
        """Estimate the main worker's evaluations in this generation's searches, or return 0."""
        workers = len(self.workers)
        made = self.main_worker.budget.evaluations - self._evaluations_before
        started = len(self.improved) / workers + 1  # its finished searches and the current one
        per_search = max(made / started, self.main_worker.evaluator.scan_size)
        return per_search * self._searches / workers

    def close(self) -> None:
        """Wait for the threads to finish, and release them."""
        self._executor.shutdown()

    def _distribute(self, spent: int, limit: int) -> None:
        """Give each worker a copy of the main archive and an equal part of the evaluations left."""
        part = -((spent - limit) // len(self.workers))  # rounded up
        for worker in self.workers:
            worker.budget.evaluations = spent
            worker.budget.limit = spent + part
        for worker in self._other_workers:
            worker.archive.copy_from(self.main_worker.archive)

    def _collect(self, spent: int, limit: int) -> None:
        """Merge the other workers' archives and counts into the main worker's."""
        if self._clock.halted:  # a thread may still be in a kernel
            self._executor.shutdown()
            self._executor = ThreadPoolExecutor(len(self.workers))
        for worker in self._other_workers:
            self.main_worker.archive.merge(worker.archive)
            self.main_worker.budget.evaluations += worker.budget.evaluations - spent
        self.main_worker.budget.limit = limit

    def _search_from(self, worker: Worker, starts: Sequence[Start]) -> tuple[list[Schedule], float]:
        """Run one worker's local searches, and return the schedules and the CPU seconds used."""
        search = worker.steps["local_search"]
        began = time.thread_time()
        schedules = []
        for schedule, weights in starts:
            if weights is not None and not worker.budget.expired:
                schedule = search(schedule, weights)
                self.improved.append(schedule)
            schedules.append(schedule)
        return schedules, time.thread_time() - began
