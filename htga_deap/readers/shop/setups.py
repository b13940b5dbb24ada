"""Reading the settings ``shop.setups`` and ``shop.set_for`` into one table for all machines."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import InputError, abridged, suggest
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.shop import Setups, Shop, check_setup_size
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.shop.machines import MachineSetting, machine_settings, name_of
from htga_deap.readers.shop.setup_sources import (
    MAX_LISTED,
    MachineSetups,
    read_machine_setups,
    users_of,
)
from htga_deap.readers.shop_columns import folded

SET_FOR_NOTE = " At the start, "


class _InitialState(NamedTuple):
    """What a machine is set up for at the start.

    Attributes:
        name: The name in ``shop.set_for``, or else the instance's own setup class.
        row: Its row in the machine's setup times.
    """

    name: str | int
    row: int


def read_setups(given: Any, set_for: Any, instance: Instance, options: ReadOptions) -> Shop:
    """Return the instance's shop with the setup times, and with each machine's initial state.

    Args:
        given: One time, file or table for all machines, or a mapping from stages and machines to
            these.
        set_for: The value of ``shop.set_for``.
        instance: The instance, whose own values are kept for the machines that are not named.
        options: The ``read.*`` settings, for the encoding and the decimal mark.
    """
    changed: dict[int, MachineSetups] = {}
    for entry in machine_settings(given, instance, "shop.setups"):
        changed |= read_machine_setups(entry, instance, options)
    if not changed and not machine_settings(set_for, instance, "shop.set_for"):
        return instance.shop
    by_machine = _own_setups(instance) | changed
    named = _read_initial_states(set_for, by_machine, instance)
    states = _own_initial_states(changed, named, instance) | named
    note = _describe(changed, instance) + _describe_unused(changed, named, instance)
    note += _describe_states(named, instance)
    return _combined(by_machine, states, note, instance)


def _own_setups(instance: Instance) -> dict[int, MachineSetups]:
    """Return the setups that the instance brings, by machine index."""
    setups = instance.shop.setups
    if setups is None:
        return {}
    kinds = instance.kinds.tolist()
    rows = dict(zip(instance.jobs, kinds, strict=True))
    pairs = dict.fromkeys(zip(instance.families or (), kinds, strict=False))
    if len(dict(pairs.keys())) == len(pairs):  # each family is one setup class
        rows |= dict(pairs.keys())
    tables = np.moveaxis(setups.times, -1, 0)
    sources = [MachineSetups(instance.kinds, times, setups.note, rows) for times in tables]
    return dict(enumerate(sources[table] for table in instance.machine_ticks.setup_table))


def _own_initial_states(
    changed: dict[int, MachineSetups], named: dict[int, _InitialState], instance: Instance
) -> dict[int, _InitialState]:
    """Return the initial states that the instance brings, for the machines that are not named."""
    states = {}
    for index, machine in enumerate(instance.shop.machines):
        if machine.set_for is None or index in named:
            continue
        if index not in changed:
            states[index] = _InitialState(machine.set_for, machine.set_for)
        elif changed[index].times.any():
            raise InputError(
                f"{machine.name} gets other setup times, so give shop.set_for.{machine.name} again."
            )
    return states


def _read_initial_states(
    given: Any, by_machine: dict[int, MachineSetups], instance: Instance
) -> dict[int, _InitialState]:
    """Return the states that ``shop.set_for`` gives, by machine index."""
    entries: dict[int, MachineSetting] = {}
    for entry in machine_settings(given, instance, "shop.set_for"):
        if isinstance(entry.value, list | tuple | Mapping) or not str(entry.value).strip():
            raise InputError(f"{entry.key} must be the name of one family, not {entry.value!r}.")
        with_setups = [machine for machine in entry.machines if machine in by_machine]
        if not with_setups:
            name = name_of(instance, entry.machines) if isinstance(given, Mapping) else "the shop"
            raise InputError(f"{entry.key} needs setup times for {name}. Give them in shop.setups.")
        entries |= dict.fromkeys(with_setups, entry)
    return {
        machine: _initial_state(key, str(value).strip(), machine, by_machine[machine], instance)
        for machine, (key, value, _) in entries.items()
    }


def _initial_state(
    setting: str, name: str, machine: int, setups: MachineSetups, instance: Instance
) -> _InitialState:
    loosely = {folded(other): row for other, row in setups.rows.items()}
    row = setups.rows.get(name, loosely.get(folded(name), setups.other_row))
    table = f"the setup table of {instance.shop.machines[machine].name}"
    if row is None:
        hint = suggest(name, setups.rows, "Give shop.setups a table with such a row.")
        raise InputError(f"{setting} names {name!r}, which has no row in {table}. {hint}")
    names = {index: other for other, index in setups.rows.items()}
    needed = np.unique(setups.kinds[users_of(instance, [machine])])
    if missing := [repr(names[kind]) for kind in needed[np.isnan(setups.times[row, needed])]]:
        raise InputError(
            f"{setting} names {name!r}, but {table} has no time from it to {abridged(missing)}. "
            "Give one, or 0 where no setup is needed."
        )
    return _InitialState(name, row)


def _combined(
    by_machine: dict[int, MachineSetups],
    states: dict[int, _InitialState],
    note: str,
    instance: Instance,
) -> Shop:
    """Return the shop with all setup times in one array, by [class before, class after, table]."""
    tables, table_of = _tables(by_machine, instance.shop)
    kinds = _classes_of_jobs(filter(None, tables))
    examples = np.unique(kinds, return_index=True)[1]  # a job of each class
    initial_classes = _initial_classes(by_machine, states, examples)
    count = max([len(examples) - 1, *initial_classes.values()]) + 1
    check_setup_size(count, len(instance.jobs), len(tables))
    times = np.zeros((count, count, len(tables)))
    of_jobs = slice(len(examples))
    for index, setups in enumerate(tables):
        if setups:
            rows = setups.kinds[examples]
            times[of_jobs, of_jobs, index] = np.nan_to_num(setups.times[rows[:, None], rows])
    # No job follows itself, so that entry must not affect a bound or the length of a tick.
    single_job = np.flatnonzero(np.bincount(kinds) == 1)
    times[single_job, single_job] = 0
    for machine, initial in initial_classes.items():
        setups = by_machine[machine]
        first_setups = setups.times[states[machine].row, setups.kinds[examples]]
        times[initial, of_jobs, table_of[machine]] = np.nan_to_num(first_setups)
    stages = len(instance.machines)
    return replace(instance.shop, setups=Setups(kinds, times, note)).with_machines(
        set_for=[initial_classes.get(machine) for machine in range(len(table_of))],
        setup_table=[table if table >= stages else None for table in table_of],
    )


def _tables(
    by_machine: dict[int, MachineSetups], shop: Shop
) -> tuple[list[MachineSetups | None], list[int]]:
    """Return the setups of each stage and then of single machines, and each machine's index there.

    A stage's setups are those of its first machine.
    """
    tables = [by_machine.get(machines.start) for machines in shop.machine_indices]
    table_of = []
    for stage, machines in enumerate(shop.machine_indices):
        at_stage = [stage]
        for setups in map(by_machine.get, machines):
            if not any(_are_equal(setups, tables[index]) for index in at_stage):
                at_stage.append(len(tables))
                tables.append(setups)
            table_of.append(next(index for index in at_stage if _are_equal(setups, tables[index])))
    return tables, table_of


def _are_equal(one: MachineSetups | None, other: MachineSetups | None) -> bool:
    if one is other or one is None or other is None:
        return one is other
    has_same_rows = one.rows == other.rows and np.array_equal(one.kinds, other.kinds)
    return has_same_rows and np.array_equal(one.times, other.times, equal_nan=True)


def _classes_of_jobs(tables: Iterable[MachineSetups]) -> NDArray[np.int64]:
    """Return each job's setup class.

    Jobs are in one class if every table treats them alike. Classes are numbered by their first job.
    """
    class_of: dict[tuple[int, ...], int] = {}
    keys = zip(*(setups.kinds.tolist() for setups in dict.fromkeys(tables)), strict=True)
    return np.array([class_of.setdefault(key, len(class_of)) for key in keys])


def _initial_classes(
    by_machine: dict[int, MachineSetups],
    states: dict[int, _InitialState],
    examples: NDArray[np.int64],
) -> dict[int, int]:
    """Return each machine's initial setup class. A name that no job has gets a further class."""
    further: dict[str | int, int] = {}
    classes = {}
    for machine, (name, row) in sorted(states.items()):
        alike = np.flatnonzero(by_machine[machine].kinds[examples] == row).tolist()
        classes[machine] = (
            alike[0] if alike else further.setdefault(name, len(examples) + len(further))
        )
    return classes


def _by_name(values: dict[int, str], instance: Instance) -> dict[str, str]:
    """Return values by machine index under a stage's name if its machines agree, or else theirs."""
    shop = instance.shop
    named = {}
    for stage, machines in zip(instance.machines, shop.machine_indices, strict=True):
        if machines.start in values and len({*map(values.get, machines)}) == 1:
            named[stage] = values[machines.start]
        else:
            named |= {shop.machines[k].name: values[k] for k in machines if k in values}
    return named


def _describe(changed: dict[int, MachineSetups], instance: Instance) -> str:
    """Return the note that tells the user where the setups come from."""
    own = instance.shop.setups
    if own and not changed:
        return own.note.partition(SET_FOR_NOTE)[0]
    notes = _by_name({machine: setups.note for machine, setups in changed.items()}, instance)
    is_everywhere = len(changed) == len(instance.shop.machines)
    if is_everywhere and len({*notes.values()}) == 1:
        return f"Setups on every machine: {notes.popitem()[1]}."
    listed = [f"on {name}, {note}" for name, note in notes.items()]
    if len(listed) > MAX_LISTED:
        listed[MAX_LISTED:] = [f"and on {len(listed) - MAX_LISTED} more"]
    others = " Any other machine keeps the instance's own." if own and not is_everywhere else ""
    return f"Setups: {'; '.join(listed)}.{others}"


def _describe_unused(
    changed: dict[int, MachineSetups], states: dict[int, _InitialState], instance: Instance
) -> str:
    """Return the sentence on names in setup lists that nothing uses, or "" if there are none.

    A mistyped row causes no error if a less specific row gives a time for the same change.
    """
    initial = [str(state.name) for state in states.values()]
    used = {*map(folded, [*instance.jobs, *(instance.families or ()), *initial])}
    listed = dict.fromkeys(name for setups in changed.values() for name in setups.listed)
    unused = abridged((repr(name) for name in listed if folded(name) not in used), MAX_LISTED)
    if not unused:
        return ""
    noun = "family" if instance.families else "name"
    return f" No job has the {noun} {unused}, so those rows of the setup list are not used."


def _describe_states(states: dict[int, _InitialState], instance: Instance) -> str:
    """Return the sentence on what ``shop.set_for`` gives, or "" if it gives nothing."""
    known = {folded(name) for name in (*instance.jobs, *(instance.families or ()))}
    names = _by_name({machine: str(state.name) for machine, state in states.items()}, instance)
    listed = [
        f"{machine} is set for {name}{'' if folded(name) in known else ' (no job has it)'}"
        for machine, name in names.items()
    ]
    return f"{SET_FOR_NOTE}{abridged(listed, MAX_LISTED, '; ')}." if listed else ""
