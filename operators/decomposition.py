"""The selection and survival of MOEA/D (Zhang and Li 2007).

MOEA/D decomposes the problem into subproblems, one per position in the population. Each subproblem
has a fixed weight vector, and its neighbours are the subproblems with the nearest weight vectors.
"""

from functools import cache
from itertools import combinations_with_replacement
from math import comb

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import check_integer, check_number
from htga_deap.operators.weights import spans
from htga_deap.protocols import Mating, Matrix, Run, Schedule
from htga_deap.protocols.schedule import value_matrix

# No weight is zero, so that the other objectives still break ties at the front's extremes.
MIN_WEIGHT = 1e-4


class NeighborMating:
    """MOEA/D's selection: each subproblem in turn takes two parents from its neighbours.

    Args:
        neighbors: How many neighbours a subproblem has, counting itself.
        locality: The probability that the parents are neighbours. Otherwise they are drawn from
            the whole population.
    """

    def __init__(self, neighbors: int = 20, locality: float = 0.9) -> None:
        self._neighbors = check_integer("selection.neighbors", neighbors, 1)
        self._locality = check_number("selection.locality", locality, 0, 1)

    def __call__(self, population: list[Schedule], count: int, run: Run) -> list[Mating]:
        size = len(population)
        objectives = len(run.objectives)
        subproblems = np.arange(count) % size
        near = nearest(size, objectives, self._neighbors)[subproblems]
        local = run.rng.permuted(near, axis=1)[:, [0, -1]]
        anywhere = run.rng.integers(size, size=(count, 2))
        pairs = np.where(run.rng.random((count, 1)) < self._locality, local, anywhere)
        weights = directions(size, objectives)[subproblems] / spans(run)
        weights /= weights.sum(axis=1, keepdims=True)
        return [
            Mating(population[first], population[second], direction)
            for (first, second), direction in zip(pairs.tolist(), weights.tolist(), strict=True)
        ]


class NeighborReplacement:
    """MOEA/D's survival: a child replaces the neighbours that have a higher Tchebycheff cost.

    Each comparison uses the neighbour's weights, with the objectives scaled to the front's range.

    Args:
        neighbors: How many neighbours a subproblem has, counting itself.
        replaced: The maximum number of schedules that one child replaces (Li and Zhang 2009).
    """

    def __init__(self, neighbors: int = 20, replaced: int = 2) -> None:
        self._neighbors = check_integer("survival.neighbors", neighbors, 1)
        self._replaced = check_integer("survival.replaced", replaced, 1)

    def __call__(
        self, parents: list[Schedule], children: list[Schedule], count: int, run: Run
    ) -> list[Schedule]:
        objectives = len(run.objectives)
        population = [parents[index % len(parents)] for index in range(count)]
        values = value_matrix(population + children)
        ideal = np.vstack([values, run.front.values]).min(axis=0)
        distances = (values - ideal) / spans(run)
        weights = directions(count, objectives)
        current_costs = (distances[:count] * weights).max(axis=1)
        near = nearest(count, objectives, self._neighbors)[np.arange(len(children)) % count]
        near = run.rng.permuted(near, axis=1)
        child_costs = (distances[count:, None] * weights[near]).max(axis=2)
        for row in run.rng.permutation(len(children)):
            improved = np.flatnonzero(child_costs[row] < current_costs[near[row]])[: self._replaced]
            current_costs[near[row, improved]] = child_costs[row, improved]
            for subproblem in near[row, improved]:
                population[subproblem] = children[row]
        return population


@cache
def directions(count: int, objectives: int) -> Matrix:
    """Return evenly spread weight vectors, one per row.

    They come from the coarsest simplex lattice that has enough points (Das and Dennis 1998).
    Surplus points are dropped, but the corners are kept if there is room for all of them.

    Args:
        count: The number of vectors.
        objectives: The number of objectives.
    """
    if objectives == 1:
        return np.ones((count, 1))
    steps = 1
    while comb(steps + objectives - 1, steps) < count:
        steps += 1
    cuts = np.array([*combinations_with_replacement(range(steps + 1), objectives - 1)])
    lattice = np.diff(cuts, prepend=0, append=steps) / steps
    is_corner = lattice.max(axis=1) == 1
    surplus = len(lattice) - count
    removable = np.flatnonzero(~is_corner) if count >= objectives else np.arange(len(lattice))
    dropped = removable[np.linspace(0, len(removable), surplus, endpoint=False).astype(int)]
    return np.maximum(np.delete(lattice, dropped, axis=0), MIN_WEIGHT)


@cache
def nearest(count: int, objectives: int, neighbors: int) -> NDArray[np.int64]:
    """Return a row per subproblem with the indices of its neighbours, nearest first.

    Among equally distant weight vectors, the one with the nearer index comes first.

    Args:
        count: The number of subproblems.
        objectives: The number of objectives.
        neighbors: The maximum number of neighbours in a row.
    """
    weights = directions(count, objectives)
    subproblems = np.arange(count)
    rows = []
    for subproblem in subproblems:
        distances = ((weights - weights[subproblem]) ** 2).sum(axis=1).round(12)
        rows.append(np.lexsort((abs(subproblems - subproblem), distances))[:neighbors].copy())
    return np.array(rows)
