"""Formatting a study's tables as LaTeX that needs no package.

A table that is longer than a page is split into several floats.
"""

import math
import warnings
from collections.abc import Iterator
from typing import NamedTuple

from htga_deap.errors import QualityWarning, abridged
from htga_deap.study.latex.text import latex_text, piece_widths, unsupported_characters
from htga_deap.study.tables import Cell, StudyTable
from htga_deap.study.typesetting import table_notes

DAGGER = r"\rlap{$^\dagger$}"  # has no width, so that the digits stay aligned
MAX_UNWRAPPED_NAME = 20  # characters; a column with a longer name wraps
MAX_NORMAL_WIDTH = 72  # characters, with two for each gap; a wider table gets smaller type
PAGE_HEIGHT = 500  # points that a table may take; a page of the article class has 550
CAPTION_LINE_HEIGHT = 12  # points
CAPTION_CHARACTERS = 65  # per line
MAX_FLOATS = 12  # between page breaks; LaTeX stops if too many floats are pending


class _TableStyle(NamedTuple):
    """The type size of a table, and how much text fits at that size.

    Attributes:
        commands: The LaTeX commands that select the style.
        line_height: The height of a line, in points.
        characters: The number of characters that fit on a full line.
        name_share: The share of the line width for the first column, if its names wrap.
    """

    commands: str
    line_height: int
    characters: int
    name_share: float = 0.24


NORMAL = _TableStyle(r"\centering\small", 11, 70)
COMPACT = _TableStyle(r"\centering\scriptsize\setlength{\tabcolsep}{2.5pt}", 8, 84)


def latex(tables: list[StudyTable]) -> str:
    """Return the LaTeX source of the tables, as floats that a paper can input.

    Warns if names or captions contain characters that pdfLaTeX cannot typeset.

    Args:
        tables: The tables, in the order in which they are to appear.
    """
    floats = [source for table in tables for source in _floats(table)]
    for index in range(MAX_FLOATS, len(floats), MAX_FLOATS):
        floats[index] = "\\clearpage\n\n" + floats[index]
    _warn_of_unsupported_characters(tables)
    return "\n".join(floats)


def _floats(table: StudyTable) -> Iterator[str]:
    """Yield one table environment for each page that the table needs."""
    style = _choose_style(table)
    parts = _rows_by_page(table, style)
    for number, rows in enumerate(parts, 1):
        part = f" Part {number} of {len(parts)}." if len(parts) > 1 else ""
        yield _float(table._replace(rows=rows, caption=table.caption + part), style)


def _choose_style(table: StudyTable) -> _TableStyle:
    """Choose small type for a wide table, and give the names the width that the numbers leave."""
    texts = [table.headings, *([cell.text for cell in row] for row in table.rows)]
    names, *numbers = (max(map(_text_width, column)) + 2 for column in zip(*texts, strict=True))
    style = COMPACT if names + sum(numbers) > MAX_NORMAL_WIDTH else NORMAL
    share = round(0.95 - sum(numbers) / style.characters, 2)
    return style._replace(name_share=max(share, style.name_share))


def _rows_by_page(table: StudyTable, style: _TableStyle) -> list[list[list[Cell]]]:
    """Split the rows into parts that each fit on a page with the caption and notes."""
    note_lines = sum(_line_count(note, style.characters) + 0.4 for note in table_notes(table))
    available = PAGE_HEIGHT - CAPTION_LINE_HEIGHT * (
        _line_count(table.caption, CAPTION_CHARACTERS) + 1
    )
    available -= math.ceil(style.line_height * note_lines)
    parts: list[list[list[Cell]]] = [[]]
    height = 0
    for row in table.rows:
        row_height = style.line_height * _line_count(
            row[0].text, style.name_share * style.characters
        )
        if parts[-1] and height + row_height > available:
            parts.append([])
            height = 0
        parts[-1].append(row)
        height += row_height
    return parts


def _text_width(text: str) -> float:
    return sum(piece_widths(text)) + text.count(" ")


def _line_count(text: str, width: float) -> int:
    """Estimate how many lines of ``width`` characters the text takes."""
    lines = 1
    used = 0.0
    for piece in piece_widths(text):
        if used and used + piece > width:
            lines += 1
            used = 0
        used += piece + 1
    return lines


def _float(table: StudyTable, style: _TableStyle) -> str:
    names = "l"
    start = ""
    if max(_text_width(row[0].text) for row in table.rows) > MAX_UNWRAPPED_NAME:
        names = rf"p{{{style.name_share}\linewidth}}"
        start = r"\raggedright "
    lines = [
        r"\begin{table}[htbp]",
        style.commands,
        rf"\caption{{{latex_text(table.caption)}}}",
        rf"\begin{{tabular}}{{{names}{'r' * (len(table.headings) - 1)}}}",
        r"\hline",
        _row([Cell(heading) for heading in table.headings]),
        r"\hline",
        *(start + _row(row) for row in table.rows),
        r"\hline",
        r"\end{tabular}",
        *(rf"\par\smallskip {latex_text(note)}" for note in table_notes(table)),
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _row(cells: list[Cell]) -> str:
    return " & ".join(map(_cell, cells)) + r" \\"


def _cell(cell: Cell) -> str:
    text = latex_text(cell.text)
    if cell.is_best:
        text = rf"\textbf{{{text}}}"
    return text + DAGGER if cell.is_worse else text


def _warn_of_unsupported_characters(tables: list[StudyTable]) -> None:
    names = {row[0].text for table in tables for row in table.rows}
    names.update(table.caption for table in tables)
    if letters := sorted(unsupported_characters(" ".join(names))):
        warnings.warn(
            f"pdfLaTeX cannot typeset {abridged(letters, 5)} and prints their code points in "
            "summary.tex. Use LuaLaTeX with a font that has them, or rename with --label.",
            QualityWarning,
            stacklevel=1,
        )
