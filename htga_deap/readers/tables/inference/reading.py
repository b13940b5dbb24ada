"""Inferring what each row and column of one table is, and collecting the doubts that remain.

A *sign* is a piece of evidence that a row is not a job, such as having no times. It is slight,
clear or sure (``signs.py``). An *entry* is the index of a row among the table's jobs or operations.
"""

from typing import NamedTuple

from htga_deap.readers.options import ReadOptions
from htga_deap.readers.questions import Doubt
from htga_deap.readers.tables.inference.named_columns import named_roles
from htga_deap.readers.tables.inference.row_signs import is_named_like_a_sum, row_signs
from htga_deap.readers.tables.inference.signs import CLEAR, SURE, InferredRoles, reasons, score
from htga_deap.readers.tables.inference.time_columns import add_machines
from htga_deap.readers.tables.names import RowLabels, is_total
from htga_deap.readers.tables.strict.declared import SUM_ROW, TOTAL_ROW, notes_on_jobs, without_rows
from htga_deap.readers.tables.table import Table


class Reading(NamedTuple):
    """A table with what inference made of it.

    Attributes:
        table: The table, with only the entries that are jobs or operations.
        roles: The use of each column, and the doubts about columns.
        row_doubts: The doubts about rows that were left out.
        skip_notes: A note on labels in ``read.skip`` that fit no row, if there are any.
    """

    table: Table
    roles: InferredRoles
    row_doubts: list[Doubt]
    skip_notes: list[str]


def read_table(table: Table, options: ReadOptions) -> Reading:
    """Infer the roles of the columns, and leave out the rows that are not jobs.

    Such rows distort the columns' values, so the roles are inferred again without them.

    Args:
        table: The table as it was found.
        options: The settings. Two slight signs against a row normally raise a question. If both
            ``read.job`` and ``read.machines`` are set, slight signs are ignored.
    """
    roles = _roles(table, options)
    labels = RowLabels(table, roles)
    kept = labels.entries(options.keep)
    left_out = dict.fromkeys(labels.entries(options.skip), "by read.skip")
    doubts = []
    is_lenient = bool(options.job and options.machines)
    for entry, signs in row_signs(table, roles, is_lenient).items():
        if entry in kept or entry in left_out or score(signs) < CLEAR:
            continue
        why = reasons(signs)
        left_out[entry] = SUM_ROW if SUM_ROW in why else why[0]
        is_a_sum = score(signs) >= SURE and SUM_ROW in why
        if not (is_a_sum and is_named_like_a_sum(table, roles, entry)):
            doubts.append(_doubt(labels, entry, why))
        elif is_total(labels.names[entry]):
            left_out[entry] = TOTAL_ROW
    skip_notes = labels.unmatched(options.skip)
    if left_out:
        table = without_rows(table, labels, left_out)
        roles = _roles(table, options) if table.locations else InferredRoles()
        labels = RowLabels(table, roles)
    return Reading(table.with_notes(*notes_on_jobs(table, labels)), roles, doubts, skip_notes)


def _roles(table: Table, options: ReadOptions) -> InferredRoles:
    roles = named_roles(table, options)
    add_machines(table, roles, options)
    return roles


def _doubt(labels: RowLabels, entry: int, why: list[str]) -> Doubt:
    """Return the question whether an entry is a job, given the reasons against it."""
    row = labels.described(entry)
    is_named_so = "named like a sum" in why or is_total(labels.names[entry])
    if "without times" in why or "without a machine" in why:
        question = f"Is {row} to be left out? It is {why[0]}."
    else:
        cause = f"It is {', '.join(why[:3])}"
        if SUM_ROW in why and not is_named_so:
            cause = "Its times equal the sum of other rows"
        question = f"Is {row} a job? {cause}. If it is a job, move it from read.skip to read.keep."
    return Doubt(question, {"skip": [labels.of_entry(entry)]})
