"""A plan: a timetable, with the machine of each operation and the sequence of each machine."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.open_windows import open_windows
from htga_deap.flowshop.ticks import plain
from htga_deap.flowshop.timetable import Integers, Timetable

SKIPS = -1  # in place of a machine index or a processing time, where a job skips a stage


class _Operation(NamedTuple):
    job: str
    machine: str
    start: float
    end: float


class Operation(_Operation):
    """Times count from the start of the plan, in the instance's unit.

    ``machine`` names the stage, and ``machine_number`` counts its parallel machines from 1.
    """

    machine_number: int = 1  # no field, so that the tuple keeps its four


@dataclass(frozen=True, eq=False)
class Plan:
    """What a decoder makes of a job sequence. All times are ticks.

    A decoder returns a *stack* of plans, in which every array has one more axis in front. The
    checker takes a stack; all methods but ``row`` take a single plan.

    Attributes:
        instance: The jobs, in their shop.
        timetable: When each operation runs.
        machine: The machine index of each operation by [job, stage], or SKIPS.
        stage_orders: A column of job indices for each stage: the jobs that skip it, and then
            each machine's jobs in their sequence. Start times alone would not tell the sequence
            of operations that take no time.
    """

    instance: Instance
    timetable: Timetable
    machine: Integers
    stage_orders: Integers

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
            for machine, hours in enumerate(open_windows(self.instance)):
                chosen = (self.machine == machine) & (setup > 0)
                worked = hours.working_time(start[chosen]) - setup[chosen]
                setup_start[chosen] = hours.start_of_work(worked)
        return setup_start

    @property
    def makespan(self) -> int:
        return int(self.timetable.completion.max())

    @property
    def lateness(self) -> Integers:
        """[job]; zero for one that is on time."""
        return np.maximum(self.timetable.completion - self.instance.ticks.due, 0)

    def route(self, job: int) -> list[int]:
        """The stages that it visits."""
        return np.flatnonzero(self.machine[job] != SKIPS).tolist()

    def machine_number(self, job: int, stage: int) -> int:
        return int(self.machine[job, stage]) - self.instance.shop.machine_indices[stage].start + 1

    def work_lists(self) -> Iterator[tuple[int, Integers]]:
        """For each machine, its stage and its jobs in the order in which it takes them."""
        for stage, machines in enumerate(self.instance.shop.machine_indices):
            jobs = self.stage_orders[:, stage]
            for machine in machines:
                yield stage, jobs[self.machine[jobs, stage] == machine]

    def operations(self) -> Iterator[Operation]:
        instance = self.instance
        starts = (self.timetable.start / instance.ticks.scale).tolist()
        ends = (self.timetable.end / instance.ticks.scale).tolist()
        for job in self.timetable.order.tolist():
            for stage in self.route(job):
                span = plain(starts[job][stage]), plain(ends[job][stage])
                operation = Operation(instance.jobs[job], instance.machines[stage], *span)
                operation.machine_number = self.machine_number(job, stage)
                yield operation
