"""A plan as one table, with a row an operation."""

import math
from collections.abc import Callable, Iterator
from typing import Any

from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.plan import Plan

Cell = Callable[[float], Any]  # of a time in the instance's unit


def headings(instance: Instance) -> list[str]:
    """Programs read these, so a new one goes to the end."""
    ours = ["position", "job", "machine", "start", "end"]
    if instance.has_due_dates:
        ours += ["due", "job_late_by"]
    if instance.shop.setups:
        ours.append("setup_start")
    if instance.shop.may_block:
        ours.append("blocked_until")
    if instance.shop.has_parallel_machines:
        ours.append("machine_number")
    if instance.shop.has_calendars:
        ours.append("work")
    return ours + detail_headings(instance, ours)


def detail_headings(instance: Instance, ours: list[str]) -> list[str]:
    """The user's own, told apart from those of ours that they would repeat."""
    taken = {heading.casefold() for heading in ours}
    return [f"{own} (yours)" if own.casefold() in taken else own for own in instance.details]


def details(instance: Instance, job: int) -> list[str]:
    return [cells[job] for cells in instance.details.values()]


def operation_rows(plan: Plan, when: Cell, span: Cell) -> Iterator[list[Any]]:
    """``when`` and ``span`` turn points and lengths of time into cells."""
    instance = plan.instance
    shop = instance.shop
    table = plan.timetable
    scale = instance.ticks.scale
    late_by = (plan.lateness / scale).tolist()
    for position, job in enumerate(table.order.tolist(), 1):
        lateness = []
        if instance.has_due_dates:
            due = when(instance.due[job]) if instance.due[job] < math.inf else None
            lateness = [due, span(late_by[job])]
        columns = plan.setup_start, table.start, table.end, table.leave
        spans = list(zip(*((column[job] / scale).tolist() for column in columns), strict=True))
        for stage in plan.route(job):
            setup, start, end, leave = spans[stage]
            row = [position, instance.jobs[job], instance.machines[stage], when(start), when(end)]
            row += lateness
            if shop.setups:
                row.append(when(setup) if setup < start else None)
            if shop.may_block:
                row.append(when(leave) if leave > end else None)
            if shop.has_parallel_machines:
                row.append(plan.machine_number(job, stage))
            if shop.has_calendars:
                row.append(span(instance.times[job, stage]))
            yield row + details(instance, job)
