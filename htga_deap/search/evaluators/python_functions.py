"""The evaluator for runs in which an objective or the shop is a user's Python function."""

from typing import Any

import numpy as np

from htga_deap.flowshop.custom.objective import CustomObjective
from htga_deap.flowshop.evaluation import value_table
from htga_deap.flowshop.timetable import Timetable, on_machines
from htga_deap.kernels.custom.timetable_buffer import fill_stack
from htga_deap.kernels.kernel_set import KernelSet
from htga_deap.kernels.search.workspace import ARCHIVE_ALL, Array
from htga_deap.protocols.schedule import Direction, Matrix, Order, OrderLike, Orders
from htga_deap.search.evaluators.python_search import PythonSearchEvaluator

# Limits on a batch, which is the work between two checks of the time limit.
MAX_BATCH = 128  # sequences
BATCH_OPERATIONS = 200_000  # operations in all sequences together
PYTHON_SHOP_BATCH_OPERATIONS = 10_000  # a shop in Python takes about a microsecond per operation


class PythonFunctionEvaluator(PythonSearchEvaluator):
    """An evaluator that calls the user's uncompiled objectives or shop for every sequence.

    Args:
        kernels: The kernels of the problem.
        *args: The other arguments of ``BaseEvaluator``.
    """

    def __init__(self, kernels: KernelSet, *args: Any) -> None:
        super().__init__(kernels, *args)
        # The kernels do not know the user's values, so ``values`` fills the archive instead.
        self._budget.meter[ARCHIVE_ALL] = False
        self._writer = kernels.timetable_writer()  # None if the shop is a Python function
        operations = BATCH_OPERATIONS if self._writer else PYTHON_SHOP_BATCH_OPERATIONS
        self.batch = max(1, min(MAX_BATCH, operations // self._instance.times.size))

    def values(self, orders: Orders) -> Matrix:
        """Evaluate ``orders``, and return a row of objective values for each."""
        # The base class validates and counts the sequences, and computes the built-in objectives.
        values = super().values(orders)
        if not len(values):
            return values
        matrix = self._with_pins(orders)
        for first in range(0, len(matrix), self.batch):
            rows = slice(first, first + self.batch)
            self._call_custom_functions(matrix[rows], values[rows])
        if self._archive.sees_all:
            self._archive.add_rows(values, matrix)
        return values

    def construct(self, jobs: OrderLike, weights: Direction, keep: int = 0) -> Order:
        """Build a sequence by NEH insertion, with built-in objectives in place of the user's.

        A user-defined function cannot evaluate a partial sequence. No evaluation is counted.

        Args:
            jobs, weights, keep: As in ``Evaluator``.
        """
        counted = self._budget.evaluations
        order = super().construct(jobs, weights, keep)
        self._budget.evaluations = counted
        return order

    def _call_custom_functions(self, solutions: Array, values: Matrix) -> None:
        """Write into ``values`` the objective values that depend on the user's functions."""
        if self._writer is None:
            values[:] = value_table(self._instance, self._objectives, solutions)
            return
        buffer = self._writer.buffer
        orders = np.empty((len(solutions), len(buffer.order)), np.int64)
        completions = np.empty(orders.shape)
        # If the objectives need only the completion times, no full timetables are written.
        tables = np.empty((len(orders) if buffer.is_whole else 0, *buffer.tables.shape))
        machines = np.empty((len(tables), *buffer.machine.shape), np.int64)
        self._writer.fill.connect()
        fill_stack(self._writer, solutions, (orders, completions, tables, machines))
        start, end, leave, setup = tables.swapaxes(0, 1)
        stack = on_machines(Timetable(orders, start, end, leave, setup, completions), machines)
        for column, objective in enumerate(self._objectives):
            if isinstance(objective, CustomObjective):
                values[:, column] = objective.values_in_units(self._instance, stack)
