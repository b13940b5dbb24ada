"""The planner's page, and a result in a notebook."""

import base64
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from htga_deap.flowshop.evaluation import names_of, resolve_objectives, values_of
from htga_deap.flowshop.instance import Instance
from htga_deap.output.notes import notes_on
from htga_deap.output.page_data import Order, page_data
from htga_deap.output.proofs import proofs
from htga_deap.output.text import (
    counted,
    date,
    day_text,
    label,
    number,
    separator_for,
    shorten,
)
from htga_deap.results.result import Point, Result


def template(package: str, name: str) -> Any:
    loader = PackageLoader(package, "page")
    pages = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    pages.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return pages.get_template(name)


def report_html(
    result: Result, first: Order | None = None, own_values: dict[str, float] | None = None
) -> str:
    """The page of ``result``, opened at the sequence ``first``.

    If that is not on the front, it stands beside it. ``own_values`` are its values in the user's
    objectives, by name.
    """
    data = page_data(result, first, own_values or {})
    start = date(result.instance, 0)
    return template("htga_deap.output", "report.html").render(
        result=result,
        data=data,
        searched=result.evaluations > 0,
        held=sum(point["number"] is not None for point in data["points"]),
        start=start and f"{day_text(start)} {start:%Y %H:%M}",
        proofs=proofs(result, worded=True),
        notes=notes_on(result.instance),
        counted=counted,
    )


def order_html(instance: Instance, order: Order) -> str:
    """The page for an order that no search has found."""
    objectives = resolve_objectives(instance, None)
    point = Point(
        values_of(instance, objectives, order), tuple(instance.jobs[job] for job in order)
    )
    effort: dict[str, Any] = dict.fromkeys(("seed", "generations", "evaluations", "seconds"), 0)
    names = names_of(objectives)
    return report_html(
        Result(instance, names, [point], **effort, stopped_by="", settings={}, history=[])
    )


def notebook_html(result: Result) -> str:
    from htga_deap.output.figures import render

    join = separator_for(result.instance.jobs).join
    rows = [
        [*map(number, point.values), shorten(join(point.sequence), 80)]
        for point in result.front[:40]
    ]
    picture = base64.b64encode(render(result.plot_front(), "png", dpi=80)).decode()
    labels = [label(name, result.settings) for name in result.objectives]
    page = template("htga_deap.output", "notebook.html")
    return page.render(result=result, labels=labels, rows=rows, picture=picture)
