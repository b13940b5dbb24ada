"""Drawing the panels of a Gantt chart with Matplotlib. Each panel shows one interval of time.

The x coordinate is that of ``TimeAxis``. The y coordinate counts the rows downwards.
An operation's *rank* is its index in its machine's work list.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection

from htga_deap.flowshop.open_windows import open_windows
from htga_deap.flowshop.plan import Plan
from htga_deap.output.figures import BLUE, GREY, PALE_BLUE, RED, literal
from htga_deap.output.fonts import text_width
from htga_deap.output.gantt.layout import chart_rows, short_labels
from htga_deap.output.gantt.time_axis import TimeAxis

PINK, AMBER, SLATE, CLOSED, GREEN = "#efa79d", "#e8a317", "#8a949e", "#e3e6e9", "#2e8b6a"
# Neighbouring bars alternate between two shades: of blue if the job is on time, and of red if late.
SHADES = np.array([[BLUE, PALE_BLUE], [RED, PINK]])
BAR_HEIGHT, SETUP_HEIGHT, THIN_HEIGHT, LAG_HEIGHT = 0.66, 0.4, 0.08, 0.9  # in rows
LABEL_OFFSET = 0.48  # a label that does not fit in its bar is this far above the bar's middle
FONT_SIZE, OUTLINE = 7, 0.5  # points
CHAR_WIDTH, LABEL_HEIGHT = 0.063, 0.115  # inches, in a bar's label
NAME_CHAR_WIDTH = 0.085  # inches, in a row's name
MAX_ROW_NAME, KEPT_ENDING = 22, 3  # characters
MAX_LABELS = 12_000  # a chart with more operations is a single panel without labels
MAX_NAMED_ROWS = 400  # with more rows, only some of them are named
MAX_LABELLED_DUE_DATES = 25  # per panel
DUE_LEVELS = 4  # due date marks cycle through this many heights, to overlap less


class _Label(NamedTuple):
    x: float
    text: str


class GanttPanels:
    """A Gantt chart, split into enough panels of equal width for its bars to have labels.

    Args:
        plan: The plan to draw.
        inches: The width of a panel, including its left margin.

    Attributes:
        rows: The name of each row: those of ``chart_rows``, and "due" if there are due dates.
        left_margin: The width of the row names, in inches.
        count: The number of panels.
    """

    def __init__(self, plan: Plan, inches: float) -> None:
        instance = plan.instance
        self._chart_rows = chart_rows(instance)
        self.rows = [_row_name(row.name) for row in self._chart_rows]
        if instance.has_due_dates:
            self.rows.append("due")
        self.left_margin = 0.3 + NAME_CHAR_WIDTH * max(map(text_width, self.rows))
        self._plan = plan
        self._axis = TimeAxis(plan)
        self._is_labelled = (~instance.skips).sum() <= MAX_LABELS
        plot_inches = inches - self.left_margin
        self.count = (
            math.ceil(self._axis.width_in_labels * LABEL_HEIGHT / plot_inches)
            if self._is_labelled
            else 1
        )
        # The widths of a panel and of a character, in x coordinates.
        self._width = 1.005 * self._axis.length / self.count
        self._char_width = CHAR_WIDTH * self._width / plot_inches
        self._is_late = plan.tardiness > 0
        self._work_lists = list(plan.work_lists())
        self._names = [literal(name, 24) for name in instance.jobs]
        if labels := short_labels(instance):
            self._short_labels = [literal(label) for label in labels]
        else:
            self._short_labels = [str(position + 1) for position in plan.timetable.order.argsort()]
            self._names = [
                f"{label}: {name}"
                for label, name in zip(self._short_labels, self._names, strict=True)
            ]

    def draw(self, axes: Any, number: int) -> None:
        """Draw one panel.

        Args:
            axes: The Matplotlib axes to draw on.
            number: The panel's number, from 0.
        """
        span = number * self._width, (number + 1) * self._width
        axes.set(xlim=span, ylim=(len(self.rows) - 0.55, -0.75))
        axes.spines[["top", "right"]].set_visible(False)
        step = 1 + len(self.rows) // MAX_NAMED_ROWS
        axes.set_yticks(range(0, len(self.rows), step), self.rows[::step], size=9)
        self._draw_time(axes)
        for row, (_, stage, machine) in enumerate(self._chart_rows):
            if machine is None:
                self._draw_lags(axes, row, stage)
            else:
                self._draw_machine(axes, row, machine)
        if self._plan.instance.has_due_dates:
            self._draw_due_dates(axes, len(self._chart_rows))

    def _draw_time(self, axes: Any) -> None:
        """Draw the time axis: its marks, a line at each midnight, and the names of the days."""
        instance = self._plan.instance
        low, high = axes.get_xlim()
        marks = dict(self._axis.marks(low, high, gap=7 * self._char_width))
        axes.set_xticks(list(marks), list(marks.values()), size=8, color=GREY)
        axes.grid(axis="x", color="#eef0f2")
        axes.set_axisbelow(True)
        if instance.unit and not (self._axis.is_dated or instance.clock):
            axes.set_xlabel(instance.unit, size=9)
        days = list(self._axis.days(low, high, gap=12 * self._char_width))
        axes.vlines([since for since, _, _ in days], -1, len(self.rows), color=GREY, linewidth=0.6)
        for since, until, text in days:
            characters = (until - since) / (1.3 * self._char_width)
            if characters > 3:
                shown = text if characters > len(text) else text[:3]
                _draw_text(axes, (since + until) / 2, -0.9, shown, size=8.5, weight="bold")

    def _draw_machine(self, axes: Any, row: int, machine: int) -> None:
        """Draw a machine's row: setups, blocking, operations, closed periods and labels."""
        plan = self._plan
        table = plan.timetable
        low, high = axes.get_xlim()
        stage, jobs = self._work_lists[machine]
        columns = plan.setup_start, table.start, table.end, table.leave
        spans = self._axis.to_x(np.array([column[jobs, stage] for column in columns]))
        ranks = np.flatnonzero((spans[0] < high) & (spans[3] > low))
        setup, start, end, leave = spans[:, ranks].clip(low, high)
        shades = SHADES[self._is_late[jobs[ranks]].astype(int), ranks % 2]
        closed = self._axis.to_x(open_windows(plan.instance)[machine].closed_until(plan.makespan))
        closed = closed[(closed[:, 0] < high) & (closed[:, 1] > low)]
        _draw_bars(axes, row, setup, start, SETUP_HEIGHT, AMBER)
        _draw_bars(axes, row, end, leave, 2 * THIN_HEIGHT, SLATE)
        _draw_bars(axes, row, start, end, BAR_HEIGHT, shades, OUTLINE if self._is_labelled else 0)
        _draw_bars(axes, row, closed[:, 0], closed[:, 1], 1, CLOSED)
        if closed.size:  # a thin line shows that an operation pauses while the machine is closed
            _draw_bars(axes, row, start, end, THIN_HEIGHT, shades)
        if self._is_labelled:
            bars = zip(jobs[ranks].tolist(), ranks.tolist(), start, end, strict=True)
            pieces = [
                (job, rank, *_longest_piece(a, b, closed)) for job, rank, a, b in bars if a < b
            ]
            self._draw_labels(axes, row, pieces)

    def _draw_labels(self, axes: Any, row: int, bars: list[tuple[int, int, float, float]]) -> None:
        """Label each bar: inside if the text fits, else rotated, else above with a leader line."""
        outside = []
        for job, rank, since, until in bars:
            texts = self._names[job], self._short_labels[job]
            fitting = [
                text
                for text in texts
                if (text_width(text) + 0.5) * self._char_width < until - since
            ]
            middle = (since + until) / 2
            colour = "black" if rank % 2 else "white"
            if fitting:
                _draw_text(axes, middle, row, fitting[0], color=colour)
            elif until - since > 0.85 * self._char_width * LABEL_HEIGHT / CHAR_WIDTH:
                _draw_text(
                    axes,
                    middle,
                    row,
                    self._short_labels[job],
                    color=colour,
                    rotation=90,
                    va="center",
                )
            else:
                outside.append(_Label(middle, self._short_labels[job]))
        leaders = []
        xs = _spread_labels(outside, self._char_width, *axes.get_xlim())
        for label, x in zip(outside, xs, strict=True):
            _draw_text(axes, x, row - LABEL_OFFSET, label.text)
            leaders.append([(label.x, row - BAR_HEIGHT / 4), (x, row - LABEL_OFFSET + 0.09)])
        axes.add_collection(LineCollection(leaders, colors="black", linewidths=0.4))

    def _draw_lags(self, axes: Any, row: int, stage: int) -> None:
        """Draw each lag of a stage as a line that falls from its start to its end."""
        lag = self._plan.lag[:, stage]
        end = self._plan.timetable.end[:, stage]
        since, until = self._axis.to_x([end, end + lag])
        low, high = axes.get_xlim()
        shown = (lag > 0) & (since < high) & (until > low)
        lines = [
            [(a, row - LAG_HEIGHT / 2), (b, row + LAG_HEIGHT / 2)]
            for a, b in zip(since[shown], until[shown], strict=True)
        ]
        axes.add_collection(LineCollection(lines, colors=GREEN, linewidths=0.8))

    def _draw_due_dates(self, axes: Any, row: int) -> None:
        """Mark each due date, and draw a line from it to the completion time of a late job."""
        plan = self._plan
        due = plan.instance.ticks.due
        levels = row - 0.4 + 0.22 * (due.argsort().argsort() % DUE_LEVELS)
        xs = self._axis.to_x(due)
        ends = self._axis.to_x(plan.timetable.completion)
        late = self._is_late
        axes.hlines(levels[late], xs[late], ends[late], color=RED, linewidth=1)
        low, high = axes.get_xlim()
        shown = np.flatnonzero((low <= xs) & (xs <= high))
        shown = shown[late[shown].argsort(kind="stable")]  # draw late jobs last, on top
        colours = np.where(late, RED, GREY)[shown]
        axes.scatter(xs[shown], levels[shown], marker="d", s=14, c=colours, zorder=3)
        distinct_marks = set(zip(due[shown], levels[shown], strict=True))
        if len(distinct_marks) == len(shown) <= MAX_LABELLED_DUE_DATES:
            for job in shown:
                _draw_text(
                    axes,
                    xs[job] - self._char_width,
                    levels[job],
                    self._short_labels[job],
                    ha="right",
                )


def _row_name(name: str) -> str:
    """Return a name for display. A long one keeps its end, which often tells machines apart."""
    if len(name) <= MAX_ROW_NAME:
        return literal(name)
    return literal(name, MAX_ROW_NAME - KEPT_ENDING) + literal(name[-KEPT_ENDING:])


def _draw_bars(
    axes: Any, row: int, starts: Any, ends: Any, height: float, shades: Any, outline: float = 0
) -> None:
    shown = ends > starts
    x = np.stack([starts, ends, ends, starts], axis=-1)[shown]
    y = np.broadcast_to(row + height / 2 * np.array([-1, -1, 1, 1]), x.shape)
    corners: Any = np.stack([x, y], axis=-1)
    colours = np.broadcast_to(shades, shown.shape)[shown].tolist()
    bars = PolyCollection(corners, facecolors=colours, edgecolors="white", linewidths=outline)
    axes.add_collection(bars, autolim=False)


def _draw_text(axes: Any, x: float, y: float, text: str, **style: Any) -> None:
    style = {"ha": "center", "va": "center_baseline", "size": FONT_SIZE, **style}
    axes.text(x, y, text, **style)


def _longest_piece(since: float, until: float, closed: Any) -> tuple[float, float]:
    """Return the start and end of a bar's longest piece outside the closed periods."""
    within = closed[(closed[:, 0] < until) & (closed[:, 1] > since)].ravel().clip(since, until)
    pieces = np.concatenate([[since], within, [until]]).reshape(-1, 2)
    return tuple(pieces[np.diff(pieces).argmax()])


def _spread_labels(labels: list[_Label], char_width: float, low: float, high: float) -> list[float]:
    """Return the labels' x coordinates, moved right to avoid overlaps but kept left of ``high``."""
    halves = [(text_width(label.text) + 0.6) * char_width / 2 for label in labels]
    xs = []
    for label, half in zip(labels, halves, strict=True):
        xs.append(max(label.x, low + half))
        low = xs[-1] + half
    for index in reversed(range(len(xs))):
        xs[index] = min(xs[index], high - halves[index])
        high = xs[index] - halves[index]
    return xs
