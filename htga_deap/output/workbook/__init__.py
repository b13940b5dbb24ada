"""Exporting a plan as an Excel workbook."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from htga_deap.errors import InputError
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.plan import Plan
from htga_deap.output import operations
from htga_deap.output.workbook.cells import Cells
from htga_deap.output.workbook.writer import LateText, WorkbookWriter
from htga_deap.plan_format import JOBS_SHEET, OPERATIONS_SHEET

MAX_ROWS = 1_048_576  # Excel's limit for a sheet
# A workbook with more operations than this is written through temporary files.
MAX_IN_MEMORY = 200_000
MAX_WORK_LIST_DETAILS = 4  # how many of the user's extra columns a work list shows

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
    cells = Cells(instance)
    rows = operations.operation_rows(plan, cells.full_time, cells.duration)
    writer.add_table(OPERATIONS_SHEET, operations.headings(instance), rows)
    jobs = _job_table(
        instance, plan.timetable.order.tolist(), _job_columns(plan, cells), len(instance.details)
    )
    writer.add_list(JOBS_SHEET, f"Jobs in order: {instance.name}", *jobs)
    names = [machine.name for machine in instance.shop.machines]
    for name, (stage, machine_jobs) in zip(names, plan.work_lists(), strict=True):
        columns = _work_columns(plan, cells, stage)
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


def _job_columns(plan: Plan, cells: Cells) -> Columns:
    """Return the columns of the sheet that lists the job sequence."""
    instance = plan.instance
    table = plan.timetable
    columns: Columns = {
        "Start": lambda job: cells.short_time(table.start[job, plan.route(job)[0]]),
        "End": lambda job: cells.short_time(table.completion[job]),
    }
    if instance.has_due_dates:
        tardiness = plan.tardiness
        columns["Due"] = lambda job: cells.due_date(job)
        columns["Late by"] = lambda job: (
            LateText(cells.in_words(tardiness[job])) if tardiness[job] else None
        )
    return columns


def _work_columns(plan: Plan, cells: Cells, stage: int) -> Columns:
    """Return the columns of the work list of a machine at ``stage``."""
    instance = plan.instance
    table = plan.timetable

    def setup_start(job: int) -> Any:
        return cells.short_time(plan.setup_start[job, stage]) if table.setup[job, stage] else None

    def next_machine(job: int) -> str | None:
        later_stages = range(stage + 1, len(instance.machines))
        visited = (later for later in later_stages if not instance.skips[job, later])
        return next((plan.machine_name(job, later) for later in visited), None)

    def lag_end(job: int) -> Any:
        lag = plan.lag[job, stage]
        return cells.short_time(table.end[job, stage] + lag) if lag else None

    columns: Columns = {"Set up from": setup_start} if table.setup[:, stage].any() else {}
    columns["Start"] = lambda job: cells.short_time(table.start[job, stage])
    columns["End"] = lambda job: cells.short_time(table.end[job, stage])
    columns["Work"] = lambda job: cells.in_words(plan.work[job, stage])
    if instance.shop.may_block:
        columns["Leaves"] = lambda job: cells.short_time(table.leave[job, stage])
    if plan.lag[:, stage].any():
        columns["Lag until"] = lag_end
    if stage < len(instance.machines) - 1:
        columns["Then to"] = next_machine
    return columns
