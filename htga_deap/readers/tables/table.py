"""Finding the table among a sheet's rows: its headings, its body, and which way it lies."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import zip_longest

from htga_deap.errors import InputError
from htga_deap.flowshop.instance import MOST_JOBS, MOST_OPERATIONS
from htga_deap.readers.cells import Row, is_skip, is_value, kind_of
from htga_deap.readers.headings import job_number, machine_number, role_of, unit_named
from htga_deap.readers.options import ReadOptions

TOP = 60  # rows among which the headings are looked for
DATED = ("due", "release", "weight")
MOST_LISTED = 50


@dataclass(frozen=True)
class Column:
    number: int  # from 1; in a turned table, the line
    heading: str
    cells: list[str]

    @property
    def name(self) -> str:
        return self.heading or str(self.number)


@dataclass
class Table:
    """Columns of equal length, an entry a job or an operation."""

    columns: list[Column]
    entries: list[int]  # each one's line; in a turned table, its column
    layout: str
    headed: bool

    def where(self, column: Column, entry: int) -> str:
        if self.layout == "machines":
            return (
                f"line {column.number}{f' ({column.heading})' * bool(column.heading)}, column "
                f"{self.entries[entry]}"
            )
        return f"line {self.entries[entry]}, column {column.name}"

    def entry_name(self, entry: int) -> str:
        return f"{'column' if self.layout == 'machines' else 'line'} {self.entries[entry]}"

    def without(self, entries: set[int]) -> "Table":
        kept = [entry for entry in range(len(self.entries)) if entry not in entries]
        columns = [
            Column(c.number, c.heading, [c.cells[entry] for entry in kept]) for c in self.columns
        ]
        return Table(columns, [self.entries[entry] for entry in kept], self.layout, self.headed)


def refuse(problems: list[str]) -> None:
    """Name all problems at once."""
    if problems:
        more = f"\n  and {len(problems) - MOST_LISTED:,} more" * (len(problems) > MOST_LISTED)
        listed = "".join(f"\n  {problem}" for problem in problems[:MOST_LISTED])
        raise InputError(
            f"Mend {'this' if len(problems) == 1 else 'these'}, or leave lines out with "
            f"read.skip=[N]:{listed}{more}"
        )


def find_table(rows: list[Row], options: ReadOptions, notes: list[str], ragged: bool) -> Table:
    """``ragged`` allows rows to end early, as those of a workbook do."""
    rows = [row for row in rows if any(row.cells) and row.line not in options.skip]
    sizes = Counter(_filled(row) for row in rows[:TOP] if any(map(is_value, row.cells)))
    if not sizes:
        raise InputError(
            "There is no table of numbers in it. It needs a row a job and a column a machine."
        )
    width = max(sizes, key=lambda size: (sizes[size] * size, size))
    header, first = _headings(rows, width, options.header)
    body: list[Row] = []
    skipped = [row for row in rows[:first] if not header or row.line < header.line]
    for place in range(first, len(rows)):
        row, after_gap = rows[place], place > first and rows[place].line > rows[place - 1].line + 1
        after_note = bool(body and skipped) and skipped[-1] is rows[place - 1]
        is_extra = (header and row.cells == header.cells) or _is_note(
            row, width, after_gap or after_note
        )
        (skipped if is_extra else body).append(row)
    if skipped:
        shown = [f"{row.line} ({' '.join(filter(None, row.cells))[:30]})" for row in skipped[:6]]
        notes.append(
            f"Ignored line{'s' * (len(skipped) > 1)} "
            f"{', '.join(shown)}{' ...' * (len(skipped) > 6)}: no job."
        )
    if not body:
        raise InputError("The table has headings but no jobs. Add a row a job.")
    if not ragged:
        _check_lengths(header, body)

    grid = list(
        zip_longest(header.cells if header else [], *(row.cells for row in body), fillvalue="")
    )
    columns = [
        Column(number, cells[0], list(cells[1:]))
        for number, cells in enumerate(grid, 1)
        if any(cells)
    ]
    layout, lines = options.layout or _layout(columns), [row.line for row in body]
    if layout != "machines":
        return Table(columns, lines, layout, header is not None)
    return _turned(columns, lines, header, notes)


def check_length(top: list[Row], rows: int, options: ReadOptions) -> None:
    """Refuse too many rows from a look at the first ones, before all are read."""
    if rows > MOST_JOBS + TOP:
        by_operation = find_table(top[:-1], options, [], ragged=True).layout == "operations"
        if not by_operation or rows > MOST_OPERATIONS + TOP:
            raise InputError(
                f"It has {rows:,} rows, beyond the limits of {MOST_JOBS:,} jobs and "
                f"{MOST_OPERATIONS:,} operations. Split the problem."
            )


def _filled(row: Row) -> int:
    return len(row.cells) - row.cells.count("")


def _headings(rows: list[Row], width: int, wanted: bool | None) -> tuple[Row | None, int]:
    """The row of headings, if any, and the place of the body's first row."""
    wide = [
        place
        for place, row in enumerate(rows[:TOP])
        if _filled(row) >= min(0.6 * width, width - 1) and (_filled(row) > 1 or width <= 2)
    ]
    data = [place for place in wide if _has_times(rows[place]) and not _names_columns(rows[place])]
    if wanted is False:
        return None, min(place for place in wide if any(map(is_value, rows[place].cells)))
    # Lines such as 'Week;12' may stand above the headings of a narrow table.
    above = [
        place - 1
        for place in data
        if place and place - 1 not in data and (place - 1 in wide or _is_units(rows[place - 1]))
    ]
    plain = [place for place in above if place < data[0] + 8 and _names_columns(rows[place])]
    above = plain[:1] or [place for place in above if place < data[0]]
    if not above and data:  # a subtitle may stand between headings and body
        above = [place for place in wide if place < data[0] and _names_columns(rows[place])][-1:]
    if not above:
        if wanted or not data:
            return rows[wide[0]], wide[0] + 1
        return None, data[0]
    place = above[-1]
    header, upper = rows[place], rows[place - 1] if place else None
    if upper and upper.line == header.line - 1 and _filled(upper) > 1:
        pairs = list(zip_longest(upper.cells, header.cells, fillvalue=""))
        if _is_units(header):
            header = Row(
                upper.line, [f"{a} ({b.strip('()[]')})" if unit_named(b) else a for a, b in pairs]
            )
        elif any(a and not b and role_of(a) for a, b in pairs):  # merged cells over two rows
            header = Row(upper.line, [b or a for a, b in pairs])
    return header, place + 1


def _has_times(row: Row) -> bool:
    name, *rest = row.cells
    skips_all = kind_of(name) == "text" and not is_skip(name) and all(map(is_skip, rest or [""]))
    return skips_all or any(map(is_value, row.cells))


def _is_units(row: Row) -> bool:
    return all(unit_named(cell) or kind_of(cell) == "blank" for cell in row.cells)


def _names_columns(row: Row) -> bool:
    """Whether these are headings, even if some are numbers."""
    first, *rest = row.cells
    numbers = [cell for cell in rest if is_value(cell)]
    counting = len(numbers) > 1 and numbers in (
        [str(start + k) for k in range(len(numbers))] for start in (0, 1)
    )
    corner = role_of(next(filter(None, row.cells)))
    if not numbers and not is_value(first):
        return any(role_of(cell) or machine_number(cell) is not None for cell in row.cells)
    is_corner = (
        corner in ("job", "machine")
        and len(first) > 1
        and (counting or not _looks_like_name(first))
    )
    return is_corner or (counting and (not first or "/" in first or "\\" in first))


def _looks_like_name(cell: str) -> bool:
    """A job may well be called 'Part' or 'Label'; hardly 'Job' or 'Machine'."""
    return cell.casefold().rstrip("s") not in ("job", "order", "machine", "auftrag", "maschine")


def _is_note(row: Row, width: int, apart: bool) -> bool:
    """A lone name in the table is a job that lacks its times, not a note."""
    if _filled(row) > max(width / 2, 1):
        return False
    text, *rest = (cell for cell in row.cells if cell)
    if is_value(text) and not apart:
        return False
    if (
        text.startswith(("# ", "//", "% ", "* "))
        or text.endswith(":")
        or not any(map(is_value, rest))
    ):
        return (
            apart
            or len(text.split()) > 2
            or text[0] in "#/%*"
            or ":" in text
            or role_of(text) in ("total", "other")
        )
    return apart and width > 4 and _filled(row) == 2 and not is_value(text)


def _check_lengths(header: Row | None, body: list[Row]) -> None:
    """A row that lacks a cell, or has one too many, would put its values into wrong columns."""

    def reach(row: Row) -> int:
        return max((place for place, cell in enumerate(row.cells, 1) if is_value(cell)), default=0)

    usual = Counter(len(row.cells) for row in body).most_common(1)[0][0]
    odd = [
        row
        for row in body
        if len(row.cells) != usual and role_of(row.cells[0]) not in ("total", "statistic")
    ]
    needed = max(map(reach, [row for row in body if len(row.cells) == usual][:TOP]))
    odd = [row for row in odd if len(row.cells) < needed or reach(row) > usual]
    refuse(
        [f"line {row.line} has {len(row.cells)} cells, and most lines have {usual}" for row in odd]
    )
    if header and usual > len(header.cells) < needed:
        raise InputError(
            f"Line {header.line} has {len(header.cells)} headings for {usual} columns. Give each "
            "column one."
        )


def _labels(columns: list[Column]) -> Column | None:
    """The first column, if it names the rows."""
    first = columns[0]
    named = role_of(first.heading) in ("job", "machine") or (
        not first.heading and columns[-1].heading
    )
    return first if named or not any(map(is_value, first.cells[:TOP])) else None


def _layout(columns: list[Column]) -> str:
    roles, labels = [role_of(column.heading) for column in columns], _labels(columns)
    if "job" in roles and "time" in roles and ("machine" in roles or "step" in roles):
        return "operations"
    headings, names = [column.heading for column in columns[1:]], labels.cells if labels else []

    def mostly(number: Callable[[str], int | None], cells: list[str]) -> bool:
        return sum(number(cell) is not None for cell in cells[:TOP]) > len(cells[:TOP]) / 2

    evidence = (  # the strongest first
        ("jobs", any(role in DATED for role in roles)),
        ("machines", any(role_of(name) in ("due", "release") for name in names[:TOP] + names[-5:])),
        ("jobs", mostly(machine_number, headings)),
        ("machines", mostly(job_number, headings) or roles[0] == "machine"),
        (
            "machines",
            mostly(machine_number, names) and (roles[0] != "job" or all(map(is_value, headings))),
        ),
        ("jobs", "job" in roles or mostly(job_number, names) or not labels or not any(headings)),
    )
    for layout, holds in evidence:
        if holds:
            return layout
    raise InputError(
        f"Are {', '.join(names[:3])} jobs or machines? Say what a row is with read.layout=jobs "
        "or read.layout=machines."
    )


def _turned(columns: list[Column], lines: list[int], header: Row | None, notes: list[str]) -> Table:
    labels = _labels(columns)
    jobs = columns[1:] if labels else columns
    for remarks in [
        c
        for c in jobs
        if job_number(c.heading) is None and {*map(kind_of, c.cells)} - {"blank"} == {"text"}
    ]:
        notes.append(f"Ignored column {remarks.name} (text).")
        jobs.remove(remarks)
    headings = labels.cells if labels else [""] * len(lines)
    turned = [
        Column(line, headings[k], [job.cells[k] for job in jobs]) for k, line in enumerate(lines)
    ]
    names = [Column(header.line, "job", [job.heading for job in jobs])] if header else []
    return Table(names + turned, [job.number for job in jobs], "machines", labels is not None)
