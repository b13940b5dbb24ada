"""Estimating, from one sequence, the costs of similar sequences. All times are in ticks.

Whichever job takes a position in the sequence, it completes at about the same time. That gives each
job an estimated cost at each position, and a delay costs what it adds to the jobs after it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.objectives import BuiltInObjective, JobTimes
from htga_deap.kernels.search.workspace import Array
from htga_deap.operators.tuned.beam_jobs import BeamJobs
from htga_deap.operators.tuned.tuning import EXPECTED_GAIN, SMOOTHING_SAMPLES
from htga_deap.operators.tuned.working_time import working_ticks
from htga_deap.protocols import Order


class WeightedObjective(NamedTuple):
    """One objective of a weighted sum.

    Attributes:
        objective: The objective.
        weight: The weight of one tick of it.
        floor: The value below which it gains nothing, or minus infinity if it is not held.
    """

    objective: BuiltInObjective
    weight: float
    floor: float


class PositionCosts:
    """The completion time of each position of a sequence, and what it costs to change that time.

    Args:
        instance: The jobs, in their shop.
        jobs: The same jobs, as the beams take them.
        order: The sequence.
        goals: The objectives of the weighted sum.
        radius: Costs are averaged over completion times up to this much earlier and later.

    Attributes:
        free: [t, machine]: when each machine is free after the first t jobs.
        completions, release, due: [position]: these times of the job at each position.
        factors: [objective][position]: the job's weight in each objective.
        initial_values: [objective]: its value before a beam has scheduled any job.
        slopes: [objective, position]: the cost of the job completing one tick later.
    """

    def __init__(
        self,
        instance: Instance,
        jobs: BeamJobs,
        order: Order,
        goals: list[WeightedObjective],
        radius: float,
    ) -> None:
        ticks = working_ticks(instance)
        self.free = jobs.free_times(order)
        self.completions = self.free[1:, -1]
        self.release = ticks.release[order].astype(float)
        self.due = ticks.due[order].astype(float)
        self.factors = [goal.objective.factors_on(instance).each[order] for goal in goals]
        self._goals = goals
        self._radius = radius
        self.initial_values = [self._initial_value(goal, jobs.unit) for goal in goals]
        self.slopes = np.array(list(self._slopes()))

    def costs(self, completions: Array, positions: slice) -> Array:
        """Return the smoothed costs of the jobs at ``positions`` for the given ``completions``.

        Both the completion times and the result have one column per job.
        """
        total = np.zeros_like(completions)
        for index in range(len(self._goals)):
            for shift in SMOOTHING_SAMPLES:
                total += self._terms(index, completions + shift * self._radius, positions)
        return total / len(SMOOTHING_SAMPLES)

    def _initial_value(self, goal: WeightedObjective, unit: float) -> float:
        """Return zero for a sum. For a maximum, return the value above which a job has a cost.

        That is the objective's floor if it has one, or else a little below its current value.
        """
        if goal.objective.total is np.add:
            return 0
        if goal.floor > -np.inf:
            return goal.floor
        value = goal.objective.term(JobTimes(self.completions, self.release, self.due, 0)).max()
        return max(value - EXPECTED_GAIN * unit, 0)

    def _terms(self, index: int, completions: Array, positions: slice) -> Array:
        """Return each job's weighted contribution to the objective with this index."""
        objective, weight, _ = self._goals[index]
        jobs = JobTimes(completions, self.release[positions], self.due[positions], 0 * completions)
        terms = objective.term(jobs)
        if objective.total is np.maximum:
            terms = np.maximum(terms - self.initial_values[index], 0)
        return terms * (weight * self.factors[index][positions])

    def _slopes(self) -> Iterator[Array]:
        """Yield each objective's slopes, estimated by central differences."""
        distance = max(SMOOTHING_SAMPLES) * self._radius
        for index, goal in enumerate(self._goals):
            later = self._terms(index, self.completions + distance, slice(None))
            earlier = self._terms(index, self.completions - distance, slice(None))
            slopes = (later - earlier) / (2 * distance)
            if goal.objective.total is np.maximum and slopes.sum() > goal.weight:
                slopes *= goal.weight / slopes.sum()  # only one job decides a maximum
            yield slopes
