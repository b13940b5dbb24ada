"""When a machine is open, as people say it."""

import math
from collections import defaultdict
from datetime import date, datetime, time
from typing import Any, NamedTuple

DAY = 24 * 60  # minutes
WEEK = 7 * DAY
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")

Shifts = tuple[tuple[int, int], ...]  # from and until, in minutes since Monday 00:00
ROUND_THE_CLOCK: Shifts = tuple((day * DAY, (day + 1) * DAY) for day in range(7))


class Calendar(NamedTuple):
    """A holiday cancels the shifts that begin on it. Without shifts a machine runs unattended."""

    shifts: Shifts | None = ROUND_THE_CLOCK
    holidays: tuple[date, ...] = ()
    down: tuple[tuple[float, float], ...] = ()  # from and until, in the instance's unit

    @property
    def follows_the_week(self) -> bool:
        if self.shifts == ROUND_THE_CLOCK:
            return bool(self.holidays)
        return self.shifts is not None

    @property
    def ever_closes(self) -> bool:
        return self.follows_the_week or bool(self.down)

    def step(self, start: datetime) -> int:
        """The seconds of which every change of shift is a multiple, counted from ``start``."""
        changes = [60 * minute for shift in self.shifts or () for minute in shift]
        return math.gcd(seconds_into_the_week(start), 60 * WEEK, *changes)

    def to_dict(self) -> dict[str, Any]:
        return self._asdict() | {"holidays": [day.isoformat() for day in self.holidays]}

    @staticmethod
    def from_dict(stored: dict[str, Any]) -> "Calendar":
        shifts = stored["shifts"] and tuple((int(a), int(b)) for a, b in stored["shifts"])
        holidays = tuple(map(date.fromisoformat, stored["holidays"]))
        return Calendar(shifts, holidays, tuple((float(a), float(b)) for a, b in stored["down"]))


def seconds_into_the_week(moment: datetime) -> int:
    since_midnight = moment.replace(tzinfo=None) - datetime.combine(moment, time())
    return moment.weekday() * DAY * 60 + since_midnight.seconds


def shifts_text(shifts: Shifts | None) -> str:
    if shifts is None:
        return "always"
    by_day = defaultdict(list)
    for shift in shifts:
        by_day[shift[0] // DAY].append(shift_text(shift))
    runs: list[list[int]] = []  # of days that are alike
    for day in by_day:
        if runs and runs[-1][-1] == day - 1 and by_day[day] == by_day[day - 1]:
            runs[-1].append(day)
        else:
            runs.append([day])
    return ", ".join(f"{_days_text(run)} {' '.join(by_day[run[0]])}" for run in runs)


def _days_text(days: list[int]) -> str:
    return WEEKDAYS[days[0]] if len(days) == 1 else f"{WEEKDAYS[days[0]]}-{WEEKDAYS[days[-1]]}"


def shift_text(shift: tuple[int, int]) -> str:
    minutes = shift[0] % DAY, shift[1] % DAY or DAY
    return "-".join(f"{minute // 60:02}:{minute % 60:02}" for minute in minutes)
