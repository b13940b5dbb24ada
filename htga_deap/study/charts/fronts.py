"""Merged fronts, of variants and of shops."""

import numpy as np
from matplotlib.figure import Figure

from htga_deap.output.figures import BLUE, literal, new_figure
from htga_deap.study.analysis import Analysis
from htga_deap.study.charts.canvas import (
    LOOKS,
    Look,
    finished,
    named,
    objective_names,
    plane,
    title,
)
from htga_deap.study.indicators import nondominated
from htga_deap.study.shops import Shops

CROWDED = 30  # points, from which markers are small


def fronts(analysis: Analysis, looks: dict[str, Look]) -> Figure:
    figure, axes = plane(analysis)
    size = 7 if len(analysis.reference.points) < CROWDED else 4
    for variant, look in looks.items():
        points = nondominated(np.vstack([run.front[:, :2] for run in analysis.variants[variant]]))
        axes.plot(*points.T, look.marker, mfc="none", ms=size, c=look.colour, label=named(variant))
    return finished(figure, title(analysis, len(looks), is_a_plane=True))


def side_by_side(shops: Shops) -> Figure:
    figure, axes = new_figure(8, 4.5)
    names = objective_names(shops.example)
    axes.set_xlabel(names[0])
    axes.ticklabel_format(useOffset=False)
    if len(names) == 1:
        bests = [front.min() for front in shops.fronts.values()]
        axes.plot(bests, range(len(bests)), "o", color=BLUE)
        axes.set_yticks(range(len(bests)), map(literal, shops.fronts))
    else:
        axes.set_ylabel(names[1])
        for (shop, front), look in zip(shops.fronts.items(), LOOKS, strict=False):
            axes.step(*nondominated(front[:, :2]).T, where="post", label=named(shop), **look.line)
    return finished(figure, literal(shops.caption))
