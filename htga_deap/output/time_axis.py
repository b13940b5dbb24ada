"""A Gantt chart's axis. It runs in ticks, but for the periods that are folded away."""

from collections.abc import Iterator
from datetime import datetime, time
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from htga_deap.flowshop.instance import SECONDS
from htga_deap.flowshop.plan import Plan
from htga_deap.output.gantt_layout import fold_width, folds_of, slots_of
from htga_deap.output.text import date, day_text, duration

DAY = SECONDS["days"]
CLOCK_STEPS = (1, 5, 15, 60, 300, 900, 1800, 3600, 7200, 14400, 21600, 43200)  # seconds


class TimeAxis:
    def __init__(self, plan: Plan) -> None:
        self._instance = instance = plan.instance
        until = plan.makespan
        self._folds = folds_of(plan)
        self.slots = slots_of(plan, self._folds)
        saved = np.diff(self._folds)[:, 0] - fold_width(instance)
        far = 2 * until + 1
        self._moments = np.concatenate([[0], self._folds.ravel(), [far]])
        self._places = self._moments - np.repeat(np.append(0, saved.cumsum()), 2)
        self._second = instance.ticks.scale / SECONDS[instance.unit or "seconds"]
        self.is_dated = date(instance, until / instance.ticks.scale) is not None
        self.length = float(self.place(until)) or 1

    def place(self, moment: Any) -> Any:
        return np.interp(moment, self._moments, self._places)

    def marks(self, low: float, high: float, gap: float) -> Iterator[tuple[float, str]]:
        """The places and texts of times between two places, about ``gap`` apart or more."""
        instance = self._instance
        if not self.is_dated:
            steps = [1.2, 3, 6, 10] if instance.clock else [1, 2, 5, 10]
            values = self._moment(np.array([low, high])) / instance.ticks.scale
            for value in MaxNLocator(int((high - low) / gap / 2), steps=steps).tick_values(*values):
                if values[0] <= value <= values[1]:
                    yield self.place(value * instance.ticks.scale), duration(instance, value)
            return
        step = next((step for step in CLOCK_STEPS if step * self._second >= gap), None)
        moments = self._every(step, low, high) if step else []
        shown = [one for one in moments if one >= self._moment(low) and not self._is_folded(one)]
        for moment, room in zip(shown, np.diff(self.place(shown), append=np.inf), strict=True):
            if room > 0.8 * gap:  # before a fold it may not be
                yield self.place(moment), f"{self._date(moment):%H:%M:%S}".removesuffix(":00")

    def days(self, low: float, high: float, gap: float) -> Iterator[tuple[float, float, str]]:
        """From where to where each day lies between two places. Many go a week or more at once."""
        if not self.is_dated:
            return
        count = max(1, 7 * round(gap / (7 * DAY * self._second) + 0.4))
        for midnight in self._every(count * DAY, low, high):
            since, until = self.place([midnight, midnight + count * DAY * self._second])
            if count > 1:  # the name stays beside its own day
                until = min(until, since + 1.15 * gap)
            yield max(since, low), min(until, high), day_text(self._date(midnight))

    def _is_folded(self, moment: float) -> bool:
        return bool(((self._folds[:, 0] <= moment) & (moment < self._folds[:, 1])).any())

    def _moment(self, place: Any) -> Any:
        return np.interp(place, self._places, self._moments)

    def _date(self, moment: float) -> datetime:
        return date(self._instance, moment / self._instance.ticks.scale) or datetime.max

    def _every(self, seconds: int, low: float, high: float) -> list[float]:
        """Moments so far apart, counted from a midnight. The first is not after ``low``."""
        start = self._date(0)
        midnight = (datetime.combine(start, time()) - start).total_seconds() * self._second
        step = seconds * self._second
        first, last = (self._moment([low, high]) - midnight) // step
        return (midnight + step * np.arange(first, last + 1)).tolist()
