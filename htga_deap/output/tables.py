"""Writing a front, a run's history and a timetable as CSV."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

from htga_deap.flowshop.plan import Plan
from htga_deap.output.operations import headings, operation_rows
from htga_deap.output.text import format_duration, format_time, sequence_separator
from htga_deap.results.result import Result


class _FormattedTime(str):
    """A formatted time. It is not escaped like the user's text, even if it starts with "-"."""


def csv_text(rows: Iterable[Sequence[Any]]) -> str:
    """Return rows as CSV. Text that a spreadsheet would run as a formula gets a leading "'".

    Args:
        rows: The cells of each row, including any headings.
    """
    out = io.StringIO()
    csv.writer(out).writerows([*map(_escape_formula, row)] for row in rows)
    text = out.getvalue()
    # Without a byte order mark, Excel would read UTF-8 as a legacy code page.
    return text if text.isascii() else "\ufeff" + text


def _escape_formula(cell: Any) -> Any:
    is_formula = type(cell) is str and re.match(r"\s*[=+\-@]|[\t\r]", cell)
    return "'" + cell if is_formula else cell


def front_csv(result: Result) -> str:
    """Return the front as CSV, with the objective values and the sequence of each schedule.

    Args:
        result: The result of a run.
    """
    join = sequence_separator(result.instance.jobs).join
    rows = ([*point.values, join(point.sequence)] for point in result.front)
    return csv_text([[*result.objectives, "sequence"], *rows])


def history_csv(result: Result) -> str:
    """Return a run's history as CSV, with the effort and best values of each logged generation.

    Args:
        result: The result of a run.
    """
    counts = ("generation", "evaluations", "seconds", "points")
    rows = ([*(row[name] for name in counts), *row["best"]] for row in result.history)
    return csv_text([[*counts, *(f"best_{name}" for name in result.objectives)], *rows])


def timetable_csv(plan: Plan) -> str:
    """Return a plan as CSV, with one row per operation.

    Args:
        plan: The plan to export.
    """

    def time_cell(value: float) -> str:
        return _FormattedTime(format_time(plan.instance, value))

    def duration_cell(value: float) -> str:
        return _FormattedTime(format_duration(plan.instance, value))

    return csv_text(
        chain([headings(plan.instance)], operation_rows(plan, time_cell, duration_cell))
    )
