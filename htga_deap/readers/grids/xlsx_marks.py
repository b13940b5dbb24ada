"""An xlsx sheet's formats, errors, hidden rows and merged cells, in one pass over its XML."""

import re
from functools import cache
from xml.parsers import expat

from htga_deap.errors import InputError
from htga_deap.readers.cells import UNCALCULATED
from htga_deap.readers.grids.marks import Marks, Merge, Place

MOST_COLUMNS = 16_384
Attributes = dict[str, str]


def sheet_marks(xml: bytes, formats: dict[str, str], is_stale: bool) -> Marks:
    """The marks in a sheet's ``xml``.

    ``formats`` are the number formats that add a meaning, by the index of their style. A workbook
    ``is_stale`` if it asks to be calculated anew when it is opened.
    """
    scan = _Scan(formats)
    scan.parser.Parse(_without_plain_cells(xml, formats), True)
    # Some programs write 0 for every formula, and leave the rest to the next spreadsheet.
    are_zeros = is_stale and all(value in ("0", "") for value in scan.formulas.values())
    for place, value in scan.formulas.items():
        if are_zeros or not value:
            scan.marks.texts.setdefault(place, UNCALCULATED)
    return scan.marks


def _without_plain_cells(xml: bytes, formats: dict[str, str]) -> bytes:
    """Leave out cells that surely have no mark, for parsing them takes most of the time.

    That is only safe if every cell states its address, so that none depends on those before it.
    """
    if "0" in formats or re.search(rb'<c(?! r=")[\s/>]|<\w+:c[\s/>]', xml):
        return xml
    marked = b"|".join(style.encode() for style in formats)
    style = rb'(?: s="(?!(?:%b)")\d+")?' % marked
    return re.sub(rb'<c r="\w+"%b(?: t="[ns]")?><v>[^<]*</v></c>' % style, b"", xml)


class _Scan:
    """Handlers for the parser. A row or cell without an address follows the one before it."""

    def __init__(self, formats: dict[str, str]) -> None:
        self.marks = Marks()
        self.formulas: dict[Place, str] = {}  # their stored values, unless those are text
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._start
        self.parser.StartDoctypeDeclHandler = self._refuse_entities
        self._formats = formats
        self._line = self._column = 0
        self._type = ""  # of the current cell
        self._formula_tag = ""  # with the sheet's prefix, for extensions have formulas too

    def _start(self, tag: str, attributes: Attributes) -> None:
        name = _without_prefix(tag)
        if name == "c":
            self._cell(attributes)
        elif name == "v":
            if self._type == "e" or (self.formulas and self._place in self.formulas):
                self.parser.CharacterDataHandler = self._value
                self.parser.EndElementHandler = self._end_of_value
        elif name == "row":
            self._line = int(attributes.get("r", self._line + 1))
            self._column = 0
            self._formula_tag = tag.removesuffix("row") + "f"
            if _is_hidden(attributes):
                self.marks.hidden_lines.add(self._line)
        elif tag == self._formula_tag and self._type not in ("str", "inlineStr", "e"):
            self.formulas[self._place] = ""
        elif name == "col" and _is_hidden(attributes):
            last = min(int(attributes["max"]), MOST_COLUMNS)
            self.marks.hidden_columns.update(range(int(attributes["min"]), last + 1))
        elif name == "mergeCell":
            first, _, last_cell = attributes["ref"].partition(":")
            line, column = _address(first)
            self.marks.merges.append(Merge(line, _address(last_cell or first)[0], column))

    @property
    def _place(self) -> Place:
        return self._line, self._column

    def _cell(self, attributes: Attributes) -> None:
        if address := attributes.get("r"):
            self._line, self._column = _address(address)
        else:
            self._column += 1
        self._type = attributes.get("t", "")
        if code := self._formats.get(attributes.get("s", "0")):
            self.marks.formats[self._place] = code

    def _value(self, text: str) -> None:
        values = self.marks.texts if self._type == "e" else self.formulas
        values[self._place] = values.get(self._place, "") + text

    def _end_of_value(self, _: str) -> None:
        self.parser.CharacterDataHandler = self.parser.EndElementHandler = None

    def _refuse_entities(self, *_: object) -> None:
        raise InputError("The workbook's XML declares a document type. Save it again as xlsx.")


@cache
def _without_prefix(tag: str) -> str:
    return tag.rpartition(":")[2]


def _is_hidden(attributes: Attributes) -> bool:
    return attributes.get("hidden") in ("1", "true")


def _address(reference: str) -> Place:
    """Line 3 and column 27 for AA3."""
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]), _column_number(letters)


@cache
def _column_number(letters: str) -> int:
    number = 0
    for letter in re.sub("[^A-Z]", "", letters.upper()):
        number = 26 * number + ord(letter) - ord("A") + 1
    return number
