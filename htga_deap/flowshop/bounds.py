"""What no schedule can beat, and what none can exceed."""

import numpy as np
from numpy.typing import NDArray

from htga_deap.flowshop.flows import Flow
from htga_deap.flowshop.gaps import has_gaps, tour_costs
from htga_deap.flowshop.hours import Hours, hours_of
from htga_deap.flowshop.instance import Instance, Ticks
from htga_deap.flowshop.ticks import plain


def makespan_bound(instance: Instance) -> float | None:
    """No order ends sooner. Of a user's own shop nothing is known."""
    if instance.shop.rule:
        return None
    if instance.is_plant:
        return plain(_plants_bound(instance) / instance.ticks.scale)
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


def ends_alone(instance: Instance) -> NDArray[np.int64]:
    """[job]: when it ends in a plant that has no other job, and all machines open if any is."""
    ticks = instance.ticks
    hours = Hours.of_any(hours_of(instance))
    worked = hours.worked_by(ticks.release) + ticks.times.sum(axis=1)
    return np.maximum(hours.first_moment(worked), ticks.release)


def _plants_bound(instance: Instance) -> int:
    """From each stage, whose machines share its work evenly, and from the longest job."""
    ticks = instance.ticks
    times = ticks.times
    hours = Hours.of_any(hours_of(instance))
    before = times.cumsum(axis=1) - times + hours.worked_by(ticks.release)[:, None]
    after = times[:, ::-1].cumsum(axis=1)[:, ::-1] - times
    busiest = 0
    for stage, count in enumerate(instance.counts):
        visits = ~instance.skips[:, stage]
        if not visits.any():
            continue
        heads = np.sort(before[visits, stage])[:count]
        tails = np.sort(after[visits, stage])[:count]
        total = int(heads.sum() + times[:, stage].sum() + tails.sum())
        shared = -(-total // len(heads))
        in_own_hours = _in_own_hours(instance, stage, hours, heads[0]) + int(tails[0])
        busiest = max(busiest, shared, in_own_hours)
    return int(max(hours.first_moment(busiest), ends_alone(instance).max()))


def _in_own_hours(instance: Instance, stage: int, plant: Hours, head: int) -> int:
    """When a stage that keeps shorter hours is through, in the plant's working time."""
    machines = instance.stages[stage]
    own = Hours.of_any([hours_of(instance)[machine] for machine in machines])
    share = -(-int(instance.ticks.times[:, stage].sum()) // len(machines))
    if not share:
        return 0
    end = own.first_moment(own.worked_by(plant.first_moment(head)) + share)
    return int(plant.worked_by(end))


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
