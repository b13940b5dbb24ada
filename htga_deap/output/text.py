"""Names and times as text."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from htga_deap.flowshop.instance import SECONDS, Instance
from htga_deap.flowshop.objectives import BUILT_IN, label
from htga_deap.flowshop.ticks import plain


def printable(text: str) -> str:
    """Control characters written out, so that a name cannot steer a terminal."""
    return "".join(c if c.isprintable() or c == "\xa0" else ascii(c)[1:-1] for c in text)


def shorten(text: str, most: int) -> str:
    text = printable(text)
    return text if len(text) <= most else text[: most - 1] + "…"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def separator_for(jobs: Sequence[str]) -> str:
    """What stands between names in an order."""
    return " | " if any(len(job.split()) != 1 for job in jobs) else " "


def is_time(objective: str) -> bool:
    return objective in BUILT_IN and objective != "tardy_jobs"


def heading(instance: Instance, objective: str) -> str:
    """An objective's name with its unit."""
    with_unit = instance.unit and is_time(objective)
    return f"{label(objective)} ({instance.unit})" if with_unit else label(objective)


def number(value: float) -> str:
    return str(plain(round(value, 9)))


def duration(instance: Instance, value: float) -> str:
    if not (instance.clock and instance.unit):
        return number(value)
    minutes, seconds = divmod(round(abs(float(value)) * SECONDS[instance.unit], 3), 60)
    rest = f":{'0' * (seconds < 10)}{seconds:g}" if seconds else ""
    return f"{'-' if value < 0 else ''}{minutes // 60:.0f}:{minutes % 60:02.0f}{rest}"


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
