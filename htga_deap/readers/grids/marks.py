"""What a sheet says besides its values, which is all that calamine gives."""

import io
import re
import zipfile
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

Place = tuple[int, int]  # line and column, from 1


class Merge(NamedTuple):
    first: int  # line
    last: int
    column: int


@dataclass
class Marks:
    hidden_lines: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    formats: dict[Place, str] = field(default_factory=dict)  # those that may add a meaning
    texts: dict[Place, str] = field(default_factory=dict)  # errors, and formulas without a value
    merges: list[Merge] = field(default_factory=list)


@lru_cache(maxsize=1024)
def adds_meaning(code: str) -> bool:
    """Whether a number format has a unit, leading zeros or a time of day."""
    return bool(re.search(r'^00|["\\%€$£¥hH]', code))


def xls_marks(content: bytes, name: str) -> Marks:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, on_demand=True, logfile=io.StringIO()
    )
    sheet = book.sheet_by_name(name)
    marks = Marks(
        {row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden},
        {column + 1 for column, info in sheet.colinfo_map.items() if info.hidden},
        merges=[Merge(top + 1, end, left + 1) for top, end, left, _ in sheet.merged_cells],
    )
    codes = [book.format_map[style.format_key].format_str or "" for style in book.xf_list]
    for line, row in enumerate(sheet.get_rows(), 1):
        for number, cell in enumerate(row, 1):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                marks.texts[line, number] = xlrd.error_text_from_code[cell.value]
            elif adds_meaning(codes[cell.xf_index]):
                marks.formats[line, number] = codes[cell.xf_index]
    return marks


def zipped(members: dict[str, bytes]) -> bytes:
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()
