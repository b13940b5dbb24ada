"""Machines from columns: most have one, and some a setup and a run that are added up."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from htga_deap.readers.headings import (
    bare_words,
    hints,
    is_setup_or_run,
    machine_number,
    per,
    split_unit,
)
from htga_deap.readers.tables.table import Column, Table

Routes = dict[str, dict[str, int]]  # job: machine: entry


class Machine(NamedTuple):
    parts: list[Column]  # its run comes last

    @property
    def name(self) -> str:
        run = self.parts[-1]
        if len(self.parts) > 1:
            return _shared_words(self.parts) or _without_run_words(run) or run.name
        return split_unit(run.heading)[0] if per(run.heading) else run.heading


def is_setup(column: Column) -> bool:
    return hints(column.heading, "setup")


def paired(columns: list[Column]) -> tuple[list[Machine], list[Column]]:
    """The machines, each with the setups that are named after it; and the other setups."""
    runs = [column for column in columns if not is_setup(column)]
    machines = [Machine([run]) for run in runs]
    by_stem = defaultdict(list)
    for machine in machines:
        by_stem[_stem(machine.parts[-1])].append(machine)
    strays = []
    for setup in filter(is_setup, columns):
        owners = by_stem[_stem(setup)]
        if len(owners) == 1 and _stem(setup):
            owners[0].parts.insert(-1, setup)
        elif len(bare_words(setup.heading)) == 1 and hints(setup.heading, "station"):
            machines.append(Machine([setup]))  # preparing may be a station of its own
        else:
            strays.append(setup)
    return sorted(machines, key=lambda machine: columns.index(machine.parts[-1])), strays


def _stem(column: Column) -> tuple[str, ...]:
    """Setup 1 belongs to M1."""
    number = machine_number(column.heading)
    if number is not None:
        return (str(number),)
    return tuple(word for word in bare_words(column.heading) if not is_setup_or_run(word))


def _tokens(column: Column) -> list[str]:
    return re.split(r"[\s_:/-]+|(?<=[a-z])(?=[A-Z])", split_unit(column.name)[0])


def _shared_words(parts: list[Column]) -> str:
    shared = [word for word in _tokens(parts[-1]) if all(word in _tokens(part) for part in parts)]
    return " ".join(word for word in shared if not hints(word, "run")).strip()


def _without_run_words(run: Column) -> str:
    return " ".join(word for word in _tokens(run) if not hints(word, "run")).strip()


@dataclass
class Roles:
    """``named`` may hold job, line, family, quantity, DATED, due time and release time; and for
    operations, machine and step. Those have one of ``machines``, with their times."""

    named: dict[str, Column] = field(default_factory=dict)
    machines: list[Machine] = field(default_factory=list)
    ignored: dict[Column, str] = field(default_factory=dict)  # with the reason
    notes: list[str] = field(default_factory=list)
    date_formats: dict[str, str | None] = field(default_factory=dict)
    routes: Routes = field(default_factory=dict)
    machine_order: list[str] = field(default_factory=list)

    @property
    def time_columns(self) -> list[Column]:
        return [column for machine in self.machines for column in machine.parts]

    @property
    def stations(self) -> Column | None:
        """The column that says where each operation is done."""
        return self.named.get("machine") or self.named.get("step")

    def free(self, table: Table) -> list[Column]:
        taken = {*self.named.values(), *self.time_columns, *self.ignored}
        return [column for column in table.columns if column not in taken]
