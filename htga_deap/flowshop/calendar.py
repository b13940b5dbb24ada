"""Machine calendars as the user states them: weekly shifts, holidays and downtime.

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
    """

    shifts: Shifts | None = ROUND_THE_CLOCK
    holidays: tuple[date, ...] = ()
    down: tuple[tuple[float, float], ...] = ()

    @property
    def follows_the_week(self) -> bool:
        """Whether shifts or holidays apply, so that the plan's start date matters."""
        if self.shifts == ROUND_THE_CLOCK:
            return bool(self.holidays)
        return self.shifts is not None

    @property
    def ever_closes(self) -> bool:
        """Whether there are shifts, holidays or downtime to respect."""
        return self.follows_the_week or bool(self.down)

    def resolution(self, start: datetime) -> int:
        """Return a number of seconds that divides the time from the start to every shift change.

        Args:
            start: The start of the plan.
        """
        changes = [60 * minute for shift in self.shifts or () for minute in shift]
        return math.gcd(seconds_into_the_week(start), 60 * WEEK, *changes)

    def to_dict(self) -> dict[str, Any]:
        """Return the calendar as JSON values."""
        return self._asdict() | {"holidays": [day.isoformat() for day in self.holidays]}

    @staticmethod
    def from_dict(stored: dict[str, Any]) -> "Calendar":
        """Return the calendar that a dict describes.

        Args:
            stored: A dict from ``to_dict``.
        """
        shifts = stored["shifts"] and tuple((int(a), int(b)) for a, b in stored["shifts"])
        holidays = tuple(map(date.fromisoformat, stored["holidays"]))
        return Calendar(shifts, holidays, tuple((float(a), float(b)) for a, b in stored["down"]))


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
