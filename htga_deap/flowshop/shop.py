"""What a shop adds to its jobs' times: a flow, setups, machines and their calendars."""

from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import InputError
from htga_deap.flowshop.calendar import Calendar
from htga_deap.flowshop.flows import BLOCKING, BUFFERED, Flow
from htga_deap.plugins import call_text

if TYPE_CHECKING:
    from htga_deap.flowshop.instance import Instance

MOST_SETUPS = 20_000_000  # kinds times jobs times machines, which is how kernels hold them


class Setups(NamedTuple):
    """Jobs of one kind have the same setups. A kind is a family, or a single job."""

    kinds: NDArray[np.int64]  # [job]
    times: NDArray[Any]  # [kind before, kind after, machine], in the instance's unit
    note: str  # where they come from


class Rule(Protocol):
    """A user's way from an order to a timetable."""

    @property
    def definition(self) -> dict[str, Any]:
        """The function's name under ``_target_``, and its parameters."""

    def spans(self, instance: "Instance", orders: NDArray[np.int64]) -> NDArray[np.int64]:
        """[start, end or leave; order; job; machine], in ticks."""


class Shop(NamedTuple):
    flow: Flow = BUFFERED
    setups: Setups | None = None
    rule: Rule | None = None  # takes the place of the flow
    counts: tuple[int, ...] = ()  # the machines of each stage; empty if none has more than one
    calendars: tuple[Calendar, ...] = ()  # of each machine, stage by stage; empty if none closes
    pinned: tuple[int, ...] = ()  # jobs that a search keeps first, in this order

    @property
    def may_block(self) -> bool:
        """Whether a job may stay on a machine after its end."""
        return self.flow == BLOCKING or self.rule is not None

    @property
    def words(self) -> list[str]:
        """What sets it apart from the textbook shop."""
        words = []
        if self.rule:
            words.append(self.rule.definition["_target_"])
        if self.flow != BUFFERED:
            words.append(self.flow.name)
        if self.setups:
            words.append("setups")
        if self.counts:
            words.append("parallel machines")
        if self.calendars:
            words.append("closed hours")
        if self.pinned:
            words.append("pinned jobs")
        return words

    @property
    def plant(self) -> dict[str, Any]:
        """Its machines, calendars and pins, as JSON holds them. What it lacks is left out."""
        calendars = [calendar.to_dict() for calendar in self.calendars]
        parts = {"counts": self.counts, "calendars": calendars, "pinned": self.pinned}
        return {name: part for name, part in parts.items() if part}

    @property
    def notes(self) -> list[str]:
        notes = []
        if self.rule:
            notes.append(f"The timetables are those of {call_text(self.rule.definition)}.")
        if self.flow != BUFFERED:
            notes.append(f"The flow is {self.flow.name}: {self.flow.meaning}.")
        if self.setups:
            notes.append(self.setups.note)
        return notes


TEXTBOOK = Shop()


def check_setup_size(kinds: int, jobs: int, machines: int) -> None:
    if kinds * jobs * machines > MOST_SETUPS:
        raise InputError(
            f"Setups among {kinds:,} jobs or families, for {jobs:,} jobs on {machines:,} machines, "
            f"are beyond the limit: the three multiplied may reach {MOST_SETUPS:,}. Give setups "
            "by family, with fewer families, or split the problem."
        )
