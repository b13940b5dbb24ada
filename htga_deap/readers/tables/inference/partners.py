"""The tables that go with the main one: orders, routings and due dates."""

import os
from collections.abc import Sequence
from dataclasses import replace

from htga_deap.errors import InputError, abridged, suggest
from htga_deap.readers.grids import file_and_sheet, sheets_in
from htga_deap.readers.grids.grid import Sheet
from htga_deap.readers.headings import hints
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
from htga_deap.readers.tables.inference.joining import Side, joined, link
from htga_deap.readers.tables.inference.reading import read_table
from htga_deap.readers.tables.inference.time_columns import may_be_due_dates
from htga_deap.readers.tables.table import DATED, Table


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
