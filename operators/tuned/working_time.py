"""Converting between elapsed time and working time, for the beam searches.

The beams know nothing of calendars. So they get the shop in the working time of its shared
calendar, which leaves out the hours in which all machines are closed. The makespan converts
exactly. Tardiness and sums convert only roughly, which is enough to guide a search. Without a
calendar, these functions change nothing.
"""

import math

import numpy as np

from htga_deap.flowshop.instance import Instance, Ticks
from htga_deap.flowshop.objectives import BUILT_IN
from htga_deap.flowshop.open_windows import OpenWindows
from htga_deap.kernels.permutation.shared_calendar import shared_windows


def working_ticks(instance: Instance) -> Ticks:
    """Return the ``instance``'s times in ticks, with release and due dates in working time."""
    ticks = instance.ticks
    if (hours := shared_windows(instance)) is None:
        return ticks
    due = np.where(ticks.due > 0, hours.working_time(np.maximum(ticks.due, 0)), ticks.due)
    return ticks._replace(release=hours.working_time(ticks.release), due=due)


def working_value(instance: Instance, objective: str, value: float) -> float:
    """Convert an objective's value from elapsed time to working time.

    Args:
        instance: The jobs, in their shop.
        objective: The objective's name. Counts and user-defined objectives are not converted.
        value: The value, in the instance's time unit, which is also the unit of the result.
    """
    hours = shared_windows(instance)
    is_time = objective in BUILT_IN and BUILT_IN[objective].is_time
    if hours is None or not is_time or not math.isfinite(value):
        return value
    if objective == "makespan":
        scale = instance.ticks.scale
        return float(hours.working_time(round(value * scale))) / scale
    return value * _open_share(instance, hours)


def _open_share(instance: Instance, hours: OpenWindows) -> float:
    """Return the share of time that is open, until the busiest machine could finish its work."""
    load = instance.ticks.times.sum(axis=0).max()
    return float(load / hours.end_of_work(load))


def elapsed_makespan(instance: Instance, working_makespan: float) -> float:
    """Convert the ``instance``'s ``working_makespan`` to elapsed time. Both are in ticks."""
    hours = shared_windows(instance)
    return working_makespan if hours is None else float(hours.end_of_work(int(working_makespan)))
