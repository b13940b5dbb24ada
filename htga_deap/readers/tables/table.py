"""A table: columns of equal length, with an entry for each job or operation."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import InputError, suggest
from htga_deap.readers.cells import kind_of, rough
from htga_deap.readers.headings import Per, per, role_of, split_unit, unit_named

DATED = ("due", "release", "weight")
SAMPLE = 200  # cells that are enough to tell what a column holds
MOST_LISTED = 50
ABSENT = -1  # the entry of a key that a joined table lacks
_MAX_VALUE = 1e15  # beyond any time, and safe to add up
_DECIMALS = 1000  # to which sums must agree
DATES = ("due", "release")


@dataclass(frozen=True, eq=False)
class Column:
    """In a turned table, which has a row a machine, a column is one of the sheet's lines."""

    number: int  # from 1
    heading: str
    cells: list[str]
    places: list[int]  # each cell's line; if turned, its column
    group: str = ""  # the heading above its own
    is_turned: bool = False
    is_hidden: bool = False
    sheet: str = ""  # if it was joined from another
    may_name: bool = True  # of joined tables, one has the jobs' names and one their times
    may_time: bool = True

    @property
    def name(self) -> str:
        return " ".join(self.heading.split()) or str(self.number)

    @property
    def title(self) -> str:
        return f"{'line' if self.is_turned else 'column'} {self.name}"

    @cached_property
    def kinds(self) -> Counter[str]:
        return Counter(map(kind_of, self.cells[:SAMPLE]))

    @cached_property
    def kind(self) -> str:
        """That of most cells which are not blank."""
        return next((kind for kind, _ in self.kinds.most_common() if kind != "blank"), "blank")

    @property
    def may_be_times(self) -> bool:
        return self.kind in ("number", "clock")

    @cached_property
    def unit(self) -> str | None:
        """That of its heading, or a heading that is one, such as Hours."""
        whole = unit_named(self.heading) if role_of(self.heading) == "time" else None
        is_a_word_for_time = not self.heading.isascii()
        return split_unit(self.heading)[1] or (None if is_a_word_for_time else whole)

    @property
    def group_unit(self) -> str | None:
        return split_unit(self.group)[1] or (unit_named(self.group) if self.group[2:] else None)

    @property
    def per(self) -> Per | None:
        return per(self.heading) or per(self.group)

    def where(self, entry: int) -> str:
        sheet = f"{self.sheet}, " if self.sheet else ""
        if not self.is_turned:
            return f"{sheet}line {self.places[entry]}, column {self.name}"
        heading = f" ({self.name})" if self.heading else ""
        return f"{sheet}line {self.number}{heading}, column {self.places[entry]}"

    def taking(self, entries: Sequence[int]) -> "Column":
        cells = [*self.cells, ""]  # for ABSENT
        places = [*self.places, 0]
        return replace(self, cells=[cells[e] for e in entries], places=[places[e] for e in entries])


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    places: list[int]  # each entry's line; if turned, its column
    layout: str  # what a row is: jobs, machines or operations
    is_headed: bool
    separator: str | None = None
    hidden: frozenset[int] = frozenset()  # places
    faults: dict[int, str] = field(default_factory=dict)  # by place; 0 for the whole table
    notes: tuple[str, ...] = ()
    is_layout_sure: bool = True

    def entry_name(self, entry: int) -> str:
        return f"{'column' if self.layout == 'machines' else 'line'} {self.places[entry]}"

    def taking(self, entries: Sequence[int]) -> "Table":
        columns = [column.taking(entries) for column in self.columns]
        return replace(self, columns=columns, places=[self.places[entry] for entry in entries])

    def noting(self, *notes: str) -> "Table":
        return replace(self, notes=(*self.notes, *notes))

    def called(self, name: str) -> list[Column]:
        """By heading, by place, or by a heading without its unit."""
        columns = self.columns
        loose = " ".join(name.casefold().split())
        number = loose.removeprefix("column ")
        return (
            [column for column in columns if column.heading == name]
            or [column for column in columns if column.heading and column.name.casefold() == loose]
            or {"first": columns[:1], "last": columns[-1:]}.get(name)
            or [column for column in columns if str(column.number) == number]
            or [column for column in columns if split_unit(column.heading)[0] == name]
        )

    def find(self, setting: str, name: str) -> Column:
        found = self.called(name)
        if len(found) == 1:
            return found[0]
        names = [column.name for column in self.columns[:MOST_LISTED]]
        hint = "Give its number." if found else suggest(name, names)
        raise InputError(
            f"read.{setting} names {name!r}, and {len(found) or 'no'} columns are called so. {hint}"
        )

    def handle(self, column: Column) -> str:
        """What a setting can call it."""
        for name in (column.name, str(column.number)):
            if name.isprintable() and name != "none" and self.called(name) == [column]:
                return name
        return f"column {column.number}"


def refuse(problems: list[str], cure: str = ", or leave lines out with read.skip=[N]") -> None:
    """Name all problems at once."""
    if not problems:
        return
    lines = [f"Mend {'this' if len(problems) == 1 else 'these'}{cure}:", *problems[:MOST_LISTED]]
    if len(problems) > MOST_LISTED:
        lines.append(f"and {len(problems) - MOST_LISTED:,} more")
    raise InputError("\n  ".join(lines))


def rough_values(columns: list[Column], count: int) -> NDArray[np.float64]:
    """A row for each of the first entries. NaN where a cell is no number."""
    values = [[*map(rough, column.cells[:count])] for column in columns]
    return np.array(values, np.float64).reshape(len(columns), count).T.clip(-_MAX_VALUE, _MAX_VALUE)


def sums_in(values: NDArray[np.float64]) -> dict[int, tuple[int, bool]]:
    """The rows that add up those just above: how many, and whether that is all of them.

    Each row is hashed to one number, such that a sum's hash is the sum of the hashes. A sum is
    no part of a later one, so a grand total is found below its subtotals.
    """
    whole = np.rint(np.nan_to_num(values).clip(0) * _DECIMALS).astype(np.uint64)
    mixers = np.random.default_rng(0).integers(1, 2**63, whole.shape[1], np.uint64)
    sums = {}
    running = 0
    parts = 0
    parts_at = {running: parts}
    for row, own in enumerate((whole @ mixers).tolist()):
        before = parts_at.get((running - own) % 2**64, parts)
        if own and parts - before > 1:
            sums[row] = parts - before, before == 0
        elif own:
            running = (running + own) % 2**64
            parts += 1
            parts_at[running] = parts
    return sums
