"""Gantt charts as figures. Long charts are split into panels, so that the bars can be labelled."""

from collections.abc import Iterator
from typing import Any

from matplotlib.figure import Figure
from matplotlib.legend_handler import HandlerTuple
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from htga_deap.flowshop.plan import Plan
from htga_deap.output.figures import GREY, literal
from htga_deap.output.fonts import add_fallback_fonts
from htga_deap.output.gantt.canvas import Canvas, PdfCanvas
from htga_deap.output.gantt.layout import short_labels
from htga_deap.output.gantt.panels import AMBER, CLOSED, GREEN, SHADES, SLATE, GanttPanels
from htga_deap.output.text import counted, format_day, in_words, to_datetime

WIDTH, PAGE_HEIGHT = 11.7, 8.3  # A4 landscape; all lengths here are in inches
MAX_HEIGHT = 150  # of one figure
RIGHT, TOP, BOTTOM = 0.25, 0.45, 0.4  # margins
ROW_HEIGHT, ABOVE_PANEL, BELOW_PANEL = 0.5, 0.3, 0.45


def gantt_figure(plan: Plan) -> Figure:
    """Return a plan's Gantt chart as one figure, with its panels one below the other.

    Args:
        plan: The plan to draw.
    """
    panels = GanttPanels(plan, WIDTH - RIGHT)
    return _figure(plan, panels, range(panels.count), Canvas)


def gantt_pages(plan: Plan) -> Iterator[Figure]:
    """Yield a plan's Gantt chart as one figure per A4 page, each with as many panels as fit.

    The figures can only be saved as PDF, as by ``render_pages``.

    Args:
        plan: The plan to draw.
    """
    panels = GanttPanels(plan, WIDTH - RIGHT)
    per_page = max(int((PAGE_HEIGHT - TOP - BOTTOM) / _panel_height(panels)), 1)
    for first in range(0, panels.count, per_page):
        yield _figure(plan, panels, range(first, min(first + per_page, panels.count)), PdfCanvas)


def _panel_height(panels: GanttPanels) -> float:
    return ABOVE_PANEL + ROW_HEIGHT * len(panels.rows) + BELOW_PANEL


def _figure(plan: Plan, panels: GanttPanels, numbers: range, canvas: type[Canvas]) -> Figure:
    """Draw the panels with these numbers. They are placed by hand, as automatic layout is slow."""
    height = TOP + len(numbers) * _panel_height(panels) + BOTTOM
    figure = Figure(figsize=(WIDTH, min(height, MAX_HEIGHT)))
    size = (WIDTH - RIGHT - panels.left_margin) / WIDTH, ROW_HEIGHT * len(panels.rows) / height
    for panels_below, number in enumerate(reversed(numbers)):
        bottom = BOTTOM + panels_below * _panel_height(panels) + BELOW_PANEL
        axes = figure.add_axes((panels.left_margin / WIDTH, bottom / height, *size))
        panels.draw(canvas(axes), number)
    figure.suptitle(_title(plan), y=1 - 0.3 * TOP / height)
    if entries := dict(_legend_entries(plan)):
        figure.legend(
            entries.values(),
            entries.keys(),
            handler_map={tuple: HandlerTuple(ndivide=None, pad=0)},
            loc="lower center",
            ncols=len(entries),
            frameon=False,
            fontsize=9,
        )
    add_fallback_fonts(figure)
    return figure


def _title(plan: Plan) -> str:
    instance = plan.instance
    makespan = plan.makespan / instance.ticks.scale
    title = f"{literal(instance.name)}: makespan {in_words(instance, makespan)}"
    if end := to_datetime(instance, makespan):
        title += f", until {format_day(end)} {end:%Y %H:%M}"
    if instance.has_due_dates:
        title += f", {counted(int((plan.tardiness > 0).sum()), 'job')} late"
    return title


def _legend_entries(plan: Plan) -> Iterator[tuple[str, Any]]:
    """Yield each label with its symbol. That of a job has both shades in which bars are drawn."""
    table = plan.timetable
    if plan.instance.has_due_dates:
        for label, shades in zip(("on time", "late"), SHADES, strict=True):
            yield label, tuple(Patch(color=shade) for shade in shades)
        yield "due date", Line2D([], [], color=GREY, marker="d", linestyle="")
    if table.setup.any():
        yield "setup", Patch(color=AMBER)
    if (table.leave > table.end).any():
        yield "blocked", Line2D([], [], color=SLATE, linewidth=4)
    if plan.lag.any():
        yield "lag", Line2D([], [], color=GREEN, linewidth=1)
    if plan.instance.shop.has_calendars:
        yield "closed (drawn shorter if nothing runs)", Patch(color=CLOSED)
    if short_labels(plan.instance) is None:
        yield "bar number: position in the sequence", Patch(color="none")
