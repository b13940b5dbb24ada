"""A schedule's Gantt chart."""

from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.timetable import in_units, timetable_of
from htga_deap.output.figures import BLUE, GREY, PALE, RED, literal, new_figure
from htga_deap.output.text import counted, duration, moment

PINK, AMBER, SLATE = "#efa79d", "#e8a317", "#8a949e"
BAR, SETUP_BAR, BLOCKED_BAR = 0.8, 0.5, 0.25  # heights, in rows
LETTERS_AN_INCH = 12.5
MOST_NAMED_ROWS, MOST_NAMED_DATES = 80, 25

Table = NDArray[np.float64]  # a row a position, a column a machine


def gantt_figure(instance: Instance, order: NDArray[np.int64]) -> Figure:
    n, m = instance.times.shape
    figure, axes = new_figure(min(10 + n / 25, 24), min(2.2 + 0.33 * m, 22))
    table = in_units(timetable_of(instance, order), instance)
    starts, ends, leaves, setups, completions = (times[order] for times in table[1:])
    late = completions > instance.due[order]
    makespan = completions.max()
    names = [literal(instance.jobs[job], 14) for job in order]

    shades = [(RED, PINK)[t % 2] if late[t] else (BLUE, PALE)[t % 2] for t in range(n)]
    _draw_bars(axes, starts, ends, BAR, shades)
    _name_bars(axes, starts, ends, names, makespan / (figure.get_figwidth() * LETTERS_AN_INCH))
    key: list[Any] = []
    rows = [literal(name, 24) for name in instance.machines]
    title = f"{literal(instance.name)}: makespan {duration(instance, makespan)}"
    if instance.has_due_dates:
        key += _draw_due_dates(axes, m, instance.due[order], completions, late, names)
        rows.append("due")
        title += f", {counted(int(late.sum()), 'job')} late"
    if setups.any():
        _draw_bars(axes, starts - setups, starts, SETUP_BAR, [AMBER] * n)
        key.append(Patch(color=AMBER, label="setup"))
    if (leaves > ends).any():
        _draw_bars(axes, ends, leaves, BLOCKED_BAR, [SLATE] * n)
        key.append(Line2D([], [], color=SLATE, linewidth=4, label="blocked"))
    if key:
        figure.legend(handles=key, loc="outside lower center", ncols=len(key), frameon=False)

    step = 1 + len(rows) // MOST_NAMED_ROWS
    axes.set_yticks(range(0, len(rows), step), rows[::step])
    axes.set(xlim=(0, makespan * 1.02 or 1), ylim=(len(rows) - 0.3, -0.6), title=title)
    axes.grid(False, axis="y")
    if instance.start or instance.clock:
        axes.xaxis.set_major_locator(MaxNLocator(8, steps=[1.2, 3, 6]))
        axes.xaxis.set_major_formatter(lambda value, _: moment(instance, value).replace(" ", "\n"))
    else:
        axes.set_xlabel(instance.unit or "time")
    return figure


def _draw_bars(axes: Any, starts: Table, ends: Table, height: float, shades: list[str]) -> None:
    """``shades`` has a colour for each position."""
    positions, machines = np.nonzero(ends > starts)
    x = np.stack([starts, ends, ends, starts], axis=-1)[positions, machines]
    y = machines[:, None] + height / 2 * np.array([-1, -1, 1, 1])
    corners: Any = np.stack([x, y], axis=-1)
    colours = [shades[t] for t in positions]
    axes.add_collection(PolyCollection(corners, facecolors=colours, linewidths=0))


def _name_bars(axes: Any, starts: Table, ends: Table, names: list[str], letter: float) -> None:
    """``letter`` is the time that one letter covers."""
    widths = letter * np.array([len(name) + 0.3 for name in names])
    for t, k in np.argwhere(ends - starts > widths[:, None]):
        middle = (starts[t, k] + ends[t, k]) / 2
        ink = "black" if t % 2 else "white"
        axes.text(middle, k, names[t], ha="center", va="center", size=8, color=ink)


def _draw_due_dates(
    axes: Any, row: int, due: Any, ends: Any, late: Any, names: list[str]
) -> list[Any]:
    """A mark at each due date, and for a late job a line to its end. Returns their key."""
    levels = row - 0.3 + 0.25 * (due.argsort().argsort() % 4)
    axes.hlines(levels[late], due[late], ends[late], color=RED, linewidth=1)
    dated = np.isfinite(due)
    axes.scatter(due[dated], levels[dated], marker="d", s=16, c=np.where(late, RED, GREY)[dated])
    if len(due) <= MOST_NAMED_DATES:
        beside = {"textcoords": "offset points", "ha": "right", "va": "center"}
        for t in np.flatnonzero(dated):
            axes.annotate(names[t], (due[t], levels[t]), (-4, 0), size=7, **beside)
    return [
        Patch(color=BLUE, label="on time"),
        Patch(color=RED, label="late"),
        Line2D([], [], color=GREY, marker="d", linestyle="", label="due date"),
    ]
