"""What every kind of file comes to: sheets, each a grid of cells."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

TOP = 60  # rows that are enough to tell what a sheet holds


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")


@dataclass(frozen=True)
class Grid:
    rows: list[Row]
    separator: str | None = None  # None if the rows were never text, and so may end early
    hidden_lines: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()


class Sheet:
    """A grid that is read when it is needed. Kinds that can be huge answer without it."""

    def __init__(self, name: str, is_shown: bool = True) -> None:
        self.name = name
        self.is_shown = is_shown
        self.notes: list[str] = []

    def read(self) -> Grid:
        raise NotImplementedError

    @cached_property
    def grid(self) -> Grid:
        return self.read()

    @property
    def top(self) -> Grid:
        return replace(self.grid, rows=self.grid.rows[:TOP])

    @property
    def length(self) -> int:
        """About how many rows it has."""
        return len(self.grid.rows)

    def column(self, number: int) -> Iterable[object]:
        """Something for each cell, equal where the cells are."""
        return (row.cells[number - 1] for row in self.grid.rows if len(row.cells) >= number)
