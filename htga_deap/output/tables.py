"""The front, the history and timetables as CSV or workbook."""

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import InputError
from htga_deap.flowshop.instance import SECONDS, Instance
from htga_deap.flowshop.ticks import plain
from htga_deap.flowshop.timetable import timetable_of
from htga_deap.output.text import date, duration, moment, printable, separator_for
from htga_deap.results.result import Result

WORKBOOK_ROWS = 1_048_576


class Written(str):
    """A time that we formatted, as opposed to a user's text."""


def csv_text(rows: Iterable[Sequence[Any]]) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    out = io.StringIO()
    csv.writer(out).writerows([*map(_disarmed, row)] for row in rows)
    text = out.getvalue()
    return text if text.isascii() else "\ufeff" + text  # or Excel takes it for a code page


def _disarmed(cell: Any) -> Any:
    is_formula = type(cell) is str and re.match(r"\s*[=+\-@]|[\t\r]", cell)
    return "'" + cell if is_formula else cell


def front_csv(result: Result) -> str:
    join = separator_for(result.instance.jobs).join
    rows = ([*point.values, join(point.sequence)] for point in result.front)
    return csv_text([[*result.objectives, "sequence"], *rows])


def history_csv(result: Result) -> str:
    counts = ("generation", "evaluations", "seconds", "points")
    rows = ([*(row[name] for name in counts), *row["best"]] for row in result.history)
    return csv_text([[*counts, *(f"best_{name}" for name in result.objectives)], *rows])


def timetable_csv(instance: Instance, order: NDArray[np.int64]) -> str:
    def when(value: float) -> str:
        return Written(moment(instance, value))

    return csv_text(
        _operations(instance, order, when, lambda value: Written(duration(instance, value)))
    )


def timetable_workbook(instance: Instance, order: NDArray[np.int64]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    if instance.times.size >= WORKBOOK_ROWS:
        raise InputError("The timetable has more rows than a workbook holds. Write a .csv file.")
    book = Workbook(write_only=True)
    sheet = book.create_sheet("Timetable")
    sheet.freeze_panes = "A2"
    for column in "BCDEFGHIJ":
        sheet.column_dimensions[column].width = 19

    def span(value: float) -> Any:
        return (
            timedelta(seconds=value * SECONDS[instance.unit])
            if instance.clock and instance.unit
            else plain(value)
        )

    def cell(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(lambda c: printable(c[0]), value))
        text.data_type = "s"  # or a name such as =1+1 would be stored as a formula
        return text

    for row in _operations(
        instance, order, lambda value: date(instance, value) or span(value), span
    ):
        sheet.append([*map(cell, row)])
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def _operations(
    instance: Instance, order: NDArray[np.int64], when: Any, span: Any
) -> Iterator[list[Any]]:
    """A row an operation; ``when`` and ``span`` turn points and lengths of time into cells."""
    table = timetable_of(instance, order)
    scale = instance.ticks.scale
    yield timetable_headings(instance)
    for position, job in enumerate(order.tolist(), 1):
        lateness = []
        if instance.has_due_dates:
            due = when(instance.due[job]) if instance.due[job] < math.inf else None
            late = max(int(table.completion[job] - instance.ticks.due[job]), 0)
            lateness = [due, span(late / scale)]
        columns = table.start, table.end, table.leave, table.setup
        spans = zip(instance.machines, *(column[job].tolist() for column in columns), strict=True)
        for machine, start, end, leave, setup in spans:
            row = [position, instance.jobs[job], machine, when(start / scale), when(end / scale)]
            row += lateness
            if instance.shop.setups:
                row.append(when((start - setup) / scale) if setup else None)
            if instance.shop.may_block:
                row.append(when(leave / scale) if leave > end else None)
            yield row


def timetable_headings(instance: Instance) -> list[str]:
    headings = ["position", "job", "machine", "start", "end"]
    if instance.has_due_dates:
        headings += ["due", "job_late_by"]
    if instance.shop.setups:
        headings.append("setup_start")
    if instance.shop.may_block:
        headings.append("blocked_until")
    return headings
