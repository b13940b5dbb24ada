"""Plots of the empirical attainment function, in the first two objectives.

A run attains a point if its front has a schedule that is no worse in any objective. The k%
attainment surface bounds the points that at least k% of the runs attain. The plot of differences
follows López-Ibáñez, Paquete and Stützle (2010).
"""

import moocore
import numpy as np
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from numpy.typing import NDArray

from htga_deap.output.figures import GREY, literal, tidy
from htga_deap.protocols.schedule import Matrix
from htga_deap.study.analysis import Analysis
from htga_deap.study.charts.canvas import (
    LineStyle,
    add_title_and_legend,
    legend_label,
    objective_names,
    objective_space_figure,
    title,
)
from htga_deap.study.indicators import nondominated
from htga_deap.study.records import RunRecord

MAX_RUNS = 200  # a variant's further runs are not plotted
PIXELS = 400  # the width and height of the grid on which differences are computed
MARGIN = 0.06  # the space around the fronts, as a share of their range
MARKER_SPACING = 0.12  # the distance between markers, as a share of the axes' diagonal
DIFFERENCE_BINS = (0, 20, 40, 60, 80, 100)  # percentage points
GREYS = ListedColormap(["white", "#d4d4d4", "#adadad", "#858585", "#595959"])


def plot_attainment(analysis: Analysis, styles: dict[str, LineStyle]) -> Figure:
    """Plot each variant's median attainment surface, with a band from 25% to 75%.

    Args:
        analysis: The analysis of a problem with several objectives.
        styles: The line style of each variant to show.
    """
    figure, axes = objective_space_figure(analysis)
    for variant, style in styles.items():
        low, middle, high = _surfaces(_fronts(analysis.variants[variant]), [25, 50, 75])
        spacing = MARKER_SPACING if len(middle) > 1 else None
        axes.step(
            *middle.T, where="post", label=legend_label(variant), markevery=spacing, **style.line
        )
        x = np.unique(np.concatenate([low[:, 0], high[:, 0]]))
        band = [edge[np.maximum(_step_indices(edge, x), 0), 1] for edge in (low, high)]
        axes.fill_between(x, *band, step="post", color=style.colour, alpha=0.15, lw=0)
    axes.fill_between([], [], color=GREY, alpha=0.2, lw=0, label="25% to 75% of runs; line: 50%")
    return add_title_and_legend(figure, title(analysis, len(styles), in_objective_space=True))


def plot_attainment_difference(analysis: Analysis, first: str, second: str) -> Figure:
    """Plot where each of two variants attains points more often than the other.

    Args:
        analysis: The analysis of a problem with several objectives.
        first: The variant in the left panel.
        second: The variant in the right panel.
    """
    fronts = {variant: _fronts(analysis.variants[variant]) for variant in (first, second)}
    both = fronts[first] + fronts[second]
    x, y = (_pixel_grid(values) for values in np.vstack(both).T)
    lead = 100 * (shares_attaining(fronts[first], x, y) - shares_attaining(fronts[second], x, y))
    names = objective_names(analysis.problem)
    figure = Figure(figsize=(8, 4.2), layout="constrained")
    panels = figure.subplots(1, 2, sharex=True, sharey=True)
    for axes, variant, advantage in zip(panels, fronts, (lead, -lead), strict=True):
        image = axes.imshow(
            advantage.round(9).clip(min=0),
            cmap=GREYS,
            norm=BoundaryNorm(DIFFERENCE_BINS, GREYS.N),
            extent=(x[0], x[-1], y[0], y[-1]),
            origin="lower",
            aspect="auto",
            interpolation="nearest",
        )
        for surface in _surfaces(both, [100 / len(both), 100]):
            axes.step(*_extend_to_edges(surface, x, y), where="post", color="black", lw=0.5)
        (median,) = _surfaces(fronts[variant], [50])
        axes.step(*_extend_to_edges(median, x, y), where="post", color="black", lw=1, ls="--")
        tidy(axes).set(xlabel=names[0], xlim=(x[0], x[-1]), ylim=(y[0], y[-1]))
        axes.grid(False)
        axes.ticklabel_format(useOffset=False)
        axes.set_title(f"in favour of\n{literal(variant, 42)}", fontsize="small")
    panels[0].set_ylabel(names[1])
    figure.colorbar(
        image, ax=panels, label="difference in % of runs that attain a point", aspect=30
    )
    panels[0].plot([], [], color="black", lw=1, ls="--", label="median attainment surface")
    panels[0].plot([], [], color="black", lw=0.5, label="best and worst surface of both")
    return add_title_and_legend(figure, title(analysis, in_objective_space=True))


def shares_attaining(fronts: list[Matrix], x: Matrix, y: Matrix) -> Matrix:
    """Return the share of the fronts that attain each point of a grid, indexed as [y, x].

    Args:
        fronts: Fronts of two objectives, each sorted by the first.
        x: The grid's values of the first objective.
        y: The grid's values of the second objective.
    """
    counts = np.zeros((len(y), len(x)))
    for front in fronts:
        steps = _step_indices(front, x)
        least = np.where(steps >= 0, front[steps, 1], np.inf)
        counts += y[:, None] >= least
    return counts / len(fronts)


def _fronts(runs: list[RunRecord]) -> list[Matrix]:
    return [nondominated(run.front[:, :2]) for run in runs[:MAX_RUNS]]


def _surfaces(fronts: list[Matrix], percentiles: list[float]) -> list[Matrix]:
    """Return the attainment surface at each percentile."""
    run_numbers = np.repeat(np.arange(1, len(fronts) + 1), [len(front) for front in fronts])
    points = moocore.eaf(np.vstack(fronts), run_numbers, percentiles=percentiles)
    return [points[np.isclose(points[:, 2], share), :2] for share in percentiles]


def _step_indices(front: Matrix, x: Matrix) -> NDArray[np.intp]:
    """Return the index of the front's last point at or before each x, or -1."""
    return front[:, 0].searchsorted(x, "right") - 1


def _pixel_grid(values: Matrix) -> Matrix:
    margin = MARGIN * np.ptp(values) or 1
    return np.linspace(values.min() - margin, values.max() + margin, PIXELS)


def _extend_to_edges(surface: Matrix, x: Matrix, y: Matrix) -> Matrix:
    """Return the x and y values of a surface, extended to the top and right edges of the grid."""
    top, right = [surface[0, 0], y[-1]], [x[-1], surface[-1, 1]]
    return np.vstack([top, surface, right]).T
