"""Orders of jobs that a user wrote down."""

import csv
import re
from pathlib import Path

from htga_deap.errors import InputError
from htga_deap.flowshop.instance import Instance
from htga_deap.readers.grids.decoding import decode
from htga_deap.readers.grids.delimited import TextSheet
from htga_deap.readers.grids.source import read_bytes
from htga_deap.readers.grids.workbook import is_workbook, workbook_sheets
from htga_deap.readers.plans import order_in_rows, order_in_workbook

PLAN = re.compile(r"(?im)^(?=.*\bposition\b)(?=.*\bjob\b)")  # its line of headings
HEAD_LENGTH = 2000  # letters, within which that is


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
