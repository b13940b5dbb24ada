"""How one job follows another. This is the only place that says so.

The rules are formulas in ``+``, ``-`` and ``larger``, without branches. So the same text works on
integers, on NumPy arrays, and on the vectors of the kernels, which trace it when they compile.

A machine is *ready* for a job once the job before has left it and any setup is done. A job
*arrives* at a machine when it leaves the one before, and at the first once that is ready and the
job is released. Each rule must also hold with time and machines reversed, for that gives tails.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from htga_deap.flowshop.ticks import Ticks

Time = Any


def larger(a: Time, b: Time) -> Time:
    if type(a) is int and type(b) is int:
        return a if a > b else b
    return np.maximum(a, b)


class Flow(NamedTuple):
    name: str
    meaning: str
    #: When a job leaves a machine. At the last one, ``next_ready`` is ``ready``.
    leave: Callable[[Time, Time, Time, Time], Time]
    #: A bound on the makespan of any order, apart from release dates and setups.
    longest: Callable[[NDArray[np.int64]], int]
    #: For a flow that holds jobs back: a job's earliest start, given that on the next machine.
    hold: Callable[[Time, Time, Time], Time] | None = None


def _leave_when_done(arrival: Time, time: Time, ready: Time, next_ready: Time) -> Time:
    return larger(arrival, ready) + time


def _leave_when_taken(arrival: Time, time: Time, ready: Time, next_ready: Time) -> Time:
    return larger(arrival + time, next_ready)


def _pass_through(arrival: Time, time: Time, ready: Time, next_ready: Time) -> Time:
    return arrival + time


def _start_just_in_time(next_start: Time, time: Time, ready: Time) -> Time:
    return larger(next_start - time, ready)


def _longest_staircase(times: NDArray[np.int64]) -> int:
    """Each operation on a critical path is its first of a job or of a machine."""
    return int(times.max(axis=1).sum()) + int(times.max(axis=0).sum())


def _longest_zigzag(times: NDArray[np.int64]) -> int:
    """A critical path may go back one machine with each job, and so cross it once more."""
    return int(times.max(axis=0).sum()) + (len(times) - 1) * int(times.max())


def _one_at_a_time(times: NDArray[np.int64]) -> int:
    return int(times.sum())


BUFFERED = Flow("buffered", "jobs may wait between machines", _leave_when_done, _longest_staircase)
BLOCKING = Flow(
    "blocking",
    "a finished job stays on its machine until the next is ready",
    _leave_when_taken,
    _longest_zigzag,
)
NO_WAIT = Flow(
    "no_wait",
    "a job starts so late that it never waits between machines",
    _pass_through,
    _one_at_a_time,
    hold=_start_just_in_time,
)
FLOWS = {flow.name: flow for flow in (BUFFERED, BLOCKING, NO_WAIT)}


def earliest_start(flow: Flow, ready: Any, times: Any) -> Time:
    """When a job may start on the first machine, if it is released. Both hold one a machine."""
    if flow.hold is None:
        return ready[0]
    start = ready[-1]
    for k in reversed(range(len(times) - 1)):
        start = flow.hold(start, times[k], ready[k])
    return start


def follow(flow: Flow, release: Time, ready: Any, times: Any) -> list[Time]:
    """When a job arrives at the first machine, then when it leaves each."""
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
    work = min(flow.longest(ticks.times), int(ticks.times.sum()))
    longest_setups = ticks.setups.max(axis=(0, 2), initial=0)[kinds]
    return int(ticks.release.max()) + work + int(longest_setups.sum())
