"""Beams know no closed hours, so they get a line with one calendar in its working time.

Makespan carries over exactly. Lateness and sums do only roughly, which is enough to steer by.
"""

import math

import numpy as np

from htga_deap.flowshop.instance import Instance, Ticks
from htga_deap.flowshop.objectives import BUILT_IN
from htga_deap.flowshop.open_windows import OpenWindows, shared_windows


def worked_ticks(instance: Instance) -> Ticks:
    ticks = instance.ticks
    if (hours := shared_windows(instance)) is None:
        return ticks
    due = np.where(ticks.due > 0, hours.working_time(np.maximum(ticks.due, 0)), ticks.due)
    return ticks._replace(release=hours.working_time(ticks.release), due=due)


def worked_value(instance: Instance, objective: str, value: float) -> float:
    """In the instance's unit."""
    hours = shared_windows(instance)
    is_time = objective in BUILT_IN and BUILT_IN[objective].is_time
    if hours is None or not is_time or not math.isfinite(value):
        return value
    if objective == "makespan":
        scale = instance.ticks.scale
        return float(hours.working_time(round(value * scale))) / scale
    return value * _open_share(instance, hours)


def _open_share(instance: Instance, hours: OpenWindows) -> float:
    """Of the time in which the busiest machine could do its work."""
    load = instance.ticks.times.sum(axis=0).max()
    return float(load / hours.end_of_work(load))


def elapsed_makespan(instance: Instance, worked: float) -> float:
    """Both are ticks."""
    hours = shared_windows(instance)
    return worked if hours is None else float(hours.end_of_work(int(worked)))
