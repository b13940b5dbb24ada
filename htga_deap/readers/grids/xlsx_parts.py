"""Finding the parts of an xlsx workbook, which may have any names within its archive."""

import io
import posixpath
import zipfile
from typing import Any, NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import tostring

# The usual names. calamine finds the styles and the strings under no others.
WORKBOOK, STYLES, STRINGS = "xl/workbook.xml", "xl/styles.xml", "xl/sharedStrings.xml"
USUAL = {"styles": STYLES, "sharedStrings": STRINGS}
OF_THE_ARCHIVE = f"""\
<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
<Relationship Id="rId1" Target="{WORKBOOK}"
 Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"/>
</Relationships>"""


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
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as copy:
        copy.writestr(_rels_of(""), OF_THE_ARCHIVE)
        copy.writestr(WORKBOOK, archive.read(book))
        for number, (element, kind, member) in enumerate(parts):
            name = USUAL.get(kind, f"xl/{kind}s/part{number}.xml")
            element.set("Target", f"/{name}")
            copy.writestr(name, archive.read(member))
        copy.writestr(_rels_of(WORKBOOK), tostring(root))
    return out.getvalue()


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
