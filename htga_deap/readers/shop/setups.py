"""From the setting ``shop.setups`` to the setups of every machine."""

import os
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import InputError, suggest
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.shop import Setups, check_setup_size
from htga_deap.readers import cells as parse
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.shop.machines import machine_row
from htga_deap.readers.shop.setup_table import SetupTable, read_setup_table, setup_time

MOST_NOTED = 8  # machines or families


class _Machine(NamedTuple):
    """One machine's setups. From job a to job b it needs ``times[kinds[a], kinds[b]]``."""

    kinds: NDArray[np.int64]
    times: NDArray[Any]
    note: str


def is_file_name(value: Any) -> bool:
    """Whether this value of a machine names a file, and not a time such as '10 min'."""
    return isinstance(value, os.PathLike) or (
        isinstance(value, str) and parse.kind_of(value) not in ("number", "clock")
    )


def read_setups(given: Any, instance: Instance, options: ReadOptions) -> Setups | None:
    """``given`` holds for all machines, or is a dict by machine. The others keep their setups."""
    machines: dict[int, _Machine] = {}
    if isinstance(given, Mapping):
        for name, value in given.items():
            row = machine_row(instance, name, "shop.setups")
            if row in machines:
                raise InputError(f"shop.setups names {instance.machines[row]} twice. Keep one.")
            if value is not None:
                machines[row] = _machine(f"shop.setups.{name}", value, instance, options)
    elif given is not None:
        shared = _machine("shop.setups", given, instance, options)
        machines = dict.fromkeys(range(len(instance.machines)), shared)
    if not machines:
        return instance.shop.setups
    note = _note(machines, instance)
    if (own := instance.shop.setups) and len(machines) < len(instance.machines):
        for row in set(range(len(instance.machines))) - machines.keys():
            machines[row] = _Machine(own.kinds, own.times[..., row], own.note)
        note += " Any other machine keeps the instance's own."
    return Setups(*_together(machines, instance), note)


def _machine(setting: str, value: Any, instance: Instance, options: ReadOptions) -> _Machine:
    is_file = is_file_name(value)
    if not is_file and np.isscalar(value):
        return _any_change(setting, parse.text_of(value), instance, options)
    source = os.path.expanduser(value) if is_file else value  # noqa: PTH111 (Path's may raise)
    try:
        table = read_setup_table(source, instance, options)
        rows, kind = _rows_of_jobs(table, instance)
    except InputError as error:
        where = f" ({value})" if is_file and str(value) not in str(error) else ""
        raise InputError(f"{setting}{where}: {error}") from None
    return _Machine(rows, table.times, f"by {kind} from {value if is_file else 'a table'}")


def _any_change(setting: str, cell: str, instance: Instance, options: ReadOptions) -> _Machine:
    try:
        mark = options.decimal or parse.decimal_mark([cell], ",")
    except InputError as error:
        raise InputError(f"{setting}: {error}") from None
    try:
        time = setup_time(cell, mark, None, instance)
    except ValueError as error:
        raise InputError(f"{setting}={cell} {error}.") from None
    if instance.families is None:
        one_kind = np.zeros(len(instance.jobs), np.int64)
        return _Machine(one_kind, np.array([[time]]), f"{cell} between any two jobs")
    names, kinds = np.unique(_families(instance), return_inverse=True)
    check_setup_size(len(names), *instance.times.shape)
    among = ", ".join(names) if len(names) <= MOST_NOTED else f"{len(names)} families"
    return _Machine(kinds, time * (1 - np.eye(len(names))), f"{cell} at a change among {among}")


def _families(instance: Instance) -> tuple[str, ...]:
    assert instance.families is not None
    if "" in instance.families:
        job = instance.jobs[instance.families.index("")]
        raise InputError(f"Job {job!r} has no family. Give it one, or say read.family=none.")
    return instance.families


def _rows_of_jobs(table: SetupTable, instance: Instance) -> tuple[NDArray[np.int64], str]:
    """Each job's row of the table, and whether that is by job or by family.

    A plant's table may hold more names than this week's orders need.
    """
    rows = {name: row for row, name in enumerate(table.names)}
    families = set(instance.families or ())
    jobs = set(instance.jobs)
    has_all_families = families and families <= rows.keys()
    has_no_more_jobs = len(jobs & rows.keys()) <= len(families & rows.keys())
    if has_all_families or (families and has_no_more_jobs and not jobs <= rows.keys()):
        kind, names = "family", _families(instance)
    else:
        kind, names = "job", instance.jobs
    missing = [name for name in dict.fromkeys(names) if name not in rows]
    if not missing:
        return np.array([rows[name] for name in names]), kind
    hint = suggest(missing[0], rows.keys() - {*names}, "Add a row and a column for each.")
    if kind == "job" and len(missing) == len(jobs):
        hint = f"If {table.names[0]!r} is a family, name its column with read.family=HEADING."
    raise InputError(f"It lacks the {kind} {', '.join(map(repr, missing[:10]))}. {hint}")


def _together(
    machines: dict[int, _Machine], instance: Instance
) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """Jobs that every machine treats alike are of one kind. Kinds count in the jobs' order."""
    numbers: dict[tuple[int, ...], int] = {}
    marks = zip(*(machine.kinds.tolist() for machine in machines.values()), strict=True)
    kinds = np.array([numbers.setdefault(mark, len(numbers)) for mark in marks])
    check_setup_size(len(numbers), *instance.times.shape)
    examples = np.unique(kinds, return_index=True)[1]
    times = np.zeros((len(numbers), len(numbers), len(instance.machines)))
    for row, machine in machines.items():
        own = machine.kinds[examples]
        times[..., row] = machine.times[own[:, None], own]
    # No job follows itself, so what a table says of that must not count in any bound or scale.
    alone = np.flatnonzero(np.bincount(kinds) == 1)
    times[alone, alone] = 0
    return kinds, times


def _note(machines: dict[int, _Machine], instance: Instance) -> str:
    notes = {instance.machines[row]: machine.note for row, machine in sorted(machines.items())}
    if len(notes) == len(instance.machines) and len({*notes.values()}) == 1:
        return f"Setups on every machine: {notes.popitem()[1]}."
    listed = [f"on {name} {note}" for name, note in notes.items()]
    if len(listed) > MOST_NOTED:
        listed[MOST_NOTED:] = [f"and on {len(listed) - MOST_NOTED} more"]
    return f"Setups: {'; '.join(listed)}."
