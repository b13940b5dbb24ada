"""What no schedule can beat, and what none can exceed."""

import numpy as np
from numpy.typing import NDArray

from htga_deap.flowshop.flows import Flow
from htga_deap.flowshop.gaps import has_gaps, tour_costs
from htga_deap.flowshop.instance import Instance, Ticks
from htga_deap.flowshop.ticks import plain


def makespan_bound(instance: Instance) -> float | None:
    """No order ends sooner. Of a user's own shop nothing is known."""
    if instance.shop.rule:
        return None
    bound = _taillards_bound(instance)
    if has_gaps(instance):
        bound = max(bound, _assignment_bound(instance))
    return plain(bound / instance.ticks.scale)


def horizon_of(flow: Flow, ticks: Ticks, kinds: NDArray[np.int64]) -> int:
    """No order ends later."""
    work = min(flow.longest(ticks.times), int(ticks.times.sum()))
    longest_setups = ticks.setups.max(axis=(0, 2), initial=0)[kinds]
    return int(ticks.release.max()) + work + int(longest_setups.sum())


def _taillards_bound(instance: Instance) -> int:
    """From the busiest machine, with its least setups, and from the longest job."""
    ticks = instance.ticks
    times = ticks.times
    before = times.cumsum(axis=1) - times + ticks.release[:, None]
    after = times[:, ::-1].cumsum(axis=1)[:, ::-1] - times
    machine = before.min(axis=0) + times.sum(axis=0) + least_setups(instance) + after.min(axis=0)
    job = ticks.release + times.sum(axis=1)
    return int(max(machine.max(), job.max()))


def least_setups(instance: Instance) -> NDArray[np.int64]:
    """For each machine: all kinds but one are changed to, and a kind's other jobs follow some."""
    setups = instance.ticks.setups
    counts = np.bincount(instance.kinds)
    within = setups.diagonal().T
    if len(counts) == 1:
        return (counts[0] - 1) * within[0]
    changes = np.array(
        [np.delete(setups[:, kind], kind, axis=0).min(axis=0) for kind in range(len(counts))]
    )
    repeats = (counts[:, None] - 1) * np.minimum(changes, within)
    return changes.sum(axis=0) - changes.max(axis=0) + repeats.sum(axis=0)


def _assignment_bound(instance: Instance) -> int:
    """Every job has one successor, as in a tour, but they may form several rings."""
    from scipy.optimize import linear_sum_assignment

    costs = tour_costs(instance).astype(float)
    np.fill_diagonal(costs, np.inf)
    return int(costs[linear_sum_assignment(costs)].sum())
