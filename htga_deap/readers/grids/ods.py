"""A look at an ods workbook's raw XML, in which all sheets are one document."""

import html
import re
import zipfile
from collections.abc import Iterator
from datetime import timedelta
from itertools import islice, pairwise
from typing import Any

from htga_deap.readers.cells import UNCALCULATED, text_of
from htga_deap.readers.grids.marks import Marks, Merge, Place, zipped

CONTENT = "content.xml"
MOST_REPEATS = 20_000  # a sheet ends in a million empty rows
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
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._raw = archive.read(CONTENT)
        starts = list(re.finditer(rb'<table:table [^>]*?table:name="([^"]*)"', self._raw))
        places = [*(start.start() for start in starts), len(self._raw)]
        names = [html.unescape(start[1].decode()) for start in starts]
        self._spans = dict(zip(names, pairwise(places), strict=True))
        self._head = self._raw[: places[0]]

    def length(self, name: str) -> int:
        span = self._spans[name]
        return min(self._raw.count(_ROW_END, *span), self._raw.count(b"</text:p>", *span))

    def abridged(self, name: str, rows: int) -> bytes:
        others = {
            own: self._archive.read(own) for own in self._archive.namelist() if own != CONTENT
        }
        return zipped(others | {CONTENT: self._alone(name, rows)})

    def marks(self, name: str) -> Marks:
        from defusedxml.ElementTree import fromstring

        table = fromstring(_PLAIN_NUMBER.sub(b"<table:table-cell/>", self._alone(name)))
        columns = _numbered(table.iter(f"{_TABLE}table-column"), "columns")
        marks = Marks(hidden_columns={number for number, column in columns if _is_hidden(column)})
        for line, row in _numbered(table.iter(f"{_TABLE}table-row"), "rows"):
            if _is_hidden(row):
                marks.hidden_lines.add(line)
            for number, cell in _numbered(row, "columns"):
                _mark(marks, (line, number), cell)
        return marks

    def _alone(self, name: str, rows: int | None = None) -> bytes:
        """A document with only that sheet, up to the end of a row. No group may be left open."""
        first, last = self._spans[name]
        ends = islice(re.compile(_ROW_END).finditer(self._raw, first, last), rows)
        end = max((row.end() for row in ends), default=self._raw.index(b">", first) + 1)
        groups = rb"</?table:table-(row-group|header-rows|rows)\b[^>]*>"
        return self._head + re.sub(groups, b"", self._raw[first:end]) + _END


def _numbered(elements: Any, kind: str) -> Iterator[tuple[int, Any]]:
    """Rows, columns or cells from 1. Like ones are stored once, with their count."""
    first = 1
    for element in elements:
        count = int(element.get(f"{_TABLE}number-{kind}-repeated", 1))
        is_used = any(map(len, element)) if kind == "rows" else len(element)
        if is_used or _is_hidden(element) or element.get(f"{_TABLE}formula"):
            for number in range(first, first + min(count, MOST_REPEATS)):
                yield number, element
        first += count


def _is_hidden(element: Any) -> bool:
    return element.get(f"{_TABLE}visibility") in ("collapse", "filter")


def _mark(marks: Marks, place: Place, cell: Any) -> None:
    """An ods cell holds the text that it shows, from which its format follows."""
    line, number = place
    kind = cell.get(f"{_OFFICE}value-type")
    shown = "".join(cell[-1].itertext()) if len(cell) else ""
    if span := cell.get(f"{_TABLE}number-rows-spanned"):
        marks.merges.append(Merge(line, line + int(span) - 1, number))
    if cell.get(f"{_TABLE}formula") and not len(cell) and kind is None:
        marks.texts[place] = UNCALCULATED
    elif cell.get(f"{_TABLE}formula") and shown.startswith(("#", "Err:")):
        marks.texts[place] = shown
    elif kind == "time" and (duration := _duration(cell.get(f"{_OFFICE}time-value", ""))):
        marks.texts[place] = duration
    elif kind == "date" and ":" in shown:
        marks.formats[place] = "h:mm"
    elif kind in ("float", "percentage", "currency") and shown != cell.get(f"{_OFFICE}value"):
        if re.fullmatch(r"0\d+", shown):
            marks.formats[place] = "0" * len(shown)
        elif unit := re.sub(r"[-+\d\s.,'#]|E[-+]", "", shown):
            marks.formats[place] = f'0 "{unit}"'


def _duration(value: str) -> str | None:
    """An ISO 8601 duration, such as PT1H30M, as a cell. calamine reads only some forms."""
    match = _DURATION.fullmatch(value)
    if not match:
        return None
    days, hours, minutes, seconds = (float(part or 0) for part in match.groups()[1:])
    length = timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
    return text_of(-length if match[1] else length)
