"""A study's tables as Markdown and LaTeX. The LaTeX needs no package."""

import re

from htga_deap.output.text import printable
from htga_deap.study.tables import Cell, Table

DAGGER = "†"
GREEK = """
    alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau
    upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega
"""
SYMBOLS = dict(zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ", GREEK.split(), strict=True))
SYMBOLS |= {"≤": "leq", "≥": "geq", "≠": "neq", "≈": "approx", "∞": "infty"}
LATEX = {
    **{letter: f"\\{letter}" for letter in "&%$#_{}"},
    **{letter: f"$\\{name}$" for letter, name in SYMBOLS.items()},
    DAGGER: r"$^\dagger$",
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",  # like [, it would be taken for a part of the \\ before it
}
LATEX_DAGGER = r"\rlap{$^\dagger$}"  # of no width, so that the digits stay in line
LONGEST_UNBROKEN = 20  # letters of a name
WIDEST_ROOMY = 72  # letters of a row, with two between its cells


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


def latex(table: Table) -> str:
    texts = [table.headings, *([cell.text for cell in row] for row in table.rows)]
    is_wide = sum(max(map(len, column)) + 2 for column in zip(*texts, strict=True)) > WIDEST_ROOMY
    names = "l"
    start = ""
    if max(len(row[0].text) for row in table.rows) > LONGEST_UNBROKEN:
        names = r"p{0.24\linewidth}" if is_wide else r"p{0.5\linewidth}"
        start = r"\raggedright "
    lines = [
        r"\begin{table}[htbp]",
        r"\centering\scriptsize\setlength{\tabcolsep}{2.5pt}" if is_wide else r"\centering\small",
        rf"\caption{{{_latex_text(table.caption)}}}",
        rf"\begin{{tabular}}{{{names}{'r' * (len(table.headings) - 1)}}}",
        r"\hline",
        _latex_row([Cell(heading) for heading in table.headings]),
        r"\hline",
        *(start + _latex_row(row) for row in table.rows),
        r"\hline",
        r"\end{tabular}",
        *(rf"\par\smallskip {_latex_text(note)}" for note in notes_of(table)),
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _latex_text(words: str) -> str:
    return "".join(LATEX.get(letter, letter) for letter in printable(words))


def _latex_row(cells: list[Cell]) -> str:
    return " & ".join(map(_latex_cell, cells)) + r" \\"


def _latex_cell(cell: Cell) -> str:
    text = _latex_text(cell.text)
    if cell.is_best:
        text = rf"\textbf{{{text}}}"
    return text + LATEX_DAGGER if cell.is_beaten else text
