"""Lower bounds for hybrid flow shops and shops with calendars. All times are ticks.

They hold for every feasible schedule, whatever its machines and sequences. They treat the shop as
open whenever any machine is open, give each operation its shortest time and its shortest lag, and
ignore setups and minimum runs.
"""

import numpy as np

from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.machine_ticks import CANNOT_USE
from htga_deap.flowshop.objectives import MAKESPAN, BuiltInObjective, JobTimes
from htga_deap.flowshop.open_windows import FOREVER, OpenWindows, open_windows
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
    completions = _arrivals_alone(instance, windows)[:, -1]
    alone = JobTimes(completions, instance.ticks.release, instance.ticks.due, 0)
    terms = objective.term(alone) * objective.factors_on(instance).each
    bound = int(objective.total.reduce(terms))
    return max(bound, _stage_bound(instance, windows)) if objective is MAKESPAN else bound


def _shortest_lags(instance: Instance) -> Integers:
    """Return each operation's shortest lag on a machine that it may use, by [job, stage]."""
    by_machine = instance.machine_ticks
    lags = np.where(by_machine.times == CANNOT_USE, FOREVER, by_machine.lags)
    shortest = np.minimum.reduceat(lags, instance.shop.first_machines, axis=1)
    return np.where(instance.skips, 0, shortest)


def _arrivals_alone(instance: Instance, windows: OpenWindows) -> Integers:
    """Return when each job would reach each stage if it were the only one, by [job, stage].

    One more column holds the completion times.
    """
    arrivals = [instance.ticks.release]
    for times, lags in zip(instance.ticks.times.T, _shortest_lags(instance).T, strict=True):
        end = windows.end_of_work(windows.working_time(arrivals[-1]) + times)
        arrivals.append(np.maximum(end, arrivals[-1]) + lags)
    return np.column_stack(arrivals)


def _stage_bound(instance: Instance, windows: OpenWindows) -> int:
    """Bound the makespan by the busiest stage, whose machines share its work evenly.

    Each machine also waits for its first job to arrive (a head), and its last job must still pass
    the later stages (a tail). The shortest heads and tails are assumed. A second bound counts only
    the hours in which the stage itself is open, and the larger of the two is used.

    The first bound holds even if a schedule leaves a machine unused. With the shortest times and a
    common calendar, any operation could move to that machine without a change in its times.
    """
    times = instance.ticks.times
    before = windows.working_time(_arrivals_alone(instance, windows))
    # A lag may pass while the shop is closed, so it counts as working time only if none is lost.
    never_closes = not len(windows.closed_until(FOREVER))
    spans = times + _shortest_lags(instance) * never_closes
    after = spans[:, ::-1].cumsum(axis=1)[:, ::-1] - times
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
