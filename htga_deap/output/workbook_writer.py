"""Writing a workbook whose sheets print well, and in which text stays text."""

import io
import re
import textwrap
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from itertools import chain, islice
from typing import Any, NamedTuple

from xlsxwriter import Workbook

from htga_deap.output.text import printable
from htga_deap.quoting import storable

LONGEST_NAME = 31  # of a sheet, in UTF-16 code units
MEASURED_ROWS = 2000
WIDEST_COLUMN, WIDEST_PORTRAIT = 30, 135  # letters
LINE, HIGHEST_ROW = 15, 400  # points
A4 = 9
MARGIN = 0.45  # inches
ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")  # in a workbook, _x0041_ stands for A

TITLE, HEADING, LATE, IN_A_TABLE, IN_A_LIST, WRAPPED = range(6)
RULE = {"bottom": 1, "bottom_color": "#B8BFC6"}
STYLES: dict[int, dict[str, Any]] = {
    TITLE: {"bold": True, "font_size": 14},
    HEADING: {"bold": True, "bg_color": "#E1E5E9"},
    LATE: {"bold": True, "font_color": "#C8402F", **RULE},
    IN_A_TABLE: {"align": "left"},
    IN_A_LIST: {"align": "left", **RULE},
    WRAPPED: {"align": "left", "text_wrap": True, **RULE},
}


class Formatted(NamedTuple):
    """A date or a duration, with the number format that shows it."""

    value: datetime | timedelta
    number_format: str


class Late(str):
    """Text that stands out."""


class Book:
    """An xlsx workbook. If it ``is_huge``, its rows go through temporary files and not memory."""

    def __init__(self, is_huge: bool) -> None:
        self._content = io.BytesIO()
        self._book = Workbook(self._content, {"constant_memory" if is_huge else "in_memory": True})
        self._formats: dict[tuple[int, str], Any] = {}

    def add_table(self, name: str, headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        """Its headings are the first row, and have a filter."""
        sheet, count = self._add(name, None, headings, rows)
        sheet.autofilter(0, 0, count, len(headings) - 1)

    def add_list(
        self, name: str, title: str, headings: Sequence[str], rows: Iterable[Sequence[Any]]
    ) -> None:
        """It has a title, and lines between its rows."""
        self._add(name, title, headings, rows)

    def content(self) -> bytes:
        self._book.close()
        return self._content.getvalue()

    def _add(
        self, name: str, title: str | None, headings: Sequence[str], rows: Iterable[Sequence[Any]]
    ) -> tuple[Any, int]:
        """Returns the sheet, and the number of its rows below the headings."""
        sheet = self._book.add_worksheet(self._free_name(name))
        rest = iter(rows)
        first = list(islice(rest, MEASURED_ROWS))
        widths = [_width(column) for column in zip(headings, *first, strict=True)]
        top = 2 if title else 1
        _lay_out(sheet, widths, top)
        if title:
            self._write_row(sheet, 0, [title], TITLE)
        self._write_row(sheet, top - 1, headings, HEADING)
        count = 0
        for row in chain(first, rest):
            style = IN_A_LIST if title else IN_A_TABLE
            if title and (lines := _lines(row, widths)) > 1:  # not every spreadsheet fits its rows
                sheet.set_row(top + count, min(lines * LINE, HIGHEST_ROW))
                style = WRAPPED
            self._write_row(sheet, top + count, row, style)
            count += 1
        return sheet, count

    def _write_row(self, sheet: Any, row: int, cells: Sequence[Any], style: int) -> None:
        """Text is written as text, so that a name such as =1+1 does not become a formula."""
        for column, cell in enumerate(cells):
            if isinstance(cell, Formatted):
                look = self._format(style, cell.number_format)
                sheet.write_datetime(row, column, cell.value, look)
            elif isinstance(cell, str) and cell:
                look = self._format(LATE if isinstance(cell, Late) else style)
                _write_text(sheet, row, column, storable(cell), look)
            else:
                sheet.write(row, column, cell, self._format(style))

    def _format(self, style: int, number_format: str = "General") -> Any:
        key = style, number_format
        if key not in self._formats:
            properties = STYLES[style] | {"num_format": number_format}
            self._formats[key] = self._book.add_format(properties)
        return self._formats[key]

    def _free_name(self, wanted: str) -> str:
        """Spreadsheets forbid some signs in a sheet's name, and keep History for themselves."""
        stem = ESCAPE.sub(" ", re.sub(r"[\\/*?:\[\]']", "_", printable(wanted))) or "_"
        taken = {name.upper().casefold() for name in [*self._book.sheetnames, "History"]}
        numbered = (f"{_cut(stem, LONGEST_NAME - 7)} ({n})" for n in range(2, len(taken) + 2))
        names = chain([_cut(stem, LONGEST_NAME)], numbered)
        return next(name for name in names if name.upper().casefold() not in taken)


def _cut(name: str, units: int) -> str:
    """The start of ``name``, in at most so many UTF-16 code units. An emoji takes two."""
    return name.encode("utf-16-le")[: 2 * units].decode("utf-16-le", errors="ignore")


def _write_text(sheet: Any, row: int, column: int, text: str, look: Any) -> None:
    """XlsxWriter misses an escape that overlaps another, so such text is written in pieces."""
    if len(ESCAPE.findall(text)) > 1:
        sheet.write_rich_string(row, column, *filter(None, re.split("(_)", text)), look)
    else:
        sheet.write_string(row, column, text, look)


def _width(column: Iterable[Any]) -> int:
    """A date is about as long as its format."""
    texts = (cell.number_format if isinstance(cell, Formatted) else cell or "" for cell in column)
    return min(max(len(str(text)) for text in texts) + 3, WIDEST_COLUMN)


def _lines(row: Sequence[Any], widths: list[int]) -> int:
    """How many its longest text takes."""
    cells = zip(row, widths, strict=True)
    long = [
        (cell, width) for cell, width in cells if isinstance(cell, str) and len(cell) > width - 3
    ]
    return max((len(textwrap.wrap(text, width - 3)) for text, width in long), default=1)


def _lay_out(sheet: Any, widths: list[int], top: int) -> None:
    """One page wide, with the ``top`` rows on every page."""
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width)
    sheet.freeze_panes(top, 0)
    sheet.repeat_rows(0, top - 1)
    sheet.fit_to_pages(1, 0)
    sheet.set_paper(A4)
    if sum(widths) > WIDEST_PORTRAIT:
        sheet.set_landscape()
    sheet.set_margins(MARGIN, MARGIN, MARGIN, 2 * MARGIN)
    sheet.set_footer("&C&A, page &P")
