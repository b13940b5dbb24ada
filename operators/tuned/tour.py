"""Minimising the makespan of a no-wait shop as an asymmetric travelling salesman problem.

Each job is a city, and the cost between two jobs is the delay between their starts. A *kick*
perturbs the tour between two local searches, by reordering three segments (a double bridge).
"""

import numpy as np

from htga_deap.flowshop.no_wait import tour_costs
from htga_deap.kernels.permutation.tour import DRAWS_PER_KICK, improve_tour, make_tour
from htga_deap.kernels.search.workspace import Array
from htga_deap.operators.tuned import tuning
from htga_deap.protocols import Order, Run

MIN_TOUR_JOBS = 6  # shorter sequences leave too little room for the three segments of a kick
MAX_EXPONENT = 100  # keeps exp(-x) from underflowing to zero
FORBIDDEN = 2.0**60  # the cost from a city to itself


class TourSearch:
    """Iterated local search on the tour through the jobs of a ``run``."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self._mean_time = max(run.instance.mean_time * run.instance.ticks.scale, 1)
        temperature = tuning.SINKHORN_TEMPERATURE * self._mean_time
        costs = _reduced_costs(tour_costs(run.instance), temperature, run)
        nearest = np.zeros((len(costs), min(tuning.NEAREST_SUCCESSORS, len(costs) - 1)), np.int64)
        for row, successor_costs in zip(nearest, costs, strict=True):
            if run.halt[0]:
                break
            row[:] = np.argsort(successor_costs, kind="stable")[: len(row)]
        self._tour = make_tour(costs, nearest, run.halt)

    def improve(self, order: Order, kicks: float) -> Order:
        """Return the best sequence found from ``order`` with this number of ``kicks``."""
        if self.run.halt[0]:  # the tables may be unfinished
            return order
        n = len(order)
        cities = np.append(order, n)  # one extra city stands for the schedule's start and end
        draws = self.run.rng.random((int(min(kicks, tuning.MAX_KICKS)), DRAWS_PER_KICK))
        max_segment = min(tuning.MAX_KICK_SEGMENT, n // 3)
        temperature = tuning.TOUR_TEMPERATURE * self._mean_time
        improve_tour(self._tour, cities, draws, max_segment, temperature)
        return np.roll(cities, -cities.argmax())[1:]


def _reduced_costs(raw_costs: Array, temperature: float, run: Run) -> Array:
    """Return the costs minus a price for leaving each city and a price for reaching it.

    Every tour pays all these prices once, so the ranking of tours stays the same. With the raw
    costs, the same few jobs are the cheapest successors of all others. The prices come from
    Sinkhorn scaling, which makes all jobs about equally attractive. A job's cheapest successors are
    then likely to be those of good tours.
    """
    costs = raw_costs.astype(float)
    np.fill_diagonal(costs, np.inf)
    costs -= costs.min(axis=1, keepdims=True)
    costs -= costs.min(axis=0)
    likelihood = np.exp(-np.minimum(costs / temperature, MAX_EXPONENT))
    leaving = reaching = np.ones(len(costs))
    for _ in range(tuning.SINKHORN_ITERATIONS):
        if run.halt[0]:
            break
        # Unlike the operator `@`, einsum uses only one thread.
        leaving = 1 / np.einsum("ij,j->i", likelihood, reaching)
        reaching = 1 / np.einsum("i,ij->j", leaving, likelihood)
    costs -= np.rint(temperature * np.log(leaving))[:, None]
    costs -= np.rint(temperature * np.log(reaching))
    np.fill_diagonal(costs, FORBIDDEN)
    return costs.astype(np.int64)
