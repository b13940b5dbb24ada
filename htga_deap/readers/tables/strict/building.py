"""From a table to an instance."""

from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import abridged
from htga_deap.flowshop.instance import Instance, check_size
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.questions import Doubt, Outcome, Unsure
from htga_deap.readers.tables.names import Labels, label_of, numbered_apart
from htga_deap.readers.tables.roles import Roles, Routes
from htga_deap.readers.tables.strict.entries import Entries, read_entries
from htga_deap.readers.tables.strict.summary import details_of, in_order, understood, uses_of
from htga_deap.readers.tables.table import DATED, Column, Table, refuse


class _Jobs(NamedTuple):
    names: list[str] | None
    machines: list[str]
    entries: Entries  # one a job
    families: list[str] | None
    details: dict[str, list[str]]


def build(table: Table, roles: Roles, options: ReadOptions, name: str) -> Outcome:
    notes = list(table.notes)
    by_operation = table.layout == "operations"
    if by_operation:
        jobs = _from_operations(table, roles, options)
    else:
        jobs = _from_rows(table, roles, options, notes)
    times, _, dates, converter = jobs.entries
    skips = _skips(jobs, options, notes)
    if jobs.details:
        notes.append(f"The plan still lists, as text: {', '.join(jobs.details)}.")
    instance = Instance(
        times,
        *map(dates.get, DATED),
        jobs=jobs.names,
        machines=jobs.machines,
        families=jobs.families,
        skips=skips,
        details=jobs.details,
        name=name,
        unit=converter.unit,
        start=options.start,
        clock=converter.clock,
        notes=[*understood(table, roles, jobs.machines), *converter.notes, *notes],
    )
    never_late = [instance.jobs[job] for job in np.flatnonzero(np.isinf(instance.due))]
    if never_late and "due" in dates:
        instance.notes.append(f"Without a due date, and so never late: {abridged(never_late)}.")
    route = [in_order(jobs.machines)] if by_operation else []
    return Outcome(instance, uses_of(table, roles), (*route, *table.notes, *converter.notes))


def _from_rows(table: Table, roles: Roles, options: ReadOptions, notes: list[str]) -> _Jobs:
    check_size(len(table.places), len(roles.machines))
    names = _distinct_names(table, roles, options, notes) if "job" in roles.named else None
    machines = [machine.name or f"M{k}" for k, machine in enumerate(roles.machines, 1)]
    families = roles.named["family"].cells if "family" in roles.named else None
    details = details_of(roles, [[entry] for entry in range(len(table.places))])
    entries = read_entries(table, roles, options)
    return _Jobs(names, numbered_apart(machines), entries, families, details)


def _distinct_names(
    table: Table, roles: Roles, options: ReadOptions, notes: list[str]
) -> list[str]:
    column = roles.named["job"]
    labels = Labels(table, roles)
    names = labels.names
    refuse([f"{column.where(e)}: the job has no name" for e, name in enumerate(names) if not name])
    kept = labels.entries(options.keep)
    firsts: dict[str, int] = {}
    doubts = [
        Doubt(
            f"In {column.where(entry)}: job {name!r} is repeated from "
            f"{table.entry_name(firsts[name])}. Is it another job?",
            {"keep": [label_of(name)]},
        )
        for entry, name in enumerate(names)
        if firsts.setdefault(name, entry) != entry and entry not in kept
    ]
    if doubts:
        raise Unsure(*doubts)
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        notes.append(f"Jobs of one name are numbered: {abridged(repeated)}.")
    return numbered_apart(names)


def _from_operations(table: Table, roles: Roles, options: ReadOptions) -> _Jobs:
    named = roles.named
    routes, machines = roles.routes, roles.machine_order
    rows = read_entries(table, roles, options)
    # One more entry stands for every operation that is missing.
    places = np.array([[route.get(name, -1) for name in machines] for route in routes.values()])
    times = np.append(rows.times, 0)[places]
    skips = np.append(rows.skips, True)[places]
    dates = {
        role: values[telling_entries(table, routes, named[role], values)]
        for role, values in rows.dates.items()
    }
    families = None
    if column := named.get("family"):
        families = column.taking(telling_entries(table, routes, column, column.cells)).cells
    details = details_of(roles, [list(route.values()) for route in routes.values()])
    entries = Entries(times, skips, dates, rows.converter)
    return _Jobs(list(routes), machines, entries, families, details)


def _skips(jobs: _Jobs, options: ReadOptions, notes: list[str]) -> NDArray[np.bool_]:
    zeros = jobs.entries.times == 0
    skips = zeros if options.zero == "skip" else jobs.entries.skips
    if skips.any():
        notes.append(f"Jobs skip a machine in {skips.sum():,} of {skips.size:,} cases.")
    if unvisited := [jobs.machines[k] for k in np.flatnonzero(skips.all(axis=0))]:
        notes.append(f"No job visits {', '.join(unvisited)}.")
    if options.zero is None and (zeros & ~skips).any():
        notes.append(
            "A time of 0 waits for its turn at the machine. If those jobs skip it, write - or say "
            "read.zero=skip."
        )
    return skips


def telling_entries(
    table: Table, routes: Routes, column: Column, values: list[str] | NDArray[np.float64]
) -> list[int]:
    """For each job, an entry with the value on which its rows agree. Some may leave it blank."""
    chosen = []
    problems = []
    for route in routes.values():
        first, *others = [e for e in route.values() if column.cells[e]] or route.values()
        chosen.append(first)
        problems += [
            f"{column.where(entry)}: differs from {table.entry_name(first)} of the same job"
            for entry in others
            if values[entry] != values[first]
        ]
    refuse(problems)
    return chosen
