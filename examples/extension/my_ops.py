"""Examples of user-defined operators. Run htga from this folder, as README.md shows."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from htga_deap import Instance
from htga_deap.protocols import Direction, Order, Run, Schedule


class ShuffleWindow:
    """A local search that shuffles a few consecutive jobs, and descends from the best result.

    Args:
        width: The number of jobs that are shuffled.
        tries: The number of shuffles that are evaluated.
    """

    def __init__(self, width: int, tries: int) -> None:
        self.width = width
        self.tries = tries

    def __call__(self, schedule: Schedule, weights: Direction, run: Run) -> Schedule:
        orders = np.tile(schedule.order, (self.tries, 1))
        first = run.rng.integers(max(len(schedule) - self.width, 0) + 1)
        window = slice(first, first + self.width)
        orders[:, window] = run.rng.permuted(orders[:, window], axis=1)
        candidates = [schedule, *run.evaluator.schedules(orders)]
        best = min(candidates, key=lambda candidate: candidate.cost(weights))
        return run.evaluator.descend(best, weights)


def reversals(order: Order, run: Run) -> Iterator[Order]:
    """A neighbourhood: yield ``order`` with each segment reversed. It does not need ``run``."""
    for first, last in combinations(range(len(order)), 2):
        yield np.concatenate([order[:first], order[first : last + 1][::-1], order[last + 1 :]])


def enough_points(run: Run, points: int) -> bool:
    """A stopping rule: return whether the front of ``run`` has at least ``points`` points."""
    return len(run.front) >= points


def earliness(completion: NDArray[np.float64], instance: Instance) -> float:
    """An objective: return the total time that finished jobs wait for their due dates.

    Args:
        completion: The completion time of each job.
        instance: The jobs' data.
    """
    return float(np.maximum(instance.due - completion, 0).sum())


def reverse(individual: list[int]) -> tuple[list[int]]:
    """A mutation in DEAP's convention: reverse ``individual``, and return it in a tuple."""
    individual.reverse()
    return (individual,)
