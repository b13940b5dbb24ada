"""From an xlsx workbook to rows of cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time
from itertools import islice
from typing import Any

from htga_deap.errors import InputError
from htga_deap.readers.cells import Row, is_value, text_of
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.tables.table import TOP, check_length

OLD_OFFICE = b"\xd0\xcf\x11\xe0"
ZIP = b"PK\x03\x04"
MOST_UNPACKED = 200_000_000  # bytes
MOST_ROWS = 1_048_576
UNCALCULATED = "=formula without a stored value"
_EMPTY_FORMULA = re.compile(
    rb'<c r="([A-Z]+\d+)"(?![^>]*t="str")[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)


def is_workbook(content: bytes) -> bool:
    if content.startswith(OLD_OFFICE):
        raise InputError(
            "It is an old .xls workbook, or has a password. Save it as plain xlsx or CSV."
        )
    return content.startswith(ZIP)


class Workbook:
    def __init__(self, content: bytes) -> None:
        import openpyxl

        with _opening():
            self._zip = zipfile.ZipFile(io.BytesIO(content))
            unpacked = sum(member.file_size for member in self._zip.infolist())
            if unpacked > MOST_UNPACKED:
                raise InputError(
                    f"The workbook unpacks to {unpacked // 10**6:,} MB, beyond the limit of "
                    f"{MOST_UNPACKED // 10**6} MB. Save the sheet with the jobs alone, or as CSV."
                )
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            self._sheets = {sheet.title: sheet for sheet in book.worksheets}
        self.names = list(self._sheets)

    def tables(self) -> list[str]:
        """The visible sheets that hold a table of numbers, or else all that hold anything."""
        shown = [name for name, sheet in self._sheets.items() if sheet.sheet_state == "visible"]
        if len(shown) == 1:
            return shown
        with _opening():
            tops = {name: list(islice(self._rows(name, set()), TOP)) for name in shown}
        counts = {
            name: [sum(map(is_value, row.cells)) for row in top] for name, top in tops.items()
        }
        wide = [name for name in shown if sum(count > 1 for count in counts[name]) > 1]
        narrow = [name for name in shown if sum(count > 0 for count in counts[name]) > 3]
        return (
            [name for name in shown if name in wide + narrow]
            or [name for name in shown if tops[name]]
            or shown
        )

    def rows(self, name: str, options: ReadOptions, is_table: bool = True) -> list[Row]:
        """A table of jobs is refused at once if it is too long."""
        with _opening():
            # A look at the raw sheet is far quicker than reading it.
            raw = self._zip.read(self._sheets[name]._worksheet_path)
            filled = raw.count(b"</v></c></row>") + raw.count(b"</is></c></row>")
            if is_table:
                check_length(list(islice(self._rows(name, set()), TOP)), filled, options)
            formulas = _EMPTY_FORMULA.findall(raw) if b"<f" in raw else []
            return list(self._rows(name, {place.decode() for place in formulas}))

    def _rows(self, name: str, uncalculated: set[str]) -> Iterator[Row]:
        sheet = self._sheets[name]
        sheet.reset_dimensions()  # programs write wrong ones
        for line, row in enumerate(islice(sheet.iter_rows(), MOST_ROWS), 1):
            cells = [_text(cell, uncalculated) for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Row(line, cells)


def _text(cell: Any, uncalculated: set[str]) -> str:
    value = cell.value
    if value is None:
        return (
            UNCALCULATED if uncalculated and getattr(cell, "coordinate", "") in uncalculated else ""
        )
    if (
        isinstance(value, int)
        and cell.number_format.startswith("00")
        and not cell.number_format.strip("0")
    ):
        return str(value).zfill(len(cell.number_format))  # a name shown with leading zeros
    if (
        isinstance(value, datetime)
        and value.time() == time()
        and "h" not in cell.number_format.lower()
    ):
        return text_of(value.date())
    return text_of(value)


@contextmanager
def _opening() -> Iterator[None]:
    """A damaged workbook can fail in any way inside openpyxl, which also warns of what it skips."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"The file is no sound xlsx workbook ({type(error).__name__}). Save it again as xlsx "
            "or CSV."
        ) from None
