"""Where on the front one search aims."""

import math
from typing import NamedTuple

import numpy as np

from htga_deap.operators.tuned import tuning
from htga_deap.operators.weights import aims_at_an_end, spans
from htga_deap.protocols import Direction, Matrix, Order, Run, Schedule
from htga_deap.protocols.schedule import costs


class Aim(NamedTuple):
    weights: Matrix
    floors: Matrix  # a value below its floor costs as much as the floor
    end: str | None  # the objective that all but decides, if one does

    def best_of(self, orders: Order, run: Run) -> Schedule:
        values = run.evaluator.values(orders)
        best = costs(np.maximum(values, self.floors), self.weights).argmin()
        return Schedule(orders[best], tuple(values[best].tolist()))


def aim_of(schedule: Schedule, weights: Direction, hold: float, run: Run) -> Aim:
    """In the given direction or, with the chance ``hold``, at a gap beside the schedule."""
    direction = np.array(weights, float)
    ranges = spans(run)
    if aims_at_an_end(direction, ranges):
        return Aim(direction, _no_floors(run), run.objectives[(direction * ranges).argmax()])
    if run.rng.random() < hold:
        return _at_a_gap(schedule, ranges, run)
    return Aim(direction, _no_floors(run), None)


def at_the_end(objective: str, run: Run) -> Aim:
    shares = np.array([name == objective for name in run.objectives]) + tuning.TIE_BREAK
    return Aim(shares / spans(run), _no_floors(run), objective)


def _no_floors(run: Run) -> Matrix:
    return np.full(len(run.objectives), -math.inf)


def _at_a_gap(schedule: Schedule, ranges: Matrix, run: Run) -> Aim:
    """One objective gets a floor in a gap beside the schedule, and a steep weight.

    The search then keeps that objective about there and works on the others. So it reaches the
    hollows of a front, which no plain weighted sum can.
    """
    held = int(run.rng.random() * len(ranges))
    own = schedule.values[held]
    others = run.front.values[:, held]
    if run.rng.random() < tuning.TOWARDS_BETTER and others.min() < own:
        beside = others[others < own].max()
    else:
        beside = others[others > own].min(initial=max(own, others.max()))
    floors = _no_floors(run)
    floors[held] = own + run.rng.random() * (beside - own)
    weights = 1 / ranges
    weights[held] *= tuning.STEEPNESS
    return Aim(weights, floors, None)
