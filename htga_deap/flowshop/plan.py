"""A plan: a timetable, with the machine of each operation and the sequence of each machine."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.open_windows import open_windows
from htga_deap.flowshop.ticks import plain
from htga_deap.flowshop.timetable import Integers, Timetable, on_machines

SKIPS = -1  # in place of a machine index or a processing time, where a job skips a stage


class _Operation(NamedTuple):
    job: str
    machine: str
    start: float
    end: float


class Operation(_Operation):
    """One job at one stage, as ``Result.timetable`` lists it.

    It is a named tuple of ``(job, machine, start, end)``, so ``pandas.DataFrame`` accepts a list of
    operations. Times are in the instance's unit, and count from the start of the plan.

    Attributes:
        job: The name of the job.
        machine: The name of the stage, as in ``Instance.machines``.
        start: When processing starts, after any setup.
        end: When processing ends. If the machine closes in between, ``end - start`` is longer than
            the processing time.
        machine_number: Which of the stage's parallel machines is used, counted from 1. It is an
            attribute only, and not an item of the tuple.
        machine_name: The name of that machine, such as "Big press" or "Weld 2". It too is an
            attribute only.
    """

    # These are not fields, because users unpack the tuple into four values.
    machine_number: int = 1
    machine_name: str = ""


@dataclass(frozen=True, eq=False)
class Plan:
    """What a decoder makes of a job sequence. All times are ticks.

    A decoder returns a *stack* of plans, in which every array has one more axis in front. The
    checker takes a stack; all methods but ``row`` take a single plan.

    Attributes:
        instance: The jobs, in their shop.
        timetable: When each operation runs. The plan fills in its ``machine``.
        machine: The machine index of each operation by [job, stage], or SKIPS.
        stage_orders: A column of job indices for each stage: the jobs that skip it, and then
            each machine's jobs in their sequence. Start times alone would not tell the sequence
            of operations that take no time.
    """

    instance: Instance
    timetable: Timetable
    machine: Integers
    stage_orders: Integers

    def __post_init__(self) -> None:
        if self.instance.is_hybrid:
            within_stage = self.machine - self.instance.shop.first_machines
            numbers = np.where(self.machine == SKIPS, SKIPS, within_stage)
            vars(self)["timetable"] = on_machines(self.timetable, numbers)

    def row(self, index: int) -> "Plan":
        """Return one plan of a stack.

        Args:
            index: The plan's position in the stack.
        """
        timetable = Timetable(*(table[index] for table in self.timetable))
        return Plan(self.instance, timetable, self.machine[index], self.stage_orders[index])

    @cached_property
    def setup_start(self) -> Integers:
        """The start of each operation's setup, which is as late as the operation allows."""
        start = self.timetable.start
        setup = self.timetable.setup
        setup_start = start - setup
        if self.instance.shop.has_calendars and setup.any():
            for machine, windows in enumerate(open_windows(self.instance)):
                chosen = (self.machine == machine) & (setup > 0)
                worked = windows.working_time(start[chosen]) - setup[chosen]
                setup_start[chosen] = windows.start_of_work(worked)
        return setup_start

    @cached_property
    def work(self) -> Integers:
        """The processing time of each operation on its own machine, by [job, stage]."""
        if self.instance.shop.machine_times is None:
            return self.instance.ticks.times
        return self._by_stage(self.instance.machine_ticks.times)

    @cached_property
    def lag(self) -> Integers:
        """The lag after each operation, by [job, stage]."""
        if self.instance.shop.lags is None:
            return np.zeros(self.machine.shape, np.int64)
        return self._by_stage(self.instance.machine_ticks.lags)

    def _by_stage(self, by_machine: Integers) -> Integers:
        """Return each operation's entry in a table by [job, machine], or 0 if it is skipped."""
        return np.where(self.machine == SKIPS, 0, np.take_along_axis(by_machine, self.machine, 1))

    @property
    def makespan(self) -> int:
        """The latest completion time."""
        return int(self.timetable.completion.max())

    @property
    def tardiness(self) -> Integers:
        """The tardiness of each job, which is zero for a job that is on time."""
        return np.maximum(self.timetable.completion - self.instance.ticks.due, 0)

    def route(self, job: int) -> list[int]:
        """Return the indices of the stages that a job visits.

        Args:
            job: The job index.
        """
        return np.flatnonzero(self.machine[job] != SKIPS).tolist()

    def machine_number(self, job: int, stage: int) -> int:
        """Return which of a stage's machines processes a job, counted from 1.

        Args:
            job: The job index.
            stage: The index of a stage that the job visits.
        """
        return int(self.timetable.machine[job, stage]) + 1

    def machine_name(self, job: int, stage: int) -> str:
        """Return the name of the machine that processes a job at a stage.

        Args:
            job: The job index.
            stage: The index of a stage that the job visits.
        """
        return self.instance.shop.machines[self.machine[job, stage]].name

    def work_lists(self) -> Iterator[tuple[int, Integers]]:
        """Yield, for each machine index, the machine's stage and its job indices in sequence."""
        for stage, machines in enumerate(self.instance.shop.machine_indices):
            jobs = self.stage_orders[:, stage]
            for machine in machines:
                yield stage, jobs[self.machine[jobs, stage] == machine]

    def operations(self) -> Iterator[Operation]:
        """Yield the operations that are not skipped, job by job, in the instance's unit."""
        instance = self.instance
        starts = (self.timetable.start / instance.ticks.scale).tolist()
        ends = (self.timetable.end / instance.ticks.scale).tolist()
        for job in self.timetable.order.tolist():
            for stage in self.route(job):
                span = plain(starts[job][stage]), plain(ends[job][stage])
                operation = Operation(instance.jobs[job], instance.machines[stage], *span)
                operation.machine_number = self.machine_number(job, stage)
                operation.machine_name = self.machine_name(job, stage)
                yield operation
