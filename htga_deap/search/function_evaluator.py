"""The evaluator for runs in which an objective is a user's Python function."""

from collections.abc import Sequence
from typing import Any

from htga_deap.flowshop.evaluation import value_table
from htga_deap.kernels.layout import WATCH, Array
from htga_deap.protocols.schedule import Direction, Matrix, Order, OrderLike
from htga_deap.search.evaluator import as_orders
from htga_deap.search.plain_evaluator import PlainEvaluator


class FunctionEvaluator(PlainEvaluator):
    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self._budget.meter[WATCH] = False
        self.batch = max(1, min(128, 200_000 // self._instance.times.size))

    def values(self, orders: Sequence[OrderLike] | Array) -> Matrix:
        values = super().values(orders)  # checks and counts the orders, and does the built-in ones
        if len(values):
            matrix = as_orders(orders)
            values = value_table(self._instance, self._objectives, matrix)
            if self._archive.sees_all:
                self._archive.add_rows(values, matrix)
        return values

    def construct(self, jobs: OrderLike, weights: Direction, keep: int = 0) -> Order:
        """Partial schedules have no value under a user's function, so makespan stands in."""
        counted = self._budget.evaluations
        order = super().construct(jobs, weights, keep)
        self._budget.evaluations = counted
        return order
