"""Notes that tell the user how an instance and its shop were understood."""

from collections import defaultdict
from collections.abc import Iterator

from htga_deap.errors import abridged
from htga_deap.flowshop.calendar import ROUND_THE_CLOCK, Calendar, shifts_text
from htga_deap.flowshop.decoders import decoder_for
from htga_deap.flowshop.decoders.base import PERMUTATION_SCHEDULES
from htga_deap.flowshop.flows import BUFFERED
from htga_deap.flowshop.instance import Instance
from htga_deap.output.text import format_time
from htga_deap.plugins import call_text

MAX_NAMED = 12  # a longer list in a note is abridged


def instance_notes(instance: Instance) -> list[str]:
    """Return the notes on how the input was read, followed by sentences that describe the shop.

    Args:
        instance: The jobs, in their shop.
    """
    return [*instance.notes, *_shop_notes(instance)]


def _shop_notes(instance: Instance) -> Iterator[str]:
    shop = instance.shop
    if shop.custom:
        yield f"The timetables are computed by {call_text(shop.custom.definition)}."
    if shop.flow != BUFFERED:
        yield f"The flow is {shop.flow.name}: {shop.flow.meaning}."
    if shop.setups:
        yield shop.setups.note
    if shop.has_parallel_machines:
        counts = [
            f"{len(machines)} at {name}" for name, machines in shop.stages if len(machines) > 1
        ]
        yield f"Parallel machines: {_listed(counts)}."
    if shop.has_calendars:
        yield from _calendar_notes(instance)
    definition = decoder_for(instance).scope.definition
    if not shop.custom and definition != PERMUTATION_SCHEDULES.definition:
        yield f"Jobs may overtake. {definition}"
    if shop.pinned:
        yield f"Pinned first: {_listed([instance.jobs[job] for job in shop.pinned])}."


def _calendar_notes(instance: Instance) -> Iterator[str]:
    """Describe the shifts, holidays and downtime, grouping machines that have the same."""
    calendars = instance.shop.calendars
    by_week = defaultdict(list)
    by_periods = defaultdict(list)
    for name, calendar, *_ in instance.shop.machines:
        by_week[_weekly_shifts(calendar)].append(name)
        if calendar.down:
            by_periods[calendar.down].append(name)
    for week, names in by_week.items():
        yield f"Open hours of {'all machines' if len(by_week) == 1 else _listed(names)}: {week}."
    if instance.unit == "days" and any(calendar.follows_the_week for calendar in calendars):
        yield (
            "A processing time of one day means 24 open hours, not one shift. If your times count "
            "shifts, convert them to hours."
        )
    if holidays := sorted({day for calendar in calendars for day in calendar.holidays}):
        yield f"Holidays: {_listed(list(map(str, holidays)))}."
    for periods, names in by_periods.items():
        texts = [
            f"{format_time(instance, since)} to {format_time(instance, until)}"
            for since, until in periods
        ]
        yield f"Downtime of {_listed(names)}: {_listed(texts)}."


def _weekly_shifts(calendar: Calendar) -> str:
    return "round the clock" if calendar.shifts == ROUND_THE_CLOCK else shifts_text(calendar.shifts)


def _listed(names: list[str]) -> str:
    return abridged(names, MAX_NAMED)
