"""The shop as plain data: stages that have machines, and the rules by which jobs pass them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import InputError
from htga_deap.flowshop.calendar import Calendar
from htga_deap.flowshop.flows import BLOCKING, BUFFERED, Flow
from htga_deap.flowshop.ticks import plain

if TYPE_CHECKING:
    from htga_deap.flowshop.instance import Instance

# The kernels hold a table of this many entries at most: setup classes x jobs x stages.
MAX_SETUP_ENTRIES = 20_000_000


class Machine(NamedTuple):
    """One resource of a stage, which processes one job at a time.

    Attributes:
        name: The name in work lists and charts, such as "Weld 2".
        calendar: When the machine is open. By default it never closes.
        min_run: An operation starts only if the machine then stays open for this long, or until
            the operation ends. With infinity, operations never pause.
        set_for: The setup class that the machine is set up for at the start. With None, its first
            job needs no setup.
        setup_table: The index of its own table in ``Setups.times``, or None if it uses its stage's.
    """

    name: str
    calendar: Calendar = Calendar()
    min_run: float = 0
    set_for: int | None = None
    setup_table: int | None = None


class Stage(NamedTuple):
    """One step of the jobs' route.

    Attributes:
        name: The heading of its column in the input, without any unit.
        machines: Its parallel machines.
    """

    name: str
    machines: tuple[Machine, ...]


class Setups(NamedTuple):
    """Sequence-dependent setup times. Jobs of one setup class have the same setups.

    Attributes:
        kinds: The setup class of each job. A class is a job family, or a single job. There may be
            further classes without jobs, for ``Machine.set_for``.
        times: The setup time by [class before, class after, table], in the instance's unit. There
            is one table for each stage, followed by those that single machines have.
        note: A sentence for the user on where the setup times come from.
    """

    kinds: NDArray[np.int64]
    times: NDArray[Any]
    note: str


class CustomShop(Protocol):
    """A user-defined function from a job sequence to a timetable, or a record of its results."""

    @property
    def definition(self) -> dict[str, Any]:
        """The function's dotted name under the key ``_target_``, and its parameters."""

    def spans(self, instance: "Instance", orders: NDArray[np.int64]) -> NDArray[np.int64]:
        """Return three tables of ticks (start, end and leave), each by [sequence, job, stage].

        Args:
            instance: The jobs to schedule.
            orders: The job sequences, one per row.
        """


@dataclass(frozen=True, eq=False)
class Shop:
    """The resources and rules of a problem. The jobs are in ``Instance``.

    A *machine index* counts the machines of all stages from 0, stage by stage.

    Attributes:
        stages: The stages, in the order in which jobs visit them.
        flow: Whether jobs may wait between stages, block their machine, or must not wait.
        setups: The setup times, if there are any.
        custom: A user-defined function that makes the timetables, in place of ``flow``.
        pinned: The indices of the jobs that a search keeps first, in this sequence.
        machine_times: The processing times by [job, machine index], with NaN where a job cannot
            use a machine. ``Instance.times`` then holds each operation's shortest time. None means
            that a stage's machines are identical.
        lags: The least elapsed time between a job's end on a machine and its next start or its
            completion, by [job, machine index]. None means that there are no lags.
        has_machine_sequences: Whether a solution gives each machine its own jobs and sequence, as
            with ``encoding=operations``. The problem stays the same, so this is not a feature.
    """

    stages: tuple[Stage, ...]
    flow: Flow = BUFFERED
    setups: Setups | None = None
    custom: CustomShop | None = None
    pinned: tuple[int, ...] = ()
    machine_times: NDArray[np.float64] | None = None
    lags: NDArray[np.float64] | None = None
    has_machine_sequences: bool = False

    @cached_property
    def machines(self) -> tuple[Machine, ...]:
        """All machines, by machine index."""
        return tuple(machine for stage in self.stages for machine in stage.machines)

    @cached_property
    def calendars(self) -> tuple[Calendar, ...]:
        """The calendar of each machine, by machine index."""
        return tuple(machine.calendar for machine in self.machines)

    @cached_property
    def machine_counts(self) -> tuple[int, ...]:
        """The number of machines at each stage."""
        return tuple(len(stage.machines) for stage in self.stages)

    @cached_property
    def machine_indices(self) -> list[range]:
        """The machine indices of each stage."""
        return [range(*ends) for ends in pairwise(accumulate(self.machine_counts, initial=0))]

    @cached_property
    def first_machines(self) -> NDArray[np.int64]:
        """The machine index of each stage's first machine."""
        return np.array([indices.start for indices in self.machine_indices], np.int64)

    @cached_property
    def machine_stages(self) -> NDArray[np.int64]:
        """The stage of each machine, by machine index."""
        return np.repeat(np.arange(len(self.stages)), self.machine_counts)

    @property
    def has_parallel_machines(self) -> bool:
        """Whether any stage has more than one machine."""
        return len(self.machines) > len(self.stages)

    @cached_property
    def has_calendars(self) -> bool:
        """Whether any machine ever closes."""
        return any(calendar.ever_closes for calendar in self.calendars)

    @cached_property
    def machine_rules(self) -> dict[str, str]:
        """The rules for single machines that are in force. The permutation decoder knows none.

        Each is a label for ``features``, mapped to the settings that ask for the rule.
        """
        machines = self.machines
        tables = self.setups.times.shape[-1] if self.setups else 0
        rules = {
            "unrelated machines": (
                self.machine_times is not None,
                "shop.allowed and the times of single machines",
            ),
            "time lags": (self.lags is not None, "shop.lags"),
            "minimum runs": (any(machine.min_run for machine in machines), "shop.min_run"),
            "initial setups": (any(each.set_for is not None for each in machines), "shop.set_for"),
            "setups by machine": (tables > len(self.stages), "the setups of single machines"),
        }
        return {label: settings for label, (is_set, settings) in rules.items() if is_set}

    @property
    def has_named_machines(self) -> bool:
        """Whether any machine has a name that the user chose, and not one such as "Weld 2"."""
        return any(map(self.names_machines_of, self.stages))

    @property
    def needs_format_4(self) -> bool:
        """Whether a release that reads results only up to format 3 would misread this shop."""
        has_dated_shifts = any(calendar.dated for calendar in self.calendars)
        has_machine_data = self.has_named_machines or bool(self.machine_rules)
        return has_dated_shifts or has_machine_data or self.has_machine_sequences

    @property
    def may_block(self) -> bool:
        """Whether a job may stay on a machine after its operation has ended."""
        return self.flow == BLOCKING or self.custom is not None

    @property
    def features(self) -> list[str]:
        """A label for each difference from the plain permutation flow shop.

        Fingerprints hash these labels, so stored results would not open if one were reworded.
        """
        present = {
            self.flow.name: self.flow != BUFFERED,
            "setups": self.setups is not None,
            "parallel machines": self.has_parallel_machines,
            "closed hours": self.has_calendars,
            "pinned jobs": bool(self.pinned),
        }
        labels = [label for label in present if present[label]]
        labels += self.machine_rules
        return [self.custom.definition["_target_"], *labels] if self.custom else labels

    def stored_fields(self) -> dict[str, Any]:
        """Return the machines and the pins as JSON values, without the defaults.

        Results store these keys, and fingerprints hash them. So they leave out the machines' names.
        """
        stored: dict[str, Any] = {}
        if self.has_parallel_machines:
            stored["counts"] = self.machine_counts
        if self.has_calendars:
            stored["calendars"] = [calendar.to_dict() for calendar in self.calendars]
        if self.pinned:
            stored["pinned"] = self.pinned
        if self.machine_rules:
            runs = [machine.min_run for machine in self.machines]
            stored["min_run"] = ["all" if run == math.inf else plain(run) for run in runs]
            stored["set_for"] = [_as_int(machine.set_for) for machine in self.machines]
            stored["setup_tables"] = [_as_int(machine.setup_table) for machine in self.machines]
        return stored

    def job_tables(self) -> dict[str, NDArray[np.float64]]:
        """Return the tables of times by [job, machine index] that are set, by their field names."""
        tables = {"machine_times": self.machine_times, "lags": self.lags}
        return {name: table for name, table in tables.items() if table is not None}

    def with_machine_counts(self, counts: Sequence[int]) -> "Shop":
        """Return a copy with other numbers of machines.

        A stage keeps its first machines, with all their data. An added machine is a copy of the
        stage's last one. Names that the user chose are kept, and the others are numbered again.

        Args:
            counts: The number of machines at each stage.
        """
        stages = []
        sources: list[int] = []  # for each new machine index, the machine that it is a copy of
        for stage, indices, count in zip(self.stages, self.machine_indices, counts, strict=True):
            copied = [min(indices.start + number, indices[-1]) for number in range(count)]
            pairs = zip(copied, self._resized_names(stage, count), strict=True)
            machines = tuple(self.machines[index]._replace(name=name) for index, name in pairs)
            stages.append(Stage(stage.name, machines))
            sources += copied
        tables: Any = {name: table[:, sources] for name, table in self.job_tables().items()}
        return replace(self, stages=tuple(stages), **tables)

    def with_machine_names(self, stage: int, names: Sequence[str]) -> "Shop":
        """Return a copy in which one stage has a machine for each name.

        Args:
            stage: The index of the stage, which is resized as by ``with_machine_counts``.
            names: The names of its machines.
        """
        counts = list(self.machine_counts)
        counts[stage] = len(names)
        resized = self.with_machine_counts(counts)
        all_names = [machine.name for machine in resized.machines]
        indices = resized.machine_indices[stage]
        all_names[indices.start : indices.stop] = names
        return resized.with_machines(name=all_names)

    def with_machines(self, **values: Sequence[Any]) -> "Shop":
        """Return a copy whose machines differ in some fields.

        Args:
            **values: For a field of ``Machine``, such as ``min_run``, a value per machine index.
        """
        machines = self.machines
        for field, column in values.items():
            pairs = zip(machines, column, strict=True)
            machines = tuple(machine._replace(**{field: value}) for machine, value in pairs)
        stages = [
            stage._replace(machines=machines[indices.start : indices.stop])
            for stage, indices in zip(self.stages, self.machine_indices, strict=True)
        ]
        return replace(self, stages=tuple(stages))

    def with_calendars(self, calendars: Sequence[Calendar]) -> "Shop":
        """Return a copy whose machines have other calendars.

        Args:
            calendars: A calendar for each machine index. If none of them ever closes, or the
                list is empty, all machines get the default calendar.
        """
        if not any(calendar.ever_closes for calendar in calendars):
            calendars = [Calendar()] * len(self.machines)
        return self.with_machines(calendar=calendars)

    def names_machines_of(self, stage: Stage) -> bool:
        """Return whether the user chose the names of a stage's machines.

        Args:
            stage: One of ``stages``.
        """
        names = [machine.name for machine in stage.machines]
        return names != _numbered_names(stage.name, len(names), self._stage_names)

    def _resized_names(self, stage: Stage, count: int) -> list[str]:
        """Return the names that a stage's machines have once there are ``count`` of them."""
        if not self.names_machines_of(stage):
            return _numbered_names(stage.name, count, self._stage_names)
        kept = [machine.name for machine in stage.machines[:count]]
        return kept + _numbered_names(stage.name, count, {*self._stage_names, *kept})[len(kept) :]

    @cached_property
    def _stage_names(self) -> set[str]:
        return {stage.name for stage in self.stages}


def _as_int(index: int | None) -> int | None:
    """Return an index as a Python integer. JSON cannot hold NumPy's."""
    return None if index is None else int(index)


def _numbered_names(stage: str, count: int, taken: set[str]) -> list[str]:
    """Return "Weld 1" and "Weld 2", or "Weld #1" and "Weld #2" if such a name is taken."""
    if count == 1:
        return [stage]
    numbers = range(1, count + 1)
    mark = "#" if any(f"{stage} {number}" in taken for number in numbers) else ""
    return [f"{stage} {mark}{number}" for number in numbers]


def check_setup_size(classes: int, jobs: int, stages: int) -> None:
    """Raise InputError if the kernels' table of setup times would be too large.

    Args:
        classes: The number of setup classes.
        jobs: The number of jobs.
        stages: The number of stages.
    """
    if classes * jobs * stages > MAX_SETUP_ENTRIES:
        raise InputError(
            f"Setups among {classes:,} jobs or families, for {jobs:,} jobs on {stages:,} machines, "
            "are beyond the limit: the product of these three numbers may reach "
            f"{MAX_SETUP_ENTRIES:,}. Give setups by family, use fewer families, or split the "
            "problem."
        )
