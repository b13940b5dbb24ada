"""What no order can beat in each objective, as far as that shows without any search.

Every line that is built in ends each job no sooner than the textbook shop does. In a plant, jobs
may overtake, so only each job alone is looked at.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from htga_deap.flowshop.bounds import ends_alone, least_setups, makespan_bound
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.objectives import BUILT_IN, MAKESPAN, MAX_TARDINESS, SETUPS, BuiltIn, Job

WEIGHT_LEVELS = 10

Integers = NDArray[np.int64]


def lower_bounds(instance: Instance, objectives: Iterable[str]) -> list[float]:
    """Minus infinity for a user's objective, and in a user's shop."""
    return [_bound(instance, BUILT_IN.get(name)) for name in objectives]


def _bound(instance: Instance, objective: BuiltIn | None) -> float:
    if objective is None or instance.shop.rule:
        return -np.inf
    if objective is MAKESPAN:
        return makespan_bound(instance) or 0
    if instance.is_plant:
        ticks = _each_alone(instance, objective)
    elif objective is MAX_TARDINESS:
        ticks = _max_tardiness(instance)
    elif objective.needs is SETUPS:
        ticks = int(least_setups(instance).sum())
    elif not objective.regular:
        ticks = 0
    else:
        ticks = _weighted_sum(instance, objective)
    return ticks / objective.scale(instance)


def _each_alone(instance: Instance, objective: BuiltIn) -> int:
    if not objective.regular:
        return 0
    alone = Job(ends_alone(instance), instance.ticks.release, instance.ticks.due, 0)
    return int(objective.total.reduce(objective.term(alone) * objective.factors_on(instance).each))


def _around(instance: Instance) -> tuple[Integers, Integers]:
    """[job, machine]: its earliest start there, and the work that it needs afterwards."""
    ticks = instance.ticks
    so_far = ticks.times.cumsum(axis=1)
    return so_far - ticks.times + ticks.release[:, None], so_far[:, -1:] - so_far


def _max_tardiness(instance: Instance) -> int:
    """From each job alone, and from each machine alone, where the most urgent first is best."""
    ticks = instance.ticks
    before, after = _around(instance)
    urgency = after - ticks.due[:, None]
    order = np.argsort(-urgency, axis=0)
    ends = before.min(axis=0) + np.take_along_axis(ticks.times, order, axis=0).cumsum(axis=0)
    by_machine = ends + np.take_along_axis(urgency, order, axis=0)
    by_job = before + ticks.times + urgency
    return int(max(by_machine.max(), by_job.max(), 0))


def _weighted_sum(instance: Instance, objective: BuiltIn) -> int:
    """A weighted sum is a stack of plain sums, each over the jobs of at least some weight."""
    factors = objective.factors_on(instance).each
    levels = np.unique(np.quantile(factors, np.linspace(0, 1, WEIGHT_LEVELS), method="lower"))
    heights = np.diff(levels, prepend=0).tolist()
    sums = [_plain_sum(instance, objective, factors >= level) for level in levels]
    return sum(height * plain for height, plain in zip(heights, sums, strict=True))


def _plain_sum(instance: Instance, objective: BuiltIn, jobs: NDArray[np.bool_]) -> int:
    """From each job alone, and from the soonest that a first, a second, ... job can end."""
    ticks = instance.ticks
    times = ticks.times[jobs]
    before, after = (table[jobs] for table in _around(instance))
    alone = Job(before[:, -1] + times[:, -1], ticks.release[jobs], ticks.due[jobs], 0)
    by_machine = before.min(axis=0) + np.sort(times, axis=0).cumsum(axis=0) + after.min(axis=0)
    ends = np.maximum(by_machine.max(axis=1), np.sort(alone.end))
    due = np.sort(alone.due)
    if objective.is_time:
        in_turn = objective.term(Job(ends, alone.release, due, 0)).sum()
    else:  # a count of late jobs: those due by some time, less the ends by then
        in_turn = (np.arange(1, len(due) + 1) - ends.searchsorted(due, side="right")).max()
    return int(max(in_turn, objective.term(alone).sum()))
