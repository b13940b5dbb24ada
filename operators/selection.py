"""Options of the slot ``selection``, which chooses pairs of parents."""

import numpy as np
from deap import tools
from numpy.typing import NDArray

from htga_deap.operators.deap_bridge import (
    as_individuals,
    padded_to_multiple_of_four,
    seeded,
    with_crowding,
)
from htga_deap.operators.tuned.tuning import (
    BEST_PARENT_PROBABILITY,
    GAP_PARENT_PROBABILITY,
    MAX_PARTNER_DISTANCE,
)
from htga_deap.operators.weights import aims_at_an_extreme, spans
from htga_deap.protocols import Mating, Run, Schedule
from htga_deap.protocols.schedule import costs, value_matrix


class Roulette:
    """The paper's roulette wheel selection, in which each schedule has its own weights."""

    def __call__(self, population: list[Schedule], count: int, run: Run) -> list[Mating]:
        values = value_matrix(population)
        drawn = _spin_wheel(costs(values, run.weigh(values)), run.rng.random(count))
        return pair_up([population[index] for index in drawn])


class PairRoulette:
    """The selection of MOGLS (Ishibuchi and Murata 1998).

    Each pair gets one weight vector, and both parents are drawn by roulette wheel under it.
    """

    def __call__(self, population: list[Schedule], count: int, run: Run) -> list[Mating]:
        values = value_matrix(population)
        directions = run.weigh(values[run.rng.integers(len(values), size=count)])
        wheels = zip(costs(values, directions[:, None]), run.rng.random((count, 2)), strict=True)
        pairs = [_spin_wheel(*wheel) for wheel in wheels]
        return [
            Mating(population[first], population[second], weights)
            for (first, second), weights in zip(pairs, directions.tolist(), strict=True)
        ]


class FromFront:
    """Takes two nearby points of the archive as parents.

    The first parent usually lies beside a gap, where neighbouring points are far apart. The
    ``weights`` operator chooses the pair's weights for it. Sometimes it is then replaced by the
    best point under these weights, and always if they aim at an extreme of the front. Always taking
    the best would neglect the non-convex parts of the front, which no weighted sum prefers.
    """

    def __call__(self, population: list[Schedule], count: int, run: Run) -> list[Mating]:
        front = run.front
        values = front.values
        rng = run.rng
        # The point nearest to a random value of an objective is likely to lie beside a gap.
        columns = values.T[rng.integers(values.shape[1], size=count)]
        targets = columns.min(axis=1) + rng.random(count) * np.ptp(columns, axis=1)
        beside_gaps = np.abs(columns - targets[:, None]).argmin(axis=1)
        is_beside_a_gap = rng.random(count) < GAP_PARENT_PROBABILITY
        ranks = np.where(is_beside_a_gap, beside_gaps, rng.integers(len(front), size=count))
        directions = run.weigh(values[ranks])
        best = costs(values, directions[:, None]).argmin(axis=1)
        takes_best = aims_at_an_extreme(directions, spans(run))
        takes_best |= rng.random(count) < BEST_PARENT_PROBABILITY
        ranks = np.where(takes_best, best, ranks)
        offsets = rng.integers(-MAX_PARTNER_DISTANCE, MAX_PARTNER_DISTANCE + 1, count)
        partners = np.clip(ranks + offsets, 0, len(front) - 1)
        pairs = zip(ranks, partners, directions.tolist(), strict=True)
        return [Mating(front[first], front[second], weights) for first, second, weights in pairs]


class CrowdedTournament:
    """The selection of NSGA-II (Deb, Pratap, Agarwal and Meyarivan 2002), as DEAP implements it.

    It holds binary tournaments, which are decided by dominance and then by crowding distance.
    """

    def __call__(self, population: list[Schedule], count: int, run: Run) -> list[Mating]:
        individuals = padded_to_multiple_of_four(with_crowding(as_individuals(population)))
        pool: list[Schedule] = []
        with seeded(run.rng):
            while len(pool) < count:
                winners = tools.selTournamentDCD(individuals, len(individuals))
                pool += [winner.schedule for winner in winners]
        return pair_up(pool[:count])


def roulette_shares(cost: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return each schedule's share of the roulette wheel, by the paper's equation 9.

    Args:
        cost: Each schedule's weighted sum. Its share is the worst sum minus its own, plus one.
    """
    return cost.max() - cost + 1


def _spin_wheel(cost: NDArray[np.float64], draws: NDArray[np.float64]) -> list[int]:
    """Return the index that each uniform random number in ``draws`` selects."""
    edges = roulette_shares(cost).cumsum()
    return edges.searchsorted(draws * edges[-1]).tolist()


def pair_up(pool: list[Schedule]) -> list[Mating]:
    """Mate each schedule in ``pool`` with the next one, and the last with the first.

    Any number of parents, even an odd one, thus gives the same number of children.
    """
    return list(map(Mating, pool, pool[1:] + pool[:1]))
