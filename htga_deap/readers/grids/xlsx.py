"""Finding the parts of an xlsx workbook, and looking into a long sheet without parsing it.

A sheet's length, its top rows and a single column are cheap to get. They tell whether the sheet
holds jobs, and whether it is too long, before all of it is read.
"""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import tostring

from htga_deap.readers.grids.markup import Markup, adds_meaning, zipped
from htga_deap.readers.grids.xlsx_markup import sheet_markup

# A workbook refers to Excel's built-in number formats only by id. These show a percentage or a
# date with a time.
BUILT_IN_FORMATS = {"9": "0%", "10": "0%", "22": "d/m/yy h:mm"}
WORKBOOK, STYLES, STRINGS = "xl/workbook.xml", "xl/styles.xml", "xl/sharedStrings.xml"
USUAL_NAMES = {"styles": STYLES, "sharedStrings": STRINGS}
ROOT_RELATIONSHIPS = f"""\
<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
<Relationship Id="rId1" Target="{WORKBOOK}"
 Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"/>
</Relationships>"""


class Xlsx:
    """The raw XML of an xlsx workbook.

    Args:
        archive: The opened workbook, whose parts must have their usual names.
    """

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._raw: dict[str, bytes] = {}
        book = _parsed(archive, WORKBOOK)
        paths = {one.element.get("Id"): one.member for one in _relationships(archive, WORKBOOK)}
        self._paths = {
            sheet.get("name"): paths[reference]
            for sheet in book.iterfind(".//{*}sheet")
            for key, reference in sheet.items()
            if key.endswith("}id")
        }
        calc = book.find("{*}calcPr")
        self._needs_recalc = calc is not None and calc.get("fullCalcOnLoad") in ("1", "true")

    def length(self, name: str) -> int:
        """Return about how many rows a sheet has, without those that only have a style.

        Args:
            name: The sheet's name.
        """
        raw = self._sheet(name)
        rows = raw.count(b"</row>")
        values = raw.count(b"</v>") + raw.count(b"</is>")
        # An empty cell ends with "/>". If far more cells have values, nearly every row is taken to
        # have one, which saves the slow test of each row.
        if values > 2 * raw.count(b"/>"):
            return min(rows, values)
        return sum(b"</v>" in row or b"</is>" in row for row in raw.split(b"</row>"))

    def column(self, name: str, number: int) -> Iterator[bytes]:
        """Return the raw XML of each cell in a column.

        Args:
            name: The sheet's name.
            number: The column's number, from 1.
        """
        # An empty cell ends with "/>", and is left out.
        pattern = rb'<c r="%b\d+"[^>]*(?<!/)>(.*?)</c>' % _letters(number)
        return (match[1] for match in re.finditer(pattern, self._sheet(name)))

    def abridged(self, name: str, rows: int) -> bytes:
        """Return a workbook with only the top of one sheet.

        Args:
            name: The sheet's name.
            rows: How many rows to keep.
        """
        raw = self._sheet(name)
        *_, last = islice(re.finditer(b"</row>", raw), rows)
        others = [own for own in self._archive.namelist() if own not in self._paths.values()]
        sheet = {self._paths[name]: raw[: last.end()] + b"</sheetData></worksheet>"}
        return zipped(sheet | {member: self._archive.read(member) for member in others})

    def markup(self, name: str) -> Markup:
        """Return what a sheet holds besides its values, such as hidden rows and merged cells.

        Args:
            name: The sheet's name.
        """
        xml = self._archive.read(self._paths[name])
        return sheet_markup(xml, self._formats(), self._needs_recalc)

    def _formats(self) -> dict[str, str]:
        """Return the number formats that show a unit, leading zeros or a time, by style index."""
        if STYLES not in self._archive.namelist():
            return {}
        styles = _parsed(self._archive, STYLES)
        own = styles.iterfind("{*}numFmts/{*}numFmt")
        codes = BUILT_IN_FORMATS | {one.get("numFmtId"): one.get("formatCode") for one in own}
        used = (codes.get(style.get("numFmtId"), "") for style in styles.iterfind("{*}cellXfs/*"))
        return {str(style): code for style, code in enumerate(used) if adds_meaning(code)}

    def _sheet(self, name: str) -> bytes:
        """Return a sheet's XML without its namespace prefix."""
        if name not in self._raw:
            raw = self._archive.read(self._paths[name])
            if prefix := re.search(rb"<(\w+:)worksheet\b", raw[:1000]):
                raw = raw.replace(b"<" + prefix[1], b"<").replace(b"</" + prefix[1], b"</")
            self._raw[name] = raw
        return self._raw[name]


def _letters(number: int) -> bytes:
    """Return a column's letters: AA for 27."""
    before, last = divmod(number - 1, 26)
    return _letters(before) + bytes([ord("A") + last]) if number else b""


class Relationship(NamedTuple):
    """A reference from one part of a workbook to another.

    Attributes:
        element: Its XML element.
        kind: The last word of its type, such as "worksheet".
        member: The name of its target in the archive.
    """

    element: Any
    kind: str
    member: str


def _parsed(archive: zipfile.ZipFile, member: str) -> Any:
    """Return the root element of an XML file in the archive."""
    from defusedxml.ElementTree import fromstring

    return fromstring(archive.read(member))


def with_usual_names(archive: zipfile.ZipFile) -> bytes | None:
    """Return a copy of a workbook with the usual names for its parts; None if it has them.

    Args:
        archive: The opened workbook, in which the parts may have any names.
    """
    of_archive = _relationships(archive, "") if _rels_of("") in archive.namelist() else []
    book = next((one.member for one in of_archive if one.kind == "officeDocument"), WORKBOOK)
    if not book.endswith(".xml"):  # a binary workbook
        return None
    root = _parsed(archive, _rels_of(book))
    parts = [one for one in _relationships(archive, book, root) if one.member in archive.namelist()]
    are_usual = all(USUAL_NAMES.get(part.kind, part.member) == part.member for part in parts)
    if book == WORKBOOK and are_usual:
        return None
    members = {_rels_of(""): ROOT_RELATIONSHIPS.encode(), WORKBOOK: archive.read(book)}
    for number, (element, kind, member) in enumerate(parts):
        name = USUAL_NAMES.get(kind, f"xl/{kind}s/part{number}.xml")
        element.set("Target", f"/{name}")
        members[name] = archive.read(member)
    return zipped(members | {_rels_of(WORKBOOK): tostring(root)})


def _rels_of(member: str) -> str:
    """Return the name of the relationships file of ``member``, or of the whole archive for ''."""
    folder, name = posixpath.split(member)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def _relationships(archive: zipfile.ZipFile, member: str, root: Any = None) -> list[Relationship]:
    """Return the parts that ``member`` refers to.

    If its relationships file is already parsed, pass that as ``root``.
    """
    names = {name.casefold(): name for name in archive.namelist()}  # part names ignore case
    found = []
    for element in _parsed(archive, _rels_of(member)) if root is None else root:
        target = posixpath.join("/", posixpath.dirname(member), unquote(element.get("Target")))
        path = posixpath.normpath(target).lstrip("/")
        kind = element.get("Type").rpartition("/")[2]
        found.append(Relationship(element, kind, names.get(path.casefold(), path)))
    return found
