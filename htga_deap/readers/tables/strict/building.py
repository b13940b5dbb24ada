"""From a table to an instance."""

from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import InputError, abridged
from htga_deap.flowshop.instance import Instance, check_size
from htga_deap.readers.cells import is_error
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.questions import Doubt, Outcome, Unsure
from htga_deap.readers.tables.inference.choice import why_no_flowshop
from htga_deap.readers.tables.inference.reading import read_table
from htga_deap.readers.tables.inference.routes import (
    check_other_numbers,
    machine_order,
    routes_of,
    spelled_alike,
)
from htga_deap.readers.tables.names import Labels, job_names, label_of, numbered_apart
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


def build(table: Table, options: ReadOptions, name: str) -> Outcome:
    if not table.is_layout_sure:
        question = (
            f"Are {abridged(table.columns[0].cells, 3)} jobs or machines? Say what a row is with "
            "read.layout=jobs or read.layout=machines."
        )
        if table.layout == "operations":
            question = "Is a row one operation of a job? If it is a job, say read.layout=jobs."
        raise Unsure(Doubt(question, {"layout": table.layout}))
    reading = read_table(table, options)
    table, roles, row_doubts, absent = reading
    if cause := why_no_flowshop(reading, options):
        raise InputError(cause)
    in_use = {0, *table.places}  # 0 stands for the whole table
    refuse([text for place, text in table.faults.items() if place in in_use])
    _refuse_errors_in_names(table, roles, options)
    if roles.doubts or row_doubts:
        raise Unsure(*roles.doubts, *row_doubts)
    notes = list(table.notes)
    if absent:
        notes.append(f"read.skip names {abridged(absent)}, which is not in the table.")
    by_operation = table.layout == "operations"
    jobs = (_from_operations if by_operation else _from_rows)(table, roles, options, notes)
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
        notes=[*understood(table, roles, jobs.machines, options), *converter.notes, *notes],
    )
    never_late = [instance.jobs[job] for job in np.flatnonzero(np.isinf(instance.due))]
    if never_late and "due" in dates:
        instance.notes.append(f"Without a due date, and so never late: {abridged(never_late)}.")
    route = [in_order(jobs.machines)] if by_operation else []
    return Outcome(instance, uses_of(table, roles), (*route, *table.notes, *converter.notes))


def _refuse_errors_in_names(table: Table, roles: Roles, options: ReadOptions) -> None:
    """An error such as #REF! is no name of a job, a family, a machine or a column of numbers."""
    names = [roles.named[role] for role in ("job", "family", "machine") if role in roles.named]
    places = [
        (column.where(entry), cell)
        for column in names
        for entry, cell in enumerate(column.cells)
        if is_error(cell)
    ]
    if not (options.machines and "due" in roles.named):
        places += [
            (f"the heading of column {column.number}", column.heading)
            for column in table.columns
            if is_error(column.heading) and column.kind != "text"
            if roles.ignored.get(column) != "as asked"
        ]
    refuse([f"{place}: {cell!r} is a spreadsheet's error" for place, cell in places], cure="")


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


def _from_operations(table: Table, roles: Roles, options: ReadOptions, notes: list[str]) -> _Jobs:
    named = roles.named
    jobs = job_names(named)
    assert roles.stations
    stations = spelled_alike(roles.stations, jobs, notes)
    routes = routes_of(table, jobs, stations)
    machines = machine_order(routes, stations, named.get("step"), options.machines, notes)
    if not options.machines and "step" not in named:
        check_other_numbers(machines, routes, roles.ignored)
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
