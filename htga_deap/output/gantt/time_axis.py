"""The time axis of a Gantt chart. ``page/axis.js`` is its counterpart in the HTML report.

A *tick* is the instance's integer time unit, and a *mark* is a labelled position on the axis.
``layout.py`` defines the axis *breaks*.
"""

from collections.abc import Iterator
from datetime import datetime, time
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from htga_deap.flowshop.instance import SECONDS
from htga_deap.flowshop.plan import Plan
from htga_deap.output.gantt.layout import axis_breaks, break_width, width_in_labels
from htga_deap.output.text import format_day, format_duration, to_datetime

DAY = SECONDS["days"]
# The possible intervals between the marks of a dated axis.
CLOCK_STEPS = (1, 5, 15, 60, 300, 900, 1800, 3600, 7200, 14400, 21600, 43200)  # seconds


class TimeAxis:
    """A time axis with breaks. The x coordinate counts ticks, but each break has a fixed width.

    Args:
        plan: The plan to draw.

    Attributes:
        length: The x coordinate of the makespan, or 1 if the makespan is zero.
        width_in_labels: The width that the chart needs, as a number of rotated labels.
        is_dated: Whether the axis shows dates and times of day, rather than durations.
    """

    def __init__(self, plan: Plan) -> None:
        self._instance = instance = plan.instance
        until = plan.makespan
        self._breaks = axis_breaks(plan)
        self.width_in_labels = width_in_labels(plan, self._breaks)
        shortened_by = np.diff(self._breaks)[:, 0] - break_width(instance)
        beyond_end = 2 * until + 1  # the axis continues past the makespan
        # The axis is linear between these times and their coordinates.
        self._knots = np.concatenate([[0], self._breaks.ravel(), [beyond_end]])
        self._coordinates = self._knots - np.repeat(np.append(0, shortened_by.cumsum()), 2)
        self._ticks_per_second = instance.ticks.scale / SECONDS[instance.unit or "seconds"]
        self.is_dated = to_datetime(instance, until / instance.ticks.scale) is not None
        self.length = float(self.to_x(until)) or 1

    def to_x(self, moment: Any) -> Any:
        """Return the x coordinate of a time.

        Args:
            moment: A time in ticks, or an array of times.
        """
        return np.interp(moment, self._knots, self._coordinates)

    def marks(self, low: float, high: float, gap: float) -> Iterator[tuple[float, str]]:
        """Yield the x coordinate and the label of each mark on a part of the axis.

        Args:
            low: The x coordinate of the left edge.
            high: The x coordinate of the right edge.
            gap: The approximate minimum distance between marks.
        """
        instance = self._instance
        if not self.is_dated:
            # Where minutes are shown as h:mm, steps of 30, 60 and 120 give round labels.
            steps = [1.2, 3, 6, 10] if instance.clock else [1, 2, 5, 10]
            values = self._to_ticks(np.array([low, high])) / instance.ticks.scale
            for value in MaxNLocator(int((high - low) / gap / 2), steps=steps).tick_values(*values):
                if values[0] <= value <= values[1]:
                    yield self.to_x(value * instance.ticks.scale), format_duration(instance, value)
            return
        step = next((step for step in CLOCK_STEPS if step * self._ticks_per_second >= gap), None)
        moments = self._regular_times(step, low, high) if step else []
        earliest = self._to_ticks(low)
        shown = [tick for tick in moments if tick >= earliest and not self._is_in_break(tick)]
        for moment, distance in zip(shown, np.diff(self.to_x(shown), append=np.inf), strict=True):
            if distance > 0.8 * gap:  # a break can bring the next mark too close
                yield self.to_x(moment), f"{self._date(moment):%H:%M:%S}".removesuffix(":00")

    def days(self, low: float, high: float, gap: float) -> Iterator[tuple[float, float, str]]:
        """Yield the left edge, right edge and label of each day, if the axis has dates.

        Args:
            low: The x coordinate of the left edge.
            high: The x coordinate of the right edge.
            gap: The width that a label needs. If that is more than 0.7 of a day's width, only one
                day per week, or per several weeks, is yielded.
        """
        if not self.is_dated:
            return
        gap_in_weeks = gap / (7 * DAY * self._ticks_per_second)
        count = max(1, 7 * round(gap_in_weeks + 0.4))  # the days from one label to the next
        for midnight in self._regular_times(count * DAY, low, high):
            since, until = self.to_x([midnight, midnight + count * DAY * self._ticks_per_second])
            if count > 1:  # keep the label next to the day that it names
                until = min(until, since + 1.15 * gap)
            yield max(since, low), min(until, high), format_day(self._date(midnight))

    def _is_in_break(self, moment: float) -> bool:
        return bool(((self._breaks[:, 0] <= moment) & (moment < self._breaks[:, 1])).any())

    def _to_ticks(self, x: Any) -> Any:
        return np.interp(x, self._coordinates, self._knots)

    def _date(self, moment: float) -> datetime:
        return to_datetime(self._instance, moment / self._instance.ticks.scale) or datetime.max

    def _regular_times(self, seconds: int, low: float, high: float) -> list[float]:
        """Return the times between two x coordinates that are ``seconds`` apart, in ticks.

        They are counted from midnight on the plan's first day. The first is at or before ``low``.
        """
        start = self._date(0)
        midnight = (
            datetime.combine(start, time()) - start
        ).total_seconds() * self._ticks_per_second
        step = seconds * self._ticks_per_second
        first, last = (self._to_ticks([low, high]) - midnight) // step
        return (midnight + step * np.arange(first, last + 1)).tolist()
