"""The numbers of a table's columns, all in one unit."""

import math
from collections.abc import Iterable
from datetime import time as time_of_day
from datetime import timedelta

from htga_deap.errors import InputError
from htga_deap.flowshop.calendar import DAY
from htga_deap.flowshop.instance import SECONDS
from htga_deap.readers import cells as parse
from htga_deap.readers.grids.workbook import UNCALCULATED
from htga_deap.readers.headings import split_unit, unit_named
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.tables.table import Column, Table

BLANK = {"due": math.inf, "release": 0.0, "weight": 1.0}  # a time may not be left blank


class Converter:
    """Settles the decimal mark, the order of dates and the unit over all the columns given."""

    def __init__(
        self,
        table: Table,
        columns: list[tuple[Column, str]],
        options: ReadOptions,
        separator: str | None,
        notes: list[str],
    ) -> None:
        self._table, self._options = table, options
        self.problems: list[tuple[int, str]] = []  # with the entry that each is in
        # Most cells are plain digits, and the others repeat.
        odd = {
            (type(cell), cell): role
            for column, role in columns
            for cell in column.cells
            if not cell.isdecimal()
        }
        texts = {
            kind: [cell for _, cell in odd if parse.kind_of(cell) == kind]
            for kind in ("number", "clock", "date")
        }
        self._mark = options.decimal or parse.decimal_mark(texts["number"], separator)
        if self._mark == ",":
            notes.append("The decimal mark is a comma.")
        dated = [cell for cell in texts["date"] if odd[type(cell), cell] in ("due", "release")]
        timed = [(column, role) for column, role in columns if role != "weight"]
        self.clock = bool(texts["clock"])
        self.unit = self._settle_unit(timed, texts, notes)
        missing = [
            text
            for text, value in (
                ("read.start=2027-03-15T06:00", options.start),
                ("read.unit=minutes", self.unit),
            )
            if not value
        ]
        if missing and (dated or options.start):
            why = (
                f"It has calendar dates, such as {dated[0]}."
                if dated
                else "read.start needs a unit."
            )
            raise InputError(
                f"{why} Say when the plan starts and the unit of its times, as in "
                f"{' '.join(missing)}"
            )
        self._order = options.dates or parse.date_order(dated)
        self._notes = notes
        if dated:
            day_first = any(not cell[:4].isdecimal() and cell[0].isdecimal() for cell in dated)
            order = {"dmy": " Days come before months.", "mdy": " Months come before days."}[
                self._order
            ] * day_first
            notes.append(f"Dates count from {options.start:%Y-%m-%d %H:%M}.{order}")

    def _settle_unit(
        self, timed: list[tuple[Column, str]], texts: dict[str, list[str]], notes: list[str]
    ) -> str | None:
        """The unit of plain numbers and of the results."""
        stated = {column.number: split_unit(column.heading)[1] for column, _ in timed}
        written = (
            match[2]
            for cell in texts["number"]
            if (match := parse.NUMBER.fullmatch(parse.tidy(cell)))
        )
        units = {*stated.values(), *(unit_named(word) for word in written if word)} - {None}
        of_times = {stated[column.number] for column, role in timed if role == "time"} - {None}
        bare = [
            (c, role) for c, role in timed if not stated[c.number] and any(map(_is_bare, c.cells))
        ]
        doubtful = (
            len(units) > 1 or (self.clock and not units) or (units == {"days"} and not of_times)
        )
        if bare and doubtful and not self._options.unit:
            raise InputError(
                f"In which unit are the plain numbers of column {bare[0][0].name}? Other cells "
                "have "
                "another. Say read.unit=minutes (or seconds, hours, days)."
            )
        smallest = min(filter(None, of_times or units), key=SECONDS.__getitem__, default=None)
        unit = self._options.unit or smallest or ("minutes" if self.clock else None)
        if unit:
            reading = (
                " 1:30 is an hour and a half, or 90 seconds under a heading in minutes."
                * self.clock
            )
            notes.append(f"Results are in {unit}.{reading}")
        return unit

    def numbers(self, column: Column, role: str) -> list[float]:
        """NaN where a cell is bad, which ``problems`` then names."""
        unit = split_unit(column.heading)[1] if role != "weight" else None
        if unit in (None, self.unit) and all(map(str.isdecimal, column.cells)):
            return [*map(float, column.cells)]
        days = self._days_due(column) if role == "due" else set()
        known: dict[tuple[type, str], float] = {}
        values = []
        for entry, cell in enumerate(column.cells):
            try:
                if (key := (type(cell), cell)) not in known:
                    known[key] = self._value(cell, role, unit, cell in days)
                values.append(known[key])
            except ValueError as error:
                values.append(math.nan)
                shown = f"{cell[:40]!r} " if cell and cell != UNCALCULATED else ""
                self.problems.append((entry, f"{self._table.where(column, entry)}: {shown}{error}"))
        return values

    def _days_due(self, column: Column) -> set[str]:
        """The cells that give a day and no time. Stored midnights do, if they are the rule."""
        dates = [cell for cell in column.cells if parse.kind_of(cell) == "date"]
        days = set(filter(parse.lacks_a_time, dates))
        midnights = {cell for cell in dates if isinstance(cell, parse.Midnight)}
        untimed = sum(cell in days or cell in midnights for cell in dates)
        if untimed > len(dates) / 2 or self._options.due_time is not None:
            days |= midnights
        elif midnights:
            self._notes.append(
                "Due dates at 00:00 count as written, for others have times too. If they mean "
                "the end of their day, say read.due_time=24:00."
            )
        if days:
            hours, minutes = divmod(self._due_time, 60)
            meaning = "the end of" if hours == 24 else f"{hours:02}:{minutes:02} on"
            self._notes.append(
                f"A due date without a time means {meaning} that day; read.due_time sets the hour."
            )
        return days

    @property
    def _due_time(self) -> int:
        return DAY if self._options.due_time is None else self._options.due_time

    def _value(self, cell: str, role: str, unit: str | None, is_a_day: bool) -> float:
        kind, start = parse.kind_of(cell), self._options.start
        if cell == UNCALCULATED:
            raise ValueError("its formula has no stored value; open and save the workbook once")
        if role == "time" and parse.is_skip(cell):
            return 0.0
        if kind == "blank":
            if role not in BLANK:
                fault = "is no time" if cell else "the time is missing"
                raise ValueError(f"{fault}; write - if the job skips the machine")
            return BLANK[role]
        if kind == "number":
            value, own = parse.parse_number(cell, self._mark)
            unit = own or unit
            value = (
                value * SECONDS[unit] / SECONDS[self.unit]
                if unit and self.unit and unit != self.unit
                else value
            )
        elif kind == "clock" and role != "weight" and self.unit:
            if role != "time" and start and start.time() != time_of_day():
                raise ValueError("could be a time of day or a duration; write the full date")
            value = (
                parse.parse_clock(cell, "minutes" if unit == "minutes" else "hours")
                / SECONDS[self.unit]
            )
        elif kind == "date" and role in ("due", "release") and start and self.unit:
            when = parse.parse_date(cell, self._order)
            after_midnight = timedelta(minutes=self._due_time if is_a_day else 0)
            if when.tzinfo and not start.tzinfo:
                raise ValueError(
                    "has a time zone; give read.start one too, as in 2027-03-15T06:00+01:00"
                )
            value = (
                when.replace(tzinfo=when.tzinfo or start.tzinfo) - start + after_midnight
            ).total_seconds() / SECONDS[self.unit]
            return max(value, 0) if role == "release" else value
        else:
            raise ValueError("is not a number")
        if not math.isfinite(value) or (value < 0 and role != "due"):
            raise ValueError("is negative" if value < 0 else "is too large")
        return value


def skips_in(column: Column) -> list[bool]:
    marks = {cell for cell in set(column.cells) if not cell.isdecimal() and parse.is_skip(cell)}
    return [cell in marks for cell in column.cells]


def _is_bare(cell: str) -> bool:
    """A number other than zero, without a unit."""
    return parse.kind_of(cell) == "number" and cell[-1].isdecimal() and bool(cell.strip("0.,"))


def sorted_problems(problems: Iterable[tuple[int, str]]) -> list[str]:
    return [text for _, text in sorted(problems, key=lambda problem: problem[0])]
