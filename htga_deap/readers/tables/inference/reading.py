"""What each row and column of a table is, with the doubts that remain."""

from typing import NamedTuple

from htga_deap.readers.options import ReadOptions
from htga_deap.readers.questions import Doubt
from htga_deap.readers.tables.inference.named_columns import named_roles
from htga_deap.readers.tables.inference.row_signs import is_named_like_a_sum, row_signs
from htga_deap.readers.tables.inference.signs import (
    CLEAR,
    SLIGHT,
    SURE,
    InferredRoles,
    reasons,
    score,
)
from htga_deap.readers.tables.inference.time_columns import add_machines
from htga_deap.readers.tables.names import Labels, is_total
from htga_deap.readers.tables.strict.declared import SUM_ROW, notes_on_jobs, without_rows
from htga_deap.readers.tables.table import Table


class Reading(NamedTuple):
    table: Table  # with only the entries that are jobs or operations
    roles: InferredRoles
    row_doubts: list[Doubt]
    skip_notes: list[str]


def read_table(table: Table, options: ReadOptions) -> Reading:
    """Sum rows blur what the columns show, so those are judged again without them."""
    roles = _roles(table, options)
    labels = Labels(table, roles)
    kept = labels.entries(options.keep)
    left_out = dict.fromkeys(labels.entries(options.skip), "by read.skip")
    doubts = []
    is_declared = bool(options.job and options.machines)
    for entry, signs in row_signs(table, roles).items():
        if is_declared:  # then a row need not look like the others
            signs = [sign for sign in signs if sign.weight != SLIGHT]
        if entry in kept or entry in left_out or score(signs) < CLEAR:
            continue
        why = reasons(signs)
        left_out[entry] = SUM_ROW if SUM_ROW in why else why[0]
        if (
            score(signs) < SURE
            or SUM_ROW not in why
            or not is_named_like_a_sum(table, roles, entry)
        ):
            doubts.append(_doubt(labels, entry, why))
    skip_notes = labels.unmatched(options.skip)
    if left_out:
        table = without_rows(table, labels, left_out)
        roles = _roles(table, options) if table.places else InferredRoles()
        labels = Labels(table, roles)
    return Reading(table.noting(*notes_on_jobs(table, labels)), roles, doubts, skip_notes)


def _roles(table: Table, options: ReadOptions) -> InferredRoles:
    roles = named_roles(table, options)
    add_machines(table, roles, options)
    return roles


def _doubt(labels: Labels, entry: int, why: list[str]) -> Doubt:
    row = labels.described(entry)
    is_named_so = "named like a sum" in why or is_total(labels.names[entry])
    if "without times" in why or "without a machine" in why:
        question = f"Is {row} to be left out? It is {why[0]}."
    else:
        only_adds_up = SUM_ROW in why and not is_named_so
        cause = (
            "Its times equal the sum of other rows"
            if only_adds_up
            else f"It is {', '.join(why[:3])}"
        )
        question = f"Is {row} a job? {cause}. If it is a job, move it from read.skip to read.keep."
    return Doubt(question, {"skip": [labels.of_entry(entry)]})
