"""From a file to its sheets, each a grid of cells."""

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
    """A text file is one sheet, which has the file's name."""
    content = read_bytes(path)
    if is_workbook(content):
        return workbook_sheets(content)
    text, notes = decode(content, encoding)
    return [TextSheet(path.name, text, separator, notes)]


def file_and_sheet(text: str) -> tuple[Path, str | None]:
    """``book.xlsx#Paint`` names a sheet."""
    match = re.fullmatch(r"(?is)(.*?\.(?:xlsx|xlsm|xls|ods))#(.*)", text)
    return (Path(match[1]), match[2]) if match else (Path(text), None)
