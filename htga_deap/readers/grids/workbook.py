"""Reading the sheets of an xlsx, xls or ods workbook."""

import io
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, time
from functools import cached_property, lru_cache, partial
from typing import Any

from htga_deap.errors import InputError
from htga_deap.readers.cells import MeasuredNumber, StoredMidnight, StoredNumber, text_of
from htga_deap.readers.grids.grid import TOP, Grid, Row, Sheet
from htga_deap.readers.grids.markup import Markup, Merge, xls_markup
from htga_deap.readers.grids.ods import CONTENT, Ods
from htga_deap.readers.grids.xlsx import Xlsx, with_usual_names
from htga_deap.readers.headings import unit_named

OLD_OFFICE = b"\xd0\xcf\x11\xe0"
ZIP = b"PK\x03\x04"
ENCRYPTED_XLSX = "EncryptedPackage".encode("utf-16-le")  # the name of its one stream
HAS_PASSWORD = "The workbook has a password. Save a copy without one."
MAX_UNPACKED = 200_000_000  # the limit on a workbook's size after unzipping, in bytes
LONG_SHEET = 1000  # the top of a sheet with more rows than this is read separately
# Dates up to this one are durations. Spreadsheets store both as days since 1900 or 1904, so 26
# hours in the format h:mm arrive as 1 January 1900, 02:00.
LAST_DURATION = date(1904, 12, 31)


def is_workbook(content: bytes) -> bool:
    """Return whether a file begins as a workbook does.

    Args:
        content: The file's bytes.
    """
    return content.startswith((ZIP, OLD_OFFICE))


def workbook_sheets(content: bytes) -> list[Sheet]:
    """Return a workbook's worksheets, whose cells are read on first use.

    Args:
        content: The workbook's bytes.
    """
    with _refusing_damage():
        if content.startswith(OLD_OFFICE):
            if ENCRYPTED_XLSX in content:
                raise InputError(HAS_PASSWORD)
            book = _values(content)
            return [_Sheet(book, tab, partial(xls_markup, content)) for tab in _tabs(book)]
        archive = zipfile.ZipFile(io.BytesIO(content))
        _check_unpacked(archive)
        is_ods = CONTENT in archive.namelist()
        if not is_ods and (renamed := with_usual_names(archive)):
            return workbook_sheets(renamed)
        book = _values(content)
        raw = Ods(archive) if is_ods else Xlsx(archive)
        return [_ZippedSheet(book, tab, raw) for tab in _tabs(book)]


class _Sheet(Sheet):
    """A worksheet, with its values from calamine and its markup from a second reader."""

    def __init__(self, book: Any, tab: Any, read_markup: Callable[[str], Markup]) -> None:
        from python_calamine import SheetVisibleEnum

        super().__init__(tab.name, tab.visible == SheetVisibleEnum.Visible)
        self._book = book
        self._read_markup = read_markup

    def read(self) -> Grid:
        with _refusing_damage():
            return _grid(self._book.get_sheet_by_name(self.name), self._read_markup(self.name))


class _ZippedSheet(_Sheet):
    """An xlsx or ods worksheet, whose length and top can be had without parsing all of it."""

    def __init__(self, book: Any, tab: Any, raw: Xlsx | Ods) -> None:
        super().__init__(book, tab, raw.markup)
        self._raw = raw

    @cached_property
    def length(self) -> int:
        with _refusing_damage():
            return self._raw.length(self.name)

    @cached_property
    def top(self) -> Grid:
        if self.length <= LONG_SHEET:
            return super().top
        with _refusing_damage():
            abridged = self._raw.abridged(self.name, TOP)
        return next(sheet for sheet in workbook_sheets(abridged) if sheet.name == self.name).grid

    def column(self, number: int) -> Iterable[object]:
        if isinstance(self._raw, Xlsx):
            return self._raw.column(self.name, number)
        rows = self._book.get_sheet_by_name(self.name).to_python(skip_empty_area=False)
        return (row[number - 1] for row in rows)


def _check_unpacked(archive: zipfile.ZipFile) -> None:
    unpacked = sum(member.file_size for member in archive.infolist())
    if unpacked > MAX_UNPACKED:
        raise InputError(
            f"The workbook unpacks to {unpacked // 10**6:,} MB, beyond the limit of "
            f"{MAX_UNPACKED // 10**6} MB. Save the sheet with the jobs alone, or as CSV."
        )


def _values(content: bytes) -> Any:
    """Open the workbook with calamine."""
    from python_calamine import CalamineWorkbook

    return CalamineWorkbook.from_filelike(io.BytesIO(content))


def _tabs(book: Any) -> list[Any]:
    """Return the worksheets' metadata, without chart and macro sheets."""
    from python_calamine import SheetTypeEnum

    return [tab for tab in book.sheets_metadata if tab.typ == SheetTypeEnum.WorkSheet]


def _grid(sheet: Any, markup: Markup) -> Grid:
    """Combine a sheet's values and markup."""
    text = lru_cache(maxsize=None, typed=True)(_text)  # most values repeat
    values = sheet.to_python(skip_empty_area=False)
    lines = {line: [*map(text, row)] for line, row in enumerate(values, 1)}
    for (line, number), code in markup.formats.items():
        cells = lines.get(line, [])
        if number <= len(cells):
            cells[number - 1] = _as_shown(cells[number - 1], code)
    for (line, number), cell in markup.texts.items():
        cells = lines.setdefault(line, [])
        cells += [""] * (number - len(cells))
        cells[number - 1] = cell
    _fill_down(lines, markup.merges)
    rows = [Row(line, _trimmed(cells)) for line, cells in sorted(lines.items()) if any(cells)]
    return Grid(rows, None, frozenset(markup.hidden_lines), frozenset(markup.hidden_columns))


def _text(value: Any) -> str:
    """Return a value as a cell. A date up to ``LAST_DURATION`` is read as a duration."""
    if isinstance(value, date):
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        if moment.date() <= LAST_DURATION:
            return text_of(moment - _day_zero(moment))
    return text_of(value)


def _day_zero(moment: datetime) -> datetime:
    """Return the moment from which a duration that is stored as a date counts."""
    if moment.year == 1904:  # the old Macintosh's calendar
        return datetime(1904, 1, 1)
    # Spreadsheets count a 29 February 1900, which did not exist.
    return datetime(1899, 12, 31 if moment < datetime(1900, 3, 1) else 30)


def _as_shown(cell: str, code: str) -> str:
    """Return a cell with what its number format adds: a unit, leading zeros or a time of day.

    ``code`` is the format. With ``0.0 "h"``, 1.5 becomes "1.5 h", and with ``0000``, 42 becomes
    "0042". A date gets the time 00:00 if its format shows hours.
    """
    code = re.sub(r"[_*].|\[(?!\$[^-])[^\]]*\]", "", code.partition(";")[0])  # padding, colours
    if not isinstance(cell, StoredNumber):
        is_a_day = re.fullmatch(r"\d{4}-\d\d-\d\d", cell)
        shows_hours = "h" in re.sub(r'"[^"]*"', "", code).lower()
        return StoredMidnight(f"{cell}T00:00:00") if is_a_day and shows_hours else cell
    if re.fullmatch("00+", code) and cell.isdecimal():
        return cell.zfill(len(code))
    before, after = _around_digits(code)
    currency = re.search("[€$£¥]", code)
    unit = currency[0] if currency else after
    if not unit and before.isalpha() and unit_named(before):
        unit = before
    if unit.isalpha() and unit_named(unit):
        return StoredNumber(f"{cell} {unit}")
    return MeasuredNumber.of(cell, unit) if unit else cell


def _around_digits(code: str) -> tuple[str, str]:
    """Return the text that a number format shows before the number, and the text after it."""
    parts = [re.sub(r'["\\]', "", part) for part in re.split(r"[0#?]|General", code)]
    return parts[0].strip(" ()-,.:'\xa0"), parts[-1].strip(" ()-,.'\xa0")


def _fill_down(lines: dict[int, list[str]], merges: list[Merge]) -> None:
    """Copy each merged cell into all its rows. A row that has nothing else stays empty."""
    used = {line for line, cells in lines.items() if any(cells)}
    for first, last, number in merges:
        if first in used and number <= len(lines[first]):
            for line in used.intersection(range(first + 1, min(last, len(lines)) + 1)):
                lines[line][number - 1 : number] = [lines[first][number - 1]]


def _trimmed(cells: list[str]) -> list[str]:
    while not cells[-1]:
        cells.pop()
    return cells


@contextmanager
def _refusing_damage() -> Iterator[None]:
    """Turn any failure into an ``InputError``, even a Rust panic, which is not an Exception."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        if type(error).__name__ == "PasswordError":
            raise InputError(HAS_PASSWORD) from None
        raise InputError(
            f"The file is not a valid xlsx, xls or ods workbook ({type(error).__name__}), or it "
            "has a password. Save it again as xlsx or CSV, without one."
        ) from None
