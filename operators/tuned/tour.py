"""Makespan without waiting, which is the cost of a tour through the jobs."""

import numpy as np

from htga_deap.flowshop.no_wait import tour_costs
from htga_deap.kernels.permutation.tour import DRAWS, improve_tour, make_tour
from htga_deap.kernels.search.workspace import Array
from htga_deap.operators.tuned import tuning
from htga_deap.protocols import Order, Run

FEWEST_JOBS = 6


class TourSearch:
    def __init__(self, run: Run) -> None:
        self.run = run
        self._tick = max(run.instance.mean_time * run.instance.ticks.scale, 1)
        costs = _balanced(tour_costs(run.instance), tuning.BALANCING_SOFTNESS * self._tick, run)
        nearest = np.zeros((len(costs), min(tuning.NEAREST, len(costs) - 1)), np.int64)
        for row, own in zip(nearest, costs, strict=True):
            if run.halt[0]:
                break
            row[:] = np.argsort(own, kind="stable")[: len(row)]
        self._tour = make_tour(costs, nearest, run.halt)

    def improved(self, order: Order, kicks: float) -> Order:
        if self.run.halt[0]:  # the tables may be unfinished
            return order
        n = len(order)
        stops = np.append(order, n)  # the last stop stands for the plan's start and end
        draws = self.run.rng.random((int(min(kicks, tuning.MOST_KICKS)), DRAWS))
        longest = min(tuning.LONGEST_PIECE, n // 3)
        improve_tour(self._tour, stops, draws, longest, tuning.TOUR_TEMPERATURE * self._tick)
        return np.roll(stops, -stops.argmax())[1:]


def _balanced(gaps: Array, softness: float, run: Run) -> Array:
    """Costs less a price for leaving each stop and one for reaching it, which every tour pays.

    Raw gaps favour the same few jobs as everybody's next. The prices, from Sinkhorn's scaling,
    make each job about equally sought after, and so the nearest ones are those of good tours.
    """
    costs = gaps.astype(float)
    np.fill_diagonal(costs, np.inf)
    costs -= costs.min(axis=1, keepdims=True)
    costs -= costs.min(axis=0)
    likelihood = np.exp(-np.minimum(costs / softness, 100))
    leaving = reaching = np.ones(len(costs))
    for _ in range(tuning.BALANCING_ROUNDS):
        if run.halt[0]:
            break
        # Unlike `@`, this keeps to one thread.
        leaving = 1 / np.einsum("ij,j->i", likelihood, reaching)
        reaching = 1 / np.einsum("i,ij->j", leaving, likelihood)
    costs -= np.rint(softness * np.log(leaving))[:, None]
    costs -= np.rint(softness * np.log(reaching))
    np.fill_diagonal(costs, 2.0**60)
    return costs.astype(np.int64)
