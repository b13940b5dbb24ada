"""Reading calendars from the keys ``shifts``, ``machine_shifts``, ``holidays`` and ``down``."""

import re
from collections.abc import Iterator, Mapping
from datetime import date, datetime, time, timedelta
from typing import Any

from htga_deap.errors import InputError, abridged, as_list
from htga_deap.flowshop.calendar import DAY, ROUND_THE_CLOCK, Calendar
from htga_deap.flowshop.instance import SECONDS, Instance
from htga_deap.readers import cells as parse
from htga_deap.readers.shop.durations import parse_duration
from htga_deap.readers.shop.machines import (
    machine_settings,
    machines_named,
    mapping_by_machine,
    name_of,
)
from htga_deap.readers.shop.shifts import ISO_DATE, Hours, read_hours


def read_calendars(
    shop: Mapping[str, Any], instance: Instance, notes: list[str]
) -> tuple[Calendar, ...]:
    """Return the calendar of each machine, by machine index.

    Args:
        shop: The setting ``shop``.
        instance: The instance, whose calendars supply whatever ``shop`` does not set.
        notes: The notes for the user, which this function may add to.
    """
    calendars = list(instance.shop.calendars)
    all_hours = _read_all_hours(shop, instance)
    for machines, hours in all_hours:
        for machine in machines:
            calendars[machine] = _with_hours(calendars[machine], hours)
    notes += _notes_on_dates(all_hours, instance)
    notes += _notes_on_past_dates(all_hours, calendars, instance)
    if shop.get("holidays") is not None:
        holidays = _read_holidays(shop["holidays"], instance)
        calendars = [calendar._replace(holidays=holidays) for calendar in calendars]
    for machine, periods in _read_downtime(shop.get("down"), instance).items():
        calendars[machine] = calendars[machine]._replace(down=tuple(sorted(periods)))
    return tuple(calendars)


def _read_all_hours(shop: Mapping[str, Any], instance: Instance) -> list[tuple[range, Hours]]:
    """Return machine indices with their hours: the whole shop's, stages', then single machines'."""
    all_hours = []
    if shop.get("shifts") is not None:
        hours = _read_hours(shop["shifts"], "shop.shifts", instance)
        if hours.weekly is None:  # a shop that is always open still closes on holidays
            hours = hours._replace(weekly=ROUND_THE_CLOCK)
        all_hours.append((range(len(instance.shop.machines)), hours))
    by_name = mapping_by_machine(shop.get("machine_shifts"), "shop.machine_shifts", "Oven=always")
    for setting, given, machines in machine_settings(by_name, instance, "shop.machine_shifts"):
        all_hours.append((machines, _read_hours(given, setting, instance)))
    return all_hours


def _read_hours(given: Any, setting: str, instance: Instance) -> Hours:
    hours = read_hours(given, setting)
    if hours.weekly or hours.dated:
        _require_start(instance, setting)
    return hours


def _with_hours(calendar: Calendar, hours: Hours) -> Calendar:
    """Return a calendar with other hours. If these are only dates, its other days are kept."""
    if hours.has_only_dates:
        return calendar._replace(dated=tuple(sorted((dict(calendar.dated) | hours.dated).items())))
    return calendar._replace(shifts=hours.weekly, dated=tuple(sorted(hours.dated.items())))


def _notes_on_dates(all_hours: list[tuple[range, Hours]], instance: Instance) -> Iterator[str]:
    """Yield a note for dates that do not reach all machines, because some have their own week."""
    for index, (machines, hours) in enumerate(all_hours):
        missed: set[date] = set()
        names = []
        for others, own in all_hours[index + 1 :]:
            days = hours.dated.keys() - own.dated.keys()
            if days and others.start in machines and not own.has_only_dates:
                missed |= days
                names.append(name_of(instance, others))
        if names:
            yield (
                f"The shifts of {abridged(map(str, sorted(missed)))} do not apply to machines with "
                f"their own machine_shifts: {abridged(names)}. Add the date there if they should."
            )


def _notes_on_past_dates(
    all_hours: list[tuple[range, Hours]], calendars: list[Calendar], instance: Instance
) -> Iterator[str]:
    """Yield a note for dated shifts that are over when the plan starts, as with a wrong year."""
    if instance.start is None:
        return
    start = instance.start.replace(tzinfo=None)
    past = {
        day
        for machines, hours in all_hours
        for day in hours.dated
        if all(_is_over(day, calendars[machine], start) for machine in machines)
    }
    if past:
        yield (
            f"The shifts of {abridged(map(str, sorted(past)))} have no effect, because they lie "
            f"before the start of the plan, {start:%Y-%m-%d %H:%M}."
        )


def _is_over(day: date, calendar: Calendar, moment: datetime) -> bool:
    """Return whether a day's own shifts, and the weekly ones that they replace, end by a moment."""
    midnight = day.weekday() * DAY
    ends = [until for _, until in dict(calendar.dated).get(day, ())]
    ends += [end - midnight for since, end in calendar.weekly_shifts if 0 <= since - midnight < DAY]
    return timedelta(minutes=max([DAY, *ends])) <= moment - datetime.combine(day, time())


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
    if re.match(ISO_DATE, text):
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
    if is_end and re.fullmatch(ISO_DATE, text):
        elapsed += timedelta(days=1)
    return elapsed.total_seconds() / SECONDS[str(instance.unit)]
