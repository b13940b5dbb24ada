"""Reading calendars from the keys ``shifts``, ``machine_shifts``, ``holidays`` and ``down``."""

import re
from collections.abc import Iterator, Mapping
from datetime import date, datetime, timedelta
from typing import Any

from htga_deap.errors import InputError, as_list
from htga_deap.flowshop.calendar import ROUND_THE_CLOCK, Calendar, Shifts
from htga_deap.flowshop.instance import SECONDS, Instance
from htga_deap.readers import cells as parse
from htga_deap.readers.shop.machines import machines_named, mapping_by_machine
from htga_deap.readers.shop.durations import parse_duration
from htga_deap.readers.shop.shifts import read_shifts

_ISO_DATE = r"[0-9]{4}-[0-9]{2}-[0-9]{2}"


def read_calendars(shop: Mapping[str, Any], instance: Instance) -> tuple[Calendar, ...]:
    """Return the calendar of each machine, by machine index.

    Args:
        shop: The setting ``shop``.
        instance: The instance, whose calendars supply whatever ``shop`` does not set.
    """
    calendars = list(instance.shop.calendars)
    for machine, shifts in _machine_shifts(shop, instance):
        calendars[machine] = calendars[machine]._replace(shifts=shifts)
    if shop.get("holidays") is not None:
        holidays = _read_holidays(shop["holidays"], instance)
        calendars = [calendar._replace(holidays=holidays) for calendar in calendars]
    for machine, periods in _read_downtime(shop.get("down"), instance).items():
        calendars[machine] = calendars[machine]._replace(down=tuple(sorted(periods)))
    return tuple(calendars)


def _machine_shifts(
    shop: Mapping[str, Any], instance: Instance
) -> Iterator[tuple[int, Shifts | None]]:
    """Yield (machine index, shifts), first for the whole shop, then stages, then single machines.

    A machine may occur several times. Its last pair is the most specific, and is the one to use.
    """
    if shop.get("shifts") is not None:
        shifts = _read_week(shop["shifts"], "shop.shifts", instance) or ROUND_THE_CLOCK
        yield from ((machine, shifts) for machine in range(len(instance.shop.machines)))
    weeks = {}
    by_name = mapping_by_machine(shop.get("machine_shifts"), "shop.machine_shifts", "Oven=always")
    for name, given in by_name.items():
        machines = machines_named(instance, name, "shop.machine_shifts")
        if machines in weeks:
            twice = instance.shop.machines[machines[0]].name
            raise InputError(f"shop.machine_shifts names {twice} twice. Keep one.")
        weeks[machines] = _read_week(given, f"shop.machine_shifts.{name}", instance)
    for machines in sorted(weeks, key=len, reverse=True):
        yield from ((machine, weeks[machines]) for machine in machines)


def _read_week(given: Any, setting: str, instance: Instance) -> Shifts | None:
    shifts = read_shifts(given, setting)
    if shifts:
        _require_start(instance, setting)
    return shifts


def _require_start(instance: Instance, setting: str) -> datetime:
    """Return the start of the plan, or raise InputError if the instance has none."""
    if instance.start is None:
        unit = "" if instance.unit else " read.unit=minutes"
        raise InputError(
            f"{setting} needs the start of the plan and the unit of its times. Add "
            f"read.start=2027-03-15T06:00{unit}, or in Python Instance(start=, unit=)."
        )
    return instance.start


def _read_holidays(given: Any, instance: Instance) -> tuple[date, ...]:
    days = set()
    for day in as_list(given):
        _require_start(instance, "shop.holidays")
        try:
            days.add(date.fromisoformat(str(day).removesuffix(" 00:00:00")))
        except ValueError:
            raise InputError(
                f"shop.holidays has {day!r}. List each day, as in [2027-03-26, 2027-03-29]."
            ) from None
    return tuple(sorted(days))


def _read_downtime(given: Any, instance: Instance) -> dict[int, set[tuple[float, float]]]:
    """Return the periods of downtime by machine index, without those that end before the plan."""
    down: dict[int, set[tuple[float, float]]] = {}
    for name, value in mapping_by_machine(given, "shop.down", "Saw=[[0,90]]").items():
        machines = machines_named(instance, name, "shop.down")
        periods = [_read_period(pair, f"shop.down.{name}", instance) for pair in _as_periods(value)]
        for machine in machines:
            down.setdefault(machine, set()).update(period for period in periods if period[1])
    return down


def _as_periods(value: Any) -> list[Any]:
    """Return a list of periods from [[0, 90], ...], from [0, 90], or from just the end, 90."""
    if not isinstance(value, list | tuple):
        return [(None, value)]
    is_one_period = value and not any(isinstance(part, list | tuple) for part in value)
    return [value] if is_one_period else list(value)


def _read_period(pair: Any, setting: str, instance: Instance) -> tuple[float, float]:
    """Return a period's start and end, clipped to the start of the plan."""
    if not isinstance(pair, list | tuple) or len(pair) != 2:
        raise InputError(
            f"{setting} has {pair!r}. Write each period as [2027-03-16T08:00, 2027-03-16T12:00]."
        )
    until = _read_moment(pair[1], setting, instance, is_end=True)
    if pair[0] is None:
        return 0.0, max(until, 0.0)
    since = _read_moment(pair[0], setting, instance, is_end=False)
    if until <= since:
        raise InputError(
            f"{setting} has a period from {pair[0]} until {pair[1]}. It must end after it starts."
        )
    return max(since, 0.0), max(until, 0.0)


def _read_moment(given: Any, setting: str, instance: Instance, is_end: bool) -> float:
    """Return the time since the plan's start. A date without a time covers the entire day."""
    text = parse.text_of(given)
    if text in ("inf", ".inf", "always"):
        raise InputError(f"With {setting}, a machine is never open again. Give the period an end.")
    if re.match(_ISO_DATE, text):
        return _date_to_elapsed(text, setting, instance, is_end)
    if parse.kind_of(text) == "clock" and instance.start:
        raise InputError(
            f"In {setting}, {text} could be a time of day or a duration. Write the full date, as "
            f"in {instance.start:%Y-%m-%dT%H:%M}."
        )
    try:
        return float(parse_duration(text, ".", None, instance))
    except ValueError:
        raise InputError(
            f"{setting} has {given!r}. Write a date such as 2027-03-16T08:00, or the time since "
            "the start of the plan as a plain number."
        ) from None


def _date_to_elapsed(text: str, setting: str, instance: Instance, is_end: bool) -> float:
    start = _require_start(instance, setting)
    try:
        when = parse.parse_date(text, "dmy") if parse.kind_of(text) == "date" else None
    except ValueError:
        when = None
    if when is None or (when.tzinfo and not start.tzinfo):
        raise InputError(f"{setting} has {text!r}. Write a date as 2027-03-16T08:00.")
    elapsed = when.replace(tzinfo=when.tzinfo or start.tzinfo) - start
    if is_end and re.fullmatch(_ISO_DATE, text):
        elapsed += timedelta(days=1)
    return elapsed.total_seconds() / SECONDS[str(instance.unit)]
