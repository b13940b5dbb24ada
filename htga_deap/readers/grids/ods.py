"""Reading the markup of an ods workbook, in which all sheets are one XML document."""

import html
import re
import zipfile
from collections.abc import Iterator
from datetime import timedelta
from itertools import islice, pairwise
from typing import Any

from htga_deap.readers.cells import UNCALCULATED, text_of
from htga_deap.readers.grids.markup import Address, Markup, Merge, zipped

CONTENT = "content.xml"
# One XML element can stand for many equal rows or columns, such as a million empty rows at the end
# of a sheet. At most this many of them are expanded.
MAX_REPEATS = 20_000
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
# Most cells show just their value, and need no parsing.
_PLAIN_NUMBER = re.compile(
    rb'<table:table-cell (?:table:style-name="\w*" )?office:value-type="float" '
    rb'office:value="([^"]*)"(?: calcext:value-type="float")?>'
    rb"<text:p>\1</text:p></table:table-cell>"
)
_DURATION = re.compile(
    r"(-?)P(?:0+Y)?(?:0+M)?(?:(\d+)D)?T?(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?"
)
_ROW_END = b"</table:table-row>"
_END = b"</table:table></office:spreadsheet></office:body></office:document-content>"


class Ods:
    """The raw XML of an ods workbook.

    Args:
        archive: The opened workbook.
    """

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._raw = archive.read(CONTENT)
        starts = list(re.finditer(rb'<table:table [^>]*?table:name="([^"]*)"', self._raw))
        offsets = [*(start.start() for start in starts), len(self._raw)]
        names = [html.unescape(start[1].decode()) for start in starts]
        self._spans = dict(zip(names, pairwise(offsets), strict=True))
        self._head = self._raw[: offsets[0]]

    def length(self, name: str) -> int:
        """Return about how many rows a sheet has, without parsing it.

        Args:
            name: The sheet's name.
        """
        span = self._spans[name]
        return min(self._raw.count(_ROW_END, *span), self._raw.count(b"</text:p>", *span))

    def abridged(self, name: str, rows: int) -> bytes:
        """Return a workbook with only the top of one sheet.

        Args:
            name: The sheet's name.
            rows: How many rows to keep.
        """
        names = self._archive.namelist()
        others = {member: self._archive.read(member) for member in names if member != CONTENT}
        return zipped(others | {CONTENT: self._single_sheet(name, rows)})

    def markup(self, name: str) -> Markup:
        """Return a sheet's markup.

        Args:
            name: The sheet's name.
        """
        from defusedxml.ElementTree import fromstring

        table = fromstring(_PLAIN_NUMBER.sub(b"<table:table-cell/>", self._single_sheet(name)))
        columns = _numbered(table.iter(f"{_TABLE}table-column"), "columns")
        markup = Markup(hidden_columns={number for number, column in columns if _is_hidden(column)})
        for line, row in _numbered(table.iter(f"{_TABLE}table-row"), "rows"):
            if _is_hidden(row):
                markup.hidden_lines.add(line)
            for number, cell in _numbered(row, "columns"):
                _add_markup(markup, (line, number), cell)
        return markup

    def _single_sheet(self, name: str, rows: int | None = None) -> bytes:
        """Return a document with one sheet's first ``rows``, and without any row group tags."""
        first, last = self._spans[name]
        ends = islice(re.compile(_ROW_END).finditer(self._raw, first, last), rows)
        end = max((row.end() for row in ends), default=self._raw.index(b">", first) + 1)
        groups = rb"</?table:table-(row-group|header-rows|rows)\b[^>]*>"
        return self._head + re.sub(groups, b"", self._raw[first:end]) + _END


def _numbered(elements: Any, kind: str) -> Iterator[tuple[int, Any]]:
    """Yield rows, columns or cells with their numbers from 1, expanding repeated elements."""
    first = 1
    for element in elements:
        count = int(element.get(f"{_TABLE}number-{kind}-repeated", 1))
        is_used = any(map(len, element)) if kind == "rows" else len(element)
        if is_used or _is_hidden(element) or element.get(f"{_TABLE}formula"):
            for number in range(first, first + min(count, MAX_REPEATS)):
                yield number, element
        first += count


def _is_hidden(element: Any) -> bool:
    return element.get(f"{_TABLE}visibility") in ("collapse", "filter")


def _add_markup(markup: Markup, address: Address, cell: Any) -> None:
    """Record a cell's markup. Its number format is derived from the text that it shows."""
    line, number = address
    kind = cell.get(f"{_OFFICE}value-type")
    shown = "".join(cell[-1].itertext()) if len(cell) else ""
    if span := cell.get(f"{_TABLE}number-rows-spanned"):
        markup.merges.append(Merge(line, line + int(span) - 1, number))
    if cell.get(f"{_TABLE}formula") and not len(cell) and kind is None:
        markup.texts[address] = UNCALCULATED
    elif cell.get(f"{_TABLE}formula") and shown.startswith(("#", "Err:")):
        markup.texts[address] = shown
    elif kind == "time" and (duration := _duration(cell.get(f"{_OFFICE}time-value", ""))):
        markup.texts[address] = duration
    elif kind == "date" and ":" in shown:
        markup.formats[address] = "h:mm"
    elif kind in ("float", "percentage", "currency") and shown != cell.get(f"{_OFFICE}value"):
        if re.fullmatch(r"0\d+", shown):
            markup.formats[address] = "0" * len(shown)
        elif unit := re.sub(r"[-+\d\s.,'#]|E[-+]", "", shown):
            markup.formats[address] = f'0 "{unit}"'


def _duration(value: str) -> str | None:
    """Return an ISO 8601 duration such as PT1H30M as a cell. calamine reads only some forms."""
    match = _DURATION.fullmatch(value)
    if not match:
        return None
    days, hours, minutes, seconds = (float(part or 0) for part in match.groups()[1:])
    length = timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
    return text_of(-length if match[1] else length)
