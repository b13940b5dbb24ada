"""What the Gantt charts of the page and of the pictures have in common. Times are ticks."""

import math
import re
from itertools import compress, takewhile

import numpy as np
from numpy.typing import NDArray

from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.open_windows import OpenWindows, gaps_between, open_windows
from htga_deap.flowshop.plan import Plan

LONGEST_TAG = 5  # letters
SHORT_SHARE = 0.1  # of the bars, which may be too short for a label
SHORTEST = 0.25  # mean operations; shorter bars always may
MOST_SLOTS = 6  # for each job and stage, where the machines mostly stand idle


def tags_of(instance: Instance) -> list[str] | None:
    """For bars too short for a name: its end, as 1040 of WO-2027-1040.

    None if that is still too long, and the jobs go by their positions.
    """
    names = list(instance.jobs)
    if max(map(len, names)) > LONGEST_TAG:
        shared = re.sub(r"\d{1,3}$|[^\W\d]+$", "", _shared_start(names))
        names = [name.removeprefix(shared) for name in names]
    fits = all(0 < len(name.strip()) <= LONGEST_TAG and name.isprintable() for name in names)
    return names if fits else None


def _shared_start(names: list[str]) -> str:
    pairs = zip(min(names), max(names), strict=False)
    return "".join(letter for letter, _ in takewhile(lambda pair: pair[0] == pair[1], pairs))


def fold_width(instance: Instance) -> float:
    """Through a fold, the axis goes on by one mean operation."""
    return instance.mean_time * instance.ticks.scale or 1


def folds_of(plan: Plan) -> NDArray[np.int64]:
    """A row for each period that is drawn shorter than it is.

    In it the machines with hours are all closed, and those that run unattended have no work.
    """
    instance = plan.instance
    if not instance.shop.has_calendars:
        return np.zeros((0, 2), np.int64)
    closes = np.array([calendar.ever_closes for calendar in instance.shop.calendars])
    hours = OpenWindows.union(list(compress(open_windows(instance), closes)))
    unattended = ~closes[plan.machine] & ~instance.skips
    since = np.concatenate([hours.opens, plan.setup_start[unattended]])
    until = np.concatenate([hours.closes, plan.timetable.end[unattended]])
    folds = np.minimum(
        np.column_stack(gaps_between(np.column_stack([since, until]))), plan.makespan
    )
    return folds[folds[:, 1] - folds[:, 0] > fold_width(instance)]


def slots_of(plan: Plan, folds: NDArray[np.int64]) -> int:
    """How many upright labels wide the chart must be, for all but the shortest bars to hold one."""
    instance = plan.instance
    times = instance.ticks.times[instance.ticks.times > 0]
    if not times.size:
        return 1
    short = max(np.quantile(times, SHORT_SHARE), SHORTEST * times.mean())
    length = plan.makespan - (np.diff(folds) - fold_width(instance)).sum()
    return math.ceil(min(length / short, MOST_SLOTS * sum(instance.times.shape)))
