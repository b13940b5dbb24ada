"""When a machine is open, as people say it."""

import math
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
