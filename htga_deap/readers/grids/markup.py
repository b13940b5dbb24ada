"""A sheet's markup: hidden rows and columns, number formats, errors and merged cells.

Workbooks are read with the library calamine. It gives only the values, so the markup is read
separately for each file format.
"""

import io
import re
import zipfile
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

Address = tuple[int, int]  # line and column, from 1


class Merge(NamedTuple):
    """A cell that is merged over several rows. All numbers count from 1.

    Attributes:
        first: Its first line.
        last: Its last line.
        column: Its leftmost column.
    """

    first: int
    last: int
    column: int


@dataclass
class Markup:
    """What a sheet holds besides its values.

    Attributes:
        hidden_lines: The numbers of hidden rows, from 1.
        hidden_columns: The numbers of hidden columns, from 1.
        formats: The number formats that may add to a cell's meaning.
        texts: Cells that replace calamine's, such as errors and formulas without a stored value.
        merges: The merged cells.
    """

    hidden_lines: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    formats: dict[Address, str] = field(default_factory=dict)
    texts: dict[Address, str] = field(default_factory=dict)
    merges: list[Merge] = field(default_factory=list)


@lru_cache(maxsize=1024)
def adds_meaning(code: str) -> bool:
    """Return whether a number format shows a unit, leading zeros or a time of day.

    Args:
        code: The format, such as ``0.0 "h"``.
    """
    return bool(re.search(r'^00|["\\%€$£¥hH]', code))


def xls_markup(content: bytes, name: str) -> Markup:
    """Return the markup of one sheet of an xls workbook.

    Args:
        content: The workbook's bytes.
        name: The sheet's name.
    """
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, on_demand=True, logfile=io.StringIO()
    )
    sheet = book.sheet_by_name(name)
    markup = Markup(
        {row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden},
        {column + 1 for column, info in sheet.colinfo_map.items() if info.hidden},
        merges=[Merge(top + 1, end, left + 1) for top, end, left, _ in sheet.merged_cells],
    )
    codes = [book.format_map[style.format_key].format_str or "" for style in book.xf_list]
    for line, row in enumerate(sheet.get_rows(), 1):
        for number, cell in enumerate(row, 1):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                markup.texts[line, number] = xlrd.error_text_from_code[cell.value]
            elif adds_meaning(codes[cell.xf_index]):
                markup.formats[line, number] = codes[cell.xf_index]
    return markup


def zipped(members: dict[str, bytes]) -> bytes:
    """Return a zip archive, as xlsx and ods workbooks are.

    Args:
        members: The content of each file in it, by name.
    """
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()
