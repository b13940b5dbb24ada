"""The evaluator for runs in which an objective or the shop is a user's Python function."""

from typing import Any

import numpy as np

from htga_deap.flowshop.custom.objective import CustomObjective
from htga_deap.flowshop.evaluation import value_table
from htga_deap.flowshop.timetable import Timetable
from htga_deap.kernels.custom.timetable_buffer import fill_stack
from htga_deap.kernels.kernel_set import KernelSet
from htga_deap.kernels.search.workspace import WATCH, Array
from htga_deap.protocols.schedule import Direction, Matrix, Order, OrderLike, Orders
from htga_deap.search.evaluators.python_search import PythonSearchEvaluator

MOST_ORDERS = 128  # between two looks at the clock
BATCH_CELLS = 200_000  # operations, likewise
OWN_SHOP_CELLS = 10_000  # for a shop in Python takes about a microsecond for each


class PythonFunctionEvaluator(PythonSearchEvaluator):
    def __init__(self, kernels: KernelSet, *args: Any) -> None:
        super().__init__(kernels, *args)
        self._budget.meter[WATCH] = False
        self._sheets = kernels.filler()
        cells = BATCH_CELLS if self._sheets else OWN_SHOP_CELLS
        self.batch = max(1, min(MOST_ORDERS, cells // self._instance.times.size))

    def values(self, orders: Orders) -> Matrix:
        values = super().values(orders)  # checks and counts the orders, and does the built-in ones
        if not len(values):
            return values
        matrix = self._admitted(orders)
        for first in range(0, len(matrix), self.batch):
            rows = slice(first, first + self.batch)
            self._ask_the_user(matrix[rows], values[rows])
        if self._archive.sees_all:
            self._archive.add_rows(values, matrix)
        return values

    def construct(self, jobs: OrderLike, weights: Direction, keep: int = 0) -> Order:
        """Partial schedules have no value under a user's function, so built-in ones stand in."""
        counted = self._budget.evaluations
        order = super().construct(jobs, weights, keep)
        self._budget.evaluations = counted
        return order

    def _ask_the_user(self, orders: Array, values: Matrix) -> None:
        if self._sheets is None:
            values[:] = value_table(self._instance, self._objectives, orders)
            return
        sheet = self._sheets.sheet
        completions = np.empty(orders.shape)
        tables = np.empty((len(orders) if sheet.is_whole else 0, *sheet.tables.shape))
        self._sheets.fill.connect()
        fill_stack(self._sheets, orders, completions, tables)
        start, end, leave, setup = tables.swapaxes(0, 1)
        stack = Timetable(orders, start, end, leave, setup, completions)
        for column, objective in enumerate(self._objectives):
            if isinstance(objective, CustomObjective):
                values[:, column] = objective.values_in_units(self._instance, stack)
