"""One small instance, and helpers that save it as a file and read it back."""

import csv
from pathlib import Path

import openpyxl
import pytest

from htga_deap import InputError, read_instance

JOBS = ("Door", "Hatch", "Ladder", "Post", "Cover")
TIMES = [[42, 17, 63], [35, 28, 21], [19, 44, 57], [61, 23, 38], [27, 31, 46]]
DUE = [300, 180, 420, 260, 350]
HEADINGS = ["Job", "Laser", "Bend", "Coat", "Due"]
ROWS = [[job, *times, due] for job, times, due in zip(JOBS, TIMES, DUE, strict=True)]
TABLE = [HEADINGS, *ROWS]


def with_column(index, heading, cells, table=TABLE):
    """Return ``table`` with a column inserted at ``index``."""
    pairs = zip(table, [heading, *cells], strict=True)
    return [[*row[:index], cell, *row[index:]] for row, cell in pairs]


def saved(rows, name="jobs.csv", encoding="utf-8"):
    """Save the rows as CSV, and return the file's name."""
    with Path(name).open("w", newline="", encoding=encoding) as file:
        csv.writer(file).writerows(rows)
    return name


def workbook(change=None, **sheets):
    """Save each keyword's rows as a sheet of jobs.xlsx. ``change`` may edit the first sheet."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if change:
        change(book.worksheets[0])
    book.save("jobs.xlsx")
    return "jobs.xlsx"


def is_the_shop(instance):
    """Return whether the instance has the times and due dates of ``TABLE``."""
    return (instance.times.tolist(), instance.due.tolist()) == (TIMES, DUE)


def question(path, **read):
    """Return the question that reading the file must raise."""
    with pytest.raises(InputError, match="The likeliest reading") as asked:
        read_instance(path, **read)
    return asked.value


def answered(path, **read):
    """Read the file with the suggested answer to the question that it must raise."""
    return read_instance(path, **read | question(path, **read).answer)
