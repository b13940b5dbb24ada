"""Any text as LaTeX source that compiles without a package."""

import re
import unicodedata

from htga_deap.output.text import printable
from htga_deap.study.typesetting import DAGGER

GREEK = """
    alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau
    upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega
"""
MATH = dict(zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ", GREEK.split(), strict=True))
MATH |= {"≤": "leq", "≥": "geq", "≠": "neq", "≈": "approx", "∞": "infty"}
# LaTeX's default font encoding lacks these, so each is set in the encoding T1.
IN_T1 = {
    **{letter: rf"\k{{{base}}}" for letter, base in zip("ĄąĘęĮįŲųǪǫ", "AaEeIiUuOo", strict=True)},
    **{"Ð": r"\DH", "ð": r"\dh", "Þ": r"\TH", "þ": r"\th"},
    **{"Đ": r"\DJ", "đ": r"\dj", "Ŋ": r"\NG", "ŋ": r"\ng"},
    **{"«": r"\guillemotleft", "\u2039": r"\guilsinglleft", "„": r"\quotedblbase"},
    **{"»": r"\guillemotright", "\u203a": r"\guilsinglright", "\u201a": r"\quotesinglbase"},
    '"': r"\textquotedbl",
}
COMMANDS = {
    **{letter: f"\\{letter}" for letter in "&%$#_{}"},
    **{letter: f"$\\{name}$" for letter, name in MATH.items()},
    **{letter: rf"{{\fontencoding{{T1}}\selectfont{name}}}" for letter, name in IN_T1.items()},
    DAGGER: r"$^\dagger$",
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",  # like [, it would be taken for a part of the \\ before it
}
# What pdfLaTeX sets as it stands: most of Latin-1 and Latin Extended-A, dashes, quotes and signs.
NATIVE = re.compile(
    r"(?![ĦħĸĿŀŉŦŧ])[ -~\xa0-\u017e\u0218-\u021b\u2010-\u2015\u2018\u2019\u201c\u201d‡•…‰€™←↑→↓]"
)
LONGEST_UNBROKEN = 18  # characters of a word; a longer one may be broken across lines
BREAKS_AFTER = re.compile(r"(?<=[=/])|(?<=[a-z]\.)")


def latex_text(text: str) -> str:
    """LaTeX source that prints ``text``, and that can break a line within its long words."""
    words = (r"\allowbreak{}".join(map(_escaped, pieces)) for pieces in _words(text))
    return " ".join(words)


def printed_pieces(text: str) -> list[float]:
    """The lengths, in printed characters, of the pieces of ``text`` that no line break divides."""
    return [sum(map(_width, piece)) for pieces in _words(text) for piece in pieces]


def foreign_letters(text: str) -> set[str]:
    """The characters of ``text`` that pdfLaTeX cannot set, such as Cyrillic and Chinese ones."""
    return set(filter(_is_foreign, set(_composed(text))))


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", printable(text))


def _words(text: str) -> list[list[str]]:
    return [_pieces(word) for word in _composed(text).split(" ")]


def _pieces(word: str) -> list[str]:
    if sum(map(_width, word)) <= LONGEST_UNBROKEN:
        return [word]
    pieces = []
    for part in BREAKS_AFTER.split(word):
        pieces.append("")
        for letter in part:
            if sum(map(_width, pieces[-1] + letter)) > LONGEST_UNBROKEN:
                pieces.append("")
            pieces[-1] += letter
    return list(filter(None, pieces))


def _is_foreign(letter: str) -> bool:
    return letter not in COMMANDS and not NATIVE.fullmatch(letter)


def _code_point(letter: str) -> str:
    return f"[U+{ord(letter):04X}]"


def _width(letter: str) -> float:
    """In ordinary lower-case letters."""
    if _is_foreign(letter):
        return 1.3 * len(_code_point(letter))
    width = 1.5 if letter.isupper() else 1
    return 1.4 * width if letter in "mwMW" else width


def _escaped(piece: str) -> str:
    source = "".join(map(_escaped_letter, piece))
    return re.sub(r"([-'])(?=\1)", r"\1{}", source)  # or -- would become a dash


def _escaped_letter(letter: str) -> str:
    if _is_foreign(letter):  # only LuaLaTeX and XeLaTeX define \Umathchar
        return rf"\ifdefined\Umathchar {letter}\else{{{_code_point(letter)}}}\fi{{}}"
    return COMMANDS.get(letter, letter)
