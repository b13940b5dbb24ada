"""From a row an operation to a row a job."""

import math
from itertools import pairwise

from htga_deap.errors import InputError
from htga_deap.flowshop.instance import check_size
from htga_deap.readers.headings import machine_number
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.roles import out_of_order
from htga_deap.readers.table import DATED, Column, Table, refuse
from htga_deap.readers.values import BLANK, sorted_problems


def by_job(
    table: Table,
    columns: dict[str, Column],
    values: dict[str, list[float]],
    options: ReadOptions,
    problems: list[tuple[int, str]],
) -> tuple[list[str], list[str], list[list[float]], dict[str, list[float]]]:
    """Jobs, machines, times, and any due dates, release dates and weights."""
    stations = columns.get("machine") or columns["step"]
    check_size(len(set(columns["job"].cells)), len(set(stations.cells)))
    routes: dict[str, dict[str, int]] = {}  # job: machine: entry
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
    seen = [*dict.fromkeys(filter(None, stations.cells))]
    for job, route in routes.items():
        entry = next(iter(route.values()))
        if missing := [machine for machine in seen if machine not in route]:
            problems.append(
                (
                    entry,
                    f"{table.entry_name(entry)}: job {job!r} has no time on "
                    f"{', '.join(missing[:5])}; add a row with 0",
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
    machines = _machine_order(routes, seen, columns.get("step"), options)
    return (
        [*routes],
        machines,
        [[values["time"][route[m]] for m in machines] for route in routes.values()],
        dates,
    )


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


def _machine_order(
    routes: dict[str, dict[str, int]], seen: list[str], steps: Column | None, options: ReadOptions
) -> list[str]:
    if options.machines:
        if sorted(options.machines) != sorted(seen):
            raise InputError(f"read.machines must name each of {', '.join(seen)} once.")
        return [*options.machines]
    if steps and all(map(str.isdecimal, steps.cells)):
        numbered_routes = (
            sorted((int(steps.cells[entry]), machine) for machine, entry in route.items())
            for route in routes.values()
        )
        orders = {tuple(machine for _, machine in route) for route in numbered_routes}
        if len(orders) > 1:
            raise InputError(
                f"By column {steps.name}, jobs pass the machines in different orders. That is no "
                "flowshop; give all one order."
            )
        return [*orders.pop()]
    orders = {tuple(route) for route in routes.values()}
    numbers = [int(name) if name.isdecimal() else machine_number(name) for name in seen]
    ranked = sorted(
        (number, name) for number, name in zip(numbers, seen, strict=True) if number is not None
    )
    numbered = [name for _, name in ranked] if len(ranked) == len(seen) else None
    if len(orders) == 1 and numbered in (None, [*min(orders)]):
        return [*orders.pop()]
    # Rows in no order at all are merely shuffled. Rows job by job state each job's route.
    scattered = any(b - a > 1 for route in routes.values() for a, b in pairwise(route.values()))
    if numbered and len(orders) > 1 and scattered:
        return numbered
    raise InputError(out_of_order(seen))
