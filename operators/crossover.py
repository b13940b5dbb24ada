"""One child from two parents."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import one_of
from htga_deap.kernels.crossover import best_levels, taguchi_children, two_point
from htga_deap.protocols import Order, Run, Schedule
from htga_deap.protocols.schedule import costs

# Taguchi's L12. The paper's Table 3 misprints four entries of its seventh column.
L12 = (
    *("11111111111", "11111222222", "11222111222", "12122122112", "12212212121", "12221221211"),
    *("21221122121", "21212221112", "21122212211", "22211112212", "22121211122", "22112121221"),
)


class TwoPoint:
    def __call__(self, first: Schedule, second: Schedule, run: Run) -> Order:
        n = len(first.order)
        a = int(run.rng.random() * n)
        b = int(run.rng.random() * n)
        child = np.empty(n, np.int64)
        two_point(first.order, second.order, min(a, b), max(a, b) + 1, np.empty(n, np.int8), child)
        return child


class Taguchi:
    """Build a child for each row of an orthogonal array, then one from each factor's best level."""

    def __init__(self, array: str = "smallest") -> None:
        self._use_l12 = one_of("crossover.array", array, ("smallest", "power_of_two")) == "smallest"

    def __call__(self, first: Schedule, second: Schedule, run: Run) -> Order:
        n = len(first.order)
        batch = run.evaluator.batch
        levels = orthogonal_array(n, self._use_l12)
        jobs = run.rng.permutation(n)
        scratch = np.empty((3, n + 1), np.int64)

        def children(rows: NDArray[np.int8]) -> Order:
            orders = np.empty(rows.shape, np.int64)
            taguchi_children(first.order, second.order, jobs, rows, scratch, orders)
            return orders

        values = np.empty((len(levels), len(first.values)))
        for row in range(0, len(levels), batch):
            if row and run.expired:
                return first.order
            values[row : row + batch] = run.evaluator.values(children(levels[row : row + batch]))
        best = np.empty((1, n), np.int8)
        best_levels(levels, costs(values, run.weigh(values)), np.zeros((2, n)), best)
        return children(best)[0]


@cache
def orthogonal_array(factors: int, use_l12: bool = True) -> NDArray[np.int8]:
    """A row an experiment and a column a factor, with the paper's levels 1 and 2 as 0 and 1."""
    if use_l12 and 8 <= factors <= 11:
        return np.array([[level == "2" for level in row[:factors]] for row in L12], np.int8)
    # Sylvester's Hadamard matrix, without its constant first column.
    rows = np.arange(1 << factors.bit_length(), dtype=np.uint16)[:, None]
    return (np.bitwise_count(rows & np.arange(1, factors + 1, dtype=np.uint16)) & 1).view(np.int8)
