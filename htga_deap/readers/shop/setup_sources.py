"""Reading one value of ``shop.setups``: a time, a matrix or a list, for some machines."""

import os
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import InputError, abridged, suggest
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.shop import check_setup_size
from htga_deap.readers import cells as parse
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.shop.durations import read_duration
from htga_deap.readers.shop.machines import MachineSetting, machines_named, name_of
from htga_deap.readers.shop.parallel import times_by_machine
from htga_deap.readers.shop.setup_list import SetupList
from htga_deap.readers.shop.setup_table import SetupTable, read_setup_table

MAX_LISTED = 8  # the most machines, families or pairs that a message lists by name


@dataclass(frozen=True, eq=False)
class MachineSetups:
    """The setups of one machine. From job a to job b it needs ``times[kinds[a], kinds[b]]``.

    Attributes:
        kinds: Each job's row and column.
        times: The times by [before, after]. They are NaN for a pair that a list lacks.
        note: Where they come from, for the user.
        rows: The row of each family or job, and of any other name that the table has.
        other_row: The row for any name that is not in ``rows``, if the times need no names.
        listed: The jobs or families that the table names, if it is a list.
    """

    kinds: NDArray[np.int64]
    times: NDArray[Any]
    note: str
    rows: dict[str, int]
    other_row: int | None = None
    listed: tuple[str, ...] = ()


def is_file_name(value: Any) -> bool:
    """Return whether a value of ``shop.setups`` names a file, and not a time such as "10 min".

    Args:
        value: The value for one stage or machine, or for all.
    """
    return isinstance(value, os.PathLike) or (
        isinstance(value, str) and parse.kind_of(value) not in ("number", "clock")
    )


def read_machine_setups(
    entry: MachineSetting, instance: Instance, options: ReadOptions
) -> dict[int, MachineSetups]:
    """Return the setups that one entry of ``shop.setups`` gives, by machine index.

    Args:
        entry: The entry.
        instance: The jobs, in a shop that has the machines.
        options: The ``read.*`` settings, for the encoding and the decimal mark.
    """
    setting, value, machines = entry
    is_file = is_file_name(value)
    if not is_file and np.isscalar(value):
        return dict.fromkeys(machines, _constant_setups(entry, instance, options))
    source = os.path.expanduser(value) if is_file else value  # noqa: PTH111 (Path's may raise)
    origin = str(value) if is_file else "a table"
    try:
        table = read_setup_table(source, instance, options)
        if isinstance(table, SetupTable):
            return dict.fromkeys(machines, _table_setups(table, [*machines], origin, instance))
        return dict(_list_setups(table, machines, origin, instance))
    except InputError as error:
        where = f" ({value})" if is_file and str(value) not in str(error) else ""
        raise InputError(f"{setting}{where}: {error}") from None


def _constant_setups(
    entry: MachineSetting, instance: Instance, options: ReadOptions
) -> MachineSetups:
    """Return one setup time for every change of family, or of job if there are no families."""
    cell = parse.text_of(entry.value)
    time = read_duration(entry.key, entry.value, instance, options)
    if instance.families is None:
        one_class = np.zeros(len(instance.jobs), np.int64)
        return MachineSetups(one_class, np.array([[time]]), f"{cell} between any two jobs", {}, 0)
    _check_families(instance, list(range(len(instance.jobs))))
    names, kinds = np.unique(instance.families, return_inverse=True)
    check_setup_size(len(names), *instance.times.shape)
    among = ", ".join(names) if len(names) <= MAX_LISTED else f"{len(names)} families"
    note = f"{cell} for each change of family ({among})"
    rows = {str(name): row for row, name in enumerate(names)}
    return MachineSetups(kinds, time * (1 - np.eye(len(names) + 1)), note, rows, len(names))


def _check_families(instance: Instance, jobs: list[int]) -> None:
    assert instance.families is not None
    for job in jobs:
        if not instance.families[job]:
            name = instance.jobs[job]
            raise InputError(f"Job {name!r} has no family. Give it one, or set read.family=none.")


def _list_setups(
    table: SetupList, machines: range, origin: str, instance: Instance
) -> Iterator[tuple[int, MachineSetups]]:
    """Yield the setups of those machines for which a list has rows."""
    everywhere = range(len(instance.shop.machines))
    scopes = {
        name: machines_named(instance, name, "It") if name else everywhere for name in table.times
    }
    by_specificity = sorted(scopes, key=lambda name: (bool(name), -len(scopes[name])))
    groups = defaultdict(list)
    for machine in machines:
        groups[tuple(name for name in by_specificity if machine in scopes[name])].append(machine)
    groups.pop((), None)
    if not groups:
        raise InputError(f"It has no rows for {name_of(instance, machines)}. Add them.")
    for names, group in groups.items():
        try:
            matrix = SetupTable(table.names, table.matrix([*names]))
            setups = _table_setups(matrix, group, origin, instance)
        except InputError as error:
            raise InputError(f"For {names[-1]}: {error}" if names[-1] else str(error)) from None
        setups = replace(setups, listed=tuple(table.names))
        yield from ((machine, setups) for machine in group)


def _table_setups(
    table: SetupTable, machines: list[int], origin: str, instance: Instance
) -> MachineSetups:
    """Return a table's setups. It needs only the jobs that can use one of the machines."""
    users = users_of(instance, machines)
    rows = {name: row for row, name in enumerate(table.names)}
    noun, names = _names_of_jobs(table, users, instance)
    kinds = np.array([rows.get(name, 0) for name in names])
    needed = np.unique(kinds[users])
    missing = needed[np.argwhere(np.isnan(table.times)[np.ix_(needed, needed)])]
    if len(missing):
        pairs = (f"from {table.names[a]!r} to {table.names[b]!r}" for a, b in missing.tolist())
        raise InputError(
            f"It has no time {abridged(pairs, MAX_LISTED)}. Give one for each change, with 0 where "
            "no setup is needed."
        )
    return MachineSetups(kinds, table.times, f"by {noun} from {origin}", rows)


def users_of(instance: Instance, machines: list[int]) -> list[int]:
    """Return the jobs that can use at least one of some machines.

    Args:
        instance: The jobs, in their shop.
        machines: The machine indices.
    """
    has_no_time = np.isnan(times_by_machine(instance)[:, machines])
    return np.flatnonzero(~has_no_time.all(axis=1)).tolist()


def _names_of_jobs(
    table: SetupTable, users: list[int], instance: Instance
) -> tuple[str, tuple[str, ...]]:
    """Return whether the table is by "job" or by "family", and each job's name in it.

    The table must have the names of the jobs in ``users``, and may have more.
    """
    known = set(table.names)
    families = {instance.families[job] for job in users} if instance.families else set()
    jobs = {instance.jobs[job] for job in users}
    # The table is by family if it names every family, and else by job if it names every job. If it
    # does neither, the error is about whichever it names more of, and about families in a tie.
    has_no_more_jobs = len(jobs & known) <= len(families & known)
    if instance.families and (families <= known or (has_no_more_jobs and not jobs <= known)):
        _check_families(instance, users)
        noun, names = "family", instance.families
    else:
        noun, names = "job", instance.jobs
    missing = [name for name in dict.fromkeys(names[job] for job in users) if name not in known]
    if not missing:
        return noun, names
    hint = suggest(missing[0], known - {*names}, "Add the setups from and to each.")
    if noun == "job" and len(missing) == len(jobs):
        hint = f"If {table.names[0]!r} is a family, name its column with read.family=HEADING."
    raise InputError(f"It has no row for the {noun} {', '.join(map(repr, missing[:10]))}. {hint}")
