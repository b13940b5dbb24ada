"""Local search shared among workers."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

from htga_deap.kernels.layout import EVALUATIONS, LIMIT
from htga_deap.protocols.schedule import Direction, Schedule
from htga_deap.protocols.slots import Start
from htga_deap.search.run import Run

WORTH_A_THREAD = 150e-6  # seconds a search; shorter ones lose more in handing over the GIL


class Team:
    """Each worker takes a fixed share of the starts, with its own generator and archive.

    So the result depends on the number of workers, but not on how their threads are scheduled,
    nor on whether threads are used at all.
    """

    def __init__(
        self, runs: Sequence[Run], searches: Sequence[Callable[[Schedule, Direction], Schedule]]
    ) -> None:
        self._runs, self._searches, self._threaded = runs, searches, True
        self._pool = ThreadPoolExecutor(len(runs))

    def improve(self, starts: Sequence[Start]) -> list[Schedule]:
        lead, *helpers = self._runs
        if not helpers:
            return self._work(0, starts)[0]
        meter, workers = lead.evaluator._meter, len(self._runs)
        spent, limit = int(meter[EVALUATIONS]), int(meter[LIMIT])
        for run in self._runs:
            run.generation = lead.generation
            run.evaluator._meter[[EVALUATIONS, LIMIT]] = spent, spent - (spent - limit) // workers
        for run in helpers:
            run.front._replace(*lead.front._points())
        shares = [starts[worker::workers] for worker in range(workers)]
        try:
            theirs = (self._pool.map if self._threaded else map)(
                self._work, range(1, workers), shares[1:]
            )
            done = [self._work(0, shares[0]), *theirs]
        except BaseException:
            lead.evaluator._halt[0] = 1
            raise
        finally:
            if lead.evaluator._halt[0]:
                self._settle()
            for run in helpers:
                lead.front._merge(run.front)
                meter[EVALUATIONS] += run.evaluations - spent
            meter[LIMIT] = limit
        self._threaded = sum(seconds for _, seconds in done) > WORTH_A_THREAD * len(starts)
        return [done[place % workers][0][place // workers] for place in range(len(starts))]

    def close(self) -> None:
        self._pool.shutdown()

    def _settle(self) -> None:
        """Wait until no thread is in a kernel."""
        self._pool.shutdown()
        self._pool = ThreadPoolExecutor(len(self._runs))

    def _work(self, worker: int, starts: Sequence[Start]) -> tuple[list[Schedule], float]:
        search, evaluator, began = (
            self._searches[worker],
            self._runs[worker].evaluator,
            time.thread_time(),
        )
        improved = [
            schedule if weights is None or evaluator.expired else search(schedule, weights)
            for schedule, weights in starts
        ]
        return improved, time.thread_time() - began
