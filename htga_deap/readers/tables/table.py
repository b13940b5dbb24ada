"""A table as columns of equal length, and helpers for its numbers and its faults.

An *entry* is an index into the columns. It is one job, or one operation in a table of operations. A
table with one row per machine is transposed, so that its entries are jobs too. A *line* is a row of
the sheet, counted from 1.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import InputError, suggest
from htga_deap.readers.cells import kind_of, rough_value
from htga_deap.readers.headings import (
    TimeBasis,
    bare_words,
    has_hint,
    role_of,
    split_unit,
    time_basis,
    unit_named,
)
from htga_deap.readers.shop_columns import folded, parallel_hint

DATES = ("due", "release")
JOB_VALUES = (*DATES, "weight")  # the roles of the columns that give one number per job
SAMPLE = 200  # this many cells are enough to recognise what a column holds
MAX_LISTED = 50  # a message lists at most this many problems or names
ABSENT = -1  # the entry for a key that is missing from a joined table
_MAX_VALUE = 1e15  # larger than any time, and safe to add up
_SUM_SCALE = 1000  # sums must agree to a thousandth
Array = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Column:
    """One column of a table. In a transposed table, it is one line of the sheet.

    Attributes:
        number: Its column number in the sheet, from 1; if transposed, its line number.
        heading: Its heading, which may be empty.
        cells: One cell per entry.
        locations: Each cell's line number; if transposed, its column number.
        group: The heading or title above its heading.
        is_transposed: Whether the table is transposed.
        is_hidden: Whether the workbook hides it.
        sheet: The table that it was joined from, if any.
        may_name: Whether it may hold job names. After a join, only the jobs' own table may.
        may_time: Whether it may hold processing times. After a join, only one table may.
        corner: Set only for the row of headings of a transposed table, whose ``heading`` is always
            "job". It is the text in the table's top left cell, or "first" if there is none.
    """

    number: int
    heading: str
    cells: list[str]
    locations: list[int]
    group: str = ""
    is_transposed: bool = False
    is_hidden: bool = False
    sheet: str = ""
    may_name: bool = True
    may_time: bool = True
    corner: str = ""

    @property
    def name(self) -> str:
        """The heading on one line, or the number if there is no heading."""
        return " ".join(self.heading.split()) or str(self.number)

    @property
    def title(self) -> str:
        """The name for a message, such as "column Saw"."""
        noun = "row" if self.is_transposed else "column"
        return "the row of headings" if self.corner else f"{noun} {self.name}"

    @property
    def role(self) -> str | None:
        """What the heading as a whole names; see ``headings.role_of``."""
        return role_of(self.heading)

    @property
    def words(self) -> tuple[str, ...]:
        """The heading's words, without its unit."""
        return bare_words(self.heading)

    def has_hint(self, *kinds: str) -> bool:
        """Return whether the heading has a word of any of these kinds.

        Args:
            *kinds: Keys of ``vocabulary.HINTS``.
        """
        return any(has_hint(self.heading, kind) for kind in kinds)

    @cached_property
    def kinds(self) -> Counter[str]:
        """How many of the first ``SAMPLE`` cells are of each kind; see ``cells.kind_of``."""
        return Counter(map(kind_of, self.cells[:SAMPLE]))

    @cached_property
    def kind(self) -> str:
        """The commonest kind among the cells that are not blank."""
        return next((kind for kind, _ in self.kinds.most_common() if kind != "blank"), "blank")

    @property
    def may_be_times(self) -> bool:
        """Whether most cells are numbers or durations."""
        return self.kind in ("number", "clock")

    @cached_property
    def unit(self) -> str | None:
        """The unit of time in the heading, or the heading itself if it is a unit such as Hours."""
        as_unit = unit_named(self.heading) if self.role == "time" else None
        # In Japanese and Korean, the word for hours also means time, and so states no unit.
        is_a_word_for_time = not self.heading.isascii()
        return split_unit(self.heading)[1] or (None if is_a_word_for_time else as_unit)

    @property
    def group_unit(self) -> str | None:
        """The unit of time in the group's heading, if any."""
        # A group of one or two letters, such as H, may be a name and is not taken as a unit.
        return split_unit(self.group)[1] or (unit_named(self.group) if self.group[2:] else None)

    @property
    def time_basis(self) -> TimeBasis | None:
        """The amount that a time is for, as in "min/100 pcs"; None if it is for the whole job."""
        return time_basis(self.heading) or time_basis(self.group)

    def where(self, entry: int) -> str:
        """Return a cell's line and column, for a message.

        Args:
            entry: The cell's index.
        """
        sheet = f"{self.sheet}, " if self.sheet else ""
        if not self.is_transposed:
            return f"{sheet}line {self.locations[entry]}, column {self.name}"
        heading = f" ({self.name})" if self.heading and not self.corner else ""
        return f"{sheet}line {self.number}{heading}, column {self.locations[entry]}"

    def take(self, entries: Sequence[int]) -> "Column":
        """Return a column with some of the cells.

        Args:
            entries: Their indices, in the new order. ``ABSENT`` gives an empty cell.
        """
        cells = [*self.cells, ""]  # for ABSENT
        locations = [*self.locations, 0]
        locations = [locations[entry] for entry in entries]
        return replace(self, cells=[cells[entry] for entry in entries], locations=locations)


@dataclass(frozen=True)
class Table:
    """Columns with one entry per job or operation.

    Attributes:
        columns: The columns that are not empty, from left to right.
        locations: Each entry's line number; if transposed, its column number.
        layout: What a row of the sheet is: "jobs", "machines" or "operations".
        is_headed: Whether the columns have headings.
        separator: The cell separator, if the table comes from text.
        hidden: The locations that the workbook hides.
        faults: Messages about rows of the wrong length, by location; 0 is for the whole table.
        notes: What to tell the user about the reading.
        is_layout_sure: False if the layout is only the likeliest, and has to be asked about.
    """

    columns: list[Column]
    locations: list[int]
    layout: str
    is_headed: bool
    separator: str | None = None
    hidden: frozenset[int] = frozenset()
    faults: dict[int, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    is_layout_sure: bool = True

    def entry_name(self, entry: int) -> str:
        """Return where an entry is in the sheet, such as "line 7".

        Args:
            entry: Its index.
        """
        return f"{'column' if self.layout == 'machines' else 'line'} {self.locations[entry]}"

    def take(self, entries: Sequence[int]) -> "Table":
        """Return a table with some of the entries.

        Args:
            entries: Their indices, in the new order.
        """
        columns = [column.take(entries) for column in self.columns]
        return replace(self, columns=columns, locations=[self.locations[e] for e in entries])

    def with_notes(self, *notes: str) -> "Table":
        """Return the table with more notes.

        Args:
            *notes: Sentences for the user.
        """
        return replace(self, notes=(*self.notes, *notes))

    def columns_named(self, name: str) -> list[Column]:
        """Return the columns that a name fits best.

        Args:
            name: A heading, "first", "last", a column's number, a heading without its unit, or
                the top left cell of a transposed table.
        """
        columns = self.columns
        loose = folded(name)
        number = loose.removeprefix("column ")
        return (
            [column for column in columns if column.heading == name]
            or [column for column in columns if column.heading and folded(column.name) == loose]
            or {"first": columns[:1], "last": columns[-1:]}.get(name)
            or [column for column in columns if str(column.number) == number]
            or [column for column in columns if split_unit(column.heading)[0] == name]
            or [column for column in columns if column.corner and folded(column.corner) == loose]
        )

    def find(self, setting: str, name: str, group: str = "read") -> Column:
        """Return the one column that a setting names, or refuse the setting.

        Args:
            setting: The setting's key, for the message.
            name: Its value, as ``columns_named`` takes it.
            group: The part of the setting's name before the key, for the message.
        """
        found = self.columns_named(name)
        if len(found) == 1:
            return found[0]
        names = [column.corner or column.name for column in self.columns[:MAX_LISTED]]
        noun = "rows" if self.layout == "machines" else "columns"
        hint = parallel_hint(name, names) if setting == "machines" else ""
        hint = "Give its number." if found else hint or suggest(name, names)
        count = len(found) or "no"
        raise InputError(f"{group}.{setting} names {name!r}, and {count} {noun} match it. {hint}")

    def setting_name(self, column: Column) -> str:
        """Return a name by which a setting can refer to a column and to no other.

        Args:
            column: One of the table's columns.
        """
        for name in (column.name, str(column.number)):
            if name.isprintable() and name != "none" and self.columns_named(name) == [column]:
                return name
        return f"column {column.number}"


def refuse(problems: list[str], advice: str = ", or leave lines out with read.skip=[N]") -> None:
    """Raise one ``InputError`` that lists all problems, if there are any.

    Args:
        problems: One line for each.
        advice: Another way out, which continues the words "Correct these".
    """
    if not problems:
        return
    lines = [
        f"Correct {'this' if len(problems) == 1 else 'these'}{advice}:",
        *problems[:MAX_LISTED],
    ]
    if len(problems) > MAX_LISTED:
        lines.append(f"and {len(problems) - MAX_LISTED:,} more")
    raise InputError("\n  ".join(lines))


def rough_values(columns: list[Column], count: int) -> Array:
    """Return approximate values with one row per entry, and NaN where a cell is not a number.

    Args:
        columns: The columns to convert.
        count: How many entries to take from the top.
    """
    values = [[*map(rough_value, column.cells[:count])] for column in columns]
    return np.array(values, np.float64).reshape(len(columns), count).T.clip(-_MAX_VALUE, _MAX_VALUE)


def sums_in(values: Array) -> dict[int, tuple[int, bool]]:
    """Find the rows that are the sum of the rows directly above them.

    Each row is hashed to one number, such that the hash of a sum is the sum of the hashes. A sum is
    not counted into later sums, so a grand total is found below its subtotals.

    Args:
        values: A matrix, in which NaN and negative numbers count as 0.

    Returns:
        For the index of each such row, how many rows it adds up, and whether the sum begins at the
        first row, as a grand total does.
    """
    scaled = np.rint(np.nan_to_num(values).clip(0) * _SUM_SCALE).astype(np.uint64)
    mixers = np.random.default_rng(0).integers(1, 2**63, scaled.shape[1], np.uint64)
    sums = {}
    running = 0
    parts = 0
    parts_at = {running: parts}
    for row, own in enumerate((scaled @ mixers).tolist()):
        before = parts_at.get((running - own) % 2**64, parts)
        if own and parts - before > 1:
            sums[row] = parts - before, before == 0
        elif own:
            running = (running + own) % 2**64
            parts += 1
            parts_at[running] = parts
    return sums
