"""Cells as numbers, durations and dates."""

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
from htga_deap.readers.questions import Doubt, Unsure


class Typed(str):
    """A stored number, perhaps with its format's unit. Its point is a decimal point."""


class Measured(Typed):
    """A stored number whose format shows a unit that is no time."""

    unit: str

    @staticmethod
    def of(cell: str, unit: str) -> "Measured":
        measured = Measured(cell)
        measured.unit = unit
        return measured


class Midnight(str):
    """The text of a stored date at 00:00, which may well have been given without a time."""


UNCALCULATED = "=formula without a stored value"
DASHES = {"-", "--", "\u2013", "\u2014"}
NOTHING = {"", "n/a", "na", "nan", "none", "null", "inf", "nat", *DASHES}
SKIPPING = {"x", "\u00d7", "n/a", *DASHES}  # in place of a time
_GROUPED = r"[1-9]\d{0,2}(?:[ '\u2019.,]\d{3})+(?:[.,]\d+)?"
_NUMBER = rf"[+-]?(?:{_GROUPED}|\d+(?:\.\d*|,\d+)?|[.,]\d+)(?:[eE][+-]?\d\d?\d?)?"
NUMBER = re.compile(rf"({_NUMBER}) ?([^\W\d_]{{1,9}}\.?)?")
CLOCK = re.compile(r"(-?)(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
ERROR = re.compile(r"#N/?[AVD]|#[^\W\d][\w/]*[!?]|#{3,}|Err:\d+")
HOURS_MINUTES = re.compile(r"(?i)(\d+) ?h ?([0-5]?\d) ?(?:m|min)?")
DATE = re.compile(
    r"(?i)(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    r"(\d{1,4}|[a-z]{3,9})([-/. ]) ?(\d{1,2}|[a-z]{3,9})[-/., ] ?(\d{1,4})\.?"
    r"(?:(?:T|,? +)(\d{1,2})[:.](\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(Z|[+-]\d\d(?::?\d\d)?)?)?"
)


def text_of(value: Any) -> str:
    """A workbook's or a DataFrame's value as a cell."""
    if value is None or isinstance(value, str):
        return (value or "").strip()
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, Integral | Decimal):
        return Typed(value)
    if isinstance(value, Real):
        return Typed(int(float(value)) if float(value).is_integer() else value)
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    if isinstance(value, timedelta):
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        sign = "-" if value < timedelta() else ""
        return f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(value, datetime) and value.time() == time():
        return Midnight(value.isoformat())
    return value.isoformat() if isinstance(value, date) else str(value)


def tidy(cell: str) -> str:
    """Wide digits, hard spaces, the minus sign and Asian dates as ASCII."""
    if cell.isascii():
        return cell
    plain = unicodedata.normalize("NFKC", cell).replace("\u2212", "-")
    return re.sub(r"(\d{4})[年년] ?(\d+)[月월] ?(\d+)[日일] ?", r"\1-\2-\3 ", plain).strip()


@lru_cache(maxsize=65_536)
def kind_of(cell: str) -> str:
    """'number', 'clock', 'date', 'blank' or 'text'."""
    if cell.isdecimal():
        return "number"
    cell = tidy(cell)
    if cell.lower() in NOTHING:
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
    return kind_of(cell) in ("number", "clock", "date")


def is_error(cell: str) -> bool:
    """Whether it is a spreadsheet's error value, such as #REF! or #N/A, in any language."""
    return cell.startswith(("#", "Err:")) and bool(ERROR.fullmatch(cell))


@lru_cache(maxsize=65_536)
def is_skip(cell: str) -> bool:
    return tidy(cell).lower() in SKIPPING


def lacks_a_time(cell: str) -> bool:
    """Whether it is a date without a time of day."""
    match = DATE.fullmatch(tidy(cell))
    return kind_of(cell) == "date" and match is not None and match[5] is None


def decimal_mark(cells: Iterable[str], separator: str | None) -> str:
    """The mark that the cells prove. With only the likes of 1,250 there is no telling."""
    proof: dict[str, str] = {}
    doubtful = None
    for cell in cells:
        match = None if isinstance(cell, Typed) else NUMBER.fullmatch(tidy(cell))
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
            f"{proof['.']} has a decimal point and {proof[',']} a decimal comma. Mend one."
        )
    # Whoever writes decimal commas does not separate cells with them.
    if doubtful and not proof and not (separator == "," and "." in doubtful):
        question = (
            f"Is {doubtful} a decimal or a thousand? Name the decimal mark with "
            "read.decimal=point or read.decimal=comma."
        )
        is_comma = separator == ";" or ("," in doubtful and separator != ",")
        raise Unsure(Doubt(question, {"decimal": "comma" if is_comma else "point"}))
    return next(iter(proof), ".")


def parse_number(cell: str, mark: str) -> tuple[float, str | None]:
    """The number, and the unit written behind it. Raises ValueError."""
    if isinstance(cell, Typed):
        digits, _, unit = cell.partition(" ")
        return float(digits), unit_named(unit)
    match = NUMBER.fullmatch(tidy(cell))
    if not match:
        raise ValueError("is not a number")
    whole, _, fraction = match[1].partition(mark)
    groups = re.split(r"[ '\u2019.,]", whole)
    if any(len(group) != 3 for group in groups[1:]) or re.search(r"[ '\u2019.,]", fraction):
        raise ValueError(f"does not fit the decimal mark {mark!r}")
    digits = "".join(groups)
    value = float(f"{digits}.{fraction}" if fraction else digits)
    return value, unit_named(match[2] or "")


@lru_cache(maxsize=65_536)
def rough(cell: str) -> float:
    """Enough to compare cells by, before the decimal mark and the unit are known. Else NaN."""
    kind = kind_of(cell)
    if kind == "clock":
        return parse_clock(cell, "hours") / 60
    if kind == "number":
        for mark in ".,":
            with suppress(ValueError):
                return parse_number(str(cell), mark)[0]
    return math.nan


def parse_clock(cell: str, leading: str) -> float:
    """Seconds. ``leading`` is the unit of the first of two fields: hours or minutes."""
    if match := HOURS_MINUTES.fullmatch(tidy(cell)):
        return int(match[1]) * 3600 + int(match[2]) * 60
    match = CLOCK.fullmatch(tidy(cell))
    assert match
    sign, days, first, second, third = match.groups()
    size = SECONDS["hours" if third else leading]
    seconds = int(days or 0) * 86400 + int(first) * size + int(second) * size // 60
    return (seconds + float((third or "0").replace(",", "."))) * (-1 if sign else 1)


def date_order(cells: Iterable[str]) -> str:
    """'dmy' or 'mdy', as a day above 12 proves. Dates with dots are always day first."""
    proof = {}
    doubtful = None
    for cell in cells:
        match = DATE.fullmatch(tidy(cell))
        if match and match[1].isdecimal() and match[3].isdecimal() and len(match[1]) < 3:
            first, second = int(match[1]), int(match[3])
            if first > 12 or second > 12 or match[2] == ".":
                proof["mdy" if second > 12 else "dmy"] = cell
            elif first != second:
                doubtful = doubtful or cell
    if len(proof) > 1:
        raise InputError(
            f"The day comes first in {proof['dmy']}, and the month in {proof['mdy']}. Mend one."
        )
    if doubtful and not proof:
        question = (
            f"Does the day or the month come first in {doubtful}? Say read.dates=dmy or "
            "read.dates=mdy."
        )
        raise Unsure(Doubt(question, {"dates": "dmy"}))
    return next(iter(proof), "dmy")


def parse_date(cell: str, order: str) -> datetime:
    """Raises ValueError."""
    match = DATE.fullmatch(tidy(cell))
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
        if hours > 24 or int(minute or 0) > 59:
            raise ValueError
        return midnight + timedelta(
            hours=hours, minutes=int(minute or 0), seconds=float(seconds or 0)
        )
    except (ValueError, OverflowError):
        raise ValueError("is no date of the calendar") from None
