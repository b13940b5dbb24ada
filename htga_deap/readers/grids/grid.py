"""Sheets and grids of cells, the common form of all file formats."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

TOP = 60  # rows that are enough to recognise what a sheet holds


class Row(NamedTuple):
    """One row of a grid.

    Attributes:
        line: Its line number in the file, from 1.
        cells: Its cells, with "" for an empty one.
    """

    line: int
    cells: list[str]

    @property
    def filled(self) -> int:
        """The number of cells that are not empty."""
        return len(self.cells) - self.cells.count("")


@dataclass(frozen=True)
class Grid:
    """The cells of a sheet.

    Attributes:
        rows: The rows, usually without the empty ones.
        separator: The cell separator of a text file. None for other sources, whose rows may omit
            their trailing empty cells.
        hidden_lines: The numbers of a workbook's hidden rows, from 1.
        hidden_columns: The numbers of its hidden columns, from 1.
    """

    rows: list[Row]
    separator: str | None = None
    hidden_lines: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()


class Sheet:
    """A grid that is read on first use.

    Formats that can be huge override ``top``, ``length`` and ``column``, so that an oversized sheet
    is refused without reading all of it.

    Args:
        name: The sheet's name, or a text file's.
        is_shown: False for a hidden sheet.
    """

    def __init__(self, name: str, is_shown: bool = True) -> None:
        self.name = name
        self.is_shown = is_shown
        self.notes: list[str] = []

    def read(self) -> Grid:
        """Read the complete grid."""
        raise NotImplementedError

    @cached_property
    def grid(self) -> Grid:
        """The complete grid, which is read once."""
        return self.read()

    @property
    def top(self) -> Grid:
        """The first ``TOP`` rows."""
        return replace(self.grid, rows=self.grid.rows[:TOP])

    @property
    def length(self) -> int:
        """The approximate number of rows."""
        return len(self.grid.rows)

    def column(self, number: int) -> Iterable[object]:
        """Return the cells of a column, for counting how many different ones there are.

        A subclass may return any form that is cheap to get and equal for equal cells, such as XML.

        Args:
            number: The column's number, from 1.
        """
        return (row.cells[number - 1] for row in self.grid.rows if len(row.cells) >= number)
