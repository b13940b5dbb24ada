"""A study's tables as LaTeX that needs no package."""

from htga_deap.output.text import printable
from htga_deap.study.tables import Cell, Table
from htga_deap.study.typesetting import DAGGER, notes_of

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
