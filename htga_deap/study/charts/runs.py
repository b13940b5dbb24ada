"""The measure of each variant's runs: at their end, and on the way there."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, LogLocator, NullLocator

from htga_deap.output.figures import BLUE, new_figure, tidy
from htga_deap.protocols.schedule import Matrix
from htga_deap.study.analysis import Analysis
from htga_deap.study.charts.canvas import Look, finished, named, title
from htga_deap.study.measures import HYPERVOLUME, RPD
from htga_deap.study.records import AXES, Record

MOST_RUNS, MOST_BOXES = 50, 24
STEPS = 24  # of a curve
WIDEST_RATIO = 3000  # between the ends of a curve's axis
WIDE_RATIO = 30  # from which powers of ten are ticks enough
LETTERS_AN_INCH = 14


def boxes(analysis: Analysis) -> Figure:
    shown = list(analysis.variants)[:MOST_BOXES]
    labels = [named(variant) for variant in shown]
    figure, axes = new_figure(5 + max(map(len, labels)) / LETTERS_AN_INCH, 1.4 + 0.35 * len(shown))
    axes.boxplot(
        [[analysis.measure.of(run) for run in analysis.variants[variant]] for variant in shown],
        orientation="horizontal",
        tick_labels=labels,
        widths=0.6,
        medianprops={"color": BLUE, "lw": 2},
    )
    axes.set_xlabel(analysis.measure.axis)
    axes.invert_yaxis()
    return finished(figure, title(analysis, len(shown)))


def convergence(analysis: Analysis, looks: dict[str, Look]) -> Figure:
    figure = Figure(figsize=(8, 3.8), layout="constrained")
    panels = figure.subplots(1, 2, sharey=True)
    for axes, axis in zip(panels, ("seconds", "evaluations"), strict=True):
        for variant, look in looks.items():
            curve = _median_curve(analysis, analysis.variants[variant][:MOST_RUNS], axis)
            axes.plot(*curve, label=named(variant), markevery=slice(-1, 0, -4), **look.line)
        tidy(axes).set(xscale="log", xlabel=axis)
        _plain_ticks(axes)
    panels[0].set_ylabel(analysis.measure.axis)
    return finished(figure, title(analysis, len(looks)))


def _plain_ticks(axes: Any) -> None:
    """Few, and without formulas, for those would take most of the time to draw."""
    low, high = axes.get_xlim()
    axes.xaxis.set_major_locator(LogLocator(subs=[1] if high / low > WIDE_RATIO else [1, 2, 5]))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.xaxis.set_major_formatter(lambda x, _: EngFormatter(sep="")(x) if x >= 1 else f"{x:g}")


def _median_curve(analysis: Analysis, runs: list[Record], axis: str) -> tuple[Matrix, Matrix]:
    logged = np.concatenate([run.log[:, AXES.index(axis)] for run in runs])
    last = max(logged.max(), 1e-3)
    grid = np.geomspace(max(logged.min(), last / WIDEST_RATIO), last, STEPS)
    just_after = grid * (1 + 1e-9)
    values = [[_measured(analysis, run.until(axis, x)) for run in runs] for x in just_after]
    return grid, np.median(values, axis=1)


def _measured(analysis: Analysis, points: Matrix) -> float:
    if analysis.measure is HYPERVOLUME:
        return analysis.reference.hypervolume(points)
    value = points.min(initial=math.inf)
    return analysis.reference.rpd(value) if analysis.measure is RPD else value
