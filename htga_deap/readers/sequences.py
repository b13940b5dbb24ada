"""Reading job sequences that a user wrote, or rearranged in an exported plan."""

import csv
import re
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from htga_deap.errors import InputError
from htga_deap.flowshop.instance import Instance
from htga_deap.plan_format import JOBS_SHEET, OPERATIONS_SHEET
from htga_deap.quoting import escape_for_xml
from htga_deap.readers.grids.decoding import decode
from htga_deap.readers.grids.delimited import TextSheet
from htga_deap.readers.grids.grid import Row, Sheet
from htga_deap.readers.grids.source import read_bytes
from htga_deap.readers.grids.workbook import is_workbook, workbook_sheets

# Matches the headings of an exported plan.
PLAN = re.compile(r"(?im)^(?=.*\bposition\b)(?=.*\bjob\b)")
HEAD_LENGTH = 2000  # the headings must be within this many characters of the file's start
HEADINGS = ["position", "job"]


def read_sequences(path: Path, instance: Instance) -> list[list[str]]:
    """Return the job sequences in a file, each as a list of job names.

    Args:
        path: An exported plan, a front.csv, or a text file with one sequence per line or with one
            job per line.
        instance: The instance whose jobs the file names.
    """
    content = read_bytes(path)
    try:
        if is_workbook(content):
            return [_sequence_in_workbook(workbook_sheets(content), instance)]
        text = decode(content, None)[0]
        if PLAN.search(text[:HEAD_LENGTH]):
            rows = TextSheet(path.name, text, None, []).grid.rows
            if plan := _sequence_in_rows(rows, instance):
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
    """Split a sequence into job names, at whichever usual separator gives the most known jobs.

    Args:
        text: Names separated by commas, bars, semicolons, tabs or spaces.
        instance: The instance whose jobs the text names.
    """
    jobs = set(instance.jobs)
    readings = [
        next(csv.reader([text.replace("\n", mark)], delimiter=mark, skipinitialspace=True), [])
        for mark in ",|;\t "
    ]
    names = [[name.strip() for name in reading if name.strip()] for reading in readings]
    return max(names, key=lambda reading: len(jobs.intersection(reading)))


class _Entry(NamedTuple):
    """One row of a plan."""

    line: int
    position: str
    job: str


def _sequence_in_rows(rows: list[Row], instance: Instance) -> list[str] | None:
    """Return the sequence in a plan's rows, or None if they are not a plan."""
    entries = _entries(rows)
    return None if entries is None else _sequence(entries, instance)


def _sequence_in_workbook(book: list[Sheet], instance: Instance) -> list[str]:
    """Return the sequence in an exported workbook.

    The user may have moved rows in the sheet of jobs or in the sheet of operations. The changed
    sheet is used, or the sheet of jobs if neither was changed.
    """
    names = JOBS_SHEET, OPERATIONS_SHEET
    exported = [sheet for name in names for sheet in book if sheet.name == name]
    sheets = [_entries(sheet.grid.rows) for sheet in exported or book[:1]]
    plans = [entries for entries in sheets if entries is not None]
    if not plans:
        raise InputError(
            f"It has no sheet {JOBS_SHEET} with the columns Position and Job. Give a plan that "
            "htga-plan wrote."
        )
    # Operations that are sorted by machine or by time do not give the sequence.
    usable = [plan for plan in plans if plan is plans[0] or not _separated_rows(plan)]
    changed = [plan for plan in usable if _is_changed(plan)]
    sequences = [_sequence(entries, instance) for entries in changed or plans[:1]]
    if sequences[0] != sequences[-1]:
        raise InputError(
            f"Jobs were moved in both {JOBS_SHEET} and {OPERATIONS_SHEET}, in different ways. "
            "Delete the sheet that does not apply."
        )
    return sequences[0]


def _entries(rows: list[Row]) -> list[_Entry] | None:
    """Return the rows below the headings Position and Job, or None without such headings."""
    for index, row in enumerate(rows[:10]):
        headings = [cell.casefold() for cell in row.cells]
        if set(HEADINGS) <= set(headings):
            position, job = map(headings.index, HEADINGS)
            body = (Row(line, cells + [""] * len(headings)) for line, cells in rows[index + 1 :])
            return [_Entry(line, cells[position], cells[job]) for line, cells in body if cells[job]]
    return None


def _is_changed(entries: list[_Entry]) -> bool:
    """Return whether rows were moved, so that the positions do not count up from 1."""
    positions = [position for position, _ in groupby(entry.position for entry in entries)]
    return positions != [str(number) for number in range(1, len(positions) + 1)]


def _separated_rows(entries: list[_Entry]) -> tuple[_Entry, _Entry] | None:
    """Return two rows of one job that have another job between them, if there are any."""
    firsts: dict[str, _Entry] = {}
    for first, *_ in (list(rows) for _, rows in groupby(entries, lambda entry: entry.job)):
        if firsts.setdefault(first.job, first) is not first:
            return firsts[first.job], first
    return None


def _sequence(entries: list[_Entry], instance: Instance) -> list[str]:
    """Return the jobs in the order of the rows, spelled as in the instance."""
    if apart := _separated_rows(entries):
        raise InputError(
            f"Job {apart[0].job!r} is in line {apart[0].line}, and again in line {apart[1].line}. "
            "Keep all the rows of a job together."
        )
    # A name may come back changed. A spreadsheet turns 007 into 7. The export puts an apostrophe
    # before a name that looks like a formula, and escapes the characters that XML forbids.
    spellings = {job.lstrip("0") or "0": job for job in instance.jobs if job.isdecimal()}
    spellings |= {f"'{job}".strip(): job for job in instance.jobs}
    spellings |= {escape_for_xml(job).strip(): job for job in instance.jobs}
    spellings |= {job.strip(): job for job in instance.jobs}
    return [spellings.get(job, job) for job in dict.fromkeys(entry.job for entry in entries)]
