"""In a table of operations with numbered steps: whether another column names the machines.

A job that skips a machine numbers its own steps 1, 2, 3 all the same. So the numbers may stand for
the machines only if no other column says where each operation is done.
"""

from collections import Counter, defaultdict
from collections.abc import Callable
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from htga_deap.errors import abridged
from htga_deap.readers.cells import rough
from htga_deap.readers.headings import bare_words, hints, is_hint, role_of
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.questions import Doubt, Settings, typed
from htga_deap.readers.tables.names import carried_down
from htga_deap.readers.tables.table import Column, Table

FEWEST_VISITS = 1.5  # rows for each machine, on average
DISTINCT = 0.6  # of the rows; the others may be a job's return to a machine
MOST_CODES = 2  # different numbers, for each step of the longest route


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
    lengths = Counter(names).values()
    has_skips = min(lengths) < len(set(steps.cells)) or min(lengths) < max(lengths)
    doubts = []
    for column in free:
        if not _may_name_machines(column, names):
            continue
        pairs = {(cell, step) for cell, step in zip(column.cells, steps.cells, strict=True) if cell}
        one_value_each = len(pairs) == len({step for _, step in pairs})  # for each step
        one_step_each = len(pairs) == len({cell for cell, _ in pairs})  # for each value
        are_stations = _most(column, lambda cell: hints(cell, "station"))
        if one_value_each and one_step_each:  # either column gives the same times
            if are_stations and all(column.cells):
                return Stations(column)
        elif are_stations and has_skips and not one_step_each:
            return Stations(column)
        elif has_skips or not one_step_each:
            order = [] if one_step_each else _machine_order(column, names, steps)
            doubts.append(_doubt(table, column, steps, order))
    return Stations(doubt=next(iter(doubts), None))


def _most(column: Column, holds: Callable[[str], bool]) -> bool:
    values = set(column.cells)
    return sum(map(holds, values)) > len(values) / 2


def _may_name_machines(column: Column, jobs: list[str]) -> bool:
    """Whether the column's values repeat between jobs, and seldom within one job."""
    heading = column.heading
    if column.kind != "text":
        ends_like_a_time = any(is_hint(word, "run") for word in bare_words(heading)[-1:])
        is_a_time = role_of(heading) == "time" or column.unit or ends_like_a_time
        is_a_count = hints(heading, "setup") or hints(heading, "quantity")
        if is_a_time or is_a_count or column.kind != "number":
            return False
    visits = [(job, cell) for job, cell in zip(jobs, column.cells, strict=True) if cell]
    machines = len({cell for _, cell in visits})
    if column.kind == "number" and machines > MOST_CODES * max(Counter(jobs).values()):
        return False
    distinct = len(set(visits))
    is_varied = distinct >= DISTINCT * len(visits) and distinct > len(set(jobs))
    return is_varied and len(visits) >= FEWEST_VISITS * machines


def _machine_order(column: Column, jobs: list[str], steps: Column) -> list[str]:
    """An order of the column's values that all jobs keep to. Empty if there is none."""
    routes = defaultdict(list)
    for job, step, machine in zip(jobs, steps.cells, column.cells, strict=True):
        if machine:
            routes[job].append((rough(step), machine))
    sorter = TopologicalSorter[str](dict.fromkeys(column.cells, ()))
    for route in routes.values():
        for (_, before), (_, after) in pairwise(sorted(route)):
            sorter.add(after, before)
    try:
        return list(filter(None, sorter.static_order()))
    except CycleError:
        return []


def _doubt(table: Table, column: Column, steps: Column, order: list[str]) -> Doubt:
    """The column is the likelier answer if all jobs pass its values in one ``order``."""
    machines = order or sorted(set(column.cells) - {""})
    ignore = [table.handle(column)]
    question = (
        f"Which names the machines: {column.title} ({abridged(machines, 4)}) or {steps.title}? If "
        f"{column.name} does, list its values in read.machines. If {steps.name} does, say "
        f"{typed('ignore', ignore)} instead."
    )
    answer: Settings = {"machines": order} if order else {"ignore": ignore}
    return Doubt(question, answer, (column.name, steps.name))
