"""Formatting names, numbers, durations and dates as text."""

import re
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

from htga_deap.flowshop.calendar import MONTHS, WEEKDAYS
from htga_deap.flowshop.instance import SECONDS, Instance
from htga_deap.flowshop.objectives import BUILT_IN
from htga_deap.flowshop.ticks import plain


def printable(text: str) -> str:
    """Return text with its control characters escaped, so that it cannot control a terminal.

    Args:
        text: Any text, such as a name from the user's file.
    """
    return "".join(c if c.isprintable() or c == "\xa0" else ascii(c)[1:-1] for c in text)


def shorten(text: str, max_length: int) -> str:
    """Return printable text, cut off with an ellipsis if it is too long.

    Args:
        text: Any text.
        max_length: The maximum number of characters, including the ellipsis.
    """
    text = printable(text)
    return text if len(text) <= max_length else text[: max_length - 1] + "…"


def naturally(name: str) -> str:
    """Return a sort key that compares numbers by value, so that "J2" comes before "J10".

    Args:
        name: A name that may contain digits.
    """
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(12), name)


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, such as "1 job" or "1,200 jobs".

    Args:
        count: The number of things.
        noun: A singular noun whose plural ends in an added "s".
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def sequence_separator(jobs: Sequence[str]) -> str:
    """Return the separator for a printed sequence: a space, or " | " if a name is not one word.

    Args:
        jobs: The names of all jobs.
    """
    return " | " if any(len(job.split()) != 1 for job in jobs) else " "


def is_time(objective: str) -> bool:
    """Return whether an objective is built in and its values are times.

    Args:
        objective: The objective's name.
    """
    return objective in BUILT_IN and BUILT_IN[objective].is_time


def label(objective: str, settings: Mapping[str, Any]) -> str:
    """Return the name under which an objective is displayed, such as "max tardiness".

    Args:
        objective: The objective's name in the settings.
        settings: The run's settings, which may give a user-defined objective a label.
    """
    if objective in BUILT_IN:
        return BUILT_IN[objective].label
    definition = settings.get("objective", {}).get(objective, {})
    return str(definition.get("label", objective))


def heading(instance: Instance, objective: str, settings: Mapping[str, Any]) -> str:
    """Return an objective's label with its unit, if it has one: "makespan (minutes)".

    Args:
        instance: The instance, which gives the time unit.
        objective: The objective's name in the settings.
        settings: The run's settings, which may give a user-defined objective a label.
    """
    words = label(objective, settings)
    return f"{words} ({instance.unit})" if instance.unit and is_time(objective) else words


def number(value: float) -> str:
    """Format a number with up to nine decimals, or with six significant digits if it is tiny.

    Args:
        value: The number. An integer value is shown without decimals.
    """
    return f"{value:.6g}" if 1e-12 < abs(value) < 1e-4 else str(plain(round(value, 9)))


def format_duration(instance: Instance, value: float) -> str:
    """Format a duration as a number, or as h:mm or h:mm:ss if the input wrote its times so.

    Args:
        instance: The instance, which gives the time unit. Its flag ``clock`` selects h:mm.
        value: The duration in that unit. It may be negative.
    """
    if not (instance.clock and instance.unit):
        return number(value)
    minutes, seconds = divmod(round(abs(float(value)) * SECONDS[instance.unit], 3), 60)
    sign = "-" if value < 0 else ""
    text = f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}"
    if seconds:
        text += f":{seconds:06.3f}".rstrip("0").rstrip(".")
    return text


def in_words(instance: Instance, value: float) -> str:
    """Format a duration with units, such as "22 h 5 min" for 1325 minutes.

    Args:
        instance: The instance. If it has no time unit, the result is a plain number.
        value: The duration in the instance's unit. It may be negative.
    """
    if not instance.unit:
        return number(value)
    minutes, seconds = divmod(round(abs(float(value)) * SECONDS[instance.unit], 3), 60)
    days, hours = divmod(minutes // 60, 24) if instance.unit == "days" else (0, minutes // 60)
    parts = {"d": days, "h": hours, "min": minutes % 60, "s": round(seconds, 3)}
    words = " ".join(f"{plain(count)} {unit}" for unit, count in parts.items() if count) or "0"
    return f"-{words}" if value < 0 else words


def format_day(day: datetime) -> str:
    """Format a day as "Mon 15 Mar", in English whatever the locale.

    Args:
        day: Any time on that day.
    """
    return f"{WEEKDAYS[day.weekday()]} {day.day} {MONTHS[day.month - 1].title()}"


def to_datetime(instance: Instance, value: float) -> datetime | None:
    """Convert a time in the plan to a date and time, without a time zone.

    Args:
        instance: The instance, which gives the plan's start and the time unit.
        value: The time since the start, in that unit.

    Returns:
        The date and time. None if the plan has no start, or the date is out of Python's range.
    """
    if not (instance.start and instance.unit):
        return None
    try:
        offset = timedelta(seconds=round(value * SECONDS[instance.unit], 3))
        return instance.start.replace(tzinfo=None) + offset
    except OverflowError:
        return None


def format_time(instance: Instance, value: float) -> str:
    """Format a time in the plan as "2027-03-15 06:00", or as a duration if it has no date.

    Args:
        instance: The instance, which gives the plan's start and the time unit.
        value: The time since the start, in that unit.
    """
    when = to_datetime(instance, value)
    if when is None:
        return format_duration(instance, value)
    return when.isoformat(" ", "auto" if when.second or when.microsecond else "minutes")
