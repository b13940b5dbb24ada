"""What each row and column of a table is, with the doubts that remain."""

from collections import defaultdict
from typing import NamedTuple

from htga_deap.errors import abridged
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.questions import Doubt
from htga_deap.readers.tables.inference.named_columns import named_roles
from htga_deap.readers.tables.inference.row_signs import SUM_ROW, is_named_like_a_sum, row_signs
from htga_deap.readers.tables.inference.signs import CLEAR, SLIGHT, SURE, reasons, score
from htga_deap.readers.tables.inference.time_columns import add_machines
from htga_deap.readers.tables.names import Labels, is_total
from htga_deap.readers.tables.roles import Roles
from htga_deap.readers.tables.table import Table


class Reading(NamedTuple):
    table: Table  # with only the entries that are jobs or operations
    roles: Roles
    row_doubts: list[Doubt]
    absent: list[str]  # labels in read.skip that no entry has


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
    jobs = [entry for entry in range(len(table.places)) if entry not in left_out]
    notes = _left_out(labels, left_out)
    absent = labels.unknown(options.skip)
    if left_out:
        table = table.taking(jobs)
        roles = _roles(table, options) if jobs else Roles()
        labels = Labels(table, roles)
    return Reading(table.noting(*notes, *_about_jobs(table, labels)), roles, doubts, absent)


def _roles(table: Table, options: ReadOptions) -> Roles:
    roles = named_roles(table, options)
    add_machines(table, roles, options)
    return roles


def _doubt(labels: Labels, entry: int, why: list[str]) -> Doubt:
    handle = labels.of_entry(entry)
    question = (
        f"Is {labels.described(entry)} a job? It is {', '.join(why[:3])}. If so, move it from "
        "read.skip to read.keep."
    )
    is_named_so = "named like a sum" in why or is_total(labels.names[entry])
    if SUM_ROW in why and not is_named_so:
        question = (
            f"Is {labels.described(entry)} a job? Its times equal the sum of other rows. If it is "
            "one, move it from read.skip to read.keep."
        )
    if "without times" in why or "without a machine" in why:
        question = f"Is {labels.described(entry)} to be left out? It is {why[0]}."
    return Doubt(question, {"skip": [handle]})


def _left_out(labels: Labels, left_out: dict[int, str]) -> list[str]:
    by_reason = defaultdict(list)
    for entry, reason in sorted(left_out.items()):
        by_reason[reason].append(labels.described(entry))
    return [f"Ignored {abridged(entries)}: {reason}." for reason, entries in by_reason.items()]


def _about_jobs(table: Table, labels: Labels) -> list[str]:
    hidden = [entry for entry, place in enumerate(table.places) if place in table.hidden]
    totals = [name for name in set(labels.names) if is_total(name)]
    notes = [f"{name} counts as a job." for name in sorted(totals)]
    if hidden:
        notes.append(
            f"These are hidden, and count all the same: {abridged(map(labels.described, hidden))}. "
            "read.skip leaves them out."
        )
    return notes
