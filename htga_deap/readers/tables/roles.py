"""What each column of a table is used for. This is the input of the strict reader.

A machine's time may be split over several columns, such as "Saw setup" and "Saw run". Its *run* is
the column of the processing itself. ``table.py`` defines an *entry*.
"""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from htga_deap.readers.headings import (
    has_hint,
    is_setup_or_run,
    machine_number,
    split_unit,
    time_basis,
)
from htga_deap.readers.tables.table import Column, Table

Routes = dict[str, dict[str, int]]  # routes[job][machine] is the entry of that operation
BY_READ_IGNORE = "by read.ignore"  # the reason for a column that the user excludes


class MachineColumns(NamedTuple):
    """The columns that add up to one machine's processing time.

    Attributes:
        parts: Any setup columns, and then the run. Most machines have only a run.
    """

    parts: list[Column]

    @property
    def name(self) -> str:
        """The machine's name, such as Saw for the columns "Saw setup" and "Saw run"."""
        run = self.parts[-1]
        if len(self.parts) > 1:
            return _shared_words(self.parts) or _without_run_words(run) or run.name
        return split_unit(run.heading)[0] if time_basis(run.heading) else run.heading


def is_setup(column: Column) -> bool:
    """Return whether a column is headed as a setup or a changeover.

    Args:
        column: Any column.
    """
    return column.has_hint("setup")


def paired(columns: list[Column]) -> tuple[list[MachineColumns], list[Column]]:
    """Return the machines, each with the setup columns named after it, and the remaining setups.

    Args:
        columns: Columns of times, from left to right.
    """
    runs = [column for column in columns if not is_setup(column)]
    machines = [MachineColumns([run]) for run in runs]
    by_stem = defaultdict(list)
    for machine in machines:
        by_stem[_stem(machine.parts[-1])].append(machine)
    unpaired = []
    for setup in filter(is_setup, columns):
        owners = by_stem[_stem(setup)]
        if len(owners) == 1 and _stem(setup):
            owners[0].parts.insert(-1, setup)
        elif len(setup.words) == 1 and setup.has_hint("stage"):
            # A lone word that means both a setup and a stage, such as the Chinese for preparation,
            # is taken as a machine.
            machines.append(MachineColumns([setup]))
        else:
            unpaired.append(setup)
    return sorted(machines, key=lambda machine: columns.index(machine.parts[-1])), unpaired


def _stem(column: Column) -> tuple[str, ...]:
    """Return the words that a machine's setup and run share. "Setup 1" belongs to M1."""
    number = machine_number(column.heading)
    if number is not None:
        return (str(number),)
    return tuple(word for word in column.words if not is_setup_or_run(word))


def _tokens(column: Column) -> list[str]:
    return re.split(r"[\s_:/-]+|(?<=[a-z])(?=[A-Z])", split_unit(column.name)[0])


def _shared_words(parts: list[Column]) -> str:
    shared = [word for word in _tokens(parts[-1]) if all(word in _tokens(part) for part in parts)]
    return " ".join(word for word in shared if not has_hint(word, "run")).strip()


def _without_run_words(run: Column) -> str:
    return " ".join(word for word in _tokens(run) if not has_hint(word, "run")).strip()


@dataclass
class Roles:
    """The use of each column, as the settings declare it or as inference found it.

    Attributes:
        named: The columns by role. The possible roles are "job", "line" (the item within a
            customer's order), "family", "quantity", "due", "release", "weight", "due time" and
            "release time". A table of operations also has "machine", "step" or both.
        machines: The columns of times, in the order of the route. A table of operations has one
            item, with the time of each operation.
        lags: The columns of lags, by their name in ``shop.lags``.
        allowed: The columns that list a job's machines, by their name in ``shop.allowed``.
        ignored: The unused columns, each with the reason.
        notes: What to tell the user about the columns.
        date_formats: For "due" and "release", the inferred format of dates written as numbers.
        routes: In a table of operations, each job's entry at each machine that it visits.
        machine_order: In a table of operations, the machines' names in the order of the route.
    """

    named: dict[str, Column] = field(default_factory=dict)
    machines: list[MachineColumns] = field(default_factory=list)
    lags: dict[str, Column] = field(default_factory=dict)
    allowed: dict[str, Column] = field(default_factory=dict)
    ignored: dict[Column, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    date_formats: dict[str, str | None] = field(default_factory=dict)
    routes: Routes = field(default_factory=dict)
    machine_order: list[str] = field(default_factory=list)

    @property
    def time_columns(self) -> list[Column]:
        """All columns of processing and setup times."""
        return [column for machine in self.machines for column in machine.parts]

    @property
    def shop_columns(self) -> dict[Column, str]:
        """The columns of lags and of allowed machines, each with what it holds."""
        lags = dict.fromkeys(self.lags.values(), "lags")
        return lags | dict.fromkeys(self.allowed.values(), "allowed machines")

    @property
    def spare(self) -> list[Column]:
        """The unused columns that may still be given a use, as they are not in ``read.ignore``."""
        return [column for column, reason in self.ignored.items() if reason != BY_READ_IGNORE]

    @property
    def stage_column(self) -> Column | None:
        """In a table of operations, the column that says where each operation is done."""
        return self.named.get("machine") or self.named.get("step")

    def free(self, table: Table) -> list[Column]:
        """Return the columns that have no role yet, and are not ignored.

        Args:
            table: The table that these roles describe.
        """
        taken = {*self.named.values(), *self.time_columns, *self.shop_columns, *self.ignored}
        return [column for column in table.columns if column not in taken]
