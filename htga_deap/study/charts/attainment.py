"""What share of a variant's runs attain each point: hold a schedule that is no worse."""

import moocore
import numpy as np
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from numpy.typing import NDArray

from htga_deap.output.figures import GREY, literal, tidy
from htga_deap.protocols.schedule import Matrix
from htga_deap.study.analysis import Analysis
from htga_deap.study.charts.canvas import Look, finished, named, objective_names, plane, title
from htga_deap.study.indicators import nondominated
from htga_deap.study.records import Record

MOST_RUNS = 200
PIXELS = 400
MARGIN = 0.06
MARKER_SPACING = 0.12  # of the axes' diagonal
LEADS = (0, 20, 40, 60, 80, 100)  # percentage points; López-Ibáñez, Paquete and Stützle's (2010)
GREYS = ListedColormap(["white", "#d4d4d4", "#adadad", "#858585", "#595959"])


def attainment(analysis: Analysis, looks: dict[str, Look]) -> Figure:
    figure, axes = plane(analysis)
    for variant, look in looks.items():
        low, middle, high = _surfaces(_fronts(analysis.variants[variant]), [25, 50, 75])
        spacing = MARKER_SPACING if len(middle) > 1 else None
        axes.step(*middle.T, where="post", label=named(variant), markevery=spacing, **look.line)
        x = np.unique(np.concatenate([low[:, 0], high[:, 0]]))
        band = [edge[np.maximum(_steps_at(edge, x), 0), 1] for edge in (low, high)]
        axes.fill_between(x, *band, step="post", color=look.colour, alpha=0.15, lw=0)
    axes.fill_between([], [], color=GREY, alpha=0.2, lw=0, label="25% to 75% of runs; line: 50%")
    return finished(figure, title(analysis, len(looks), is_a_plane=True))


def difference(analysis: Analysis, first: str, second: str) -> Figure:
    fronts = {variant: _fronts(analysis.variants[variant]) for variant in (first, second)}
    both = fronts[first] + fronts[second]
    x, y = (_pixels(values) for values in np.vstack(both).T)
    lead = 100 * (shares_attaining(fronts[first], x, y) - shares_attaining(fronts[second], x, y))
    names = objective_names(analysis.problem)
    figure = Figure(figsize=(8, 4.2), layout="constrained")
    panels = figure.subplots(1, 2, sharex=True, sharey=True)
    for axes, variant, own in zip(panels, fronts, (lead, -lead), strict=True):
        image = axes.imshow(
            own.round(9).clip(min=0),
            cmap=GREYS,
            norm=BoundaryNorm(LEADS, GREYS.N),
            extent=(x[0], x[-1], y[0], y[-1]),
            origin="lower",
            aspect="auto",
            interpolation="nearest",
        )
        for surface in _surfaces(both, [100 / len(both), 100]):
            axes.step(*_to_the_edges(surface, x, y), where="post", color="black", lw=0.5)
        (median,) = _surfaces(fronts[variant], [50])
        axes.step(*_to_the_edges(median, x, y), where="post", color="black", lw=1, ls="--")
        tidy(axes).set(xlabel=names[0], xlim=(x[0], x[-1]), ylim=(y[0], y[-1]))
        axes.grid(False)
        axes.ticklabel_format(useOffset=False)
        axes.set_title(f"in favour of\n{literal(variant, 42)}", fontsize="small")
    panels[0].set_ylabel(names[1])
    figure.colorbar(image, ax=panels, label="lead, in % of the runs", aspect=30)
    panels[0].plot([], [], color="black", lw=1, ls="--", label="attained by half of its runs")
    panels[0].plot([], [], color="black", lw=0.5, label="by any, and by all, runs of both")
    return finished(figure, title(analysis, is_a_plane=True))


def shares_attaining(fronts: list[Matrix], x: Matrix, y: Matrix) -> Matrix:
    """[y, x]. Each front is sorted by its first objective."""
    counts = np.zeros((len(y), len(x)))
    for front in fronts:
        steps = _steps_at(front, x)
        least = np.where(steps >= 0, front[steps, 1], np.inf)
        counts += y[:, None] >= least
    return counts / len(fronts)


def _fronts(runs: list[Record]) -> list[Matrix]:
    return [nondominated(run.front[:, :2]) for run in runs[:MOST_RUNS]]


def _surfaces(fronts: list[Matrix], percentiles: list[float]) -> list[Matrix]:
    owners = np.repeat(np.arange(1, len(fronts) + 1), [len(front) for front in fronts])
    points = moocore.eaf(np.vstack(fronts), owners, percentiles=percentiles)
    return [points[np.isclose(points[:, 2], share), :2] for share in percentiles]


def _steps_at(front: Matrix, x: Matrix) -> NDArray[np.intp]:
    """The last point at or before each x, or -1."""
    return front[:, 0].searchsorted(x, "right") - 1


def _pixels(values: Matrix) -> Matrix:
    margin = MARGIN * np.ptp(values) or 1
    return np.linspace(values.min() - margin, values.max() + margin, PIXELS)


def _to_the_edges(surface: Matrix, x: Matrix, y: Matrix) -> Matrix:
    top, right = [surface[0, 0], y[-1]], [x[-1], surface[-1, 1]]
    return np.vstack([top, surface, right]).T
