"""A plan's Gantt chart, cut into strips so that every bar has room for a label."""

from collections.abc import Iterator
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from htga_deap.flowshop.plan import Plan
from htga_deap.output.figures import BLUE, GREY, RED, literal
from htga_deap.output.fonts import with_fonts
from htga_deap.output.gantt_layout import tags_of
from htga_deap.output.gantt_panels import AMBER, CLOSED, SLATE, Strips
from htga_deap.output.text import counted, date, day_text, in_words

WIDTH, PAGE_HEIGHT = 11.7, 8.3  # inches, as a sheet of A4
MOST_HEIGHT = 150  # of one picture
RIGHT, TOP, BOTTOM = 0.25, 0.45, 0.4  # margins
ROW, ABOVE_A_STRIP, BELOW_A_STRIP = 0.5, 0.3, 0.45


def gantt_figure(plan: Plan) -> Figure:
    strips = Strips(plan, WIDTH - RIGHT)
    return _figure(plan, strips, range(strips.count))


def gantt_pages(plan: Plan) -> Iterator[Figure]:
    """The same, with as many strips a figure as a sheet of paper holds."""
    strips = Strips(plan, WIDTH - RIGHT)
    each = max(int((PAGE_HEIGHT - TOP - BOTTOM) / _height(strips)), 1)
    for first in range(0, strips.count, each):
        yield _figure(plan, strips, range(first, min(first + each, strips.count)))


def _height(strips: Strips) -> float:
    return ABOVE_A_STRIP + ROW * len(strips.rows) + BELOW_A_STRIP


def _figure(plan: Plan, strips: Strips, numbers: range) -> Figure:
    """Laid out by hand: Matplotlib's own layout would measure every label once more."""
    height = TOP + len(numbers) * _height(strips) + BOTTOM
    figure = Figure(figsize=(WIDTH, min(height, MOST_HEIGHT)))
    size = (WIDTH - RIGHT - strips.left) / WIDTH, ROW * len(strips.rows) / height
    for below, number in enumerate(reversed(numbers)):
        foot = BOTTOM + below * _height(strips) + BELOW_A_STRIP
        strips.draw(figure.add_axes((strips.left / WIDTH, foot / height, *size)), number)
    figure.suptitle(_title(plan), y=1 - 0.3 * TOP / height)
    if key := list(_key(plan)):
        figure.legend(handles=key, loc="lower center", ncols=len(key), frameon=False, fontsize=9)
    with_fonts(figure)
    return figure


def _title(plan: Plan) -> str:
    instance = plan.instance
    makespan = plan.makespan / instance.ticks.scale
    title = f"{literal(instance.name)}: makespan {in_words(instance, makespan)}"
    if end := date(instance, makespan):
        title += f", until {day_text(end)} {end:%Y %H:%M}"
    if instance.has_due_dates:
        title += f", {counted(int((plan.lateness > 0).sum()), 'job')} late"
    return title


def _key(plan: Plan) -> Iterator[Any]:
    table = plan.timetable
    if plan.instance.has_due_dates:
        yield Patch(color=BLUE, label="on time")
        yield Patch(color=RED, label="late")
        yield Line2D([], [], color=GREY, marker="d", linestyle="", label="due date")
    if table.setup.any():
        yield Patch(color=AMBER, label="setup")
    if (table.leave > table.end).any():
        yield Line2D([], [], color=SLATE, linewidth=4, label="blocked")
    if plan.instance.shop.has_calendars:
        yield Patch(color=CLOSED, label="closed (shortened where nothing runs)")
    if tags_of(plan.instance) is None:
        yield Patch(color="none", label="a number is the job's position in the plan")
