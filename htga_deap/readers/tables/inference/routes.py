"""The order of the machines, from the routes in a table of operations."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from htga_deap.errors import InputError, abridged, suggest
from htga_deap.flowshop.instance import check_size
from htga_deap.readers.cells import rough
from htga_deap.readers.headings import bare_words, hints, is_hint, machine_number, role_of
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.questions import Doubt, Settings, Unsure, typed
from htga_deap.readers.tables.inference.signs import InferredRoles
from htga_deap.readers.tables.names import carried_down, job_names, label_of, loosely
from htga_deap.readers.tables.roles import Roles, Routes
from htga_deap.readers.tables.table import Column, Table, refuse

Route = tuple[str, ...]
MOST_MERGED = 200  # of the commonest routes
FEWEST_VISITS = 1.5  # rows for each machine, on average
DISTINCT = 0.6  # of the rows; the others may be a job's return to a machine
MOST_CODES = 2  # different numbers, for each step of the longest route


def add_routes(table: Table, roles: Roles, options: ReadOptions) -> None:
    """Work out each job's operations, and the order of the machines.

    Args:
        table: A table of operations.
        roles: Its roles, whose ``routes`` and ``machine_order`` are filled in.
        options: The settings. ``read.machines`` may list the machines in order.
    """
    jobs = job_names(roles.named)
    steps = roles.named.get("step")
    assert roles.stations
    stations = _with_one_spelling(roles.stations, jobs, roles.notes)
    routes = roles.routes = _routes_of(table, jobs, stations)
    roles.machine_order = _machine_order(routes, stations, steps, options.machines, roles.notes)
    if not options.machines and not steps:
        _check_other_step_numbers(roles.machine_order, routes, roles.ignored)


def _machine_order(
    routes: Routes, stations: Column, steps: Column | None, listed: Route | None, notes: list[str]
) -> list[str]:
    """``listed`` are the machines that the user has named."""
    if steps and not all(map(str.isdecimal, steps.cells)):
        steps = None
    if listed:
        _check_stations(stations, listed)
        if steps and steps.number == stations.number:  # they are the machines' names
            steps = None
    has_steps = steps is not None
    by_job = {job: _by_steps(own, steps) if steps else tuple(own) for job, own in routes.items()}
    numbered = None if has_steps else _by_number(dict.fromkeys(stations.cells))
    stated = listed or numbered
    order, is_sure = (stated, True) if stated else _merged(by_job.values())
    odd = _against(by_job, order)
    # Rows in no order at all are merely shuffled. Rows job by job state each job's route.
    is_shuffled = not has_steps and len(set(by_job.values())) > 1 and _is_scattered(routes)
    if odd and listed and not has_steps:
        if not is_shuffled:
            notes.append(
                f"The rows of {abridged(odd)} are in another order; the list of machines holds."
            )
    elif odd and not (numbered and is_shuffled):
        raise _other_routes(odd, len(routes), order, has_steps, listed)
    elif not is_sure:
        raise _out_of_order(order)
    return list(order)


def _check_other_step_numbers(order: list[str], routes: Routes, columns: Iterable[Column]) -> None:
    """A column under any heading may number the steps: 1, 2, 3 or 10, 20, 30."""
    for column in columns:
        values = set(column.cells)
        if values and all(map(str.isdecimal, values)) and _are_steps(values, len(order)):
            numbered, is_sure = _merged(_by_steps(route, column) for route in routes.values())
            if is_sure and list(numbered) != order and _counts_each(routes, column):
                raise _out_of_order(numbered, f" The rows and {column.title} differ.")


def _are_steps(values: set[str], machines: int) -> bool:
    numbers = sorted(map(int, values))
    return any(numbers == [step * k for k in range(1, machines + 1)] for step in (1, 10))


def _counts_each(routes: Routes, column: Column) -> bool:
    return all(len({column.cells[e] for e in own.values()}) == len(own) for own in routes.values())


def _by_steps(route: dict[str, int], steps: Column) -> Route:
    return tuple(sorted(route, key=lambda machine: (int(steps.cells[route[machine]]), machine)))


def _by_number(names: Iterable[str]) -> Route | None:
    numbers = {name: int(name) if name.isdecimal() else machine_number(name) for name in names}
    if None in numbers.values():
        return None
    return tuple(sorted(numbers, key=lambda name: (numbers[name], name)))


def _is_scattered(routes: Routes) -> bool:
    return any(b - a > 1 for route in routes.values() for a, b in pairwise(route.values()))


def _against(by_job: dict[str, Route], order: Route) -> dict[str, str]:
    """The jobs that do not keep to the order, each with where it leaves it."""
    places = {machine: place for place, machine in enumerate(order)}
    return {
        job: f"{first} before {second}"
        for job, route in by_job.items()
        for first, second in pairwise(route)
        if places[first] > places[second]
    }


def _merged(routes: Iterable[Route]) -> tuple[Route, bool]:
    """An order that most routes keep to, and whether it is the only such."""
    counts = Counter(routes)
    if ranks := _ranks(counts, counts):
        return sum(ranks, ()), all(len(rank) == 1 for rank in ranks)
    agreeing: list[Route] = []
    for route, _ in counts.most_common(MOST_MERGED):
        if _ranks([*agreeing, route], []):
            agreeing.append(route)
    return sum(_ranks(agreeing, counts), ()), False


def _ranks(routes: Iterable[Route], with_machines_of: Iterable[Route]) -> list[Route]:
    """The machines that may come first, those that may come next, and so on. None in a circle."""
    sorter = TopologicalSorter[str]({name: () for route in with_machines_of for name in route})
    for route in routes:
        sorter.add(route[0])
        for before, machine in pairwise(route):
            sorter.add(machine, before)
    try:
        sorter.prepare()
    except CycleError:
        return []
    ranks = []
    while ready := sorter.get_ready():
        ranks.append(tuple(sorted(ready)))
        sorter.done(*ready)
    return ranks


def _other_routes(
    odd: dict[str, str], jobs: int, order: Route, has_steps: bool, listed: Route | None
) -> InputError:
    passes = abridged((f"job {job!r} passes {where}" for job, where in odd.items()), separator="; ")
    if len(odd) < jobs / 2:
        question = f"Leave out what has another route than {abridged(order)}? Here {passes}."
        if not has_steps:
            question += " If only the rows are out of order, give read.machines in place of skip."
        return Unsure(Doubt(question, {"skip": [*map(label_of, odd)]}))
    if not has_steps:
        return _out_of_order(order, f" By the rows, {passes}.")
    if listed:
        return InputError(f"By the steps, {passes}. Mend them, or the list of machines.")
    return InputError(f"By the steps, {passes}. That is no flowshop; give all jobs one order.")


def _out_of_order(order: Route, remark: str = "") -> Unsure:
    question = f"In which order do jobs pass the machines {abridged(order)}?{remark}"
    return Unsure(Doubt(question, {"machines": list(order)}))


def _check_stations(stations: Column, machines: Route) -> None:
    """The plant may have more machines than this week's jobs visit, but no fewer."""
    if len(set(machines)) < len(machines):
        raise InputError(f"The machines are listed as {', '.join(machines)}. Name each once.")
    unknown = {name: entry for entry, name in enumerate(stations.cells) if name not in machines}
    refuse(
        [
            f"{stations.where(entry)}: {name!r} is not among the machines listed. "
            + suggest(name, machines, "Add it to them.")
            for name, entry in unknown.items()
        ]
    )


def _with_one_spelling(stations: Column, jobs: list[str], notes: list[str]) -> Column:
    """SAW and Saw are one machine, unless a job visits both."""
    usual: dict[str, str] = {}
    counts = Counter(stations.cells)
    spelling = {name: usual.setdefault(loosely(name), name) for name, _ in counts.most_common()}
    if len(usual) == len(counts):
        return stations
    cells = [spelling[cell] for cell in stations.cells]
    if len({*zip(jobs, cells, strict=True)}) < len({*zip(jobs, stations.cells, strict=True)}):
        return stations
    odd = (f"{name} for {own}" for name, own in spelling.items() if name != own)
    notes.append(f"Took {abridged(odd)}.")
    return replace(stations, cells=cells)


def _routes_of(table: Table, jobs: list[str], stations: Column) -> Routes:
    check_size(len(set(jobs)), len(set(stations.cells)))
    routes: Routes = {}
    problems = []
    for entry, (job, machine) in enumerate(zip(jobs, stations.cells, strict=True)):
        if not job or not machine:
            problems.append(f"{table.entry_name(entry)}: the job or the machine has no name")
        elif (first := routes.setdefault(job, {}).setdefault(machine, entry)) != entry:
            problems.append(
                f"{stations.where(entry)}: job {job!r} on {machine!r} is repeated from "
                f"{table.entry_name(first)}"
            )
    refuse(problems)
    return routes


def add_stations_beside_steps(table: Table, roles: InferredRoles, options: ReadOptions) -> None:
    steps = roles.named["step"]
    free = roles.free(table)
    if options.machines:
        listed = set(options.machines)
        fitting = [column for column in (steps, *free) if _most(column, listed.__contains__)]
        if fitting and fitting[0] is not steps:
            roles.named["machine"] = fitting[0]
        return
    names = carried_down(roles.named["job"].cells)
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
        is_equivalent = one_value_each and one_step_each  # either column gives the same times
        is_better = all(column.cells) if is_equivalent else has_skips and not one_step_each
        if are_stations and is_better:
            roles.named["machine"] = column
            return
        if not is_equivalent and (has_skips or not one_step_each):
            order = [] if one_step_each else _order_of_values(column, names, steps)
            doubts.append(_doubt(table, column, steps, order))
    roles.doubts += doubts[:1]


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


def _order_of_values(column: Column, jobs: list[str], steps: Column) -> list[str]:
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
