"""Box plots of the runs' final results, and convergence curves."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, LogLocator, NullLocator

from htga_deap.output.figures import BLUE, new_figure, tidy
from htga_deap.protocols.schedule import Matrix
from htga_deap.study.analysis import Analysis
from htga_deap.study.charts.canvas import LineStyle, add_title_and_legend, legend_label, title
from htga_deap.study.measures import HYPERVOLUME, RPD
from htga_deap.study.records import AXES, RunRecord

MAX_RUNS = 50  # a convergence curve is the median of at most this many runs
MAX_BOXES = 24  # only this many of the best variants get a box
CURVE_POINTS = 24  # the number of x values at which a curve is computed
MAX_AXIS_RATIO = 3000  # a curve's last x value is at most this many times its first
DECADE_TICKS_RATIO = 30  # an axis that spans more has ticks only at powers of ten
CHARACTERS_PER_INCH = 14


def plot_boxes(analysis: Analysis) -> Figure:
    """Draw a box plot of each variant's runs, with the best variant at the top.

    Args:
        analysis: The analysis of the problem.
    """
    shown = list(analysis.variants)[:MAX_BOXES]
    labels = [legend_label(variant) for variant in shown]
    figure, axes = new_figure(
        5 + max(map(len, labels)) / CHARACTERS_PER_INCH, 1.4 + 0.35 * len(shown)
    )
    axes.boxplot(
        [[analysis.measure.of(run) for run in analysis.variants[variant]] for variant in shown],
        orientation="horizontal",
        tick_labels=labels,
        widths=0.6,
        medianprops={"color": BLUE, "lw": 2},
    )
    axes.set_xlabel(analysis.measure.axis_label)
    axes.invert_yaxis()
    return add_title_and_legend(figure, title(analysis, len(shown)))


def plot_convergence(analysis: Analysis, styles: dict[str, LineStyle]) -> Figure:
    """Plot each variant's median measure against seconds and against evaluations.

    Args:
        analysis: The analysis of the problem.
        styles: The line style of each variant to show.
    """
    figure = Figure(figsize=(8, 3.8), layout="constrained")
    panels = figure.subplots(1, 2, sharey=True)
    for axes, axis in zip(panels, ("seconds", "evaluations"), strict=True):
        for variant, style in styles.items():
            curve = _median_curve(analysis, analysis.variants[variant][:MAX_RUNS], axis)
            axes.plot(*curve, label=legend_label(variant), markevery=slice(-1, 0, -4), **style.line)
        tidy(axes).set(xscale="log", xlabel=axis)
        _set_plain_ticks(axes)
    panels[0].set_ylabel(analysis.measure.axis_label)
    return add_title_and_legend(figure, title(analysis, len(styles)))


def _set_plain_ticks(axes: Any) -> None:
    """Use few ticks and no mathtext, which would take most of the drawing time."""
    low, high = axes.get_xlim()
    axes.xaxis.set_major_locator(
        LogLocator(subs=[1] if high / low > DECADE_TICKS_RATIO else [1, 2, 5])
    )
    axes.xaxis.set_minor_locator(NullLocator())
    axes.xaxis.set_major_formatter(lambda x, _: EngFormatter(sep="")(x) if x >= 1 else f"{x:g}")


def _median_curve(analysis: Analysis, runs: list[RunRecord], axis: str) -> tuple[Matrix, Matrix]:
    """Return log-spaced values of ``axis``, and the runs' median measure at each."""
    logged = np.concatenate([run.log[:, AXES.index(axis)] for run in runs])
    last = max(logged.max(), 1e-3)
    grid = np.geomspace(max(logged.min(), last / MAX_AXIS_RATIO), last, CURVE_POINTS)
    just_after = grid * (1 + 1e-9)  # so that rounding cannot exclude an entry logged exactly at x
    values = [
        [_measure_of(analysis, run.points_until(axis, x)) for run in runs] for x in just_after
    ]
    return grid, np.median(values, axis=1)


def _measure_of(analysis: Analysis, points: Matrix) -> float:
    if analysis.measure is HYPERVOLUME:
        return analysis.reference.hypervolume(points)
    value = points.min(initial=math.inf)
    return analysis.reference.rpd(value) if analysis.measure is RPD else value
