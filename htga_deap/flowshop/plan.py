"""A timetable with all that it takes to work it: which machine, and when each setup starts."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from htga_deap.flowshop.floor import SKIPS
from htga_deap.flowshop.hours import hours_of
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.ticks import plain
from htga_deap.flowshop.timetable import Timetable, dispatched, timetable_of

Integers = NDArray[np.int64]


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


class Plan(NamedTuple):
    """The tables are ticks, with a row a job and a column a stage."""

    instance: Instance
    timetable: Timetable
    machine: Integers  # counted through all stages, or SKIPS
    turn: Integers  # among the stage's operations; times cannot order those of no length
    setup_start: Integers  # as late as the operation allows

    @staticmethod
    def of(instance: Instance, order: Integers) -> "Plan":
        if instance.is_plant:
            timetable, machine, turn = dispatched(instance, order)
        else:
            timetable = timetable_of(instance, order)
            machine = np.indices(instance.times.shape)[1]
            turn = _turns_by_time(timetable)
        return Plan(instance, timetable, machine, turn, _setup_starts(instance, timetable, machine))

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
        return int(self.machine[job, stage]) - self.instance.stages[stage].start + 1

    def work_lists(self) -> Iterator[tuple[int, Integers]]:
        """For each machine, its stage and its jobs in the order in which it takes them."""
        for stage, machines in enumerate(self.instance.stages):
            in_turn = self.turn[:, stage].argsort()
            for machine in machines:
                yield stage, in_turn[self.machine[in_turn, stage] == machine]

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


def _turns_by_time(timetable: Timetable) -> Integers:
    """Each operation's position at its stage, by start time. Ties keep the job sequence.

    The job sequence alone is not enough, because a user's shop may let jobs overtake.
    """
    positions = np.broadcast_to(timetable.order.argsort()[:, None], timetable.start.shape)
    return np.lexsort((positions, timetable.leave, timetable.start), axis=0).argsort(axis=0)


def _setup_starts(instance: Instance, timetable: Timetable, machine: Integers) -> Integers:
    starts = timetable.start - timetable.setup
    if not (instance.shop.calendars and instance.shop.setups):
        return starts
    for number, hours in enumerate(hours_of(instance)):
        own = (machine == number) & (timetable.setup > 0)
        starts[own] = hours.last_moment(
            hours.worked_by(timetable.start[own]) - timetable.setup[own]
        )
    return starts
