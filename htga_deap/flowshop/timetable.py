"""When each operation runs, if every one starts as early as the shop allows."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from htga_deap.flowshop.dispatch import dispatch
from htga_deap.flowshop.floor import make_floor
from htga_deap.flowshop.flows import Flow, follow
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.pins import with_pins

BATCH_CELLS = 500_000  # operations that are worked out at once
FEW = 8  # fewer orders than this are quicker one at a time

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


def timetable_of(instance: Instance, order: Integers) -> Timetable:
    return next(unstacked(_stack(instance, order[None])))


def stacks_of(instance: Instance, orders: Integers) -> Iterator[Timetable]:
    """The timetables of a row an order, in stacks that fit in memory."""
    size = min(len(orders), BATCH_CELLS // instance.times.size)
    if size < FEW:
        size = 1
    for first in range(0, len(orders), size):
        yield _stack(instance, orders[first : first + size])


def dispatched(instance: Instance, order: Integers) -> tuple[Timetable, Integers, Integers]:
    """A plant's timetable, the machine of each operation, and its turn at its stage."""
    floor = make_floor(instance, keeps_record=True)
    dispatch(floor.for_python(), order.tolist())
    start, end, setup, machine, turn = floor.record
    return Timetable(order, start, end, end, setup, floor.completion), machine, turn


def obvious_orders(instance: Instance) -> dict[str, Integers]:
    """What a planner would do without us."""
    orders = {"The file's order": np.arange(len(instance.jobs))}
    if instance.has_due_dates:
        orders["Earliest due date first"] = np.argsort(instance.due, kind="stable")
    suffix = ", after the pins" if instance.shop.pinned else ""
    return {name + suffix: with_pins(instance, order[None])[0] for name, order in orders.items()}


def setups_along(instance: Instance, orders: Integers) -> Integers:
    """[order, position, machine]: the setup before each operation. The first job has none."""
    kinds = instance.kinds[orders]
    setups = np.zeros((*orders.shape, len(instance.machines)), np.int64)
    setups[:, 1:] = instance.ticks.setups[kinds[:, :-1], kinds[:, 1:]]
    return setups


def _stack(instance: Instance, orders: Integers) -> Timetable:
    if instance.is_plant:
        timetables = [dispatched(instance, order)[0] for order in orders]
        return Timetable(*map(np.array, zip(*timetables, strict=True)))
    setups = setups_along(instance, orders)
    by_job = np.arange(len(orders))[:, None], np.argsort(orders)
    if rule := instance.shop.rule:
        start, end, leave = rule.spans(instance, orders)
    else:
        start, end, leave = (spans[by_job] for spans in _spans_along(instance, orders, setups))
    return Timetable(orders, start, end, leave, setups[by_job], end[..., -1])


def _spans_along(instance: Instance, orders: Integers, setups: Integers) -> list[Integers]:
    """Start, end and leave, each by order, position and machine."""
    times = instance.ticks.times[orders]
    given = instance.ticks.release[orders], times, setups
    flow = instance.shop.flow
    if len(orders) == 1:  # on single numbers, Python is quicker than NumPy
        moments = np.array([_walk(flow, *(array[0].tolist() for array in given))])
    else:
        moments = np.array(_walk(flow, *(np.moveaxis(array, 0, -1) for array in given)))
        moments = np.moveaxis(moments, -1, 0)
    arrival = moments[..., :-1]
    leave = moments[..., 1:]
    ready = setups.copy()
    ready[:, 1:] += leave[:, :-1]
    start = np.maximum(arrival, ready)
    return [start, start + times, leave]


def _walk(flow: Flow, releases: Any, times: Any, setups: Any) -> list[list[Any]]:
    """What ``follow`` gives for each position. A cell is a number, or one for each order."""
    free = [0] * len(times[0])
    moments = []
    for release, own_times, own_setups in zip(releases, times, setups, strict=True):
        ready = [moment + setup for moment, setup in zip(free, own_setups, strict=True)]
        moments.append(follow(flow, release, ready, own_times))
        free = moments[-1][1:]
    return moments
