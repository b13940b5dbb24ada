"""Creating and rendering Matplotlib figures.

pyplot is avoided, because it changes global state and looks for a display.
"""

import io
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure

from htga_deap.output.fonts import add_fallback_fonts, warn_of_missing_glyphs
from htga_deap.output.text import shorten

BLUE, PALE_BLUE, RED, GREY = "#2f6fab", "#9cc3e6", "#c8402f", "#66707a"


def new_figure(width: float = 7, height: float = 4.5) -> tuple[Figure, Any]:
    """Return a new figure and its single axes, in the project's style.

    Args:
        width: The figure's width in inches.
        height: The figure's height in inches.
    """
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, tidy(figure.add_subplot())


def tidy(axes: Any) -> Any:
    """Give axes a light grid, remove their top and right borders, and return them.

    Args:
        axes: The Matplotlib axes, which are changed in place.
    """
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#e6e9ec")
    axes.set_axisbelow(True)
    return axes


def literal(text: str, max_length: int = 60) -> str:
    """Return text shortened and escaped, so that Matplotlib does not read it as mathtext.

    Args:
        text: Any text, such as a name from the user's file.
        max_length: The maximum number of characters shown.
    """
    return shorten(text, max_length).replace("$", r"\$")


def render(figure: Figure, file_format: str, dpi: int = 130) -> bytes:
    """Return a figure as the content of an image file.

    Args:
        figure: The figure. Fallback fonts are added to it where needed.
        file_format: A format that Matplotlib writes, such as "png" or "svg".
        dpi: The resolution in dots per inch.
    """
    warn_of_missing_glyphs(add_fallback_fonts(figure))
    return _to_bytes(figure, file_format, dpi)


def render_each(figure: Figure, file_formats: Iterable[str], dpi: int) -> dict[str, bytes]:
    """Return a figure as the contents of several image files, by format.

    The layout is computed only once, because that takes as long as drawing the figure.

    Args:
        figure: The figure. It gets fallback fonts, and its layout is frozen.
        file_formats: Formats that Matplotlib writes, such as "png" and "pdf".
        dpi: The resolution in dots per inch.
    """
    warn_of_missing_glyphs(add_fallback_fonts(figure))
    if engine := figure.get_layout_engine():
        with _save_settings():
            engine.execute(figure)
        figure.set_layout_engine(None)
    return {file_format: _to_bytes(figure, file_format, dpi) for file_format in file_formats}


def _to_bytes(figure: Figure, file_format: str, dpi: int) -> bytes:
    out = io.BytesIO()
    with _save_settings():
        figure.savefig(out, format=file_format, dpi=dpi)
    return out.getvalue()


def render_pages(figures: Iterable[Figure]) -> bytes:
    """Return the content of a PDF file with one page per figure.

    Args:
        figures: The figures, in page order.
    """
    from matplotlib.backends.backend_pdf import PdfPages

    out = io.BytesIO()
    missing: set[str] = set()
    with _save_settings(), PdfPages(out) as pages:
        for figure in figures:
            missing |= add_fallback_fonts(figure)
            pages.savefig(figure)
    warn_of_missing_glyphs(missing)
    return out.getvalue()


@contextmanager
def _save_settings() -> Iterator[None]:
    """Embed fonts as TrueType (type 42), since publishers reject Matplotlib's default Type 3."""
    with rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}), warnings.catch_warnings():
        # Matplotlib warns about each missing glyph; warn_of_missing_glyphs sums them up.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield
