"""The evaluator's searches in Python, for a neighbourhood or a function that is not compiled."""

import math
from collections.abc import Sequence
from itertools import islice

import numpy as np

from htga_deap.kernels.layout import ADJACENT
from htga_deap.kernels.orders import move, shift
from htga_deap.protocols.schedule import Direction, Order, OrderLike, Schedule, costs
from htga_deap.search.evaluator import CompiledEvaluator

SLOWER = 100  # evaluations cost about so many times more here, so chains are that much shorter


class PlainEvaluator(CompiledEvaluator):
    def best_neighbor(self, schedule: Schedule, weights: Direction) -> Schedule:
        best = schedule
        neighbors = iter(self._neighbors.of(schedule.order))
        while not self.expired and (batch := list(islice(neighbors, self.batch))):
            values = self.values(batch)
            row = int(costs(values, weights).argmin())
            found = Schedule(np.array(batch[row], np.int64), tuple(values[row].tolist()))
            if found.cost(weights) < best.cost(weights):
                best = found
        return best

    def descend(self, schedule: Schedule, weights: Direction) -> Schedule:
        while (better := self.best_neighbor(schedule, weights)) is not schedule:
            schedule = better
        return schedule

    def first_improvement(self, schedule: Schedule, weights: Direction, tries: int) -> Schedule:
        failed = 0
        while failed < tries and len(schedule) > 1 and not self.expired:
            found = self(self._random_neighbor(schedule.order))
            failed += 1
            if found.cost(weights) < schedule.cost(weights):
                schedule = found
                failed = 0
        return schedule

    def iterated_greedy(
        self,
        schedule: Schedule,
        weights: Direction,
        evaluations: int,
        removed: int,
        temperature: float,
        floors: Sequence[float] | None = None,
    ) -> Schedule:
        """Removed jobs go back at random places, since partial schedules have no value here."""
        rng = self._rng
        best = current = schedule
        until = self._budget.evaluations + int(evaluations) / SLOWER
        while self._budget.evaluations < until and not self.expired:
            order = current.order.copy()
            for _ in range(rng.integers(2, int(removed) + 1)):
                shift(order, *rng.integers(len(order), size=2).tolist())
            found = self.descend(self(order), weights)
            allowance = -temperature * math.log(1 - rng.random())
            if found.cost(weights) <= current.cost(weights) + allowance:
                current = found
            if found.cost(weights) <= best.cost(weights):
                best = found
        return best

    def _random_neighbor(self, order: Order) -> OrderLike:
        rng = self._rng
        kind = self._neighbors.kind
        if kind is None:
            return max(self._neighbors.of(order), key=lambda _: rng.random(), default=order)
        target = int(rng.integers(len(order) - 1))
        source = target if kind == ADJACENT else int(rng.integers(len(order)))
        neighbor = order.copy()
        move(neighbor, kind, source, target + (target >= source))
        return neighbor
