"""Finding the tables that go with the main one, such as orders, routings and due dates, and joining
them.

A table of *routings* has the times for each product, and a table of orders looks its times up
there. A *key* is the column of names by which rows are matched.
"""

import os
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress, product
from typing import NamedTuple

from htga_deap.errors import InputError, abridged, suggest
from htga_deap.readers.grids import file_and_sheet, sheets_in
from htga_deap.readers.grids.grid import Sheet
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.questions import AmbiguityError, Doubt, picked_index
from htga_deap.readers.tables.inference import choice
from htga_deap.readers.tables.inference.choice import NO_FLOW_SHOP, NO_TABLE, SheetPart
from htga_deap.readers.tables.inference.reading import Reading, read_table
from htga_deap.readers.tables.inference.time_columns import may_be_due_dates
from htga_deap.readers.tables.names import RowLabels, filled_down, label_of, match_key
from htga_deap.readers.tables.table import ABSENT, JOB_VALUES, Column, Table, refuse

# Two columns with different headings can be the key if they share more than this part of their
# names.
SHARED = 0.5


def adds_to(times: SheetPart, other: SheetPart) -> bool:
    """Return whether another table has orders or dates for the jobs in a table of times.

    Args:
        times: The table with the processing times.
        other: The table that might be joined to it.
    """
    in_times = times.reading.roles.named
    in_other = other.reading.roles.named
    if any(role in in_times and role in in_other for role in JOB_VALUES):
        return False
    found = _join_key(times.reading, other.reading, times.options.key)
    has_orders = "job" in in_other and in_other["job"].has_hint("order")
    has_dates = any(role in in_other for role in JOB_VALUES)
    return found is not None and (has_dates or (found.is_routing and has_orders))


def tables_to_join(
    main: SheetPart, parts: list[SheetPart], sheets: Sequence[Sheet], options: ReadOptions
) -> list[SheetPart]:
    """Return the tables to join when ``read.join`` is not given.

    A picked sheet with times is read alone. A sheet without times is joined to one that has them.

    Args:
        main: The table that was chosen.
        parts: All tables among which it was chosen.
        sheets: All sheets of the file.
        options: The settings.
    """
    if main.rank == NO_FLOW_SHOP:
        others = [s for s in sheets if s.is_shown and s is not main.sheet]
        pool = [
            part for sheet in others for part in choice.preview_parts(sheet, _for_others(options))
        ]
        found = [part for part in pool if part.rank > NO_FLOW_SHOP and adds_to(part, main)]
        rivals = found
    else:
        found = [part for part in parts if part.rank < main.rank and adds_to(main, part)]
        given = [{*part.reading.roles.named} & {*JOB_VALUES} for part in found]
        # Tables are rivals if they give the same thing, such as two sheets of due dates.
        rivals = [*compress(found, (roles == given[0] or roles & given[0] for roles in given))]
    if len(rivals) > 1:
        question = f"Which of {abridged(part.name for part in rivals)} goes with {main.name}?"
        name = rivals[0].sheet.name if rivals[0].sheet is not main.sheet else "none"
        raise AmbiguityError(Doubt(question, {"join": [name]}))
    if not found and main.rank > NO_FLOW_SHOP:
        _ask_about_other_dates(main, parts, options)
    return found


def _ask_about_other_dates(main: SheetPart, parts: list[SheetPart], options: ReadOptions) -> None:
    """Ask whether another sheet holds the jobs' due dates under an unknown heading."""
    has_named_due = options.due == "none" or (options.due and main.table.columns_named(options.due))
    if "due" in main.reading.roles.named or has_named_due:
        return
    for part in parts:
        found = _join_key(main.reading, part.reading, options.key)
        if part.sheet is main.sheet or not found:
            continue
        values = [c for c in part.table.columns if c is not found.in_other and c.kind != "text"]
        dates = [column for column in values if column.kind == "date"]
        is_one_number = len(values) == 1 and may_be_due_dates(values[0])
        if (dates or is_one_number) and part.rank < main.rank:
            question = (
                f"Does {(dates or values)[0].title} of {part.name} hold the due dates of the jobs "
                f"in {main.name}? If not, say read.join=none."
            )
            raise AmbiguityError(Doubt(question, {"join": [part.sheet.name]}))


def declared_joins(sheets: Sequence[Sheet], options: ReadOptions) -> list[SheetPart]:
    """Return the largest table of each sheet or file in ``read.join``.

    Args:
        sheets: All sheets of the main file, whose names take precedence over files.
        options: The settings.
    """
    partners = []
    for name in options.join or ():
        found = [sheet for sheet in sheets if sheet.name == name] or _other_file(name, sheets)
        parts = [
            part for sheet in found for part in choice.preview_parts(sheet, _for_others(options))
        ]
        if not parts:
            raise InputError(f"read.join names {name}. {NO_TABLE}")
        partners.append(max(parts, key=lambda part: len(part.table.locations)))
    return partners


def _other_file(name: str, beside: Sequence[Sheet]) -> list[Sheet]:
    path, title = file_and_sheet(os.path.expanduser(name))  # noqa: PTH111 (Path's own may raise)
    if not os.path.exists(path):  # noqa: PTH110 (likewise)
        hint = suggest(name, [sheet.name for sheet in beside], "Check the path.")
        raise InputError(f"read.join names {name}, which is not a sheet or a file. {hint}")
    try:
        sheets = sheets_in(path)
        names = [sheet.name for sheet in sheets]
        if title is None and len(sheets) > 1:
            raise InputError(
                f"It has the sheets {abridged(names)}. Name one, as in {name}#{names[0]}."
            )
        return [sheets[picked_index(names, title) if title else 0]]
    except InputError as error:
        raise InputError(f"read.join names {name}: {error}") from None


def _for_others(options: ReadOptions) -> ReadOptions:
    """Return the settings without those that describe only the main table."""
    return replace(_without_lines(options), layout=None, header=None)


def _without_lines(options: ReadOptions) -> ReadOptions:
    """Return the settings without line numbers, which refer to the table with the jobs."""
    return replace(options, skip=tuple(label for label in options.skip if isinstance(label, str)))


def join_all(main: SheetPart, others: list[SheetPart], options: ReadOptions) -> Table:
    """Join the tables into one. The times come from the one that is most like a flow shop.

    Args:
        main: The table that was chosen.
        others: The tables to join to it.
        options: The settings, with any ``read.key``.
    """
    times = choice.likeliest([main, *others])[0]
    rest = [part for part in (main, *others) if part is not times]
    links = {part: _join_key(times.reading, part.reading, options.key) for part in rest}
    with_orders = [part for part, found in links.items() if found and found.is_routing]
    rest.sort(key=lambda part: part not in with_orders)
    jobs = with_orders[0] if with_orders else times
    sides = {}
    for part in (times, *rest):
        choice.check_length(part, has_the_jobs=part is jobs)
        own = replace(options if part is main else _for_others(options), skip=options.skip)
        complete = part.completed(own if part is jobs else _without_lines(own))
        sides[part] = JoinSide(part.name, complete.reading)
    side = sides[times]
    for part in rest:
        table = _join(side, sides[part], options)
        side = JoinSide(
            side.name, read_table(table, ReadOptions(keep=options.keep, shop=options.shop))
        )
    return table


class JoinSide(NamedTuple):
    """One of two tables that are joined.

    Attributes:
        name: Its name in messages.
        reading: The table with its roles.
    """

    name: str
    reading: Reading


class JoinKey(NamedTuple):
    """The pair of columns by which two tables are joined.

    Attributes:
        in_times: The key in the table of times.
        in_other: The key in the other table.
        is_routing: Whether the other table has the jobs, and looks up their times by product.
    """

    in_times: Column
    in_other: Column
    is_routing: bool


def _join_key(times: Reading, other: Reading, key: str | None) -> JoinKey | None:
    """Return the best pair of columns to join by, if there is one."""
    pairs = list(product(_keys(times, key), _keys(other, key)))
    if key is not None:
        pairs = [pair for pair in pairs if _is_called(pair, times, other, key)]
    jobs = times.roles.named.get("job"), other.roles.named.get("job")

    def rank(pair: tuple[Column, Column]) -> tuple[bool, bool, bool, float]:
        """Rank a pair by whether it can be a key, then by job names, headings and shared names."""
        share = _share(*pair)
        is_namesake = bool(pair[0].heading) and pair[0].name.casefold() == pair[1].name.casefold()
        fits = share > SHARED or is_namesake or key is not None
        return fits, share > SHARED and pair == jobs, is_namesake and pair[0] is jobs[0], share

    best = max(pairs, key=rank, default=None)
    if best is None or not rank(best)[0]:
        return None
    in_times, in_other = best
    is_product = in_other.has_hint("product") and "due" in other.roles.named
    is_routing = in_times is jobs[0] and (in_other is not jobs[1] or is_product)
    return JoinKey(in_times, in_other, is_routing)


def _join(times: JoinSide, other: JoinSide, options: ReadOptions) -> Table:
    """Join two tables, with one entry per job or operation."""
    found = _join_key(times.reading, other.reading, options.key)
    if found is None:
        raise InputError(
            f"{times.name} and {other.name} have no column of names in common. Give both one, "
            "and name it with read.key=HEADING."
        )
    return _looked_up(times, other, found, options)


def _keys(reading: Reading, key: str | None) -> list[Column]:
    """Return the columns that may be a table's key."""
    roles = reading.roles
    names = [roles.named[role] for role in ("job", "line", "family") if role in roles.named]
    others = [c for c in roles.ignored if c.kind == "text" or _may_be_a_key(c)]
    return [*(reading.table.columns_named(key) if key else []), *names, *others]


def _may_be_a_key(column: Column) -> bool:
    is_a_name = column.role == "job" or column.has_hint("product", "order")
    return is_a_name and not column.has_hint("quantity")


def _is_called(pair: tuple[Column, Column], times: Reading, other: Reading, key: str) -> bool:
    """Return whether ``key`` names the pair's column in each table that has such a column."""
    named = times.table.columns_named(key), other.table.columns_named(key)
    return any(named) and all(c in own for c, own in zip(pair, named, strict=True) if own)


def _share(one: Column, other: Column) -> float:
    """Return the number of names in both columns, divided by the smaller number of names."""
    names = [{*map(match_key, column.cells)} - {""} for column in (one, other)]
    return len(names[0] & names[1]) / max(min(map(len, names)), 1)


def _key_cells(side: JoinSide, key: Column) -> list[str]:
    is_by_operation = side.reading.table.layout == "operations"
    return filled_down(key.cells) if is_by_operation else key.cells


def _looked_up(times: JoinSide, other: JoinSide, by: JoinKey, options: ReadOptions) -> Table:
    """Return the table of jobs, with the columns of the other table added.

    Each job gets the cells of the row that has its key. If that key has several rows, as in a table
    of operations, the job gets one entry for each.
    """
    is_routing = by.is_routing
    sides = [(times, by.in_times), (other, by.in_other)]
    (jobs, key), (lookup, lookup_key) = reversed(sides) if is_routing else sides
    table = jobs.reading.table
    labels = RowLabels(table, jobs.reading.roles)
    names = _key_cells(jobs, key)
    rows = _rows_by_name(lookup, lookup_key, {*map(match_key, names)})
    kept = set() if is_routing else labels.entries(options.keep)
    missing = [e for e, name in enumerate(names) if match_key(name) not in rows and e not in kept]
    doubts = [*jobs.reading.row_doubts]
    if missing:
        absent = abridged(dict.fromkeys(repr(names[entry]) for entry in missing))
        fact = f"{lookup.name} has no row for {absent} in {key.title}."
        doubts.append(_about_missing(fact, labels, missing, is_routing))
    if not is_routing and lookup_key is lookup.reading.roles.named.get("job"):
        doubts += _about_extra_jobs(jobs, names, lookup, lookup_key, key)
    if doubts:
        raise AmbiguityError(*doubts)

    matches = (rows.get(match_key(name), [ABSENT]) for name in names)
    pairs = [(entry, row) for entry, found in enumerate(matches) for row in found]
    table = table.take([entry for entry, _ in pairs])
    own = [replace(column, may_time=column.may_time and not is_routing) for column in table.columns]
    offset = max(column.number for column in own)
    added = [
        replace(
            column.take([row for _, row in pairs]),
            number=offset + column.number,
            sheet=column.sheet or lookup.name,
            may_name=False,
            may_time=column.may_time and is_routing,
        )
        for column in lookup.reading.table.columns
        if column is not lookup_key and not _is_duplicate(column, table, is_routing)
    ]
    if is_routing:
        is_by_operation = lookup.reading.table.layout == "operations"
        table = replace(table, layout="operations" if is_by_operation else table.layout)
    separator = table.separator or lookup.reading.table.separator
    table = replace(table, columns=own + added, separator=separator)
    note = f"Joined {lookup.name} to {jobs.name} by {key.title}"
    return table.with_notes(
        f"{note}, for {abridged(column.name for column in added) or 'nothing'}."
    )


def _is_duplicate(column: Column, table: Table, is_routing: bool) -> bool:
    """Return whether the table has such a column already, so that its name would be ambiguous."""
    is_a_time = is_routing and column.kind != "text"
    return bool(column.heading and table.columns_named(column.heading)) and not is_a_time


def _rows_by_name(side: JoinSide, key: Column, wanted: set[str]) -> dict[str, list[int]]:
    """Return the entries for each ``wanted`` key. Only a table of operations may repeat a key."""
    table = side.reading.table
    rows = defaultdict(list)
    for entry, name in enumerate(map(match_key, _key_cells(side, key))):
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
    refuse(problems, advice="")
    return dict(rows)


def _about_missing(fact: str, labels: RowLabels, entries: list[int], is_routing: bool) -> Doubt:
    """Return the question about jobs whose key is missing from the other table."""
    jobs = [label_of(labels.names[e]) if labels.names[e] else labels.of_entry(e) for e in entries]
    if is_routing:
        return Doubt(f"{fact} Leave out these jobs, which have no times?", {"skip": jobs})
    return Doubt(f"{fact} Plan these jobs without that table's values?", {"keep": jobs})


def _about_extra_jobs(
    jobs: JoinSide, names: list[str], lookup: JoinSide, lookup_key: Column, key: Column
) -> list[Doubt]:
    """Return the question about jobs that have a due date but no times, if there are any."""
    if key is not jobs.reading.roles.named.get("job"):
        return []
    known = {"", *map(match_key, names)}
    extra_jobs = [name for name in lookup_key.cells if match_key(name) not in known]
    missing = abridged(map(repr, extra_jobs))
    question = f"{jobs.name} has no row for {missing} of {lookup.name}. Leave them out?"
    return [Doubt(question, {"skip": [*map(label_of, extra_jobs)]})] if extra_jobs else []
