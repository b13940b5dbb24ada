"""Reading setup times from a list with the columns from, to, time and, optionally, machine."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import InputError, abridged
from htga_deap.flowshop.instance import MAX_JOBS, Instance
from htga_deap.readers import cells as parse
from htga_deap.readers.grids.grid import Grid, Row
from htga_deap.readers.headings import bare_words
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.shop.durations import parse_duration
from htga_deap.readers.shop_columns import folded, name_key
from htga_deap.readers.tables.strict.entries import with_unit_column
from htga_deap.readers.tables.strict.tabulation import Header, tabulate
from htga_deap.readers.tables.table import Column, Table, refuse

# A heading that begins or ends with one of these words is that of the family before or after.
BEFORE = {"from", "before", "previous", "prev", "predecessor", "von", "de", "da", "van", "desde"}
AFTER = {"to", "after", "next", "successor", "nach", "vers", "a", "para", "naar", "hasta"}
MAX_TITLES = 10  # the most rows above the headings


class SetupList(NamedTuple):
    """The rows of a list of setup times.

    Attributes:
        names: The jobs or families in its columns from and to.
        times: For each name in its column of machines, the times by (before, after), which are
            indices into ``names``. Rows that name no machine are under "".
    """

    names: list[str]
    times: dict[str, dict[tuple[int, int], float]]

    def matrix(self, machines: list[str]) -> NDArray[np.float64]:
        """Return the times by [before, after]. A missing pair is NaN, or 0 on the diagonal.

        Args:
            machines: The keys of ``times`` to use. A later one overrides an earlier one.
        """
        matrix = np.full((len(self.names), len(self.names)), np.nan)
        np.fill_diagonal(matrix, 0)
        for machine in machines:
            for pair, time in self.times[machine].items():
                matrix[pair] = time
        return matrix


def list_headings(rows: list[Row]) -> int | None:
    """Return the index of the row with a list's headings, or None if the rows are not a list.

    Args:
        rows: The first rows of a table.
    """
    for index, row in enumerate(rows[:MAX_TITLES]):
        sides = {_side(heading): heading for heading in row.cells}
        if "from" in sides and "to" in sides:
            # In a matrix with the corner "from", a heading such as "A" also names a row.
            column = row.cells.index(sides["from"])
            below = [other.cells[column : column + 1] for other in rows[index + 1 :]]
            is_matrix = any([heading] in below for heading in filter(None, row.cells))
            return None if is_matrix and [sides["from"]] not in below else index
    return None


def _side(heading: str) -> str | None:
    """Return "from" or "to" if a heading says so, as "From colour" and "family_to" do."""
    words = bare_words(heading)
    for word in (*words[:1], *words[-1:]):
        if word in BEFORE | AFTER:
            return "from" if word in BEFORE else "to"
    return None


def read_setup_list(grid: Grid, instance: Instance, options: ReadOptions) -> SetupList:
    """Read a list of setup times.

    Args:
        grid: Its cells, in which ``list_headings`` has found the headings.
        instance: The instance, which gives the time unit and the spelling of names.
        options: The ``read.*`` settings, for the decimal mark.
    """
    table = _table(grid)
    before, after, times, machines = _columns(table)
    times = with_unit_column(times, table.columns)
    mark = options.decimal or parse.decimal_mark(times.cells, grid.separator)
    names = _spellings([*before.cells, *after.cells], instance)
    indices = {name: index for index, name in enumerate(dict.fromkeys(names.values()))}
    if len(indices) > MAX_JOBS:
        raise InputError(f"It has {len(indices):,} names, beyond the limit of {MAX_JOBS:,}.")
    spelled: dict[str, str] = {}
    by_machine: dict[str, dict[tuple[int, int], float]] = defaultdict(dict)
    problems = list(table.faults.values())
    for entry, cell in enumerate(times.cells):
        pair = indices[names[before.cells[entry]]], indices[names[after.cells[entry]]]
        machine = machines.cells[entry] if machines else ""
        machine = spelled.setdefault(name_key(machine), machine)
        if not before.cells[entry] or not after.cells[entry]:
            problems.append(f"{table.entry_name(entry)}: {before.name} or {after.name} is blank")
        elif pair[0] != pair[1] or (cell and not parse.is_skip(cell)):
            try:
                time = parse_duration(cell, mark, times.unit, instance)
            except ValueError as error:
                problems.append(f"{times.where(entry)}: {cell[:40]!r} {error}")
                continue
            if by_machine[machine].setdefault(pair, time) != time:
                change = f"from {before.cells[entry]!r} to {after.cells[entry]!r}"
                problems.append(f"{table.entry_name(entry)}: the setup {change} has a second time")
    refuse(problems, advice="")
    return SetupList(list(indices), dict(by_machine) or {"": {}})


def _table(grid: Grid) -> Table:
    """Return the list's columns, without titles, notes and repeated headings."""
    rows = [row for row in grid.rows if row.filled > 1]
    first = list_headings(rows)
    assert first is not None
    headings = rows[first]
    body = [row for row in rows[first + 1 :] if row.cells != headings.cells]
    if not body:
        raise InputError("It has headings, but no rows. Add a row for each change.")
    return tabulate(Header([headings], headings.cells, [], first + 1), body, grid)


def _columns(table: Table) -> tuple[Column, Column, Column, Column | None]:
    """Return the columns from, to, time and machine."""
    found = defaultdict(list)
    for column in table.columns:
        is_time = column.role == "time" or column.has_hint("setup") or column.unit
        if is_time and column.kind != "text":
            found["time"].append(column)
        else:
            found[_side(column.heading) or column.role or ""].append(column)
    for role in ("from", "to", "time", "machine"):
        if len(found[role]) > 1:
            rivals = abridged(column.name for column in found[role])
            raise InputError(f"Each of {rivals} could be its column {role!r}. Keep one.")
        if not found[role] and role != "machine":
            raise InputError(
                f"It is a list without the column {role!r}. Head its columns from, to, time and, "
                "if the times differ between machines, machine."
            )
    return found["from"][0], found["to"][0], found["time"][0], next(iter(found["machine"]), None)


def _spellings(cells: list[str], instance: Instance) -> dict[str, str]:
    """Map each name to the job or family that has the same ``folded`` form, or to itself."""
    known = dict.fromkeys([*instance.jobs, *(instance.families or ())])
    usual = {folded(name): name for name in known}
    return {
        name: name if name in known else usual.setdefault(folded(name), name)
        for name in dict.fromkeys(cells)
    }
