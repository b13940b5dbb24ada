"""An instance's jobs in the form that the beam searches need. All times are in ticks."""

import math
from typing import NamedTuple

import numpy as np

from htga_deap.flowshop.instance import Instance
from htga_deap.kernels.beam.free_times import FlowRule, fill_free_times
from htga_deap.kernels.runtime.vector import LANES
from htga_deap.kernels.search.workspace import Array
from htga_deap.operators.tuned.working_time import working_ticks
from htga_deap.protocols import Order


class BeamJobs(NamedTuple):
    """The jobs of a permutation flow shop, or of its reverse problem (see ``reversed``).

    Attributes:
        rule: What decides the start times: the flow (such as blocking), whether there are setups,
            and the number of machines.
        times: [job, machine]: the processing times.
        releases: [job]: the earliest start.
        deliveries: [job]: the time that the job needs after the last machine.
        kinds: [job]: its setup class, which is its family or else the job itself.
        setups: [previous class, class, machine]: the setup times.
        unit: The mean duration of an operation with its setup.
    """

    rule: FlowRule
    times: Array
    releases: Array
    deliveries: Array
    kinds: Array
    setups: Array
    unit: float

    @staticmethod
    def of(instance: Instance, offset: float = -math.inf) -> "BeamJobs":
        """Return the jobs of an ``instance``, in working time.

        A job's delivery time is ``offset`` minus its due date, and at least zero, so an urgent job
        has a long one. ``path_beam`` explains the offset. By default, all delivery times are zero.
        """
        ticks = working_ticks(instance)
        shop = instance.shop
        due = np.where(np.isfinite(instance.due), ticks.due, math.inf)
        return BeamJobs(
            rule=FlowRule(shop.flow.name, shop.setups is not None, len(instance.machines)),
            times=ticks.times,
            releases=ticks.release,
            deliveries=np.maximum(offset - due, 0),
            kinds=instance.kinds,
            setups=ticks.setups,
            unit=(instance.mean_time + instance.mean_setup) * ticks.scale or 1,
        )

    def reversed(self) -> "BeamJobs":
        """Return the reverse problem, in which time runs backwards.

        The machines are in reverse order, and release times and delivery times change roles.
        """
        setups = self.setups.swapaxes(0, 1)[..., ::-1]
        times = self.times[:, ::-1]
        return self._replace(
            times=times, releases=self.deliveries, deliveries=self.releases, setups=setups
        )

    def free_times(self, order: Order) -> Array:
        """Return [t, machine]: when each machine is free after the first t jobs of ``order``."""
        times = self.times[order].astype(float, order="C")
        setups = np.zeros_like(times)
        if self.rule.has_setups:
            setups[1:] = self._setups_between(order[:-1], order[1:])
        free = np.zeros((len(order) + 1, self.rule.machines))
        fill_free_times(self.rule, times, setups, self.releases[order].astype(float), free)
        return free

    def setup_table(self, head: Order, segment: Order) -> Array:
        """Return the setup times within a ``segment``, as [previous job, machine, job].

        One extra machine holds the sum over the machines. One extra previous job stands for the
        last job of ``head``, the sequence before the segment. Without setups there are no rows.
        """
        m = self.rule.machines
        rows = len(segment) + 1 if self.rule.has_setups else 0
        table = np.zeros((rows, m + 1, _padded(len(segment))), np.float32)
        for row, previous in zip(table, [*segment, *head[-1:]], strict=False):
            row[:m, : len(segment)] = self._setups_between(previous, segment).T
        table[:, m] = table.sum(axis=1)
        return table

    def _setups_between(self, previous: Order, jobs: Order) -> Array:
        return self.setups[self.kinds[previous], self.kinds[jobs]]


def lane_table(*rows: Array) -> Array:
    """Stack ``rows`` that have one column per job, padded with zeros to a multiple of LANES.

    The kernels load that many jobs at once, one into each lane of a SIMD vector.
    """
    stacked = np.vstack(rows)
    table = np.zeros((len(stacked), _padded(stacked.shape[1])), np.float32)
    table[:, : stacked.shape[1]] = stacked
    return table


def with_segments(order: Order, low: int, leaf_moves: Array) -> Order:
    """Return one copy of a sequence for each result of a beam, with the segment rearranged.

    Args:
        order: The sequence. It is returned as the only row if there are no results.
        low: The segment's first position.
        leaf_moves: One row per result, with the new order of the segment's jobs as indices into it.
    """
    orders = np.tile(order, (max(len(leaf_moves), 1), 1))
    orders[: len(leaf_moves), low : low + leaf_moves.shape[1]] = order[low + leaf_moves]
    return orders


def _padded(jobs: int) -> int:
    return LANES * math.ceil(jobs / LANES)
