"""Plots of the merged fronts of variants and of shops."""

import numpy as np
from matplotlib.figure import Figure

from htga_deap.output.figures import BLUE, literal, new_figure
from htga_deap.study.analysis import Analysis
from htga_deap.study.charts.canvas import (
    LINE_STYLES,
    LineStyle,
    add_title_and_legend,
    legend_label,
    objective_names,
    objective_space_figure,
    title,
)
from htga_deap.study.indicators import nondominated
from htga_deap.study.shops import ShopComparison

SMALL_MARKERS_FROM = 30  # points in the reference front


def plot_fronts(analysis: Analysis, styles: dict[str, LineStyle]) -> Figure:
    """Plot the merged front of each variant's runs, in the first two objectives.

    Args:
        analysis: The analysis of a problem with several objectives.
        styles: The line style of each variant to show.
    """
    figure, axes = objective_space_figure(analysis)
    size = 7 if len(analysis.reference.points) < SMALL_MARKERS_FROM else 4
    for variant, style in styles.items():
        points = nondominated(np.vstack([run.front[:, :2] for run in analysis.variants[variant]]))
        axes.plot(
            *points.T,
            style.marker,
            mfc="none",
            ms=size,
            c=style.colour,
            label=legend_label(variant),
        )
    return add_title_and_legend(figure, title(analysis, len(styles), in_objective_space=True))


def plot_shop_fronts(shops: ShopComparison) -> Figure:
    """Plot each shop's front, or its best value if there is only one objective.

    Args:
        shops: The shops to compare.
    """
    figure, axes = new_figure(8, 4.5)
    caption = shops.caption
    names = objective_names(shops.example)
    axes.set_xlabel(names[0])
    axes.ticklabel_format(useOffset=False)
    if len(names) == 1:
        bests = [front.min() for front in shops.fronts.values()]
        axes.plot(bests, range(len(bests)), "o", color=BLUE)
        axes.set_yticks(range(len(bests)), map(literal, shops.fronts))
    else:
        axes.set_ylabel(names[1])
        for (shop, front), style in zip(shops.fronts.items(), LINE_STYLES, strict=False):
            axes.step(
                *nondominated(front[:, :2]).T, where="post", label=legend_label(shop), **style.line
            )
        if len(shops.fronts) > len(LINE_STYLES):
            caption += f", only the first {len(LINE_STYLES)} shown"
    return add_title_and_legend(figure, literal(caption))
