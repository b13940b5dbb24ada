"""Demšar's (2006) critical-difference diagram."""

import math
from typing import Any

from matplotlib.figure import Figure

from htga_deap.study.charts.canvas import legend_label
from htga_deap.study.statistics.comparisons import SIGNIFICANCE_LEVEL
from htga_deap.study.statistics.friedman import FriedmanTest

MAX_RANKED = 24  # only this many of the best variants are shown
MAX_TICKS = 16  # numbers on the axis of ranks
ROW_HEIGHT = 0.24  # inches; other heights are counted in rows, downwards from the axis
BAR_GAP = 0.5  # rows between two of the thick bars
# A bar extends by this share of the axis at each end, so that one between equal ranks is visible.
OVERHANG = 0.012
SCALE_WIDTH = 4.5  # inches
CHARACTERS_PER_INCH = 13


def plot_critical_difference(test: FriedmanTest) -> Figure:
    """Plot the variants' mean ranks, with bars joining those that do not differ significantly.

    Args:
        test: The outcome of Friedman's test.
    """
    ranks = dict(list(test.mean_ranks.items())[:MAX_RANKED])
    bars = _bars(test, ranks)
    last = math.ceil(max(*ranks.values(), 1 + test.critical_difference))
    if len(ranks) == len(test.mean_ranks):
        last = max(last, len(ranks))
    first_row = BAR_GAP * len(bars) + 1
    depth = first_row + len(ranks) - 0.5
    label_width = max(len(_label(name, rank)) for name, rank in ranks.items()) / CHARACTERS_PER_INCH
    figure = Figure(
        figsize=(SCALE_WIDTH + label_width, ROW_HEIGHT * depth + 1.2), layout="constrained"
    )
    ruler, axes = figure.subplots(2, sharex=True, height_ratios=[1, depth])
    _draw_ruler(ruler, test)
    _draw_scale(axes, last, depth)
    for number, (low, high) in enumerate(bars, 1):
        ends = low - OVERHANG * (last - 1), high + OVERHANG * (last - 1)
        axes.plot(ends, [BAR_GAP * number] * 2, color="black", lw=3.5, clip_on=False)
    rows = [first_row + index for index in range(len(ranks))]
    for rank, row in zip(ranks.values(), rows, strict=True):
        axes.plot([rank, rank, 1], [0, row, row], color="black", lw=0.8, clip_on=False)
    axes.set_yticks(rows, [_label(name, rank) for name, rank in ranks.items()], fontsize="small")
    return figure


def _bars(test: FriedmanTest, ranks: dict[str, float]) -> list[tuple[float, float]]:
    """Return the two ends of each bar, as mean ranks of the variants shown.

    A bar joins a *clique*: a group of variants of which no two differ significantly.
    """
    starts: dict[float, float] = {}
    for clique in test.cliques:
        shown = [ranks[name] for name in clique if name in ranks]
        if len(shown) > 1:
            starts.setdefault(shown[-1], shown[0])
    return [(start, end) for end, start in starts.items()]


def _label(variant: str, rank: float) -> str:
    return f"{legend_label(variant)}  {rank:.2f}"


def _draw_ruler(axes: Any, test: FriedmanTest) -> None:
    """Draw a line whose length is the critical difference."""
    difference = test.critical_difference
    text = f"critical difference {difference:.2f}"
    if test.p >= SIGNIFICANCE_LEVEL:
        text += f"; Friedman's test: {test.verdict} (p = {test.p:.2g})"
    axes.plot([1, 1 + difference], [0, 0], color="black", lw=1, marker="|", clip_on=False)
    axes.set_title(text, loc="left", fontsize="small", pad=0)
    axes.set_axis_off()


def _draw_scale(axes: Any, last: int, depth: float) -> None:
    """Draw the axis from rank 1 to rank ``last``, with ``depth`` rows of space below it."""
    axes.set(xlim=(1, last), ylim=(depth, 0))
    axes.spines[["left", "right", "bottom"]].set_visible(False)
    axes.set_xticks(range(1, last + 1, math.ceil(last / MAX_TICKS)))
    axes.xaxis.set(ticks_position="top", label_position="top", label_text="mean rank")
    axes.tick_params(axis="x", labeltop=True, labelbottom=False)
    axes.tick_params(axis="y", left=False)
