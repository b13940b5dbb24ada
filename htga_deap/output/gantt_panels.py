"""Drawing one stretch of time of a Gantt chart."""

import math
from typing import Any, NamedTuple

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection

from htga_deap.flowshop.open_windows import open_windows
from htga_deap.flowshop.plan import Plan
from htga_deap.output.figures import BLUE, GREY, PALE, RED, literal
from htga_deap.output.fonts import width_of
from htga_deap.output.gantt_layout import tags_of
from htga_deap.output.time_axis import TimeAxis

PINK, AMBER, SLATE, CLOSED = "#efa79d", "#e8a317", "#8a949e", "#e3e6e9"
SHADES = np.array([[BLUE, PALE], [RED, PINK]])  # [is late, every other one]
BAR, SETUP_BAR, THIN_BAR = 0.66, 0.4, 0.08  # heights, in rows
ABOVE = 0.48  # rows from a bar's middle to a label that does not fit in it
FONT, OUTLINE = 7, 0.5  # points
LETTER, SLOT = 0.063, 0.115  # inches: the width of a label's letter, and its height
NAME_LETTER = 0.085  # the same for a row's name
MOST_LABELS = 12_000  # operations; beyond them the chart is one strip without any
MOST_NAMED_ROWS, MOST_NAMED_DATES = 400, 25
DUE_LEVELS = 4  # on which the marks of due dates take turns


class _Label(NamedTuple):
    place: float
    text: str


class Strips:
    """``inches`` is the width of each, of which the rows' names take ``left``."""

    def __init__(self, plan: Plan, inches: float) -> None:
        instance = plan.instance
        self.rows = [
            literal(name, 20) for name in [machine.name for machine in instance.shop.machines]
        ]
        if instance.has_due_dates:
            self.rows.append("due")
        self.left = 0.3 + NAME_LETTER * max(map(width_of, self.rows))
        self._plan = plan
        self._axis = TimeAxis(plan)
        self._is_labelled = (~instance.skips).sum() <= MOST_LABELS
        room = inches - self.left
        self.count = math.ceil(self._axis.slots * SLOT / room) if self._is_labelled else 1
        self._width = 1.005 * self._axis.length / self.count
        self._letter = LETTER * self._width / room
        self._is_late = plan.lateness > 0
        self._lists = list(plan.work_lists())
        self._names = [literal(name, 24) for name in instance.jobs]
        if tags := tags_of(instance):
            self._tags = [literal(tag) for tag in tags]
        else:
            self._tags = [str(place + 1) for place in plan.timetable.order.argsort()]
            self._names = [
                f"{tag}: {name}" for tag, name in zip(self._tags, self._names, strict=True)
            ]

    def draw(self, axes: Any, number: int) -> None:
        span = number * self._width, (number + 1) * self._width
        axes.set(xlim=span, ylim=(len(self.rows) - 0.55, -0.75))
        axes.spines[["top", "right"]].set_visible(False)
        step = 1 + len(self.rows) // MOST_NAMED_ROWS
        axes.set_yticks(range(0, len(self.rows), step), self.rows[::step], size=9)
        self._draw_time(axes)
        for machine, (stage, jobs) in enumerate(self._lists):
            self._draw_machine(axes, machine, stage, jobs)
        if self._plan.instance.has_due_dates:
            self._draw_due_dates(axes, len(self._lists))

    def _draw_time(self, axes: Any) -> None:
        instance = self._plan.instance
        low, high = axes.get_xlim()
        marks = dict(self._axis.marks(low, high, gap=7 * self._letter))
        axes.set_xticks(list(marks), list(marks.values()), size=8, color=GREY)
        axes.grid(axis="x", color="#eef0f2")
        axes.set_axisbelow(True)
        if instance.unit and not (self._axis.is_dated or instance.clock):
            axes.set_xlabel(instance.unit, size=9)
        days = list(self._axis.days(low, high, gap=12 * self._letter))
        axes.vlines([since for since, _, _ in days], -1, len(self.rows), color=GREY, linewidth=0.6)
        for since, until, text in days:
            letters = (until - since) / (1.3 * self._letter)
            if letters > 3:
                shown = text if letters > len(text) else text[:3]
                _write(axes, (since + until) / 2, -0.9, shown, size=8.5, weight="bold")

    def _draw_machine(self, axes: Any, machine: int, stage: int, jobs: Any) -> None:
        plan = self._plan
        table = plan.timetable
        low, high = axes.get_xlim()
        columns = plan.setup_start, table.start, table.end, table.leave
        spans = self._axis.place(np.array([column[jobs, stage] for column in columns]))
        turns = np.flatnonzero((spans[0] < high) & (spans[3] > low))
        setup, start, end, leave = spans[:, turns].clip(low, high)
        shades = SHADES[self._is_late[jobs[turns]].astype(int), turns % 2]
        closed = self._axis.place(open_windows(plan.instance)[machine].closed_until(plan.makespan))
        closed = closed[(closed[:, 0] < high) & (closed[:, 1] > low)]
        _bars(axes, machine, setup, start, SETUP_BAR, AMBER)
        _bars(axes, machine, end, leave, 2 * THIN_BAR, SLATE)
        _bars(axes, machine, start, end, BAR, shades, OUTLINE if self._is_labelled else 0)
        _bars(axes, machine, closed[:, 0], closed[:, 1], 1, CLOSED)
        if closed.size:  # this shows where a job only pauses
            _bars(axes, machine, start, end, THIN_BAR, shades)
        if self._is_labelled:
            bars = zip(jobs[turns].tolist(), turns.tolist(), start, end, strict=True)
            pieces = [
                (job, turn, *_longest_piece(a, b, closed)) for job, turn, a, b in bars if a < b
            ]
            self._label(axes, machine, pieces)

    def _label(self, axes: Any, row: int, bars: list[tuple[int, int, float, float]]) -> None:
        outside = []
        for job, turn, since, until in bars:
            texts = self._names[job], self._tags[job]
            fitting = [
                text for text in texts if (width_of(text) + 0.5) * self._letter < until - since
            ]
            middle = (since + until) / 2
            ink = "black" if turn % 2 else "white"
            if fitting:
                _write(axes, middle, row, fitting[0], color=ink)
            elif until - since > 0.85 * self._letter * SLOT / LETTER:
                _write(axes, middle, row, self._tags[job], color=ink, rotation=90, va="center")
            else:
                outside.append(_Label(middle, self._tags[job]))
        leaders = []
        for label, place in zip(
            outside, _spread(outside, self._letter, *axes.get_xlim()), strict=True
        ):
            _write(axes, place, row - ABOVE, label.text)
            leaders.append([(label.place, row - BAR / 4), (place, row - ABOVE + 0.09)])
        axes.add_collection(LineCollection(leaders, colors="black", linewidths=0.4))

    def _draw_due_dates(self, axes: Any, row: int) -> None:
        """A mark at each due date, and for a late job a line to its end."""
        plan = self._plan
        due = plan.instance.ticks.due
        levels = row - 0.4 + 0.22 * (due.argsort().argsort() % DUE_LEVELS)
        places = self._axis.place(due)
        ends = self._axis.place(plan.timetable.completion)
        late = self._is_late
        axes.hlines(levels[late], places[late], ends[late], color=RED, linewidth=1)
        low, high = axes.get_xlim()
        shown = np.flatnonzero((low <= places) & (places <= high))
        shown = shown[late[shown].argsort(kind="stable")]  # the late ones on top
        colours = np.where(late, RED, GREY)[shown]
        axes.scatter(places[shown], levels[shown], marker="d", s=14, c=colours, zorder=3)
        spots = set(zip(due[shown], levels[shown], strict=True))
        if len(spots) == len(shown) <= MOST_NAMED_DATES:
            for job in shown:
                _write(axes, places[job] - self._letter, levels[job], self._tags[job], ha="right")


def _bars(
    axes: Any, row: int, starts: Any, ends: Any, height: float, shades: Any, outline: float = 0
) -> None:
    shown = ends > starts
    x = np.stack([starts, ends, ends, starts], axis=-1)[shown]
    y = np.broadcast_to(row + height / 2 * np.array([-1, -1, 1, 1]), x.shape)
    corners: Any = np.stack([x, y], axis=-1)
    colours = np.broadcast_to(shades, shown.shape)[shown].tolist()
    bars = PolyCollection(corners, facecolors=colours, edgecolors="white", linewidths=outline)
    axes.add_collection(bars, autolim=False)


def _write(axes: Any, x: float, y: float, text: str, **style: Any) -> None:
    style = {"ha": "center", "va": "center_baseline", "size": FONT, **style}
    axes.text(x, y, text, **style)


def _longest_piece(since: float, until: float, closed: Any) -> tuple[float, float]:
    """Of a bar that closed periods may cut."""
    within = closed[(closed[:, 0] < until) & (closed[:, 1] > since)].ravel().clip(since, until)
    pieces = np.concatenate([[since], within, [until]]).reshape(-1, 2)
    return tuple(pieces[np.diff(pieces).argmax()])


def _spread(labels: list[_Label], letter: float, low: float, high: float) -> list[float]:
    """Places for them, pushed to the right until none overlaps, and back from the edge."""
    halves = [(width_of(label.text) + 0.6) * letter / 2 for label in labels]
    places = []
    for label, half in zip(labels, halves, strict=True):
        places.append(max(label.place, low + half))
        low = places[-1] + half
    for index in reversed(range(len(places))):
        places[index] = min(places[index], high - halves[index])
        high = places[index] - halves[index]
    return places
