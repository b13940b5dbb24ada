"""Drawing the panels of a Gantt chart with Matplotlib. Each panel shows one interval of time.

The x coordinate is that of ``TimeAxis``. The y coordinate counts the rows downwards.
An operation's *rank* is its index in its machine's work list.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from htga_deap.flowshop.open_windows import OpenWindows, open_windows
from htga_deap.flowshop.plan import Plan
from htga_deap.output.figures import BLUE, GREY, PALE_BLUE, RED, literal
from htga_deap.output.fonts import text_width
from htga_deap.output.gantt.canvas import Canvas
from htga_deap.output.gantt.layout import chart_rows, short_labels
from htga_deap.output.gantt.pdf_texts import TextStyle
from htga_deap.output.gantt.time_axis import TimeAxis

PINK, AMBER, SLATE, CLOSED, GREEN = "#efa79d", "#e8a317", "#8a949e", "#e3e6e9", "#2e8b6a"
# Neighbouring bars alternate between two shades: of blue if the job is on time, and of red if late.
SHADES = np.array([[BLUE, PALE_BLUE], [RED, PINK]])
BAR_HEIGHT, SETUP_HEIGHT, THIN_HEIGHT, LAG_HEIGHT = 0.66, 0.4, 0.08, 0.9  # in rows
LABEL_OFFSET = 0.48  # a label that does not fit in its bar is this far above the bar's middle
OUTLINE = 0.5  # points
INSIDE = TextStyle(color="white"), TextStyle()  # a label in a bar of the first or second shade
ROTATED = [style._replace(rotation=90, va="center") for style in INSIDE]
OUTSIDE, DUE_LABEL, DAY_NAME = TextStyle(), TextStyle(ha="right"), TextStyle(8.5, weight="bold")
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


class _MachineRow(NamedTuple):
    """A machine's work list and closed periods, in x coordinates.

    Attributes:
        jobs: The job indices, by rank.
        spans: Four rows by rank: the start of the setup, the start, the end, and when the job
            leaves the machine.
        closed: The start and end of each closed period.
    """

    jobs: Any
    spans: Any
    closed: Any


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
        windows = open_windows(instance)
        self._machine_rows = [
            self._machine_row(stage, jobs, windows[machine])
            for machine, (stage, jobs) in enumerate(plan.work_lists())
        ]
        self._names = [literal(name, 24) for name in instance.jobs]
        if labels := short_labels(instance):
            self._short_labels = [literal(label) for label in labels]
        else:
            self._short_labels = [str(position + 1) for position in plan.timetable.order.argsort()]
            self._names = [
                f"{label}: {name}"
                for label, name in zip(self._short_labels, self._names, strict=True)
            ]

    def _machine_row(self, stage: int, jobs: Any, windows: OpenWindows) -> _MachineRow:
        plan = self._plan
        table = plan.timetable
        columns = plan.setup_start, table.start, table.end, table.leave
        spans = self._axis.to_x(np.array([column[jobs, stage] for column in columns]))
        return _MachineRow(jobs, spans, self._axis.to_x(windows.closed_until(plan.makespan)))

    def draw(self, canvas: Canvas, number: int) -> None:
        """Draw one panel.

        Args:
            canvas: What to draw on.
            number: The panel's number, from 0.
        """
        axes = canvas.axes
        span = number * self._width, (number + 1) * self._width
        axes.set(xlim=span, ylim=(len(self.rows) - 0.55, -0.75))
        axes.spines[["top", "right"]].set_visible(False)
        self._label_axes(canvas)
        self._draw_days(canvas)
        for row, (_, stage, machine) in enumerate(self._chart_rows):
            if machine is None:
                self._draw_lags(canvas, row, stage)
            else:
                self._draw_machine(canvas, row, *self._machine_rows[machine])
        if self._plan.instance.has_due_dates:
            self._draw_due_dates(canvas, len(self._chart_rows))
        canvas.finish()

    def _label_axes(self, canvas: Canvas) -> None:
        """Name the rows, and draw the marks and the unit of the time axis."""
        instance = self._plan.instance
        step = 1 + len(self.rows) // MAX_NAMED_ROWS
        rows = {row: self.rows[row] for row in range(0, len(self.rows), step)}
        low, high = canvas.axes.get_xlim()
        marks = dict(self._axis.marks(low, high, gap=7 * self._char_width))
        unit = None if self._axis.is_dated or instance.clock else instance.unit
        canvas.label_axes(rows, marks, unit or "")

    def _draw_days(self, canvas: Canvas) -> None:
        """Draw a line at each midnight, and the names of the days."""
        low, high = canvas.axes.get_xlim()
        days = list(self._axis.days(low, high, gap=12 * self._char_width))
        canvas.add_lines([[(x, -1), (x, len(self.rows))] for x, _, _ in days], GREY, 0.6)
        for since, until, text in days:
            characters = (until - since) / (1.3 * self._char_width)
            if characters > 3:
                shown = text if characters > len(text) else text[:3]
                canvas.add_text((since + until) / 2, -0.9, shown, DAY_NAME)

    def _draw_machine(self, canvas: Canvas, row: int, jobs: Any, spans: Any, closed: Any) -> None:
        """Draw a machine's row: setups, blocking, operations, closed periods and labels."""
        low, high = canvas.axes.get_xlim()
        ranks = np.flatnonzero((spans[0] < high) & (spans[3] > low))
        setup, start, end, leave = spans[:, ranks].clip(low, high)
        shades = SHADES[self._is_late[jobs[ranks]].astype(int), ranks % 2]
        closed = closed[(closed[:, 0] < high) & (closed[:, 1] > low)]
        canvas.add_bars(row, setup, start, SETUP_HEIGHT, AMBER)
        canvas.add_bars(row, end, leave, 2 * THIN_HEIGHT, SLATE)
        canvas.add_bars(row, start, end, BAR_HEIGHT, shades, OUTLINE if self._is_labelled else 0)
        canvas.add_bars(row, closed[:, 0], closed[:, 1], 1, CLOSED)
        if closed.size:  # a thin line shows that an operation pauses while the machine is closed
            canvas.add_bars(row, start, end, THIN_HEIGHT, shades)
        if self._is_labelled:
            periods = closed.tolist()
            bars = zip(
                *(column.tolist() for column in (jobs[ranks], ranks, start, end)), strict=True
            )
            pieces = [
                (job, rank, *_longest_piece(a, b, periods)) for job, rank, a, b in bars if a < b
            ]
            self._draw_labels(canvas, row, pieces)

    def _draw_labels(
        self, canvas: Canvas, row: int, bars: list[tuple[int, int, float, float]]
    ) -> None:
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
            if fitting:
                canvas.add_text(middle, row, fitting[0], INSIDE[rank % 2])
            elif until - since > 0.85 * self._char_width * LABEL_HEIGHT / CHAR_WIDTH:
                canvas.add_text(middle, row, self._short_labels[job], ROTATED[rank % 2])
            else:
                outside.append(_Label(middle, self._short_labels[job]))
        leaders = []
        xs = _spread_labels(outside, self._char_width, *canvas.axes.get_xlim())
        for label, x in zip(outside, xs, strict=True):
            canvas.add_text(x, row - LABEL_OFFSET, label.text, OUTSIDE)
            leaders.append([(label.x, row - BAR_HEIGHT / 4), (x, row - LABEL_OFFSET + 0.09)])
        canvas.add_lines(leaders, "black", 0.4)

    def _draw_lags(self, canvas: Canvas, row: int, stage: int) -> None:
        """Draw each lag of a stage as a line that falls from its start to its end."""
        lag = self._plan.lag[:, stage]
        end = self._plan.timetable.end[:, stage]
        since, until = self._axis.to_x([end, end + lag])
        low, high = canvas.axes.get_xlim()
        shown = (lag > 0) & (since < high) & (until > low)
        lines = [
            [(a, row - LAG_HEIGHT / 2), (b, row + LAG_HEIGHT / 2)]
            for a, b in zip(since[shown], until[shown], strict=True)
        ]
        canvas.add_lines(lines, GREEN, 0.8)

    def _draw_due_dates(self, canvas: Canvas, row: int) -> None:
        """Mark each due date, and draw a line from it to the completion time of a late job."""
        plan = self._plan
        due = plan.instance.ticks.due
        levels = row - 0.4 + 0.22 * (due.argsort().argsort() % DUE_LEVELS)
        xs = self._axis.to_x(due)
        ends = self._axis.to_x(plan.timetable.completion)
        late = self._is_late
        low, high = canvas.axes.get_xlim()
        lines = np.column_stack([xs, levels, ends, levels])[late & (xs < high) & (ends > low)]
        canvas.add_lines(lines.reshape(-1, 2, 2), RED, 1)
        shown = np.flatnonzero((low <= xs) & (xs <= high))
        shown = shown[late[shown].argsort(kind="stable")]  # draw late jobs last, on top
        colours = np.where(late, RED, GREY)[shown]
        canvas.axes.scatter(xs[shown], levels[shown], marker="d", s=14, c=colours, zorder=3)
        distinct_marks = set(zip(due[shown], levels[shown], strict=True))
        if len(distinct_marks) == len(shown) <= MAX_LABELLED_DUE_DATES:
            for job in shown:
                x = xs[job] - self._char_width
                canvas.add_text(x, levels[job], self._short_labels[job], DUE_LABEL)


def _row_name(name: str) -> str:
    """Return a name for display. A long one keeps its end, which often tells machines apart."""
    if len(name) <= MAX_ROW_NAME:
        return literal(name)
    return literal(name, MAX_ROW_NAME - KEPT_ENDING) + literal(name[-KEPT_ENDING:])


def _longest_piece(since: float, until: float, closed: list[list[float]]) -> tuple[float, float]:
    """Return the start and end of a bar's longest piece outside the closed periods."""
    edges = [since]
    for closes, opens in closed:
        if closes < until and opens > since:
            edges += [max(closes, since), min(opens, until)]
    edges.append(until)
    return max(zip(edges[::2], edges[1::2], strict=True), key=lambda piece: piece[1] - piece[0])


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
