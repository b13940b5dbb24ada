"""Machines from columns: most have one, and some a setup and a run that are added up."""

import re
from collections import Counter, defaultdict
from typing import NamedTuple

from htga_deap.readers.headings import (
    bare_words,
    hints,
    is_hint,
    is_setup_or_run,
    machine_number,
    per,
    split_unit,
)
from htga_deap.readers.tables.table import Column, Table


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


def likely_pairs(machines: list[Machine], strays: list[Column]) -> list[Machine] | None:
    """Pairs that only their pattern shows: Setup, Saw, Setup, Drill, or Saw a, Saw b, Drill a."""
    runs = [machine.parts[-1] for machine in machines]
    if strays and len(runs) == 1:
        return [Machine([*strays, *runs])]
    if strays and len(strays) == len(runs):
        return [Machine([setup, run]) for setup, run in zip(strays, runs, strict=True)]
    by_stem = defaultdict(list)
    for run in runs:
        by_stem[bare_words(run.heading)[:-1]].append(run)
    endings = Counter(tuple(bare_words(c.heading)[-1:] for c in own) for own in by_stem.values())
    if len(endings) != 1 or len(by_stem) < 2 or len(by_stem) == len(runs) or () in by_stem:
        return None
    words = [word for ending in next(iter(endings)) for word in ending]
    are_steps = all(not word[2:].isalpha() or is_hint(word, "station") for word in words)
    return None if are_steps else [Machine(own) for own in by_stem.values()]


def declared(table: Table, name: str) -> Machine:
    """By a column, by several as in 'Prepare+Saw', or by what a setup and its run share."""
    if not table.called(name):
        parts = [part.strip() for part in name.split("+")]
        if len(parts) > 1 and all(map(table.called, parts)):
            return Machine([table.find("machines", part) for part in parts])
        for machine in paired(table.columns)[0]:
            if machine.name.casefold() == name.casefold():
                return machine
    return Machine([table.find("machines", name)])


def handles(table: Table, machines: list[Machine]) -> list[str]:
    """What ``read.machines`` can call them."""
    return ["+".join(_handles(table, machine.parts)) for machine in machines]


def _handles(table: Table, parts: list[Column]) -> list[str]:
    names = [table.handle(part) for part in parts]
    if len(parts) > 1 and any("+" in name for name in names):
        return [f"column {part.number}" for part in parts]
    return names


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
