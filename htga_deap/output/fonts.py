"""Fonts for the letters that Matplotlib's own lacks, such as Chinese, Japanese and Korean."""

import unicodedata
import warnings
from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.patheffects import Normal
from matplotlib.text import Text

from htga_deap.errors import Shortfall

MOST_NAMED = 3
WIDE = 1.7


def with_fonts(figure: Figure) -> set[str]:
    """Give each text the installed fonts that it needs. Returns those that none can draw."""
    missing = set()
    for text in figure.findobj(Text):
        if hasattr(text, "set_fontfeatures"):  # from Matplotlib 3.11
            text.set_fontfeatures(["-liga"])  # a PDF would need the font twice, for one "fi"
        words = text.get_text()
        if words.isascii():
            continue
        own = _letters(font_manager.findfont(text.get_fontproperties()))
        lacking = {letter for letter in words if ord(letter) not in own and not letter.isspace()}
        fonts = [_font_with(letter) for letter in sorted(lacking)]
        if None in fonts:
            missing.add(words)
        found = [path for path in fonts if path]
        text.set_fontfamily([*dict.fromkeys([*text.get_fontfamily(), *map(_family, found)])])
        if not all(map(_is_truetype, found)):
            text.set_path_effects([Normal()])  # as outlines, or the PDF would be unsound
    return missing


def width_of(text: str) -> float:
    """In Latin letters."""
    return sum(WIDE if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


def warn_of_missing(texts: set[str]) -> None:
    if texts:
        named = ", ".join(sorted(texts, key=lambda text: (len(text), text))[:MOST_NAMED])
        more = " and others" if len(texts) > MOST_NAMED else ""
        warnings.warn(
            f"No installed font can draw {named}{more}, so the picture shows boxes. Install one "
            "that can, such as Noto Sans CJK, or use the HTML page.",
            Shortfall,
            stacklevel=1,
        )


@cache
def _letters(path: str) -> frozenset[int]:
    return frozenset(FT2Font(path).get_charmap())


@cache
def _installed() -> list[str]:
    """Upright fonts without serifs first. Matplotlib's own list misses those installed since."""
    paths = [path for path in font_manager.findSystemFonts() if "lastresort" not in path.lower()]
    return sorted(paths, key=lambda path: ("Sans" not in path, "Bold" in path, path))


@cache
def _font_with(letter: str) -> str | None:
    for path in _installed():
        with suppress(OSError, RuntimeError, ValueError):  # damaged, or made of bitmaps
            if ord(letter) in _letters(path):
                return path
    return None


@cache
def _is_truetype(path: str) -> bool:
    """OpenType's other kind, such as Noto Sans CJK, has a shorter table of maxima."""
    maxima = FT2Font(path).get_sfnt_table("maxp")
    return maxima is not None and maxima["version"] == (1, 0)


@cache
def _family(path: str) -> str:
    font_manager.fontManager.addfont(path)
    return FT2Font(path).family_name
