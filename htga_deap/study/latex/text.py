"""Escaping arbitrary text as LaTeX source that compiles without a package."""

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
# LaTeX's default font encoding does not have these characters, so they switch to T1.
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
    "*": "{*}",  # like [, it would be read as an argument of a preceding \\
}
# Characters that need no escaping: most of Latin-1 and Latin Extended-A, dashes, quotes and signs.
NATIVE = re.compile(
    r"(?![ĦħĸĿŀŉŦŧ])[ -~\xa0-\u017e\u0218-\u021b\u2010-\u2015\u2018\u2019\u201c\u201d‡•…‰€™←↑→↓]"
)
MAX_PIECE_WIDTH = 18  # characters; a longer word may be broken across lines
# A long word may be broken after =, / or the dot of a setting's key, as in "stop.seconds=10".
BREAKS_AFTER = re.compile(r"(?<=[=/])|(?<=[a-z]\.)")


def latex_text(text: str) -> str:
    """Return LaTeX source that prints the text and allows line breaks inside long words.

    Args:
        text: Plain text in any script.
    """
    words = (r"\allowbreak{}".join(map(_escaped, pieces)) for pieces in _words(text))
    return " ".join(words)


def piece_widths(text: str) -> list[float]:
    """Return the estimated width, in characters, of each unbreakable piece of the text.

    Args:
        text: Plain text, before escaping.
    """
    return [sum(map(_width, piece)) for pieces in _words(text) for piece in pieces]


def unsupported_characters(text: str) -> set[str]:
    """Return the characters that pdfLaTeX cannot typeset, such as Cyrillic and Chinese ones.

    Args:
        text: Plain text, before escaping.
    """
    return set(filter(_is_unsupported, set(_normalised(text))))


def _normalised(text: str) -> str:
    return unicodedata.normalize("NFC", printable(text))


def _words(text: str) -> list[list[str]]:
    """Split the text into words, and each word into unbreakable pieces."""
    return [_pieces(word) for word in _normalised(text).split(" ")]


def _pieces(word: str) -> list[str]:
    """Split a long word at ``BREAKS_AFTER``, and wherever a piece would get too wide."""
    if sum(map(_width, word)) <= MAX_PIECE_WIDTH:
        return [word]
    pieces = []
    for part in BREAKS_AFTER.split(word):
        pieces.append("")
        for letter in part:
            if sum(map(_width, pieces[-1] + letter)) > MAX_PIECE_WIDTH:
                pieces.append("")
            pieces[-1] += letter
    return list(filter(None, pieces))


def _is_unsupported(letter: str) -> bool:
    return letter not in COMMANDS and not NATIVE.fullmatch(letter)


def _code_point(letter: str) -> str:
    return f"[U+{ord(letter):04X}]"


def _width(letter: str) -> float:
    """Estimate a character's printed width, where an average lower-case letter is 1."""
    if _is_unsupported(letter):
        return 1.3 * len(_code_point(letter))
    width = 1.5 if letter.isupper() else 1
    return 1.4 * width if letter in "mwMW" else width


def _escaped(piece: str) -> str:
    source = "".join(map(_escaped_letter, piece))
    return re.sub(r"([-'])(?=\1)", r"\1{}", source)  # prevents ligatures, such as -- to a dash


def _escaped_letter(letter: str) -> str:
    if _is_unsupported(letter):  # only LuaLaTeX and XeLaTeX define \Umathchar
        return rf"\ifdefined\Umathchar {letter}\else{{{_code_point(letter)}}}\fi{{}}"
    return COMMANDS.get(letter, letter)
