"""Notes that tell the user how an instance and its shop were understood."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TypeVar

import numpy as np

from htga_deap.errors import abridged
from htga_deap.flowshop.calendar import ROUND_THE_CLOCK, Calendar, shift_text, shifts_text
from htga_deap.flowshop.decoders import decoder_for
from htga_deap.flowshop.decoders.base import PERMUTATION_SCHEDULES
from htga_deap.flowshop.flows import BUFFERED
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.machine_ticks import CANNOT_USE
from htga_deap.flowshop.shop import Shop
from htga_deap.output.text import counted, format_time, in_words
from htga_deap.plugins import call_text

MAX_NAMED = 12  # a longer list in a note is abridged

Value = TypeVar("Value")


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
    if shop.has_parallel_machines or shop.has_named_machines:
        yield _machines_note(shop)
    if shop.machine_rules:
        yield from _unrelated_machine_notes(instance)
        yield from _lag_notes(instance)
        yield from _minimum_run_notes(instance)
    if shop.has_calendars:
        yield from _calendar_notes(instance)
    definition = decoder_for(instance).scope.definition
    if not shop.custom and definition != PERMUTATION_SCHEDULES.definition:
        yield f"Jobs may overtake. {definition}"
    if shop.pinned:
        yield f"Pinned first: {_listed([instance.jobs[job] for job in shop.pinned])}."
    if shop.pinned and shop.has_machine_sequences and instance.is_hybrid:
        yield (
            "With encoding=operations, a machine waits for its pinned jobs before it starts any "
            "other. To let other jobs overtake them, use encoding=permutation."
        )


def _machines_note(shop: Shop) -> str:
    """Count the machines of each stage that has several, and list the names that the user chose."""
    texts = []
    for stage in shop.stages:
        count = f"{len(stage.machines)} at {stage.name}"
        if shop.names_machines_of(stage):
            texts.append(f"{count} ({_listed([machine.name for machine in stage.machines])})")
        elif len(stage.machines) > 1:
            texts.append(count)
    noun = "Parallel machines" if shop.has_parallel_machines else "Machines"
    return f"{noun}: {_listed(texts)}."


def _unrelated_machine_notes(instance: Instance) -> Iterator[str]:
    """Say where a job's time depends on its machine, and which machines only some jobs can use."""
    shop = instance.shop
    times = instance.machine_ticks.times
    can_use = times != CANNOT_USE
    shortest = instance.ticks.times[:, shop.machine_stages]
    is_slower = (can_use & (times > shortest)).any(axis=0)
    if stages := [shop.stages[stage].name for stage in np.unique(shop.machine_stages[is_slower])]:
        yield f"A job's time depends on its machine at {_listed(stages)}."
    visitors = (~instance.skips).sum(axis=0)[shop.machine_stages]
    counts = zip(shop.machines, can_use.sum(axis=0).tolist(), visitors.tolist(), strict=True)
    limited = [
        f"{machine.name} can take {users:,} of {counted(jobs, 'job')}"
        for machine, users, jobs in counts
        if users < jobs
    ]
    if limited:
        yield f"Allowed machines: {_listed(limited)}."


def _lag_notes(instance: Instance) -> Iterator[str]:
    """Give the range of each machine's lags, over the jobs that can use it."""
    ticks = instance.machine_ticks
    texts = []
    for times, lags in zip(ticks.times.T, ticks.lags.T, strict=True):
        lags = lags[times != CANNOT_USE] / instance.ticks.scale
        limits = sorted({lags.min(), lags.max()}) if lags.any() else []
        texts.append(" to ".join(in_words(instance, limit) for limit in limits))
    if listed := [f"{text} after {name}" for name, text in _by_name(instance.shop, texts)]:
        yield f"Lags, which also pass in closed hours: {_listed(listed)}."


def _minimum_run_notes(instance: Instance) -> Iterator[str]:
    """Say where operations never pause, and where they need a minimum run before a pause."""
    shop = instance.shop
    runs = _by_name(shop, [machine.min_run for machine in shop.machines])
    if names := [name for name, run in runs if run == math.inf]:
        yield f"Operations never pause on {_listed(names)}."
    if listed := [f"{in_words(instance, run)} on {name}" for name, run in runs if run < math.inf]:
        yield f"Minimum run before a pause: {_listed(listed)}."


def _by_name(shop: Shop, values: Sequence[Value]) -> list[tuple[str, Value]]:
    """Return (name, value) for each machine whose value is set, or for its stage if all agree."""
    pairs = []
    for stage, machines in zip(shop.stages, shop.machine_indices, strict=True):
        if len(machines) > 1 and len({values[machine] for machine in machines}) == 1:
            pairs.append((stage.name, values[machines.start]))
        else:
            pairs += [(shop.machines[machine].name, values[machine]) for machine in machines]
    return [(name, value) for name, value in pairs if value]


def _calendar_notes(instance: Instance) -> Iterator[str]:
    """Describe the shifts, holidays and downtime, grouping machines that have the same."""
    calendars = instance.shop.calendars
    by_week = defaultdict(list)
    by_dates = defaultdict(list)
    by_periods = defaultdict(list)
    for name, calendar, *_ in instance.shop.machines:
        by_week[_weekly_shifts(calendar)].append(name)
        if calendar.dated:
            by_dates[calendar.dated].append(name)
        if calendar.down:
            by_periods[calendar.down].append(name)
    for week, names in by_week.items():
        yield f"Open hours of {'all machines' if len(by_week) == 1 else _listed(names)}: {week}."
    for dated, names in by_dates.items():
        texts = [f"{day} {' '.join(map(shift_text, shifts)) or 'closed'}" for day, shifts in dated]
        whose = "all machines" if len(names) == len(calendars) else _listed(names)
        yield f"Dated shifts of {whose}: {_listed(texts)}."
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
