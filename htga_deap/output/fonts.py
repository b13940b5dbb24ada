"""Fallback fonts for characters missing from Matplotlib's font, such as Chinese or Korean."""

import unicodedata
import warnings
from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.patheffects import Normal
from matplotlib.text import Text

from htga_deap.errors import QualityWarning

MAX_QUOTED_TEXTS = 3  # the warning of missing characters quotes at most this many texts
WIDE_CHARACTER = 1.7  # the width of an East Asian character, in Latin letters


def add_fallback_fonts(figure: Figure) -> set[str]:
    """Add to each text of a figure the installed fonts that its characters need.

    Args:
        figure: The figure, which is changed in place.

    Returns:
        The texts with a character that no installed font has.
    """
    missing = set()
    for text in figure.findobj(Text):
        omit_ligatures(text)
        content = text.get_text()
        if content.isascii():
            continue
        needed = _missing_characters(content, text.get_fontproperties())
        fonts = [_font_with(char) for char in sorted(needed)]
        if None in fonts:
            missing.add(content)
        found = [path for path in fonts if path]
        text.set_fontfamily([*dict.fromkeys([*text.get_fontfamily(), *map(_family, found)])])
        if not all(map(_is_truetype, found)):
            # Embedding such a font as TrueType would make a PDF invalid. With a path effect,
            # Matplotlib draws the letters as shapes and embeds no font.
            text.set_path_effects([Normal()])
    return missing


def fits_default_font(text: str) -> bool:
    """Return whether a text needs no fallback font.

    Args:
        text: Any text.
    """
    return text.isascii() or not _missing_characters(text, font_manager.FontProperties())


def _missing_characters(text: str, font: font_manager.FontProperties) -> set[str]:
    available = _code_points(font_manager.findfont(font))
    return {char for char in text if ord(char) not in available and not char.isspace()}


def omit_ligatures(text: Text) -> None:
    """Switch off ligatures, since a single one such as "fi" makes a PDF embed the font again.

    Args:
        text: The text, which is changed in place.
    """
    if hasattr(text, "set_fontfeatures"):  # from Matplotlib 3.11
        text.set_fontfeatures(["-liga"])


def text_width(text: str) -> float:
    """Return the approximate width of a text, in Latin letters.

    Args:
        text: One line of text.
    """
    return sum(WIDE_CHARACTER if unicodedata.east_asian_width(char) in "WF" else 1 for char in text)


def warn_of_missing_glyphs(texts: set[str]) -> None:
    """Warn that some texts cannot be drawn, if there are any.

    Args:
        texts: The texts with a character that no installed font has.
    """
    if texts:
        shortest = sorted(texts, key=lambda text: (len(text), text))[:MAX_QUOTED_TEXTS]
        quoted = ", ".join(f'"{text}"' for text in shortest)
        more = " and other texts" if len(texts) > MAX_QUOTED_TEXTS else ""
        warnings.warn(
            f"No installed font can draw {quoted}{more}, so the picture shows boxes. Install one "
            "that can, such as Noto Sans CJK, or use the HTML page.",
            QualityWarning,
            stacklevel=1,
        )


@cache
def _code_points(path: str) -> frozenset[int]:
    return frozenset(FT2Font(path).get_charmap())


@cache
def _installed() -> list[str]:
    """Return the paths of the installed fonts, with sans-serif fonts first and then non-bold.

    The system is searched because Matplotlib's cached list misses recently installed fonts. The
    Last Resort font is left out, because it has only a placeholder box for every character.
    """
    paths = [path for path in font_manager.findSystemFonts() if "lastresort" not in path.lower()]
    return sorted(paths, key=lambda path: ("Sans" not in path, "Bold" in path, path))


@cache
def _font_with(char: str) -> str | None:
    """Return the path of the first installed font that has a character, or None."""
    for path in _installed():
        with suppress(OSError, RuntimeError, ValueError):  # a damaged font, or a bitmap font
            if ord(char) in _code_points(path):
                return path
    return None


@cache
def _is_truetype(path: str) -> bool:
    """Return whether a font has TrueType outlines, unlike CFF fonts such as Noto Sans CJK."""
    profile = FT2Font(path).get_sfnt_table("maxp")
    return profile is not None and profile["version"] == (1, 0)


@cache
def _family(path: str) -> str:
    """Register a font file with Matplotlib, and return its family name."""
    font_manager.fontManager.addfont(path)
    return FT2Font(path).family_name
