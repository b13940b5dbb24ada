"""Parsing shifts by weekday or date, such as ``{Mon-Fri: [06:00-14:00], 2027-03-26: []}``."""

import re
from collections.abc import Mapping
from datetime import date
from itertools import pairwise
from typing import Any, NamedTuple

from htga_deap.errors import InputError
from htga_deap.flowshop.calendar import DAY, WEEK, WEEKDAYS, Shifts, shift_text

ISO_DATE = r"[0-9]{4}-[0-9]{2}-[0-9]{2}"
_FULL_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DASH = r"\s*[-\u2013]\s*"
_TIME = re.compile(r"([01]?[0-9]|2[0-3]|24(?=:00)):([0-5][0-9])")


class Hours(NamedTuple):
    """The working hours that one setting gives.

    Attributes:
        weekly: The week's shifts. None means always, and () that the setting names only dates.
        dated: The shifts of single days, in minutes since that day's 00:00.
    """

    weekly: Shifts | None
    dated: dict[date, Shifts]

    @property
    def has_only_dates(self) -> bool:
        """Whether the setting says nothing about other days."""
        return self.weekly == ()


def read_hours(given: Any, setting: str) -> Hours:
    """Return the weekly and the dated shifts.

    Args:
        given: A mapping from weekdays and dates to their shifts, or "always". A date with None is
            left out, because that is how the command line removes it from a shop file.
        setting: The setting's name, for messages.
    """
    if not isinstance(given, Mapping):
        return Hours(read_shifts(given, setting), {})
    week = {days: hours for days, hours in given.items() if not _is_date(days)}
    dated = {}
    for days, hours in given.items():
        if days in week or hours is None:
            continue
        for day in [_parse_date(part.strip(), setting) for part in str(days).split(",")]:
            if day in dated:
                raise InputError(f"{setting} names {day} twice. Keep one.")
            dated[day] = _shifts_of_a_day(hours, f"{setting}.{day}")
    return Hours(() if names_only_dates(given) else read_shifts(week, setting), dated)


def names_only_dates(given: Any) -> bool:
    """Return whether a setting gives the shifts of some dates, and says nothing of weekdays.

    Args:
        given: The value of ``shop.shifts``, or of one entry of ``shop.machine_shifts``.
    """
    return isinstance(given, Mapping) and bool(given) and all(map(_is_date, given))


def _is_date(days: Any) -> bool:
    return str(days).strip()[:1].isdecimal()


def _parse_date(text: str, setting: str) -> date:
    match = re.fullmatch(rf"({ISO_DATE})(?:[ T]00:00:00)?", text)
    try:
        return date.fromisoformat(match[1] if match else "")
    except ValueError:
        raise InputError(
            f"{setting} names the day {text!r}. Write each date by itself, as in 2027-03-20."
        ) from None


def _shifts_of_a_day(given: Any, setting: str) -> Shifts:
    shifts = sorted(_parse_shifts(given, setting))
    for first, second in pairwise(shifts):
        if second[0] < first[1]:
            raise _overlap_error(setting, shift_text(first), shift_text(second))
    return tuple(shifts)


def _overlap_error(setting: str, first: str, second: str) -> InputError:
    return InputError(f"In {setting}, {first} and {second} overlap. Shorten one of them.")


def read_shifts(given: Any, setting: str) -> Shifts | None:
    """Return a week's shifts, sorted by their start, or None for "always".

    Args:
        given: A mapping from days to their shifts, or "always".
        setting: The setting's name, for messages.
    """
    if isinstance(given, str) and given.casefold() == "always":
        return None
    if not isinstance(given, Mapping):
        raise InputError(
            f"{setting} must be given by day, as in {{Mon-Fri: [06:00-14:00]}}, or as always, "
            f"not {given!r}."
        )
    shifts = [
        (day * DAY + since, day * DAY + until)
        for days, hours in given.items()
        for day in _open_days(str(days), given, setting)
        for since, until in _parse_shifts(hours, f"{setting}.{days}")
    ]
    if not shifts:
        raise InputError(f"{setting} holds no shift, so a machine is never open. Add a shift.")
    shifts.sort()
    _check_overlaps(shifts, setting)
    return tuple(shifts)


def time_of_day(text: Any) -> int | None:
    """Return the minutes since midnight, or None if the text is not a time of day.

    Args:
        text: A time from 00:00 to 24:00.
    """
    match = _TIME.fullmatch(str(text).strip())
    return 60 * int(match[1]) + int(match[2]) if match else None


def _open_days(text: str, week: Mapping[Any, Any], setting: str) -> list[int]:
    """Return the days of one key of ``week``, without those that a narrower key closes.

    ``Wed: []`` and ``Wed: null`` close Wednesday within Mon-Fri. A range of days that is null
    closes nothing, because ``shop.shifts.Mon-Fri=null`` is how the command line removes that key
    from a shop file.
    """
    days = _parse_days(text, setting)
    closed: set[int] = set()
    for other, hours in week.items():
        other_days = _parse_days(str(other), setting)
        closes = len(other_days) == 1 if hours is None else not hours
        if closes and len(other_days) < len(days):
            closed.update(other_days)
    return [day for day in days if day not in closed]


def _parse_days(text: str, setting: str) -> list[int]:
    """Parse "Mon", "Mon-Fri", "Fri-Mon" or a comma-separated list of these. Monday is 0."""
    days: list[int] = []
    for part in text.split(","):
        ends = [_parse_day(name, setting) for name in re.split(_DASH, part.strip(), maxsplit=1)]
        days += [(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)]
    return days


def _parse_day(name: str, setting: str) -> int:
    for day, full_name in enumerate(_FULL_NAMES):
        if len(name) >= 3 and full_name.startswith(name.casefold()):
            return day
    raise InputError(
        f"{setting} names the day {name!r}. Write {', '.join(WEEKDAYS)}, a range such as Mon-Fri, "
        "or a date such as 2027-03-20."
    )


def _parse_shifts(given: Any, setting: str) -> list[tuple[int, int]]:
    if given is None:
        return []
    listed = given if isinstance(given, list | tuple) else str(given).split(",")
    return [_parse_shift(shift, setting) for shift in listed]


def _parse_shift(text: Any, setting: str) -> tuple[int, int]:
    """Return start and end in minutes. An end that is not after the start is on the next day."""
    times = [time_of_day(part) for part in re.split(_DASH, str(text))]
    since, until = times[0], times[-1]
    if len(times) != 2 or since is None or until is None or since == DAY:
        raise InputError(f"{setting} has the shift {text!r}. Write it as 06:00-14:00.")
    return since, until if until > since else until + DAY


def _check_overlaps(shifts: list[tuple[int, int]], setting: str) -> None:
    next_weeks_first = shifts[0][0] + WEEK, shifts[0][1] + WEEK
    for first, second in pairwise([*shifts, next_weeks_first]):
        if second[0] < first[1]:
            names = [
                f"{WEEKDAYS[shift[0] // DAY % 7]} {shift_text(shift)}" for shift in (first, second)
            ]
            raise _overlap_error(setting, *names)
