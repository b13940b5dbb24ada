"""Demšar's (2006) critical-difference diagram."""

import math
from typing import Any

from matplotlib.figure import Figure

from htga_deap.study.charts.canvas import named
from htga_deap.study.statistics.comparisons import LEVEL
from htga_deap.study.statistics.friedman import Friedman

MOST_RANKED, MOST_TICKS = 24, 16
ROW = 0.24  # inches; heights below are in rows, downwards from the axis
BAR_GAP = 0.5
OVERHANG = 0.012  # of the scale, so that a bar between equal ranks shows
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
    _draw_ruler(ruler, test)
    _draw_scale(axes, last, depth)
    for number, (low, high) in enumerate(bars, 1):
        ends = low - OVERHANG * (last - 1), high + OVERHANG * (last - 1)
        axes.plot(ends, [BAR_GAP * number] * 2, color="black", lw=3.5, clip_on=False)
    rows = [first_row + place for place in range(len(ranks))]
    for rank, row in zip(ranks.values(), rows, strict=True):
        axes.plot([rank, rank, 1], [0, row, row], color="black", lw=0.8, clip_on=False)
    axes.set_yticks(rows, [_label(name, rank) for name, rank in ranks.items()], fontsize="small")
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
    return f"{named(variant)}  {rank:.2f}"


def _draw_ruler(axes: Any, test: Friedman) -> None:
    difference = test.critical_difference
    words = f"critical difference {difference:.2f}"
    if test.p >= LEVEL:
        words += f"; Friedman's test: {test.verdict} (p = {test.p:.2g})"
    axes.plot([1, 1 + difference], [0, 0], color="black", lw=1, marker="|", clip_on=False)
    axes.set_title(words, loc="left", fontsize="small", pad=0)
    axes.set_axis_off()


def _draw_scale(axes: Any, last: int, depth: float) -> None:
    axes.set(xlim=(1, last), ylim=(depth, 0))
    axes.spines[["left", "right", "bottom"]].set_visible(False)
    axes.set_xticks(range(1, last + 1, math.ceil(last / MOST_TICKS)))
    axes.xaxis.set(ticks_position="top", label_position="top", label_text="mean rank")
    axes.tick_params(axis="x", labeltop=True, labelbottom=False)
    axes.tick_params(axis="y", left=False)
