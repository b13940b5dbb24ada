"""A study's tables as LaTeX that needs no package. A long table is cut into several."""

import math
import warnings
from collections.abc import Iterator
from typing import NamedTuple

from htga_deap.errors import Shortfall, abridged
from htga_deap.study.latex.text import foreign_letters, latex_text, printed_pieces
from htga_deap.study.tables import Cell, Table
from htga_deap.study.typesetting import notes_of

DAGGER = r"\rlap{$^\dagger$}"  # of no width, so that the digits stay in line
LONGEST_ON_ONE_LINE = 20  # characters of a name
WIDEST_ROOMY = 72  # characters of a row, with two between its cells
PAGE_HEIGHT = 500  # points that a table may take; the class article has 550
CAPTION_LINE = 12  # points
CAPTION_CHARACTERS = 65  # on a line
MOST_FLOATS = 12  # between page breaks; LaTeX stops if too many wait for a place


class _Style(NamedTuple):
    """How a table is set, and how much text that leaves room for."""

    commands: str
    line_height: int  # points
    characters: int  # on a whole line
    name_share: float = 0.24  # of the line, for a column of names that wrap


ROOMY = _Style(r"\centering\small", 11, 70)
TIGHT = _Style(r"\centering\scriptsize\setlength{\tabcolsep}{2.5pt}", 8, 84)


def latex(tables: list[Table]) -> str:
    """The source of all ``tables``, as floats for a paper to input."""
    floats = [source for table in tables for source in _floats(table)]
    for place in range(MOST_FLOATS, len(floats), MOST_FLOATS):
        floats[place] = "\\clearpage\n\n" + floats[place]
    _warn_of_foreign_letters(tables)
    return "\n".join(floats)


def _floats(table: Table) -> Iterator[str]:
    style = _style(table)
    parts = _rows_by_page(table, style)
    for number, rows in enumerate(parts, 1):
        part = f" Part {number} of {len(parts)}." if len(parts) > 1 else ""
        yield _float(table._replace(rows=rows, caption=table.caption + part), style)


def _style(table: Table) -> _Style:
    """Small type if the table is wide. The names get the room that the numbers leave."""
    texts = [table.headings, *([cell.text for cell in row] for row in table.rows)]
    names, *numbers = (max(map(_length, column)) + 2 for column in zip(*texts, strict=True))
    style = TIGHT if names + sum(numbers) > WIDEST_ROOMY else ROOMY
    share = round(0.95 - sum(numbers) / style.characters, 2)
    return style._replace(name_share=max(share, style.name_share))


def _rows_by_page(table: Table, style: _Style) -> list[list[list[Cell]]]:
    note_lines = sum(_lines(note, style.characters) + 0.4 for note in notes_of(table))
    room = PAGE_HEIGHT - CAPTION_LINE * (_lines(table.caption, CAPTION_CHARACTERS) + 1)
    room -= math.ceil(style.line_height * note_lines)
    parts: list[list[list[Cell]]] = [[]]
    height = 0
    for row in table.rows:
        own = style.line_height * _lines(row[0].text, style.name_share * style.characters)
        if parts[-1] and height + own > room:
            parts.append([])
            height = 0
        parts[-1].append(row)
        height += own
    return parts


def _length(text: str) -> float:
    return sum(printed_pieces(text)) + text.count(" ")


def _lines(text: str, width: float) -> int:
    """About how many lines of ``width`` characters the text takes."""
    lines = 1
    used = 0.0
    for piece in printed_pieces(text):
        if used and used + piece > width:
            lines += 1
            used = 0
        used += piece + 1
    return lines


def _float(table: Table, style: _Style) -> str:
    names = "l"
    start = ""
    if max(_length(row[0].text) for row in table.rows) > LONGEST_ON_ONE_LINE:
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
        *(rf"\par\smallskip {latex_text(note)}" for note in notes_of(table)),
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _row(cells: list[Cell]) -> str:
    return " & ".join(map(_cell, cells)) + r" \\"


def _cell(cell: Cell) -> str:
    text = latex_text(cell.text)
    if cell.is_best:
        text = rf"\textbf{{{text}}}"
    return text + DAGGER if cell.is_beaten else text


def _warn_of_foreign_letters(tables: list[Table]) -> None:
    names = {row[0].text for table in tables for row in table.rows}
    names.update(table.caption for table in tables)
    if letters := sorted(foreign_letters(" ".join(names))):
        warnings.warn(
            f"pdfLaTeX cannot set {abridged(letters, 5)}, and prints their code points in "
            "summary.tex. Use LuaLaTeX with a font that has them, or rename with --label.",
            Shortfall,
            stacklevel=1,
        )
