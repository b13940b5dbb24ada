"""Machine calendars as the user states them: weekly and dated shifts, holidays and downtime.

``open_windows.py`` expands a calendar into intervals of ticks (the time unit of ``ticks.py``).
"""

import math
from collections import defaultdict
from datetime import date, datetime, time
from typing import Any, NamedTuple

DAY = 24 * 60  # minutes
WEEK = 7 * DAY
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")

Shifts = tuple[tuple[int, int], ...]  # (start, end) in minutes since Monday 00:00
ROUND_THE_CLOCK: Shifts = tuple((day * DAY, (day + 1) * DAY) for day in range(7))


class Calendar(NamedTuple):
    """When a machine is open. The default calendar never closes.

    Attributes:
        shifts: The weekly shifts, sorted by their start. By default they cover every day, but
            holidays still close the machine. None means that it runs unattended, even on holidays.
        holidays: The days on which no shift begins.
        down: The periods of downtime as (start, end), in the instance's unit.
        dated: Days with shifts of their own, as sorted pairs of (day, shifts). These shifts count
            in minutes since that day's 00:00. They replace the weekly shifts that begin on the day,
            holiday or not. A day without any is closed.
    """

    shifts: Shifts | None = ROUND_THE_CLOCK
    holidays: tuple[date, ...] = ()
    down: tuple[tuple[float, float], ...] = ()
    dated: tuple[tuple[date, Shifts], ...] = ()

    @property
    def follows_the_week(self) -> bool:
        """Whether shifts or holidays apply, so that the plan's start date matters."""
        return self.weekly_shifts != ROUND_THE_CLOCK or bool(self.special_days)

    @property
    def weekly_shifts(self) -> Shifts:
        """The shifts of a regular week. Those of an unattended machine cover every day."""
        return ROUND_THE_CLOCK if self.shifts is None else self.shifts

    @property
    def special_days(self) -> list[date]:
        """The days on which no weekly shift begins: holidays, and days with their own shifts."""
        holidays = () if self.shifts is None else self.holidays
        return [*holidays, *(day for day, _ in self.dated)]

    @property
    def weekly_periods(self) -> list[float]:
        """The minutes of each open period of a regular week. Shifts that touch are one period.

        A machine that is open all week has one period, of infinite length.
        """
        shifts = self.weekly_shifts
        lengths: list[float] = [0]
        for (since, until), (_, previous_end) in zip(shifts, shifts[-1:] + shifts, strict=False):
            if (since - previous_end) % WEEK:
                lengths.append(0)
            lengths[-1] += until - since
        if len(lengths) == 1:
            return [math.inf]
        lengths[-1] += lengths[0]  # the week's last period may run on into the next week
        return lengths[1:]

    @property
    def ever_closes(self) -> bool:
        """Whether there are shifts, holidays or downtime to respect."""
        return self.follows_the_week or bool(self.down)

    def resolution(self, start: datetime) -> int:
        """Return a number of seconds that divides the time from the start to every shift change.

        Args:
            start: The start of the plan.
        """
        dated = [shift for _, shifts in self.dated for shift in shifts]
        changes = [60 * minute for shift in (*self.weekly_shifts, *dated) for minute in shift]
        return math.gcd(seconds_into_the_week(start), 60 * WEEK, *changes)

    def to_dict(self) -> dict[str, Any]:
        """Return the calendar as JSON values."""
        holidays = [day.isoformat() for day in self.holidays]
        stored: dict[str, Any] = {"shifts": self.shifts, "holidays": holidays, "down": self.down}
        if self.dated:  # fingerprints hash this dict, so the key is absent unless it is needed
            stored["dated"] = {day.isoformat(): shifts for day, shifts in self.dated}
        return stored

    @staticmethod
    def from_dict(stored: dict[str, Any]) -> "Calendar":
        """Return the calendar that a dict describes.

        Args:
            stored: A dict from ``to_dict``.
        """
        shifts = stored["shifts"] and _stored_shifts(stored["shifts"])
        holidays = tuple(map(date.fromisoformat, stored["holidays"]))
        down = tuple((float(since), float(until)) for since, until in stored["down"])
        by_day = stored.get("dated", {})
        dated = tuple((date.fromisoformat(day), _stored_shifts(by_day[day])) for day in by_day)
        return Calendar(shifts, holidays, down, dated)


def _stored_shifts(pairs: list[list[int]]) -> Shifts:
    return tuple((int(since), int(until)) for since, until in pairs)


def seconds_into_the_week(moment: datetime) -> int:
    """Return the seconds since the last Monday 00:00.

    Args:
        moment: A local date and time. Any time zone is ignored.
    """
    since_midnight = moment.replace(tzinfo=None) - datetime.combine(moment, time())
    return moment.weekday() * DAY * 60 + since_midnight.seconds


def shifts_text(shifts: Shifts | None) -> str:
    """Format a week's shifts, as in "Mon-Fri 06:00-14:00 14:00-22:00, Sat 06:00-12:00".

    Args:
        shifts: The weekly shifts. None gives "always".
    """
    if shifts is None:
        return "always"
    by_day = defaultdict(list)
    for shift in shifts:
        by_day[shift[0] // DAY].append(shift_text(shift))
    day_ranges: list[list[int]] = []  # consecutive days with the same shifts
    for day in by_day:
        if day_ranges and day_ranges[-1][-1] == day - 1 and by_day[day] == by_day[day - 1]:
            day_ranges[-1].append(day)
        else:
            day_ranges.append([day])
    return ", ".join(f"{_days_text(days)} {' '.join(by_day[days[0]])}" for days in day_ranges)


def _days_text(days: list[int]) -> str:
    return WEEKDAYS[days[0]] if len(days) == 1 else f"{WEEKDAYS[days[0]]}-{WEEKDAYS[days[-1]]}"


def shift_text(shift: tuple[int, int]) -> str:
    """Format one shift, as in "22:00-06:00".

    Args:
        shift: Its start and end, in minutes since Monday 00:00.
    """
    minutes = shift[0] % DAY, shift[1] % DAY or DAY
    return "-".join(f"{minute // 60:02}:{minute % 60:02}" for minute in minutes)
