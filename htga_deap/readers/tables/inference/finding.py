"""From a grid to its tables. Nothing here asks or refuses, for another table may be meant."""

import re
from dataclasses import replace
from itertools import pairwise

from htga_deap.errors import abridged
from htga_deap.readers.cells import is_value, kind_of
from htga_deap.readers.grids.grid import Grid, Row
from htga_deap.readers.headings import hints, job_number, per, role_of, split_unit
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.tables.inference.blocks import blocks_in
from htga_deap.readers.tables.inference.header import find_header, usual_width
from htga_deap.readers.tables.inference.layout import layout_of
from htga_deap.readers.tables.strict.tabulation import Header, tabulate, transposed
from htga_deap.readers.tables.table import Column, Table


def tables_in(grid: Grid, options: ReadOptions) -> list[Table]:
    skipped = set(options.skip)
    rows = [row for row in grid.rows if any(row.cells) and row.line not in skipped]
    tables = [_table(block, grid, options) for block in blocks_in(rows) if usual_width(block)]
    return [table for table in tables if table]


def _table(rows: list[Row], grid: Grid, options: ReadOptions) -> Table | None:
    header = find_header(rows, options.header)
    body, remarks = _body(rows, header)
    if not body:
        return None
    title = _title_on_times(rows[: header.body - len(header.rows)])
    table = tabulate(header, body, grid, title)
    layout, is_sure = (options.layout, True) if options.layout else layout_of(table.columns)
    table = replace(table, layout=layout, is_layout_sure=is_sure)
    if remarks:
        shown = (f"{line} ({' '.join(filter(None, cells))[:30]})" for line, cells in remarks)
        table = table.noting(
            f"Ignored line{'s' if remarks[1:] else ''} {abridged(shown, 6)}: no job."
        )
    if layout != "machines":
        return table
    if texts := [column for column in table.columns[1:] if _is_remark(column)]:
        table = replace(table, columns=[c for c in table.columns if c not in texts])
        table = table.noting(f"Ignored column {abridged(column.name for column in texts)} (text).")
    return transposed(table, header, grid)


def _title_on_times(rows: list[Row]) -> str:
    """One such as 'Times in hours' stands above all columns."""
    cells = (cell for row in rows for cell in row.cells if not re.search(r"\d", cell))
    titles = (cell for cell in cells if hints(cell, "run") and (split_unit(cell)[1] or per(cell)))
    return next(titles, "")


def _body(rows: list[Row], header: Header) -> tuple[list[Row], list[Row]]:
    """The rows of the table, and the titles, notes and repeated headings among them."""
    width = usual_width(rows)
    headings = [row.cells for row in header.rows]
    first = header.rows[0].line if header.rows else rows[header.body].line
    remarks = [row for row in rows if row.line < first]
    body: list[Row] = []
    for before, row in pairwise([rows[header.body - 1], *rows[header.body :]]):
        is_apart = bool(body) and (row.line > before.line + 1 or before is not body[-1])
        if row.cells in headings or _is_note(row, width, is_apart):
            remarks.append(row)
        else:
            body.append(row)
    return body, remarks


def _is_note(row: Row, width: int, is_apart: bool) -> bool:
    """A lone name within the table may be a job that lacks its times."""
    if row.filled > max(width / 2, 1):
        return False
    text, *rest = filter(None, row.cells)
    if is_value(text) and not is_apart:
        return False
    is_marked = text.startswith(("# ", "//", "% ", "* ")) or text.endswith(":")
    if is_marked or not any(map(is_value, rest)):
        is_prose = len(text.split()) > 2 or text[0] in "#/%*" or ":" in text
        return is_apart or is_prose or role_of(text) in ("total", "other")
    if not is_apart or width <= 4 or row.filled != 2:
        return False
    # A label with its value beside it, such as "Week, 12". Further off, that may be a job's time.
    is_a_pair = bool(row.cells[row.cells.index(text) + 1])
    has_no_time = all(kind_of(cell) == "date" for cell in rest)
    is_a_name = is_value(text) or text[-1].isdecimal()
    return (is_a_pair or has_no_time) and not is_a_name


def _is_remark(column: Column) -> bool:
    return job_number(column.heading) is None and column.kinds.keys() - {"blank"} == {"text"}
