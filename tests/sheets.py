"""One small shop, and ways to write it down and read it back."""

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


def with_column(place, heading, cells, table=TABLE):
    pairs = zip(table, [heading, *cells], strict=True)
    return [[*row[:place], cell, *row[place:]] for row, cell in pairs]


def saved(rows, name="jobs.csv", encoding="utf-8"):
    with Path(name).open("w", newline="", encoding=encoding) as file:
        csv.writer(file).writerows(rows)
    return name


def workbook(change=None, **sheets):
    """``change`` gets the first sheet before it is saved."""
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
    return (instance.times.tolist(), instance.due.tolist()) == (TIMES, DUE)


def question(path, **read):
    with pytest.raises(InputError, match="The likeliest reading") as asked:
        read_instance(path, **read)
    return asked.value


def answered(path, **read):
    return read_instance(path, **read | question(path, **read).answer)
