"""From sheets to an instance."""

from collections.abc import Sequence
from dataclasses import replace

from htga_deap.errors import InputError, abridged
from htga_deap.readers.cells import is_error
from htga_deap.readers.grids.grid import Sheet
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.questions import Doubt, Settings, Unsure, typed, which_one
from htga_deap.readers.tables.inference.choice import (
    NO_TABLE,
    NONE,
    Part,
    check_length,
    first_look,
    likeliest,
    parts_of,
    why_no_flowshop,
)
from htga_deap.readers.tables.inference.joining import (
    adds_to,
    found_partners,
    named_partners,
    together,
)
from htga_deap.readers.tables.inference.reading import read_table
from htga_deap.readers.tables.inference.routes import add_routes
from htga_deap.readers.tables.inference.time_columns import quantities
from htga_deap.readers.tables.roles import Roles
from htga_deap.readers.tables.strict.dates import evident_format
from htga_deap.readers.tables.strict.declared import check_rows
from htga_deap.readers.tables.table import DATES, Table, refuse


def infer_table(
    candidates: Sequence[Sheet], sheets: Sequence[Sheet], options: ReadOptions
) -> tuple[Sheet, Table, Roles]:
    """Return the sheet with the jobs, their table, and the role of each column.

    Args:
        candidates: The sheets in which to look for the jobs.
        sheets: All sheets of the file, among which tables to join are found.
        options: The settings. What they declare is not inferred.

    Raises:
        Unsure: If there is more than one plausible reading.
    """
    parts = [part for sheet in candidates for part in first_look(sheet, options)]
    main = _main(parts, sheets, options)
    others = named_partners(sheets, options)
    if options.join is None and (len(parts) > 1 or len(sheets) > 1):
        others = found_partners(main, parts, sheets, options)
    if others:
        table = together(main, others, options)
        options = replace(options, skip=())  # each table has had its turn
    else:
        check_length(main)
        if not main.is_whole:  # more tables may lie further down
            parts = parts_of(main.sheet, options, whole=True)
            main = _main(parts, [main.sheet], options)
        table = main.table
    notes = [note for part in (main, *others) for note in part.sheet.notes]
    table = replace(table, notes=(*notes, *_left_out(main, others, parts, sheets), *table.notes))
    return main.sheet, *_infer_roles(table, options)


def _infer_roles(table: Table, options: ReadOptions) -> tuple[Table, Roles]:
    """Return the table with only the rows of jobs, and all that the strict reader needs with it."""
    if not table.is_layout_sure:
        question = (
            f"Are {abridged(table.columns[0].cells, 3)} jobs or machines? Say what a row is with "
            "read.layout=jobs or read.layout=machines."
        )
        if table.layout == "operations":
            question = "Is a row one operation of a job? If it is a job, say read.layout=jobs."
        raise Unsure(Doubt(question, {"layout": table.layout}))
    reading = read_table(table, options)
    table, roles, row_doubts, skip_notes = reading
    if cause := why_no_flowshop(reading, options):
        raise InputError(cause)
    check_rows(table, roles)
    if not (options.machines and "due" in roles.named):
        _check_headings(table, roles)
    if roles.doubts or row_doubts:
        raise Unsure(*roles.doubts, *row_doubts)
    if table.layout == "operations":
        add_routes(table, roles, options)
    for role in roles.named.keys() & DATES:
        roles.date_formats[role] = evident_format(roles.named[role], options)
    if (found := quantities(roles)) and options.quantity is None and "quantity" not in roles.named:
        setting = typed("quantity", table.handle(found[0]))
        roles.notes.append(f"If the times are per piece, say {setting}.")
    return table.noting(*skip_notes), roles


def _check_headings(table: Table, roles: Roles) -> None:
    """Refuse an error value above numbers, because it may hide a machine or the due dates."""
    problems = [
        f"the heading of column {column.number}: {column.heading!r} is a spreadsheet's error"
        for column in table.columns
        if is_error(column.heading) and column.kind != "text"
        if roles.ignored.get(column) != "as asked"
    ]
    refuse(problems, cure="")


def _main(parts: list[Part], sheets: Sequence[Sheet], options: ReadOptions) -> Part:
    if not parts:
        raise InputError(NO_TABLE)
    if options.table is not None:
        numbered = [part for part in parts if part.number == options.table]
        parts = numbered or [part for part in parts if not part.is_whole][:1]
        if not parts:
            raise InputError(f"It has no table {options.table}. Leave out read.table.")
    best, *rivals = likeliest(parts)
    has_choice = options.pick is None and len(sheets) > 1
    if has_choice and not options.join and best.rank == NONE:
        raise InputError(
            f"None of its sheets holds a flowshop: {abridged(sheet.name for sheet in sheets)}. One "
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
    question = (
        f"Which of its {count} tables is meant? Table {abridged(places, separator='; table ')}."
    )
    raise Unsure(Doubt(question, {"table": best.number}))


def _corner(table: Table) -> str:
    places = table.places[0], table.columns[0].number
    line, column = reversed(places) if table.layout == "machines" else places
    return f"line {line}, column {column}"


def _which_sheet(best: Part, parts: list[Part], options: ReadOptions) -> Doubt:
    likely = likeliest(parts)
    names = list(dict.fromkeys(part.sheet.name for part in parts if part in likely))
    question = which_one(len(names), abridged(names, 50))
    answer: Settings = {"pick": best.sheet.name}
    lesser = [p for p in parts if p.sheet is not best.sheet and p.stations < best.stations]
    others = [part for part in lesser if adds_to(best, part)]
    if others and options.join is None:
        answer["join"] = [others[0].sheet.name]
    return Doubt(question, answer)


def _left_out(
    main: Part, others: list[Part], parts: list[Part], sheets: Sequence[Sheet]
) -> list[str]:
    used = {(part.sheet, part.number) for part in (main, *others)}
    unread = [sheet.name for sheet in sheets if all(sheet is not own for own, _ in used)]
    beside = [p for p in parts if p.sheet is main.sheet and (p.sheet, p.number) not in used]
    notes = [f"Read sheet {main.sheet.name}; ignored {abridged(unread)}."] if unread else []
    if beside:
        corners = (_corner(part.table) for part in beside)
        notes.append(f"Ignored another table at {abridged(corners, separator='; ')}.")
    return notes


def flowshop_sheets(sheets: Sequence[Sheet]) -> list[str]:
    parts = [
        part for sheet in sheets if sheet.is_shown for part in first_look(sheet, ReadOptions())
    ]
    likely = [part.sheet for part in likeliest(parts)]
    return [sheet.name for sheet in sheets if sheet in likely] or [sheets[0].name]
