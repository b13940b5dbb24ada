"""Choosing the table that holds the jobs, and refusing tables that are not flow shops or are too
large.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from htga_deap.errors import InputError, abridged
from htga_deap.flowshop.instance import MAX_JOBS, MAX_MACHINES, MAX_OPERATIONS
from htga_deap.readers.grids.grid import TOP, Sheet
from htga_deap.readers.headings import is_hint, job_number
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.tables.inference.blocks import is_changeover_matrix
from htga_deap.readers.tables.inference.column_signs import is_stage
from htga_deap.readers.tables.inference.finding import tables_in
from htga_deap.readers.tables.inference.reading import Reading, read_table
from htga_deap.readers.tables.inference.signs import InferredRoles
from htga_deap.readers.tables.strict.declared import NO_JOBS
from htga_deap.readers.tables.strict.entries import rate_refusal
from htga_deap.readers.tables.table import Table

# A sheet with more rows or columns than this is read completely only after it has been chosen.
SHORT_SHEET = 2000
NO_TABLE = "There is no table of numbers in it. It needs one row per job, with the times."
# The ranks of a table, from the least like a flow shop to the most. It is refused; it has only one
# column of times, not headed like a machine; it has no headings; it has headings; or it has the
# columns that ``read.machines`` names.
NO_FLOW_SHOP, ONE_COLUMN, NO_HEADINGS, HEADED, DECLARED = range(5)


@dataclass(eq=False)
class SheetPart:
    """One of the tables on a sheet.

    Attributes:
        sheet: The sheet.
        number: Its number on the sheet, from 1, as in ``read.table``.
        table: The table.
        options: The settings with which it was found.
        is_complete: False if only the top of the sheet was read.
    """

    sheet: Sheet
    number: int
    table: Table
    options: ReadOptions
    is_complete: bool

    @property
    def name(self) -> str:
        """The table's name for a message."""
        return self.sheet.name if self.number == 1 else f"table {self.number} of {self.sheet.name}"

    @cached_property
    def reading(self) -> Reading:
        """The table as inferred. Settings that name columns are left out: they may not fit it."""
        options = ReadOptions(
            skip=self.options.skip, keep=self.options.keep, shop=self.options.shop
        )
        try:
            return read_table(self.table, options)
        except InputError:  # it is raised again if this table is chosen
            return Reading(self.table, InferredRoles(), [], [])

    @property
    def stage_count(self) -> int:
        """The number of columns of times that are headed like machines."""
        return sum(map(is_stage, self.reading.roles.time_columns))

    @cached_property
    def rank(self) -> int:
        """How much the table is like a flow shop, from ``NO_FLOW_SHOP`` to ``DECLARED``."""
        with suppress(InputError):
            if self.options.machines and self.table.layout != "operations":
                listed = ReadOptions(machines=self.options.machines, shop=self.options.shop)
                read_table(self.table, listed)
                return DECLARED
        if why_no_flow_shop(self.reading, ReadOptions()):
            return NO_FLOW_SHOP
        columns = self.reading.roles.time_columns
        is_sure = self.table.layout == "operations" or self.stage_count
        if len(columns) == 1 and not is_sure:
            return ONE_COLUMN
        return HEADED if self.table.is_headed else NO_HEADINGS

    def completed(self, options: ReadOptions) -> "SheetPart":
        """Return this table as found in the complete sheet.

        Args:
            options: The settings with which to find it.
        """
        if self.is_complete and options == self.options:
            return self
        parts = parts_of(self.sheet, options, is_complete=True)
        if len(parts) < self.number:
            raise InputError(NO_TABLE)
        return parts[self.number - 1]


def parts_of(sheet: Sheet, options: ReadOptions, is_complete: bool) -> list[SheetPart]:
    """Return the tables on a sheet.

    Args:
        sheet: The sheet.
        options: The settings, of which the layout, the header and the skipped lines apply.
        is_complete: Whether to read all rows, or only the top.
    """
    top = sheet.top
    width = max((row.filled for row in top.rows), default=0)
    if width > MAX_JOBS + TOP:
        raise InputError(f"It has {width:,} columns, beyond the limit of {MAX_JOBS:,} jobs.")
    tables = tables_in(sheet.grid if is_complete else top, options)
    return [SheetPart(sheet, k, table, options, is_complete) for k, table in enumerate(tables, 1)]


def preview_parts(sheet: Sheet, options: ReadOptions) -> list[SheetPart]:
    """Return the tables on a sheet, reading only its top if it is long.

    Args:
        sheet: The sheet.
        options: The settings, as for ``parts_of``.
    """
    width = max((len(row.cells) for row in sheet.top.rows), default=0)
    is_short = sheet.length <= SHORT_SHEET and width < SHORT_SHEET
    return parts_of(sheet, options, is_complete=is_short)


def likeliest(parts: Sequence[SheetPart]) -> list[SheetPart]:
    """Return the tables of the best rank, with the likeliest first.

    A table is likelier if it has more machines or, with equally many, if it has due dates.

    Args:
        parts: The tables to choose from.
    """
    if len(parts) < 2:
        return list(parts)
    best = max(part.rank for part in parts)
    found = [part for part in parts if part.rank == best]
    return sorted(found, key=lambda p: (-p.stage_count, "due" not in p.reading.roles.named))


def why_no_flow_shop(reading: Reading, options: ReadOptions) -> str | None:
    """Return the message that refuses a table as not being a flow shop, or None.

    Args:
        reading: The table with its roles.
        options: The settings. With ``read.machines``, the table's appearance is not judged.
    """
    table = reading.table
    roles = reading.roles
    if not table.locations:
        return NO_JOBS
    if table.layout == "operations":
        if roles.machines and "job" in roles.named and roles.stage_column:
            return None
        return rate_refusal(roles.ignored) or _why_no_operations(roles)
    if not roles.machines:
        return "No column holds processing times. If some do, name them with read.machines=[...]."
    if options.machines:
        return None
    if table.layout == "machines" and _is_machine_list(reading):
        return "It looks like a list of machines. Give a table of several jobs' times on them."
    headings = [column.words for column in roles.time_columns]
    if all(words[1:] and is_hint(words[-1], "moment") for words in headings):
        return "It looks like a timetable. Give the time that each job needs at each machine."
    if sum(column.has_hint("calendar") for column in roles.time_columns) > len(headings) / 2:
        return "Its columns are months or days. If they are machines, list them in read.machines."
    if _are_changeovers(reading):
        return "It looks like a table of setups. Name it in shop.setups, and give the jobs' table."
    return None


def _why_no_operations(roles: InferredRoles) -> str:
    unused = abridged(column.name for column in roles.ignored)
    advice = f"None of these was understood: {unused}. Rename them." if unused else "Add them."
    return f"A table of operations needs columns headed job, machine and time. {advice}"


def _is_machine_list(reading: Reading) -> bool:
    """Return whether a transposed table has just one job, named unlike a job, such as Cost."""
    named = reading.roles.named
    if len(reading.table.locations) > 1 or "due" in named or "job" not in named:
        return False
    return job_number(named["job"].cells[0]) is None


def _are_changeovers(reading: Reading) -> bool:
    """Return whether the times look like a matrix of setup times."""
    columns = reading.roles.time_columns
    names = reading.roles.named.get("job")
    if len(columns) != len(reading.table.locations):
        return False
    has_same_names = names is not None and names.cells == [column.heading for column in columns]
    is_matrix = is_changeover_matrix([column.cells for column in columns])
    if reading.table.is_headed:
        # Jobs 1 to n on machines 1 to n share their names too, so there the diagonal decides.
        return has_same_names and (is_matrix or not columns[0].heading.isdecimal())
    return is_matrix


def check_length(part: SheetPart, has_the_jobs: bool = True) -> None:
    """Refuse a table that is beyond the limits, before all its rows are read.

    Args:
        part: The table, of which the top is enough.
        has_the_jobs: False for a joined table of routings or dates, which may list more than the
            jobs.
    """
    table = part.table
    rows = part.sheet.length
    if rows <= MAX_MACHINES and table.layout != "machines":
        return
    if rows > MAX_OPERATIONS + TOP or (has_the_jobs and _is_too_large(part, rows)):
        raise InputError(
            f"Its {rows:,} rows are beyond the limits of {MAX_JOBS:,} jobs, {MAX_MACHINES:,} "
            f"machines and {MAX_OPERATIONS:,} operations. Split the problem."
        )


def _is_too_large(part: SheetPart, rows: int) -> bool:
    """Return whether the limits are exceeded even if ``TOP`` of the rows are titles and sums."""
    least = rows - TOP
    if part.table.layout == "machines":
        return least > MAX_MACHINES or least * (len(part.table.locations) - TOP) > MAX_OPERATIONS
    roles = part.reading.roles
    if part.table.layout == "jobs":
        machines = len(part.options.machines or roles.machines)
        return least > MAX_JOBS or least * machines > MAX_OPERATIONS
    if "job" not in roles.named or least <= MAX_JOBS:
        return False
    jobs = set()
    for name in part.sheet.column(roles.named["job"].number):
        jobs.add(name)
        if len(jobs) > MAX_JOBS + TOP:
            return True
    # If every row names its job, so many rows for so few jobs would mean too many machines.
    is_named_throughout = all(roles.named["job"].cells)
    return is_named_throughout and least > len(jobs) * (MAX_MACHINES + 1) > 0
