"""Joining a table of times to one of orders or due dates, by the names in a column of each."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from htga_deap.errors import InputError, abridged
from htga_deap.readers.headings import hints, role_of
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.questions import Doubt, Unsure
from htga_deap.readers.tables.inference.reading import Reading
from htga_deap.readers.tables.names import Labels, carried_down, label_of, loosely
from htga_deap.readers.tables.table import ABSENT, Column, Table, refuse

SHARED = 0.5  # of a column's names, to be the key under another heading


class Side(NamedTuple):
    name: str
    reading: Reading


class Link(NamedTuple):
    in_times: Column
    in_other: Column
    is_routing: bool  # the other table has the jobs, and looks their times up by product


def link(times: Reading, other: Reading, key: str | None) -> Link | None:
    """The best pair of columns to join by, if there is any."""
    pairs = [(mine, theirs) for mine in _keys(times, key) for theirs in _keys(other, key)]
    if key is not None:
        pairs = [pair for pair in pairs if _is_called(pair, times, other, key)]
    jobs = times.roles.named.get("job"), other.roles.named.get("job")

    def rank(pair: tuple[Column, Column]) -> tuple[bool, bool, bool, float]:
        share = _share(*pair)
        is_namesake = bool(pair[0].heading) and pair[0].name.casefold() == pair[1].name.casefold()
        fits = share > SHARED or is_namesake or key is not None
        return fits, share > SHARED and pair == jobs, is_namesake and pair[0] is jobs[0], share

    best = max(pairs, key=rank, default=None)
    if best is None or not rank(best)[0]:
        return None
    mine, theirs = best
    is_product = hints(theirs.heading, "product") and "due" in other.roles.named
    return Link(mine, theirs, mine is jobs[0] and (theirs is not jobs[1] or is_product))


def joined(times: Side, other: Side, options: ReadOptions) -> Table:
    found = link(times.reading, other.reading, options.key)
    if found is None:
        raise InputError(
            f"{times.name} and {other.name} have no column of names in common. Give both one, "
            "and name it with read.key=HEADING."
        )
    if found.is_routing:
        return _looked_up(other, found.in_other, times, found.in_times, True, options)
    return _looked_up(times, found.in_times, other, found.in_other, False, options)


def _keys(reading: Reading, key: str | None) -> list[Column]:
    roles = reading.roles
    names = [roles.named[role] for role in ("job", "line", "family") if role in roles.named]
    others = [c for c in roles.ignored if c.kind == "text" or _may_be_a_key(c.heading)]
    return [*(reading.table.called(key) if key else []), *names, *others]


def _may_be_a_key(heading: str) -> bool:
    is_a_name = role_of(heading) == "job" or hints(heading, "product") or hints(heading, "order")
    return is_a_name and not hints(heading, "quantity")


def _is_called(pair: tuple[Column, Column], times: Reading, other: Reading, key: str) -> bool:
    called = times.table.called(key), other.table.called(key)
    return any(called) and all(c in own for c, own in zip(pair, called, strict=True) if own)


def _share(one: Column, other: Column) -> float:
    names = [{*map(loosely, column.cells)} - {""} for column in (one, other)]
    return len(names[0] & names[1]) / max(min(map(len, names)), 1)


def _names(side: Side, key: Column) -> list[str]:
    is_by_operation = side.reading.table.layout == "operations"
    return carried_down(key.cells) if is_by_operation else key.cells


def _looked_up(
    jobs: Side,
    key: Column,
    lookup: Side,
    lookup_key: Column,
    is_routing: bool,
    options: ReadOptions,
) -> Table:
    """Each entry of ``jobs`` with those of ``lookup`` that have its name."""
    table = jobs.reading.table
    labels = Labels(table, jobs.reading.roles)
    names = _names(jobs, key)
    rows = _rows_by_name(lookup, lookup_key, {*map(loosely, names)})
    kept = set() if is_routing else labels.entries(options.keep)
    lacking = [e for e, name in enumerate(names) if loosely(name) not in rows and e not in kept]
    doubts = [*jobs.reading.row_doubts]
    if lacking:
        doubts.append(_about_missing(labels, lacking, names, key, lookup.name, is_routing))
    if not is_routing and lookup_key is lookup.reading.roles.named.get("job"):
        doubts += _about_strangers(jobs, names, lookup, lookup_key, key)
    if doubts:
        raise Unsure(*doubts)

    pairs = [(e, row) for e, name in enumerate(names) for row in rows.get(loosely(name), [ABSENT])]
    table = table.taking([entry for entry, _ in pairs])
    own = [replace(column, may_time=column.may_time and not is_routing) for column in table.columns]
    offset = max(column.number for column in own)
    added = [
        replace(
            column.taking([row for _, row in pairs]),
            number=offset + column.number,
            sheet=column.sheet or lookup.name,
            may_name=False,
            may_time=column.may_time and is_routing,
        )
        for column in lookup.reading.table.columns
        if column is not lookup_key and not _is_there(column, table, is_routing)
    ]
    if is_routing:
        is_by_operation = lookup.reading.table.layout == "operations"
        table = replace(table, layout="operations" if is_by_operation else table.layout)
    separator = table.separator or lookup.reading.table.separator
    table = replace(table, columns=own + added, separator=separator)
    note = f"Joined {lookup.name} to {jobs.name} by {key.title}"
    return table.noting(f"{note}, for {abridged(column.name for column in added) or 'nothing'}.")


def _is_there(column: Column, table: Table, is_routing: bool) -> bool:
    """Both tables may list the customer, and a setting could then name neither."""
    is_a_time = is_routing and column.kind != "text"
    return bool(column.heading and table.called(column.heading)) and not is_a_time


def _rows_by_name(side: Side, key: Column, wanted: set[str]) -> dict[str, list[int]]:
    table = side.reading.table
    rows = defaultdict(list)
    for entry, name in enumerate(map(loosely, _names(side, key))):
        if name in wanted and name:
            rows[name].append(entry)
    problems = [f"{side.name}, {text}" for text in table.faults.values()]
    if table.layout != "operations":
        problems += [
            f"{side.name}, {key.where(entry)}: {key.cells[entry]!r} is repeated from "
            f"{table.entry_name(first)}"
            for first, *others in rows.values()
            for entry in others
        ]
    refuse(problems, cure="")
    return dict(rows)


def _about_missing(
    labels: Labels, entries: list[int], names: list[str], key: Column, where: str, is_routing: bool
) -> Doubt:
    missing = abridged(dict.fromkeys(repr(names[entry]) for entry in entries))
    jobs = [label_of(labels.names[e]) if labels.names[e] else labels.of_entry(e) for e in entries]
    fact = f"{where} lacks {missing} of {key.title}."
    if is_routing:
        return Doubt(f"{fact} Leave out the jobs that so have no times?", {"skip": jobs})
    return Doubt(f"{fact} Plan without what it would say?", {"keep": jobs})


def _about_strangers(
    jobs: Side, names: list[str], lookup: Side, lookup_key: Column, key: Column
) -> list[Doubt]:
    """Orders that have a due date and no times."""
    if key is not jobs.reading.roles.named.get("job"):
        return []
    known = {"", *map(loosely, names)}
    strangers = [name for name in lookup_key.cells if loosely(name) not in known]
    question = (
        f"{jobs.name} lacks {abridged(map(repr, strangers))} of {lookup.name}. Leave them out?"
    )
    return [Doubt(question, {"skip": [*map(label_of, strangers)]})] if strangers else []
