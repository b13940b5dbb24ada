"""The timetable: when each operation starts and ends."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from htga_deap.flowshop.instance import Instance

Integers = NDArray[np.int64]


class _Timetable(NamedTuple):
    order: Integers
    start: NDArray[Any]
    end: NDArray[Any]
    leave: NDArray[Any]
    setup: NDArray[Any]
    completion: NDArray[Any]


class Timetable(_Timetable):
    """The times of all operations under one job sequence.

    A user-defined objective with ``timetable: true`` receives one, with times in the instance's
    unit. The tables have the shape of ``instance.times``: one row per job and one column per stage.
    Rows are by job index, not by position, so ``start[order]`` lists them in sequence. Where a job
    skips a stage, its start, end and leave there all equal the time at which it passes the stage.

    Inside the package, times are ticks, and a *stack* of timetables has one more axis in front.

    Attributes:
        order: The job indices, first job first.
        start: When each operation starts, after any setup.
        end: When each operation ends.
        leave: When each job leaves each machine. It is later than ``end`` if the job blocks it.
        setup: The duration of the setup before each operation.
        completion: The completion time of each job, which is its last end plus any lag.
    """

    @cached_property
    def machine(self) -> Integers:
        """Which of its stage's machines each operation is on, counted from 0, or -1 if skipped.

        It is an attribute only, and not an item of the tuple, which unpacks into six values.
        """
        return np.zeros(self.start.shape, np.int64)


def on_machines(timetable: Timetable, machine: Integers) -> Timetable:
    """Return the timetable with its operations on other machines than each stage's first.

    Args:
        timetable: A timetable, or a stack of them.
        machine: The value of ``Timetable.machine``.
    """
    placed = Timetable(*timetable)
    placed.machine = machine
    return placed


def map_tables(function: Callable[[NDArray[Any]], NDArray[Any]], timetable: Timetable) -> Timetable:
    """Return the timetable that results from applying a function to each of its arrays.

    Args:
        function: Takes an array, and returns, say, a copy or one row of it.
        timetable: A timetable, or a stack of them.
    """
    return on_machines(Timetable(*map(function, timetable)), function(timetable.machine))


def unstacked(stack: Timetable) -> Iterator[Timetable]:
    """Iterate over the single timetables of a stack.

    Args:
        stack: Timetables whose arrays have one more axis in front.
    """
    return map(on_machines, map(Timetable, *stack), stack.machine)


def in_units(ticks: Timetable, instance: Instance) -> Timetable:
    """Return a copy of a timetable with times in the instance's unit.

    Args:
        ticks: A timetable in ticks, or a stack of them.
        instance: The instance, which gives the length of a tick.
    """
    order, *times = ticks
    converted = Timetable(order.copy(), *(table / instance.ticks.scale for table in times))
    return on_machines(converted, ticks.machine.copy())
