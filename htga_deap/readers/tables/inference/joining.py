"""The tables that go with the main one: orders, routings and due dates."""

import os
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from htga_deap.errors import InputError, abridged, suggest
from htga_deap.readers.grids import file_and_sheet, sheets_in
from htga_deap.readers.grids.grid import Sheet
from htga_deap.readers.headings import hints, role_of
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.questions import Doubt, Unsure, picked
from htga_deap.readers.tables.inference.choice import (
    NO_TABLE,
    NONE,
    Part,
    check_length,
    first_look,
    likeliest,
)
from htga_deap.readers.tables.inference.reading import Reading, read_table
from htga_deap.readers.tables.inference.time_columns import may_be_due_dates
from htga_deap.readers.tables.names import Labels, carried_down, label_of, loosely
from htga_deap.readers.tables.table import ABSENT, DATED, Column, Table, refuse

SHARED = 0.5  # of a column's names, to be the key under another heading


def adds_to(times: Part, other: Part) -> bool:
    """Whether it has orders or dates for the jobs that ``times`` lists."""
    mine = times.reading.roles.named
    theirs = other.reading.roles.named
    if any(role in mine and role in theirs for role in DATED):
        return False
    found = link(times.reading, other.reading, times.options.key)
    has_orders = "job" in theirs and hints(theirs["job"].heading, "order")
    has_dates = any(role in theirs for role in DATED)
    return found is not None and (has_dates or (found.is_routing and has_orders))


def found_partners(
    main: Part, parts: list[Part], sheets: Sequence[Sheet], options: ReadOptions
) -> list[Part]:
    """A picked sheet that has times is read alone, and one without looks for them."""
    if main.rank == NONE:
        others = [s for s in sheets if s.is_shown and s is not main.sheet]
        pool = [part for sheet in others for part in first_look(sheet, _for_others(options))]
        found = [part for part in pool if part.rank > NONE and adds_to(part, main)]
        rivals = found
    else:
        found = [part for part in parts if part.rank < main.rank and adds_to(main, part)]
        given = [{*part.reading.roles.named} & {*DATED} for part in found]
        rivals = [
            p for p, own in zip(found, given, strict=True) if own == given[0] or own & given[0]
        ]
    if len(rivals) > 1:
        question = f"Which of {abridged(part.name for part in rivals)} goes with {main.name}?"
        name = rivals[0].sheet.name if rivals[0].sheet is not main.sheet else "none"
        raise Unsure(Doubt(question, {"join": [name]}))
    if not found and main.rank > NONE:
        _ask_about_other_dates(main, parts, options)
    return found


def _ask_about_other_dates(main: Part, parts: list[Part], options: ReadOptions) -> None:
    """Another sheet may hold the jobs' due dates under a heading that we do not know."""
    has_named_due = options.due == "none" or (options.due and main.table.called(options.due))
    if "due" in main.reading.roles.named or has_named_due:
        return
    for part in parts:
        if part.sheet is main.sheet or not (found := link(main.reading, part.reading, options.key)):
            continue
        values = [c for c in part.table.columns if c is not found.in_other and c.kind != "text"]
        dates = [column for column in values if column.kind == "date"]
        is_one_number = len(values) == 1 and may_be_due_dates(values[0])
        if (dates or is_one_number) and part.rank < main.rank:
            question = (
                f"Does {(dates or values)[0].title} of {part.name} hold the due dates of the jobs "
                f"in {main.name}? If not, say read.join=none."
            )
            raise Unsure(Doubt(question, {"join": [part.sheet.name]}))


def named_partners(sheets: Sequence[Sheet], options: ReadOptions) -> list[Part]:
    partners = []
    for name in options.join or ():
        found = [sheet for sheet in sheets if sheet.name == name] or _other_file(name, sheets)
        parts = [part for sheet in found for part in first_look(sheet, _for_others(options))]
        if not parts:
            raise InputError(f"read.join names {name}. {NO_TABLE}")
        partners.append(max(parts, key=lambda part: len(part.table.places)))
    return partners


def _other_file(name: str, beside: Sequence[Sheet]) -> list[Sheet]:
    path, title = file_and_sheet(os.path.expanduser(name))  # noqa: PTH111 (Path's own may raise)
    if not os.path.exists(path):  # noqa: PTH110 (likewise)
        hint = suggest(name, [sheet.name for sheet in beside], "Check the path.")
        raise InputError(f"read.join names {name}, which is no sheet and no file. {hint}")
    try:
        sheets = sheets_in(path)
        names = [sheet.name for sheet in sheets]
        if title is None and len(sheets) > 1:
            raise InputError(
                f"It has the sheets {abridged(names)}. Name one, as in {name}#{names[0]}."
            )
        return [sheets[picked(names, title) if title else 0]]
    except InputError as error:
        raise InputError(f"read.join names {name}: {error}") from None


def _for_others(options: ReadOptions) -> ReadOptions:
    return replace(_without_lines(options), layout=None, header=None)


def _without_lines(options: ReadOptions) -> ReadOptions:
    """Line numbers are those of the table that has the jobs."""
    return replace(options, skip=tuple(label for label in options.skip if isinstance(label, str)))


def together(main: Part, others: list[Part], options: ReadOptions) -> Table:
    """The table that is most like a flowshop has the times."""
    times = likeliest([main, *others])[0]
    rest = [part for part in (main, *others) if part is not times]
    links = {part: link(times.reading, part.reading, options.key) for part in rest}
    with_orders = [part for part, found in links.items() if found and found.is_routing]
    rest.sort(key=lambda part: part not in with_orders)
    jobs = with_orders[0] if with_orders else times
    sides = {}
    for part in (times, *rest):
        check_length(part, has_the_jobs=part is jobs)
        own = replace(options if part is main else _for_others(options), skip=options.skip)
        whole = part.whole(own if part is jobs else _without_lines(own))
        sides[part] = Side(part.name, whole.reading)
    side = sides[times]
    for part in rest:
        table = joined(side, sides[part], options)
        side = Side(side.name, read_table(table, ReadOptions(keep=options.keep)))
    return table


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
