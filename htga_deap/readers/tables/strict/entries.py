"""Reading each entry's processing times, dates and weight."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import InputError, abridged
from htga_deap.readers.cells import StoredNumber, is_skip, kind_of
from htga_deap.readers.headings import is_rate, letter_role, unit_named
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.questions import AmbiguityError, Doubt
from htga_deap.readers.tables.names import with_order_dates
from htga_deap.readers.tables.roles import MachineColumns, Roles
from htga_deap.readers.tables.strict.dates import as_dates, with_times
from htga_deap.readers.tables.strict.values import ValueConverter
from htga_deap.readers.tables.table import DATES, JOB_VALUES, Array, Column, Table, refuse

# Whole numbers may be ranks if none exceeds this or, in a longer table, the number of values.
MAX_RANK = 10


class Entries(NamedTuple):
    """The values of a table's entries.

    Attributes:
        times: One row per entry and one column per machine.
        skips: Where the job does not visit the machine; shaped like ``times``.
        job_values: The due dates, release dates and weights by role, if the table has them.
        lags: The columns of lags, by their name in ``shop.lags``.
        converter: What converted them, with the unit and its notes.
    """

    times: Array
    skips: NDArray[np.bool_]
    job_values: dict[str, Array]
    lags: dict[str, Array]
    converter: ValueConverter


def read_entries(table: Table, roles: Roles, options: ReadOptions) -> Entries:
    """Return the values of all entries, or refuse with a list of the bad cells.

    Args:
        table: The table, with only the entries that are used.
        roles: The use of every column.
        options: The settings for values, such as ``read.unit`` and ``read.blank``.
    """
    if cause := rate_refusal(roles.time_columns):
        raise InputError(cause)
    roles = _with_units(roles)
    named = _job_value_columns(table, roles, options)
    uses = {column: role for role, column in named.items()}
    for *setups, run in (machine.parts for machine in roles.machines):
        uses |= dict.fromkeys(setups, "setup") | {run: "time"}
    uses |= dict.fromkeys(roles.lags.values(), "lag")
    quantity = roles.named.get("quantity")
    if quantity:
        uses[quantity] = "quantity"
    converter = ValueConverter(uses, options, table.separator)
    values = {column: np.array(converter.numbers(column)) for column in uses}
    if options.blank is None:
        _ask_about_blanks(roles.machines)
    refuse([text for _, text in sorted(converter.problems, key=lambda problem: problem[0])])
    if quantity:
        for column in _per_piece(roles.machines):
            pieces = column.time_basis.amount if column.time_basis else 1
            values[column] *= values[quantity] / pieces
    times = np.array([sum(values[part] for part in own.parts) for own in roles.machines]).T
    skips = np.array([_skips(machine) for machine in roles.machines]).T & (times == 0)
    of_job = {role: values[column] for role, column in named.items()}
    if "weight" in named:
        of_job["weight"] = _as_weights(named["weight"], of_job["weight"], options, converter.notes)
    elif options.urgent == "low":
        raise InputError("read.urgent needs the column of ranks. Name it with read.weight=HEADING.")
    if "release" in named:
        of_job["release"] = _from_the_start(named["release"], of_job["release"], converter.notes)
    lags = {name: values[column] for name, column in roles.lags.items()}
    return Entries(times, skips, of_job, lags, converter)


def rate_refusal(columns: Iterable[Column]) -> str | None:
    """Return the message that refuses rates such as pieces per hour, or None if there are none.

    Args:
        columns: The columns that would have to be the processing times.
    """
    rates = abridged(column.name for column in columns if is_rate(column.heading))
    return f"A rate is not a time: {rates}. Give the time per piece or job." if rates else None


def _from_the_start(column: Column, releases: Array, notes: list[str]) -> Array:
    """Move release dates before the plan's start to that start, and add a note on them."""
    if early := [column.where(entry) for entry in np.flatnonzero(releases < 0).tolist()]:
        notes.append(
            "Release dates before read.start count as that start, and so flowtime is measured "
            f"from there: {abridged(early, 3, '; ')}."
        )
    return np.maximum(releases, 0)


def unit_columns(roles: Roles) -> dict[Column, Column]:
    """Return, for each column of times, the column such as Unit that gives its unit in each row.

    That is the nearest such column on its right, or else the last one. Times whose heading states
    a unit have none.

    Args:
        roles: The use of every column.
    """
    columns = [*filter(_holds_units, roles.spare)]
    return {
        times: next((column for column in columns if column.number > times.number), columns[-1])
        for times in (*roles.time_columns, *roles.lags.values())
        if columns and not times.unit
    }


def _with_units(roles: Roles) -> Roles:
    """Return the roles with the unit from a column such as Unit appended to each time."""
    written = {
        times: replace(times, cells=[*map(_with_unit, times.cells, units.cells)])
        for times, units in unit_columns(roles).items()
    }
    machines = [MachineColumns([written.get(c, c) for c in own.parts]) for own in roles.machines]
    lags = {name: written.get(column, column) for name, column in roles.lags.items()}
    return replace(roles, machines=machines, lags=lags)


def with_unit_column(times: Column, others: list[Column]) -> Column:
    """Return a column of times with each row's unit appended, if a column such as Unit has it.

    Args:
        times: The times.
        others: The columns among which to look for the units.
    """
    roles = Roles(machines=[MachineColumns([times])], ignored=dict.fromkeys(others, ""))
    return _with_units(roles).time_columns[0]


def _holds_units(column: Column) -> bool:
    is_headed_so = column.has_hint("unit") or not column.heading
    return is_headed_so and column.kind == "text" and all(map(unit_named, {*column.cells} - {""}))


def _with_unit(cell: str, unit: str) -> str:
    """Return a cell with the unit appended, if it is a number that has none."""
    is_bare = kind_of(cell) == "number" and cell[-1].isdecimal()
    if not unit or not is_bare:
        return cell
    return StoredNumber(f"{cell} {unit}") if isinstance(cell, StoredNumber) else f"{cell} {unit}"


def _job_value_columns(table: Table, roles: Roles, options: ReadOptions) -> dict[str, Column]:
    """Return the columns of due dates, release dates and weights, with the dates written out."""
    named = roles.named
    columns = {role: named[role] for role in JOB_VALUES if role in named}
    for role in columns.keys() & DATES:
        columns[role] = as_dates(roles, role, options)
        if f"{role} time" in named:
            columns[role] = with_times(columns[role], named[f"{role} time"])
        if "line" in named and table.layout != "operations":
            columns[role] = with_order_dates(columns[role], named["job"])
    return columns


def _per_piece(machines: list[MachineColumns]) -> list[Column]:
    """Return the runs that are headed as per piece, or else all runs. A setup is done once."""
    stated = [part for machine in machines for part in machine.parts if part.time_basis]
    runs = [machine.parts[-1] for machine in machines]
    return [run for run in runs if run in stated or not stated]


def _skips(machine: MachineColumns) -> list[bool]:
    """Return for each entry whether its run is blank or marked as skipped."""
    cells = machine.parts[-1].cells
    marks = {cell for cell in set(cells) if not cell.isdecimal() and (not cell or is_skip(cell))}
    return [cell in marks for cell in cells]


def _ask_about_blanks(machines: list[MachineColumns]) -> None:
    runs = [machine.parts[-1] for machine in machines if "" in machine.parts[-1].cells]
    if runs:
        blanks = (run.where(e) for run in runs for e, cell in enumerate(run.cells) if not cell)
        question = (
            "Does a job skip a machine where the time is missing? If not, fill in "
            f"{abridged(blanks, separator='; ')}."
        )
        raise AmbiguityError(Doubt(question, {"blank": "skip"}, tuple(run.name for run in runs)))


def _as_weights(column: Column, values: Array, options: ReadOptions, notes: list[str]) -> Array:
    """Return the weights for a column of weights or ranks, and note how ranks were read.

    Ranks are reversed: of the ranks 1 to 3, 1 gets the weight 3. A job without a rank gets 1.
    """
    is_given = np.array([kind_of(cell) != "blank" for cell in column.cells])
    given = values[is_given]
    if not len(given) or options.urgent == "high":
        return values
    least, most = given.min(), given.max()
    if options.urgent == "low":
        notes.append(
            f"{column.name} holds ranks: {least:g} is the most urgent, and has the weight "
            f"{most + 1 - least:g}; {most:g} has the weight 1."
        )
        return np.where(is_given, most + 1 - values, 1)
    if least < most and _may_be_ranks(column, given):
        question = (
            f"In {column.title}, is {least:g} or {most:g} the most urgent? If {least:g} is, they "
            "are ranks: say read.urgent=low. If they are weights, say read.urgent=high."
        )
        raise AmbiguityError(Doubt(question, {"urgent": "low"}, (column.name,)))
    return values


def _may_be_ranks(column: Column, values: Array) -> bool:
    role = column.role or letter_role(column.heading)
    if role == "priority" or "rank" in column.words:
        return True
    if role or not column.heading:  # a weight, a value or a quantity
        return False
    are_integers = not (values % 1).any()
    return are_integers and values.max() <= max(MAX_RANK, len(values)) and values.min() <= 2
