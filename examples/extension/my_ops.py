"""Operators of one's own. Run htga from this folder; README.md shows how."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from htga_deap import Instance
from htga_deap.protocols import Direction, Order, Run, Schedule


class ShuffleWindow:
    """A local search: shuffle a few neighbouring jobs in many ways, and descend from the best."""

    def __init__(self, width: int, tries: int) -> None:
        self.width, self.tries = width, tries

    def __call__(self, schedule: Schedule, weights: Direction, run: Run) -> Schedule:
        orders = np.tile(schedule.order, (self.tries, 1))
        first = run.rng.integers(max(len(schedule) - self.width, 0) + 1)
        window = slice(first, first + self.width)
        orders[:, window] = run.rng.permuted(orders[:, window], axis=1)
        candidates = [schedule, *run.evaluator.schedules(orders)]
        return run.evaluator.descend(min(candidates, key=lambda s: s.cost(weights)), weights)


def reversals(order: Order, run: Run) -> Iterator[Order]:
    """A neighbourhood: every stretch of the order, turned round."""
    for first, last in combinations(range(len(order)), 2):
        yield np.concatenate([order[:first], order[first : last + 1][::-1], order[last + 1 :]])


def enough_points(run: Run, points: int) -> bool:
    """A stopping rule."""
    return len(run.front) >= points


def earliness(completion: NDArray[np.float64], instance: Instance) -> float:
    """An objective: how long finished jobs wait for their due dates."""
    return float(np.maximum(instance.due - completion, 0).sum())


def reverse(individual: list[int]) -> tuple[list[int]]:
    """A mutation in DEAP's convention."""
    individual.reverse()
    return (individual,)
