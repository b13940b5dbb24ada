"""Writing .xlsx sheets that print well, and whose text is never interpreted as a formula."""

import io
import re
import textwrap
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from itertools import chain, islice
from typing import Any, NamedTuple

from xlsxwriter import Workbook

from htga_deap.output.text import printable
from htga_deap.quoting import escape_for_xml

MAX_NAME_LENGTH = 31  # of a sheet, in UTF-16 code units
MEASURED_ROWS = 2000  # the first rows, which determine the column widths
MAX_COLUMN_WIDTH, MAX_PORTRAIT_WIDTH = 30, 135  # characters
LINE_HEIGHT, MAX_ROW_HEIGHT = 15, 400  # points
A4 = 9  # Excel's code for the paper size
MARGIN = 0.45  # inches
ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")  # in a workbook, _x0041_ is an escape for A

TITLE, HEADING, LATE, TABLE_CELL, LIST_CELL, WRAPPED = range(6)
BOTTOM_BORDER = {"bottom": 1, "bottom_color": "#B8BFC6"}
STYLES: dict[int, dict[str, Any]] = {
    TITLE: {"bold": True, "font_size": 14},
    HEADING: {"bold": True, "bg_color": "#E1E5E9"},
    LATE: {"bold": True, "font_color": "#C8402F", **BOTTOM_BORDER},
    TABLE_CELL: {"align": "left"},
    LIST_CELL: {"align": "left", **BOTTOM_BORDER},
    WRAPPED: {"align": "left", "text_wrap": True, **BOTTOM_BORDER},
}


class FormattedCell(NamedTuple):
    """A date or a duration, with the format in which it is displayed.

    Attributes:
        days: The duration in days, or the days since Excel's day 0 for a date.
        number_format: An Excel number format, such as "[hh]:mm:ss".
    """

    days: float
    number_format: str


class LateText(str):
    """Text that is shown in bold red, because it is about a late job."""


class WorkbookWriter:
    """A builder of an .xlsx workbook, one sheet at a time.

    Args:
        save_memory: Whether to write rows to temporary files instead of keeping them in memory.
    """

    def __init__(self, save_memory: bool) -> None:
        self._content = io.BytesIO()
        self._book = Workbook(
            self._content, {"constant_memory" if save_memory else "in_memory": True}
        )
        self._format = cache(self._new_format)

    def add_table(self, name: str, headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        """Add a sheet for data: headings with a filter in the first row, and no title.

        Args:
            name: The sheet's name. It is adjusted if it is invalid or taken.
            headings: The heading of each column.
            rows: The cells of each row: text, numbers, ``FormattedCell`` or None.
        """
        sheet, count = self._add_sheet(name, None, headings, rows)
        sheet.autofilter(0, 0, count, len(headings) - 1)

    def add_list(
        self, name: str, title: str, headings: Sequence[str], rows: Iterable[Sequence[Any]]
    ) -> None:
        """Add a sheet for printing: a title, lines between the rows, and long text wrapped.

        Args:
            name: The sheet's name. It is adjusted if it is invalid or taken.
            title: The text above the headings.
            headings: The heading of each column.
            rows: The cells of each row: text, numbers, ``FormattedCell`` or None.
        """
        self._add_sheet(name, title, headings, rows)

    def content(self) -> bytes:
        """Close the workbook, and return the content of its file."""
        self._book.close()
        return self._content.getvalue()

    def _add_sheet(
        self, name: str, title: str | None, headings: Sequence[str], rows: Iterable[Sequence[Any]]
    ) -> tuple[Any, int]:
        """Add a sheet, and return it with its number of rows below the headings."""
        sheet = self._book.add_worksheet(self._unused_name(name))
        rest = iter(rows)
        first = list(islice(rest, MEASURED_ROWS))
        widths = [_column_width(set(column)) for column in zip(headings, *first, strict=True)]
        header_rows = 2 if title else 1
        _set_up_page(sheet, widths, header_rows)
        if title:
            self._write_row(sheet, 0, [title], TITLE)
        self._write_row(sheet, header_rows - 1, headings, HEADING)
        count = 0
        for row in chain(first, rest):
            style = LIST_CELL if title else TABLE_CELL
            if title and (lines := _line_count(row, widths)) > 1:
                # Not every spreadsheet program adjusts a row's height to wrapped text.
                sheet.set_row(header_rows + count, min(lines * LINE_HEIGHT, MAX_ROW_HEIGHT))
                style = WRAPPED
            self._write_row(sheet, header_rows + count, row, style)
            count += 1
        return sheet, count

    def _write_row(self, sheet: Any, row: int, cells: Sequence[Any], style: int) -> None:
        """Write a row. Text is stored as text, so a name such as =1+1 is not a formula."""
        cell_format = self._format(style)
        # Text is aligned left anyway, and a cell without a format is written faster.
        text_format = None if style == TABLE_CELL else cell_format
        for column, cell in enumerate(cells):
            if isinstance(cell, FormattedCell):
                sheet.write_number(row, column, cell.days, self._format(style, cell.number_format))
            elif cell is None or cell == "":
                sheet.write_blank(row, column, None, text_format)
            elif isinstance(cell, LateText):
                _write_text(sheet, row, column, cell, self._format(LATE))
            elif isinstance(cell, str):
                _write_text(sheet, row, column, cell, text_format)
            else:
                sheet.write_number(row, column, cell, cell_format)

    def _new_format(self, style: int, number_format: str = "General") -> Any:
        return self._book.add_format(STYLES[style] | {"num_format": number_format})

    def _unused_name(self, wanted: str) -> str:
        """Return a valid, unused sheet name. Excel forbids some characters, and "History"."""
        stem = ESCAPE.sub(" ", re.sub(r"[\\/*?:\[\]']", "_", printable(wanted))) or "_"
        # Excel ignores case. With upper() first, a dotless i also counts as an i.
        taken = {name.upper().casefold() for name in [*self._book.sheetnames, "History"]}
        numbered = (
            f"{_truncate(stem, MAX_NAME_LENGTH - 7)} ({n})" for n in range(2, len(taken) + 2)
        )
        names = chain([_truncate(stem, MAX_NAME_LENGTH)], numbered)
        return next(name for name in names if name.upper().casefold() not in taken)


def _truncate(name: str, units: int) -> str:
    """Cut a name to at most ``units`` UTF-16 code units. An emoji takes two."""
    return name.encode("utf-16-le")[: 2 * units].decode("utf-16-le", errors="ignore")


def _write_text(sheet: Any, row: int, column: int, text: str, cell_format: Any) -> None:
    pieces = _safe_pieces(text)
    if len(pieces) > 1:
        sheet.write_rich_string(row, column, *pieces, *filter(None, [cell_format]))
    else:
        sheet.write_string(row, column, pieces[0], cell_format)


@lru_cache(maxsize=2**16)
def _safe_pieces(text: str) -> tuple[str, ...]:
    """Return text in pieces that are read back unchanged, even if it looks like an ``ESCAPE``.

    XlsxWriter protects such text, but misses the second of two escapes that share an underscore,
    as in "_x0041_x0042_". Only text with several escapes is therefore split.
    """
    text = escape_for_xml(text)
    return tuple(filter(None, re.split("(_)", text))) if len(ESCAPE.findall(text)) > 1 else (text,)


def _column_width(column: Iterable[Any]) -> int:
    """Return a column's width in characters. A date is about as long as its format."""
    texts = (
        cell.number_format if isinstance(cell, FormattedCell) else cell or "" for cell in column
    )
    return min(max(len(str(text)) for text in texts) + 3, MAX_COLUMN_WIDTH)


def _line_count(row: Sequence[Any], widths: list[int]) -> int:
    """Return the number of lines that a row needs when its text is wrapped."""
    cells = zip(row, widths, strict=True)
    long = [
        (cell, width) for cell, width in cells if isinstance(cell, str) and len(cell) > width - 3
    ]
    return max((len(textwrap.wrap(text, width - 3)) for text, width in long), default=1)


def _set_up_page(sheet: Any, widths: list[int], header_rows: int) -> None:
    """Set the column widths, and print one page wide with the header rows on every page."""
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width)
    sheet.freeze_panes(header_rows, 0)
    sheet.repeat_rows(0, header_rows - 1)
    sheet.fit_to_pages(1, 0)
    sheet.set_paper(A4)
    if sum(widths) > MAX_PORTRAIT_WIDTH:
        sheet.set_landscape()
    sheet.set_margins(MARGIN, MARGIN, MARGIN, 2 * MARGIN)
    sheet.set_footer("&C&A, page &P")
