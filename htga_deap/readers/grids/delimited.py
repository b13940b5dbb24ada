"""Splitting text into rows of cells: CSV, Markdown, or columns aligned with spaces."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from itertools import islice
from typing import Any

from htga_deap.errors import InputError
from htga_deap.readers.cells import is_value
from htga_deap.readers.grids.grid import TOP, Grid, Row, Sheet
from htga_deap.readers.headings import machine_number, role_of

RULE = re.compile(r"(?=.*[-=_]{3})[\s|+:=_-]*|```\w*")  # a line drawn under or around the table
WORD = re.compile(r'"[^"]*"|\S+')  # one word, or several words in quotes
OTHER_FORMATS = {
    "JSON": r'\s*(\{\s*"|\[\s*[\[{])',
    "XML or HTML": r"(?i)\s*<(\?xml|!doctype|html|head|meta|table)\b",
    "PDF": r"%PDF-",
    "RTF": r"\{\\rtf",
}


class TextSheet(Sheet):
    """A text file as a sheet. Formats such as JSON and HTML are refused.

    Args:
        name: The file's name.
        text: Its decoded content.
        separator: The cell separator; None takes it from a line "sep=;", or detects it.
        notes: Notes on how the file was decoded.
    """

    def __init__(self, name: str, text: str, separator: str | None, notes: list[str]) -> None:
        super().__init__(name)
        for kind, beginning in OTHER_FORMATS.items():
            if re.match(beginning, text):
                raise InputError(
                    f"It is {kind}, which cannot be read. Save the table as CSV or xlsx."
                )
        if declared := re.match(r'(?i)"?sep=(.)"?[,;\t]*(?=\n)', text):
            text = text[declared.end() :]
            separator = separator or declared[1]
        self.text = text
        self.notes = notes
        self._given = separator

    @cached_property
    def _separator(self) -> str:
        return self._given or _separator(self.text)

    def read(self) -> Grid:
        """Split the whole text into a grid."""
        return Grid(list(self._rows()), self._separator)

    @cached_property
    def top(self) -> Grid:
        """The first ``TOP`` rows. Only those are split, which saves time on a large file."""
        return Grid(list(islice(self._rows(), TOP)), self._separator)

    @cached_property
    def length(self) -> int:
        """The number of lines with a digit. That omits empty rows, which are saved as ",,,"."""
        return sum(1 for _ in re.finditer(r"\d.*", self.text))

    def column(self, number: int) -> Iterator[str]:
        """Yield the cells of the column with this ``number``, counted from 1."""
        rows = _split(io.StringIO(self.text), self._separator)
        with suppress(csv.Error):  # it is reported when the rows are read
            yield from (cells[number - 1] for cells in rows if len(cells) >= number)

    def _rows(self) -> Iterator[Row]:
        if self._separator == " ":
            yield from _aligned(self.text)
            return
        reader = _split(io.StringIO(self.text), self._separator)
        try:
            for cells in reader:
                stripped = [*map(str.strip, cells)]
                if any(stripped) and not RULE.fullmatch("".join(stripped[:3])):
                    yield Row(reader.line_num, stripped)
        except csv.Error:
            raise InputError(
                f"Line {reader.line_num} has a quote that is never closed. Close it."
            ) from None


def _split(lines: Iterable[str], separator: str) -> Any:
    """Return an iterator over each line's cells. It is a CSV reader unless spaces separate them."""
    if separator == " ":
        return map(str.split, lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _separator(text: str) -> str:
    """Return the separator that splits the most numbers, durations and dates into their own cells.

    Tabs, semicolons and bars are preferred, because commas and spaces also occur within cells.
    """
    lines = [line[:5000] for line in text[:1_000_000].split("\n") if line.strip()][:TOP]

    values = {}  # for each separator, how many values get their own cells
    value_lines = {}  # and how many lines have such a value
    for separator in "\t;|, ":
        rows = [next(_split([line], separator)) for line in lines]
        counts = [sum(is_value(cell.strip()) for cell in row) for row in rows if len(row) > 1]
        values[separator] = sum(counts)
        value_lines[separator] = sum(map(bool, counts))
    most_lines = max(value_lines.values())
    for separator in "\t;|":
        if value_lines[separator] > most_lines / 2:
            return separator
    # Spaces must yield more than two values per line, because a name such as "Order 12 B" has one.
    spaces_win = values[" "] > values[","] and values[" "] > 2 * value_lines[" "]
    return " " if spaces_win or value_lines[","] <= most_lines / 2 else ","


def _aligned(text: str) -> Iterator[Row]:
    """Yield the rows of a table whose columns are aligned with spaces.

    Cells are split at *wide gaps* of two or more spaces where possible, so that a name such as
    "Job A" stays in one cell. Otherwise they are split at every space.
    """
    numbered = enumerate(text.split("\n"), 1)
    lines = [(n, line.strip()) for n, line in numbered if line.strip() and not RULE.fullmatch(line)]
    data = [line for _, line in lines[:TOP] if sum(map(is_value, line.split()[:50])) > 1]
    # Split at wide gaps if most lines have them, unless that leaves several numbers in one cell,
    # as it does in "Job A   5 12 7".
    wide = [_at_gaps(line) for line in data]
    crowded = sum(any(re.fullmatch(r"[\d.,]+( [\d.,]+)+", cell) for cell in row) for row in wide)
    at_gaps = bool(data) and not crowded and sum(len(row) > 1 for row in wide) > len(data) / 2
    split = _at_gaps if at_gaps else _at_spaces
    width = Counter(len(split(line)) for line in data).most_common(1)[0][0] if data else 0
    for number, line in lines:
        comment = re.match(r"(#|//|%)\s", line)
        cells = split(line[comment.end() :].strip() if comment else line)
        if comment or not any(map(is_value, cells)) or _is_heading(cells):
            # Words are headings only if they fit the columns; else they are a title or a note.
            candidates = cells, _joined(line.lstrip("#/% ").split())
            cells = next((row for row in candidates if len(row) in (width, width - 1)), [line])
            if comment and not _is_heading(cells):
                cells = [line]
            elif len(cells) == width - 1 > 1 and role_of(cells[0]) != "job":
                cells = ["", *cells]  # "M1 M2" above "A 5 7" has no heading for the jobs' names
        yield Row(number, cells)


def _is_heading(cells: list[str]) -> bool:
    has_machines = any(machine_number(cell) is not None for cell in cells)
    has_jobs = any(role_of(cell) == "job" for cell in cells[:1])
    return has_jobs or (has_machines and not any(map(is_value, cells)))


def _at_gaps(line: str) -> list[str]:
    """Split a line at tabs, at two or more spaces, and after a colon."""
    return [cell.removesuffix(":") for cell in re.split(r"\s{2,}|\t|(?<=:) ", line)]


def _at_spaces(line: str) -> list[str]:
    """Split a line at every space outside quotes and outside a leading label."""
    label = re.match(r"([^:]*[^\d:][^:]*):\s+", line)  # as in 'Machine 1: 32 1 61'
    rest = line[label.end() :] if label else line
    cells = [cell.strip('"') for cell in WORD.findall(rest)] if '"' in rest else rest.split()
    return [label[1], *cells] if label else cells


def _joined(words: list[str]) -> list[str]:
    """Join two-word headings such as "Due Date", "Machine 1" and "Saw (min)" into one cell."""
    cells: list[str] = []
    for word in words:
        both = f"{cells[-1]} {word}" if cells else ""
        is_suffix = word[0] in "([" or word.lower() in ("date", "time", "id", "no", "name")
        if both and (is_suffix or (word.isdecimal() and machine_number(both))):
            cells[-1] = both
        else:
            cells.append(word)
    return cells
