"""Reading an xlsx sheet's formats, errors, hidden rows and merged cells from its XML."""

import re
from functools import cache
from xml.parsers import expat

from htga_deap.errors import InputError
from htga_deap.readers.cells import UNCALCULATED
from htga_deap.readers.grids.markup import Address, Markup, Merge

MAX_COLUMNS = 16_384
Attributes = dict[str, str]


def sheet_markup(xml: bytes, formats: dict[str, str], is_stale: bool) -> Markup:
    """Return the markup of a sheet.

    Args:
        xml: The sheet's XML.
        formats: The number formats that add to a cell's meaning, by the index of their style.
        is_stale: Whether the workbook asks to be recalculated when it is opened.
    """
    scan = _Scan(formats)
    scan.parser.Parse(_without_plain_cells(xml, formats), True)
    # Some programs store 0 for every formula, and ask for a recalculation when the file is opened.
    are_zeros = is_stale and all(value in ("0", "") for value in scan.formulas.values())
    for address, value in scan.formulas.items():
        if are_zeros or not value:
            scan.markup.texts.setdefault(address, UNCALCULATED)
    return scan.markup


def _without_plain_cells(xml: bytes, formats: dict[str, str]) -> bytes:
    """Drop the cells that cannot have markup, because parsing them takes most of the time.

    That is only safe if every cell states its address, so that none depends on those before it.
    Nor may style 0 be among the ``formats``, because it applies to every cell that names no style.
    """
    if "0" in formats or re.search(rb'<c(?! r=")[\s/>]|<\w+:c[\s/>]', xml):
        return xml
    marked = b"|".join(style.encode() for style in formats)
    style = rb'(?: s="(?!(?:%b)")\d+")?' % marked
    return re.sub(rb'<c r="\w+"%b(?: t="[ns]")?><v>[^<]*</v></c>' % style, b"", xml)


class _Scan:
    """Handlers for the parser. A row or cell without an address follows the one before it."""

    def __init__(self, formats: dict[str, str]) -> None:
        self.markup = Markup()
        # The stored result of each formula, except for those whose result is text or an error.
        self.formulas: dict[Address, str] = {}
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._start
        self.parser.StartDoctypeDeclHandler = self._refuse_entities
        self._formats = formats
        self._line = self._column = 0
        self._type = ""  # of the current cell
        # The tag of a cell's formula, with the namespace prefix of the rows. Formulas in other
        # namespaces, such as <xm:f> in a validation rule, belong to no cell.
        self._formula_tag = ""

    def _start(self, tag: str, attributes: Attributes) -> None:
        name = _without_prefix(tag)
        if name == "c":
            self._cell(attributes)
        elif name == "v":
            if self._type == "e" or (self.formulas and self._current in self.formulas):
                self.parser.CharacterDataHandler = self._value
                self.parser.EndElementHandler = self._end_of_value
        elif name == "row":
            self._line = int(attributes.get("r", self._line + 1))
            self._column = 0
            self._formula_tag = tag.removesuffix("row") + "f"
            if _is_hidden(attributes):
                self.markup.hidden_lines.add(self._line)
        elif tag == self._formula_tag and self._type not in ("str", "inlineStr", "e"):
            self.formulas[self._current] = ""
        elif name == "col" and _is_hidden(attributes):
            last = min(int(attributes["max"]), MAX_COLUMNS)
            self.markup.hidden_columns.update(range(int(attributes["min"]), last + 1))
        elif name == "mergeCell":
            first, _, last_cell = attributes["ref"].partition(":")
            line, column = _address(first)
            self.markup.merges.append(Merge(line, _address(last_cell or first)[0], column))

    @property
    def _current(self) -> Address:
        return self._line, self._column

    def _cell(self, attributes: Attributes) -> None:
        if address := attributes.get("r"):
            self._line, self._column = _address(address)
        else:
            self._column += 1
        self._type = attributes.get("t", "")
        if code := self._formats.get(attributes.get("s", "0")):
            self.markup.formats[self._current] = code

    def _value(self, text: str) -> None:
        values = self.markup.texts if self._type == "e" else self.formulas
        values[self._current] = values.get(self._current, "") + text

    def _end_of_value(self, _: str) -> None:
        self.parser.CharacterDataHandler = self.parser.EndElementHandler = None

    def _refuse_entities(self, *_: object) -> None:
        raise InputError("The workbook's XML declares a document type. Save it again as xlsx.")


@cache
def _without_prefix(tag: str) -> str:
    return tag.rpartition(":")[2]


def _is_hidden(attributes: Attributes) -> bool:
    return attributes.get("hidden") in ("1", "true")


def _address(reference: str) -> Address:
    """Return the line and the column of a reference: 3 and 27 for AA3."""
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]), _column_number(letters)


@cache
def _column_number(letters: str) -> int:
    number = 0
    for letter in re.sub("[^A-Z]", "", letters.upper()):
        number = 26 * number + ord(letter) - ord("A") + 1
    return number
