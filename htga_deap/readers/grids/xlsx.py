"""An xlsx workbook's marks, and quick looks at a long sheet that do not parse it.

The quick looks only serve to refuse a sheet that is too long before all of it is read.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from itertools import islice

from htga_deap.readers.grids.marks import Marks, adds_meaning
from htga_deap.readers.grids.xlsx_marks import sheet_marks
from htga_deap.readers.grids.xlsx_parts import STYLES, WORKBOOK, parsed, relationships

BUILT_IN_FORMATS = {"9": "0%", "10": "0%", "22": "d/m/yy h:mm"}


class Xlsx:
    """The parts in ``archive`` must have their usual names."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._raw: dict[str, bytes] = {}
        book = parsed(archive, WORKBOOK)
        paths = {one.element.get("Id"): one.member for one in relationships(archive, WORKBOOK)}
        self._paths = {
            sheet.get("name"): paths[link]
            for sheet in book.iterfind(".//{*}sheet")
            for key, link in sheet.items()
            if key.endswith("}id")
        }
        settings = book.find("{*}calcPr")
        self._is_stale = settings is not None and settings.get("fullCalcOnLoad") in ("1", "true")

    def length(self, name: str) -> int:
        """Its rows, without those that only have a style."""
        raw = self._sheet(name)
        rows = raw.count(b"</row>")
        values = raw.count(b"</v>") + raw.count(b"</is>")
        if values > 2 * raw.count(b"/>"):
            return min(rows, values)
        return sum(b"</v>" in row or b"</is>" in row for row in raw.split(b"</row>"))

    def column(self, name: str, number: int) -> Iterator[bytes]:
        pattern = rb'<c r="%b\d+"[^>]*[^/]>(.*?)</c>' % _letters(number)
        return (match[1] for match in re.finditer(pattern, self._sheet(name)))

    def abridged(self, name: str, rows: int) -> bytes:
        """A workbook in which that sheet ends early, and the others are empty."""
        raw = self._sheet(name)
        *_, last = islice(re.finditer(b"</row>", raw), rows)
        out = io.BytesIO()
        with zipfile.ZipFile(out, "w") as short:
            short.writestr(self._paths[name], raw[: last.end()] + b"</sheetData></worksheet>")
            for member in self._archive.namelist():
                if member not in self._paths.values():
                    short.writestr(member, self._archive.read(member))
        return out.getvalue()

    def marks(self, name: str) -> Marks:
        return sheet_marks(self._archive.read(self._paths[name]), self._formats(), self._is_stale)

    def _formats(self) -> dict[str, str]:
        """The number formats that add a meaning, by the index of their style."""
        if STYLES not in self._archive.namelist():
            return {}
        styles = parsed(self._archive, STYLES)
        own = styles.iterfind("{*}numFmts/{*}numFmt")
        codes = BUILT_IN_FORMATS | {one.get("numFmtId"): one.get("formatCode") for one in own}
        used = (codes.get(style.get("numFmtId"), "") for style in styles.iterfind("{*}cellXfs/*"))
        return {str(style): code for style, code in enumerate(used) if adds_meaning(code)}

    def _sheet(self, name: str) -> bytes:
        if name not in self._raw:
            raw = self._archive.read(self._paths[name])
            if prefix := re.search(rb"<(\w+:)worksheet\b", raw[:1000]):
                raw = raw.replace(b"<" + prefix[1], b"<").replace(b"</" + prefix[1], b"</")
            self._raw[name] = raw
        return self._raw[name]


def _letters(number: int) -> bytes:
    before, last = divmod(number - 1, 26)
    return _letters(before) + bytes([ord("A") + last]) if number else b""
