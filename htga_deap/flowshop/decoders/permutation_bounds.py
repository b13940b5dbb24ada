"""Lower bounds for permutation flow shops that need no search. All times are ticks.

Blocking, no-wait and setups can only delay a job, so a bound for the plain shop holds for them too.
"""

import numpy as np
from numpy.typing import NDArray

from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.no_wait import has_start_delays, tour_costs
from htga_deap.flowshop.objectives import (
    MAKESPAN,
    MAX_TARDINESS,
    SETUPS,
    BuiltInObjective,
    JobTimes,
)
from htga_deap.flowshop.timetable import Integers

WEIGHT_LEVELS = 10  # the jobs' weights are rounded down to at most this many values


def lower_bound(instance: Instance, objective: BuiltInObjective) -> int:
    """Return a value in ticks that no permutation schedule is below.

    Args:
        instance: The jobs, in a permutation flow shop.
        objective: The objective to bound.
    """
    if objective is MAKESPAN:
        return max(_taillards_bound(instance), _assignment_bound(instance))
    if objective is MAX_TARDINESS:
        return _max_tardiness(instance)
    if objective.needs is SETUPS:
        return int(_least_setups(instance).sum())
    return _weighted_sum(instance, objective) if objective.regular else 0


def _heads_and_tails(instance: Instance) -> tuple[Integers, Integers]:
    """Return each operation's earliest start, and the work that its job has left after it."""
    ticks = instance.ticks
    so_far = ticks.times.cumsum(axis=1)
    return so_far - ticks.times + ticks.release[:, None], so_far[:, -1:] - so_far


def _taillards_bound(instance: Instance) -> int:
    """Bound the makespan by the busiest machine and by the longest job (Taillard 1993)."""
    ticks = instance.ticks
    heads, tails = _heads_and_tails(instance)
    loads = ticks.times.sum(axis=0) + _least_setups(instance)
    by_machine = heads.min(axis=0) + loads + tails.min(axis=0)
    by_job = ticks.release + ticks.times.sum(axis=1)
    return int(max(by_machine.max(), by_job.max()))


def _assignment_bound(instance: Instance) -> int:
    """Bound a no-wait makespan, which is the length of a tour, by the assignment relaxation."""
    if not has_start_delays(instance):
        return 0
    from scipy.optimize import linear_sum_assignment

    costs = tour_costs(instance).astype(float)
    np.fill_diagonal(costs, np.inf)
    return int(costs[linear_sum_assignment(costs)].sum())


def _least_setups(instance: Instance) -> Integers:
    """Bound each machine's total setup time: every job but the first has its shortest setup."""
    setups = instance.ticks.setups
    counts = np.bincount(instance.kinds)
    within = setups.diagonal().T
    if len(counts) == 1:
        return (counts[0] - 1) * within[0]
    changes = np.array(
        [np.delete(setups[:, kind], kind, axis=0).min(axis=0) for kind in range(len(counts))]
    )
    repeats = (counts[:, None] - 1) * np.minimum(changes, within)
    return changes.sum(axis=0) - changes.max(axis=0) + repeats.sum(axis=0)


def _max_tardiness(instance: Instance) -> int:
    """Take the larger of the single-job bounds and the single-machine bounds (Jackson's rule)."""
    ticks = instance.ticks
    heads, tails = _heads_and_tails(instance)
    urgency = tails - ticks.due[:, None]
    order = np.argsort(-urgency, axis=0)
    ends = heads.min(axis=0) + np.take_along_axis(ticks.times, order, axis=0).cumsum(axis=0)
    by_machine = ends + np.take_along_axis(urgency, order, axis=0)
    by_job = heads + ticks.times + urgency
    return int(max(by_machine.max(), by_job.max(), 0))


def _weighted_sum(instance: Instance, objective: BuiltInObjective) -> int:
    """Split a weighted sum into unweighted ones, each over the jobs of at least some weight.

    With the weights 2 and 5, it is 2 times the sum over all jobs, plus 3 times the sum over the
    jobs of weight 5. Each of these sums is bounded separately.
    """
    factors = objective.factors_on(instance).each
    levels = np.unique(np.quantile(factors, np.linspace(0, 1, WEIGHT_LEVELS), method="lower"))
    heights = np.diff(levels, prepend=0).tolist()
    sums = [_unweighted_sum(instance, objective, factors >= level) for level in levels]
    return sum(height * total for height, total in zip(heights, sums, strict=True))


def _unweighted_sum(
    instance: Instance, objective: BuiltInObjective, jobs: NDArray[np.bool_]
) -> int:
    """Return the larger of two bounds on the sum of the terms of some jobs.

    One lets each job run as if it were alone. The other finds, for each k, the earliest time by
    which any k jobs can be complete, and pairs it with the k-th earliest due date.
    """
    ticks = instance.ticks
    times = ticks.times[jobs]
    heads, tails = (table[jobs] for table in _heads_and_tails(instance))
    alone = JobTimes(heads[:, -1] + times[:, -1], ticks.release[jobs], ticks.due[jobs], 0)
    by_machine = heads.min(axis=0) + np.sort(times, axis=0).cumsum(axis=0) + tails.min(axis=0)
    ends = np.maximum(by_machine.max(axis=1), np.sort(alone.end))
    due = np.sort(alone.due)
    if objective.is_time:
        by_rank = objective.term(JobTimes(ends, alone.release, due, 0)).sum()
    else:  # late jobs: the number due by some time, minus the number that can end by then
        by_rank = (np.arange(1, len(due) + 1) - ends.searchsorted(due, side="right")).max()
    return int(max(by_rank, objective.term(alone).sum()))
