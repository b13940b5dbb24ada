"""From rows of cells to an instance."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from htga_deap.errors import InputError
from htga_deap.flowshop.instance import Instance, check_size
from htga_deap.readers.cells import Row
from htga_deap.readers.headings import machine_number, role_of
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.tables.details import details_of
from htga_deap.readers.tables.operations import by_job, families_by_job
from htga_deap.readers.tables.roles import Roles, assign_roles, check_machines
from htga_deap.readers.tables.table import DATED, Table, find_table, refuse
from htga_deap.readers.tables.values import Converter, skips_in, sorted_problems

Array = NDArray[np.float64]
MEANINGS = {
    "job": "job names",
    "due": "due dates",
    "release": "release dates",
    "family": "families",
}


class Body(NamedTuple):
    jobs: list[str] | None
    machines: list[str]
    times: ArrayLike
    dates: Mapping[str, ArrayLike]  # any due dates, release dates and weights
    families: list[str] | None
    skips: ArrayLike
    details: dict[str, list[str]]  # the columns that plans carry


def read_sheet(
    rows: list[Row], options: ReadOptions, name: str, notes: list[str], separator: str | None = None
) -> Instance:
    """``separator`` is None for rows that were never text."""
    table = find_table(rows, options, notes, ragged=separator is None)
    totals = _labelled_sums(table)
    _note_sums(table, totals, notes)
    table = table.without(totals) if totals else table
    roles = assign_roles(table, options)
    read_body = _from_operations if table.layout == "operations" else _from_jobs
    converter, body = read_body(table, roles, options, notes, separator)
    skips = _skips(body, options, notes)
    if body.details:
        notes.append(f"The plan still lists, as text: {', '.join(body.details)}.")
    return Instance(
        body.times,
        *map(body.dates.get, DATED),
        jobs=body.jobs,
        machines=body.machines,
        families=body.families,
        skips=skips,
        details=body.details,
        name=name,
        unit=converter.unit,
        start=options.start,
        clock=converter.clock,
        notes=[*_understood(table, roles, body.machines), *notes],
    )


def _skips(body: Body, options: ReadOptions, notes: list[str]) -> NDArray[np.bool_]:
    zeros = np.equal(body.times, 0)
    skips = zeros if options.zero == "skip" else np.array(body.skips, bool)
    if skips.any():
        notes.append(f"Jobs skip a machine in {skips.sum():,} of {skips.size:,} cases.")
    if unvisited := [body.machines[k] for k in np.flatnonzero(skips.all(axis=0))]:
        notes.append(f"No job visits {', '.join(unvisited)}.")
    if options.zero is None and (zeros & ~skips).any():
        notes.append(
            "A time of 0 waits for its turn at the machine. If those jobs skip it, write - or say "
            "read.zero=skip."
        )
    return skips


def _from_jobs(
    table: Table, roles: Roles, options: ReadOptions, notes: list[str], separator: str | None
) -> tuple[Converter, Body]:
    if not roles.machines:
        raise InputError("No column holds processing times. Name them with read.machines=[...].")
    check_size(len(table.entries), len(roles.machines))

    dated = {role: roles.named[role] for role in DATED if role in roles.named}
    columns = [
        *((column, "time") for column in roles.machines),
        *((c, role) for role, c in dated.items()),
    ]
    converter = Converter(table, columns, options, separator, notes)
    times = np.array([converter.numbers(column, "time") for column in roles.machines]).T
    dates = {role: np.array(converter.numbers(column, role)) for role, column in dated.items()}
    names = roles.named["job"].cells if "job" in roles.named else None
    is_certain = options.machines or machine_number(roles.machines[-1].heading) is not None
    if not is_certain and _is_sum(times[:, -1], times[:, :-1].T):
        roles.ignored.append((roles.machines.pop(), "a sum"))
        times = times[:, :-1]
    sums = _other_sums(times, names)
    _note_sums(table, sums, notes)
    jobs = [entry for entry in range(len(times)) if entry not in sums]
    problems = converter.problems + _bad_names(table, roles, jobs)
    refuse(sorted_problems(problem for problem in problems if problem[0] not in sums))
    check_machines(table, roles, options, times[jobs].T.tolist())

    machines = [column.heading or f"M{k}" for k, column in enumerate(roles.machines, 1)]
    texts = {role: [column.cells[entry] for entry in jobs] for role, column in roles.named.items()}
    dates = {role: values[jobs] for role, values in dates.items()}
    skips = np.array([skips_in(column) for column in roles.machines]).T[jobs]
    details = details_of(roles, [[entry] for entry in jobs])
    names, families = texts.get("job"), texts.get("family")
    return converter, Body(names, machines, times[jobs], dates, families, skips, details)


def _from_operations(
    table: Table, roles: Roles, options: ReadOptions, notes: list[str], separator: str | None
) -> tuple[Converter, Body]:
    named = roles.named
    if not ({"job", "time"} <= named.keys() and named.keys() & {"machine", "step"}):
        raise InputError(
            "A row an operation needs columns headed job, machine and time. Rename them."
        )
    columns = [(named[role], role) for role in ("time", *DATED) if role in named]
    converter = Converter(table, columns, options, separator, notes)
    values = {role: converter.numbers(column, role) for column, role in columns}
    routes, machines, dates = by_job(table, named, values, options, converter.problems)
    jobs = list(routes)
    # One more entry stands for every operation that is missing.
    entries = np.array([[route.get(name, -1) for name in machines] for route in routes.values()])
    times = np.array([*values["time"], 0])[entries]
    skips = np.array([*skips_in(named["time"]), True])[entries]
    details = details_of(roles, [list(route.values()) for route in routes.values()])
    families = None
    if "family" in named:
        found = families_by_job(table, named["job"], named["family"])
        families = [found.get(job, "") for job in jobs]
    return converter, Body(jobs, machines, times, dates, families, skips, details)


def _labelled_sums(table: Table) -> set[int]:
    """Entries called 'Total' or the like."""
    labels = table.columns[:2]
    sums = {
        e
        for c in labels
        for e, cell in enumerate(c.cells)
        if not cell[-1:].isdecimal() and _is_total(cell)
    }
    return sums if len(sums) < len(table.entries) else set()


def _is_total(cell: str) -> bool:
    return role_of(cell) == "total" and (
        len(cell.split()) == 1 or role_of(cell.split()[-1]) in ("total", "time")
    )


def _other_sums(times: Array, names: list[str] | None) -> set[int]:
    """Entries at the end that sum up those before them, whatever they are called."""
    end = len(times)
    while names and end > 2 and role_of(names[end - 1]) == "statistic":
        end -= 1
    body = times[:end]
    figures = [figure(body, axis=0) for figure in (np.mean, np.median, np.min, np.max)]
    sums = {
        e
        for e in range(end, len(times))
        if any(np.allclose(times[e], f, atol=0.51) for f in figures)
    }
    unnamed = (
        names and not names[end - 1] and end > 1 and np.allclose(body[-1], body[:-1].sum(axis=0))
    )
    numbered = names and names[end - 1][-1:].isdecimal()  # such as J4, which is a job
    return sums | {end - 1} if unnamed or (not numbered and _is_sum(body[-1], body[:-1])) else sums


def _is_sum(total: Array, parts: Array) -> bool:
    """In small tables that could be chance."""
    return (
        len(parts) > 1
        and parts.size >= 9
        and len(total) > 1
        and bool(total.all())
        and np.allclose(total, parts.sum(axis=0), rtol=1e-9)
    )


def _note_sums(table: Table, sums: set[int], notes: list[str]) -> None:
    if sums:
        notes.append(f"Ignored {', '.join(map(table.entry_name, sorted(sums)[:10]))}: a sum row.")


def _bad_names(table: Table, roles: Roles, jobs: list[int]) -> list[tuple[int, str]]:
    if "job" not in roles.named:
        return []
    column, problems = roles.named["job"], []
    first: dict[str, int] = {}
    for entry in jobs:
        job = column.cells[entry]
        if not job:
            problems.append((entry, f"{table.where(column, entry)}: the job has no name"))
        elif first.setdefault(job, entry) != entry:
            problems.append(
                (
                    entry,
                    f"{table.where(column, entry)}: job {job!r} is repeated from "
                    f"{table.entry_name(first[job])}",
                )
            )
    return problems


def _understood(table: Table, roles: Roles, machines: list[str]) -> list[str]:
    row = {"jobs": "a job", "machines": "a machine", "operations": "an operation"}[table.layout]
    kind = "line" if table.layout == "machines" else "column"
    shown = machines if len(machines) <= 24 else [*machines[:20], "...", machines[-1]]
    parts = [
        f"{MEANINGS.get(role, role + 's')}: {kind} {column.name}"
        for role, column in roles.named.items()
    ]
    if "job" not in roles.named:
        parts.append("jobs are numbered from 1")
    notes = [f"A row is {row}; {'; '.join(parts)}.", f"Machines, in order: {', '.join(shown)}."]
    if roles.ignored:
        notes.append(
            f"Ignored {kind} {', '.join(f'{c.name} ({why})' for c, why in roles.ignored[:20])}."
        )
    return notes
