"""MOEA/D (Zhang and Li 2007): each place in the population serves a direction of its own."""

from functools import cache
from itertools import combinations_with_replacement
from math import comb

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import number, whole
from htga_deap.operators.weights import spans
from htga_deap.protocols import Mating, Matrix, Run, Schedule
from htga_deap.protocols.schedule import value_matrix

LEAST_WEIGHT = 1e-4  # so that at an end of the front the other objectives still count


class NeighborMating:
    """For each place in turn, two parents from the places with the nearest directions."""

    def __init__(self, neighbors: int = 20, locality: float = 0.9) -> None:
        self._neighbors = whole("selection.neighbors", neighbors, 1)
        self._locality = number("selection.locality", locality, 0, 1)

    def __call__(self, population: list[Schedule], count: int, run: Run) -> list[Mating]:
        size = len(population)
        objectives = len(run.objectives)
        places = np.arange(count) % size
        near = nearest(size, objectives, self._neighbors)[places]
        local = run.rng.permuted(near, axis=1)[:, [0, -1]]
        anywhere = run.rng.integers(size, size=(count, 2))
        pairs = np.where(run.rng.random((count, 1)) < self._locality, local, anywhere)
        weights = directions(size, objectives)[places] / spans(run)
        weights /= weights.sum(axis=1, keepdims=True)
        return [
            Mating(population[first], population[second], direction)
            for (first, second), direction in zip(pairs.tolist(), weights.tolist(), strict=True)
        ]


class NeighborReplacement:
    """The child of each place takes the places near it in which it has the lower Tchebycheff cost.

    Objectives are scaled to the front's range.
    """

    def __init__(self, neighbors: int = 20, replaced: int = 2) -> None:
        self._neighbors = whole("survival.neighbors", neighbors, 1)
        self._replaced = whole("survival.replaced", replaced, 1)

    def __call__(
        self, parents: list[Schedule], children: list[Schedule], count: int, run: Run
    ) -> list[Schedule]:
        objectives = len(run.objectives)
        population = [parents[place % len(parents)] for place in range(count)]
        values = value_matrix(population + children)
        ideal = np.vstack([values, run.front.values]).min(axis=0)
        distances = (values - ideal) / spans(run)
        weights = directions(count, objectives)
        held = (distances[:count] * weights).max(axis=1)
        near = nearest(count, objectives, self._neighbors)[np.arange(len(children)) % count]
        near = run.rng.permuted(near, axis=1)
        offered = (distances[count:, None] * weights[near]).max(axis=2)
        for row in run.rng.permutation(len(children)):
            won = np.flatnonzero(offered[row] < held[near[row]])[: self._replaced]
            held[near[row, won]] = offered[row, won]
            for place in near[row, won]:
                population[place] = children[row]
        return population


@cache
def directions(count: int, objectives: int) -> Matrix:
    """Evenly spread weights, from the coarsest lattice that has enough."""
    if objectives == 1:
        return np.ones((count, 1))
    steps = 1
    while comb(steps + objectives - 1, steps) < count:
        steps += 1
    cuts = np.array([*combinations_with_replacement(range(steps + 1), objectives - 1)])
    lattice = np.diff(cuts, prepend=0, append=steps) / steps
    is_corner = lattice.max(axis=1) == 1
    spare = len(lattice) - count
    inner = np.flatnonzero(~is_corner) if count >= objectives else np.arange(len(lattice))
    dropped = inner[np.linspace(0, len(inner), spare, endpoint=False).astype(int)]
    return np.maximum(np.delete(lattice, dropped, axis=0), LEAST_WEIGHT)


@cache
def nearest(count: int, objectives: int, neighbors: int) -> NDArray[np.int64]:
    """For each place, those with the nearest directions. Among equals, the next places win."""
    weights = directions(count, objectives)
    places = np.arange(count)
    rows = []
    for place in places:
        distances = ((weights - weights[place]) ** 2).sum(axis=1).round(12)
        rows.append(np.lexsort((abs(places - place), distances))[:neighbors].copy())
    return np.array(rows)
