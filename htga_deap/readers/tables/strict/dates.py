"""Due and release dates that are written as numbers, or over two columns."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import partial

from htga_deap.errors import InputError
from htga_deap.readers.cells import Midnight, kind_of, lacks_a_time, parse_clock, rough
from htga_deap.readers.headings import hints, is_hint, words_of
from htga_deap.readers.options import ReadOptions
from htga_deap.readers.questions import Doubt, Unsure
from htga_deap.readers.tables.table import Column

SERIAL_ZERO = datetime(1899, 12, 30)
SERIALS = (36_526, 73_051)  # the years 2000 to 2099
YEARS = range(1990, 2100)
NEAR = 730  # days from the start, or from one another
WEEK = re.compile(r"(?:(20\d\d)\D{0,4})?\D{0,6}(\d\d?)(?:[-/. ](20\d\d))?")
DAY_AND_MONTH = re.compile(r"[0-3]?\d\.(0[1-9]|1[0-2])")
DIGITS = {"ymd": "%Y%m%d", "dmy": "%d%m%Y", "mdy": "%m%d%Y"}

Parser = Callable[[str], date]  # raises ValueError


def as_dates(
    column: Column, role: str, inferred: str | None, options: ReadOptions, work: float
) -> Column:
    """Return the column with dates such as 20270315, 46461 or W11 rewritten in ISO format.

    Args:
        column: The due or release dates.
        role: "due" or "release".
        inferred: The format that inference found, for where ``read.dates`` does not fit.
        options: The settings.
        work: Roughly the sum of all processing times. Larger numbers may well be dates.

    Raises:
        Unsure: If the numbers may be dates, and no format is declared.
    """
    filled = _non_dates(column)
    is_in_weeks = any(is_hint(word, "week") for word in words_of(column.heading))
    if not filled or options.dates == "none" or (column.unit and not is_in_weeks):
        return column
    parsers = _parsers(role, options)
    fitting = [kind for kind, parser in parsers.items() if _mostly(parser, filled)]
    if "weeks" in fitting and not (
        is_in_weeks or all(hints(c, "week") or "W" in c for c in filled)
    ):
        fitting.remove("weeks")
    is_declared = options.dates in fitting or (options.dates == "weeks" and role == "due")
    kind = options.dates if is_declared else inferred
    if kind is None:
        if fitting and options.dates is None:
            _ask_if_dates(column, filled, {kind: parsers[kind] for kind in fitting}, options, work)
        if not column.unit:
            _check_plain(column, filled, options, work)
        return column
    parser = parsers[kind]
    dates = {cell: when.isoformat() for cell in filled if (when := _tried(parser, cell))}
    dates |= {cell: "" for cell in filled if not cell.strip("0")}  # an ERP system's none
    # A number that is left would pass for a time.
    cells = [
        dates.get(c, f"{c} (unlike the others)" if kind_of(c) == "number" else c)
        for c in column.cells
    ]
    return replace(column, cells=cells)


def _check_plain(column: Column, cells: list[str], options: ReadOptions, work: float) -> None:
    """Refuse what is surely no time from the start, and no date that we can read either."""
    lacks_years = len(cells) > 2 and all(DAY_AND_MONTH.fullmatch(cell) for cell in cells)
    are_digits = all(cell.isdecimal() and len(cell) == len(cells[0]) for cell in cells)
    is_padded = options.start and len(cells[0]) == 4 and any(cell[0] == "0" for cell in cells)
    is_a_code = len(cells[0]) > 5 and len(set(cells)) > 1 and min(map(rough, cells)) > 10 * work
    if lacks_years or (are_digits and (is_padded or is_a_code)) or evident_format(column, options):
        raise InputError(
            f"In {column.title}, {cells[0]} looks like a date in a short form. Write it as "
            "2027-03-15 14:30, or name its format with read.dates. If it is a time from the start, "
            "say read.dates=none."
        )


def with_times(days: Column, times: Column) -> Column:
    return replace(days, cells=[*map(_at, days.cells, times.cells)])


def _at(day: str, time: str) -> str:
    day = day.partition("T")[0] if isinstance(day, Midnight) else day
    if kind_of(time) == "blank" or kind_of(day) == "blank":
        return day
    if kind_of(time) != "clock" or not lacks_a_time(day):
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
    return [value for value in map(rough, cells) if value > 0] or [0]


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
        example = next(cell for cell in cells if _tried(fitting[kind], cell))
        question = (
            f"In {column.title}, does {example} mean {fitting[kind](example):%Y-%m-%d}? If it is a "
            "time from the start, say read.dates=none."
        )
        raise Unsure(Doubt(question, {"dates": kind}, (column.name,)))


def _mostly(parser: Parser, cells: list[str]) -> bool:
    sample = [cell for cell in cells if cell.strip("0")][:20]
    return sum(_tried(parser, cell) is not None for cell in sample) > 0.7 * len(sample)


def _tried(parser: Parser, cell: str) -> date | None:
    try:
        return parser(cell)
    except ValueError:
        return None


def _digits(cell: str, order: str) -> date:
    """20270315, 270315 or 202703151430. A spreadsheet drops the zero of 05032027."""
    digits = cell.zfill(8) if len(cell) == 7 else cell
    if not digits.isdecimal() or len(digits) not in (6, 8, 12, 14):
        raise ValueError
    layout = DIGITS[order].replace("Y", "y") if len(digits) == 6 else DIGITS[order]
    when = datetime.strptime(digits, layout + "%H%M%S"[: max(len(digits) - 8, 0)])
    if when.year not in YEARS and when.year != date.max.year:
        raise ValueError
    return when if len(digits) > 8 else when.date()


def _serial(cell: str) -> date:
    days = rough(cell)
    if not SERIALS[0] <= days < SERIALS[1]:
        raise ValueError
    when = SERIAL_ZERO + timedelta(seconds=round(days * 86_400))
    return when if days % 1 else when.date()


def _week(cell: str, start: date, role: str) -> date:
    """A job is due on its Sunday, and released on its Monday. Without a year, the nearest."""
    match = WEEK.fullmatch(cell)
    if not match:
        raise ValueError
    year, week, _ = start.isocalendar()
    year += round((week - int(match[2])) / 52)
    return date.fromisocalendar(
        int(match[1] or match[3] or year), int(match[2]), 7 if role == "due" else 1
    )
