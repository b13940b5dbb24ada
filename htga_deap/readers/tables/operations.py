"""From a row an operation to a row a job."""

import math

from htga_deap.flowshop.instance import check_size
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.tables.routes import Routes, machine_order
from htga_deap.readers.tables.table import DATED, Column, Table, refuse
from htga_deap.readers.tables.values import BLANK, sorted_problems


def by_job(
    table: Table,
    columns: dict[str, Column],
    values: dict[str, list[float]],
    options: ReadOptions,
    problems: list[tuple[int, str]],
) -> tuple[Routes, list[str], dict[str, list[float]]]:
    """Each job's operations, the machines, and any due dates, release dates and weights."""
    stations = columns.get("machine") or columns["step"]
    check_size(len(set(columns["job"].cells)), len(set(stations.cells)))
    routes: Routes = {}
    job = ""
    for entry, (name, machine) in enumerate(zip(columns["job"].cells, stations.cells, strict=True)):
        job = name or job  # a merged cell holds its name only in its first row
        if not job or not machine:
            problems.append(
                (entry, f"{table.entry_name(entry)}: the job or the machine has no name")
            )
        elif (first := routes.setdefault(job, {}).setdefault(machine, entry)) != entry:
            problems.append(
                (
                    entry,
                    f"{table.where(stations, entry)}: job {job!r} on {machine!r} is repeated "
                    f"from {table.entry_name(first)}",
                )
            )
    dates = {
        role: [
            _one(table, columns[role], values[role], BLANK[role], route, problems)
            for route in routes.values()
        ]
        for role in DATED
        if role in values
    }
    refuse(sorted_problems(problems))
    machines = machine_order(table, routes, stations, columns.get("step"), options.machines)
    return routes, machines, dates


def families_by_job(table: Table, jobs: Column, families: Column) -> dict[str, str]:
    """The family on which each job's rows agree; some may leave it blank."""
    firsts: dict[str, int] = {}
    problems = []
    job = ""
    for entry, (name, family) in enumerate(zip(jobs.cells, families.cells, strict=True)):
        job = name or job
        if family and families.cells[firsts.setdefault(job, entry)] != family:
            first = table.entry_name(firsts[job])
            problems.append(f"{table.where(families, entry)}: differs from {first} of the same job")
    refuse(problems)
    return {job: families.cells[entry] for job, entry in firsts.items()}


def _one(
    table: Table,
    column: Column,
    values: list[float],
    blank: float,
    route: dict[str, int],
    problems: list[tuple[int, str]],
) -> float:
    """The value on which a job's rows agree; some may leave it blank."""
    entries = [
        entry for entry in route.values() if column.cells[entry] and not math.isnan(values[entry])
    ]
    for entry in entries:
        if values[entry] != values[entries[0]]:
            problems.append(
                (
                    entry,
                    f"{table.where(column, entry)}: differs from {table.entry_name(entries[0])} "
                    "of the same job",
                )
            )
    return values[entries[0]] if entries else blank
