"""Local searches in Python, for a neighbourhood or a user-defined function that is not compiled."""

import math
from collections.abc import Sequence
from itertools import islice

import numpy as np

from htga_deap.kernels.search.moves import move
from htga_deap.kernels.search.workspace import ADJACENT
from htga_deap.protocols.schedule import Direction, Order, OrderLike, Orders, Schedule, costs
from htga_deap.search.evaluators.base import BaseEvaluator

# An iteration of ``iterated_greedy`` samples this many moves. With this probability a move is
# short, and otherwise it may span the whole sequence.
MOVES_PER_ITERATION = 12
SHORT_MOVE_PROBABILITY = 0.5
SHORT_MOVE_DISTANCE = 6  # the most positions that a short move spans


class PythonSearchEvaluator(BaseEvaluator):
    """An evaluator that generates neighbours in Python, and evaluates them in batches."""

    def best_neighbor(self, schedule: Schedule, weights: Direction) -> Schedule:
        """Return the best of ``schedule`` and its neighbours under ``weights``."""
        self.scan_size = self._neighborhood_size
        best = schedule
        neighbors = iter(self._neighbors.generate(schedule.order))
        while not self.expired and (batch := list(islice(neighbors, self.batch))):
            orders = self._with_pins(batch)
            values = self.values(orders)
            row = int(costs(values, weights).argmin())
            found = Schedule(orders[row].copy(), tuple(values[row].tolist()))
            if found.cost(weights) < best.cost(weights):
                best = found
        return best

    def descend(self, schedule: Schedule, weights: Direction) -> Schedule:
        """Return a local optimum under ``weights``, by steepest descent from ``schedule``."""
        while (better := self.best_neighbor(schedule, weights)) is not schedule:
            schedule = better
        return schedule

    def first_improvement(self, schedule: Schedule, weights: Direction, tries: int) -> Schedule:
        """Improve ``schedule`` under ``weights`` by random moves, until ``tries`` in a row fail."""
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
        """Repeatedly take the best of a sample of neighbours, if the Metropolis rule accepts it.

        This replaces removal and reinsertion, because partial sequences cannot be evaluated here.

        Args:
            schedule, weights, evaluations, temperature, floors: As in ``Evaluator``.
            removed: Not used.
        """
        lowest = np.full(len(weights), -math.inf) if floors is None else np.array(floors)
        best = current = schedule
        best_cost = cost = float(costs(np.maximum(schedule.values, lowest), weights))
        until = self._budget.evaluations + evaluations
        while self._budget.evaluations < until and not self.expired:
            orders = self._with_pins(self._sample_neighbors(current.order))
            values = self.values(orders)
            neighbor_costs = costs(np.maximum(values, lowest), weights)
            row = int(neighbor_costs.argmin())
            if neighbor_costs[row] <= cost - temperature * math.log(1 - self._rng.random()):
                current = Schedule(orders[row].copy(), tuple(values[row].tolist()))
                cost = neighbor_costs[row]
            if cost <= best_cost:
                best, best_cost = current, cost
        return best

    def _sample_neighbors(self, order: Order) -> Orders:
        """Return a few random neighbours, or all of them if the neighbourhood is user-defined."""
        rng = self._rng
        neighborhood = self._neighbors.code
        n = len(order)
        if neighborhood is None:
            return list(self._neighbors.generate(order)) or [order]
        count = min(MOVES_PER_ITERATION, self.batch)
        is_short = rng.random(count) < SHORT_MOVE_PROBABILITY
        max_distances = np.where(is_short, min(SHORT_MOVE_DISTANCE, n - 1), n - 1)
        if neighborhood == ADJACENT:
            max_distances[:] = 0
        distances = np.minimum(1 + rng.random(count) * max_distances, n - 1)
        firsts = rng.random(count) * (n - distances.astype(int))
        pairs = np.column_stack([firsts, firsts.astype(int) + distances]).astype(int)
        orders = np.tile(order, (count, 1))
        for neighbor, positions in zip(orders, rng.permuted(pairs, axis=1).tolist(), strict=True):
            move(neighbor, neighborhood, *positions)
        return orders

    def _random_neighbor(self, order: Order) -> OrderLike:
        rng = self._rng
        neighborhood = self._neighbors.code
        if neighborhood is None:
            return max(self._neighbors.generate(order), key=lambda _: rng.random(), default=order)
        target = int(rng.integers(len(order) - 1))
        source = target if neighborhood == ADJACENT else int(rng.integers(len(order)))
        neighbor = order.copy()
        move(neighbor, neighborhood, source, target + (target >= source))
        return neighbor
