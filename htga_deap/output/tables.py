"""The front, the history and timetables as CSV."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

from htga_deap.flowshop.plan import Plan
from htga_deap.output.operations import headings, operation_rows
from htga_deap.output.text import duration, moment, separator_for
from htga_deap.results.result import Result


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


def timetable_csv(plan: Plan) -> str:
    def when(value: float) -> str:
        return Written(moment(plan.instance, value))

    def span(value: float) -> str:
        return Written(duration(plan.instance, value))

    return csv_text(chain([headings(plan.instance)], operation_rows(plan, when, span)))
