"""Converting the cells of a table's columns to numbers, all in one unit of time."""

import math
from collections import defaultdict
from contextlib import suppress
from datetime import date, timedelta
from datetime import time as time_of_day

from htga_deap.flowshop.calendar import DAY
from htga_deap.flowshop.instance import SECONDS
from htga_deap.readers import cells as parse
from htga_deap.readers.headings import unit_named
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.questions import AmbiguityError, Doubt, Settings
from htga_deap.readers.tables.table import DATES, Column

# The value of a blank cell.
BLANK = {"due": math.inf, "release": 0.0, "weight": 1.0, "time": 0.0, "setup": 0.0, "lag": 0.0}
WORK = ("time", "setup")  # the roles that add up to a processing time
DURATIONS = (*WORK, "lag")
COUNTS = ("weight", "quantity")  # roles whose values have no unit


class ValueConverter:
    """A converter with one decimal mark, one order of day and month, and one unit for all cells.

    Args:
        roles: The role of each column: "time", "setup", "lag", "due", "release", "weight" or
            "quantity".
        options: The settings. What they leave open must follow from the cells, or is asked.
        separator: The file's cell separator; None if it is not text.
    """

    def __init__(
        self, roles: dict[Column, str], options: ReadOptions, separator: str | None
    ) -> None:
        self._roles = roles
        self._options = options
        self.notes: list[str] = []
        self.problems: list[tuple[int, str]] = []  # with the entry that each is in
        # The values converted so far, by role and unit, and then by the cell's type and text.
        self._cache: dict[object, dict[tuple[type, str], float]] = defaultdict(dict)
        # Plain digits reveal no format, so only the distinct other cells are examined.
        odd = {(type(c), c) for column in roles for c in column.cells if not c.isdecimal()}
        numbers = sorted(cell for _, cell in odd if parse.kind_of(cell) == "number")
        self._decimal_mark = options.decimal or parse.decimal_mark(numbers, separator)
        if self._decimal_mark == ",":
            self.notes.append("The decimal mark is a comma.")
        self.clock = any(parse.kind_of(cell) == "clock" for _, cell in odd)
        self.unit = self._choose_unit(numbers)
        dated = (cell for column, role in roles.items() if role in DATES for cell in column.cells)
        dates = [cell for cell in dated if parse.kind_of(cell) == "date"]
        # The order of day and month in a date: "dmy" or "mdy".
        self._order = options.dates if options.dates in ("dmy", "mdy") else parse.date_order(dates)
        self._check_start(dates)
        if dates:
            self.notes.append(f"Dates count from {options.start:%Y-%m-%d %H:%M}.")
        if any(cell[0].isdecimal() and not cell[:4].isdecimal() for cell in dates):
            first, second = ("Months", "days") if self._order == "mdy" else ("Days", "months")
            self.notes[-1] += f" {first} come before {second}."

    def _stated_unit(self, column: Column) -> str | None:
        """Return the unit that a column's heading or group states."""
        role = self._roles[column]
        if role in COUNTS:
            return None
        return column.unit or (column.group_unit if role in DURATIONS else None)

    def _choose_unit(self, numbers: list[str]) -> str | None:
        """Return the unit of plain numbers and of the results."""
        timed = [column for column, role in self._roles.items() if role not in COUNTS]
        written = (parse.NUMBER.fullmatch(parse.normalized(cell)) for cell in numbers)
        units = {unit_named(match[2]) for match in written if match and match[2]}
        units = {*units, *map(self._stated_unit, timed)} - {None}
        of_times = {self._stated_unit(c) for c in timed if self._roles[c] in WORK} - {None}
        smallest = min(filter(None, of_times or units), key=SECONDS.__getitem__, default=None)
        unit = self._options.unit or smallest or ("minutes" if self.clock else None)
        only_dates_have_one = units == {"days"} and not of_times
        is_only_a_guess = only_dates_have_one or self._only_lags_have_a_unit()
        is_doubtful = len(units) > 1 or (self.clock and not units) or is_only_a_guess
        if is_doubtful and not self._options.unit:
            bare = [c for c in timed if not self._stated_unit(c) and any(map(_is_bare, c.cells))]
            if bare:
                question = (
                    f"In which unit are the plain numbers of {bare[0].title}? Other cells state "
                    "a unit. Say read.unit=minutes, seconds, hours or days."
                )
                answer = {"unit": "minutes" if is_only_a_guess else unit}
                raise AmbiguityError(Doubt(question, answer, tuple(column.name for column in bare)))
        if unit:
            self.notes.append(f"Results are in {unit}.")
        if self.clock:
            self.notes[-1] += (
                " 1:30 is an hour and a half, or 90 seconds under a heading in minutes."
            )
        return unit

    def _only_lags_have_a_unit(self) -> bool:
        """Return whether lags state a unit, which the processing times need not share."""
        if "lag" not in self._roles.values():
            return False
        with_unit = {
            role
            for column, role in self._roles.items()
            if self._stated_unit(column) or any(map(_has_unit, set(column.cells)))
        }
        return "lag" in with_unit and with_unit.isdisjoint(WORK)

    def _check_start(self, dates: list[str]) -> None:
        """Ask for the start of the plan and for the unit, if dates need them."""
        answer: Settings = {}
        questions = []
        if dates and not self._options.start:
            answer["start"] = f"{self._first_day(dates)}T06:00"
            questions.append(f"When does the plan start? It has dates, such as {dates[0]}.")
        if (dates or self._options.start) and not self.unit:
            answer["unit"] = "minutes"
            questions.append("Are its times in minutes? Dates need a unit.")
        if answer:
            settings = " ".join(f"read.{key}={value}" for key, value in answer.items())
            raise AmbiguityError(Doubt(f"{' '.join(questions)} The guess is {settings}.", answer))

    def _first_day(self, dates: list[str]) -> date:
        days = []
        for cell in set(dates):
            with suppress(ValueError):  # the cell is reported later
                days.append(parse.parse_date(cell, self._order).date())
        return min(days, default=date.today())

    def numbers(self, column: Column) -> list[float]:
        """Return a column's values. A bad cell gives NaN, and is added to ``problems``.

        Args:
            column: One of the columns that the converter was made with.
        """
        role = self._roles[column]
        unit = self._stated_unit(column)
        if unit in (None, self.unit) and all(map(str.isdecimal, column.cells)):
            return [*map(float, column.cells)]
        days = self._dates_without_time(column) if role == "due" else set()
        known = self._cache[role, unit]
        values = []
        for entry, cell in enumerate(column.cells):
            try:
                if (key := (type(cell), cell)) not in known:
                    known[key] = self._value(cell, role, unit, cell in days)
                values.append(known[key])
            except ValueError as error:
                values.append(math.nan)
                if cell == parse.UNCALCULATED:
                    known[key] = math.nan  # so that only the first is reported
                shown = f"{cell[:40]!r} " if cell and cell != parse.UNCALCULATED else ""
                self.problems.append((entry, f"{column.where(entry)}: {shown}{error}"))
        return values

    def _dates_without_time(self, column: Column) -> set[str]:
        """Return the due dates that name only a day, and add a note on how they are read.

        A workbook or DataFrame stores such a date as 00:00. So a stored 00:00 counts as only a day
        if most dates have no other time, or if ``read.due_time`` is set.
        """
        dates = [cell for cell in column.cells if parse.kind_of(cell) == "date"]
        days = set(filter(parse.is_date_only, dates))
        midnights = {cell for cell in dates if isinstance(cell, parse.StoredMidnight)}
        untimed = sum(cell in days or cell in midnights for cell in dates)
        if untimed > len(dates) / 2 or self._options.due_time is not None:
            days |= midnights
        elif midnights:
            self.notes.append(
                "Due dates at 00:00 count as written, as other dates have times. If they mean "
                "the end of their day, say read.due_time=24:00."
            )
        if days:
            hours, minutes = divmod(self._due_time, 60)
            meaning = "the end of" if hours == 24 else f"{hours:02}:{minutes:02} on"
            self.notes.append(
                f"A due date without a time means {meaning} that day; read.due_time sets the hour."
            )
        return days

    @property
    def _due_time(self) -> int:
        return DAY if self._options.due_time is None else self._options.due_time

    def _value(self, cell: str, role: str, unit: str | None, is_a_day: bool) -> float:
        """Convert one cell, or raise ValueError with the rest of a sentence about it."""
        kind = parse.kind_of(cell)
        if cell == parse.UNCALCULATED:
            raise ValueError("its formula has no stored value; recalculate and save the workbook")
        if parse.is_error(cell):
            raise ValueError("is a spreadsheet error; correct its formula")
        if role in DURATIONS and parse.is_skip(cell):
            return 0.0
        if kind == "blank" and cell and role in WORK:
            raise ValueError("is not a time; write - if the job skips the machine")
        if kind == "blank" and role in BLANK:
            return BLANK[role]
        if kind == "date" and role in DATES:
            value = self._since_start(cell, is_a_day)
            if role == "release" and value == math.inf:
                raise ValueError("means never; leave the job out")
            return value
        if kind == "number":
            value = self._number(cell, unit)
        elif kind == "clock" and role not in COUNTS:
            value = self._duration(cell, role, unit)
        elif role in DATES:
            raise ValueError("is neither a number nor a date such as 2027-03-15")
        else:
            raise ValueError("is not a number" if cell else f"the {role} is missing")
        if not math.isfinite(value) or (value < 0 and role != "due"):
            raise ValueError("is negative" if value < 0 else "is too large")
        return value

    def _number(self, cell: str, unit: str | None) -> float:
        value, own = parse.parse_number(cell, self._decimal_mark)
        unit = own or unit
        if unit and self.unit and unit != self.unit:
            return value * SECONDS[unit] / SECONDS[self.unit]
        return value

    def _duration(self, cell: str, role: str, unit: str | None) -> float:
        assert self.unit
        start = self._options.start
        if role in DATES and start and start.time() != time_of_day():
            raise ValueError("could be a time of day or a duration; write the full date")
        seconds = parse.parse_clock(cell, "minutes" if unit == "minutes" else "hours")
        return seconds / SECONDS[self.unit]

    def _since_start(self, cell: str, is_a_day: bool) -> float:
        start = self._options.start
        assert start and self.unit
        when = parse.parse_date(cell, self._order)
        if when.year == date.max.year:  # ERP systems write 9999-12-31 for never
            return math.inf
        if when.tzinfo and not start.tzinfo:
            raise ValueError(
                "has a time zone; give read.start one too, as in 2027-03-15T06:00+01:00"
            )
        when += timedelta(minutes=self._due_time if is_a_day else 0)
        since = when.replace(tzinfo=when.tzinfo or start.tzinfo) - start
        return since.total_seconds() / SECONDS[self.unit]


def _has_unit(cell: str) -> bool:
    """Return whether a cell is a number with a unit, such as "90 min"."""
    return parse.kind_of(cell) == "number" and cell.rstrip(".")[-1].isalpha()


def _is_bare(cell: str) -> bool:
    """Return whether a cell is a number other than zero, without a unit."""
    return parse.kind_of(cell) == "number" and cell[-1].isdecimal() and bool(cell.strip("0.,"))
