"""Layout decisions shared by the Gantt charts in the HTML report and in image files.

All times are in *ticks*, the instance's integer time unit (see ``flowshop/ticks.py``). An *axis
break* is a closed period in which nothing runs, such as a weekend, which the chart draws shorter
than it is.
"""

import math
import re
from itertools import compress, takewhile
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.open_windows import OpenWindows, gaps_between, open_windows
from htga_deap.flowshop.plan import Plan

MAX_SHORT_LABEL = 5  # characters
# The chart is not widened to fit a label into the shortest tenth of the bars, nor into any bar
# that is shorter than a quarter of the mean.
SHORT_SHARE = 0.1
MIN_RELATIVE_LENGTH = 0.25
# A chart is at most this many times (jobs + stages) rotated labels wide. Without a limit, long idle
# periods would make it very wide.
MAX_LABEL_WIDTHS = 6


class ChartRow(NamedTuple):
    """A row of the chart, which shows either one machine's operations or one stage's lags.

    Attributes:
        name: The text beside the row.
        stage: The stage index.
        machine: The machine index, or None in a row of lags.
    """

    name: str
    stage: int
    machine: int | None


def chart_rows(instance: Instance) -> list[ChartRow]:
    """Return the rows from the top: each stage's machines, and then its lags if it has any.

    Lags need a row of their own, because they overlap each other and the machines' later work.

    Args:
        instance: The instance to draw.
    """
    shop = instance.shop
    rows = []
    for stage, machines in enumerate(shop.machine_indices):
        rows += [ChartRow(shop.machines[machine].name, stage, machine) for machine in machines]
        if shop.lags is not None and shop.lags[:, machines].any():
            rows.append(ChartRow(f"{shop.stages[stage].name} lag", stage, None))
    return rows


def short_labels(instance: Instance) -> list[str] | None:
    """Return a label per job for bars that are too short for its name.

    Long names lose their common prefix, so that "WO-2027-1040" becomes "1040".

    Args:
        instance: The instance, which gives the job names.

    Returns:
        The labels by job index. None if any would be too long, blank or unprintable; the chart
        then labels jobs with their positions.
    """
    names = list(instance.jobs)
    if max(map(len, names)) > MAX_SHORT_LABEL:
        # The prefix must not end inside a word or a short number: "WO-2027-10" becomes "WO-2027-".
        prefix = re.sub(r"\d{1,3}$|[^\W\d]+$", "", _common_prefix(names))
        names = [name.removeprefix(prefix) for name in names]
    fits = all(0 < len(name.strip()) <= MAX_SHORT_LABEL and name.isprintable() for name in names)
    return names if fits else None


def _common_prefix(names: list[str]) -> str:
    pairs = zip(min(names), max(names), strict=False)
    return "".join(letter for letter, _ in takewhile(lambda pair: pair[0] == pair[1], pairs))


def break_width(instance: Instance) -> float:
    """Return the width at which an axis break is drawn: the mean processing time, in ticks.

    Args:
        instance: The instance to draw.
    """
    return instance.mean_time * instance.ticks.scale or 1


def axis_breaks(plan: Plan) -> NDArray[np.int64]:
    """Return the start and end of each axis break, one row per break.

    During a break, each machine is closed or, if it is one that never closes, idle. Only periods
    longer than ``break_width`` count.

    Args:
        plan: The plan to draw.
    """
    instance = plan.instance
    if not instance.shop.has_calendars:
        return np.zeros((0, 2), np.int64)
    ever_closes = np.array([calendar.ever_closes for calendar in instance.shop.calendars])
    any_open = OpenWindows.union(list(compress(open_windows(instance), ever_closes)))
    on_always_open = ~ever_closes[plan.machine] & ~instance.skips  # a mask of operations
    since = np.concatenate([any_open.opens, plan.setup_start[on_always_open]])
    until = np.concatenate([any_open.closes, plan.timetable.end[on_always_open]])
    gaps = np.column_stack(gaps_between(np.column_stack([since, until])))
    breaks = np.minimum(gaps, plan.makespan)
    return breaks[breaks[:, 1] - breaks[:, 0] > break_width(instance)]


def width_in_labels(plan: Plan, breaks: NDArray[np.int64]) -> int:
    """Return the width at which all but the shortest bars can hold a label rotated by 90 degrees.

    Args:
        plan: The plan to draw.
        breaks: The plan's axis breaks.

    Returns:
        The width of the whole chart, as a number of rotated labels side by side.
    """
    instance = plan.instance
    times = plan.work[plan.work > 0]
    if not times.size:
        return 1
    shortest_labelled = max(np.quantile(times, SHORT_SHARE), MIN_RELATIVE_LENGTH * times.mean())
    length = plan.makespan - (np.diff(breaks) - break_width(instance)).sum()
    return math.ceil(min(length / shortest_labelled, MAX_LABEL_WIDTHS * sum(instance.times.shape)))
