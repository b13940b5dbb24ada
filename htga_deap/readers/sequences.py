"""Orders of jobs that a user wrote down."""

import csv
import re
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from htga_deap.errors import InputError
from htga_deap.flowshop.instance import Instance
from htga_deap.plan_format import JOBS_SHEET, OPERATIONS_SHEET
from htga_deap.quoting import storable
from htga_deap.readers.grids.decoding import decode
from htga_deap.readers.grids.delimited import TextSheet
from htga_deap.readers.grids.grid import Row, Sheet
from htga_deap.readers.grids.source import read_bytes
from htga_deap.readers.grids.workbook import is_workbook, workbook_sheets

PLAN = re.compile(r"(?im)^(?=.*\bposition\b)(?=.*\bjob\b)")  # its line of headings
HEAD_LENGTH = 2000  # letters, within which that is
HEADINGS = ["position", "job"]


def read_sequences(path: Path, instance: Instance) -> list[list[str]]:
    """A plan of ours; an order a line; one order with a job a line; or those of a front.csv."""
    content = read_bytes(path)
    try:
        if is_workbook(content):
            return [order_in_workbook(workbook_sheets(content), instance)]
        text = decode(content, None)[0]
        if PLAN.search(text[:HEAD_LENGTH]):
            rows = TextSheet(path.name, text, None, []).grid.rows
            if plan := order_in_rows(rows, instance):
                return [plan]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    lines = [line.strip() for line in text.split("\n") if line.strip()]
    if lines and lines[0].endswith(",sequence"):
        lines = [row[-1].removeprefix("'") for row in csv.reader(lines[1:])]
    if sum(line in instance.jobs for line in lines) > len(lines) / 2:
        return [lines]
    return [split_sequence(line, instance) for line in lines]


def split_sequence(text: str, instance: Instance) -> list[str]:
    """Split at whichever of the usual separators gives most of the instance's jobs."""
    jobs = set(instance.jobs)
    readings = [
        next(csv.reader([text.replace("\n", mark)], delimiter=mark, skipinitialspace=True), [])
        for mark in ",|;\t "
    ]
    names = [[name.strip() for name in reading if name.strip()] for reading in readings]
    return max(names, key=lambda reading: len(jobs.intersection(reading)))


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
