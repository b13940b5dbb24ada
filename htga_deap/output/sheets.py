"""Writing a workbook whose sheets print well, and in which text stays text."""

import io
import re
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.properties import PageSetupProperties

from htga_deap.output.text import printable, storable

LONGEST_TITLE = 31  # letters of a sheet's name
MEASURED_ROWS = 2000
WIDEST_COLUMN, WIDEST_PORTRAIT = 30, 135  # letters
A4 = 9
MARGIN = 0.45  # inches
RULE = Border(bottom=Side("hair"))
LEFT = Alignment(horizontal="left")
LATE = Font(bold=True, color="C8402F")


class Formatted(NamedTuple):
    value: Any
    number_format: str


class Late(str):
    """Text that stands out."""


class Book:
    def __init__(self) -> None:
        self._book = Workbook(write_only=True)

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
            sheet.append([_cell(sheet, title, font=Font(bold=True, size=14))])
        shade = PatternFill("solid", fgColor="E1E5E9")
        sheet.append([_cell(sheet, text, font=Font(bold=True), fill=shade) for text in headings])
        style = {"border": RULE, "alignment": LEFT} if title else {}
        count = 0
        for row in chain(first, rest):
            sheet.append([_cell(sheet, value, **style) for value in row])
            count += 1
        return sheet, count

    def _free_name(self, wanted: str) -> str:
        """Spreadsheets forbid some signs in a sheet's name, and keep History for themselves."""
        stem = re.sub(r"[\\/*?:\[\]']", "_", printable(wanted))[:LONGEST_TITLE] or "_"
        taken = {name.casefold() for name in [*self._book.sheetnames, "History"]}
        numbered = (f"{stem[: LONGEST_TITLE - 7]} ({n})" for n in range(2, len(taken) + 2))
        return next(name for name in chain([stem], numbered) if name.casefold() not in taken)


def _width(column: Iterable[Any]) -> int:
    """A date is about as long as its format."""
    texts = (cell.number_format if isinstance(cell, Formatted) else cell or "" for cell in column)
    return min(max(len(str(text)) for text in texts) + 3, WIDEST_COLUMN)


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


def _cell(sheet: Any, value: Any, **style: Any) -> Any:
    if isinstance(value, Formatted):
        style["number_format"] = value.number_format
        value = value.value
    if isinstance(value, Late):
        style["font"] = LATE
    if not style and not isinstance(value, str):
        return value
    cell = WriteOnlyCell(sheet, storable(value) if isinstance(value, str) else value)
    if isinstance(value, str):
        cell.data_type = "s"  # or a name such as =1+1 would be stored as a formula
    for name, setting in style.items():
        setattr(cell, name, setting)
    return cell
