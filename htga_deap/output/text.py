"""Names and times as text."""

import re
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

from htga_deap.flowshop.calendar import MONTHS, WEEKDAYS
from htga_deap.flowshop.instance import SECONDS, Instance
from htga_deap.flowshop.objectives import BUILT_IN
from htga_deap.flowshop.ticks import plain


def printable(text: str) -> str:
    """Control characters written out, so that a name cannot steer a terminal."""
    return "".join(c if c.isprintable() or c == "\xa0" else ascii(c)[1:-1] for c in text)


def shorten(text: str, most: int) -> str:
    text = printable(text)
    return text if len(text) <= most else text[: most - 1] + "…"


def naturally(name: str) -> str:
    """A key by which 2 sorts before 10."""
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(12), name)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def separator_for(jobs: Sequence[str]) -> str:
    """What stands between names in an order."""
    return " | " if any(len(job.split()) != 1 for job in jobs) else " "


def is_time(objective: str) -> bool:
    return objective in BUILT_IN and BUILT_IN[objective].is_time


def label(objective: str, settings: Mapping[str, Any]) -> str:
    """What people call an objective of a run with these settings."""
    if objective in BUILT_IN:
        return BUILT_IN[objective].label
    definition = settings.get("objective", {}).get(objective, {})
    return str(definition.get("label", objective))


def heading(instance: Instance, objective: str, settings: Mapping[str, Any]) -> str:
    """An objective's label with its unit."""
    words = label(objective, settings)
    return f"{words} ({instance.unit})" if instance.unit and is_time(objective) else words


def number(value: float) -> str:
    """To nine decimals, or to six digits if that is finer."""
    return f"{value:.6g}" if 1e-12 < abs(value) < 1e-4 else str(plain(round(value, 9)))


def duration(instance: Instance, value: float) -> str:
    if not (instance.clock and instance.unit):
        return number(value)
    minutes, seconds = divmod(round(abs(float(value)) * SECONDS[instance.unit], 3), 60)
    sign = "-" if value < 0 else ""
    text = f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}"
    if seconds:
        text += f":{seconds:06.3f}".rstrip("0").rstrip(".")
    return text


def in_words(instance: Instance, value: float) -> str:
    """1325 minutes as 22 h 5 min."""
    if not instance.unit:
        return number(value)
    minutes, seconds = divmod(round(abs(float(value)) * SECONDS[instance.unit], 3), 60)
    days, hours = divmod(minutes // 60, 24) if instance.unit == "days" else (0, minutes // 60)
    parts = {"d": days, "h": hours, "min": minutes % 60, "s": round(seconds, 3)}
    words = " ".join(f"{plain(count)} {unit}" for unit, count in parts.items() if count) or "0"
    return f"-{words}" if value < 0 else words


def day_text(day: datetime) -> str:
    """Mon 15 Mar, whatever the locale."""
    return f"{WEEKDAYS[day.weekday()]} {day.day} {MONTHS[day.month - 1].title()}"


def date(instance: Instance, value: float) -> datetime | None:
    """The calendar date of a time, if the plan has a start and the calendar reaches that far."""
    if not (instance.start and instance.unit):
        return None
    try:
        offset = timedelta(seconds=round(value * SECONDS[instance.unit], 3))
        return instance.start.replace(tzinfo=None) + offset
    except OverflowError:
        return None


def moment(instance: Instance, value: float) -> str:
    when = date(instance, value)
    if when is None:
        return duration(instance, value)
    return when.isoformat(" ", "auto" if when.second or when.microsecond else "minutes")
