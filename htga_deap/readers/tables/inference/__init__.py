"""Inferring what the settings leave open: which table has the jobs, and how it is laid out.

The result is what the strict reader needs, a ``Table`` and its ``Roles``. Where the evidence is not
enough, ``AmbiguityError`` is raised with the likeliest answer as ``read.*`` settings.

A sheet may hold several tables, each of which is called a *part*. The *main* part holds the jobs,
and others may be joined to it. To choose it, only the top of a long sheet is read.
"""

from collections.abc import Sequence
from dataclasses import replace

from htga_deap.errors import InputError, abridged
from htga_deap.readers.cells import is_error
from htga_deap.readers.grids.grid import Sheet
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.questions import AmbiguityError, Doubt, pick_question, shell_setting
from htga_deap.readers.tables.inference import choice, joining
from htga_deap.readers.tables.inference.choice import NO_FLOW_SHOP, NO_TABLE, SheetPart
from htga_deap.readers.tables.inference.reading import read_table
from htga_deap.readers.tables.inference.routes import add_routes
from htga_deap.readers.tables.inference.time_columns import quantities
from htga_deap.readers.tables.roles import BY_READ_IGNORE, Roles
from htga_deap.readers.tables.strict.dates import evident_format
from htga_deap.readers.tables.strict.declared import check_rows, check_shop_columns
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
        AmbiguityError: If there is more than one plausible reading.
    """
    parts = [part for sheet in candidates for part in choice.preview_parts(sheet, options)]
    main = _main_table(parts, sheets, options)
    others = joining.declared_joins(sheets, options)
    if options.join is None and (len(parts) > 1 or len(sheets) > 1):
        others = joining.tables_to_join(main, parts, sheets, options)
    if others:
        table = joining.join_all(main, others, options)
        options = replace(options, skip=())  # it was applied to each table before the join
    else:
        choice.check_length(main)
        if not main.is_complete:  # more tables may lie further down
            parts = choice.parts_of(main.sheet, options, is_complete=True)
            main = _main_table(parts, [main.sheet], options)
        table = main.table
    notes = [note for part in (main, *others) for note in part.sheet.notes]
    table = replace(table, notes=(*notes, *_left_out(main, others, parts, sheets), *table.notes))
    return main.sheet, *_infer_roles(table, options)


def _infer_roles(table: Table, options: ReadOptions) -> tuple[Table, Roles]:
    """Return the table with only the rows of jobs, and its roles, or raise the doubts about it."""
    if not table.is_layout_sure:
        question = (
            f"Are {abridged(table.columns[0].cells, 3)} jobs or machines? Say what a row is with "
            "read.layout=jobs or read.layout=machines."
        )
        if table.layout == "operations":
            question = "Is a row one operation of a job? If it is a job, say read.layout=jobs."
        raise AmbiguityError(Doubt(question, {"layout": table.layout}))
    reading = read_table(table, options)
    table, roles, row_doubts, skip_notes = reading
    if cause := choice.why_no_flow_shop(reading, options):
        raise InputError(cause)
    check_shop_columns(table, roles, options.shop)
    check_rows(table, roles)
    if not (options.machines and "due" in roles.named):
        _check_headings(table, roles)
    if roles.doubts or row_doubts:
        raise AmbiguityError(*roles.doubts, *row_doubts)
    if table.layout == "operations":
        add_routes(table, roles, options)
    for role in roles.named.keys() & DATES:
        roles.date_formats[role] = evident_format(roles.named[role], options)
    if (found := quantities(roles)) and options.quantity is None and "quantity" not in roles.named:
        setting = shell_setting("quantity", table.setting_name(found[0]))
        roles.notes.append(f"If the times are per piece, add {setting} to multiply them.")
    return table.with_notes(*skip_notes), roles


def _check_headings(table: Table, roles: Roles) -> None:
    """Refuse a heading such as #REF! over numbers, which may be a machine or the due dates."""
    problems = [
        f"the heading of column {column.number}: {column.heading!r} is a spreadsheet error"
        for column in table.columns
        if is_error(column.heading) and column.kind != "text"
        if roles.ignored.get(column) != BY_READ_IGNORE
    ]
    refuse(problems, advice="")


def _main_table(parts: list[SheetPart], sheets: Sequence[Sheet], options: ReadOptions) -> SheetPart:
    """Return the table that is likeliest to hold the jobs, or ask if there are several."""
    if not parts:
        raise InputError(NO_TABLE)
    if options.table is not None:
        numbered = [part for part in parts if part.number == options.table]
        # If only a sheet's top was read, the table may lie further down. Any table of that sheet
        # stands in for it, until the caller has read the whole sheet.
        parts = numbered or [part for part in parts if not part.is_complete][:1]
        if not parts:
            raise InputError(f"It has no table {options.table}. Leave out read.table.")
    best, *rivals = choice.likeliest(parts)
    has_choice = options.pick is None and len(sheets) > 1
    if has_choice and not options.join and best.rank == NO_FLOW_SHOP:
        raise InputError(
            f"None of its sheets holds a flow shop: {abridged(sheet.name for sheet in sheets)}. "
            "Give a sheet with one row per job and one column of times per machine."
        )
    if not rivals or best.rank == NO_FLOW_SHOP:
        return best
    if any(rival.sheet is not best.sheet for rival in rivals):
        raise AmbiguityError(_which_sheet(best, parts, options))
    count = "two" if len(rivals) == 1 else len(rivals) + 1
    each = (f"{p.number} has its first job at {_first_job_at(p.table)}" for p in (best, *rivals))
    question = f"Which of its {count} tables is meant? Table {abridged(each, 10, '; table ')}."
    raise AmbiguityError(Doubt(question, {"table": best.number}))


def _first_job_at(table: Table) -> str:
    """Return the line and column of a table's first job, for a message."""
    where = table.locations[0], table.columns[0].number
    line, column = reversed(where) if table.layout == "machines" else where
    return f"line {line}, column {column}"


def _which_sheet(best: SheetPart, parts: list[SheetPart], options: ReadOptions) -> Doubt:
    """Return the question which sheet is meant."""
    likely = choice.likeliest(parts)
    names = list(dict.fromkeys(part.sheet.name for part in parts if part in likely))
    question = pick_question(len(names), abridged(names, 50))
    answer: dict[str, str | list[str]] = {"pick": best.sheet.name}
    # A picked sheet is read alone, so if another sheet holds the jobs' customer orders or dates,
    # the answer also names that one in read.join.
    smaller = [p for p in parts if p.sheet is not best.sheet and p.stage_count < best.stage_count]
    others = [part for part in smaller if joining.adds_to(best, part)]
    if others and options.join is None:
        answer["join"] = [others[0].sheet.name]
    return Doubt(question, answer)


def _left_out(
    main: SheetPart, others: list[SheetPart], parts: list[SheetPart], sheets: Sequence[Sheet]
) -> list[str]:
    """Return notes on the sheets and tables that were not read."""
    used = {(part.sheet, part.number) for part in (main, *others)}
    unread = [sheet.name for sheet in sheets if all(sheet is not own for own, _ in used)]
    beside = [p for p in parts if p.sheet is main.sheet and (p.sheet, p.number) not in used]
    notes = [f"Read sheet {main.sheet.name}; ignored {abridged(unread)}."] if unread else []
    if beside:
        corners = (_first_job_at(part.table) for part in beside)
        notes.append(f"Ignored another table at {abridged(corners, separator='; ')}.")
    return notes


def flow_shop_sheets(sheets: Sequence[Sheet]) -> list[str]:
    """Return the names of the sheets that are likeliest to hold jobs, or else the first sheet's.

    Args:
        sheets: All sheets of a workbook.
    """
    shown = [sheet for sheet in sheets if sheet.is_shown]
    parts = [part for sheet in shown for part in choice.preview_parts(sheet, ReadOptions())]
    likely = [part.sheet for part in choice.likeliest(parts)]
    return [sheet.name for sheet in sheets if sheet in likely] or [sheets[0].name]
