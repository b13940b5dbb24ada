"""Lower bounds for hybrid flow shops and shops with calendars. All times are ticks.

They treat the shop as open whenever any machine is open, and ignore setups.
"""

import numpy as np

from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.objectives import MAKESPAN, BuiltInObjective, JobTimes
from htga_deap.flowshop.open_windows import OpenWindows, open_windows
from htga_deap.flowshop.timetable import Integers


def lower_bound(instance: Instance, objective: BuiltInObjective) -> int:
    """Return a value in ticks that no schedule is below.

    Args:
        instance: The jobs, in their shop.
        objective: The objective to bound.
    """
    if not objective.regular:
        return 0
    hours = OpenWindows.union(open_windows(instance))
    alone = JobTimes(
        _completions_alone(instance, hours), instance.ticks.release, instance.ticks.due, 0
    )
    terms = objective.term(alone) * objective.factors_on(instance).each
    bound = int(objective.total.reduce(terms))
    return max(bound, _stage_bound(instance, hours)) if objective is MAKESPAN else bound


def _completions_alone(instance: Instance, hours: OpenWindows) -> Integers:
    """Return when each job would end if it were the only one."""
    ticks = instance.ticks
    worked = hours.working_time(ticks.release) + ticks.times.sum(axis=1)
    return np.maximum(hours.end_of_work(worked), ticks.release)


def _stage_bound(instance: Instance, hours: OpenWindows) -> int:
    """Bound the makespan by the busiest stage, whose machines share its work evenly."""
    ticks = instance.ticks
    times = ticks.times
    before = times.cumsum(axis=1) - times + hours.working_time(ticks.release)[:, None]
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
    return int(hours.end_of_work(busiest))


def _in_own_hours(instance: Instance, stage: int, shop_hours: OpenWindows, head: int) -> int:
    """Return when a stage can end within its own calendars, in the shop's working time."""
    machines = instance.shop.machine_indices[stage]
    own = OpenWindows.union([open_windows(instance)[machine] for machine in machines])
    share = -(-int(instance.ticks.times[:, stage].sum()) // len(machines))
    if not share:
        return 0
    end = own.end_of_work(own.working_time(shop_hours.end_of_work(head)) + share)
    return int(shop_hours.working_time(end))
