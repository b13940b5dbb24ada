"""Exporting a plan as an Excel workbook."""

import math
from collections.abc import Callable, Iterator, Sequence
from datetime import time, timedelta
from typing import Any

from htga_deap.errors import InputError
from htga_deap.flowshop.instance import SECONDS, Instance
from htga_deap.flowshop.plan import Plan
from htga_deap.flowshop.ticks import plain
from htga_deap.output import operations
from htga_deap.output.text import format_duration, in_words, to_datetime
from htga_deap.output.workbook.writer import FormattedCell, LateText, WorkbookWriter
from htga_deap.plan_format import JOBS_SHEET, OPERATIONS_SHEET

MAX_ROWS = 1_048_576  # Excel's limit for a sheet
# A workbook with more operations than this is written through temporary files.
MAX_IN_MEMORY = 200_000
MAX_WORK_LIST_DETAILS = 4  # how many of the user's extra columns a work list shows
FULL_DATE_FORMAT = "yyyy-mm-dd hh:mm:ss"
DAY_FORMAT = "ddd dd mmm"

Columns = dict[str, Callable[[int], Any]]  # by heading, a function from job index to cell


def workbook(plan: Plan) -> bytes:
    """Return a plan as an .xlsx file: all operations, the job sequence, and the work lists.

    Args:
        plan: The plan to export. Each of its machines gets a sheet with its work list.

    Raises:
        InputError: If the operations do not fit on one sheet.
    """
    instance = plan.instance
    if instance.times.size >= MAX_ROWS:
        raise InputError("The timetable has more rows than a workbook holds. Write a .csv file.")
    writer = WorkbookWriter(save_memory=instance.times.size > MAX_IN_MEMORY)
    rows = operations.operation_rows(
        plan,
        lambda value: _full_time_cell(instance, value),
        lambda value: _duration_cell(instance, value),
    )
    writer.add_table(OPERATIONS_SHEET, operations.headings(instance), rows)
    jobs = _job_table(
        instance, plan.timetable.order.tolist(), _job_columns(plan), len(instance.details)
    )
    writer.add_list(JOBS_SHEET, f"Jobs in order: {instance.name}", *jobs)
    names = [machine.name for machine in instance.shop.machines]
    for name, (stage, machine_jobs) in zip(names, plan.work_lists(), strict=True):
        columns = _work_columns(plan, stage)
        work = _job_table(instance, machine_jobs.tolist(), columns, MAX_WORK_LIST_DETAILS)
        writer.add_list(name, f"Work list for {name}: {instance.name}", *work)
    return writer.content()


def _job_table(
    instance: Instance, jobs: Sequence[int], columns: Columns, max_details: int
) -> tuple[list[str], Iterator[list[Any]]]:
    """Return the headings and rows of a job list: position, job, ``columns`` and the details.

    The *details* are the extra columns of the user's input table, such as a customer's name.
    """
    fixed_headings = ["Position", "Job", *columns]
    rows = (
        [
            position,
            instance.jobs[job],
            *(cell(job) for cell in columns.values()),
            *operations.details(instance, job)[:max_details],
        ]
        for position, job in enumerate(jobs, 1)
    )
    return fixed_headings + operations.detail_headings(instance, fixed_headings)[:max_details], rows


def _job_columns(plan: Plan) -> Columns:
    """Return the columns of the sheet that lists the job sequence."""
    instance = plan.instance
    table = plan.timetable
    columns: Columns = {
        "Start": lambda job: _short_time_cell(instance, table.start[job, plan.route(job)[0]]),
        "End": lambda job: _short_time_cell(instance, table.completion[job]),
    }
    if instance.has_due_dates:
        tardiness = plan.tardiness
        columns["Due"] = lambda job: _due_date_cell(instance, job)
        columns["Late by"] = lambda job: (
            LateText(_duration_in_words(instance, tardiness[job])) if tardiness[job] else None
        )
    return columns


def _work_columns(plan: Plan, stage: int) -> Columns:
    """Return the columns of the work list of a machine at ``stage``."""
    instance = plan.instance
    table = plan.timetable

    def setup_start(job: int) -> Any:
        return (
            _short_time_cell(instance, plan.setup_start[job, stage])
            if table.setup[job, stage]
            else None
        )

    def next_machine(job: int) -> str | None:
        later_stages = [later for later in plan.route(job) if later > stage]
        return plan.machine_name(job, later_stages[0]) if later_stages else None

    def lag_end(job: int) -> Any:
        lag = plan.lag[job, stage]
        return _short_time_cell(instance, table.end[job, stage] + lag) if lag else None

    columns: Columns = {"Set up from": setup_start} if table.setup[:, stage].any() else {}
    columns["Start"] = lambda job: _short_time_cell(instance, table.start[job, stage])
    columns["End"] = lambda job: _short_time_cell(instance, table.end[job, stage])
    columns["Work"] = lambda job: _duration_in_words(instance, plan.work[job, stage])
    if instance.shop.may_block:
        columns["Leaves"] = lambda job: _short_time_cell(instance, table.leave[job, stage])
    if plan.lag[:, stage].any():
        columns["Lag until"] = lag_end
    if stage < len(instance.machines) - 1:
        columns["Then to"] = next_machine
    return columns


def _duration_in_words(instance: Instance, ticks: int) -> str:
    return in_words(instance, ticks / instance.ticks.scale)


def _duration_cell(instance: Instance, value: float) -> Any:
    """Return the cell for a duration that is given in the instance's unit."""
    if not (instance.clock and instance.unit):
        return plain(value)
    if value < 0:  # Excel shows a negative duration as ####
        return format_duration(instance, value)
    return FormattedCell(timedelta(seconds=value * SECONDS[instance.unit]), "[hh]:mm:ss")


def _full_time_cell(instance: Instance, value: float) -> Any:
    """Return the cell for a time in the instance's unit, shown with year and seconds."""
    when = to_datetime(instance, value)
    return (
        _duration_cell(instance, value) if when is None else FormattedCell(when, FULL_DATE_FORMAT)
    )


def _short_time_cell(instance: Instance, ticks: int) -> Any:
    """Return the cell for a time in ticks, shown as "Mon 15 Mar 06:00"."""
    value = ticks / instance.ticks.scale
    when = to_datetime(instance, value)
    return (
        _duration_cell(instance, value)
        if when is None
        else FormattedCell(when, f"{DAY_FORMAT} hh:mm")
    )


def _due_date_cell(instance: Instance, job: int) -> Any:
    """Return the cell for a due date. Midnight is 24:00 on the day before, as users write it."""
    if instance.due[job] == math.inf:
        return None
    when = to_datetime(instance, instance.due[job])
    if when is not None and when.time() == time():
        return FormattedCell(when - timedelta(seconds=1), f'{DAY_FORMAT} "24:00"')
    return _short_time_cell(instance, instance.ticks.due[job])
