"""The ``read.*`` settings, which say how to read a file."""

import codecs
from contextlib import suppress
from dataclasses import dataclass, field, fields
from datetime import datetime
from typing import Any

from htga_deap.errors import InputError, as_list, check_bool, check_choice, check_integer, suggest
from htga_deap.flowshop.instance import SECONDS
from htga_deap.readers.headings import unit_named
from htga_deap.readers.shop.shifts import time_of_day
from htga_deap.readers.shop_columns import ShopColumns

SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
DECIMAL_MARKS = {"point": ".", "comma": ","}
COLUMN_SETTINGS = ("job", "family", "quantity", "due", "release", "weight")  # each names a column
CHOICES = {
    "layout": ("jobs", "machines", "operations"),
    "dates": ("dmy", "mdy", "ymd", "serial", "weeks", "none"),
    "blank": ("skip",),
    "urgent": ("low", "high"),
    "zero": ("turn", "skip"),  # a job with a time of 0 waits its turn at the machine, or skips it
}


@dataclass(frozen=True)
class ReadOptions:
    """The checked ``read.*`` settings, which docs/configuration.md describes.

    None means that a setting is not given. Most hold the user's text; these are converted:

    Attributes:
        join: The tables to join; empty for ``read.join=none``.
        skip: Line numbers and labels of rows to leave out.
        keep: Line numbers and labels of rows that are jobs.
        separator: The character itself.
        decimal: The character itself.
        due_time: Minutes since midnight.
        shop: Not a ``read.*`` setting, but what the shop's settings look for in a table.
    """

    pick: str | None = None
    table: int | None = None
    join: tuple[str, ...] | None = None
    key: str | None = None
    layout: str | None = None
    header: bool | None = None
    job: str | None = None
    due: str | None = None
    release: str | None = None
    weight: str | None = None
    urgent: str | None = None
    family: str | None = None
    quantity: str | None = None
    machines: tuple[str, ...] | None = None
    ignore: tuple[str, ...] = ()
    skip: tuple[int | str, ...] = ()
    keep: tuple[int | str, ...] = ()
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    dates: str | None = None
    start: datetime | None = None
    unit: str | None = None
    due_time: int | None = None
    zero: str | None = None
    blank: str | None = None
    shop: ShopColumns = field(default_factory=ShopColumns)

    @property
    def declares_everything(self) -> bool:
        """Whether the settings describe a whole table, so that nothing is left to infer.

        They must give the layout, the header, the machines and all of ``COLUMN_SETTINGS``. Some
        inference is always needed with ``read.table`` or ``read.join``, and for a table with one
        row per operation, whose columns no setting can name.
        """
        columns = [getattr(self, role) for role in COLUMN_SETTINGS]
        is_one_table = self.layout in ("jobs", "machines") and not self.join and not self.table
        return is_one_table and bool(self.machines) and None not in (self.header, *columns)

    @staticmethod
    def of(*layers: dict[str, Any]) -> "ReadOptions":
        """Check and combine settings.

        Args:
            *layers: Settings by key. A later layer overrides an earlier one, except with None.
        """
        known = [each.name for each in fields(ReadOptions) if each.name != "shop"]
        checked = {}
        for key, value in (setting for layer in layers for setting in layer.items()):
            if key not in known:
                raise InputError(f"There is no setting read.{key}. {suggest(key, known)}")
            if value is not None:
                checked[key] = _checked(key, value)
        return ReadOptions(**checked)


def _checked(key: str, value: Any) -> Any:
    """Return a setting's value in the form that ``ReadOptions`` holds, or refuse it."""
    name = f"read.{key}"
    listed = as_list(value)
    if key in CHOICES:
        return check_choice(name, value, CHOICES[key])
    match key:
        case "table":
            return _positive_integer(name, value)
        case "due_time":
            if (minutes := time_of_day(value)) is None:
                raise InputError(f"read.due_time cannot be {value!r}. Write it as 16:00.")
            return minutes
        case "unit":
            return unit_named(str(value)) or check_choice(name, value, SECONDS)
        case "header":
            return check_bool(name, value)
        case "machines" | "ignore":
            return tuple(map(str, listed))
        case "join":
            return tuple(str(part) for part in listed if part != "none")
        case "skip" | "keep":
            return tuple(row if _is_label(row) else _positive_integer(name, row) for row in listed)
        case "separator" | "decimal":
            marks = SEPARATORS if key == "separator" else DECIMAL_MARKS
            return value if value in marks.values() else marks[check_choice(name, value, marks)]
        case "encoding":
            with suppress(LookupError):
                with suppress(UnicodeError):
                    b"x\0\0\0".decode(str(value))  # also fails for a codec that is not for text
                return codecs.lookup(str(value)).name
            raise InputError(f"read.encoding cannot be {value!r}. Try utf-8 or cp1252.")
        case "start":
            with suppress(ValueError):
                return datetime.fromisoformat(str(value))
            raise InputError(f"read.start cannot be {value!r}. Write it as 2027-03-15T06:00.")
    return str(value)


def _is_label(row: Any) -> bool:
    return isinstance(row, str) and not row.isdecimal()


def _positive_integer(name: str, value: Any) -> int:
    """Return a number that counts from 1, which may be given as text."""
    return check_integer(name, int(value) if str(value).isdecimal() else value, 1)
