"""A study's tables as Markdown, and the notes below a table in any form."""

import re

from htga_deap.output.text import printable
from htga_deap.study.tables import Cell, Table

DAGGER = "†"


def notes_of(table: Table) -> list[str]:
    is_marked = any(cell.is_beaten for row in table.rows for cell in row)
    key = f"{DAGGER} worse than the best at the 5% level, by {table.test}."
    return [key, *table.notes] if is_marked else table.notes


def markdown_table(headings: list[str], rows: list[list[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def markdown(table: Table) -> str:
    headings = [_markdown_text(heading) for heading in table.headings]
    rows = [[_markdown_cell(cell) for cell in row] for row in table.rows]
    notes = "".join(f"\n{_markdown_text(note)}\n" for note in notes_of(table))
    return f"{_markdown_text(table.caption)}\n\n{markdown_table(headings, rows)}{notes}"


def _markdown_text(words: str) -> str:
    return re.sub(r"([\\`*\[\]<>|$#&~!]|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", printable(words))


def _markdown_cell(cell: Cell) -> str:
    text = f"**{cell.text}**" if cell.is_best else _markdown_text(cell.text)
    return text + DAGGER if cell.is_beaten else text
