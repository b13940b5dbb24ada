"""An xlsx workbook's marks, and quick looks at a long sheet that do not parse it.

The quick looks only serve to refuse a sheet that is too long before all of it is read.
"""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import tostring

from htga_deap.readers.grids.marks import Marks, adds_meaning, zipped
from htga_deap.readers.grids.xlsx_marks import sheet_marks

BUILT_IN_FORMATS = {"9": "0%", "10": "0%", "22": "d/m/yy h:mm"}
WORKBOOK, STYLES, STRINGS = "xl/workbook.xml", "xl/styles.xml", "xl/sharedStrings.xml"
USUAL = {"styles": STYLES, "sharedStrings": STRINGS}
OF_THE_ARCHIVE = f"""\
<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
<Relationship Id="rId1" Target="{WORKBOOK}"
 Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"/>
</Relationships>"""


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
        others = [own for own in self._archive.namelist() if own not in self._paths.values()]
        sheet = {self._paths[name]: raw[: last.end()] + b"</sheetData></worksheet>"}
        return zipped(sheet | {member: self._archive.read(member) for member in others})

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


class Relationship(NamedTuple):
    element: Any
    kind: str  # the last word of its type, such as worksheet
    member: str  # of the archive


def parsed(archive: zipfile.ZipFile, member: str) -> Any:
    """The root element of an XML file in ``archive``."""
    from defusedxml.ElementTree import fromstring

    return fromstring(archive.read(member))


def relationships(archive: zipfile.ZipFile, member: str) -> list[Relationship]:
    """The parts that ``member`` refers to. The empty name stands for the whole ``archive``."""
    return _relationships(archive, member, parsed(archive, _rels_of(member)))


def with_usual_names(archive: zipfile.ZipFile) -> bytes | None:
    """A copy of the workbook with its parts under the usual names. None if they have those."""
    of_archive = relationships(archive, "") if _rels_of("") in archive.namelist() else []
    book = next((one.member for one in of_archive if one.kind == "officeDocument"), WORKBOOK)
    if not book.endswith(".xml"):  # a binary workbook
        return None
    root = parsed(archive, _rels_of(book))
    parts = [one for one in _relationships(archive, book, root) if one.member in archive.namelist()]
    if book == WORKBOOK and all(USUAL.get(one.kind, one.member) == one.member for one in parts):
        return None
    members = {_rels_of(""): OF_THE_ARCHIVE.encode(), WORKBOOK: archive.read(book)}
    for number, (element, kind, member) in enumerate(parts):
        name = USUAL.get(kind, f"xl/{kind}s/part{number}.xml")
        element.set("Target", f"/{name}")
        members[name] = archive.read(member)
    return zipped(members | {_rels_of(WORKBOOK): tostring(root)})


def _rels_of(member: str) -> str:
    folder, name = posixpath.split(member)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def _relationships(archive: zipfile.ZipFile, member: str, root: Any) -> list[Relationship]:
    names = {name.casefold(): name for name in archive.namelist()}  # part names ignore case
    found = []
    for element in root:
        target = posixpath.join("/", posixpath.dirname(member), unquote(element.get("Target")))
        path = posixpath.normpath(target).lstrip("/")
        kind = element.get("Type").rpartition("/")[2]
        found.append(Relationship(element, kind, names.get(path.casefold(), path)))
    return found
