"""The planner's page, and a result in a notebook."""

import base64
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from htga_deap.output.page_data import page_data
from htga_deap.output.proofs import proofs
from htga_deap.output.text import counted, label, number, separator_for, shorten
from htga_deap.results.result import Result


def template(package: str, name: str) -> Any:
    loader = PackageLoader(package, "page")
    pages = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    pages.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return pages.get_template(name)


def report_html(result: Result) -> str:
    page = template("htga_deap.output", "report.html")
    return page.render(
        result=result, data=page_data(result), proofs=proofs(result), counted=counted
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
