"""The order of the jobs in a plan that we wrote, and whose rows somebody may have moved."""

from itertools import groupby
from typing import NamedTuple

from htga_deap.errors import InputError
from htga_deap.flowshop.instance import Instance
from htga_deap.plan_format import JOBS_SHEET, OPERATIONS_SHEET
from htga_deap.quoting import storable
from htga_deap.readers.grids.grid import Row, Sheet

HEADINGS = ["position", "job"]


class _Entry(NamedTuple):
    line: int
    position: str
    job: str


def order_in_rows(rows: list[Row], instance: Instance) -> list[str] | None:
    """None if the rows are no plan."""
    entries = _entries(rows)
    return None if entries is None else _order(entries, instance)


def order_in_workbook(book: list[Sheet], instance: Instance) -> list[str]:
    """From the sheet of jobs, unless only that of all operations was changed."""
    ours = [
        sheet for name in (JOBS_SHEET, OPERATIONS_SHEET) for sheet in book if sheet.name == name
    ]
    sheets = [_entries(sheet.grid.rows) for sheet in ours or book[:1]]
    plans = [entries for entries in sheets if entries is not None]
    if not plans:
        raise InputError(
            f"It has no sheet {JOBS_SHEET} with the columns Position and Job. Give a plan that "
            "htga-plan wrote."
        )
    # Operations that are sorted by machine or by time say nothing of the order.
    changed = [one for one in plans if _is_changed(one) and (one is plans[0] or not _apart(one))]
    orders = [_order(entries, instance) for entries in changed or plans[:1]]
    if orders[0] != orders[-1]:
        raise InputError(
            f"Jobs were moved in both {JOBS_SHEET} and {OPERATIONS_SHEET}, and not alike. Delete "
            "the sheet that does not count."
        )
    return orders[0]


def _entries(rows: list[Row]) -> list[_Entry] | None:
    for place, row in enumerate(rows[:10]):
        headings = [cell.casefold() for cell in row.cells]
        if set(HEADINGS) <= set(headings):
            position, job = map(headings.index, HEADINGS)
            padded = (Row(line, cells + [""] * len(headings)) for line, cells in rows[place + 1 :])
            return [
                _Entry(line, cells[position], cells[job]) for line, cells in padded if cells[job]
            ]
    return None


def _is_changed(entries: list[_Entry]) -> bool:
    positions = [position for position, _ in groupby(entry.position for entry in entries)]
    return positions != [str(number) for number in range(1, len(positions) + 1)]


def _apart(entries: list[_Entry]) -> tuple[_Entry, _Entry] | None:
    """Two rows of one job that have another job between them."""
    firsts: dict[str, _Entry] = {}
    for first, *_ in (list(rows) for _, rows in groupby(entries, lambda entry: entry.job)):
        if firsts.setdefault(first.job, first) is not first:
            return firsts[first.job], first
    return None


def _order(entries: list[_Entry], instance: Instance) -> list[str]:
    if apart := _apart(entries):
        raise InputError(
            f"Job {apart[0].job!r} is in line {apart[0].line}, and again in line {apart[1].line}. "
            "Keep all the rows of a job together."
        )
    # A spreadsheet drops a CSV's leading zeros, and we put an apostrophe before some names.
    spellings = {job.lstrip("0") or "0": job for job in instance.jobs if job.isdecimal()}
    spellings |= {f"'{job}".strip(): job for job in instance.jobs}
    spellings |= {storable(job).strip(): job for job in instance.jobs}
    spellings |= {job.strip(): job for job in instance.jobs}
    return [spellings.get(job, job) for job in dict.fromkeys(entry.job for entry in entries)]
