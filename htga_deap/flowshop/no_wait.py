"""Start delays, which reduce the no-wait flow shop to an asymmetric travelling salesman problem.

If jobs never wait, the least delay between the starts of two consecutive jobs depends only on those
two jobs.
"""

from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from htga_deap.flowshop.flows import NO_WAIT, earliest_start
from htga_deap.flowshop.instance import Instance

MAX_JOBS = 2000  # with more jobs, the table of start delays is not worth its memory
BATCH_CELLS = 500_000  # the size of the intermediate arrays, to limit memory
# A large table takes seconds to compute, which a search with a time limit must not spend twice.
_cache: WeakKeyDictionary[Instance, NDArray[np.int64]] = WeakKeyDictionary()


def has_start_delays(instance: Instance) -> bool:
    """Return whether the shop is no-wait, and small enough for a table of start delays.

    Args:
        instance: The jobs, in their shop.
    """
    return instance.shop.flow == NO_WAIT and len(instance.jobs) <= MAX_JOBS


def start_delays(instance: Instance) -> NDArray[np.int64]:
    """Return the least ticks between the starts of two consecutive jobs, by [job before, job].

    The table is cached and read-only.

    Args:
        instance: The jobs, in a no-wait shop.
    """
    if instance not in _cache:
        _cache[instance] = _compute_start_delays(instance)
        _cache[instance].flags.writeable = False
    return _cache[instance]


def _compute_start_delays(instance: Instance) -> NDArray[np.int64]:
    times = instance.ticks.times
    kinds = instance.kinds
    leave = times.cumsum(axis=1)
    delays = np.empty((len(times), len(times)), np.int64)
    step = max(BATCH_CELLS // times.size, 1)
    for first in range(0, len(times), step):
        before = slice(first, first + step)
        ready = leave[before, None] + instance.ticks.setups[kinds[before, None], kinds]
        delays[before] = earliest_start(NO_WAIT, np.moveaxis(ready, -1, 0), times.T)
    return delays


def tour_costs(instance: Instance) -> NDArray[np.int64]:
    """Return the cost matrix of the travelling salesman problem, in ticks.

    It holds the start delays, and a last row and column for a dummy job that marks the start and
    the end of the plan. Without release dates, the cost of a tour is the makespan of its sequence.

    Args:
        instance: The jobs, in a no-wait shop.
    """
    n = len(instance.jobs)
    costs = np.zeros((n + 1, n + 1), np.int64)
    costs[:n, :n] = start_delays(instance)
    costs[:n, n] = instance.ticks.times.sum(axis=1)
    costs[n, :n] = instance.ticks.release
    return costs
