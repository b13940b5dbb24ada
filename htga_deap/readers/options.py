"""The ``read.*`` settings, which say what a file does not."""

import codecs
from contextlib import suppress
from dataclasses import dataclass, fields
from datetime import datetime
from typing import Any

from htga_deap.errors import InputError, as_list, flag, one_of, suggest, whole
from htga_deap.flowshop.instance import SECONDS
from htga_deap.readers.headings import unit_named
from htga_deap.readers.shop.shifts import time_of_day

SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
DECIMAL_MARKS = {"point": ".", "comma": ","}
COLUMN_SETTINGS = ("job", "family", "quantity", "due", "release", "weight")  # each names a column
CHOICES = {
    "layout": ("jobs", "machines", "operations"),
    "dates": ("dmy", "mdy", "ymd", "serial", "weeks", "none"),
    "blank": ("skip",),
    "urgent": ("low", "high"),
    "zero": ("turn", "skip"),
}


@dataclass(frozen=True)
class ReadOptions:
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
    skip: tuple[int | str, ...] = ()  # lines and labels
    keep: tuple[int | str, ...] = ()
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    dates: str | None = None
    start: datetime | None = None
    unit: str | None = None
    due_time: int | None = None  # minutes since midnight
    zero: str | None = None
    blank: str | None = None

    @property
    def declares_everything(self) -> bool:
        """Whether the settings describe a whole table, so that nothing is left to infer.

        No setting can name the columns of a table of operations, and finding a numbered or a joined
        table takes inference.
        """
        columns = [getattr(self, role) for role in COLUMN_SETTINGS]
        is_one_table = self.layout in ("jobs", "machines") and not self.join and not self.table
        return is_one_table and bool(self.machines) and None not in (self.header, *columns)

    @staticmethod
    def of(*layers: dict[str, Any]) -> "ReadOptions":
        """Later layers win, but for what they leave at None."""
        known = [field.name for field in fields(ReadOptions)]
        checked = {}
        for key, value in (setting for layer in layers for setting in layer.items()):
            if key not in known:
                raise InputError(f"There is no setting read.{key}. {suggest(key, known)}")
            if value is not None:
                checked[key] = _checked(key, value)
        return ReadOptions(**checked)


def _checked(key: str, value: Any) -> Any:
    name = f"read.{key}"
    listed = as_list(value)
    if key in CHOICES:
        return one_of(name, value, CHOICES[key])
    match key:
        case "table":
            return _counted(name, value)
        case "due_time":
            if (minutes := time_of_day(value)) is None:
                raise InputError(f"read.due_time cannot be {value!r}. Write it as 16:00.")
            return minutes
        case "unit":
            return unit_named(str(value)) or one_of(name, value, SECONDS)
        case "header":
            return flag(name, value)
        case "machines" | "ignore":
            return tuple(map(str, listed))
        case "join":
            return tuple(str(part) for part in listed if part != "none")
        case "skip" | "keep":
            return tuple(row if _is_label(row) else _counted(name, row) for row in listed)
        case "separator" | "decimal":
            marks = SEPARATORS if key == "separator" else DECIMAL_MARKS
            return value if value in marks.values() else marks[one_of(name, value, marks)]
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


def _counted(name: str, value: Any) -> int:
    return whole(name, int(value) if str(value).isdecimal() else value, 1)
