"""In a table of operations with numbered steps: whether another column names the machines.

A job that skips a machine numbers its own steps 1, 2, 3 all the same. So the numbers may stand for
the machines only if no other column says where each operation is done.
"""

from collections import defaultdict
from collections.abc import Callable
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from htga_deap.readers.cells import rough
from htga_deap.readers.headings import hints, names_a_station, role_of
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.questions import Doubt, Settings, typed
from htga_deap.readers.tables.names import carried_down
from htga_deap.readers.tables.table import Column, Table, some

FEWEST_VISITS = 1.5  # rows for each machine, on average


class Stations(NamedTuple):
    """The column of machines, if it is sure. Otherwise there may be a question about one."""

    column: Column | None = None
    doubt: Doubt | None = None


def stations_beside(
    table: Table, jobs: Column, steps: Column, free: list[Column], options: ReadOptions
) -> Stations:
    """Look for the machines among the ``free`` columns of ``table``."""
    if options.machines:
        listed = set(options.machines)
        fitting = [column for column in (steps, *free) if _most(column, listed.__contains__)]
        return Stations(fitting[0] if fitting and fitting[0] is not steps else None)
    names = carried_down(jobs.cells)
    candidates = [column for column in free if _may_name_machines(column, names)]
    for column in candidates:
        if _most(column, names_a_station):
            return Stations(column)
    for column in candidates:
        pairs = set(zip(column.cells, steps.cells, strict=True))
        if len(pairs) > min(len(set(column.cells)), len(set(steps.cells))):
            order = _machine_order(column, names, steps)
            if order or column.kind == "text":
                is_one_step_each = len(pairs) == len(set(column.cells))
                return Stations(doubt=_doubt(table, column, steps, order, is_one_step_each))
    return Stations()


def _most(column: Column, holds: Callable[[str], bool]) -> bool:
    values = set(column.cells)
    return sum(map(holds, values)) > len(values) / 2


def _may_name_machines(column: Column, jobs: list[str]) -> bool:
    """Its values repeat between jobs, and never within one."""
    if column.kind != "text":
        is_a_measure = role_of(column.heading) or column.unit or hints(column.heading, "run")
        is_a_count = hints(column.heading, "setup") or hints(column.heading, "quantity")
        if is_a_measure or is_a_count or not all(map(str.isdecimal, column.cells)):
            return False
    visits = [(job, cell) for job, cell in zip(jobs, column.cells, strict=True) if cell]
    machines = len(set(column.cells) - {""})
    return machines > 1 and len(set(visits)) == len(visits) >= FEWEST_VISITS * machines


def _machine_order(column: Column, jobs: list[str], steps: Column) -> list[str]:
    """An order of its values that all jobs keep to. Empty if there is none."""
    routes = defaultdict(list)
    for job, step, machine in zip(jobs, steps.cells, column.cells, strict=True):
        routes[job].append((rough(step), machine))
    sorter = TopologicalSorter[str](dict.fromkeys(column.cells, ()))
    for route in routes.values():
        for (_, before), (_, after) in pairwise(sorted(route)):
            sorter.add(after, before)
    try:
        return list(filter(None, sorter.static_order()))
    except CycleError:
        return []


def _doubt(
    table: Table, column: Column, steps: Column, order: list[str], is_one_step_each: bool
) -> Doubt:
    as_machines: Settings = {"machines": order or sorted(set(column.cells) - {""})}
    as_text: Settings = {"ignore": [table.handle(column)]}
    question = (
        f"Does {column.title} name the machines ({some(as_machines['machines'], 4)}), or does "
        f"{steps.title}? For the first, list them in read.machines. For the second, say "
        f"{typed('ignore', as_text['ignore'])}."
    )
    answer = as_machines if order and not is_one_step_each else as_text
    return Doubt(question, answer, (column.name, steps.name))
