"""From a row an operation to a row a job."""

import math
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from htga_deap.errors import InputError
from htga_deap.flowshop.instance import check_size
from htga_deap.readers.headings import machine_number
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.roles import out_of_order
from htga_deap.readers.table import DATED, Column, Table, refuse
from htga_deap.readers.values import BLANK, sorted_problems

Routes = dict[str, dict[str, int]]  # job: machine: entry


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
    seen = [*dict.fromkeys(filter(None, stations.cells))]
    dates = {
        role: [
            _one(table, columns[role], values[role], BLANK[role], route, problems)
            for route in routes.values()
        ]
        for role in DATED
        if role in values
    }
    refuse(sorted_problems(problems))
    return routes, _machine_order(routes, seen, columns.get("step"), options), dates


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
    routes: Routes, seen: list[str], steps: Column | None, options: ReadOptions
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
        if _in_circles(orders):
            raise InputError(
                f"By column {steps.name}, jobs pass the machines in different orders. That is no "
                "flowshop; give all one order."
            )
        if merged := _merged(orders):
            return merged
        raise InputError(out_of_order(seen))
    orders = {tuple(route) for route in routes.values()}
    numbers = [int(name) if name.isdecimal() else machine_number(name) for name in seen]
    ranked = sorted(
        (number, name) for number, name in zip(numbers, seen, strict=True) if number is not None
    )
    numbered = [name for _, name in ranked] if len(ranked) == len(seen) else None
    if numbered and not _in_circles({*orders, tuple(numbered)}):
        return numbered
    if not numbered and not _in_circles(orders) and (merged := _merged(orders)):
        return merged
    # Rows in no order at all are merely shuffled. Rows job by job state each job's route.
    scattered = any(b - a > 1 for route in routes.values() for a, b in pairwise(route.values()))
    if numbered and len(orders) > 1 and scattered:
        return numbered
    raise InputError(out_of_order(seen))


def _sorter(orders: set[tuple[str, ...]]) -> TopologicalSorter[str]:
    sorter = TopologicalSorter[str]({machine: () for order in orders for machine in order})
    for before, machine in {pair for order in orders for pair in pairwise(order)}:
        sorter.add(machine, before)
    sorter.prepare()
    return sorter


def _in_circles(orders: set[tuple[str, ...]]) -> bool:
    """Whether the routes contradict one another."""
    try:
        _sorter(orders)
    except CycleError:
        return True
    return False


def _merged(orders: set[tuple[str, ...]]) -> list[str] | None:
    """The order of the machines that all routes keep to, if there is only one such."""
    sorter = _sorter(orders)
    machines: list[str] = []
    while ready := sorter.get_ready():
        if len(ready) > 1:
            return None
        machines += ready
        sorter.done(*ready)
    return machines
