"""All that the planner's page shows. The page draws it, and schedules nothing."""

import json
import math
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from htga_deap.flowshop.decoders import decoder_for
from htga_deap.flowshop.instance import SECONDS, Instance
from htga_deap.flowshop.objectives import BUILT_IN, MAKESPAN, BuiltInObjective
from htga_deap.flowshop.open_windows import distinct, open_windows
from htga_deap.flowshop.orders import baseline_orders
from htga_deap.flowshop.plan import Plan
from htga_deap.flowshop.ticks import plain
from htga_deap.output import operations, packing
from htga_deap.output.gantt_layout import fold_width, folds_of, slots_of, tags_of
from htga_deap.output.packing import packed
from htga_deap.output.text import heading, is_time, label
from htga_deap.results.result import Result, plan_of

# Of all timetables together. A front that has more is thinned.
MOST_BYTES = 4_400_000
MOST_OPERATIONS = 5_000_000
MOST_SECONDS = 8  # to decode them, by the decoder's estimate
ALWAYS_SHOWN = ("makespan", "max_tardiness", "tardy_jobs", "total_setup_time")

Order = NDArray[np.int64]


def page_data(result: Result, first: Order | None, own_values: dict[str, float]) -> dict[str, Any]:
    """``first`` is the order to open with. It need not be on the front.

    ``own_values`` are its values in the user's objectives, by name.
    """
    instance = result.instance
    choices = ["balanced", "fastest"]
    if instance.has_due_dates:
        choices.append("punctual")
    rows = {name: result.front.index(result.point(name)) for name in choices}
    sequences = [point.sequence for point in result.front]
    sequence = None if first is None else tuple(instance.jobs[job] for job in first)
    if sequence in sequences:
        rows["first"] = sequences.index(sequence)
    measures = [
        measure
        for name, measure in BUILT_IN.items()
        if name in result.objectives or (name in ALWAYS_SHOWN and measure.fits(instance))
    ]
    points = _points_that_fit(result, measures, set(rows.values()))
    numbers = [point["number"] for point in points]
    named = {name: numbers.index(row + 1) for name, row in rows.items()}
    if first is not None and "first" not in named:
        named["first"] = named["yours"] = len(points)
        points.append(_own_point(result, first, measures, own_values))
    return _instance_data(instance) | {
        **_machine_data(instance, max(point["makespan"] for point in points)),
        "bound": _least_makespan(result),
        "boundCovers": decoder_for(instance).scope.schedules,
        "objectives": [_objective(result, name) for name in result.objectives],
        "measures": [
            {"key": measure.name, "title": measure.title, "time": measure.is_time}
            for measure in measures
        ],
        "rivals": [
            {"name": name, "measures": _measured(decoder_for(instance).plan(order), measures)}
            for name, order in baseline_orders(instance).items()
        ],
        "points": points,
        "named": named,
    }


def _objective(result: Result, name: str) -> dict[str, Any]:
    return {
        "key": name,
        "label": label(name, result.settings),
        "heading": heading(result.instance, name, result.settings),
        "time": is_time(name),
    }


def _least_makespan(result: Result) -> float | None:
    bounds = dict(zip(result.objectives, result.bounds, strict=False))
    bound = bounds.get("makespan") or decoder_for(result.instance).lower_bound(MAKESPAN)
    return plain(bound) if math.isfinite(bound) else None


def _instance_data(instance: Instance) -> dict[str, Any]:
    ticks = instance.ticks
    dates = zip(ticks.due.tolist(), instance.due, strict=True)
    start = None
    if instance.start:
        start = (instance.start.replace(tzinfo=None) - datetime(1970, 1, 1)).total_seconds()
    return {
        "jobs": instance.jobs,
        "tags": tags_of(instance),
        "details": list(instance.details.items()),
        "stages": instance.machines,
        "times": ticks.times.tolist(),
        "due": [tick if due < math.inf else None for tick, due in dates],
        "scale": ticks.scale,
        "unit": instance.unit,
        "unitSeconds": SECONDS.get(instance.unit or ""),
        "start": start,
        "clock": instance.clock,
        "columns": operations.headings(instance),
        "digits": [packing.DIGITS, packing.LAST, packing.LEADING],
    }


def _machine_data(instance: Instance, until: int) -> dict[str, Any]:
    names = [machine.name for machine in instance.shop.machines]
    hours = open_windows(instance)
    calendars = distinct(hours)
    numbers = {id(one): number for number, one in enumerate(calendars)}
    return {
        "machines": [
            {"name": names[one], "stage": stage, "number": number, "hours": numbers[id(hours[one])]}
            for stage, machines in enumerate(instance.shop.machine_indices)
            for number, one in enumerate(machines, 1)
        ],
        "closed": [one.closed_until(until).tolist() for one in calendars],
        "foldWidth": fold_width(instance),
    }


def _points_that_fit(
    result: Result, measures: list[BuiltInObjective], named: set[int]
) -> list[dict[str, Any]]:
    """Evenly spaced points of the front, and the named ones."""
    instance = result.instance
    front = result.front
    most = min(MOST_OPERATIONS, round(MOST_SECONDS / decoder_for(instance).SECONDS_PER_OPERATION))
    points = {}
    for row in _spaced(len(front), most // instance.times.size, named):
        plan = plan_of(result, row)
        points[row] = {"number": row + 1, "values": front[row].values, **_point(plan, measures)}
    rows = kept = list(points)
    count = len(rows)
    while count and (size := len(json.dumps([points[row] for row in kept]))) > MOST_BYTES:
        count = int(0.95 * count * MOST_BYTES / size)
        kept = sorted(named.union(rows[place] for place in _spaced(len(rows), count, set())))
    return [points[row] for row in kept]


def _spaced(size: int, count: int, named: set[int]) -> list[int]:
    spaced = np.linspace(0, size - 1, min(count, size)).round().astype(int)
    return sorted(named.union(spaced.tolist()))


def _own_point(
    result: Result, order: Order, measures: list[BuiltInObjective], own_values: dict[str, float]
) -> dict[str, Any]:
    """Without a value in each objective, this point has no place on the chart."""
    point = _point(decoder_for(result.instance).plan(order), measures)
    known = dict(zip((measure.name for measure in measures), point["measures"], strict=True))
    values = [(known | own_values).get(name) for name in result.objectives]
    return {"number": None, "values": None if None in values else values, **point}


def _measured(plan: Plan, measures: list[BuiltInObjective]) -> list[float]:
    return [float(measure.values(plan.instance, plan.timetable)) for measure in measures]


def _point(plan: Plan, measures: list[BuiltInObjective]) -> dict[str, Any]:
    """Its timetable is the lengths that add up to each machine's row. Most of them are zero."""
    table = plan.timetable
    lists = list(plan.work_lists())
    counts = np.array([len(jobs) for _, jobs in lists])
    jobs = np.concatenate([jobs for _, jobs in lists])
    cells = jobs, np.repeat([stage for stage, _ in lists], counts)
    setup, start, end, leave = (
        column[cells] for column in (plan.setup_start, table.start, table.end, table.leave)
    )
    firsts = (counts.cumsum() - counts)[counts > 0]
    free = np.roll(leave, 1)
    free[firsts] = 0
    folds = folds_of(plan)
    spans = {
        "folds": np.diff(folds.ravel(), prepend=0),
        "order": table.order,
        "counts": counts,
        "steps": np.diff(table.order.argsort()[jobs], prepend=-1) - 1,  # between their positions
        "idle": setup - free,
        "setup": start - setup,
        "extra": end - start - plan.instance.ticks.times[cells],
        "blocked": leave - end,
    }
    return {
        "makespan": plan.makespan,
        "slots": slots_of(plan, folds),
        "measures": _measured(plan, measures),
        **{name: packed(numbers) for name, numbers in spans.items()},
    }
