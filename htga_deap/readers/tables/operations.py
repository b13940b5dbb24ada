"""From a row an operation to a row a job."""

from collections import Counter
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import abridged
from htga_deap.flowshop.instance import check_size
from htga_deap.readers.tables.names import loosely
from htga_deap.readers.tables.table import Column, Table, refuse

Routes = dict[str, dict[str, int]]  # job: machine: entry


def spelled_alike(stations: Column, jobs: list[str], notes: list[str]) -> Column:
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


def routes_of(table: Table, jobs: list[str], stations: Column) -> Routes:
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


def telling_entries(
    table: Table, routes: Routes, column: Column, values: list[str] | NDArray[np.float64]
) -> list[int]:
    """For each job, an entry with the value on which its rows agree. Some may leave it blank."""
    chosen = []
    problems = []
    for route in routes.values():
        first, *others = [e for e in route.values() if column.cells[e]] or route.values()
        chosen.append(first)
        problems += [
            f"{column.where(entry)}: differs from {table.entry_name(first)} of the same job"
            for entry in others
            if values[entry] != values[first]
        ]
    refuse(problems)
    return chosen
