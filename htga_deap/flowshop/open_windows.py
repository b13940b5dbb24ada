"""Calendars as intervals of ticks, and conversion between elapsed time and working time.

Elapsed time is counted by the clock, and working time only while a machine is open. Both start at
zero with the plan. Working time stands still while the machine is closed, so one working time can
match many elapsed times: work ends at the first (Friday evening), and starts at the last (Monday
morning).
"""

from collections.abc import Sequence
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from htga_deap.flowshop.calendar import DAY, WEEK, Calendar, seconds_into_the_week
from htga_deap.flowshop.horizon import calendar_horizon, weeks_until
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.ticks import ticks_per_minute, to_ticks

FOREVER = 2**60  # the tick at which the last window closes

Integers = NDArray[np.int64]


class OpenWindows(NamedTuple):
    """The intervals in which a machine is open. The first is empty, and the last never closes.

    Attributes:
        opens: The tick at which each window opens, in ascending order.
        closes: The tick at which each window closes.
        totals: The working time from the start of the plan to the close of each window.
    """

    opens: Integers
    closes: Integers
    totals: Integers

    @staticmethod
    def outside(closed: Integers) -> "OpenWindows":
        """Return the windows of a machine that is open except in some periods.

        Args:
            closed: One row of (start, end) per period. They may overlap, and be in any order.
        """
        opens, closes = gaps_between(closed)
        opens = np.append(0, opens)
        closes = np.append(0, closes)
        return OpenWindows(opens, closes, (closes - opens).cumsum())

    @staticmethod
    def union(machines: Sequence["OpenWindows"]) -> "OpenWindows":
        """Return the windows in which at least one of some machines is open.

        Args:
            machines: The windows of each machine.
        """
        windows = [
            np.column_stack([machine.opens, machine.closes]) for machine in distinct(machines)
        ]
        return OpenWindows.outside(np.column_stack(gaps_between(np.vstack(windows))))

    def working_time(self, moment: Any) -> Any:
        """Convert elapsed time to working time.

        Args:
            moment: An elapsed time in ticks, or an array of them.
        """
        window = self.closes.searchsorted(moment, side="right")
        return self.totals[window] - (self.closes[window] - np.maximum(moment, self.opens[window]))

    def end_of_work(self, worked: Any) -> Any:
        """Return the first elapsed time with a given working time, which is when work ends.

        Args:
            worked: The working time at the end of the work, or an array of them.
        """
        window = self.totals.searchsorted(worked, side="left")
        return self.closes[window] - (self.totals[window] - worked)

    def start_of_work(self, worked: Any) -> Any:
        """Return the last elapsed time with a given working time, which is when work starts.

        Args:
            worked: The working time at the start of the work, or an array of them.
        """
        window = self.totals.searchsorted(worked, side="right")
        return self.closes[window] - (self.totals[window] - worked)

    def closed_until(self, moment: int) -> Integers:
        """Return the periods in which the machine is closed, with one row of (start, end) each.

        Args:
            moment: The tick at which the periods are cut off.
        """
        periods = np.minimum(np.column_stack([self.closes[:-1], self.opens[1:]]), moment)
        return periods[periods[:, 0] < periods[:, 1]]


_cache: WeakKeyDictionary[Instance, list[OpenWindows]] = WeakKeyDictionary()


def open_windows(instance: Instance) -> list[OpenWindows]:
    """Return the windows of each machine, by machine index.

    The result is cached. Machines with the same calendar share one object.

    Args:
        instance: The jobs, in their shop.

    Raises:
        InputError: If a plan could last too long for the calendars to be expanded.
    """
    if instance not in _cache:
        calendars = instance.shop.calendars
        until = calendar_horizon(instance)
        windows = {
            calendar: calendar_windows(instance, calendar, until) for calendar in set(calendars)
        }
        _cache[instance] = [windows[calendar] for calendar in calendars]
    return _cache[instance]


def distinct(machines: Sequence[OpenWindows]) -> list[OpenWindows]:
    """Return each object of a list once, in the order of first appearance.

    Args:
        machines: The windows of each machine, which are compared by identity.
    """
    return list({id(windows): windows for windows in machines}.values())


def calendar_windows(instance: Instance, calendar: Calendar, until: int) -> OpenWindows:
    """Return the windows in which a calendar is open.

    Args:
        instance: The instance, which gives the start date and the length of a tick.
        calendar: The calendar to expand.
        until: The tick up to which the windows are exact. The shifts are listed for at least one
            more week, after which the last window stays open for ever.
    """
    closed = to_ticks(np.reshape(calendar.down, (-1, 2)), instance.ticks.scale)
    if calendar.follows_the_week:
        between_shifts = np.column_stack(gaps_between(_worked_shifts(instance, calendar, until)))
        closed = np.vstack([closed, between_shifts[:-1]])
    return OpenWindows.outside(closed)


def _worked_shifts(instance: Instance, calendar: Calendar, until: int) -> Integers:
    """Return (start, end) of the shifts, from the week before the start to well past ``until``."""
    start = instance.start
    assert start
    first_monday = start.toordinal() - start.weekday()
    mondays = WEEK * np.arange(-1, weeks_until(instance, until) + 1)
    weekly = (mondays[:, None, None] + calendar.weekly_shifts).reshape(-1, 2)
    special_days = [day.toordinal() - first_monday for day in calendar.special_days]
    # The last week keeps its shifts, so that the days before it cannot join the endless window.
    is_worked = ~np.isin(weekly[:, 0] // DAY, special_days) | (weekly[:, 0] >= mondays[-1])
    dated = [
        np.add(shift, DAY * (day.toordinal() - first_monday))
        for day, shifts in calendar.dated
        for shift in shifts
    ]
    minutes = np.vstack([weekly[is_worked], *dated])
    seconds = 60 * minutes - seconds_into_the_week(start)
    return np.rint(seconds * (ticks_per_minute(instance) / 60)).astype(np.int64)


def gaps_between(periods: Integers) -> tuple[Integers, Integers]:
    """Return the starts and the ends of the gaps that some periods leave between 0 and FOREVER.

    Args:
        periods: One row of (start, end) per period. They may overlap, and be in any order.
    """
    periods = np.maximum(periods[periods[:, 0] < periods[:, 1]], 0)
    periods = periods[periods[:, 0].argsort()]
    since = np.append(0, np.maximum.accumulate(periods[:, 1]))
    until = np.append(periods[:, 0], FOREVER)
    return since[since < until], until[since < until]
