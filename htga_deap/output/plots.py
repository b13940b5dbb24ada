"""Plotting the Pareto front of a run."""

import numpy as np
from matplotlib.figure import Figure

from htga_deap.output.figures import BLUE, GREY, PALE_BLUE, literal, new_figure
from htga_deap.output.text import counted, heading
from htga_deap.results.result import Result

MAX_NUMBERED = 25  # the points of a larger front are not numbered
MIN_CROWDED = 50  # a front of this size or more gets smaller dots


def front_figure(result: Result) -> Figure:
    """Return a plot of the front, in which colour shows a third objective if there is one.

    With a single objective, the plot shows the best value against the number of evaluations.

    Args:
        result: The result of the run.
    """
    figure, axes = new_figure()
    names = [literal(heading(result.instance, name, result.settings)) for name in result.objectives]
    values = np.array([point.values for point in result.front])
    title = f"{literal(result.instance.name)}: {counted(len(values), 'schedule')} on the front"
    if len(names) == 1:  # the front is one point, so plot the convergence instead
        best = [(row["evaluations"], row["best"][0]) for row in result.history]
        axes.step(*zip(*best, strict=True), where="post", color=BLUE, marker=".")
        axes.set(xscale="log", xlabel="evaluations", ylabel=f"best {names[0]}")
        axes.set_title(f"{literal(result.instance.name)}: {names[0]} {values[0, 0]:.10g}")
        return figure
    if len(names) == 2:
        axes.step(*values.T, where="post", color=PALE_BLUE, zorder=1)
        axes.scatter(*values.T, color=BLUE, s=30 if len(values) < MIN_CROWDED else 12)
    else:
        dots = axes.scatter(*values.T[:2], c=values[:, 2], s=18)
        figure.colorbar(dots, label=names[2])
    if len(values) <= MAX_NUMBERED:
        for row, point in enumerate(values, 1):
            axes.annotate(
                str(row), point[:2], (5, 4), textcoords="offset points", color=GREY, size=8
            )
    axes.ticklabel_format(useOffset=False)
    axes.set(xlabel=names[0], ylabel=names[1], title=title)
    return figure
