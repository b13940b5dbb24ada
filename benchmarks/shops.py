"""Measure the insertion scan in each type of shop, and with user-defined functions."""

from typing import Any

import numba
import numpy as np
from common import hardware, show
from speed import Rate, best_rates, scan, timed

from htga_deap import Instance, evaluate
from htga_deap.kernels.runtime.vector import later
from htga_deap.kernels.search.workspace import Array
from htga_deap.protocols import Timetable
from htga_deap.readers.shop.problem import read_problem

LARGE = "random-50x20-1"
SMALL = "random-50x10-1"


def from_scratch(instance: Instance) -> Rate:
    """Return a function that measures the baseline evaluator for the shop of ``instance``.

    The evaluator computes makespan and maximum tardiness from scratch. It is compiled for this one
    shop, and has no branches that depend on the times.
    """
    blocks = instance.shop.flow.name == "blocking"
    never_waits = instance.shop.flow.name == "no_wait"
    has_setups = instance.shop.setups is not None

    @numba.njit
    def values(times: Array, due: Array, setups: Array, orders: Array) -> Array:
        m = times.shape[1]
        out = np.empty((len(orders), 2))
        free = np.empty(m + 1, np.int64)
        for row in range(len(orders)):
            free[:] = 0
            tardiness = end = 0
            previous = -1
            for job in orders[row]:
                job_times = times[job]
                if has_setups and previous >= 0:
                    for k in range(m):
                        free[k] += setups[previous, job, k]
                end = free[0]
                if never_waits:
                    offset = 0
                    for k in range(m):
                        end = later(end, free[k] - offset)
                        offset += job_times[k]
                for k in range(m):
                    if blocks:
                        end = later(end + job_times[k], free[k + 1])
                    elif never_waits:
                        end += job_times[k]
                    else:
                        end = later(end, free[k]) + job_times[k]
                    free[k] = end
                tardiness = later(tardiness, end - due[job])
                previous = job
            out[row] = end, tardiness
        return out

    ticks = instance.ticks
    orders = np.argsort(np.random.default_rng(0).random((20_000, len(ticks.due))))
    first = values(ticks.times, ticks.due, ticks.setups, orders[:1])[0]
    assert tuple(first) == evaluate(instance, orders[0] + 1)
    return timed(lambda: values(ticks.times, ticks.due, ticks.setups, orders), len(orders))


def scans() -> None:
    """Print the speed of the insertion scan in each shop, against that shop's baseline."""
    rng = np.random.default_rng(0)
    setups = {f"M{k}": rng.integers(1, 50, (50, 50)) for k in range(1, 21)}
    shops: dict[str, dict[str, Any]] = {
        "setups": {"setups": setups},
        "blocking": {"flow": "blocking"},
        "no-wait": {"flow": "no_wait"},
        "blocking with setups": {"flow": "blocking", "setups": setups},
        "no-wait with setups": {"flow": "no_wait", "setups": setups},
    }
    rows = []
    for name, shop in shops.items():
        instance = read_problem(LARGE, {}, shop)
        rate, baseline = best_rates(
            scan(instance, neighborhood="insertion"), from_scratch(instance)
        )
        rows.append([name, f"{rate / 1e6:.3g}", f"{baseline / 1e6:.3g}", f"{rate / baseline:.0f}"])
    headings = ["shop", "million evaluations per second", "from scratch", "ratio"]
    show("Insertion scan, 50 x 20", headings, rows)


def squares_by_arrays(completion: Array, instance: Instance) -> float:
    """Return the squared tardiness of ``instance`` from its ``completion`` times, with arrays."""
    return np.sum(np.maximum(completion - instance.due, 0) ** 2)


def squares_by_loop(completion: Array, instance: Instance) -> float:
    """Return the squared tardiness of ``instance`` from its ``completion`` times, with a loop."""
    total = 0.0
    for job in range(len(completion)):
        total += max(completion[job] - instance.due[job], 0) ** 2
    return total


def idle_by_arrays(timetable: Timetable, instance: Instance) -> float:
    """Return the machines' total idle time in a ``timetable`` of ``instance``, with arrays."""
    switched_on = timetable.leave[timetable.order[-1]] - timetable.start[timetable.order[0]]
    return switched_on.sum() - instance.times.sum()


def idle_by_loop(timetable: Timetable, instance: Instance) -> float:
    """Return the machines' total idle time in a ``timetable`` of ``instance``, with loops."""
    order = timetable.order
    total = 0.0
    for t in range(1, len(order)):
        for k in range(len(instance.machines)):
            total += timetable.start[order[t], k] - timetable.leave[order[t - 1], k]
    return total


def with_transport(order: Array, instance: Instance) -> tuple[Array, Array]:
    """Return the start and end times in a shop with 4 units of transport between machines.

    Args:
        order: The job indices in sequence.
        instance: The jobs.
    """
    start = np.zeros(instance.times.shape)
    free = np.zeros(len(instance.machines))
    for job in order:
        arrival = instance.release[job]
        for k in range(len(free)):
            start[job, k] = max(arrival, free[k])
            free[k] = start[job, k] + instance.times[job, k]
            arrival = free[k] + 4
    return start, start + instance.times


def custom_scan(function: Any, compiled: bool) -> Rate:
    """Return a function that measures scans with a user's ``function``, ``compiled`` or not."""
    node = {"_target_": function, "compiled": compiled}
    if function is with_transport:
        return scan(SMALL, neighborhood="insertion", shop=node)
    node["timetable"] = function in (idle_by_arrays, idle_by_loop)
    return scan(SMALL, neighborhood="insertion", objectives=["makespan", node])


def custom_functions() -> None:
    """Print the time per evaluation of each user-defined function, compiled and in Python."""
    functions = {
        "squared tardiness, by arrays": squares_by_arrays,
        "squared tardiness, by a loop": squares_by_loop,
        "idle time from the timetable, by arrays": idle_by_arrays,
        "idle time from the timetable, by loops": idle_by_loop,
        "a shop with transport, by loops": with_transport,
    }
    rows = []
    for name, function in functions.items():
        fast, slow = best_rates(custom_scan(function, True), custom_scan(function, False))
        rows.append([name, f"{1e6 / fast:.2g}", f"{1e6 / slow:.3g}", f"{fast / slow:.0f}"])
    headings = ["function", "compiled, µs per evaluation", "in Python", "ratio"]
    show("A user-defined function in an insertion scan, 50 x 10", headings, rows)


if __name__ == "__main__":
    print(hardware())
    scans()
    custom_functions()
