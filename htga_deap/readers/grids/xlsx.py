"""A look at an xlsx sheet's raw XML, which is many times quicker than parsing it."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from htga_deap.readers.cells import UNCALCULATED
from htga_deap.readers.grids.marks import Marks, Merge, Place, adds_meaning

BUILT_IN_FORMATS = {"9": "0%", "10": "0%", "22": "d/m/yy h:mm"}
HIDDEN = rb'(?=[^>]*\bhidden="(?:1|true)")'
CELL = rb'<c (?=[^>]*\br="(?P<column>[A-Z]+)(?P<line>\d+)")'
FORMULA = CELL + rb"(?P<keys>[^>]*)>\s*<f\b[^>]*?(?:/>|>[^<]*</f>)\s*(?:<v>(?P<value>[^<]*))?"


class Xlsx:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._raw: dict[str, bytes] = {}
        book = self._parsed("xl/workbook.xml")
        links = self._parsed("xl/_rels/workbook.xml.rels")
        paths = {link.get("Id"): posixpath.join("/xl", link.get("Target")) for link in links}
        self._paths = {
            sheet.get("name"): paths[link].lstrip("/")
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
        raw = self._sheet(name)
        marks = Marks(formats=self._formats(raw), texts=self._without_values(raw))
        if b'hidden="1"' in raw or b'hidden="true"' in raw:
            lines = re.findall(rb"<row " + HIDDEN + rb'[^>]*\br="(\d+)"', raw)
            marks.hidden_lines = set(map(int, lines))
            spans = rb"<col " + HIDDEN + rb'(?=[^>]*\bmin="(\d+)")[^>]*\bmax="(\d{1,5})"'
            for first, last in re.findall(spans, raw):
                marks.hidden_columns.update(range(int(first), int(last) + 1))
        for column, first, last in re.findall(rb'<mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)', raw):
            marks.merges.append(Merge(int(first), int(last), _number(column)))
        return marks

    def _formats(self, raw: bytes) -> dict[Place, str]:
        if "xl/styles.xml" not in self._archive.namelist():
            return {}
        styles = self._parsed("xl/styles.xml")
        own = styles.iterfind("{*}numFmts/{*}numFmt")
        codes = BUILT_IN_FORMATS | {one.get("numFmtId"): one.get("formatCode") for one in own}
        used = (codes.get(style.get("numFmtId"), "") for style in styles.iterfind("{*}cellXfs/*"))
        telling = {b"%d" % style: code for style, code in enumerate(used) if adds_meaning(code)}
        if not telling:
            return {}
        pattern = CELL + rb'[^>]*\bs="(?P<style>%b)"' % b"|".join(telling)
        return {_place(cell): telling[cell["style"]] for cell in re.finditer(pattern, raw)}

    def _without_values(self, raw: bytes) -> dict[Place, str]:
        formulas = list(re.finditer(FORMULA, raw)) if b"<f" in raw else []
        # Some programs write 0 for every formula, and leave the rest to the next spreadsheet.
        are_zeros = self._is_stale and all(cell["value"] in (b"0", b"", None) for cell in formulas)
        texts = {
            _place(cell): UNCALCULATED
            for cell in formulas
            if (are_zeros or not cell["value"]) and b't="str"' not in cell["keys"]
        }
        if b't="e"' in raw:
            errors = re.finditer(CELL + rb'[^>]*\bt="e"[^#]*(?P<error>#[^<]*)</v>', raw)
            texts |= {_place(cell): cell["error"].decode() for cell in errors}
        return texts

    def _sheet(self, name: str) -> bytes:
        if name not in self._raw:
            raw = self._archive.read(self._paths[name])
            if prefix := re.search(rb"<(\w+:)worksheet\b", raw[:1000]):
                raw = raw.replace(b"<" + prefix[1], b"<").replace(b"</" + prefix[1], b"</")
            self._raw[name] = raw
        return self._raw[name]

    def _parsed(self, member: str) -> Any:
        from defusedxml.ElementTree import fromstring

        return fromstring(self._archive.read(member))


def _place(cell: re.Match[bytes]) -> Place:
    return int(cell["line"]), _number(cell["column"])


def _number(letters: bytes) -> int:
    """27 for AA."""
    return _number(letters[:-1]) * 26 + letters[-1] - ord("A") + 1 if letters else 0


def _letters(number: int) -> bytes:
    before, last = divmod(number - 1, 26)
    return _letters(before) + bytes([ord("A") + last]) if number else b""
