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
    windows = OpenWindows.union(open_windows(instance))
    alone = JobTimes(
        _completions_alone(instance, windows), instance.ticks.release, instance.ticks.due, 0
    )
    terms = objective.term(alone) * objective.factors_on(instance).each
    bound = int(objective.total.reduce(terms))
    return max(bound, _stage_bound(instance, windows)) if objective is MAKESPAN else bound


def _completions_alone(instance: Instance, windows: OpenWindows) -> Integers:
    """Return when each job would end if it were the only one."""
    ticks = instance.ticks
    worked = windows.working_time(ticks.release) + ticks.times.sum(axis=1)
    return np.maximum(windows.end_of_work(worked), ticks.release)


def _stage_bound(instance: Instance, windows: OpenWindows) -> int:
    """Bound the makespan by the busiest stage, whose machines share its work evenly.

    Each machine also waits for its first job to arrive (a head), and its last job must still pass
    the later stages (a tail). The shortest heads and tails are assumed. A second bound counts only
    the hours in which the stage itself is open, and the larger of the two is used.
    """
    ticks = instance.ticks
    times = ticks.times
    before = times.cumsum(axis=1) - times + windows.working_time(ticks.release)[:, None]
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
        by_calendar = _stage_calendar_bound(instance, stage, windows, heads[0]) + int(tails[0])
        busiest = max(busiest, shared, by_calendar)
    return int(windows.end_of_work(busiest))


def _stage_calendar_bound(
    instance: Instance, stage: int, shop_windows: OpenWindows, head: int
) -> int:
    """Return the earliest end of a stage's work, counting only the hours in which it is open.

    ``head`` is the earliest time at which a job can reach the stage. Both it and the result are in
    the working time of ``shop_windows``, which runs whenever any machine of the shop is open.
    """
    machines = instance.shop.machine_indices[stage]
    windows = OpenWindows.union([open_windows(instance)[machine] for machine in machines])
    share = -(-int(instance.ticks.times[:, stage].sum()) // len(machines))
    if not share:
        return 0
    end = windows.end_of_work(windows.working_time(shop_windows.end_of_work(head)) + share)
    return int(shop_windows.working_time(end))
