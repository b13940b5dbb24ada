"""What the shop's settings say about the columns of the table of jobs.

A table's reader gives every column of times a stage of its own. ``shop/parallel.py`` then combines
the columns of a stage's named machines, in the same way for a table as for any other instance.
"""

import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from htga_deap.errors import InputError
from htga_deap.readers.headings import split_unit, words_of


class Place(NamedTuple):
    """The machines that a column of times is for.

    Attributes:
        stage: A stage whose machines have names.
        machine: One of these names, or None for all of them.
    """

    stage: str
    machine: str | None


@dataclass(frozen=True)
class ShopColumns:
    """The names that ``shop.parallel``, ``shop.lags`` and ``shop.allowed`` look for in a table.

    Attributes:
        parallel: The names of the machines, for each stage that lists them.
        lags: The headings of the columns of lags.
        allowed: The headings of the columns that list the machines which a job may use.
        lists_stages: Whether the list of stages comes from ``shop.machines``, and not from
            ``read.machines``. Messages name the setting that the user wrote.
    """

    parallel: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    lags: tuple[str, ...] = ()
    allowed: tuple[str, ...] = ()
    lists_stages: bool = False

    @cached_property
    def _places(self) -> dict[str, Place]:
        stages = {name_key(stage): Place(stage, None) for stage in self.parallel}
        machines = {
            name_key(machine): Place(stage, machine)
            for stage, names in self.parallel.items()
            for machine in names
        }
        return stages | machines

    def place_of(self, heading: str) -> Place | None:
        """Return the machines that a heading names, or None if ``parallel`` does not list them.

        Args:
            heading: A column's heading, or the machine in a row of a table of operations.
        """
        whole = self._places.get(name_key(heading))
        return whole or self._places.get(name_key(split_unit(heading)[0]))

    def stage_of(self, heading: str) -> str:
        """Return the stage that a heading belongs to, which is usually the heading itself.

        Args:
            heading: A column's heading, or the machine in a row of a table of operations.
        """
        place = self.place_of(heading)
        return place.stage if place else heading

    def is_reserved(self, heading: str) -> bool:
        """Return whether a column holds lags or allowed machines.

        Args:
            heading: The column's heading.
        """
        return any(is_called(heading, name) for name in (*self.lags, *self.allowed))

    def check_unreserved(self, names: Iterable[str]) -> None:
        """Refuse a column of processing times that ``shop.lags`` or ``shop.allowed`` has taken.

        Args:
            names: Stages and machines for which no times were found.
        """
        for name in filter(self.is_reserved, names):
            is_lag = any(is_called(name, heading) for heading in self.lags)
            key, cells = ("lags", "lag") if is_lag else ("allowed", "allowed machines")
            raise InputError(
                f"shop.{key} names the column {name!r}, which is needed for the times of {name}. "
                f"Name another column, which holds each job's {cells}."
            )


def without_unit(heading: str) -> str:
    """Return a heading without its unit of time. Any other remark in brackets is kept.

    Args:
        heading: A heading such as "Oven (min)" or "Oven (old)".
    """
    name, unit = split_unit(heading)
    return name if unit else heading


def name_key(name: str) -> str:
    """Return a key that is equal for names that differ only in their unit or their ``folded`` form.

    Args:
        name: The name of a stage or a machine, or a column's heading.
    """
    return folded(without_unit(name))


def folded(name: str) -> str:
    """Return a name without its differences of case, spacing and Unicode form.

    Args:
        name: Any name. Its accents may be separate characters, as macOS writes them.
    """
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def is_called(heading: str, name: str) -> bool:
    """Return whether a setting's name fits a heading.

    Args:
        heading: A column's heading.
        name: The name, which may omit the heading's unit or its remark in brackets.
    """
    return name_key(name) in (name_key(heading), name_key(split_unit(heading)[0]))


def parallel_hint(stage: str, headings: Iterable[str]) -> str:
    """Return advice if several headings contain a missing stage's name, or else "".

    Args:
        stage: A name that no column has, such as "Oven".
        headings: The table's headings, such as "Oven 1" and "Oven 2".
    """
    words = {*words_of(stage)}
    names = [without_unit(each) for each in headings if words and words < {*words_of(each)}]
    if len(names) < 2:
        return ""
    return f"If it has a column for each machine, say shop.parallel.{stage}=[{','.join(names)}]."
