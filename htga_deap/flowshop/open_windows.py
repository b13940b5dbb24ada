"""A calendar in ticks: between elapsed time and a machine's working time."""

from collections.abc import Sequence
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import InputError
from htga_deap.flowshop.calendar import DAY, WEEK, Calendar, seconds_into_the_week
from htga_deap.flowshop.instance import SECONDS, Instance
from htga_deap.flowshop.ticks import to_ticks

FOREVER = 2**60
LATEST = 2**48  # ticks; a moment and a job's place must fit into one integer
MOST_SHIFTS = 3_000_000  # of all calendars, until the last job must have ended

Integers = NDArray[np.int64]


class OpenWindows(NamedTuple):
    """The windows in which a machine is open. The first is empty, and the last never closes."""

    opens: Integers
    closes: Integers
    totals: Integers  # the working time by each one's close

    @staticmethod
    def outside(closed: Integers) -> "OpenWindows":
        """``closed`` has a row a period, in any order. They may overlap."""
        opens, closes = gaps_between(closed)
        opens = np.append(0, opens)
        closes = np.append(0, closes)
        return OpenWindows(opens, closes, (closes - opens).cumsum())

    @staticmethod
    def union(machines: Sequence["OpenWindows"]) -> "OpenWindows":
        """Open while any of these is."""
        windows = [np.column_stack([hours.opens, hours.closes]) for hours in distinct(machines)]
        return OpenWindows.outside(np.column_stack(gaps_between(np.vstack(windows))))

    def working_time(self, moment: Any) -> Any:
        window = self.closes.searchsorted(moment, side="right")
        return self.totals[window] - (self.closes[window] - np.maximum(moment, self.opens[window]))

    def end_of_work(self, worked: Any) -> Any:
        """When work ends that brings the working time to ``worked``."""
        window = self.totals.searchsorted(worked, side="left")
        return self.closes[window] - (self.totals[window] - worked)

    def start_of_work(self, worked: Any) -> Any:
        """When work starts that comes after so much working time."""
        window = self.totals.searchsorted(worked, side="right")
        return self.closes[window] - (self.totals[window] - worked)

    def closed_until(self, moment: int) -> Integers:
        """A row for each closed period before ``moment``."""
        periods = np.minimum(np.column_stack([self.closes[:-1], self.opens[1:]]), moment)
        return periods[periods[:, 0] < periods[:, 1]]


_known: WeakKeyDictionary[Instance, list[OpenWindows]] = WeakKeyDictionary()


def open_windows(instance: Instance) -> list[OpenWindows]:
    """For each machine, stage by stage. Those with one calendar share one object."""
    if instance not in _known:
        calendars = instance.shop.calendars
        until = dispatch_horizon(instance)
        _check_size(instance, until)
        hours = {
            calendar: calendar_windows(instance, calendar, until) for calendar in set(calendars)
        }
        _known[instance] = [hours[calendar] for calendar in calendars]
    return _known[instance]


def distinct(machines: Sequence[OpenWindows]) -> list[OpenWindows]:
    return list({id(hours): hours for hours in machines}.values())


def shared_windows(instance: Instance) -> OpenWindows | None:
    """Return the shop's windows if, in working time, it is a plain permutation flow shop.

    That needs one calendar for all machines, and no overtaking. Every job also needs some work,
    because a job without any may end while the shop is closed, which working time cannot express.

    Args:
        instance: The jobs, in their shop.

    Returns:
        The windows of the one calendar. None for any other shop, and for one that never closes.
    """
    shop = instance.shop
    if not shop.has_calendars or instance.is_hybrid or len(set(shop.calendars)) > 1:
        return None
    return open_windows(instance)[0] if instance.times.any(axis=1).all() else None


def dispatch_horizon(instance: Instance) -> int:
    """No order ends later: by then one machine a stage would have done all, stage after stage."""
    ticks = instance.ticks
    calendars = instance.shop.calendars
    moment = max(int(ticks.release.max()), *(_calm_from(instance, one) for one in set(calendars)))
    loads = ticks.times.sum(axis=0) + len(instance.jobs) * ticks.setups.max(axis=(0, 1))
    for load, machines in zip(loads.tolist(), instance.shop.machine_indices, strict=True):
        moment += min(_time_for(instance, calendars[machine], load) for machine in machines)
    return moment


def _ticks_a_minute(instance: Instance) -> float:
    return instance.ticks.scale * 60 / SECONDS[instance.unit or "minutes"]


def _calm_from(instance: Instance, calendar: Calendar) -> int:
    """From then on, every week is the same."""
    moments = [until * instance.ticks.scale for _, until in calendar.down]
    if calendar.holidays and instance.start:
        days = (max(calendar.holidays) - instance.start.date()).days + 2
        moments.append(days * DAY * _ticks_a_minute(instance))
    return round(max(moments, default=0))


def _time_for(instance: Instance, calendar: Calendar, work: int) -> int:
    if not calendar.follows_the_week:
        return work
    minute = _ticks_a_minute(instance)
    open_a_week = minute * sum(until - since for since, until in calendar.shifts or ())
    return round((work // open_a_week + 1) * WEEK * minute)


def _weeks_until(instance: Instance, moment: int) -> int:
    return int(moment / (WEEK * _ticks_a_minute(instance))) + 2


def _check_size(instance: Instance, until: int) -> None:
    weekly = [calendar for calendar in set(instance.shop.calendars) if calendar.follows_the_week]
    shifts = _weeks_until(instance, until) * sum(len(one.shifts or ()) for one in weekly)
    if until > LATEST or shifts > MOST_SHIFTS:
        raise InputError(
            f"A plan for {instance.name} could last {until / instance.ticks.scale:.3g} "
            f"{instance.unit or 'units'}, which is too long for this shop. Check the unit of the "
            "times and the years in shop.down and shop.holidays, or use fewer decimals."
        )


def calendar_windows(instance: Instance, calendar: Calendar, until: int) -> OpenWindows:
    """Return the windows in which a calendar is open.

    Args:
        instance: The instance, which gives the start date and the length of a tick.
        calendar: The calendar to expand.
        until: The tick up to which the windows are exact. A week or more later they end in one
            that never closes.
    """
    closed = to_ticks(np.reshape(calendar.down, (-1, 2)), instance.ticks.scale)
    if calendar.follows_the_week:
        between_shifts = np.column_stack(gaps_between(_shifts(instance, calendar, until)))
        closed = np.vstack([closed, between_shifts[:-1]])
    return OpenWindows.outside(closed)


def _shifts(instance: Instance, calendar: Calendar, until: int) -> Integers:
    """A row for each one that is worked, from the week before the start to well past ``until``."""
    start = instance.start
    assert start and calendar.shifts
    mondays = WEEK * np.arange(-1, _weeks_until(instance, until) + 1)
    minutes = (mondays[:, None, None] + calendar.shifts).reshape(-1, 2)
    holidays = [(day - start.date()).days + start.weekday() for day in calendar.holidays]
    minutes = minutes[~np.isin(minutes[:, 0] // DAY, holidays)]
    seconds = 60 * minutes - seconds_into_the_week(start)
    return np.rint(seconds * (_ticks_a_minute(instance) / 60)).astype(np.int64)


def gaps_between(periods: Integers) -> tuple[Integers, Integers]:
    """From and until, for all the time from zero on that none of the periods covers."""
    periods = np.maximum(periods[periods[:, 0] < periods[:, 1]], 0)
    periods = periods[periods[:, 0].argsort()]
    since = np.append(0, np.maximum.accumulate(periods[:, 1]))
    until = np.append(periods[:, 0], FOREVER)
    return since[since < until], until[since < until]
