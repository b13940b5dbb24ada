"""Without waiting, one job starts a fixed time after another, whatever came before them."""

from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from htga_deap.flowshop.flows import NO_WAIT, earliest_start
from htga_deap.flowshop.instance import Instance

MOST_JOBS = 2000  # for which the table is worth its memory
BATCH_CELLS = 500_000
# They take seconds on many jobs, which a search under a time limit must not spend again.
_known: WeakKeyDictionary[Instance, NDArray[np.int64]] = WeakKeyDictionary()


def has_start_delays(instance: Instance) -> bool:
    return instance.shop.flow == NO_WAIT and len(instance.jobs) <= MOST_JOBS


def start_delays(instance: Instance) -> NDArray[np.int64]:
    """[job before, job]: the least ticks from the start of one to the start of the other."""
    if instance not in _known:
        _known[instance] = _worked_out(instance)
        _known[instance].flags.writeable = False
    return _known[instance]


def _worked_out(instance: Instance) -> NDArray[np.int64]:
    times = instance.ticks.times
    kinds = instance.kinds
    leave = times.cumsum(axis=1)
    gaps = np.empty((len(times), len(times)), np.int64)
    step = max(BATCH_CELLS // times.size, 1)
    for first in range(0, len(times), step):
        before = slice(first, first + step)
        ready = leave[before, None] + instance.ticks.setups[kinds[before, None], kinds]
        gaps[before] = earliest_start(NO_WAIT, np.moveaxis(ready, -1, 0), times.T)
    return gaps


def tour_costs(instance: Instance) -> NDArray[np.int64]:
    """The gaps, with one more stop that stands for the plan's start and end.

    Without release dates, the cost of a tour is the makespan of its order.
    """
    n = len(instance.jobs)
    costs = np.zeros((n + 1, n + 1), np.int64)
    costs[:n, :n] = start_delays(instance)
    costs[:n, n] = instance.ticks.times.sum(axis=1)
    costs[n, :n] = instance.ticks.release
    return costs
