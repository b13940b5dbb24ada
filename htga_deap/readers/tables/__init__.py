"""From a file's sheets to an instance: tables, what each row and column is, and values."""

import os
from collections.abc import Sequence
from dataclasses import replace

from htga_deap.errors import InputError, suggest
from htga_deap.readers.grids import file_and_sheet, sheets_in
from htga_deap.readers.grids.grid import Sheet
from htga_deap.readers.headings import hints
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.questions import Doubt, Outcome, Settings, Unsure, picked
from htga_deap.readers.tables.building import build
from htga_deap.readers.tables.choice import NO_TABLE, NONE, Part, check_length, likeliest, parts_of
from htga_deap.readers.tables.joining import Side, joined, link
from htga_deap.readers.tables.reading import read_table
from htga_deap.readers.tables.table import DATED, Table, some

SHORT = 2000  # rows; a longer sheet is first judged by its top


def read_sheets(sheets: Sequence[Sheet], options: ReadOptions, name: str) -> Outcome:
    shown = [sheet for sheet in sheets if sheet.is_shown] or sheets
    if options.pick is not None and (len(sheets) > 1 or options.pick != "1"):
        shown = [sheets[picked([sheet.name for sheet in sheets], options.pick)]]
    parts = [part for sheet in shown for part in _parts(sheet, options)]
    main = _main(parts, sheets, options)
    others = _named_partners(sheets, options)
    if options.join is None and (len(parts) > 1 or len(sheets) > 1):
        others = _found_partners(main, parts, sheets, options)
    if others:
        table = _together(main, others, options)
        options = replace(options, skip=())  # each table has had its turn
    else:
        check_length(main)
        main = main.whole(options)
        table = main.table
    notes = [note for part in (main, *others) for note in part.sheet.notes]
    table = replace(table, notes=(*notes, *_left_out(main, others, parts, sheets), *table.notes))
    return build(table, options, name if len(sheets) == 1 else f"{name} ({main.sheet.name})")


def flowshop_sheets(sheets: Sequence[Sheet]) -> list[str]:
    parts = [part for sheet in sheets if sheet.is_shown for part in _parts(sheet, ReadOptions())]
    likely = [part.sheet for part in likeliest(parts)]
    return [sheet.name for sheet in sheets if sheet in likely] or [sheets[0].name]


def _parts(sheet: Sheet, options: ReadOptions) -> list[Part]:
    is_short = sheet.length <= SHORT and all(len(row.cells) < SHORT for row in sheet.top.rows)
    return parts_of(sheet, options, whole=is_short)


def _main(parts: list[Part], sheets: Sequence[Sheet], options: ReadOptions) -> Part:
    if not parts:
        raise InputError(NO_TABLE)
    if options.table is not None:
        parts = [part for part in parts if part.number == options.table]
        if not parts:
            raise InputError(f"It has no table {options.table}. Leave out read.table.")
    best, *rivals = likeliest(parts)
    has_choice = options.pick is None and len(sheets) > 1
    if has_choice and not options.join and best.rank == NONE:
        raise InputError(
            f"None of its sheets holds a flowshop: {some(sheet.name for sheet in sheets)}. One "
            "needs a row a job and a column of times for each machine."
        )
    if not rivals or best.rank == NONE:
        return best
    if any(rival.sheet is not best.sheet for rival in rivals):
        raise Unsure(_which_sheet(best, parts, options))
    count = "two" if len(rivals) == 1 else len(rivals) + 1
    places = (
        f"{part.number} has its first job at {_corner(part.table)}" for part in (best, *rivals)
    )
    question = f"Which of its {count} tables is meant? Table {some(places, between='; table ')}."
    raise Unsure(Doubt(question, {"table": best.number}))


def _corner(table: Table) -> str:
    places = table.places[0], table.columns[0].number
    line, column = reversed(places) if table.layout == "machines" else places
    return f"line {line}, column {column}"


def _which_sheet(best: Part, parts: list[Part], options: ReadOptions) -> Doubt:
    likely = likeliest(parts)
    names = list(dict.fromkeys(part.sheet.name for part in parts if part in likely))
    question = (
        f"It holds {len(names)}: {some(names, 50)}. Choose one with read.pick=NAME, or sweep them "
        "with htga -m read.pick=all."
    )
    answer: Settings = {"pick": best.sheet.name}
    lesser = [p for p in parts if p.sheet is not best.sheet and p.stations < best.stations]
    others = [part for part in lesser if _adds_to(best, part)]
    if others and options.join is None:
        answer["join"] = [others[0].sheet.name]
    return Doubt(question, answer)


def _adds_to(times: Part, other: Part) -> bool:
    """Whether it has orders or dates for the jobs that ``times`` lists."""
    mine, theirs = times.reading.roles.named, other.reading.roles.named
    if any(role in mine and role in theirs for role in DATED):
        return False
    found = link(times.reading, other.reading, times.options.key)
    has_orders = "job" in theirs and hints(theirs["job"].heading, "order")
    has_dates = any(role in theirs for role in DATED)
    return found is not None and (has_dates or (found.is_routing and has_orders))


def _found_partners(
    main: Part, parts: list[Part], sheets: Sequence[Sheet], options: ReadOptions
) -> list[Part]:
    """A picked sheet that has times is read alone, and one without looks for them."""
    if main.rank == NONE:
        others = [s for s in sheets if s.is_shown and s is not main.sheet]
        pool = [part for sheet in others for part in _parts(sheet, _for_others(options))]
        found = [part for part in pool if part.rank > NONE and _adds_to(part, main)]
        rivals = found
    else:
        found = [part for part in parts if part.rank < main.rank and _adds_to(main, part)]
        given = [{*part.reading.roles.named} & {*DATED} for part in found]
        rivals = [
            p for p, own in zip(found, given, strict=True) if own == given[0] or own & given[0]
        ]
    if len(rivals) > 1:
        question = f"Which of {some(part.name for part in rivals)} goes with {main.name}?"
        name = rivals[0].sheet.name if rivals[0].sheet is not main.sheet else "none"
        raise Unsure(Doubt(question, {"join": [name]}))
    return found


def _named_partners(sheets: Sequence[Sheet], options: ReadOptions) -> list[Part]:
    partners = []
    for name in options.join or ():
        found = [sheet for sheet in sheets if sheet.name == name] or _other_file(name, sheets)
        parts = [part for sheet in found for part in _parts(sheet, _for_others(options))]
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
            raise InputError(f"It has the sheets {some(names)}. Name one, as in {name}#{names[0]}.")
        return [sheets[picked(names, title) if title else 0]]
    except InputError as error:
        raise InputError(f"read.join names {name}: {error}") from None


def _for_others(options: ReadOptions) -> ReadOptions:
    return replace(_without_lines(options), layout=None, header=None)


def _without_lines(options: ReadOptions) -> ReadOptions:
    """Line numbers are those of the table that has the jobs."""
    return replace(options, skip=tuple(label for label in options.skip if isinstance(label, str)))


def _together(main: Part, others: list[Part], options: ReadOptions) -> Table:
    """The table that is most like a flowshop has the times."""
    times = likeliest([main, *others])[0]
    rest = [part for part in (main, *others) if part is not times]
    links = {part: link(times.reading, part.reading, options.key) for part in rest}
    rest.sort(key=lambda part: not ((found := links[part]) and found.is_routing))
    jobs = rest[0] if (first := links[rest[0]]) and first.is_routing else times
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


def _left_out(
    main: Part, others: list[Part], parts: list[Part], sheets: Sequence[Sheet]
) -> list[str]:
    used = {(part.sheet, part.number) for part in (main, *others)}
    unread = [sheet.name for sheet in sheets if all(sheet is not own for own, _ in used)]
    beside = [p for p in parts if p.sheet is main.sheet and (p.sheet, p.number) not in used]
    notes = [f"Read sheet {main.sheet.name}; ignored {some(unread)}."] if unread else []
    if beside:
        corners = (_corner(part.table) for part in beside)
        notes.append(f"Ignored another table at {some(corners, between='; ')}.")
    return notes
