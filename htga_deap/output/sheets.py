"""Writing a workbook whose sheets print well, and in which text stays text."""

import io
import re
import textwrap
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, NamedStyle, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.properties import PageSetupProperties

from htga_deap.output.text import printable
from htga_deap.quoting import storable

LONGEST_TITLE = 31  # letters of a sheet's name
MEASURED_ROWS = 2000
WIDEST_COLUMN, WIDEST_PORTRAIT = 30, 135  # letters
LINE, HIGHEST_ROW = 15, 400  # points
A4 = 9
MARGIN = 0.45  # inches
TITLE, HEADING, LATE = "Plan", "Column", "Late"  # styles
IN_A_TABLE, IN_A_LIST, WRAPPED = "Operation", "Listed", "Wrapped"


class Formatted(NamedTuple):
    value: Any
    number_format: str


class Late(str):
    """Text that stands out."""


class Book:
    def __init__(self) -> None:
        self._book = Workbook(write_only=True)
        for style in _styles():
            self._book.add_named_style(style)

    def add_table(self, name: str, headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        """Its headings are the first row, and have a filter."""
        sheet, count = self._add(name, None, headings, rows)
        sheet.auto_filter.ref = f"A1:{get_column_letter(len(headings))}{count + 1}"

    def add_list(
        self, name: str, title: str, headings: Sequence[str], rows: Iterable[Sequence[Any]]
    ) -> None:
        """It has a title, and lines between its rows."""
        self._add(name, title, headings, rows)

    def content(self) -> bytes:
        out = io.BytesIO()
        self._book.save(out)
        return out.getvalue()

    def _add(
        self, name: str, title: str | None, headings: Sequence[str], rows: Iterable[Sequence[Any]]
    ) -> tuple[Any, int]:
        sheet = self._book.create_sheet(self._free_name(name))
        rest = iter(rows)
        first = list(islice(rest, MEASURED_ROWS))
        widths = [_width(column) for column in zip(headings, *first, strict=True)]
        _lay_out(sheet, widths, top=2 if title else 1)
        if title:
            sheet.append([_cell(sheet, title, TITLE)])
        sheet.append([_cell(sheet, text, HEADING) for text in headings])
        count = 0
        for row in chain(first, rest):
            style = IN_A_LIST if title else IN_A_TABLE
            if title and (lines := _lines(row, widths)) > 1:  # not every spreadsheet fits its rows
                sheet.row_dimensions[count + 3].height = min(lines * LINE, HIGHEST_ROW)
                style = WRAPPED
            sheet.append([_cell(sheet, value, style) for value in row])
            count += 1
        return sheet, count

    def _free_name(self, wanted: str) -> str:
        """Spreadsheets forbid some signs in a sheet's name, and keep History for themselves."""
        stem = re.sub(r"[\\/*?:\[\]']", "_", printable(wanted))[:LONGEST_TITLE] or "_"
        taken = {name.casefold() for name in [*self._book.sheetnames, "History"]}
        numbered = (f"{stem[: LONGEST_TITLE - 7]} ({n})" for n in range(2, len(taken) + 2))
        return next(name for name in chain([stem], numbered) if name.casefold() not in taken)


def _styles() -> list[NamedStyle]:
    """A cell takes a named style much faster than its parts."""
    rule = Border(bottom=Side("thin", color="B8BFC6"))
    shade = PatternFill("solid", fgColor="E1E5E9")
    left = Alignment(horizontal="left")
    wrapped = Alignment(horizontal="left", wrap_text=True)
    plain = Font("Calibri", 11)
    return [
        NamedStyle(TITLE, Font("Calibri", 14, bold=True)),
        NamedStyle(HEADING, Font("Calibri", 11, bold=True), shade),
        NamedStyle(IN_A_TABLE, plain, alignment=left),
        NamedStyle(IN_A_LIST, plain, border=rule, alignment=left),
        NamedStyle(WRAPPED, plain, border=rule, alignment=wrapped),
        NamedStyle(LATE, Font("Calibri", 11, bold=True, color="C8402F"), border=rule),
    ]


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
    for number, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(number)].width = width
    sheet.freeze_panes = f"A{top + 1}"
    sheet.print_title_rows = f"1:{top}"
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.fitToHeight = 0
    sheet.page_setup.paperSize = A4
    sheet.page_setup.orientation = "portrait" if sum(widths) <= WIDEST_PORTRAIT else "landscape"
    sheet.page_margins.left = sheet.page_margins.right = sheet.page_margins.top = MARGIN
    sheet.page_margins.bottom = 2 * MARGIN
    sheet.oddFooter.center.text = "&A, page &P"


def _cell(sheet: Any, content: Any, style: str) -> Any:
    value = content.value if isinstance(content, Formatted) else content
    cell = WriteOnlyCell(sheet, storable(value) if isinstance(value, str) else value)
    cell.style = LATE if isinstance(value, Late) else style
    if isinstance(content, Formatted):
        cell.number_format = content.number_format
    if isinstance(value, str):
        cell.data_type = "s"  # or a name such as =1+1 would be stored as a formula
    return cell
