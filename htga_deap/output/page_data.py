"""The JSON data that the report page displays. The page only draws; it schedules nothing."""

import json
import math
from datetime import datetime
from typing import Any

import numpy as np

from htga_deap.flowshop.decoders import decoder_for
from htga_deap.flowshop.instance import SECONDS, Instance
from htga_deap.flowshop.objectives import BUILT_IN, MAKESPAN, BuiltInObjective
from htga_deap.flowshop.open_windows import distinct, open_windows
from htga_deap.flowshop.orders import baseline_orders
from htga_deap.flowshop.plan import Plan
from htga_deap.flowshop.ticks import plain
from htga_deap.output import operations, packing
from htga_deap.output.gantt.layout import (
    axis_breaks,
    break_width,
    chart_rows,
    short_labels,
    width_in_labels,
)
from htga_deap.output.packing import pack
from htga_deap.output.text import heading, is_time, label
from htga_deap.results.result import Result, plan_of

# Limits for all timetables on a page together. Above them, only some points are included.
MAX_BYTES = 4_400_000
MAX_OPERATIONS = 5_000_000
MAX_SECONDS = 8  # the time to compute them, estimated from the decoder's SECONDS_PER_OPERATION
# The comparison table shows these where they apply, even if they are not objectives of the run.
ALWAYS_SHOWN = ("makespan", "max_tardiness", "tardy_jobs", "total_setup_time")


def page_data(
    result: Result, first: Plan | None, custom_values: dict[str, float]
) -> dict[str, Any]:
    """Return the data for the report page of a run, as JSON values.

    Args:
        result: The result of the run.
        first: The plan to show when the page opens, which need not be on the front.
            With None, the page opens at the balanced schedule.
        custom_values: The values of ``first`` in the user-defined objectives, by name.
    """
    instance = result.instance
    choices = ["balanced", "fastest"]
    if instance.has_due_dates:
        choices.append("punctual")
    # `rows` maps each choice, such as "fastest", to its index in the front. The page may hold only
    # some of the front's points, so `named` maps it to its index in `points`.
    rows = {name: result.front.index(result.point(name)) for name in choices}
    if first is not None and (row := _row_of(result, first)) is not None:
        rows["first"] = row
    measures = [
        measure
        for name, measure in BUILT_IN.items()
        if name in result.objectives or (name in ALWAYS_SHOWN and measure.fits(instance))
    ]
    points = _points_that_fit(result, measures, set(rows.values()))
    numbers = [point["number"] for point in points]
    named = {name: numbers.index(row + 1) for name, row in rows.items()}
    if first is not None and "first" not in named:
        # The page opens at "first". "yours" adds a button for a sequence that is not on the front.
        named["first"] = named["yours"] = len(points)
        points.append(_given_point(result, first, measures, custom_values))
    return _instance_data(instance) | {
        **_machine_data(instance, max(point["makespan"] for point in points)),
        "bound": _makespan_bound(result),
        "boundCovers": decoder_for(instance).scope.schedules,  # such as "permutation schedules"
        "objectives": [_objective_data(result, name) for name in result.objectives],
        "measures": [
            {"key": measure.name, "title": measure.title, "time": measure.is_time}
            for measure in measures
        ],
        "baselines": [
            {"name": name, "measures": _measure_values(decoder_for(instance).plan(order), measures)}
            for name, order in baseline_orders(instance).items()
        ],
        "points": points,
        "named": named,
    }


def _row_of(result: Result, plan: Plan) -> int | None:
    """Return the index of the front's point that has this plan, or None.

    An equal sequence is not enough, because a point's plan need not follow from its sequence.
    """
    sequence = tuple(result.instance.jobs[job] for job in plan.timetable.order)
    rows = (row for row, point in enumerate(result.front) if point.sequence == sequence)
    return next((row for row in rows if _is_same_plan(plan_of(result, row), plan)), None)


def _is_same_plan(first: Plan, second: Plan) -> bool:
    same_starts = np.array_equal(first.timetable.start, second.timetable.start)
    return same_starts and np.array_equal(first.machine, second.machine)


def _objective_data(result: Result, name: str) -> dict[str, Any]:
    return {
        "key": name,
        "label": label(name, result.settings),
        "heading": heading(result.instance, name, result.settings),
        "time": is_time(name),
    }


def _makespan_bound(result: Result) -> float | None:
    """Return a lower bound on the makespan, or None if none is known."""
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
        "shortLabels": short_labels(instance),
        "details": list(instance.details.items()),
        "stages": instance.machines,
        "times": ticks.times.tolist(),
        "due": [tick if due < math.inf else None for tick, due in dates],
        "scale": ticks.scale,
        "unit": instance.unit,
        "unitSeconds": SECONDS.get(instance.unit or ""),
        "start": start,
        "clock": instance.clock,  # whether durations are shown as h:mm
        "columns": operations.headings(instance),
        # The page needs this alphabet and these bases to unpack the timetables.
        "digits": [packing.DIGITS, packing.FINAL_BASE, packing.LEADING_BASE],
    }


def _machine_data(instance: Instance, until: int) -> dict[str, Any]:
    """Describe the chart's rows, the machines, and each calendar's closed periods to ``until``."""
    windows = open_windows(instance)
    calendars = distinct(windows)
    calendar_index = {id(calendar): index for index, calendar in enumerate(calendars)}
    shop = instance.shop
    rows = chart_rows(instance)
    return {
        "rows": [row.name for row in rows],
        "lagRows": {row.stage: index for index, row in enumerate(rows) if row.machine is None},
        "machines": [
            {
                "name": name,
                "stage": stage,
                "number": machine - shop.machine_indices[stage].start + 1,
                "calendar": calendar_index[id(windows[machine])],
                "row": index,
            }
            for index, (name, stage, machine) in enumerate(rows)
            if machine is not None
        ],
        "closed": [calendar.closed_until(until).tolist() for calendar in calendars],
        "breakWidth": break_width(instance),
    }


def _points_that_fit(
    result: Result, measures: list[BuiltInObjective], required: set[int]
) -> list[dict[str, Any]]:
    """Return the data of as many evenly spaced points of the front as the page's limits allow.

    The points whose indices are in ``required`` are always included.
    """
    instance = result.instance
    front = result.front
    max_operations = min(
        MAX_OPERATIONS, round(MAX_SECONDS / decoder_for(instance).SECONDS_PER_OPERATION)
    )
    points = {}
    for row in _evenly_spaced(len(front), max_operations // instance.times.size, required):
        plan = plan_of(result, row)
        points[row] = {
            "number": row + 1,
            "values": front[row].values,
            **_point_data(plan, measures),
        }
    rows = kept = list(points)
    count = len(rows)
    while count and (size := len(json.dumps([points[row] for row in kept]))) > MAX_BYTES:
        count = int(0.95 * count * MAX_BYTES / size)
        kept = sorted(
            required.union(rows[index] for index in _evenly_spaced(len(rows), count, set()))
        )
    return [points[row] for row in kept]


def _evenly_spaced(size: int, count: int, required: set[int]) -> list[int]:
    """Return up to ``count`` evenly spaced indices below ``size``, merged with ``required``."""
    spaced = np.linspace(0, size - 1, min(count, size)).round().astype(int)
    return sorted(required.union(spaced.tolist()))


def _given_point(
    result: Result,
    plan: Plan,
    measures: list[BuiltInObjective],
    custom_values: dict[str, float],
) -> dict[str, Any]:
    """Return the data of a plan that is not on the front.

    If any of its objective values is unknown, "values" is None and the point is not plotted.
    """
    point = _point_data(plan, measures)
    known = dict(zip((measure.name for measure in measures), point["measures"], strict=True))
    values = [(known | custom_values).get(name) for name in result.objectives]
    return {"number": None, "values": None if None in values else values, **point}


def _measure_values(plan: Plan, measures: list[BuiltInObjective]) -> list[float]:
    return [float(measure.values(plan.instance, plan.timetable)) for measure in measures]


def _point_data(plan: Plan, measures: list[BuiltInObjective]) -> dict[str, Any]:
    """Return a plan's values and its packed timetable, which ``planOf`` in schedule.js unpacks.

    Operations are listed machine by machine, and "counts" holds their number per machine. Each
    operation is stored as differences, which are mostly zero and so pack well:

    - "steps": its job's position, minus that of the previous operation's job, minus 1;
    - "idle": the time from the machine becoming free to the start of the setup;
    - "setup": the elapsed time of the setup;
    - "slower": its processing time, minus the job's shortest one at this stage;
    - "extra": the operation's elapsed time, minus its processing time;
    - "blocked": the time from its end until the job leaves the machine;
    - "lagSteps": its lag, minus that of the previous operation.

    "breaks" holds the long closed periods that the Gantt chart cuts out of its time axis. Each of
    their starts and ends is stored as the difference from the one before.
    """
    table = plan.timetable
    lists = list(plan.work_lists())
    counts = np.array([len(jobs) for _, jobs in lists])
    jobs = np.concatenate([jobs for _, jobs in lists])
    cells = jobs, np.repeat([stage for stage, _ in lists], counts)
    setup, start, end, leave = (
        column[cells] for column in (plan.setup_start, table.start, table.end, table.leave)
    )
    first_operations = (counts.cumsum() - counts)[counts > 0]
    free = np.roll(leave, 1)
    free[first_operations] = 0
    breaks = axis_breaks(plan)
    spans = {
        "breaks": np.diff(breaks.ravel(), prepend=0),
        "order": table.order,
        "counts": counts,
        "steps": np.diff(table.order.argsort()[jobs], prepend=-1) - 1,
        "idle": setup - free,
        "setup": start - setup,
        "slower": (plan.work - plan.instance.ticks.times)[cells],
        "extra": end - start - plan.work[cells],
        "blocked": leave - end,
        "lagSteps": np.diff(plan.lag[cells], prepend=0),
    }
    return {
        "makespan": plan.makespan,
        "widthInLabels": width_in_labels(plan, breaks),
        "measures": _measure_values(plan, measures),
        **{name: pack(numbers) for name, numbers in spans.items()},
    }
