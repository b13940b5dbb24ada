"""Building the instance from a table and the roles of its columns."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import abridged
from htga_deap.flowshop.instance import Instance, check_size
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.questions import AmbiguityError, Doubt, ReadResult
from htga_deap.readers.shop_columns import ShopColumns
from htga_deap.readers.tables.names import RowLabels, label_of, made_unique
from htga_deap.readers.tables.roles import Roles
from htga_deap.readers.tables.strict.entries import read_entries
from htga_deap.readers.tables.strict.summary import (
    column_uses,
    details_of,
    route_note,
    shop_details,
    summary_notes,
)
from htga_deap.readers.tables.table import JOB_VALUES, Array, Column, Table, refuse


def build(table: Table, roles: Roles, options: ReadOptions, name: str) -> ReadResult:
    """Return the instance in a table, with notes on how it was read.

    Args:
        table: The table, with only the entries that are jobs or operations.
        roles: The use of every column.
        options: The settings for values, such as ``read.unit``.
        name: The instance's name.
    """
    notes = list(table.notes)
    by_operation = table.layout == "operations"
    if by_operation:
        jobs: list[str] | None = list(roles.routes)
        machines = roles.machine_order
        job_entries = [list(route.values()) for route in roles.routes.values()]
    else:
        check_size(len(table.locations), len(roles.machines))
        jobs = _distinct_names(table, roles, options, notes) if "job" in roles.named else None
        machines = made_unique([own.name or f"M{k}" for k, own in enumerate(roles.machines, 1)])
        job_entries = [[entry] for entry in range(len(table.locations))]
    times, skips, job_values, lags, converter = read_entries(table, roles, options)
    allowed = {name: np.array(column.cells, object) for name, column in roles.allowed.items()}
    details = details_of(roles, job_entries)
    if by_operation:
        # One more entry, at the end, is used for every operation that is missing.
        entries = [[route.get(own, -1) for own in machines] for route in roles.routes.values()]
        times = np.append(times, 0)[entries]
        skips = np.append(skips, True)[entries]
        lags = {name: np.append(values, 0)[entries] for name, values in lags.items()}
        allowed = {name: np.append(cells, "")[entries] for name, cells in allowed.items()}
    else:
        details |= shop_details(roles, lags, converter.unit)
        lags = {name: _at_every_stage(values, times) for name, values in lags.items()}
        allowed = {name: _at_every_stage(cells, times) for name, cells in allowed.items()}
    if options.zero == "skip":
        skips = times == 0
    stages = _stage_columns(machines, options.shop)
    route = [" or ".join(machines[column] for column in stage) for stage in stages]
    notes += _notes_on_skips(skips, stages, machines)
    notes += _notes_on_zeros((times == 0) & ~skips, stages, options)
    if details:
        notes.append(f"Copied to exported plans as text: {', '.join(details)}.")
    families = {"family": roles.named["family"].cells} if "family" in roles.named else {}
    by_job = {
        role: _value_per_job(table, job_entries, roles.named[role], values)
        for role, values in (job_values | families).items()
    }
    instance = Instance(
        times,
        *map(by_job.get, JOB_VALUES),
        jobs=jobs,
        machines=machines,
        families=by_job.get("family"),
        skips=skips,
        details=details,
        name=name,
        unit=converter.unit,
        start=options.start,
        clock=converter.clock,
        notes=[*summary_notes(table, roles, route), *converter.notes, *notes],
    )
    never_late = [instance.jobs[job] for job in np.flatnonzero(np.isinf(instance.due))]
    if never_late and "due" in job_values:
        instance.notes.append(f"Without a due date, and so never late: {abridged(never_late)}.")
    remarks = (*([route_note(route)] if by_operation else []), *table.notes, *converter.notes)
    return ReadResult(instance, column_uses(table, roles, options.shop), remarks, lags, allowed)


def _at_every_stage(values: NDArray[Any], times: Array) -> NDArray[Any]:
    """Return one value for each job in the shape of ``times``."""
    return np.broadcast_to(values[:, None], times.shape)


def _stage_columns(machines: list[str], shop: ShopColumns) -> list[list[int]]:
    """Return the columns of each stage. It has several if its named machines have their own."""
    stages = defaultdict(list)
    for column, name in enumerate(machines):
        stages[shop.stage_of(name)].append(column)
    return list(stages.values())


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
    skips: NDArray[np.bool_], stages: list[list[int]], machines: list[str]
) -> Iterator[str]:
    skipped = np.array([skips[:, columns].all(axis=1) for columns in stages])
    if skipped.any():
        yield f"Skipped operations: {skipped.sum():,} of {skipped.size:,} (jobs times machines)."
    if unvisited := [machines[k] for k in np.flatnonzero(skips.all(axis=0))]:
        yield f"No job visits {', '.join(unvisited)}."


def _notes_on_zeros(
    zeros: NDArray[np.bool_], stages: list[list[int]], options: ReadOptions
) -> Iterator[str]:
    if options.zero is not None:
        return
    if any(zeros[:, columns].any() for columns in stages if len(columns) > 1):
        yield (
            "A time of 0 on a parallel machine means that the job takes no time there. If it "
            "cannot use the machine, write - or say read.zero=skip."
        )
    elif zeros.any():
        yield (
            "A job with a time of 0 still queues for the machine. If it skips the machine, write - "
            "or say read.zero=skip."
        )


def _distinct_names(
    table: Table, roles: Roles, options: ReadOptions, notes: list[str]
) -> list[str]:
    """Return the jobs' names. A repeated name is asked about, unless it is in ``read.keep``."""
    column = roles.named["job"]
    labels = RowLabels(table, roles)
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
        raise AmbiguityError(*doubts)
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        notes.append(f"Jobs with the same name are numbered: {abridged(repeated)}.")
    return made_unique(names)
