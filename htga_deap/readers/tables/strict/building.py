"""From a table to an instance."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import abridged
from htga_deap.flowshop.instance import Instance, check_size
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.questions import Doubt, Outcome, Unsure
from htga_deap.readers.tables.names import Labels, label_of, numbered_apart
from htga_deap.readers.tables.roles import Roles
from htga_deap.readers.tables.strict.entries import Array, read_entries
from htga_deap.readers.tables.strict.summary import details_of, in_order, understood, uses_of
from htga_deap.readers.tables.table import DATED, Column, Table, refuse


def build(table: Table, roles: Roles, options: ReadOptions, name: str) -> Outcome:
    notes = list(table.notes)
    by_operation = table.layout == "operations"
    if by_operation:
        jobs: list[str] | None = list(roles.routes)
        machines = roles.machine_order
        job_entries = [list(route.values()) for route in roles.routes.values()]
    else:
        check_size(len(table.places), len(roles.machines))
        jobs = _distinct_names(table, roles, options, notes) if "job" in roles.named else None
        machines = numbered_apart([own.name or f"M{k}" for k, own in enumerate(roles.machines, 1)])
        job_entries = [[entry] for entry in range(len(table.places))]
    times, skips, dates, converter = read_entries(table, roles, options)
    if by_operation:
        # One more entry, at the end, is used for every operation that is missing.
        entries = [[route.get(own, -1) for own in machines] for route in roles.routes.values()]
        times = np.append(times, 0)[entries]
        skips = np.append(skips, True)[entries]
    if options.zero == "skip":
        skips = times == 0
    notes += _notes_on_skips(times, skips, machines, options)
    if details := details_of(roles, job_entries):
        notes.append(f"The plan still lists, as text: {', '.join(details)}.")
    families = {"family": roles.named["family"].cells} if "family" in roles.named else {}
    by_job = {
        role: _value_per_job(table, job_entries, roles.named[role], values)
        for role, values in (dates | families).items()
    }
    instance = Instance(
        times,
        *map(by_job.get, DATED),
        jobs=jobs,
        machines=machines,
        families=by_job.get("family"),
        skips=skips,
        details=details,
        name=name,
        unit=converter.unit,
        start=options.start,
        clock=converter.clock,
        notes=[*understood(table, roles, machines), *converter.notes, *notes],
    )
    never_late = [instance.jobs[job] for job in np.flatnonzero(np.isinf(instance.due))]
    if never_late and "due" in dates:
        instance.notes.append(f"Without a due date, and so never late: {abridged(never_late)}.")
    route = [in_order(machines)] if by_operation else []
    return Outcome(instance, uses_of(table, roles), (*route, *table.notes, *converter.notes))


def _value_per_job(
    table: Table, job_entries: list[list[int]], column: Column, values: list[str] | Array
) -> list[Any]:
    """Return each job's value in ``column``. Its entries must agree, but some may be blank."""
    chosen = []
    problems = []
    for entries in job_entries:
        first, *others = [entry for entry in entries if column.cells[entry]] or entries
        chosen.append(values[first])
        problems += [
            f"{column.where(entry)}: differs from {table.entry_name(first)} of the same job"
            for entry in others
            if values[entry] != values[first]
        ]
    refuse(problems)
    return chosen


def _notes_on_skips(
    times: Array, skips: NDArray[np.bool_], machines: list[str], options: ReadOptions
) -> Iterator[str]:
    if skips.any():
        yield f"Jobs skip a machine in {skips.sum():,} of {skips.size:,} cases."
    if unvisited := [machines[k] for k in np.flatnonzero(skips.all(axis=0))]:
        yield f"No job visits {', '.join(unvisited)}."
    if options.zero is None and ((times == 0) & ~skips).any():
        yield (
            "A time of 0 waits for its turn at the machine. If those jobs skip it, write - or say "
            "read.zero=skip."
        )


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
