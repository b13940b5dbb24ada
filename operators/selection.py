"""Choosing pairs of parents."""

import numpy as np
from deap import tools
from numpy.typing import NDArray

from htga_deap.operators.deap_bridge import contenders, in_fours, seeded, with_crowding
from htga_deap.operators.tuned.tuning import (
    BEST_PARENT_PROBABILITY,
    GAP_PARENT_PROBABILITY,
    MAX_PARTNER_DISTANCE,
)
from htga_deap.operators.weights import aims_at_an_end, spans
from htga_deap.protocols import Mating, Run, Schedule
from htga_deap.protocols.schedule import costs, value_matrix


class Roulette:
    """The paper's wheel: each schedule is judged under its own weights."""

    def __call__(self, population: list[Schedule], count: int, run: Run) -> list[Mating]:
        values = value_matrix(population)
        drawn = _spin(costs(values, run.weigh(values)), run.rng.random(count))
        return pair_up([population[index] for index in drawn])


class PairRoulette:
    """MOGLS: one direction a pair, and both parents from a wheel in that direction."""

    def __call__(self, population: list[Schedule], count: int, run: Run) -> list[Mating]:
        values = value_matrix(population)
        directions = run.weigh(values[run.rng.integers(len(values), size=count)])
        wheels = zip(costs(values, directions[:, None]), run.rng.random((count, 2)), strict=True)
        pairs = [_spin(*wheel) for wheel in wheels]
        return [
            Mating(population[first], population[second], weights)
            for (first, second), weights in zip(pairs, directions.tolist(), strict=True)
        ]


class FromFront:
    """Parents from the archive: a point, most often beside a gap, and a neighbour of it.

    The pair takes that point's direction; at times, and always towards an end of the front, the
    best point in that direction takes its place. Always taking the best would starve the hollows.
    """

    def __call__(self, population: list[Schedule], count: int, run: Run) -> list[Mating]:
        front = run.front
        values = front.values
        rng = run.rng
        columns = values.T[rng.integers(values.shape[1], size=count)]
        targets = columns.min(axis=1) + rng.random(count) * np.ptp(columns, axis=1)
        beside_gaps = np.abs(columns - targets[:, None]).argmin(axis=1)
        is_beside_a_gap = rng.random(count) < GAP_PARENT_PROBABILITY
        ranks = np.where(is_beside_a_gap, beside_gaps, rng.integers(len(front), size=count))
        directions = run.weigh(values[ranks])
        best = costs(values, directions[:, None]).argmin(axis=1)
        yields_to_best = aims_at_an_end(directions, spans(run)) | (
            rng.random(count) < BEST_PARENT_PROBABILITY
        )
        ranks = np.where(yields_to_best, best, ranks)
        offsets = rng.integers(-MAX_PARTNER_DISTANCE, MAX_PARTNER_DISTANCE + 1, count)
        partners = np.clip(ranks + offsets, 0, len(front) - 1)
        pairs = zip(ranks, partners, directions.tolist(), strict=True)
        return [Mating(front[first], front[second], weights) for first, second, weights in pairs]


class CrowdedTournament:
    """NSGA-II: DEAP's binary tournament on dominance, then crowding distance."""

    def __call__(self, population: list[Schedule], count: int, run: Run) -> list[Mating]:
        field = in_fours(with_crowding(contenders(population)))
        pool: list[Schedule] = []
        with seeded(run.rng):
            while len(pool) < count:
                pool += [winner.schedule for winner in tools.selTournamentDCD(field, len(field))]
        return pair_up(pool[:count])


def wheel_shares(cost: NDArray[np.float64]) -> NDArray[np.float64]:
    """The paper's equation 9: fitness less the worst fitness, plus one."""
    return cost.max() - cost + 1


def _spin(cost: NDArray[np.float64], draws: NDArray[np.float64]) -> list[int]:
    edges = wheel_shares(cost).cumsum()
    return edges.searchsorted(draws * edges[-1]).tolist()


def pair_up(pool: list[Schedule]) -> list[Mating]:
    """Each with the next, in a ring, so that any number of parents gives as many children."""
    return list(map(Mating, pool, pool[1:] + pool[:1]))
