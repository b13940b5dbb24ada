"""Finding the tables in a grid, and whether each has one row per job, machine or operation.

Nothing is asked or refused here, because another table may be meant.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

from htga_deap.errors import abridged
from htga_deap.readers.cells import is_value, kind_of
from htga_deap.readers.grids.grid import TOP, Grid, Row
from htga_deap.readers.headings import (
    has_hint,
    job_number,
    machine_number,
    names_a_stage,
    role_of,
    split_unit,
    time_basis,
)
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.tables.inference.blocks import blocks_in
from htga_deap.readers.tables.inference.header import find_header, usual_width
from htga_deap.readers.tables.strict.tabulation import Header, label_column, tabulate, transposed
from htga_deap.readers.tables.table import JOB_VALUES, SAMPLE, Column, Table

MIN_ROWS_PER_JOB = 1.5  # a table of operations has at least this many rows per job, on average


def tables_in(grid: Grid, options: ReadOptions) -> list[Table]:
    """Return the tables in a grid, without their titles and notes.

    Args:
        grid: The cells of one sheet.
        options: The settings, of which the layout, the header and the skipped lines apply.
    """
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
    columns = [column for column in table.columns if not options.shop.is_reserved(column.heading)]
    layout, is_sure = (
        (options.layout, True) if options.layout else layout_of(columns or table.columns)
    )
    table = replace(table, layout=layout, is_layout_sure=is_sure)
    if remarks:
        shown = (f"{line} ({' '.join(filter(None, cells))[:30]})" for line, cells in remarks)
        table = table.with_notes(
            f"Ignored line{'s' if remarks[1:] else ''} {abridged(shown, 6)}: not a job."
        )
    if layout != "machines":
        return table
    if texts := [column for column in table.columns[1:] if _is_remark(column)]:
        table = replace(table, columns=[c for c in table.columns if c not in texts])
        table = table.with_notes(
            f"Ignored column {abridged(column.name for column in texts)} (text)."
        )
    return transposed(table, header, grid)


def _title_on_times(rows: list[Row]) -> str:
    """Return a title such as "Times in hours", which applies to all columns, or ""."""
    cells = (cell for row in rows for cell in row.cells if not re.search(r"\d", cell))
    titles = (cell for cell in cells if has_hint(cell, "run"))
    return next((title for title in titles if split_unit(title)[1] or time_basis(title)), "")


def _body(rows: list[Row], header: Header) -> tuple[list[Row], list[Row]]:
    """Return the rows of the table, and the titles, notes and repeated headings among them."""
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
    """Return whether a row is a note. A lone name inside the table may be a job without times."""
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
    # A label with a value in the next cell, such as "Week, 12", is a note. If empty cells lie
    # between the two, the row may be a job with a single time.
    is_a_pair = bool(row.cells[row.cells.index(text) + 1])
    has_no_time = all(kind_of(cell) == "date" for cell in rest)
    is_a_name = is_value(text) or text[-1].isdecimal()
    return (is_a_pair or has_no_time) and not is_a_name


def _is_remark(column: Column) -> bool:
    """Return whether a column holds only text, and so is not a job in a transposed table."""
    return job_number(column.heading) is None and column.kinds.keys() - {"blank"} == {"text"}


def layout_of(columns: list[Column]) -> tuple[str, bool]:
    """Return the likeliest layout, and whether there is evidence for it.

    Args:
        columns: The columns of a table that has not been transposed.
    """
    roles = [column.role for column in columns]
    if "job" in roles and "time" in roles and ("machine" in roles or "step" in roles):
        return "operations", True
    stages = columns[roles.index("machine")] if "machine" in roles else stage_column(columns)
    if stages and stages is not columns[0] and _lists_visits(columns, stages):
        return "operations", "machine" in roles or _are_stages(stages.cells)
    labels = label_column(columns)
    names = labels.cells if labels else []
    headings = [column.heading for column in columns[1:]]
    headings_may_be_jobs = roles[0] != "job" or all(map(is_value, headings))
    evidence = (  # the strongest first
        ("jobs", any(role in JOB_VALUES for role in roles)),
        ("jobs", roles[0] == "job" and _are_stages(headings) and not _are_stages(names)),
        ("machines", any(role_of(name) in ("due", "release") for name in names[:TOP] + names[-5:])),
        ("jobs", _mostly(machine_number, headings)),
        ("machines", _mostly(job_number, headings) or roles[0] == "machine"),
        ("machines", _mostly(machine_number, names) and headings_may_be_jobs),
        ("jobs", "job" in roles or _mostly(job_number, names) or not labels or not any(headings)),
        ("jobs", _are_stages(headings) and not _are_stages(names)),
        ("machines", _are_stages(names) and not _are_stages(headings)),
    )
    return next(((layout, True) for layout, holds in evidence if holds), ("jobs", False))


def stage_column(columns: list[Column]) -> Column | None:
    """Return the text column that is likeliest to name each operation's machine, if any.

    Args:
        columns: The columns to choose from. The first is never chosen.
    """
    texts = [column for column in columns[1:] if column.kind == "text"]
    known = [column for column in texts if _are_stages(column.cells)]
    unknown = [c for c in texts if not c.role and not c.has_hint("product")]
    return next(iter(known + unknown), None)


def _lists_visits(columns: list[Column], stages: Column) -> bool:
    """Return whether the same jobs recur, each time at another machine."""
    jobs = next((column for column in columns if column.role == "job"), columns[0])
    names = jobs.cells[:SAMPLE]
    visits = set(zip(names, stages.cells, strict=False))
    machines = [c for c in columns if c.may_be_times and names_a_stage(c.heading)]
    # Columns of times that are headed like machines suggest one row per job. Beside a column headed
    # Machine, one of them is allowed, since it may be the time of each operation.
    most = 1 if stages.role == "machine" else 0
    return len(visits) >= MIN_ROWS_PER_JOB * len(set(names)) and len(machines) <= most


def _mostly(number: Callable[[str], int | None], cells: list[str]) -> bool:
    return sum(number(cell) is not None for cell in cells[:TOP]) > len(cells[:TOP]) / 2


def _are_stages(cells: list[str]) -> bool:
    return sum(map(names_a_stage, cells[:TOP])) > len(cells[:TOP]) / 2
