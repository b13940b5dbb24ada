"""One machine's table of setups, from a file or from Python, with its names and numbers."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import InputError, suggest
from htga_deap.flowshop.instance import MOST_JOBS, SECONDS, Instance
from htga_deap.readers import cells as parse
from htga_deap.readers.grids import file_and_sheet, sheets_in
from htga_deap.readers.grids.grid import TOP, Sheet
from htga_deap.readers.headings import split_unit, unit_named, words_of
from htga_deap.readers.options import ReadOptions

Grid = list[list[str]]
ONE_EACH = "Give each job or family one row, for it before, and one column, for it after."
TO_FIRST = re.compile(r"(to|after|next|nach|vers|a) (from|before|previous|von|de|da)\b")


class SetupTable(NamedTuple):
    names: list[str]  # of jobs or families
    times: NDArray[np.float64]  # [before, after], in the instance's unit


def read_setup_table(source: Any, instance: Instance, options: ReadOptions) -> SetupTable:
    """From a file's name, a DataFrame, a dict of dicts, or rows of numbers in the jobs' order."""
    separator = None
    if isinstance(source, str):
        grid, separator = _file_grid(source, options)
    else:
        grid = _python_grid(source, instance)
    if _is_bare(grid):
        grid = _labelled(grid, instance)
    corner, names, rows = _square(grid)
    if TO_FIRST.match(" ".join(words_of(corner))):
        raise InputError(
            f"Its corner reads {corner!r}, but a row must be the job or family before, and a "
            "column the one after. Turn the table if need be, and write from/to."
        )
    odd = {cell for row in rows for cell in row if not cell.isdecimal()}
    mark = options.decimal or parse.decimal_mark(odd, separator)
    unit = split_unit(corner)[1] or (unit_named(corner) if len(corner) > 1 else None)
    return SetupTable(names, _times(names, rows, mark, unit, instance))


def setup_time(cell: str, mark: str, unit: str | None, instance: Instance) -> float:
    """A cell in the instance's unit; ``unit`` is that of a plain number. Raises ValueError."""
    kind = parse.kind_of(cell)
    if kind == "clock":
        value = parse.parse_clock(cell, "minutes" if unit == "minutes" else "hours")
        unit = "seconds"
    elif kind == "number":
        value, own = parse.parse_number(cell, mark)
        unit = own or unit
    else:
        raise ValueError("is not a time; write 0 where no setup is needed")
    if value < 0:
        raise ValueError("is negative; write 0 or more")
    if not math.isfinite(value):
        raise ValueError("is too large")
    if unit is None or not value:
        return value
    if instance.unit is None:
        raise ValueError("has a unit, and the jobs' times have none; say read.unit=minutes or so")
    return value * SECONDS[unit] / SECONDS[instance.unit]


def _file_grid(name: str, options: ReadOptions) -> tuple[Grid, str | None]:
    """The cells, without titles, notes and empty columns; and the separator of a text file."""
    path, sheet = file_and_sheet(name)
    whole = _sheet(sheets_in(path, options.encoding), sheet, path).grid
    grid = [row.cells for row in whole.rows if row.filled > 1]
    width = max(map(len, grid), default=0)
    if whole.separator and grid and len(grid[0]) == len(grid) - 1 == width - 1 and grid[0][0]:
        grid[0] = ["", *grid[0]]  # R writes no corner
    columns = filter(any, zip_longest(*grid, fillvalue=""))
    return [list(row) for row in zip(*columns, strict=True)], whole.separator


def _sheet(sheets: Sequence[Sheet], name: str | None, path: Path) -> Sheet:
    names = [sheet.name for sheet in sheets]
    if name is None and len(names) > 1:
        raise InputError(
            f"It has the sheets {', '.join(names)}. Name one, as in {path.name}#{names[-1]}."
        )
    if name is not None and name not in names:
        raise InputError(f"It has no sheet {name!r}. {suggest(name, names)}")
    sheet = sheets[names.index(name or names[0])]
    if sheet.length > MOST_JOBS + TOP:
        raise InputError(f"It has {sheet.length:,} rows, beyond the limit of {MOST_JOBS:,}.")
    return sheet


def _python_grid(source: Any, instance: Instance) -> Grid:
    rows: list[Any]
    if hasattr(source, "columns") and not _is_unlabelled(source):
        rows = [["", *source.columns], *source.itertuples()]
    elif isinstance(source, Mapping) and all(isinstance(row, Mapping) for row in source.values()):
        names = list(dict.fromkeys([*source, *(name for row in source.values() for name in row)]))
        rows = [["", *names], *([a, *map(source.get(a, {}).get, names)] for a in names)]
    else:
        table = np.array(source, object)
        if table.ndim != 2:
            raise InputError(
                "It must be a number, a file, or a table with a row for the job or family before "
                "and a column for the one after."
            )
        rows = _labelled(table.tolist(), instance)
    return [[*map(parse.text_of, row)] for row in rows]


def _is_unlabelled(frame: Any) -> bool:
    return all(type(axis).__name__ == "RangeIndex" and axis.start == 0 for axis in frame.axes)


def _is_bare(grid: Grid) -> bool:
    return bool(grid) and parse.is_value(grid[0][0])


def _labelled(rows: Sequence[Sequence[Any]], instance: Instance) -> list[list[Any]]:
    """A table without headings is by job, in the jobs' order."""
    jobs = instance.jobs
    if len(rows) != len(jobs) or len(rows[0]) != len(jobs):
        raise InputError(
            f"It has no headings, and {len(rows)} rows of {len(rows[0])} for {len(jobs)} jobs. "
            "Make it square with a row a job, or name its rows and columns."
        )
    return [["", *jobs], *([job, *row] for job, row in zip(jobs, rows, strict=True))]


def _without_remarks(grid: Grid, labels: list[str]) -> Grid:
    """Without the columns that hold text and no time, unless a row has their name."""
    corner, *columns = zip(*grid, strict=True)
    rows = set(labels)
    kept = [c for c in columns if c[0] in rows or any(map(parse.is_value, c[1:])) or not any(c[1:])]
    return [list(row) for row in zip(corner, *kept, strict=True)]


def _square(grid: Grid) -> tuple[str, list[str], Grid]:
    """The corner, the names, and the rows in the order of the columns."""
    if len(grid) < 2:
        raise InputError("It holds no table. Give it a row and a column for each job or family.")
    labels = [row[0] for row in grid[1:]]
    grid = _without_remarks(grid, labels)
    corner, *headings = grid[0]
    spellings = {label.casefold(): label for label in labels} | {label: label for label in labels}
    names = [spellings.get(name, spellings.get(name.casefold(), name)) for name in headings]
    for kind, own in ("row", labels), ("column", names):
        name, count = max(Counter(own).items(), key=lambda entry: entry[1], default=("", 0))
        if "" in own:
            raise InputError(f"A {kind} has no name. Name it after its job or family.")
        if count > 1:
            raise InputError(f"{count} {kind}s are named {name!r}. {ONE_EACH}")
    odd = [f"{name!r} has a row but no column" for name in sorted({*labels} - {*names})]
    odd += [f"{name!r} has a column but no row" for name in sorted({*names} - {*labels})]
    if odd:
        raise InputError(f"It is not square: {'; '.join(odd[:5])}. Give each name both.")
    rows = {row[0]: row[1:] for row in grid[1:]}
    return corner, names, [rows[name] for name in names]


def _times(
    names: list[str], rows: Grid, mark: str, unit: str | None, instance: Instance
) -> NDArray[np.float64]:
    times = np.zeros((len(names), len(names)))
    known: dict[tuple[type, str], float] = {}  # most cells repeat
    for before, row in enumerate(rows):
        if parse.kind_of(row[before]) == "blank" or row[before] in ("x", "X"):
            row[before] = "0"
        for after, cell in enumerate(row):
            key = type(cell), cell
            if key not in known:
                change = f"from {names[before]!r} to {names[after]!r}"
                known[key] = _checked(cell, change, mark, unit, instance)
            times[before, after] = known[key]
    return times


def _checked(cell: str, change: str, mark: str, unit: str | None, instance: Instance) -> float:
    if cell == parse.UNCALCULATED:
        raise InputError(f"The formula {change} has no stored value. Open and save the workbook.")
    if not cell:
        raise InputError(f"The setup {change} is missing. Write 0 where none is needed.")
    try:
        return setup_time(cell, mark, unit, instance)
    except ValueError as error:
        raise InputError(f"The setup {change}, {cell[:40]!r}, {error}.") from None
