"""All that the planner's page shows. The page draws it, and schedules nothing."""

import json
import math
import re
from collections.abc import Iterator
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from htga_deap.flowshop.bounds import makespan_bound
from htga_deap.flowshop.instance import SECONDS, Instance
from htga_deap.flowshop.objectives import BUILT_IN, BuiltIn
from htga_deap.flowshop.timetable import Timetable, obvious_orders, stacks_of, unstacked
from htga_deap.output.tables import timetable_headings
from htga_deap.output.text import heading
from htga_deap.results.result import Result

# Of all timetables together. A front that has more is thinned.
MOST_BYTES = 4_200_000
MOST_OPERATIONS = 5_000_000
ALWAYS_SHOWN = ("makespan", "max_tardiness", "tardy_jobs", "total_setup_time")


def page_data(result: Result) -> dict[str, Any]:
    instance = result.instance
    choices = ["balanced", "fastest"]
    if instance.has_due_dates:
        choices.append("punctual")
    named = {name: result.front.index(result.point(name)) for name in choices}
    measures = [
        measure
        for name, measure in BUILT_IN.items()
        if name in result.objectives or (name in ALWAYS_SHOWN and measure.fits(instance))
    ]
    points = _points_that_fit(result, measures, set(named.values()))
    numbers = [point["number"] for point in points]
    return _instance_data(instance) | {
        "bound": _least_makespan(result),
        "objectives": [
            {"key": name, "label": heading(instance, name, result.settings)}
            for name in result.objectives
        ],
        "measures": [
            {"key": measure.name, "title": measure.title, "time": measure.is_time}
            for measure in measures
        ],
        "rivals": _rivals(instance, measures),
        "points": points,
        "named": {name: numbers.index(row + 1) for name, row in named.items()},
    }


def _least_makespan(result: Result) -> float | None:
    bounds = dict(zip(result.objectives, result.bounds, strict=False))
    return bounds.get("makespan") or makespan_bound(result.instance)


def _instance_data(instance: Instance) -> dict[str, Any]:
    ticks = instance.ticks
    dates = zip(ticks.due.tolist(), instance.due, strict=True)
    start = None
    if instance.start:
        start = (instance.start.replace(tzinfo=None) - datetime(1970, 1, 1)).total_seconds()
    return {
        "jobs": instance.jobs,
        "machines": instance.machines,
        "times": ticks.times.tolist(),
        "due": [tick if due < math.inf else None for tick, due in dates],
        "scale": ticks.scale,
        "unit": instance.unit,
        "unitSeconds": SECONDS.get(instance.unit or ""),
        "start": start,
        "clock": instance.clock,
        "columns": timetable_headings(instance),
    }


def _rivals(instance: Instance, measures: list[BuiltIn]) -> list[dict[str, Any]]:
    orders = obvious_orders(instance)
    plans = _plans(instance, np.array(list(orders.values())), measures)
    return [
        {"name": name, "measures": plan["measures"]}
        for name, plan in zip(orders, plans, strict=True)
    ]


def _points_that_fit(
    result: Result, measures: list[BuiltIn], named: set[int]
) -> list[dict[str, Any]]:
    """Evenly spaced points of the front, and the named ones."""
    instance = result.instance
    front = result.front
    count = min(len(front), MOST_OPERATIONS // instance.times.size)
    while True:
        spaced = np.linspace(0, len(front) - 1, count).round().astype(int)
        rows = sorted(named.union(spaced.tolist()))
        orders = np.array([instance.order_of(front[row].sequence) for row in rows])
        points = [
            {"number": row + 1, "values": front[row].values, **plan}
            for row, plan in zip(rows, _plans(instance, orders, measures), strict=True)
        ]
        size = len(json.dumps(points, separators=(",", ":")))
        if size <= MOST_BYTES or not count:
            return points
        count = int(0.95 * count * MOST_BYTES / size)


def _plans(
    instance: Instance, orders: NDArray[np.int64], measures: list[BuiltIn]
) -> Iterator[dict[str, Any]]:
    for stack in stacks_of(instance, orders):
        values = np.column_stack([measure.values(instance, stack) for measure in measures])
        for table, row in zip(unstacked(stack), values.tolist(), strict=True):
            yield {"order": table.order.tolist(), "measures": row, **_spans(instance, table)}


def _spans(instance: Instance, table: Timetable) -> dict[str, str]:
    """Lengths of time that add up to each machine's row of the chart. Most of them are zero."""
    start, end, leave, setup = (times[table.order] for times in table[1:5])
    free = np.vstack([np.zeros_like(leave[:1]), leave[:-1]])
    spans = {
        "idle": start - setup - free,
        "setup": setup,
        "extra": end - start - instance.ticks.times[table.order],
        "blocked": leave - end,
    }
    return {name: _packed(lengths.T.ravel()) for name, lengths in spans.items()}


def _packed(numbers: NDArray[np.int64]) -> str:
    """Between commas, with zeros left blank, and many commas as their number in brackets."""
    cells = np.full(len(numbers), "", object)
    cells[numbers != 0] = list(map(str, numbers[numbers != 0].tolist()))
    return re.sub(",{5,}", lambda commas: f"({len(commas[0])})", ",".join(cells))
