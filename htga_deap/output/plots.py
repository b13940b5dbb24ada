"""The pictures of one run: its front, and a schedule's Gantt chart."""

from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.timetable import end_ticks
from htga_deap.output.figures import BLUE, GREY, PALE, RED, literal, new_figure
from htga_deap.output.text import counted, duration, heading, moment
from htga_deap.results.result import Result

PINK = "#efa79d"


def front_figure(result: Result) -> Figure:
    figure, axes = new_figure()
    names = [literal(heading(result.instance, name)) for name in result.objectives]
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
        axes.scatter(*values.T, color=BLUE, s=30 if len(values) < 50 else 12)
    else:
        dots = axes.scatter(*values.T[:2], c=values[:, 2], s=18)
        figure.colorbar(dots, label=names[2])
    if len(values) <= 25:
        for row, point in enumerate(values, 1):
            axes.annotate(
                str(row), point[:2], (5, 4), textcoords="offset points", color=GREY, size=8
            )
    axes.ticklabel_format(useOffset=False)
    axes.set(xlabel=names[0], ylabel=names[1], title=title)
    return figure


def gantt_figure(instance: Instance, order: NDArray[np.int64]) -> Figure:
    n, m = instance.times.shape
    figure, axes = new_figure(min(10 + n / 25, 24), min(2.2 + 0.33 * m, 22))
    ticks, last = instance.ticks, end_ticks(instance, order)
    ends, starts = last / ticks.scale, (last - ticks.times[order]) / ticks.scale
    late, makespan = last[:, -1] > ticks.due[order], ends[-1, -1]
    shades = [(RED, PINK)[t % 2] if late[t] else (BLUE, PALE)[t % 2] for t in range(n)]
    x = np.stack([starts, ends, ends, starts], axis=-1)
    y = np.broadcast_to(np.arange(m)[:, None] + [-0.4, -0.4, 0.4, 0.4], x.shape)
    bars: Any = np.stack([x, y], axis=-1).reshape(-1, 4, 2)
    axes.add_collection(
        PolyCollection(bars, facecolors=np.repeat(shades, m).tolist(), linewidths=0)
    )

    letter = makespan / (figure.get_figwidth() * 12.5)  # the time that one letter covers
    names = [literal(instance.jobs[job], 14) for job in order]
    fits = ends - starts > letter * np.array([len(name) + 0.3 for name in names])[:, None]
    for t, k in np.argwhere(fits):
        middle, ink = (starts[t, k] + ends[t, k]) / 2, ("white", "black")[t % 2]
        axes.text(middle, k, names[t], ha="center", va="center", size=8, color=ink)

    rows = [literal(name, 24) for name in instance.machines]
    title = f"{literal(instance.name)}: makespan {duration(instance, makespan)}"
    if instance.has_due_dates:
        _due_dates(axes, m, instance.due[order], ends[:, -1], late, names)
        rows, title = [*rows, "due"], f"{title}, {counted(int(late.sum()), 'job')} late"
    step = 1 + len(rows) // 80
    axes.set_yticks(range(0, len(rows), step), rows[::step])
    axes.set(xlim=(0, makespan * 1.02 or 1), ylim=(len(rows) - 0.3, -0.6), title=title)
    axes.grid(False, axis="y")
    if instance.start or instance.clock:
        axes.xaxis.set_major_locator(MaxNLocator(8, steps=[1.2, 3, 6]))
        axes.xaxis.set_major_formatter(lambda value, _: moment(instance, value).replace(" ", "\n"))
    else:
        axes.set_xlabel(instance.unit or "time")
    return figure


def _due_dates(axes: Any, row: int, due: Any, ends: Any, late: Any, names: list[str]) -> None:
    """A mark at each due date, and for a late job a line from there to its end."""
    levels = row - 0.3 + 0.25 * (due.argsort().argsort() % 4)
    axes.hlines(levels[late], due[late], ends[late], color=RED, linewidth=1)
    dated = np.isfinite(due)
    axes.scatter(due[dated], levels[dated], marker="d", s=16, c=np.where(late, RED, GREY)[dated])
    for t in np.flatnonzero(dated) if len(due) <= 25 else ():
        axes.annotate(
            names[t],
            (due[t], levels[t]),
            (-4, 0),
            textcoords="offset points",
            size=7,
            ha="right",
            va="center",
        )
    key = [Patch(color=BLUE, label="on time"), Patch(color=RED, label="late")]
    mark = Line2D([], [], color=GREY, marker="d", linestyle="", label="due date")
    axes.figure.legend(handles=[*key, mark], loc="outside lower center", ncols=3, frameon=False)
