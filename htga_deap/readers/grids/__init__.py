"""Opening a file as sheets, each of which is a grid of cells."""

import re
from collections.abc import Sequence
from pathlib import Path

from htga_deap.readers.grids.decoding import decode
from htga_deap.readers.grids.delimited import TextSheet
from htga_deap.readers.grids.grid import Sheet
from htga_deap.readers.grids.source import read_bytes
from htga_deap.readers.grids.workbook import is_workbook, workbook_sheets


def sheets_in(
    path: Path, encoding: str | None = None, separator: str | None = None
) -> Sequence[Sheet]:
    """Return the sheets of a workbook, or a text file as one sheet that has the file's name.

    Args:
        path: The file, whose format is recognised from its content.
        encoding: The encoding of a text file; None detects it.
        separator: The cell separator of a text file; None detects it.
    """
    content = read_bytes(path)
    if is_workbook(content):
        return workbook_sheets(content)
    text, notes = decode(content, encoding)
    return [TextSheet(path.name, text, separator, notes)]


def file_and_sheet(text: str) -> tuple[Path, str | None]:
    """Split a name into the file and the sheet, which is None if no sheet is named.

    Args:
        text: A path, or a workbook and a sheet as in ``book.xlsx#Paint``.
    """
    match = re.fullmatch(r"(?is)(.*?\.(?:xlsx|xlsm|xls|ods))#(.*)", text)
    return (Path(match[1]), match[2]) if match else (Path(text), None)
