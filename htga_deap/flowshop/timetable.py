"""When each operation runs, if every one starts as early as the shop allows."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from htga_deap.flowshop.instance import Instance

Integers = NDArray[np.int64]


class Timetable(NamedTuple):
    """The tables have a row a job and a column a machine, as ``instance.times`` has.

    A user's objective gets one in the instance's unit. Our own code holds ticks, and may stack
    many along a first axis. Where a job skips a machine, it starts, ends and leaves there as it
    comes by.
    """

    order: Integers  # the jobs' rows, first job first
    start: NDArray[Any]
    end: NDArray[Any]
    leave: NDArray[Any]  # later than the end, if the job blocks its machine
    setup: NDArray[Any]  # how long the machine is set up before the operation
    completion: NDArray[Any]  # [job]: its end on the last machine


def unstacked(stack: Timetable) -> Iterator[Timetable]:
    return map(Timetable, *stack)


def in_units(ticks: Timetable, instance: Instance) -> Timetable:
    order, *times = ticks
    return Timetable(order.copy(), *(table / instance.ticks.scale for table in times))
