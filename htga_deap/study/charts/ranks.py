"""Demšar's (2006) critical-difference diagram."""

import math
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from htga_deap.study.charts.canvas import named
from htga_deap.study.friedman import Friedman

MOST_RANKED = 24
ROW = 0.24  # inches; heights below are in rows, downwards from the axis
BAR_GAP = 0.5
SCALE_WIDTH = 4.5  # inches
LETTERS_AN_INCH = 13


def critical_difference(test: Friedman) -> Figure:
    ranks = dict(list(test.mean_ranks.items())[:MOST_RANKED])
    bars = _bars(test, ranks)
    last = math.ceil(max(*ranks.values(), 1 + test.critical_difference))
    if len(ranks) == len(test.mean_ranks):
        last = max(last, len(ranks))
    first_row = BAR_GAP * len(bars) + 1
    depth = first_row + len(ranks) - 0.5
    room = max(len(_label(name, rank)) for name, rank in ranks.items()) / LETTERS_AN_INCH
    figure = Figure(figsize=(SCALE_WIDTH + room, ROW * depth + 1.2), layout="constrained")
    ruler, axes = figure.subplots(2, sharex=True, height_ratios=[1, depth])
    _draw_ruler(ruler, test.critical_difference)
    _draw_scale(axes, last, depth)
    for number, (low, high) in enumerate(bars, 1):
        axes.plot([low, high], [BAR_GAP * number] * 2, color="black", lw=3.5, clip_on=False)
    # The worst is named first, so that no lines cross.
    rows = [first_row + len(ranks) - place for place in range(1, len(ranks) + 1)]
    for rank, row in zip(ranks.values(), rows, strict=True):
        axes.plot([rank, rank, last], [0, row, row], color="black", lw=0.8, clip_on=False)
    axes.set_yticks(rows, [_label(name, rank) for name, rank in ranks.items()], fontsize=9)
    return figure


def _bars(test: Friedman, ranks: dict[str, float]) -> list[tuple[float, float]]:
    """From where to where each clique reaches, among the variants that are shown."""
    starts: dict[float, float] = {}
    for clique in test.cliques:
        shown = [ranks[name] for name in clique if name in ranks]
        if len(shown) > 1:
            starts.setdefault(shown[-1], shown[0])
    return [(start, end) for end, start in starts.items()]


def _label(variant: str, rank: float) -> str:
    return f"{rank:.2f}  {named(variant)}"


def _draw_ruler(axes: Any, difference: float) -> None:
    axes.plot([1, 1 + difference], [0, 0], color="black", lw=1, marker="|", clip_on=False)
    axes.set_title(f"critical difference {difference:.2f}", loc="left", fontsize=9, pad=0)
    axes.set_axis_off()


def _draw_scale(axes: Any, last: int, depth: float) -> None:
    axes.set(xlim=(1, last), ylim=(depth, 0))
    axes.spines[["left", "right", "bottom"]].set_visible(False)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.xaxis.set(ticks_position="top", label_position="top", label_text="mean rank")
    axes.tick_params(axis="x", labeltop=True, labelbottom=False)
    axes.tick_params(axis="y", left=False, labelleft=False, labelright=True)
