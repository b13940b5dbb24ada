"""Parsing cells as numbers, durations and dates.

Every cell is a string. Subclasses of ``str`` keep what a workbook or a DataFrame stored beyond the
text.
"""

import math
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache
from numbers import Integral, Real
from typing import Any

from htga_deap.errors import InputError
from htga_deap.flowshop.calendar import MONTHS
from htga_deap.flowshop.instance import SECONDS
from htga_deap.readers.headings import unit_named
from htga_deap.readers.questions import AmbiguityError, Doubt


class StoredNumber(str):
    """A cell that was stored as a number, such as "1.5", or "1.5 h" if its format shows hours.

    Its point is always a decimal point, whatever the decimal mark of the text cells.
    """


class MeasuredNumber(StoredNumber):
    """A stored number whose format shows a unit other than time.

    Attributes:
        unit: That unit, such as "kg" or "%".
    """

    unit: str

    @staticmethod
    def of(cell: str, unit: str) -> "MeasuredNumber":
        """Return a cell with its unit attached.

        Args:
            cell: The number as text.
            unit: The unit that its format shows.
        """
        measured = MeasuredNumber(cell)
        measured.unit = unit
        return measured


class StoredMidnight(str):
    """A stored date with the time 00:00, which may have been entered without a time."""


# The workbook readers put this text in a cell whose formula was saved without its result.
UNCALCULATED = "=formula without a stored value"
DASHES = {"-", "--", "\u2013", "\u2014"}
BLANKS = {"", "n/a", "na", "nan", "none", "null", "inf", "nat", *DASHES}
# In place of a time, these mean that the job skips the machine.
SKIP_MARKS = {"x", "\u00d7", "n/a", *DASHES}
_GROUPED = r"[1-9]\d{0,2}(?:[ '\u2019.,]\d{3})+(?:[.,]\d+)?"  # such as 1 250 000,5
_NUMBER = rf"[+-]?(?:{_GROUPED}|\d+(?:\.\d*|,\d+)?|[.,]\d+)(?:[eE][+-]?\d\d?\d?)?"
# The groups are the number, and a word after it that may be a unit, as in "90 min".
NUMBER = re.compile(rf"({_NUMBER}) ?([^\W\d_]{{1,9}}\.?)?")
# A duration such as "1:30" or "-2 days, 1:30:15". The groups are sign, days and up to three fields.
CLOCK = re.compile(r"(-?)(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
ERROR = re.compile(r"#N/?[AVD]|#[^\W\d][\w/]*[!?]|#{3,}|Err:\d+")
HOURS_MINUTES = re.compile(r"(?i)(\d+) ?h ?([0-5]?\d) ?(?:m|min)?")  # such as 1h30
# A date such as "Mon 15 Mar 2027 6:00 pm". Groups 1, 3 and 4 are day, month and year in the order
# written, and 2 is the first separator. Groups 5 to 9 are hour, minute, second, am or pm, and zone.
DATE = re.compile(
    r"(?i)(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    r"(\d{1,4}|[a-z]{3,9})([-/. ]) ?(\d{1,2}|[a-z]{3,9})[-/., ] ?(\d{1,4})\.?"
    r"(?:(?:T|,? +)(\d{1,2})[:.](\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(Z|[+-]\d\d(?::?\d\d)?)?)?"
)


def text_of(value: Any) -> str:
    """Return a value from a workbook or a DataFrame as a cell.

    Args:
        value: A number, text, date, time or duration. None gives an empty cell.
    """
    if value is None or isinstance(value, str):
        return (value or "").strip()
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, Integral | Decimal):
        return StoredNumber(value)
    if isinstance(value, Real):
        return StoredNumber(int(float(value)) if float(value).is_integer() else value)
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    if isinstance(value, timedelta):
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        sign = "-" if value < timedelta() else ""
        return f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(value, datetime) and value.time() == time():
        return StoredMidnight(value.isoformat())
    return value.isoformat() if isinstance(value, date) else str(value)


def normalized(cell: str) -> str:
    """Return a cell with full-width digits, hard spaces, minus signs and Asian dates in ASCII.

    Args:
        cell: Any cell.
    """
    if cell.isascii():
        return cell
    plain = unicodedata.normalize("NFKC", cell).replace("\u2212", "-")
    return re.sub(r"(\d{4})[年년] ?(\d+)[月월] ?(\d+)[日일] ?", r"\1-\2-\3 ", plain).strip()


@lru_cache(maxsize=65_536)
def kind_of(cell: str) -> str:
    """Return what a cell holds: "number", "clock" (such as 1:30), "date", "blank" or "text".

    Args:
        cell: Any cell. Placeholders such as "n/a" and "-" count as blank.
    """
    if cell.isdecimal():
        return "number"
    cell = normalized(cell)
    if cell.lower() in BLANKS:
        return "blank"
    if (match := NUMBER.fullmatch(cell)) and (not match[2] or unit_named(match[2])):
        return "number"
    if CLOCK.fullmatch(cell) or HOURS_MINUTES.fullmatch(cell):
        return "clock"
    match = DATE.fullmatch(cell)
    if match and all(part.isdecimal() or part[:3].lower() in MONTHS for part in match.group(1, 3)):
        return "date"
    return "text"


@lru_cache(maxsize=65_536)
def is_value(cell: str) -> bool:
    """Return whether a cell holds a number, a duration or a date.

    Args:
        cell: Any cell.
    """
    return kind_of(cell) in ("number", "clock", "date")


def is_error(cell: str) -> bool:
    """Return whether a cell is a spreadsheet error value, such as #REF! or #N/A.

    Args:
        cell: Any cell, from a spreadsheet program in any language.
    """
    return cell.startswith(("#", "Err:")) and bool(ERROR.fullmatch(cell))


@lru_cache(maxsize=65_536)
def is_skip(cell: str) -> bool:
    """Return whether a cell says that the job skips the machine, as "-" and "x" do.

    Args:
        cell: A cell in place of a processing time.
    """
    return normalized(cell).lower() in SKIP_MARKS


def is_date_only(cell: str) -> bool:
    """Return whether a cell is a date without a time of day.

    Args:
        cell: Any cell.
    """
    match = DATE.fullmatch(normalized(cell))
    return kind_of(cell) == "date" and match is not None and match[5] is None


def decimal_mark(cells: Iterable[str], separator: str | None) -> str:
    """Return the decimal mark that the cells use, or "." if none has a mark.

    Both 1,25 and 1.250.000 prove that it is a comma, whereas 1,250 fits either mark.

    Args:
        cells: The cells of all columns that are read as numbers.
        separator: The file's cell separator; None if it is not text.

    Raises:
        AmbiguityError: If all marks could also separate thousands, as in 1,250.
    """
    proof: dict[str, str] = {}
    doubtful = None
    for cell in cells:
        match = None if isinstance(cell, StoredNumber) else NUMBER.fullmatch(normalized(cell))
        marks = re.findall("[.,]", match[1]) if match else []
        if not match or not marks:
            continue
        if marks.count(marks[-1]) > 1:
            proof.setdefault("." if marks[-1] == "," else ",", cell)
        elif re.fullmatch(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", match[1]):
            doubtful = doubtful or cell
        else:
            proof.setdefault(marks[-1], cell)
    if len(proof) > 1:
        raise InputError(
            f"{proof['.']} has a decimal point and {proof[',']} a decimal comma. Correct one."
        )
    # A file whose cells are separated by commas is unlikely to have decimal commas.
    if doubtful and not proof and not (separator == "," and "." in doubtful):
        question = (
            f"Is {doubtful} a decimal or a whole number? Name the decimal mark with "
            "read.decimal=point or read.decimal=comma."
        )
        is_comma = separator == ";" or ("," in doubtful and separator != ",")
        raise AmbiguityError(Doubt(question, {"decimal": "comma" if is_comma else "point"}))
    return next(iter(proof), ".")


def parse_number(cell: str, mark: str) -> tuple[float, str | None]:
    """Return the number in a cell, and the unit of time written after it, if any.

    Args:
        cell: A cell such as "1 250,5" or "90 min".
        mark: The decimal mark, "." or ",".

    Raises:
        ValueError: With the rest of a sentence about the cell, such as "is not a number".
    """
    if isinstance(cell, StoredNumber):
        digits, _, unit = cell.partition(" ")
        return float(digits), unit_named(unit)
    match = NUMBER.fullmatch(normalized(cell))
    if not match:
        raise ValueError("is not a number")
    integer, _, fraction = match[1].partition(mark)
    groups = re.split(r"[ '\u2019.,]", integer)
    if any(len(group) != 3 for group in groups[1:]) or re.search(r"[ '\u2019.,]", fraction):
        raise ValueError(f"does not fit the decimal mark {mark!r}")
    digits = "".join(groups)
    value = float(f"{digits}.{fraction}" if fraction else digits)
    return value, unit_named(match[2] or "")


@lru_cache(maxsize=65_536)
def rough_value(cell: str) -> float:
    """Return a value to compare cells by, before the decimal mark and the unit are known.

    Args:
        cell: Any cell. A duration gives minutes, and anything else that is not a number gives NaN.
    """
    kind = kind_of(cell)
    if kind == "clock":
        return parse_clock(cell, "hours") / 60
    if kind == "number":
        for mark in ".,":
            with suppress(ValueError):
                return parse_number(str(cell), mark)[0]
    return math.nan


def parse_clock(cell: str, leading: str) -> float:
    """Return a duration such as 1:30, 1:30:15 or 1h30 in seconds.

    Args:
        cell: A cell of the kind "clock".
        leading: The unit of the 1 in a cell with two fields, such as 1:30: "hours" or "minutes".
    """
    if match := HOURS_MINUTES.fullmatch(normalized(cell)):
        return int(match[1]) * 3600 + int(match[2]) * 60
    match = CLOCK.fullmatch(normalized(cell))
    assert match
    sign, days, first, second, third = match.groups()
    size = SECONDS["hours" if third else leading]
    seconds = int(days or 0) * 86400 + int(first) * size + int(second) * size // 60
    return (seconds + float((third or "0").replace(",", "."))) * (-1 if sign else 1)


def date_order(cells: Iterable[str]) -> str:
    """Return "dmy" if the dates have the day first, and "mdy" if they have the month first.

    A number above 12 must be the day, as in 25/03/2027. Otherwise, dates with dots have the day
    first.

    Args:
        cells: All dates in the table.

    Raises:
        AmbiguityError: If the order matters and no date proves it.
    """
    proof = {}
    doubtful = None
    for cell in cells:
        match = DATE.fullmatch(normalized(cell))
        if match and match[1].isdecimal() and match[3].isdecimal() and len(match[1]) < 3:
            first, second = int(match[1]), int(match[3])
            if first > 12 or second > 12 or match[2] == ".":
                proof["mdy" if second > 12 else "dmy"] = cell
            elif first != second:
                doubtful = doubtful or cell
    if len(proof) > 1:
        raise InputError(
            f"The day comes first in {proof['dmy']}, and the month in {proof['mdy']}. Correct one."
        )
    if doubtful and not proof:
        question = (
            f"Does the day or the month come first in {doubtful}? Say read.dates=dmy or "
            "read.dates=mdy."
        )
        raise AmbiguityError(Doubt(question, {"dates": "dmy"}))
    return next(iter(proof), "dmy")


def parse_date(cell: str, order: str) -> datetime:
    """Return the date and time in a cell.

    Args:
        cell: A cell of the kind "date".
        order: "dmy" or "mdy", for dates that begin with neither a year nor a month's name.

    Raises:
        ValueError: If there is no such date or time.
    """
    match = DATE.fullmatch(normalized(cell))
    assert match
    first, _, second, third, hour, minute, seconds, half, zone = match.groups()
    if first.isdecimal() and len(first) > 2:
        year, month, day = first, second, third
    elif not first.isdecimal() or (order == "mdy" and second.isdecimal()):
        month, day, year = first, second, third
    else:
        day, month, year = first, second, third
    hours = int(hour or 0)
    if half:
        hours = hours % 12 + (12 if half.lower() == "pm" else 0)
    try:
        number = int(month) if month.isdecimal() else MONTHS.index(month[:3].lower()) + 1
        century = 2000 if len(year) < 3 else 0
        stamp = f"{century + int(year):04}-{number:02}-{int(day):02}"
        midnight = datetime.fromisoformat(f"{stamp}T00:00{(zone or '').upper()}")
        minutes = int(minute or 0)
        if hours > 24 or minutes > 59:
            raise ValueError
        return midnight + timedelta(hours=hours, minutes=minutes, seconds=float(seconds or 0))
    except (ValueError, OverflowError):
        raise ValueError("is not a valid date") from None
