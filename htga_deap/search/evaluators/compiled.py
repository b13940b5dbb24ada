"""The evaluator whose local searches run entirely in compiled code."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from htga_deap.flowshop.orders import with_pins
from htga_deap.kernels.search import greedy, local_search
from htga_deap.kernels.search.annealing import anneal
from htga_deap.protocols.schedule import Direction, Schedule
from htga_deap.search.evaluators.base import BaseEvaluator

# Iterated greedy may overrun its evaluations to finish an iteration. It is cut short once it has
# used twice as many, and has also run for this estimated time.
MIN_CUTOFF_NANOSECONDS = 2e6


class CompiledEvaluator(BaseEvaluator):
    """The evaluator for a built-in neighbourhood, with built-in or compiled objectives."""

    def best_neighbor(self, schedule: Schedule, weights: Direction) -> Schedule:
        """Return the best of ``schedule`` and its neighbours under ``weights``."""
        self.scan_size = self._neighborhood_size
        self._scanner.scan.connect()
        return self._run_kernel(local_search.best_step, schedule, weights)

    def descend(self, schedule: Schedule, weights: Direction) -> Schedule:
        """Return a local optimum under ``weights``, reached from ``schedule``."""
        self.scan_size = self._neighborhood_size
        self._scanner.scan.connect()
        return self._run_kernel(local_search.descend, schedule, weights)

    def first_improvement(self, schedule: Schedule, weights: Direction, tries: int) -> Schedule:
        """Improve ``schedule`` under ``weights`` by random moves, until ``tries`` in a row fail."""
        self._scanner.evaluate.connect()
        return self._run_kernel(local_search.first_improvement, schedule, weights, tries)

    def iterated_greedy(
        self,
        schedule: Schedule,
        weights: Direction,
        evaluations: int,
        removed: int,
        temperature: float,
        floors: Sequence[float] | None = None,
    ) -> Schedule:
        """Run iterated greedy search, or simulated annealing if the shop has no insertion scan.

        Args:
            schedule, weights, evaluations, removed, temperature, floors: As in ``Evaluator``.
        """
        with self.using_floors(floors):
            return self._iterate(
                schedule, weights, int(evaluations), int(removed), float(temperature)
            )

    def _iterate(
        self,
        start: Schedule,
        weights: Direction,
        evaluations: int,
        removed: int,
        temperature: float,
    ) -> Schedule:
        if not self._capabilities.insertion:
            self._scanner.evaluate.connect()
            return self._run_kernel(anneal, start, weights, evaluations, temperature)
        self._scanner.scan.connect()
        self._scanner.scan_last.connect()
        # Scans also evaluate the moves of pinned jobs. Those take time but are not counted, so the
        # number of evaluations is reduced to keep the running time the same.
        evaluations = math.ceil(evaluations * (1 - self._pinned / len(start)) ** 2)
        cutoff = int(max(2 * evaluations, MIN_CUTOFF_NANOSECONDS / self.nanoseconds))
        with self._budget.at_most(cutoff):
            return self._run_kernel(
                greedy.iterated_greedy, start, weights, evaluations, removed, temperature
            )

    def _run_kernel(
        self, kernel: Any, schedule: Schedule, weights: Direction, *arguments: float
    ) -> Schedule:
        """Run a search kernel from a schedule, converting the values to ticks and back."""
        # A schedule's sequence needs no conversion by _with_pins, which would slow a short scan.
        order = with_pins(self._instance, np.array([schedule.order], np.int64))[0]
        start = self.kernel_values(schedule.values)
        found = kernel(
            self.work, order, start, self.kernel_weights(weights), self.draw_seed(), *arguments
        )
        if math.isnan(found[0]):
            raise self._permutation_error()
        return Schedule(order, self.values_in_units(found))
