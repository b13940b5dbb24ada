"""The picture of a run's front."""

import numpy as np
from matplotlib.figure import Figure

from htga_deap.output.figures import BLUE, GREY, PALE, literal, new_figure
from htga_deap.output.text import counted, heading
from htga_deap.results.result import Result

MOST_NUMBERED, CROWDED = 25, 50  # points


def front_figure(result: Result) -> Figure:
    figure, axes = new_figure()
    names = [literal(heading(result.instance, name, result.settings)) for name in result.objectives]
    values = np.array([point.values for point in result.front])
    title = f"{literal(result.instance.name)}: {counted(len(values), 'schedule')} on the front"
    if len(names) == 1:  # the front is one point, so show the way to it
        best = [(row["evaluations"], row["best"][0]) for row in result.history]
        axes.step(*zip(*best, strict=True), where="post", color=BLUE, marker=".")
        axes.set(xscale="log", xlabel="evaluations", ylabel=f"best {names[0]}")
        axes.set_title(f"{literal(result.instance.name)}: {names[0]} {values[0, 0]:.10g}")
        return figure
    if len(names) == 2:
        axes.step(*values.T, where="post", color=PALE, zorder=1)
        axes.scatter(*values.T, color=BLUE, s=30 if len(values) < CROWDED else 12)
    else:
        dots = axes.scatter(*values.T[:2], c=values[:, 2], s=18)
        figure.colorbar(dots, label=names[2])
    if len(values) <= MOST_NUMBERED:
        for row, point in enumerate(values, 1):
            axes.annotate(
                str(row), point[:2], (5, 4), textcoords="offset points", color=GREY, size=8
            )
    axes.ticklabel_format(useOffset=False)
    axes.set(xlabel=names[0], ylabel=names[1], title=title)
    return figure
