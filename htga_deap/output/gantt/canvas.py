"""What a Gantt panel is drawn on. It joins shapes, since Matplotlib is slow for each path."""

from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.collections import PathCollection
from matplotlib.path import Path

from htga_deap.output.figures import GREY
from htga_deap.output.fonts import fits_default_font
from htga_deap.output.gantt.pdf_texts import POINTS_PER_INCH, PdfTexts, TextStyle

RECTANGLE = [Path.MOVETO, Path.LINETO, Path.LINETO, Path.LINETO, Path.CLOSEPOLY]
LINE = [Path.MOVETO, Path.LINETO]
GRID_LAYER, BAR_LAYER, LINE_LAYER, TICK_LAYER = 0.5, 1, 2, 2.5  # Matplotlib's z-orders
GRID_COLOUR = "#eef0f2"
ROW_NAME = TextStyle(9, ha="right")
MARK = TextStyle(8, GREY, va="top")
UNIT = TextStyle(9, va="top")
# Matplotlib's defaults for an axis, in points. A distance is measured from the axis.
TICK_LENGTH, TICK_WIDTH, TICK_LABEL_DISTANCE, UNIT_DISTANCE = 3.5, 0.8, 7, 19


class Canvas:
    """The bars, lines and texts of one panel, for any file format. Later bars cover earlier ones.

    Args:
        axes: The Matplotlib axes to draw on.
    """

    def __init__(self, axes: Any) -> None:
        self.axes = axes
        # For each layer, its paths with their face colour, edge colour and line width.
        self._layers: dict[float, list[tuple[Path, str, str, float]]] = defaultdict(list)

    def label_axes(self, rows: dict[int, str], marks: dict[float, str], unit: str) -> None:
        """Draw the ticks and their labels, and the grid. The axes' limits must be set.

        Args:
            rows: The names of rows, by y coordinate.
            marks: The labels of the time axis, by x coordinate.
            unit: The text below the time axis, which may be empty.
        """
        axes = self.axes
        axes.set_yticks(list(rows), list(rows.values()), size=ROW_NAME.size)
        axes.set_xticks(list(marks), list(marks.values()), size=MARK.size, color=MARK.color)
        axes.set_xlabel(unit, size=UNIT.size)
        axes.grid(axis="x", color=GRID_COLOUR)
        axes.set_axisbelow(True)

    def add_bars(
        self, row: float, starts: Any, ends: Any, height: float, colours: Any, outline: float = 0
    ) -> None:
        """Add horizontal bars. Those without a length are left out.

        Args:
            row: The y coordinate of their middle.
            starts, ends: Arrays of their x coordinates.
            height: Their height.
            colours: One colour, or an array with one for each bar.
            outline: The width of their white outline, in points.
        """
        shown = ends > starts
        if not shown.any():
            return
        corners = np.empty((shown.sum(), len(RECTANGLE), 2))
        corners[..., 0] = np.array([starts, ends, ends, starts, starts]).T[shown]
        corners[..., 1] = row + height / 2 * np.array([-1, -1, 1, 1, -1])
        colours = np.broadcast_to(colours, shown.shape)[shown]
        for colour in dict.fromkeys(colours.tolist()):
            path = _joined(corners[colours == colour], RECTANGLE)
            self._layers[BAR_LAYER].append((path, colour, "white", outline))

    def add_lines(self, lines: Any, colour: str, width: float, layer: float = LINE_LAYER) -> None:
        """Add straight lines.

        Args:
            lines: Two points for each line, each with its x and y coordinate.
            colour: Their colour.
            width: Their width in points.
            layer: Their z-order.
        """
        if len(lines):
            self._layers[layer].append((_joined(np.asarray(lines), LINE), "none", colour, width))

    def add_text(self, x: float, y: float, text: str, style: TextStyle) -> None:
        """Add a text.

        Args:
            x, y: Its position.
            text: One line, escaped by ``literal``.
            style: Its look and alignment.
        """
        self.axes.text(x, y, text, **style._asdict())

    def finish(self) -> None:
        """Add the collected bars and lines to the axes."""
        for layer, shapes in self._layers.items():
            paths, faces, edges, widths = zip(*shapes, strict=True)
            collection = PathCollection(
                paths, facecolors=faces, edgecolors=edges, linewidths=widths, zorder=layer
            )
            collection.set_clip_on(layer != TICK_LAYER)
            if layer == BAR_LAYER:
                collection.set_snap(True)  # sharp edges in a PNG, also for paths with many bars
            self.axes.add_collection(collection, autolim=False)


class PdfCanvas(Canvas):
    """A canvas on a PDF page. It looks the same, but avoids Matplotlib's slow texts and ticks.

    Args:
        axes: The Matplotlib axes to draw on.
    """

    def __init__(self, axes: Any) -> None:
        super().__init__(axes)
        self._texts = axes.add_artist(PdfTexts())

    def label_axes(self, rows: dict[int, str], marks: dict[float, str], unit: str) -> None:
        """Draw the axes' ``rows``, ``marks`` and ``unit`` as lines and texts."""
        axes = self.axes
        for axis in axes.xaxis, axes.yaxis:
            axis.set(ticks=[], visible=False)
        left, right = axes.get_xlim()
        bottom, top = axes.get_ylim()
        points = axes.bbox.size / axes.figure.dpi * POINTS_PER_INCH
        x_per_point, y_per_point = np.array([right - left, bottom - top]) / points
        marks = {x: text for x, text in marks.items() if left <= x <= right}
        ticks = [[(left, y), (left - TICK_LENGTH * x_per_point, y)] for y in rows]
        ticks += [[(x, bottom), (x, bottom + TICK_LENGTH * y_per_point)] for x in marks]
        self.add_lines(ticks, "black", TICK_WIDTH, TICK_LAYER)
        grid = [[(x, bottom), (x, top)] for x in marks]
        self.add_lines(grid, GRID_COLOUR, TICK_WIDTH, GRID_LAYER)
        for y, name in rows.items():
            self.add_text(left - TICK_LABEL_DISTANCE * x_per_point, y, name, ROW_NAME)
        for x, text in marks.items():
            self.add_text(x, bottom + TICK_LABEL_DISTANCE * y_per_point, text, MARK)
        if unit:
            self.add_text((left + right) / 2, bottom + UNIT_DISTANCE * y_per_point, unit, UNIT)

    def add_text(self, x: float, y: float, text: str, style: TextStyle) -> None:
        """Add ``text`` at ``x`` and ``y`` in a ``style``."""
        if fits_default_font(text) and "$" not in text:  # only a ``Text`` removes the escape of a $
            self._texts.add(x, y, text, style)
        else:
            super().add_text(x, y, text, style)


def _joined(shapes: Any, codes: list[Any]) -> Path:
    """Return one path for all shapes, whose points are given by [shape, point, coordinate]."""
    return Path(shapes.reshape(-1, 2), codes * len(shapes))
