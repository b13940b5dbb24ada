"""Options of the slot ``crossover``, which makes one child from two parents."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import check_choice
from htga_deap.kernels.crossover import best_levels, taguchi_children, two_point
from htga_deap.protocols import Order, Run, Schedule
from htga_deap.protocols.schedule import costs

# Taguchi's orthogonal array L12. The paper's Table 3 misprints four entries of its seventh column.
L12 = (
    *("11111111111", "11111222222", "11222111222", "12122122112", "12212212121", "12221221211"),
    *("21221122121", "21212221112", "21122212211", "22211112212", "22121211122", "22112121221"),
)

Levels = NDArray[np.int8]  # one row per trial, with 0 or 1 for each job


class TwoPoint:
    """Two-point order crossover (Murata, Ishibuchi and Tanaka 1996).

    The child equals the first parent outside two random cuts. Between the cuts, it has the
    remaining jobs in the sequence of the second parent.
    """

    def __call__(self, first: Schedule, second: Schedule, run: Run) -> Order:
        n = len(first.order)
        low, high = sorted((int(run.rng.random() * n), int(run.rng.random() * n)))
        child = np.empty(n, np.int64)
        two_point(first.order, second.order, low, high + 1, np.empty(n, np.int8), child)
        return child


class Taguchi:
    """The paper's crossover, which designs an experiment by Taguchi's method.

    Each job is a factor, whose two levels are the two parents. A trial child is built and evaluated
    for each row of an orthogonal array. A trial's signal-to-noise ratio is -20 log10 of its cost.
    The final child takes, for each factor, the level whose trials have the larger sum of these.

    Args:
        array: Which orthogonal array to use. With ``"power_of_two"``, its number of rows is the
            next power of two above the number of jobs. ``"smallest"`` differs only in that it
            uses L12 for 8 to 11 jobs.
    """

    def __init__(self, array: str = "smallest") -> None:
        self._use_l12 = (
            check_choice("crossover.array", array, ("smallest", "power_of_two")) == "smallest"
        )

    def __call__(self, first: Schedule, second: Schedule, run: Run) -> Order:
        n = len(first.order)
        batch = run.evaluator.batch
        levels = orthogonal_array(n, self._use_l12)
        jobs = run.rng.permutation(n)
        scratch = np.empty((3, n + 1), np.int64)

        def children(rows: Levels) -> Order:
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
def orthogonal_array(factors: int, use_l12: bool = True) -> Levels:
    """Return a two-level orthogonal array, with a row per trial and a column per factor.

    The paper's levels 1 and 2 are written as 0 and 1.

    Args:
        factors: The number of columns.
        use_l12: Whether to use L12 for 8 to 11 factors, instead of an array with 16 rows.
    """
    if use_l12 and 8 <= factors <= 11:
        return np.array([[level == "2" for level in row[:factors]] for row in L12], np.int8)
    # Sylvester's Hadamard matrix, without its constant first column.
    rows = np.arange(1 << factors.bit_length(), dtype=np.uint16)[:, None]
    return (np.bitwise_count(rows & np.arange(1, factors + 1, dtype=np.uint16)) & 1).view(np.int8)
