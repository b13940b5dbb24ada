"""Inferring the machines and their order in a table of operations."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from htga_deap.errors import InputError, abridged, suggest
from htga_deap.flowshop.instance import check_size
from htga_deap.readers.cells import rough_value
from htga_deap.readers.headings import has_hint, is_hint, machine_number
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.questions import AmbiguityError, Doubt, Settings, shell_setting
from htga_deap.readers.shop_columns import ShopColumns
from htga_deap.readers.tables.inference.signs import InferredRoles
from htga_deap.readers.tables.names import filled_down, job_names, label_of, match_key
from htga_deap.readers.tables.roles import Roles, Routes
from htga_deap.readers.tables.table import Column, Table, refuse

Route = tuple[str, ...]
MAX_MERGED = 200  # if routes conflict, the order is built from this many of the commonest
# A column may name the machines only if it meets the next three limits.
MIN_VISITS = 1.5  # each of its values occurs in at least this many rows, on average
DISTINCT = 0.6  # in at least this share of the rows, a job has a value for the first time
MAX_CODES = 2  # if numeric, it has at most this many distinct values per step of the longest route


def add_routes(table: Table, roles: Roles, options: ReadOptions) -> None:
    """Work out each job's operations, and the order of the machines.

    Args:
        table: A table of operations.
        roles: Its roles, whose ``routes`` and ``machine_order`` are filled in.
        options: The settings. ``read.machines`` may list the machines in order.
    """
    jobs = job_names(roles.named)
    steps = roles.named.get("step")
    assert roles.stage_column
    machines = _with_one_spelling(roles.stage_column, jobs, roles.notes)
    roles.routes = _routes_of(table, jobs, machines)
    # The rows of a stage's named machines are alternatives, and count as one step of a route.
    stage_of = {name: options.shop.stage_of(name) for name in dict.fromkeys(machines.cells)}
    stages = replace(machines, cells=[stage_of[name] for name in machines.cells])
    routes = {
        job: {stage_of[name]: entry for name, entry in route.items()}
        for job, route in roles.routes.items()
    }
    listed = options.machines and _listed_stages(options.machines, options.shop)
    order = _machine_order(routes, stages, steps, listed, roles)
    if not listed and not steps:
        _check_other_step_numbers(order, routes, roles.spare)
    for stage in order:
        roles.machine_order += [name for name in stage_of if stage_of[name] == stage] or [stage]


def _listed_stages(listed: Route, shop: ShopColumns) -> Route:
    """Return the stages in ``read.machines``, which may list a stage's machines in its place."""
    if len(set(listed)) < len(listed):
        raise InputError(f"The machines are listed as {', '.join(listed)}. Name each once.")
    return tuple(dict.fromkeys(map(shop.stage_of, listed)))


def _machine_order(
    routes: Routes, stages: Column, steps: Column | None, listed: Route | None, roles: Roles
) -> list[str]:
    """Return the order of the machines, or ask. ``listed`` is the value of ``read.machines``."""
    if steps and not all(map(str.isdecimal, steps.cells)):
        steps = None
    if listed:
        _check_listed(stages, listed)
        if steps and steps.number == stages.number:  # they are the machines' names
            steps = None
    has_steps = steps is not None
    by_job = {job: _by_steps(own, steps) if steps else tuple(own) for job, own in routes.items()}
    numbered = None if has_steps else _by_number(dict.fromkeys(stages.cells))
    stated = listed or numbered
    order, is_sure = (stated, True) if stated else _merged(by_job.values())
    odd = _deviations(by_job, order)
    # If each job's rows are together, their order is the job's route. If the jobs' rows are mixed,
    # the table may just be unsorted.
    is_shuffled = not has_steps and len(set(by_job.values())) > 1 and _is_scattered(roles.routes)
    if odd and listed and not has_steps:
        if not is_shuffled:
            roles.notes.append(
                f"The rows of {abridged(odd)} are in another order; the list of machines applies."
            )
    elif odd and not (numbered and is_shuffled):
        raise _other_routes(odd, len(routes), order, has_steps, listed)
    elif not is_sure:
        raise _out_of_order(order)
    return list(order)


def _check_other_step_numbers(order: list[str], routes: Routes, columns: Iterable[Column]) -> None:
    """Ask if an unused column numbers the steps (1, 2, 3 or 10, 20, 30) in another order."""
    for column in columns:
        values = set(column.cells)
        if values and all(map(str.isdecimal, values)) and _are_steps(values, len(order)):
            numbered, is_sure = _merged(_by_steps(route, column) for route in routes.values())
            if is_sure and list(numbered) != order and _counts_each(routes, column):
                raise _out_of_order(numbered, f" The rows and {column.title} disagree.")


def _are_steps(values: set[str], machines: int) -> bool:
    numbers = sorted(map(int, values))
    return any(numbers == [step * k for k in range(1, machines + 1)] for step in (1, 10))


def _counts_each(routes: Routes, column: Column) -> bool:
    """Return whether the column's values differ within every job."""
    return all(len({column.cells[e] for e in own.values()}) == len(own) for own in routes.values())


def _by_steps(route: dict[str, int], steps: Column) -> Route:
    return tuple(sorted(route, key=lambda machine: (int(steps.cells[route[machine]]), machine)))


def _by_number(names: Iterable[str]) -> Route | None:
    """Return the machines sorted by number, or None if any name has no number."""
    numbers = {name: int(name) if name.isdecimal() else machine_number(name) for name in names}
    if None in numbers.values():
        return None
    return tuple(sorted(numbers, key=lambda name: (numbers[name], name)))


def _is_scattered(routes: Routes) -> bool:
    """Return whether any job's rows have other rows between them."""
    return any(b - a > 1 for route in routes.values() for a, b in pairwise(route.values()))


def _deviations(by_job: dict[str, Route], order: Route) -> dict[str, str]:
    """Return the jobs that do not keep to the order, each with two machines that it swaps."""
    indices = {machine: index for index, machine in enumerate(order)}
    return {
        job: f"{first} before {second}"
        for job, route in by_job.items()
        for first, second in pairwise(route)
        if indices[first] > indices[second]
    }


def _merged(routes: Iterable[Route]) -> tuple[Route, bool]:
    """Return an order that most routes keep to, and whether it is the only order that fits all."""
    counts = Counter(routes)
    if ranks := _ranks(counts, counts):
        return sum(ranks, ()), all(len(rank) == 1 for rank in ranks)
    agreeing: list[Route] = []
    for route, _ in counts.most_common(MAX_MERGED):
        if _ranks([*agreeing, route], []):
            agreeing.append(route)
    return sum(_ranks(agreeing, counts), ()), False


def _ranks(routes: Iterable[Route], with_machines_of: Iterable[Route]) -> list[Route]:
    """Sort the machines topologically into groups, or return an empty list if routes conflict.

    A group holds the machines whose predecessors are all in earlier groups. The machines in
    ``with_machines_of`` are included, but the order of those routes is ignored.
    """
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
    """Return the question or the refusal for jobs that take another route."""
    passes = abridged((f"job {job!r} passes {where}" for job, where in odd.items()), separator="; ")
    if len(odd) < jobs / 2:
        question = f"Leave out the jobs that do not follow {abridged(order)}? Here {passes}."
        if not has_steps:
            question += " If the rows are just unsorted, give read.machines instead of read.skip."
        return AmbiguityError(Doubt(question, {"skip": [*map(label_of, odd)]}))
    if not has_steps:
        return _out_of_order(order, f" By the rows, {passes}.")
    if listed:
        return InputError(f"By the steps, {passes}. Correct them, or the list of machines.")
    return InputError(f"By the steps, {passes}. In a flow shop, all jobs have one route.")


def _out_of_order(order: Route, remark: str = "") -> AmbiguityError:
    question = f"In which order do jobs pass the machines {abridged(order)}?{remark}"
    return AmbiguityError(Doubt(question, {"machines": list(order)}))


def _check_listed(stages: Column, machines: Route) -> None:
    """Refuse machines that are not listed. A listed machine need not have any operation."""
    unknown = {name: entry for entry, name in enumerate(stages.cells) if name not in machines}
    problems = []
    for name, entry in unknown.items():
        hint = suggest(name, machines, "Add it to them.")
        problems.append(f"{stages.where(entry)}: {name!r} is not among the machines listed. {hint}")
    refuse(problems)


def _with_one_spelling(stages: Column, jobs: list[str], notes: list[str]) -> Column:
    """Return the column with SAW and Saw spelled alike, unless a job visits both."""
    usual: dict[str, str] = {}
    counts = Counter(stages.cells)
    spelling = {name: usual.setdefault(match_key(name), name) for name, _ in counts.most_common()}
    if len(usual) == len(counts):
        return stages
    cells = [spelling[cell] for cell in stages.cells]
    if len({*zip(jobs, cells, strict=True)}) < len({*zip(jobs, stages.cells, strict=True)}):
        return stages
    odd = (f"{name} as {own}" for name, own in spelling.items() if name != own)
    notes.append(f"Read {abridged(odd)}.")
    return replace(stages, cells=cells)


def _routes_of(table: Table, jobs: list[str], stages: Column) -> Routes:
    """Return each job's entry at each machine, and refuse unnamed or repeated operations."""
    check_size(len(set(jobs)), len(set(stages.cells)))
    routes: Routes = {}
    problems = []
    for entry, (job, machine) in enumerate(zip(jobs, stages.cells, strict=True)):
        if not job or not machine:
            problems.append(f"{table.entry_name(entry)}: the job or the machine has no name")
        elif (first := routes.setdefault(job, {}).setdefault(machine, entry)) != entry:
            problems.append(
                f"{stages.where(entry)}: job {job!r} on {machine!r} is repeated from "
                f"{table.entry_name(first)}"
            )
    refuse(problems)
    return routes


def add_stages_beside_steps(table: Table, roles: InferredRoles, options: ReadOptions) -> None:
    """Look for a column that names the machines, in a table of operations with numbered steps.

    A job that skips a machine may still number its steps 1, 2, 3. So the numbers are taken as the
    machines only if no other column says where each operation is done.

    Args:
        table: The table of operations.
        roles: Its roles, with "job" and "step". The role "machine" or a doubt may be added.
        options: The settings. A column that holds the names in ``read.machines`` is taken.
    """
    steps = roles.named["step"]
    free = roles.free(table)
    if options.machines:
        listed = set(options.machines)
        fitting = [column for column in (steps, *free) if _most(column, listed.__contains__)]
        if fitting and fitting[0] is not steps:
            roles.named["machine"] = fitting[0]
        return
    names = filled_down(roles.named["job"].cells)
    lengths = Counter(names).values()
    has_skips = min(lengths) < len(set(steps.cells)) or min(lengths) < max(lengths)
    doubts = []
    for column in free:
        if not _may_name_machines(column, names):
            continue
        pairs = {(cell, step) for cell, step in zip(column.cells, steps.cells, strict=True) if cell}
        one_value_each = len(pairs) == len({step for _, step in pairs})  # for each step
        one_step_each = len(pairs) == len({cell for cell, _ in pairs})  # for each value
        are_stages = _most(column, lambda cell: has_hint(cell, "stage"))
        is_equivalent = one_value_each and one_step_each  # either column gives the same times
        # An equivalent column is better for its names, unless it has blanks. Any other is better if
        # skips have shifted the numbers, so that Paint is step 3 of one job and step 2 of another.
        is_better = all(column.cells) if is_equivalent else has_skips and not one_step_each
        if are_stages and is_better:
            roles.named["machine"] = column
            return
        if not is_equivalent and (has_skips or not one_step_each):
            order = [] if one_step_each else _order_of_values(column, names, steps)
            doubts.append(_doubt(table, column, steps, order))
    roles.doubts += doubts[:1]


def _most(column: Column, holds: Callable[[str], bool]) -> bool:
    """Return whether the condition holds for most of the column's distinct values."""
    values = set(column.cells)
    return sum(map(holds, values)) > len(values) / 2


def _may_name_machines(column: Column, jobs: list[str]) -> bool:
    """Return whether the column's values repeat between jobs, and seldom within one job."""
    if column.kind != "text":
        ends_like_a_time = any(is_hint(word, "run") for word in column.words[-1:])
        is_a_time = column.role == "time" or column.unit or ends_like_a_time
        if is_a_time or column.has_hint("setup", "quantity") or column.kind != "number":
            return False
    visits = [(job, cell) for job, cell in zip(jobs, column.cells, strict=True) if cell]
    machines = len({cell for _, cell in visits})
    if column.kind == "number" and machines > MAX_CODES * max(Counter(jobs).values()):
        return False
    distinct = len(set(visits))
    is_varied = distinct >= DISTINCT * len(visits) and distinct > len(set(jobs))
    return is_varied and len(visits) >= MIN_VISITS * machines


def _order_of_values(column: Column, jobs: list[str], steps: Column) -> list[str]:
    """Return an order of the column's values that all jobs keep to; empty if there is none."""
    routes = defaultdict(list)
    for job, step, machine in zip(jobs, steps.cells, column.cells, strict=True):
        if machine:
            routes[job].append((rough_value(step), machine))
    sorter = TopologicalSorter[str](dict.fromkeys(column.cells, ()))
    for route in routes.values():
        for (_, before), (_, after) in pairwise(sorted(route)):
            sorter.add(after, before)
    try:
        return list(filter(None, sorter.static_order()))
    except CycleError:
        return []


def _doubt(table: Table, column: Column, steps: Column, order: list[str]) -> Doubt:
    """Ask which column names the machines. If there is an ``order``, ``column`` is likelier."""
    machines = order or sorted(set(column.cells) - {""})
    ignore = [table.setting_name(column)]
    question = (
        f"Which names the machines: {column.title} ({abridged(machines, 4)}) or {steps.title}? If "
        f"{column.name} does, list its values in read.machines. If {steps.name} does, say "
        f"{shell_setting('ignore', ignore)} instead."
    )
    answer: Settings = {"machines": order} if order else {"ignore": ignore}
    return Doubt(question, answer, (column.name, steps.name))
