"""Formatting a study's tables as Markdown, and the table notes that all formats share."""

import re

from htga_deap.output.text import printable
from htga_deap.study.tables import Cell, StudyTable

DAGGER = "†"


def table_notes(table: StudyTable) -> list[str]:
    """Return the notes below a table, starting with the dagger's meaning if a cell has one.

    Args:
        table: The table to annotate.
    """
    is_marked = any(cell.is_worse for row in table.rows for cell in row)
    key = f"{DAGGER} worse than the best at the 5% level, by {table.test}."
    return [key, *table.notes] if is_marked else table.notes


def markdown_table(headings: list[str], rows: list[list[str]]) -> str:
    """Return a Markdown table, without escaping any text.

    Args:
        headings: The column headings.
        rows: The Markdown of each cell, row by row.
    """
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def markdown(table: StudyTable) -> str:
    """Return a study's table as Markdown, with its caption and notes.

    Args:
        table: The table. Its best values are set in bold, and significantly worse ones get a
            dagger.
    """
    headings = [_markdown_text(heading) for heading in table.headings]
    rows = [[_markdown_cell(cell) for cell in row] for row in table.rows]
    notes = "".join(f"\n{_markdown_text(note)}\n" for note in table_notes(table))
    return f"{_markdown_text(table.caption)}\n\n{markdown_table(headings, rows)}{notes}"


def _markdown_text(words: str) -> str:
    """Escape Markdown's special characters, except underscores inside words."""
    return re.sub(r"([\\`*\[\]<>|$#&~!]|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", printable(words))


def _markdown_cell(cell: Cell) -> str:
    text = f"**{cell.text}**" if cell.is_best else _markdown_text(cell.text)
    return text + DAGGER if cell.is_worse else text
