"""The planner's page. It stores orders, and works their timetables out in the browser."""

import base64
import math
from datetime import datetime
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from htga_deap.flowshop.instance import SECONDS
from htga_deap.flowshop.timetable import makespan_bound
from htga_deap.output.text import counted, heading, is_time, number, separator_for, shorten
from htga_deap.results.result import Result

MOST_POSITIONS = 800_000  # in all stored orders; about 4 MB


def template(package: str, name: str) -> Any:
    loader = PackageLoader(package, "page")
    return Environment(loader=loader, autoescape=True, undefined=StrictUndefined).get_template(name)


def report_html(result: Result) -> str:
    instance, ticks, front = result.instance, result.instance.ticks, result.front
    choices = ["balanced", "fastest", *["punctual"] * instance.has_due_dates]
    named = {name: front.index(result.point(name)) for name in choices}
    spaced = np.linspace(0, len(front) - 1, min(len(front), MOST_POSITIONS // len(instance.jobs)))
    kept = sorted({*spaced.round().astype(int).tolist(), *named.values()})
    rows = {job: row for row, job in enumerate(instance.jobs)}
    start = (
        instance.start
        and (instance.start.replace(tzinfo=None) - datetime(1970, 1, 1)).total_seconds()
    )
    data = {
        "jobs": instance.jobs,
        "machines": instance.machines,
        "times": ticks.times.tolist(),
        "release": ticks.release.tolist(),
        "due": [
            int(tick) if due < math.inf else None
            for tick, due in zip(ticks.due, instance.due, strict=True)
        ],
        "weights": instance.weights.tolist(),
        "scale": ticks.scale,
        "unit": instance.unit,
        "unitSeconds": SECONDS.get(instance.unit or ""),
        "start": start,
        "clock": instance.clock,
        "bound": makespan_bound(instance),
        "objectives": [
            {"key": name, "label": heading(instance, name), "time": is_time(name)}
            for name in result.objectives
        ],
        "points": [
            {
                "number": row + 1,
                "values": front[row].values,
                "order": [rows[job] for job in front[row].sequence],
            }
            for row in kept
        ],
        "named": {name: kept.index(row) for name, row in named.items()},
    }
    return template("htga_deap.output", "report.html").render(
        result=result, data=data, counted=counted
    )


def notebook_html(result: Result) -> str:
    from htga_deap.output.figures import render

    join = separator_for(result.instance.jobs).join
    rows = [
        [*map(number, point.values), shorten(join(point.sequence), 80)]
        for point in result.front[:40]
    ]
    picture = base64.b64encode(render(result.plot_front(), "png", dpi=80)).decode()
    return template("htga_deap.output", "notebook.html").render(
        result=result, rows=rows, picture=picture
    )
