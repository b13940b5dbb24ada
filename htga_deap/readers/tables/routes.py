"""The order of the machines, from the routes in a table of operations."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from htga_deap.errors import InputError, suggest
from htga_deap.readers.headings import machine_number
from htga_deap.readers.tables.roles import out_of_order
from htga_deap.readers.tables.table import Column, Table, refuse

Routes = dict[str, dict[str, int]]  # job: machine: entry


def machine_order(
    table: Table,
    routes: Routes,
    stations: Column,
    steps: Column | None,
    listed: tuple[str, ...] | None,
) -> list[str]:
    """``listed`` are the machines that the user has named."""
    by_steps = _by_steps(routes, steps) if steps and all(map(str.isdecimal, steps.cells)) else {}
    if listed:
        _check_stations(table, stations, listed)
        if steps is not stations:  # or else the numbers are the machines' names
            _check_steps(by_steps, listed)
        return list(listed)
    if by_steps:
        return _order_by_steps(by_steps)
    return _order_by_rows(routes, list(dict.fromkeys(stations.cells)))


def _by_steps(routes: Routes, steps: Column) -> dict[str, tuple[str, ...]]:
    """Each job's machines, in the order of their step numbers."""
    numbered = {
        job: sorted((int(steps.cells[entry]), machine) for machine, entry in route.items())
        for job, route in routes.items()
    }
    return {job: tuple(machine for _, machine in route) for job, route in numbered.items()}


def _check_stations(table: Table, stations: Column, machines: tuple[str, ...]) -> None:
    """The plant may have more machines than this week's jobs visit, but no fewer."""
    if len(set(machines)) < len(machines):
        raise InputError(f"The machines are listed as {', '.join(machines)}. Name each once.")
    unknown = {name: entry for entry, name in enumerate(stations.cells) if name not in machines}
    refuse(
        [
            f"{table.where(stations, entry)}: {name!r} is not among the machines listed. "
            + suggest(name, machines, "Add it to them.")
            for name, entry in unknown.items()
        ]
    )


def _check_steps(by_steps: dict[str, tuple[str, ...]], machines: tuple[str, ...]) -> None:
    places = {machine: place for place, machine in enumerate(machines)}
    for job, route in by_steps.items():
        for first, second in pairwise(route):
            if places[first] > places[second]:
                raise InputError(
                    f"By its steps, job {job!r} passes {first} before {second}, but the machines "
                    "are listed the other way round. Mend the list or the steps."
                )


def _order_by_steps(by_steps: dict[str, tuple[str, ...]]) -> list[str]:
    orders = set(by_steps.values())
    if _in_circles(orders):
        raise InputError(
            "By their steps, jobs pass the machines in different orders. That is no flowshop; "
            "give all one order."
        )
    if merged := _merged(orders):
        return merged
    raise InputError(out_of_order([machine for rank in _ranks(orders) for machine in rank]))


def _order_by_rows(routes: Routes, seen: list[str]) -> list[str]:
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


def _ranks(orders: set[tuple[str, ...]]) -> Iterator[list[str]]:
    """The machines that may come first, those that may come next, and so on."""
    sorter = _sorter(orders)
    while ready := sorter.get_ready():
        yield sorted(ready)
        sorter.done(*ready)


def _merged(orders: set[tuple[str, ...]]) -> list[str] | None:
    """The order of the machines that all routes keep to, if there is only one such."""
    ranks = list(_ranks(orders))
    return None if any(len(rank) > 1 for rank in ranks) else [rank[0] for rank in ranks]
