"""What was understood of an instance and its shop, in sentences."""

from collections import defaultdict
from collections.abc import Iterator

from htga_deap.flowshop.calendar import ROUND_THE_CLOCK, Calendar
from htga_deap.flowshop.instance import Instance
from htga_deap.output.text import moment
from htga_deap.readers.shop.machines import machine_names, stage_names
from htga_deap.readers.shop.shifts import shifts_text

MOST_NAMED = 12


def notes_on(instance: Instance) -> list[str]:
    return [*instance.notes, *instance.shop.notes, *_plant_notes(instance)]


def _plant_notes(instance: Instance) -> Iterator[str]:
    shop = instance.shop
    if shop.counts:
        stages = zip(stage_names(instance), shop.counts, strict=True)
        several = [f"{count} at {name}" for name, count in stages if count > 1]
        yield f"Parallel machines: {_listed(several)}."
    yield from _calendar_notes(instance)
    if instance.overtakes:
        yield "Jobs may overtake: a free machine takes the waiting job that is first in the order."
    if shop.pinned:
        yield f"Pinned first: {_listed([instance.jobs[job] for job in shop.pinned])}."


def _calendar_notes(instance: Instance) -> Iterator[str]:
    calendars = instance.shop.calendars
    by_week = defaultdict(list)
    by_periods = defaultdict(list)
    for name, calendar in zip(machine_names(instance), calendars, strict=False):
        by_week[_week(calendar)].append(name)
        if calendar.down:
            by_periods[calendar.down].append(name)
    for week, names in by_week.items():
        yield f"Open, {'all machines' if len(by_week) == 1 else _listed(names)}: {week}."
    if instance.unit == "days" and any(calendar.follows_the_week for calendar in calendars):
        yield "A day of work is 24 open hours, not one shift. For working days, give hours."
    if holidays := sorted({day for calendar in calendars for day in calendar.holidays}):
        yield f"Holidays: {_listed(list(map(str, holidays)))}."
    for periods, names in by_periods.items():
        texts = [
            f"{moment(instance, since)} to {moment(instance, until)}" for since, until in periods
        ]
        yield f"Down, {_listed(names)}: {_listed(texts)}."


def _week(calendar: Calendar) -> str:
    return "round the clock" if calendar.shifts == ROUND_THE_CLOCK else shifts_text(calendar.shifts)


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
    return ", ".join(names[:MOST_NAMED]) + more
