"""What must hold of any shop's timetable, and where it does not."""

import numpy as np
from numpy.typing import NDArray

from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.ticks import plain
from htga_deap.flowshop.timetable import setups_along

Integers = NDArray[np.int64]
MOST_NAMED = 12  # jobs of an order


def first_fault(instance: Instance, orders: Integers, spans: Integers) -> str | None:
    """A sentence on the first one. ``spans`` is [start, end or leave; order; job; machine]."""
    for check in _by_place, _along_a_job, _on_a_machine:
        if found := check(instance, orders, spans):
            row, fault = found
            names = [instance.jobs[job] for job in orders[row, :MOST_NAMED]]
            if len(instance.jobs) > MOST_NAMED:
                names.append("...")
            return f"{fault}, in the order {', '.join(names)}. Mend the function."
    return None


def _by_place(instance: Instance, orders: Integers, spans: Integers) -> tuple[int, str] | None:
    """Rows by place would pass for a timetable of jobs that have swapped their times."""
    times = instance.ticks.times
    lengths = spans[1] - spans[0]
    is_by_place = (lengths == times[orders]).all(axis=(1, 2)) & (lengths != times).any(axis=(1, 2))
    if not is_by_place.any():
        return None
    return int(is_by_place.argmax()), "its rows go by the jobs' places, not by their own rows"


def _along_a_job(instance: Instance, orders: Integers, spans: Integers) -> tuple[int, str] | None:
    start, end, leave = spans
    release = np.broadcast_to(instance.ticks.release[:, None], start.shape)
    left_the_last = np.concatenate([release[..., :1], leave[..., :-1]], axis=-1)
    rules = (
        ("starts", start, "its release", release),
        ("ends", end, "its start", start),
        ("leaves", leave, "its end", end),
        ("starts", start, "it leaves the machine before", left_the_last),
    )
    for event, moments, other, earliest in rules:
        if (moments < earliest).any():
            row, job, k = place = tuple(np.argwhere(moments < earliest)[0])
            return int(row), (
                f"on {instance.machines[k]}, job {instance.jobs[job]} {event} at "
                f"{_time(instance, moments[place])}, before {other} at "
                f"{_time(instance, earliest[place])}"
            )
    return None


def _on_a_machine(instance: Instance, orders: Integers, spans: Integers) -> tuple[int, str] | None:
    """Without setups, a machine may take the jobs in an order of its own."""
    start, _, leave = spans
    jobs = np.broadcast_to(orders[..., None], start.shape)
    setups = setups_along(instance, orders)[:, 1:]
    gaps = _gaps(start, leave, jobs)
    if (gaps < setups).any() and not instance.shop.setups:
        jobs = np.lexsort((leave, start), axis=1)
        gaps = _gaps(start, leave, jobs)
    if not (gaps < setups).any():
        return None
    row, t, k = np.argwhere(gaps < setups)[0]
    before, job = jobs[row, t : t + 2, k]
    fault = (
        f"on {instance.machines[k]}, job {instance.jobs[job]} starts at "
        f"{_time(instance, start[row, job, k])}, but job {instance.jobs[before]} is there until "
        f"{_time(instance, leave[row, before, k])}"
    )
    if setups[row, t, k]:
        return int(row), f"{fault}, and the setup takes {_time(instance, setups[row, t, k])}"
    return int(row), f"{fault}, so they overlap"


def _gaps(start: Integers, leave: Integers, jobs: Integers) -> Integers:
    """How long each machine is free between one of its ``jobs`` and the next."""
    starts = np.take_along_axis(start, jobs[:, 1:], axis=1)
    return starts - np.take_along_axis(leave, jobs[:, :-1], axis=1)


def _time(instance: Instance, ticks: int) -> float:
    return plain(ticks / instance.ticks.scale)
