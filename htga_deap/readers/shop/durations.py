"""Parsing the lengths of time in a shop's settings and tables."""

import math
from typing import Any

from htga_deap.errors import InputError
from htga_deap.flowshop.instance import SECONDS, Instance
from htga_deap.readers import cells as parse
from htga_deap.readers.options import ReadOptions


def read_duration(setting: str, value: Any, instance: Instance, options: ReadOptions) -> float:
    """Return a setting's time in the instance's unit, or raise InputError.

    Args:
        setting: The setting's name, for the message.
        value: A number, or text such as "0.5 h" or "0:30".
        instance: The instance, which gives the unit.
        options: The ``read.*`` settings, for the decimal mark.
    """
    cell = parse.text_of(value)
    try:
        mark = options.decimal or parse.decimal_mark([cell], ",")
    except InputError as error:
        raise InputError(f"{setting}: {error}") from None
    try:
        return parse_duration(cell, mark, None, instance)
    except ValueError as error:
        raise InputError(f"{setting}={cell} {error}.") from None


def parse_duration(cell: str, mark: str, unit: str | None, instance: Instance) -> float:
    """Return a duration in the instance's unit.

    Args:
        cell: Text such as "10", "0.5 h" or "0:30".
        mark: The decimal mark.
        unit: The unit of a plain number, or None for the instance's unit. "0:30" is read as
            minutes and seconds if this is "minutes", and else as hours and minutes.
        instance: The instance, which gives the unit of the result.

    Raises:
        ValueError: With a message that continues a sentence whose subject is the cell.
    """
    kind = parse.kind_of(cell)
    if kind == "clock":
        value = parse.parse_clock(cell, "minutes" if unit == "minutes" else "hours")
        unit = "seconds"
    elif kind == "number":
        value, cell_unit = parse.parse_number(cell, mark)
        unit = cell_unit or unit
    else:
        raise ValueError("is not a time; write a number, or 0 for none")
    if value < 0:
        raise ValueError("is negative; write 0 or more")
    if not math.isfinite(value):
        raise ValueError("is too large")
    if unit is None or not value:
        return value
    if instance.unit is None:
        raise ValueError(
            "has a unit, but the jobs' times have none; set one, as in read.unit=minutes"
        )
    return value * SECONDS[unit] / SECONDS[instance.unit]
