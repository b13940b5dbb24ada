"""Applying the settings to a table: which column is what, and which rows are left out."""

from collections import Counter, defaultdict
from itertools import pairwise

from htga_deap.errors import InputError, abridged, suggest
from htga_deap.readers.cells import is_error
from htga_deap.readers.grids.grid import Sheet
from htga_deap.readers.headings import has_hint, role_of
from htga_deap.readers.options import COLUMN_SETTINGS, ReadOptions
from htga_deap.readers.shop_columns import ShopColumns, is_called, name_key
from htga_deap.readers.tables.names import RowLabels, is_total
from htga_deap.readers.tables.roles import BY_READ_IGNORE, MachineColumns, Roles, paired
from htga_deap.readers.tables.strict.tabulation import NO_HEADER, Header, tabulate, transposed
from htga_deap.readers.tables.table import (
    DATES,
    MAX_LISTED,
    Column,
    Table,
    refuse,
    rough_values,
    sums_in,
)

SUM_ROW = "a sum row"
TOTAL_ROW = "named like a total. If that is a job, keep it with read.keep=[NAME]"
TIMES_OF_DAY = {"time", "hour", "at", "uhrzeit", "zeit", "heure", "hora", "ora", "tijd"}
NO_JOBS = "None of its rows is a job. If some are, name them with read.keep=[NAME]."


def read_declared(sheet: Sheet, options: ReadOptions) -> tuple[Table, Roles]:
    """Return the table of jobs in a sheet, and the role of each column, as the settings say.

    The first row holds the headings, if there are any. Every other row is a job, unless it is in
    ``read.skip`` or is named as a total.

    Args:
        sheet: The sheet, which holds nothing but the table.
        options: Settings that declare everything.
    """
    rows = [row for row in sheet.grid.rows if any(row.cells) and row.line not in options.skip]
    header = Header(rows[:1], rows[0].cells, [], 1) if options.header and rows else NO_HEADER
    if len(rows) == header.body:
        raise InputError("It has no rows of data.")
    table = tabulate(header, rows[header.body :], sheet.grid).with_notes(*sheet.notes)
    if options.layout == "machines":
        table = transposed(table, header, sheet.grid)
    try:
        roles = _all_roles(table, options)
    except InputError as error:
        # A title is the likely cause only if a heading that was not found is in a later row.
        names = filter(None, (options.job, options.due, *(options.machines or ())))
        absent = {name.casefold() for name in names if not table.columns_named(name)}
        if absent.isdisjoint(cell.casefold() for row in rows[1:] for cell in row.cells):
            raise
        advice = "The table must begin in the first line; leave titles out with read.skip=[N]."
        raise InputError(f"{error} {advice}") from None
    labels = RowLabels(table, roles)
    left_out = dict.fromkeys(_totals(table, roles) - labels.entries(options.keep), TOTAL_ROW)
    left_out |= dict.fromkeys(labels.entries(options.skip), "by read.skip")
    table = without_rows(table, labels, left_out).with_notes(*labels.unmatched(options.skip))
    if not table.locations:
        raise InputError(NO_JOBS)
    roles = _all_roles(table, options)
    check_shop_columns(table, roles, options.shop)
    check_rows(table, roles)
    return table.with_notes(*notes_on_jobs(table, RowLabels(table, roles))), roles


def _all_roles(table: Table, options: ReadOptions) -> Roles:
    """Return the declared roles, with every other column unused."""
    roles = Roles()
    add_declared_roles(table, roles, options)
    add_times_of_day(table, roles)
    roles.ignored |= {c: "not declared" if any(c.cells) else "empty" for c in roles.free(table)}
    return roles


def _totals(table: Table, roles: Roles) -> set[int]:
    """Return the entries named as totals: Total, Week 1 total, or Subtotal A if it adds up."""
    first = table.columns[0]
    cells = zip(roles.named.get("job", first).cells, first.cells, strict=True)
    names = [job or label for job, label in cells]
    sums = sums_in(rough_values(roles.time_columns, len(names)))
    named = {e for e, name in enumerate(names) if is_total(name) or is_total(name.split(" ")[-1])}
    return named | {entry for entry in sums if has_hint(names[entry], "total")}


def add_declared_roles(table: Table, roles: Roles, options: ReadOptions) -> None:
    """Give each column that a setting names its role.

    Args:
        table: The table.
        roles: Empty roles, which are filled in.
        options: The settings.
    """
    ignored = [table.find("ignore", name) for name in options.ignore]
    roles.ignored = dict.fromkeys(ignored, BY_READ_IGNORE)
    for role in COLUMN_SETTINGS:
        if (name := getattr(options, role)) not in (None, "none"):
            roles.named[role] = table.find(role, name)
    roles.lags = _columns_called(table, options.shop.lags)
    roles.allowed = _columns_called(table, options.shop.allowed)
    if table.layout != "operations":
        named = _named_machines(roles.free(table), options.shop)
        listed = [
            _stage_columns(table, name, named, options.shop) for name in options.machines or ()
        ]
        roles.machines = [machine for stage in listed for machine in stage] or named
    uses = Counter([*roles.named.values(), *roles.time_columns, *ignored])
    if repeated := [column for column, count in uses.items() if count > 1]:
        raise InputError(f"The read.* settings name {repeated[0].title} twice. Give it one use.")
    for column, meaning in roles.shop_columns.items():
        if column in uses:
            raise InputError(
                f"The shop takes {meaning} from {column.title}, so it cannot also be in "
                "shop.machines or in a read.* setting. Give it one use."
            )


def _columns_called(table: Table, names: tuple[str, ...]) -> dict[str, Column]:
    """Return the column for each name that has one. Other tables of the file may lack them."""
    columns = {}
    for name in names:
        fitting = [column for column in table.columns if is_called(column.heading, name)]
        fitting = [column for column in fitting if column.heading == name] or fitting
        if len(fitting) > 1:
            raise InputError(f"{len(fitting)} headings match {name!r}. Give each its own name.")
        if fitting:
            columns[name] = fitting[0]
    return columns


def check_shop_columns(table: Table, roles: Roles, shop: ShopColumns) -> None:
    """Refuse a heading in ``shop.lags`` or ``shop.allowed`` that the table lacks.

    Args:
        table: The table of jobs.
        roles: The roles of its columns.
        shop: The headings.
    """
    absent = [("lags", name) for name in shop.lags if name not in roles.lags]
    absent += [("allowed", name) for name in shop.allowed if name not in roles.allowed]
    if absent:
        key, name = absent[0]
        hint = suggest(name, [column.name for column in table.columns[:MAX_LISTED]])
        raise InputError(f"shop.{key} names {name!r}, which is not a heading. {hint}")


def _named_machines(columns: list[Column], shop: ShopColumns) -> list[MachineColumns]:
    """Return the columns of times of the stages whose machines ``shop.parallel`` names."""
    if not shop.parallel:
        return []
    machines, setups = paired(columns)
    machines += [MachineColumns([column]) for column in setups]  # as for a stage named Makeready
    return [machine for machine in machines if shop.place_of(machine.name)]


def _stage_columns(
    table: Table, name: str, named: list[MachineColumns], shop: ShopColumns
) -> list[MachineColumns]:
    """Return the columns of a listed stage: one for each machine, or one for the whole stage."""
    stage = shop.stage_of(name)
    if stage not in shop.parallel or name_key(stage) != name_key(name):
        return [_declared_machine(table, name, "shop" if shop.lists_stages else "read")]
    if found := [machine for machine in named if shop.stage_of(machine.name) == stage]:
        return found
    shop.check_unreserved([stage, *shop.parallel[stage]])
    raise InputError(
        f"It has no times for {stage}. Give it a column {stage}, or one for each of "
        f"{abridged(shop.parallel[stage])}."
    )


def _declared_machine(table: Table, name: str, group: str) -> MachineColumns:
    """Find a machine by its column, by several as in "Prepare+Saw", or by their common name."""
    if not table.columns_named(name):
        parts = [part.strip() for part in name.split("+")]
        if len(parts) > 1 and all(map(table.columns_named, parts)):
            return MachineColumns([table.find("machines", part, group) for part in parts])
        for machine in paired(table.columns)[0]:
            if machine.name.casefold() == name.casefold():
                return machine
    return MachineColumns([table.find("machines", name, group)])


def add_times_of_day(table: Table, roles: Roles) -> None:
    """Pair the due and release dates with a column that is headed as their time of day.

    Args:
        table: The table.
        roles: Its roles, to which "due time" and "release time" may be added.
    """
    for role in DATES:
        days = roles.named.get(role)
        for column in roles.free(table) if days and days.kind != "clock" else ():
            is_time = TIMES_OF_DAY & {*column.words} and follows_dates(table, column, days)
            if column.kind == "clock" and (is_time or column.role == role):
                roles.named[f"{role} time"] = column
                break


def follows_dates(table: Table, column: Column, days: Column | None) -> bool:
    """Return whether a column comes directly after a column of dates.

    Args:
        table: The table. In a table of operations the answer is always no, because a column such
            as Time holds the processing times there.
        column: The column in question.
        days: The column of due or release dates, if there is one.
    """
    if days is None or days.kind != "date" or table.layout == "operations":
        return False
    return (days, column) in pairwise(table.columns)


def without_rows(table: Table, labels: RowLabels, left_out: dict[int, str]) -> Table:
    """Return the table without some entries, and with notes that name them.

    Args:
        table: The table.
        labels: The labels of its entries.
        left_out: The entries to leave out, each with the reason.
    """
    by_reason = defaultdict(list)
    for entry, reason in sorted(left_out.items()):
        by_reason[reason].append(labels.described(entry))
    table = table.take([entry for entry in range(len(table.locations)) if entry not in left_out])
    notes = (f"Ignored {abridged(rows)}: {reason}." for reason, rows in by_reason.items())
    return table.with_notes(*notes)


def notes_on_jobs(table: Table, labels: RowLabels) -> list[str]:
    """Return notes on the jobs that are hidden, or are named like a total or an average.

    Args:
        table: The table, with only the entries that are used.
        labels: The labels of those entries.
    """
    hidden = [entry for entry, location in enumerate(table.locations) if location in table.hidden]
    totals = [name for name in set(labels.names) if is_total(name) or _is_statistic(name)]
    notes = [f"{name} counts as a job." for name in sorted(totals)]
    if hidden:
        notes.append(
            f"These rows are hidden, but still count: {abridged(map(labels.described, hidden))}. "
            "read.skip leaves them out."
        )
    return notes


def _is_statistic(name: str) -> bool:
    return name.isalpha() and role_of(name) == "statistic"


def check_rows(table: Table, roles: Roles) -> None:
    """Refuse rows with too few or too many cells, and error values such as #REF! in names.

    Args:
        table: The table, with only the entries that are used.
        roles: The roles of its columns.
    """
    in_use = {0, *table.locations}  # 0 is the key for faults of the whole table
    refuse([text for location, text in table.faults.items() if location in in_use])
    names = [roles.named[role] for role in ("job", "family", "machine") if role in roles.named]
    errors = [
        f"{column.where(entry)}: {cell!r} is a spreadsheet error"
        for column in names
        for entry, cell in enumerate(column.cells)
        if is_error(cell)
    ]
    refuse(errors, advice="")
