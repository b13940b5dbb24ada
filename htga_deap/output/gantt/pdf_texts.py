"""Drawing many short texts on a PDF page. A long Gantt chart has about ten thousand.

Matplotlib creates and lays out a ``Text`` for each, which takes longer than drawing it. Here one
artist passes them all to the renderer, and each distinct text is measured only once.
"""

from collections import defaultdict
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from htga_deap.output.fonts import omit_ligatures

SAMPLE = "lp"  # a text with an ascender and a descender
POINTS_PER_INCH = 72


class TextStyle(NamedTuple):
    """The look and alignment of a text. The attributes are Matplotlib's properties of ``Text``.

    Attributes:
        size: The font size in points.
        color: The colour.
        weight: The font weight.
        rotation: 0, or 90 for a centred text that reads upwards.
        ha: The horizontal alignment: "center" or "right".
        va: The vertical alignment.
    """

    size: float = 7
    color: str = "black"
    weight: str = "normal"
    rotation: int = 0
    ha: str = "center"
    va: str = "center_baseline"


class PdfTexts(Artist):
    """Texts in the default font, in a figure that is only saved as PDF. Its unit is the point."""

    zorder = Text.zorder

    def __init__(self) -> None:
        super().__init__()
        self._by_style: dict[TextStyle, list[tuple[float, float, str]]] = defaultdict(list)

    def add(self, x: float, y: float, text: str, style: TextStyle) -> None:
        """Add a text.

        Args:
            x, y: Its position in the axes' coordinates.
            text: One line, without escapes.
            style: Its look and alignment.
        """
        self._by_style[style].append((x, y, text))

    def draw(self, renderer: Any) -> None:
        """Draw the texts on the page of ``renderer``."""
        for style, entries in self._by_style.items():
            points = self.get_transform().transform([(x, y) for x, y, _ in entries])
            _draw_texts(renderer, [text for _, _, text in entries], points, style)


def _draw_texts(renderer: Any, texts: list[str], points: Any, style: TextStyle) -> None:
    """Draw texts of one style. Each is aligned like ``SAMPLE``, corrected for its own width."""
    sample, baseline_start = _aligned_sample(renderer, style)
    font = sample.get_fontproperties()
    extra_widths = np.array([_width(text, font) for text in texts]) - _width(SAMPLE, font)
    origins = points + baseline_start
    origins[:, 1 if style.rotation else 0] -= extra_widths * (1 if style.ha == "right" else 0.5)
    context = renderer.new_gc()
    context.set_foreground(style.color)
    for (x, y), text in zip(origins.tolist(), texts, strict=True):
        renderer.draw_text(context, x, y, text, font, style.rotation, mtext=sample)
    context.restore()


def _aligned_sample(renderer: Any, style: TextStyle) -> tuple[Text, Any]:
    """Return ``SAMPLE`` in a style, and where its baseline starts if it is put at the origin."""
    sample = Text(0, 0, SAMPLE, figure=Figure(dpi=POINTS_PER_INCH), **style._asdict())
    omit_ligatures(sample)
    aligned = sample.get_window_extent(renderer).p0
    sample.set(ha="left", va="baseline", rotation_mode="anchor")
    return sample, aligned - sample.get_window_extent(renderer).p0


@lru_cache(maxsize=2**15)
def _width(text: str, font: FontProperties) -> float:
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]
