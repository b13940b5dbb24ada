"""The timetable: when each operation starts and ends."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from htga_deap.flowshop.instance import Instance

Integers = NDArray[np.int64]


class Timetable(NamedTuple):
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
        completion: The completion time of each job, which is its end at the last stage.
    """

    order: Integers
    start: NDArray[Any]
    end: NDArray[Any]
    leave: NDArray[Any]
    setup: NDArray[Any]
    completion: NDArray[Any]


def unstacked(stack: Timetable) -> Iterator[Timetable]:
    """Iterate over the single timetables of a stack.

    Args:
        stack: Timetables whose arrays have one more axis in front.
    """
    return map(Timetable, *stack)


def in_units(ticks: Timetable, instance: Instance) -> Timetable:
    """Return a copy of a timetable with times in the instance's unit.

    Args:
        ticks: A timetable in ticks, or a stack of them.
        instance: The instance, which gives the length of a tick.
    """
    order, *times = ticks
    return Timetable(order.copy(), *(table / instance.ticks.scale for table in times))
