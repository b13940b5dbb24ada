"""Choosing the part of the front that one search tries to improve."""

import math
from typing import NamedTuple

import numpy as np

from htga_deap.operators.tuned import tuning
from htga_deap.operators.weights import aims_at_an_extreme, spans
from htga_deap.protocols import Direction, Matrix, Order, Run, Schedule
from htga_deap.protocols.schedule import costs


class Target(NamedTuple):
    """The cost that a search minimises: a weighted sum of the objectives, with optional floors.

    Attributes:
        weights: One weight per objective.
        floors: One value per objective. A value below its floor costs as much as the floor.
        extreme: The name of the objective that has almost all the weight, or None.
    """

    weights: Matrix
    floors: Matrix
    extreme: str | None

    def best_of(self, orders: Order, run: Run) -> Schedule:
        """Evaluate the rows of ``orders`` in the ``run``, and return the cheapest schedule."""
        values = run.evaluator.values(orders)
        best = costs(np.maximum(values, self.floors), self.weights).argmin()
        return Schedule(orders[best], tuple(values[best].tolist()))


def choose_target(schedule: Schedule, weights: Direction, hold: float, run: Run) -> Target:
    """Return the target of a search: either its given direction, or a gap beside its start.

    Args:
        schedule: The start of the search.
        weights: The given direction.
        hold: The probability of aiming at a gap, unless the direction aims at an extreme.
        run: The current run.
    """
    direction = np.array(weights, float)
    ranges = spans(run)
    if aims_at_an_extreme(direction, ranges):
        return Target(direction, _no_floors(run), run.objectives[(direction * ranges).argmax()])
    if run.rng.random() < hold:
        return _gap_target(schedule, ranges, run)
    return Target(direction, _no_floors(run), None)


def extreme_target(objective: str, run: Run) -> Target:
    """Return the target that minimises one ``objective`` of the ``run``. The others break ties."""
    shares = np.array([name == objective for name in run.objectives]) + tuning.TIE_BREAK_SHARE
    return Target(shares / spans(run), _no_floors(run), objective)


def _no_floors(run: Run) -> Matrix:
    return np.full(len(run.objectives), -math.inf)


def _gap_target(schedule: Schedule, ranges: Matrix, run: Run) -> Target:
    """Return a target that holds one objective at a value in a gap beside the schedule.

    That objective gets a floor and a large weight, so the search keeps it near the floor and
    improves the others. Like the epsilon-constraint method, this reaches non-convex parts of the
    front, which no plain weighted sum can.
    """
    held = int(run.rng.random() * len(ranges))
    value = schedule.values[held]
    others = run.front.values[:, held]
    if run.rng.random() < tuning.BETTER_GAP_PROBABILITY and others.min() < value:
        neighbour = others[others < value].max()
    else:
        neighbour = others[others > value].min(initial=max(value, others.max()))
    floors = _no_floors(run)
    floors[held] = value + run.rng.random() * (neighbour - value)
    weights = 1 / ranges
    weights[held] *= tuning.HELD_WEIGHT_FACTOR
    return Target(weights, floors, None)
