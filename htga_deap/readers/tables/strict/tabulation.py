"""Turning the rows of a grid into the columns of a table."""

from collections import Counter
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

from htga_deap.readers.cells import is_value
from htga_deap.readers.grids.grid import TOP, Grid, Row
from htga_deap.readers.tables.table import Column, Table


class Header(NamedTuple):
    """The headings of a table.

    Attributes:
        rows: The rows that hold them: none, one or two.
        headings: One heading per column.
        groups: The heading above each heading, if there are two rows.
        body: The index of the first row below the headings.
    """

    rows: list[Row]
    headings: list[str]
    groups: list[str]
    body: int


NO_HEADER = Header([], [], [], 0)


def tabulate(header: Header, body: list[Row], grid: Grid, title: str = "") -> Table:
    """Return the table with one entry per row of ``body``. Empty columns are dropped.

    Args:
        header: The headings.
        body: The rows below the headings; at least one.
        grid: The grid that the rows come from.
        title: A title such as "Times in hours", which applies to all columns.
    """
    lines = [row.line for row in body]
    cells = zip_longest(header.headings, header.groups, *(row.cells for row in body), fillvalue="")
    columns = [
        Column(number, heading, own, lines, group or title, is_hidden=number in grid.hidden_columns)
        for number, (heading, group, *own) in enumerate(cells, 1)
        if heading or any(own)
    ]
    faults = _length_faults(header, body) if grid.separator else {}
    is_headed = bool(header.rows)
    return Table(columns, lines, "jobs", is_headed, grid.separator, grid.hidden_lines, faults)


def transposed(table: Table, header: Header, grid: Grid) -> Table:
    """Transpose a table that has one row per machine, so that its entries are jobs.

    Args:
        table: The table as ``tabulate`` made it.
        header: Its headings, which become the column of job names.
        grid: The grid that it comes from.
    """
    labels = label_column(table.columns)
    jobs = table.columns[1:] if labels else table.columns
    locations = [job.number for job in jobs]
    rows = [
        (line, labels.cells[entry] if labels else "", [job.cells[entry] for job in jobs])
        for entry, line in enumerate(table.locations)
    ]
    if header.rows:
        rows.insert(0, (header.rows[-1].line, "job", [job.heading for job in jobs]))
    group = table.columns[0].group
    columns = [
        Column(line, heading, cells, locations, group, True, line in grid.hidden_lines)
        for line, heading, cells in rows
    ]
    if header.rows:
        columns[0] = replace(columns[0], corner=(labels.heading if labels else "") or "first")
    faults = {0: "\n  ".join(table.faults.values())} if table.faults else {}
    table = replace(table, columns=columns, locations=locations, is_headed=labels is not None)
    return replace(table, layout="machines", hidden=grid.hidden_columns, faults=faults)


def label_column(columns: list[Column]) -> Column | None:
    """Return the first column if it names the rows, and None if it holds times.

    Args:
        columns: The columns of a table that has not been transposed.
    """
    first = columns[0]
    is_corner = not first.heading and columns[-1].heading
    is_named = is_corner or first.role in ("job", "machine")
    return first if is_named or not any(map(is_value, first.cells[:TOP])) else None


def _length_faults(header: Header, body: list[Row]) -> dict[int, str]:
    """Return a message for each row with too few or too many cells, which shifts its values."""
    usual = Counter(len(row.cells) for row in body).most_common(1)[0][0]
    needed = max(map(_last_value_column, [row for row in body if len(row.cells) == usual][:TOP]))
    faults = {
        row.line: f"line {row.line} has {len(row.cells)} cells, and most lines have {usual}"
        for row in body
        if len(row.cells) != usual and (len(row.cells) < needed or _last_value_column(row) > usual)
    }
    count = len(header.headings)
    if header.rows and count < needed:
        faults[0] = f"line {header.rows[-1].line} has {count} headings for {usual} columns"
    return faults


def _last_value_column(row: Row) -> int:
    """Return the number of the last column in which the row has a value."""
    return max((index for index, cell in enumerate(row.cells, 1) if is_value(cell)), default=0)
