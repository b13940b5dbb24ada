"""Rendering a result as HTML: the interactive report page, and the display in a notebook."""

import base64
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from htga_deap.flowshop.evaluation import names_of, resolve_objectives, values_of
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.plan import Plan
from htga_deap.flowshop.timetable import Integers
from htga_deap.output.notes import instance_notes
from htga_deap.output.page_data import page_data
from htga_deap.output.proofs import proofs
from htga_deap.output.text import (
    counted,
    format_day,
    label,
    number,
    sequence_separator,
    shorten,
    to_datetime,
)
from htga_deap.results.result import Point, Result


@cache
def template(package: str, name: str) -> Any:
    """Return a Jinja template that escapes HTML and rejects undefined variables.

    Args:
        package: The dotted name of the package whose folder ``page`` holds the template.
        name: The template's file name.
    """
    loader = PackageLoader(package, "page")
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.get_template(name)


def report_html(
    result: Result, first: Plan | None = None, custom_values: dict[str, float] | None = None
) -> str:
    """Return the report of a run, as one HTML page that needs no other files.

    Args:
        result: The result of the run.
        first: The plan to show when the page opens, or None for the balanced schedule.
            A plan that is not on the front is shown in addition to the front.
        custom_values: The values of ``first`` in the user-defined objectives, by name.
    """
    data = page_data(result, first, custom_values or {})
    start = to_datetime(result.instance, 0)
    return template("htga_deap.output", "report.html").render(
        result=result,
        data=data,
        searched=result.evaluations > 0,
        points_on_page=sum(point["number"] is not None for point in data["points"]),
        start=start and f"{format_day(start)} {start:%Y %H:%M}",
        proofs=proofs(result, with_units=True),
        notes=instance_notes(result.instance),
        counted=counted,
    )


def sequence_html(instance: Instance, order: Integers) -> str:
    """Return the report page for a single job sequence, without a run.

    Args:
        instance: The jobs, in their shop.
        order: The job sequence, as job indices.
    """
    objectives = resolve_objectives(instance, None)
    sequence = tuple(instance.jobs[job] for job in order)
    point = Point(values_of(instance, objectives, order), sequence)
    no_effort: dict[str, Any] = dict.fromkeys(("seed", "generations", "evaluations", "seconds"), 0)
    names = names_of(objectives)
    return report_html(
        Result(instance, names, [point], **no_effort, stopped_by="", settings={}, history=[])
    )


def notebook_html(result: Result) -> str:
    """Return the HTML that a notebook displays: a plot of the front, and its first 40 points.

    Args:
        result: The result of the run.
    """
    from htga_deap.output.figures import render

    join = sequence_separator(result.instance.jobs).join
    rows = [
        [*map(number, point.values), shorten(join(point.sequence), 80)]
        for point in result.front[:40]
    ]
    picture = base64.b64encode(render(result.plot_front(), "png", dpi=80)).decode()
    labels = [label(name, result.settings) for name in result.objectives]
    page = template("htga_deap.output", "notebook.html")
    return page.render(result=result, labels=labels, rows=rows, picture=picture)
