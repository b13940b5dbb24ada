"""Reading due and release dates that are written as numbers, or in two columns."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import partial

import numpy as np

from htga_deap.errors import InputError
from htga_deap.readers.cells import StoredMidnight, is_date_only, kind_of, parse_clock, rough_value
from htga_deap.readers.headings import has_hint, is_hint, words_of
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.questions import AmbiguityError, Doubt
from htga_deap.readers.tables.roles import Roles
from htga_deap.readers.tables.table import SAMPLE, Column, rough_values

SERIAL_ZERO = datetime(1899, 12, 30)
SERIALS = (36_526, 73_051)  # the serial dates (days since SERIAL_ZERO) of the years 2000 to 2099
YEARS = range(1990, 2100)
NEAR = 730  # dates are close to each other, or to read.start, if they are fewer days apart
WEEK = re.compile(r"(?:(20\d\d)\D{0,4})?\D{0,6}(\d\d?)(?:[-/. ](20\d\d))?")
DAY_AND_MONTH = re.compile(r"[0-3]?\d\.(0[1-9]|1[0-2])")
DIGITS = {"ymd": "%Y%m%d", "dmy": "%d%m%Y", "mdy": "%m%d%Y"}

Parser = Callable[[str], date]  # raises ValueError


def as_dates(roles: Roles, role: str, options: ReadOptions) -> Column:
    """Return a column with dates such as 20270315, 46461 or W11 rewritten in ISO format.

    Args:
        roles: The use of every column, with any inferred format of dates.
        role: Which column to rewrite: "due" or "release".
        options: The settings. ``read.dates`` takes precedence if it fits the cells.

    Raises:
        AmbiguityError: If the numbers may be dates, and no format is declared.
    """
    column = roles.named[role]
    filled = _non_dates(column)
    is_in_weeks = any(is_hint(word, "week") for word in words_of(column.heading))
    if not filled or options.dates == "none" or (column.unit and not is_in_weeks):
        return column
    parsers = _parsers(role, options)
    fitting = [kind for kind, parser in parsers.items() if _mostly(parser, filled)]
    says_weeks = is_in_weeks or all(has_hint(cell, "week") or "W" in cell for cell in filled)
    if "weeks" in fitting and not says_weeks:
        fitting.remove("weeks")
    is_declared = options.dates in fitting or (options.dates == "weeks" and role == "due")
    kind = options.dates if is_declared else roles.date_formats.get(role)
    if kind is None:
        # ``work`` is the sum of all processing times, estimated from the first rows. A larger
        # number is unlikely to be a time counted from the start of the plan.
        count = min(len(column.cells), SAMPLE)
        work = float(np.nansum(rough_values(roles.time_columns, count))) * len(column.cells) / count
        if fitting and options.dates is None:
            _ask_if_dates(column, filled, {kind: parsers[kind] for kind in fitting}, options, work)
        if not column.unit:
            _check_plain(column, filled, options, work)
        return column
    parser = parsers[kind]
    dates = {cell: when.isoformat() for cell in filled if (when := _parse_or_none(parser, cell))}
    dates |= {cell: "" for cell in filled if not cell.strip("0")}  # ERP systems write 0 for no date
    # A number that is not a date would be read as a time from the start. With this remark added it
    # is no number, so that it is reported as a bad cell.
    bad = {cell: f"{cell} (unlike the others)" for cell in filled if kind_of(cell) == "number"}
    rewritten = bad | dates
    return replace(column, cells=[rewritten.get(cell, cell) for cell in column.cells])


def _check_plain(column: Column, cells: list[str], options: ReadOptions, work: float) -> None:
    """Refuse numbers that look like dates in an unknown format, and not like times."""
    lacks_years = len(cells) > 2 and all(DAY_AND_MONTH.fullmatch(cell) for cell in cells)
    are_digits = all(cell.isdecimal() and len(cell) == len(cells[0]) for cell in cells)
    is_padded = options.start and len(cells[0]) == 4 and any(cell[0] == "0" for cell in cells)
    is_huge = min(map(rough_value, cells)) > 10 * work
    is_a_code = len(cells[0]) > 5 and len(set(cells)) > 1 and is_huge
    if lacks_years or (are_digits and (is_padded or is_a_code)) or evident_format(column, options):
        raise InputError(
            f"In {column.title}, {cells[0]} looks like a date in a short form. Write it as "
            "2027-03-15 14:30, or name its format with read.dates. If it is a time from the start, "
            "say read.dates=none."
        )


def with_times(days: Column, times: Column) -> Column:
    """Return a column of dates with the times of day added.

    Args:
        days: The dates.
        times: Their times of day, which may be blank.
    """
    return replace(days, cells=[*map(_day_and_time, days.cells, times.cells)])


def _day_and_time(day: str, time: str) -> str:
    """Return a day and a time as one cell, which is a bad cell if they do not fit together."""
    day = day.partition("T")[0] if isinstance(day, StoredMidnight) else day
    if kind_of(time) == "blank" or kind_of(day) == "blank":
        return day
    if kind_of(time) != "clock" or not is_date_only(day):
        return f"{day} at {time}"
    minutes, seconds = divmod(round(parse_clock(time, "hours")), 60)
    return f"{day} {minutes // 60:02}:{minutes % 60:02}:{seconds:02}"


def evident_format(column: Column, options: ReadOptions) -> str | None:
    """Return "ymd" or "serial" if a column's numbers can hardly be anything but such dates.

    Args:
        column: The due or release dates.
        options: The settings. Serial dates are evident only if they are near ``read.start``.
    """
    cells = _non_dates(column)
    if _mostly(partial(_digits, order="ymd"), cells) and len(cells[0]) >= 8:
        return "ymd"
    if options.start and _mostly(_serial, cells):
        days_from_start = min(_positive_values(cells)) - (options.start - SERIAL_ZERO).days
        return "serial" if abs(days_from_start) < NEAR else None
    return None


def _non_dates(column: Column) -> list[str]:
    return [cell for cell in column.cells if kind_of(cell) not in ("blank", "date")]


def _positive_values(cells: list[str]) -> list[float]:
    return [value for value in map(rough_value, cells) if value > 0] or [0]


def _parsers(role: str, options: ReadOptions) -> dict[str, Parser]:
    """Return a parser for each value of ``read.dates`` that makes a date of a number."""
    weeks = partial(_week, start=options.start.date() if options.start else date.today(), role=role)
    parsers: dict[str, Parser] = {order: partial(_digits, order=order) for order in DIGITS}
    return parsers | {"serial": _serial, "weeks": weeks}


def _ask_if_dates(
    column: Column, cells: list[str], fitting: dict[str, Parser], options: ReadOptions, work: float
) -> None:
    """Ask whether numbers are dates, if they are weeks, close together, or too large for times."""
    values = _positive_values(cells)
    is_narrow = "serial" in fitting and max(values) - min(values) < NEAR and len(values) > 2
    if "weeks" in fitting or is_narrow or min(values) > work or evident_format(column, options):
        kind = "weeks" if "weeks" in fitting else next(iter(fitting))
        example = next(cell for cell in cells if _parse_or_none(fitting[kind], cell))
        question = (
            f"In {column.title}, does {example} mean {fitting[kind](example):%Y-%m-%d}? If it is a "
            "time from the start, say read.dates=none."
        )
        raise AmbiguityError(Doubt(question, {"dates": kind}, (column.name,)))


def _mostly(parser: Parser, cells: list[str]) -> bool:
    """Return whether the parser takes over 70% of the first 20 cells that are not zero."""
    sample = [cell for cell in cells if cell.strip("0")][:20]
    return sum(_parse_or_none(parser, cell) is not None for cell in sample) > 0.7 * len(sample)


def _parse_or_none(parser: Parser, cell: str) -> date | None:
    """Return the date in a cell, or None if the parser rejects it."""
    try:
        return parser(cell)
    except ValueError:
        return None


def _digits(cell: str, order: str) -> date:
    """Parse 20270315, 270315 or 202703151430. A spreadsheet drops the first zero of 05032027."""
    digits = cell.zfill(8) if len(cell) == 7 else cell
    if not digits.isdecimal() or len(digits) not in (6, 8, 12, 14):
        raise ValueError
    layout = DIGITS[order].replace("Y", "y") if len(digits) == 6 else DIGITS[order]
    when = datetime.strptime(digits, layout + "%H%M%S"[: max(len(digits) - 8, 0)])
    if when.year not in YEARS and when.year != date.max.year:
        raise ValueError
    return when if len(digits) > 8 else when.date()


def _serial(cell: str) -> date:
    """Parse a spreadsheet's serial date, which counts days."""
    days = rough_value(cell)
    if not SERIALS[0] <= days < SERIALS[1]:
        raise ValueError
    when = SERIAL_ZERO + timedelta(seconds=round(days * 86_400))
    return when if days % 1 else when.date()


def _week(cell: str, start: date, role: str) -> date:
    """Parse an ISO week: its Sunday for a due date, its Monday for a release date.

    Without a year, it is the week of that number that is nearest to the start.
    """
    match = WEEK.fullmatch(cell)
    if not match:
        raise ValueError
    year, week, _ = start.isocalendar()
    year += round((week - int(match[2])) / 52)
    weekday = 7 if role == "due" else 1
    return date.fromisocalendar(int(match[1] or match[3] or year), int(match[2]), weekday)
