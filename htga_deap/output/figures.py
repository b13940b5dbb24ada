"""Figures without pyplot, which would change global state and look for a screen."""

import io
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure

from htga_deap.output.fonts import warn_of_missing, with_fonts
from htga_deap.output.text import shorten

BLUE, PALE, RED, GREY = "#2f6fab", "#9cc3e6", "#c8402f", "#66707a"


def new_figure(width: float = 7, height: float = 4.5) -> tuple[Figure, Any]:
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, tidy(figure.add_subplot())


def tidy(axes: Any) -> Any:
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#e6e9ec")
    axes.set_axisbelow(True)
    return axes


def literal(text: str, most: int = 60) -> str:
    """A user's text, kept from being read as mathtext."""
    return shorten(text, most).replace("$", r"\$")


def render(figure: Figure, kind: str, dpi: int = 130) -> bytes:
    warn_of_missing(with_fonts(figure))
    return _saved(figure, kind, dpi)


def render_each(figure: Figure, kinds: Iterable[str], dpi: int) -> dict[str, bytes]:
    """It is laid out only once, which takes as long as drawing it."""
    warn_of_missing(with_fonts(figure))
    if engine := figure.get_layout_engine():
        with _saving():
            engine.execute(figure)
        figure.set_layout_engine(None)
    return {kind: _saved(figure, kind, dpi) for kind in kinds}


def _saved(figure: Figure, kind: str, dpi: int) -> bytes:
    out = io.BytesIO()
    with _saving():
        figure.savefig(out, format=kind, dpi=dpi)
    return out.getvalue()


def render_pages(figures: Iterable[Figure]) -> bytes:
    """One PDF with a page for each."""
    from matplotlib.backends.backend_pdf import PdfPages

    out = io.BytesIO()
    missing: set[str] = set()
    with _saving(), PdfPages(out) as pages:
        for figure in figures:
            missing |= with_fonts(figure)
            pages.savefig(figure)
    warn_of_missing(missing)
    return out.getvalue()


@contextmanager
def _saving() -> Iterator[None]:
    """Publishers refuse Matplotlib's usual Type 3 fonts; 42 is TrueType."""
    with rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}), warnings.catch_warnings():
        # Matplotlib warns once for each letter; we have said it once for all.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield
