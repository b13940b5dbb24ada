"""A plan as a table with one row per operation, for both the CSV and the workbook."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.plan import Plan
from htga_deap.flowshop.shop import Shop

CellMaker = Callable[[float], Any]  # makes the cell for a time in the instance's unit


def headings(instance: Instance) -> list[str]:
    """Return the table's column headings.

    The *fixed* headings are those that this package defines, and the user's extra columns follow
    them. Other programs read the table, so add any new fixed heading after the existing ones.

    Args:
        instance: The jobs and their shop, which determine the optional columns.
    """
    fixed_headings = ["position", "job", "machine", "start", "end"]
    if instance.has_due_dates:
        fixed_headings += ["due", "job_late_by"]
    if instance.shop.setups:
        fixed_headings.append("setup_start")
    if instance.shop.may_block:
        fixed_headings.append("blocked_until")
    if instance.shop.has_parallel_machines:
        fixed_headings.append("machine_number")
    if instance.shop.has_calendars:
        fixed_headings.append("work")
    if _lists_machine_names(instance.shop):
        fixed_headings.append("machine_name")
    if instance.shop.lags is not None:
        fixed_headings.append("lag_until")
    return fixed_headings + detail_headings(instance, fixed_headings)


def _lists_machine_names(shop: Shop) -> bool:
    """Return whether the table has the column ``machine_name``.

    A shop that earlier releases could describe keeps exactly the columns that they wrote.
    """
    return shop.has_named_machines or (shop.has_parallel_machines and shop.needs_format_4)


def detail_headings(instance: Instance, fixed_headings: list[str]) -> list[str]:
    """Return the headings of the user's extra columns, with " (yours)" after any that clash.

    Args:
        instance: The instance, whose ``details`` are the extra columns.
        fixed_headings: The headings of the table's other columns.
    """
    taken = {heading.casefold() for heading in fixed_headings}
    return [f"{name} (yours)" if name.casefold() in taken else name for name in instance.details]


def details(instance: Instance, job: int) -> list[str]:
    """Return a job's cells in the user's extra columns.

    Args:
        instance: The instance, whose ``details`` are the extra columns.
        job: The job index.
    """
    return [cells[job] for cells in instance.details.values()]


def operation_rows(
    plan: Plan, time_cell: CellMaker, duration_cell: CellMaker
) -> Iterator[list[Any]]:
    """Yield one row per operation, job by job in the plan's sequence, to match ``headings``.

    Args:
        plan: The plan to list.
        time_cell: Makes the cell for a point in time.
        duration_cell: Makes the cell for a duration.
    """
    instance = plan.instance
    shop = instance.shop
    table = plan.timetable
    scale = instance.ticks.scale
    tardiness = (plan.tardiness / scale).tolist()
    columns = plan.setup_start, table.start, table.end, table.leave, plan.work, table.end + plan.lag
    has_due_dates = instance.has_due_dates
    lists_machine_names = _lists_machine_names(shop)
    for position, job in enumerate(table.order.tolist(), 1):
        due_cells = []
        if has_due_dates:
            due = time_cell(instance.due[job]) if instance.due[job] < math.inf else None
            due_cells = [due, duration_cell(tardiness[job])]
        detail_cells = details(instance, job)
        times = (np.array([column[job] for column in columns]).T / scale).tolist()
        for stage in plan.route(job):
            setup, start, end, leave, work, lag_end = times[stage]
            row = [
                position,
                instance.jobs[job],
                instance.machines[stage],
                time_cell(start),
                time_cell(end),
            ]
            row += due_cells
            if shop.setups:
                row.append(time_cell(setup) if setup < start else None)
            if shop.may_block:
                row.append(time_cell(leave) if leave > end else None)
            if shop.has_parallel_machines:
                row.append(plan.machine_number(job, stage))
            if shop.has_calendars:
                row.append(duration_cell(work))
            if lists_machine_names:
                row.append(plan.machine_name(job, stage))
            if shop.lags is not None:
                row.append(time_cell(lag_end) if lag_end > end else None)
            yield row + detail_cells
