"""Reading one table of sequence-dependent setup times, from a file or a Python object.

The table is a matrix, or a list that ``setup_list.py`` reads.
"""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import InputError, suggest
from htga_deap.flowshop.instance import MAX_JOBS, MAX_OPERATIONS, Instance
from htga_deap.readers import cells as parse
from htga_deap.readers.grids import file_and_sheet, sheets_in
from htga_deap.readers.grids.grid import TOP, Grid, Row, Sheet
from htga_deap.readers.headings import split_unit, unit_named, words_of
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.shop.durations import parse_duration
from htga_deap.readers.shop.setup_list import SetupList, list_headings, read_setup_list

CellRows = list[list[str]]  # the text of a table's cells, row by row
_DUPLICATE_ADVICE = "Give each job or family exactly one row and one column."
# A corner cell such as "to/from" suggests that the rows are the jobs after the change.
_TRANSPOSED_CORNER = re.compile(r"(to|after|next|nach|vers|a) (from|before|previous|von|de|da)\b")


class SetupTable(NamedTuple):
    """A square matrix of setup times.

    Attributes:
        names: The jobs or families of its rows and columns.
        times: The setup times by [before, after], in the instance's unit. They are NaN for the
            pairs that a list lacks.
    """

    names: list[str]
    times: NDArray[np.float64]


def read_setup_table(
    source: Any, instance: Instance, options: ReadOptions
) -> SetupTable | SetupList:
    """Read a matrix or a list of setup times.

    Args:
        source: A file name, a DataFrame, a dict of dicts, rows of numbers by job index, or the
            rows of a list.
        instance: The instance, which gives the time unit and the job names.
        options: The ``read.*`` settings, for the encoding and the decimal mark.

    Raises:
        InputError: If the table is invalid. The caller puts the setting's name before the message.
    """
    if isinstance(source, str):
        path, name = file_and_sheet(source)
        sheet = _choose_sheet(sheets_in(path, options.encoding), name, path)
        is_list = list_headings([row for row in sheet.top.rows if row.filled > 1]) is not None
        limit = MAX_OPERATIONS if is_list else MAX_JOBS
        if sheet.length > limit + TOP:
            raise InputError(f"It has {sheet.length:,} rows, beyond the limit of {limit:,}.")
        if is_list:
            return read_setup_list(sheet.grid, instance, options)
        return _read_matrix(_matrix_cells(sheet.grid), sheet.grid.separator, instance, options)
    rows = [
        Row(line, [*map(parse.text_of, row)]) for line, row in enumerate(_python_list(source), 1)
    ]
    if list_headings(rows) is not None:
        return read_setup_list(Grid(rows), instance, options)
    return _read_matrix(_python_matrix(source, instance), None, instance, options)


def _read_matrix(
    grid: CellRows, separator: str | None, instance: Instance, options: ReadOptions
) -> SetupTable:
    if _has_no_headings(grid):
        grid = _with_job_headings(grid, instance)
    in_use = {*instance.jobs, *(instance.families or ())}
    corner, names, rows = _square_table(grid, in_use)
    if _TRANSPOSED_CORNER.match(" ".join(words_of(corner))):
        raise InputError(
            f"Its corner reads {corner!r}, but a row must be the job or family before, and a "
            "column the one after. Transpose the table if needed, and make the corner 'from/to'."
        )
    non_integers = {cell for row in rows for cell in row if not cell.isdecimal()}
    mark = options.decimal or parse.decimal_mark(non_integers, separator)
    unit = split_unit(corner)[1] or (unit_named(corner) if len(corner) > 1 else None)
    # A name that no job has, such as "idle", is never changed to. So its column may be blank.
    blank = [k for k, name in enumerate(names) if name not in in_use and _is_blank(rows, k)]
    for row in rows:
        for column in blank:
            row[column] = "0"
    return SetupTable(names, _parse_times(names, rows, mark, unit, instance))


def _is_blank(rows: CellRows, column: int) -> bool:
    others = (row for index, row in enumerate(rows) if index != column)
    return all(parse.kind_of(row[column]) == "blank" for row in others)


def _matrix_cells(sheet_grid: Grid) -> CellRows:
    """Return the cells without titles, notes and empty columns."""
    grid = [row.cells for row in sheet_grid.rows if row.filled > 1]
    width = max(map(len, grid), default=0)
    if sheet_grid.separator and grid and len(grid[0]) == len(grid) - 1 == width - 1 and grid[0][0]:
        grid[0] = ["", *grid[0]]  # R's write.table omits the corner cell
    columns = filter(any, zip_longest(*grid, fillvalue=""))
    return [list(row) for row in zip(*columns, strict=True)]


def _choose_sheet(sheets: Sequence[Sheet], name: str | None, path: Path) -> Sheet:
    names = [sheet.name for sheet in sheets]
    if name is None and len(names) > 1:
        raise InputError(
            f"It has the sheets {', '.join(names)}. Name one, as in {path.name}#{names[-1]}."
        )
    if name is not None and name not in names:
        raise InputError(f"It has no sheet {name!r}. {suggest(name, names)}")
    return sheets[names.index(name or names[0])]


def _python_list(source: Any) -> list[Any]:
    """Return the headings and the rows of an object that may be a list of setups, or else []."""
    if hasattr(source, "columns"):
        has_headings = list_headings([Row(1, [*map(str, source.columns)])]) is not None
        rows = source.astype(object).where(source.notna(), None).to_numpy() if has_headings else []
        return [source.columns, *rows] if has_headings else []
    if not isinstance(source, list | tuple) or not source:
        return []
    if all(isinstance(row, Mapping) for row in source):
        headings = list(dict.fromkeys(heading for row in source for heading in row))
        return [headings, *(map(row.get, headings) for row in source)]
    are_rows = all(isinstance(row, list | tuple) for row in source)
    return list(source) if are_rows and all(isinstance(cell, str) for cell in source[0]) else []


def _python_matrix(source: Any, instance: Instance) -> CellRows:
    """Return the cells of a DataFrame, a dict of dicts or an array as text, with headings."""
    rows: list[Any]
    if hasattr(source, "columns") and not _is_unlabelled(source):
        rows = [["", *source.columns], *source.itertuples()]
    elif isinstance(source, Mapping) and all(isinstance(row, Mapping) for row in source.values()):
        names = list(dict.fromkeys([*source, *(name for row in source.values() for name in row)]))
        rows = [
            ["", *names],
            *([before, *map(source.get(before, {}).get, names)] for before in names),
        ]
    else:
        table = np.array(source, object)
        if table.ndim != 2:
            raise InputError(
                "It must be a number, a file, or a table with a row for the job or family before "
                "and a column for the one after."
            )
        rows = _with_job_headings(table.tolist(), instance)
    return [[*map(parse.text_of, row)] for row in rows]


def _is_unlabelled(frame: Any) -> bool:
    """Return whether a DataFrame has only the default row and column labels."""
    return all(type(axis).__name__ == "RangeIndex" and axis.start == 0 for axis in frame.axes)


def _has_no_headings(grid: CellRows) -> bool:
    return bool(grid) and parse.is_value(grid[0][0])


def _with_job_headings(rows: Sequence[Sequence[Any]], instance: Instance) -> list[list[Any]]:
    """Add the job names to a table without headings, which is taken to be by job index."""
    jobs = instance.jobs
    if len(rows) != len(jobs) or len(rows[0]) != len(jobs):
        raise InputError(
            f"It has no headings, and {len(rows)} rows of {len(rows[0])} for {len(jobs)} jobs. "
            "Give it one row and one column per job, or add headings."
        )
    return [["", *jobs], *([job, *row] for job, row in zip(jobs, rows, strict=True))]


def _without_remarks(grid: CellRows, labels: list[str]) -> CellRows:
    """Drop the columns that hold text but no time, unless a row has the same name."""
    corner, *columns = zip(*grid, strict=True)
    rows = set(labels)
    kept = [
        column
        for column in columns
        if column[0] in rows or any(map(parse.is_value, column[1:])) or not any(column[1:])
    ]
    return [list(row) for row in zip(corner, *kept, strict=True)]


def _square_table(grid: CellRows, in_use: set[str]) -> tuple[str, list[str], CellRows]:
    """Return the corner cell, the names, and the rows sorted like the columns.

    A row that is not ``in_use`` as a job or a family needs no column, and gets a blank one.
    """
    if len(grid) < 2:
        raise InputError("It holds no table. Give it a row and a column for each job or family.")
    labels = [row[0] for row in grid[1:]]
    grid = _without_remarks(grid, labels)
    corner, *headings = grid[0]
    spellings = {label.casefold(): label for label in labels} | {label: label for label in labels}
    names = [spellings.get(name, spellings.get(name.casefold(), name)) for name in headings]
    for axis, axis_names in ("row", labels), ("column", names):
        name, count = max(Counter(axis_names).items(), key=lambda entry: entry[1], default=("", 0))
        if "" in axis_names:
            raise InputError(f"A {axis} has no name. Name it after its job or family.")
        if count > 1:
            raise InputError(f"{count} {axis}s are named {name!r}. {_DUPLICATE_ADVICE}")
    only_rows = sorted({*labels} - {*names})
    only_columns = sorted({*names} - {*labels})
    if only_columns or in_use.intersection(only_rows):
        unmatched = [f"{name!r} has a row but no column" for name in only_rows]
        unmatched += [f"{name!r} has a column but no row" for name in only_columns]
        raise InputError(
            f"It is not square: {'; '.join(unmatched[:5])}. Give each name a row and a column."
        )
    rows = {row[0]: row[1:] + [""] * len(only_rows) for row in grid[1:]}
    names += only_rows
    return corner, names, [rows[name] for name in names]


def _parse_times(
    names: list[str], rows: CellRows, mark: str, unit: str | None, instance: Instance
) -> NDArray[np.float64]:
    """Parse all cells. On the diagonal, a blank or an "x" means zero."""
    times = np.zeros((len(names), len(names)))
    parsed: dict[tuple[type, str], float] = {}  # most cells repeat
    for before, row in enumerate(rows):
        if parse.kind_of(row[before]) == "blank" or row[before] in ("x", "X"):
            row[before] = "0"
        for after, cell in enumerate(row):
            key = type(cell), cell  # a StoredNumber may parse differently from the same text
            if key not in parsed:
                change = f"from {names[before]!r} to {names[after]!r}"
                parsed[key] = _parse_cell(cell, change, mark, unit, instance)
            times[before, after] = parsed[key]
    return times


def _parse_cell(cell: str, change: str, mark: str, unit: str | None, instance: Instance) -> float:
    if cell == parse.UNCALCULATED:
        raise InputError(f"The formula {change} has no stored value. Open and save the workbook.")
    if not cell:
        raise InputError(f"The setup {change} is missing. Write 0 where none is needed.")
    try:
        return parse_duration(cell, mark, unit, instance)
    except ValueError as error:
        raise InputError(f"The setup {change}, {cell[:40]!r}, {error}.") from None
