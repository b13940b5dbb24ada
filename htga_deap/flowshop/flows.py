"""The completion-time recurrences of buffered, blocking and no-wait permutation flow shops.

They are defined only here, as formulas in ``+``, ``-`` and ``larger`` without branches. The same
code therefore works on integers, on NumPy arrays, and in the kernels. These *trace* it when they
compile: they run it on stand-ins for numbers, which emit an instruction for each operation.

A machine is *ready* for a job once the previous job has left it and any setup is done. A job
*arrives* at a machine when it leaves the previous one. It arrives at the first machine once that is
ready and the job is released.

Each formula must also hold with time and the order of the machines reversed, because the kernels
compute tails (the time from an operation to the end of the schedule) in that way.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from htga_deap.flowshop.ticks import Ticks

Time = Any  # an integer, a NumPy array, or a vector that a kernel traces


def larger(a: Time, b: Time) -> Time:
    """Return the maximum of two times, element by element. Python integers stay Python integers.

    Args:
        a: A time, or an array of times.
        b: The time or times to compare with.
    """
    if type(a) is int and type(b) is int:
        return a if a > b else b
    return np.maximum(a, b)


class Flow(NamedTuple):
    """The rule by which jobs move from one machine to the next.

    Attributes:
        name: The value of the setting ``shop.flow``.
        meaning: A clause that explains the rule to the user.
        leave: Returns when a job leaves a machine, from its arrival, its processing time, and when
            this machine and the next are ready. At the last machine, ``next_ready`` is ``ready``.
        work_limit: Returns an upper bound on the makespan of any sequence from the processing
            times. It ignores release dates and setups.
        hold: Returns a job's earliest start on a machine from its earliest start on the next, its
            processing time, and when the machine is ready. Only no-wait has it, because the other
            flows never delay a job's start for the sake of a later machine.
    """

    name: str
    meaning: str
    leave: Callable[[Time, Time, Time, Time], Time]
    work_limit: Callable[[NDArray[np.int64]], int]
    hold: Callable[[Time, Time, Time], Time] | None = None


def _leave_buffered(arrival: Time, time: Time, ready: Time, next_ready: Time) -> Time:
    return larger(arrival, ready) + time


def _leave_blocking(arrival: Time, time: Time, ready: Time, next_ready: Time) -> Time:
    return larger(arrival + time, next_ready)


def _leave_no_wait(arrival: Time, time: Time, ready: Time, next_ready: Time) -> Time:
    return arrival + time


def _no_wait_start(next_start: Time, time: Time, ready: Time) -> Time:
    return larger(next_start - time, ready)


def _buffered_limit(times: NDArray[np.int64]) -> int:
    """Bound the makespan by the longest operation of each job plus that of each machine.

    That suffices because each step of a critical path moves on to a new job or a new machine.
    """
    return int(times.max(axis=1).sum()) + int(times.max(axis=0).sum())


def _blocking_limit(times: NDArray[np.int64]) -> int:
    """Bound the makespan by each machine's longest operation, plus one more per further job.

    A critical path crosses each machine once. With each job after the first it may also go back
    one machine and cross that again, which adds at most the longest operation of all.
    """
    return int(times.max(axis=0).sum()) + (len(times) - 1) * int(times.max())


def _no_wait_limit(times: NDArray[np.int64]) -> int:
    """Bound the makespan by processing one job at a time."""
    return int(times.sum())


BUFFERED = Flow("buffered", "jobs may wait between machines", _leave_buffered, _buffered_limit)
BLOCKING = Flow(
    "blocking",
    "a finished job stays on its machine until the next is ready",
    _leave_blocking,
    _blocking_limit,
)
NO_WAIT = Flow(
    "no_wait",
    "a job starts so late that it never waits between machines",
    _leave_no_wait,
    _no_wait_limit,
    hold=_no_wait_start,
)
FLOWS = {flow.name: flow for flow in (BUFFERED, BLOCKING, NO_WAIT)}


def earliest_start(flow: Flow, ready: Any, times: Any) -> Time:
    """Return when a job may start on the first machine, ignoring its release date.

    Args:
        flow: The shop's flow.
        ready: When each machine is ready for the job.
        times: The job's processing time on each machine.
    """
    if flow.hold is None:
        return ready[0]
    start = ready[-1]
    for k in reversed(range(len(times) - 1)):
        start = flow.hold(start, times[k], ready[k])
    return start


def job_passage(flow: Flow, release: Time, ready: Any, times: Any) -> list[Time]:
    """Return when a job arrives at the first machine, followed by when it leaves each machine.

    Args:
        flow: The shop's flow.
        release: The job's release date.
        ready: When each machine is ready for the job.
        times: The job's processing time on each machine.
    """
    moments = [larger(release, earliest_start(flow, ready, times))]
    next_ready = [*ready[1:], ready[-1]]
    for machine in zip(times, ready, next_ready, strict=True):
        moments.append(flow.leave(moments[-1], *machine))
    return moments


def makespan_limit(flow: Flow, ticks: "Ticks", kinds: NDArray[np.int64]) -> int:
    """Return a time in ticks by which every permutation schedule has ended.

    Args:
        flow: The shop's flow.
        ticks: The processing times, release dates and setups.
        kinds: The setup class of each job.
    """
    work = min(flow.work_limit(ticks.times), int(ticks.times.sum()))
    longest_setups = ticks.setups.max(axis=(0, 2), initial=0)[kinds]
    return int(ticks.release.max()) + work + int(longest_setups.sum())
