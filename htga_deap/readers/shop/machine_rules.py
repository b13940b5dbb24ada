"""Reading the settings ``shop.allowed``, ``shop.lags`` and ``shop.min_run``."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import InputError, abridged, suggest
from htga_deap.flowshop.instance import Instance
from htga_deap.readers import cells as parse
from htga_deap.readers.headings import split_unit
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.shop.durations import parse_duration, read_duration
from htga_deap.readers.shop.machines import MachineSetting, machine_settings, unknown_machine_error
from htga_deap.readers.shop.parallel import times_by_machine
from htga_deap.readers.shop_columns import ShopColumns, is_called, name_key

Times = NDArray[np.float64]


class JobColumns(NamedTuple):
    """The columns that a table's reader found for one setting.

    Attributes:
        cells: Their values by heading, each by [job, stage of the instance as it was first read].
        sources: That stage, by [job, machine index].
    """

    cells: Mapping[str, NDArray[Any]]
    sources: NDArray[np.int64]

    def by_machine(self, heading: str) -> NDArray[Any]:
        """Return a column's values by [job, machine index].

        Args:
            heading: A key of ``cells``.
        """
        return np.take_along_axis(self.cells[heading], self.sources, axis=1)


def lag_headings(given: Any) -> tuple[str, ...]:
    """Return the values of ``shop.lags`` that are headings, and not times.

    Args:
        given: The value of ``shop.lags``.
    """
    return tuple(dict.fromkeys(filter(_is_heading, _single_values(given, "shop.lags", "Oven=30"))))


def allowed_headings(given: Any) -> tuple[str, ...]:
    """Return the headings that ``shop.allowed`` names.

    Args:
        given: The value of ``shop.allowed``.
    """
    return tuple(dict.fromkeys(map(str, _single_values(given, "shop.allowed", "Press=HEADING"))))


def check_rule_names(keys: Mapping[str, Any], columns: ShopColumns, instance: Instance) -> None:
    """Refuse an entry such as ``allowed: {JOB: MACHINE}``, whose name is not a stage or a machine.

    Such an entry takes the machine's column of times. It must therefore be found before
    ``shop.parallel`` is applied, which would fail for lack of those times.

    Args:
        keys: The setting ``shop``.
        columns: The names that it looks for in a table.
        instance: The instance as it was first read, with a stage for each column of times.
    """
    known = [*dict.fromkeys([*map(columns.stage_of, instance.machines), *columns.parallel])]
    for key in ("allowed", "lags"):
        for name, value in keys[key].items() if isinstance(keys[key], Mapping) else ():
            unnumbered = re.sub(r" \d+$", "", str(name))
            is_known = any(is_called(stage, n) for stage in known for n in (str(name), unnumbered))
            takes_times = _is_heading(value) and columns.place_of(value)
            if takes_times and not is_known and not columns.place_of(str(name)):
                raise unknown_machine_error(instance, name, f"shop.{key}", known)


def _single_values(given: Any, setting: str, example: str) -> Iterator[Any]:
    for value in given.values() if isinstance(given, Mapping) else [given]:
        if isinstance(value, list | tuple | Mapping | bool) or np.ndim(value) or value == "":
            raise InputError(
                f"{setting} takes one value for each stage or machine, as in {setting}.{example}, "
                f"not {value!r}. Values that differ between jobs belong in a column of their table."
            )
        if value is not None:
            yield value


def _is_heading(value: Any) -> bool:
    return isinstance(value, str) and parse.kind_of(value.strip()) not in ("number", "clock")


def _detail(entry: MachineSetting, instance: Instance) -> tuple[str, tuple[str, ...]]:
    """Return the heading and the cells of a column, for an instance that is not from a table."""
    for heading, cells in instance.details.items():
        if is_called(heading, str(entry.value)):
            return heading, cells
    advice = "Read the jobs from a table that has it, or in Python give Instance(details=)."
    raise InputError(
        f"{entry.key} names {entry.value!r}, which is not a column of {instance.name}. "
        + suggest(entry.value, instance.details, advice)
    )


def read_lags(
    given: Any, instance: Instance, columns: JobColumns, options: ReadOptions
) -> Times | None:
    """Return the lags by [job, machine index], or None if there are none.

    Args:
        given: The value of ``shop.lags``.
        instance: The instance, whose lags are kept for the machines that are not named.
        columns: The table's columns of lags.
        options: The ``read.*`` settings, for the decimal mark.
    """
    has_no_time = np.isnan(times_by_machine(instance))
    own = instance.shop.lags
    lags = np.zeros(has_no_time.shape) if own is None else own.copy()
    for entry in machine_settings(given, instance, "shop.lags"):
        if not _is_heading(entry.value):
            lags[:, entry.machines] = read_duration(entry.key, entry.value, instance, options)
        elif entry.value in columns.cells:
            lags[:, entry.machines] = columns.by_machine(entry.value)[:, entry.machines]
        else:
            lags[:, entry.machines] = _lags_in_details(entry, instance)[:, None]
    lags[has_no_time] = 0
    return lags if lags.any() else None


def _lags_in_details(entry: MachineSetting, instance: Instance) -> Times:
    heading, cells = _detail(entry, instance)
    lags = np.zeros(len(cells))
    for job, cell in enumerate(cells):
        try:
            if parse.kind_of(cell) != "blank":
                lags[job] = parse_duration(cell, ".", split_unit(heading)[1], instance)
        except ValueError as error:
            raise InputError(
                f"{entry.key}: the lag of job {instance.jobs[job]}, {cell[:40]!r}, {error}."
            ) from None
    return lags


def unused_lag_notes(given: Any, instance: Instance, columns: JobColumns) -> Iterator[str]:
    """Yield a note for each column that has lags in rows of stages that ``shop.lags`` omits.

    Args:
        given: The value of ``shop.lags``.
        instance: The instance.
        columns: The table's columns of lags.
    """
    named = {k for entry in machine_settings(given, instance, "shop.lags") for k in entry.machines}
    for heading, cells in columns.cells.items():
        is_by_operation = (cells != cells[:, :1]).any()
        with_lags = set(np.flatnonzero(columns.by_machine(heading).any(axis=0)).tolist())
        if is_by_operation and (unused := sorted(with_lags - named)):
            names = abridged(instance.shop.machines[machine].name for machine in unused)
            yield (
                f"The lags in {heading} are not used for {names}, which shop.lags does not name. "
                f"To use them all, say shop.lags={heading}."
            )


def read_allowed(given: Any, instance: Instance, columns: JobColumns) -> Times:
    """Return the processing times by [job, machine index], with NaN where a job is not allowed.

    Args:
        given: The value of ``shop.allowed``.
        instance: The instance, which gives the times.
        columns: The table's columns that list machines.
    """
    times = times_by_machine(instance).copy()
    shop = instance.shop
    entries = machine_settings(given, instance, "shop.allowed")
    if not isinstance(given, Mapping):  # one column for all stages at which there is a choice
        choices = [machines for machines in shop.machine_indices if len(machines) > 1]
        entries = [entry._replace(machines=machines) for entry in entries for machines in choices]
    is_allowed = np.ones(times.shape, bool)
    for entry in entries:
        cells = _allowed_cells(entry, instance, columns)
        names = _machines_by_name(instance, [e for e in entries if e.value == entry.value])
        for cell in dict.fromkeys(cells.flat):
            jobs, numbers = np.nonzero(cells == cell)
            where = f"{entry.key}: job {instance.jobs[jobs[0]]} has {cell[:60]!r} in {entry.value}"
            listed = _listed_machines(cell, names, where)
            machines = entry.machines.start + numbers
            is_allowed[jobs, machines] = listed is None or np.isin(machines, listed)
    times[~is_allowed] = np.nan
    for entry in entries:
        _check_a_machine_is_left(entry, instance, times, columns)
    return times


def _allowed_cells(entry: MachineSetting, instance: Instance, columns: JobColumns) -> NDArray[Any]:
    """Return the text that applies to each job at the entry's machines, by [job, machine]."""
    heading = str(entry.value)
    if heading not in columns.cells:
        cells = np.array(_detail(entry, instance)[1], object)
        return np.repeat(cells[:, None], len(entry.machines), axis=1)
    cells = columns.by_machine(heading)[:, entry.machines]
    # A table of operations may list a job's machines only once, in any of the job's rows.
    names = _machines_by_name(instance, [entry])
    for job in np.flatnonzero((cells == "").any(axis=1)):
        texts = filter(None, columns.cells[heading][job])
        own = (text for text in texts if {*map(name_key, _parts(text))} <= names.keys())
        cells[job, cells[job] == ""] = next(own, "")
    return cells


def _machines_by_name(
    instance: Instance, entries: list[MachineSetting]
) -> dict[str, tuple[str, range]]:
    """Return the entries' stages and all their machines: by name key, the name and the indices."""
    shop = instance.shop
    named = []
    for stage in dict.fromkeys(shop.machine_stages[entry.machines.start] for entry in entries):
        machines = shop.machine_indices[stage]
        named += [(shop.machines[index].name, range(index, index + 1)) for index in machines]
        named.append((shop.stages[stage].name, machines))
    return {name_key(name): (name, machines) for name, machines in named}


def _parts(cell: str) -> list[str]:
    return [part.strip() for part in re.split(r"[,;\n\uff0c\uff1b]", cell) if part.strip()]


def _listed_machines(
    cell: str, names: dict[str, tuple[str, range]], where: str
) -> list[int] | None:
    """Return the machine indices that a cell lists, or None if it is blank."""
    if name_key(cell) in names:  # even if the name has a comma
        return list(names[name_key(cell)][1])
    if parse.is_skip(cell):
        return []
    if not cell.strip() or cell in ("None", "nan"):  # the last two are blanks from Python
        return None
    for part in _parts(cell):
        if name_key(part) not in names:
            known = [name for name, machines in names.values() if len(machines) == 1]
            raise InputError(
                f"{where}, but {part[:40]!r} is not a machine of that stage. {suggest(part, known)}"
            )
    return [machine for part in _parts(cell) for machine in names[name_key(part)][1]]


def _check_a_machine_is_left(
    entry: MachineSetting, instance: Instance, times: Times, columns: JobColumns
) -> None:
    stage = instance.shop.machine_stages[entry.machines.start]
    has_none = np.isnan(times[:, instance.shop.machine_indices[stage]]).all(axis=1)
    for job in np.flatnonzero(has_none & ~instance.skips[:, stage]):
        cell = _allowed_cells(entry, instance, columns)[job, 0]
        raise InputError(
            f"{entry.key}: job {instance.jobs[job]} has {cell[:60]!r} in {entry.value}, which "
            f"leaves it no machine of {instance.shop.stages[stage].name}. "
            + _advice_on_allowed(cell, entry, instance)
        )


def _advice_on_allowed(cell: str, entry: MachineSetting, instance: Instance) -> str:
    """Return what to write instead of a cell that leaves a job no machine of the entry's stage."""
    shop = instance.shop
    own = shop.stages[shop.machine_stages[entry.machines.start]].name
    if parse.is_skip(cell):
        return (
            f"To allow all machines, leave the cell blank. If the job skips {own}, put - in place "
            "of its times there."
        )
    listed = {*map(name_key, [cell, *_parts(cell)])}
    stages = [
        stage.name
        for stage in shop.stages
        if listed & {name_key(stage.name), *(name_key(machine.name) for machine in stage.machines)}
    ]
    if stages and own not in stages:
        entries = ", ".join(f"{stage}: {entry.value}" for stage in stages)
        return f"If the column is only for {abridged(stages)}, write allowed: {{{entries}}}."
    return "List one on which it has a time, or leave the cell blank to allow all."


def read_min_runs(given: Any, instance: Instance, options: ReadOptions) -> list[float]:
    """Return each machine's shortest run before it closes, or infinity if it must never pause.

    Args:
        given: The value of ``shop.min_run``.
        instance: The instance, whose values are kept for the machines that are not named.
        options: The ``read.*`` settings, for the decimal mark.
    """
    runs = np.array([machine.min_run for machine in instance.shop.machines], float)
    for key, value, machines in machine_settings(given, instance, "shop.min_run"):
        if isinstance(value, str) and value.strip().casefold() == "all":
            runs[machines] = math.inf
        elif parse.kind_of(parse.text_of(value)) in ("number", "clock"):
            runs[machines] = read_duration(key, value, instance, options)
        else:
            raise InputError(f"{key} cannot be {value!r}. Give a time such as 30 min, or all.")
    return runs.tolist()
