"""A plan as a workbook: all operations, the jobs in order, and a work list for each machine."""

import math
from collections.abc import Callable, Iterator, Sequence
from datetime import time, timedelta
from typing import Any

from htga_deap.errors import InputError
from htga_deap.flowshop.instance import SECONDS, Instance
from htga_deap.flowshop.plan import Plan
from htga_deap.flowshop.ticks import plain
from htga_deap.output import operations
from htga_deap.output.text import date, duration, in_words
from htga_deap.output.workbook_writer import Book, Formatted, Late
from htga_deap.plan_format import JOBS_SHEET, OPERATIONS_SHEET

MOST_ROWS = 1_048_576
HUGE = 200_000  # operations
MOST_LISTED_DETAILS = 4  # of the user's columns, on a work list
FULL_DATE = "yyyy-mm-dd hh:mm:ss"
DAY = "ddd dd mmm"

Columns = dict[str, Callable[[int], Any]]  # by heading: the cell for a job


def workbook(plan: Plan) -> bytes:
    instance = plan.instance
    if instance.times.size >= MOST_ROWS:
        raise InputError("The timetable has more rows than a workbook holds. Write a .csv file.")
    book = Book(is_huge=instance.times.size > HUGE)
    rows = operations.operation_rows(
        plan, lambda value: _in_full(instance, value), lambda value: _span(instance, value)
    )
    book.add_table(OPERATIONS_SHEET, operations.headings(instance), rows)
    jobs = _listed(
        instance, plan.timetable.order.tolist(), _job_columns(plan), len(instance.details)
    )
    book.add_list(JOBS_SHEET, f"Jobs in order: {instance.name}", *jobs)
    names = [machine.name for machine in instance.shop.machines]
    for name, (stage, own) in zip(names, plan.work_lists(), strict=True):
        work = _listed(
            instance, own.tolist(), _work_columns(plan, stage, names), MOST_LISTED_DETAILS
        )
        book.add_list(name, f"Work list for {name}: {instance.name}", *work)
    return book.content()


def _listed(
    instance: Instance, jobs: Sequence[int], columns: Columns, most_details: int
) -> tuple[list[str], Iterator[list[Any]]]:
    """Headings and rows: the job, our columns, and then the user's."""
    ours = ["Position", "Job", *columns]
    rows = (
        [
            position,
            instance.jobs[job],
            *(cell(job) for cell in columns.values()),
            *operations.details(instance, job)[:most_details],
        ]
        for position, job in enumerate(jobs, 1)
    )
    return ours + operations.detail_headings(instance, ours)[:most_details], rows


def _job_columns(plan: Plan) -> Columns:
    instance = plan.instance
    table = plan.timetable
    columns: Columns = {
        "Start": lambda job: _when(instance, table.start[job, plan.route(job)[0]]),
        "End": lambda job: _when(instance, table.completion[job]),
    }
    if instance.has_due_dates:
        lateness = plan.lateness
        columns["Due"] = lambda job: _due(instance, job)
        columns["Late by"] = lambda job: (
            Late(_length(instance, lateness[job])) if lateness[job] else None
        )
    return columns


def _work_columns(plan: Plan, stage: int, machines: list[str]) -> Columns:
    instance = plan.instance
    table = plan.timetable

    def setup_start(job: int) -> Any:
        return _when(instance, plan.setup_start[job, stage]) if table.setup[job, stage] else None

    def next_machine(job: int) -> str | None:
        ahead = [later for later in plan.route(job) if later > stage]
        return machines[plan.machine[job, ahead[0]]] if ahead else None

    columns: Columns = {"Set up from": setup_start} if table.setup[:, stage].any() else {}
    columns["Start"] = lambda job: _when(instance, table.start[job, stage])
    columns["End"] = lambda job: _when(instance, table.end[job, stage])
    columns["Work"] = lambda job: _length(instance, instance.ticks.times[job, stage])
    if instance.shop.may_block:
        columns["Leaves"] = lambda job: _when(instance, table.leave[job, stage])
    if stage < len(instance.machines) - 1:
        columns["Then to"] = next_machine
    return columns


def _length(instance: Instance, ticks: int) -> str:
    return in_words(instance, ticks / instance.ticks.scale)


def _span(instance: Instance, value: float) -> Any:
    if not (instance.clock and instance.unit):
        return plain(value)
    if value < 0:  # Excel would show ####
        return duration(instance, value)
    return Formatted(timedelta(seconds=value * SECONDS[instance.unit]), "[hh]:mm:ss")


def _in_full(instance: Instance, value: float) -> Any:
    when = date(instance, value)
    return _span(instance, value) if when is None else Formatted(when, FULL_DATE)


def _when(instance: Instance, ticks: int) -> Any:
    value = ticks / instance.ticks.scale
    when = date(instance, value)
    return _span(instance, value) if when is None else Formatted(when, f"{DAY} hh:mm")


def _due(instance: Instance, job: int) -> Any:
    """Midnight reads as the end of the day before, which is the day that the user wrote."""
    if instance.due[job] == math.inf:
        return None
    when = date(instance, instance.due[job])
    if when is not None and when.time() == time():
        return Formatted(when - timedelta(seconds=1), f'{DAY} "24:00"')
    return _when(instance, instance.ticks.due[job])
