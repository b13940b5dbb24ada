"""Which of a file's tables holds the flowshop."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from htga_deap.errors import InputError, abridged
from htga_deap.flowshop.instance import MOST_JOBS, MOST_MACHINES, MOST_OPERATIONS
from htga_deap.readers.grids.grid import TOP, Sheet
from htga_deap.readers.headings import bare_words, hints, is_hint, job_number
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.tables.inference.blocks import is_changeover_matrix
from htga_deap.readers.tables.inference.column_signs import is_station
from htga_deap.readers.tables.inference.finding import tables_in
from htga_deap.readers.tables.inference.reading import Reading, read_table
from htga_deap.readers.tables.inference.signs import InferredRoles
from htga_deap.readers.tables.strict.declared import NO_JOBS
from htga_deap.readers.tables.strict.entries import rate_refusal
from htga_deap.readers.tables.table import Table

SHORT = 2000  # rows or columns
NO_TABLE = "There is no table of numbers in it. It needs a row a job and a column a machine."
NONE, ONE_COLUMN, NO_HEADINGS, HEADED, DECLARED = range(5)  # how much a table is like a flowshop


@dataclass(eq=False)
class Part:
    """One table of a sheet."""

    sheet: Sheet
    number: int  # from 1
    table: Table
    options: ReadOptions
    is_whole: bool

    @property
    def name(self) -> str:
        return self.sheet.name if self.number == 1 else f"table {self.number} of {self.sheet.name}"

    @cached_property
    def reading(self) -> Reading:
        """Without the settings that name columns, for those may be another table's."""
        options = ReadOptions(skip=self.options.skip, keep=self.options.keep)
        try:
            return read_table(self.table, options)
        except InputError:  # it is told if this table is chosen
            return Reading(self.table, InferredRoles(), [], [])

    @property
    def stations(self) -> int:
        return sum(map(is_station, self.reading.roles.time_columns))

    @cached_property
    def rank(self) -> int:
        with suppress(InputError):
            if self.options.machines and self.table.layout != "operations":
                read_table(self.table, ReadOptions(machines=self.options.machines))
                return DECLARED
        if why_no_flowshop(self.reading, ReadOptions()):
            return NONE
        columns = self.reading.roles.time_columns
        is_sure = self.table.layout == "operations" or self.stations
        if len(columns) == 1 and not is_sure:
            return ONE_COLUMN
        return HEADED if self.table.is_headed else NO_HEADINGS

    def whole(self, options: ReadOptions) -> "Part":
        if self.is_whole and options == self.options:
            return self
        parts = parts_of(self.sheet, options, whole=True)
        if len(parts) < self.number:
            raise InputError(NO_TABLE)
        return parts[self.number - 1]


def parts_of(sheet: Sheet, options: ReadOptions, whole: bool) -> list[Part]:
    top = sheet.top
    width = max((row.filled for row in top.rows), default=0)
    if width > MOST_JOBS + TOP:
        raise InputError(f"It has {width:,} columns, beyond the limit of {MOST_JOBS:,} jobs.")
    tables = tables_in(sheet.grid if whole else top, options)
    return [Part(sheet, number, own, options, whole) for number, own in enumerate(tables, 1)]


def first_look(sheet: Sheet, options: ReadOptions) -> list[Part]:
    """A long sheet is judged by its top."""
    is_short = sheet.length <= SHORT and all(len(row.cells) < SHORT for row in sheet.top.rows)
    return parts_of(sheet, options, whole=is_short)


def likeliest(parts: Sequence[Part]) -> list[Part]:
    """Those of the best rank, the most like a flowshop first."""
    if len(parts) < 2:
        return list(parts)
    best = max(part.rank for part in parts)
    found = [part for part in parts if part.rank == best]
    return sorted(found, key=lambda part: (-part.stations, "due" not in part.reading.roles.named))


def why_no_flowshop(reading: Reading, options: ReadOptions) -> str | None:
    table = reading.table
    roles = reading.roles
    if not table.places:
        return NO_JOBS
    if table.layout == "operations":
        if roles.machines and "job" in roles.named and roles.stations:
            return None
        return rate_refusal(roles.ignored) or _why_no_operations(roles)
    if not roles.machines:
        return "No column holds processing times. If some do, name them with read.machines=[...]."
    if options.machines:
        return None
    if table.layout == "machines" and _is_one_property(reading):
        return "It looks like a list of machines. Give a table of several jobs' times on them."
    headings = [bare_words(column.heading) for column in roles.time_columns]
    if all(words[1:] and is_hint(words[-1], "moment") for words in headings):
        return "It looks like a timetable. Give the time that each job needs at each machine."
    if sum(hints(column.heading, "calendar") for column in roles.time_columns) > len(headings) / 2:
        return "Its columns are months or days. If they are machines, list them in read.machines."
    if _are_changeovers(reading):
        return "It looks like a table of setups. Name it in shop.setups, and give the jobs' table."
    return None


def _why_no_operations(roles: InferredRoles) -> str:
    unused = abridged(column.name for column in roles.ignored)
    cure = f"None of these was understood: {unused}. Rename them." if unused else "Add them."
    return f"A table of operations needs columns headed job, machine and time. {cure}"


def _is_one_property(reading: Reading) -> bool:
    """A lone column beside the machines' names, which is not headed like a job."""
    named = reading.roles.named
    if len(reading.table.places) > 1 or "due" in named or "job" not in named:
        return False
    return job_number(named["job"].cells[0]) is None


def _are_changeovers(reading: Reading) -> bool:
    columns = reading.roles.time_columns
    names = reading.roles.named.get("job")
    if len(columns) != len(reading.table.places):
        return False
    has_same_names = names is not None and names.cells == [column.heading for column in columns]
    is_matrix = is_changeover_matrix([column.cells for column in columns])
    if reading.table.is_headed:
        return has_same_names and (is_matrix or not columns[0].heading.isdecimal())
    return is_matrix


def check_length(part: Part, has_the_jobs: bool = True) -> None:
    """Refuse what is beyond the limits from a look at its top, before all is read."""
    table = part.table
    rows = part.sheet.length
    if rows <= MOST_MACHINES and table.layout != "machines":
        return
    if rows > MOST_OPERATIONS + TOP or (has_the_jobs and _is_too_large(part, rows)):
        raise InputError(
            f"Its {rows:,} rows are beyond the limits of {MOST_JOBS:,} jobs, {MOST_MACHINES:,} "
            f"machines and {MOST_OPERATIONS:,} operations. Split the problem."
        )


def _is_too_large(part: Part, rows: int) -> bool:
    """Some rows may be titles and sums, so it gives the benefit of the doubt."""
    least = rows - TOP
    if part.table.layout == "machines":
        return least > MOST_MACHINES or least * (len(part.table.places) - TOP) > MOST_OPERATIONS
    roles = part.reading.roles
    if part.table.layout == "jobs":
        machines = len(part.options.machines or roles.machines)
        return least > MOST_JOBS or least * machines > MOST_OPERATIONS
    if "job" not in roles.named or least <= MOST_JOBS:
        return False
    jobs = set()
    for name in part.sheet.column(roles.named["job"].number):
        jobs.add(name)
        if len(jobs) > MOST_JOBS + TOP:
            return True
    is_named_throughout = all(roles.named["job"].cells)
    return is_named_throughout and least > len(jobs) * (MOST_MACHINES + 1) > 0
