"""What an order says about the cost of other orders near it. All times are ticks.

Whichever job takes a place in the order, it will end at about the same time. So each job has a cost
at each place, and each delay costs what it does to the jobs after it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.objectives import BuiltInObjective, JobTimes
from htga_deap.kernels.search.workspace import Array
from htga_deap.operators.tuned.beam_jobs import Jobs
from htga_deap.operators.tuned.tuning import BLURS, HOPED_GAIN
from htga_deap.operators.tuned.working_time import worked_ticks
from htga_deap.protocols import Order


class Goal(NamedTuple):
    """One objective of a weighted sum."""

    objective: BuiltInObjective
    weight: float  # of one tick
    floor: float  # below which it gains nothing; minus infinity if it is not held


class Outlook:
    """Arrays run over the order's places. ``blur`` is how unsure a place's time is."""

    def __init__(
        self, instance: Instance, jobs: Jobs, order: Order, goals: list[Goal], blur: float
    ) -> None:
        ticks = worked_ticks(instance)
        self.free = jobs.free_times(order)
        self.ends = self.free[1:, -1]
        self.release = ticks.release[order].astype(float)
        self.due = ticks.due[order].astype(float)
        self.factors = [goal.objective.factors_on(instance).each[order] for goal in goals]
        self._goals = goals
        self._blur = blur
        self.starts = [self._start(goal, jobs.unit) for goal in goals]
        #: [goal, place]: what it costs if the job there ends one tick later.
        self.slopes = np.array(list(self._slopes()))

    def costs(self, ends: Array, places: slice) -> Array:
        """What the jobs at these places cost if they end then, which is a column a job."""
        total = np.zeros_like(ends)
        for number in range(len(self._goals)):
            for blur in BLURS:
                total += self._terms(number, ends + blur * self._blur, places)
        return total / len(BLURS)

    def _start(self, goal: Goal, unit: float) -> float:
        """A sum starts at zero, and a maximum at the value that it may hope for."""
        if goal.objective.total is np.add:
            return 0
        if goal.floor > -np.inf:
            return goal.floor
        value = goal.objective.term(JobTimes(self.ends, self.release, self.due, 0)).max()
        return max(value - HOPED_GAIN * unit, 0)

    def _terms(self, number: int, ends: Array, places: slice) -> Array:
        objective, weight, _ = self._goals[number]
        terms = objective.term(JobTimes(ends, self.release[places], self.due[places], 0 * ends))
        if objective.total is np.maximum:
            terms = np.maximum(terms - self.starts[number], 0)
        return terms * (weight * self.factors[number][places])

    def _slopes(self) -> Iterator[Array]:
        reach = max(BLURS) * self._blur
        for number, goal in enumerate(self._goals):
            later = self._terms(number, self.ends + reach, slice(None))
            earlier = self._terms(number, self.ends - reach, slice(None))
            slopes = (later - earlier) / (2 * reach)
            if goal.objective.total is np.maximum and slopes.sum() > goal.weight:
                slopes *= goal.weight / slopes.sum()  # only one job decides a maximum
            yield slopes
