"""Lower bounds for hybrid flow shops and shops with calendars. All times are ticks.

They treat the shop as open whenever any machine is open, and ignore setups.
"""

import numpy as np

from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.objectives import MAKESPAN, BuiltIn, Job
from htga_deap.flowshop.open_windows import Hours, hours_of
from htga_deap.flowshop.timetable import Integers


def lower_bound(instance: Instance, objective: BuiltIn) -> int:
    """Return a value in ticks that no schedule is below.

    Args:
        instance: The jobs, in their shop.
        objective: The objective to bound.
    """
    if not objective.regular:
        return 0
    hours = Hours.of_any(hours_of(instance))
    alone = Job(_completions_alone(instance, hours), instance.ticks.release, instance.ticks.due, 0)
    terms = objective.term(alone) * objective.factors_on(instance).each
    bound = int(objective.total.reduce(terms))
    return max(bound, _stage_bound(instance, hours)) if objective is MAKESPAN else bound


def _completions_alone(instance: Instance, hours: Hours) -> Integers:
    """Return when each job would end if it were the only one."""
    ticks = instance.ticks
    worked = hours.worked_by(ticks.release) + ticks.times.sum(axis=1)
    return np.maximum(hours.first_moment(worked), ticks.release)


def _stage_bound(instance: Instance, hours: Hours) -> int:
    """Bound the makespan by the busiest stage, whose machines share its work evenly."""
    ticks = instance.ticks
    times = ticks.times
    before = times.cumsum(axis=1) - times + hours.worked_by(ticks.release)[:, None]
    after = times[:, ::-1].cumsum(axis=1)[:, ::-1] - times
    busiest = 0
    for stage, count in enumerate(instance.shop.machine_counts):
        visits = ~instance.skips[:, stage]
        if not visits.any():
            continue
        heads = np.sort(before[visits, stage])[:count]
        tails = np.sort(after[visits, stage])[:count]
        total = int(heads.sum() + times[:, stage].sum() + tails.sum())
        shared = -(-total // len(heads))
        in_own_hours = _in_own_hours(instance, stage, hours, heads[0]) + int(tails[0])
        busiest = max(busiest, shared, in_own_hours)
    return int(hours.first_moment(busiest))


def _in_own_hours(instance: Instance, stage: int, shop_hours: Hours, head: int) -> int:
    """Return when a stage can end within its own calendars, in the shop's working time."""
    machines = instance.shop.machine_indices[stage]
    own = Hours.of_any([hours_of(instance)[machine] for machine in machines])
    share = -(-int(instance.ticks.times[:, stage].sum()) // len(machines))
    if not share:
        return 0
    end = own.first_moment(own.worked_by(shop_hours.first_moment(head)) + share)
    return int(shop_hours.worked_by(end))
