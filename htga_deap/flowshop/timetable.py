"""When each operation runs, if every one starts as early as it can."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.ticks import plain


class Operation(NamedTuple):
    """Times count from the start of the plan, in the instance's unit."""

    job: str
    machine: str
    start: float
    end: float


def machine_ends(instance: Instance, orders: NDArray[np.int64]) -> Iterator[NDArray[np.int64]]:
    """For each machine, the tick at which each position ends. ``orders`` is one order or many."""
    ends = instance.ticks.release[orders]
    for column in instance.ticks.times.T:
        # A job ends when some earlier job arrived, plus all the machine's work from that one on.
        times = column[orders]
        work = times.cumsum(axis=-1)
        ends = work + np.maximum.accumulate(ends - work + times, axis=-1)
        yield ends


def end_ticks(instance: Instance, order: NDArray[np.int64]) -> NDArray[np.int64]:
    """A row a position, a column a machine."""
    return np.stack(list(machine_ends(instance, order)), axis=-1)


def completion_ticks(instance: Instance, orders: NDArray[np.int64]) -> NDArray[np.int64]:
    """When each job leaves the last machine, by the job's row in the instance."""
    for ends in machine_ends(instance, orders):  # noqa: B007
        pass
    completion = np.empty_like(ends)
    np.put_along_axis(completion, orders, ends, axis=-1)
    return completion


def timetable(instance: Instance, order: NDArray[np.int64]) -> list[Operation]:
    ends, scale = end_ticks(instance, order), instance.ticks.scale
    starts = ends - instance.ticks.times[order]
    return [
        Operation(instance.jobs[job], machine, plain(start / scale), plain(end / scale))
        for job, job_starts, job_ends in zip(order, starts.tolist(), ends.tolist(), strict=True)
        for machine, start, end in zip(instance.machines, job_starts, job_ends, strict=True)
    ]


def makespan_bound(instance: Instance) -> float:
    """No order ends sooner: Taillard's bound from the busiest machine and the longest job."""
    ticks = instance.ticks
    before = ticks.times.cumsum(axis=1) - ticks.times + ticks.release[:, None]
    after = ticks.times[:, ::-1].cumsum(axis=1)[:, ::-1] - ticks.times
    machine = before.min(axis=0) + ticks.times.sum(axis=0) + after.min(axis=0)
    job = ticks.release + ticks.times.sum(axis=1)
    return plain(max(machine.max(), job.max()) / ticks.scale)
