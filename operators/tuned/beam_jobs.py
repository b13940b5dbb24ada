"""An instance's jobs as the beams take them. All times are ticks."""

import math
from typing import NamedTuple

import numpy as np

from htga_deap.flowshop.instance import Instance
from htga_deap.kernels.beam.free_times import FlowRule, fill_free_times
from htga_deap.kernels.runtime.vector import LANES
from htga_deap.kernels.search.workspace import Array
from htga_deap.operators.tuned.working_time import worked_ticks
from htga_deap.protocols import Order


class Jobs(NamedTuple):
    """In the shop's direction, or in reverse."""

    rule: FlowRule
    times: Array
    gates: Array  # before which none starts
    exits: Array  # what each needs after the last machine
    kinds: Array
    setups: Array
    unit: float  # a mean operation with its setup

    @staticmethod
    def of(instance: Instance, offset: float = -math.inf) -> "Jobs":
        """Each job is delivered ``offset`` less its due date after its end, or at once."""
        ticks = worked_ticks(instance)
        shop = instance.shop
        due = np.where(np.isfinite(instance.due), ticks.due, math.inf)
        return Jobs(
            rule=FlowRule(shop.flow.name, shop.setups is not None, len(instance.machines)),
            times=ticks.times,
            gates=ticks.release,
            exits=np.maximum(offset - due, 0),
            kinds=instance.kinds,
            setups=ticks.setups,
            unit=(instance.mean_time + instance.mean_setup) * ticks.scale or 1,
        )

    def reversed(self) -> "Jobs":
        setups = self.setups.swapaxes(0, 1)[..., ::-1]
        times = self.times[:, ::-1]
        return self._replace(times=times, gates=self.exits, exits=self.gates, setups=setups)

    def free_times(self, order: Order) -> Array:
        """[t, machine]: when it is free after the first t jobs."""
        times = self.times[order].astype(float, order="C")
        setups = np.zeros_like(times)
        if self.rule.has_setups:
            setups[1:] = self._between(order[:-1], order[1:])
        free = np.zeros((len(order) + 1, self.rule.machines))
        fill_free_times(self.rule, times, setups, self.gates[order].astype(float), free)
        return free

    def setup_table(self, head: Order, stretch: Order) -> Array:
        """[job before, machine, job], and one more machine for their sum.

        The last job before is the head's. A shop without setups has no rows.
        """
        m = self.rule.machines
        rows = len(stretch) + 1 if self.rule.has_setups else 0
        table = np.zeros((rows, m + 1, _padded(len(stretch))), np.float32)
        for row, before in zip(table, [*stretch, *head[-1:]], strict=False):
            row[:m, : len(stretch)] = self._between(before, stretch).T
        table[:, m] = table.sum(axis=1)
        return table

    def _between(self, before: Order, jobs: Order) -> Array:
        return self.setups[self.kinds[before], self.kinds[jobs]]


def in_lanes(*rows: Array) -> Array:
    """Rows with a column a job, stacked and filled up to whole vectors."""
    stacked = np.vstack(rows)
    table = np.zeros((len(stacked), _padded(stacked.shape[1])), np.float32)
    table[:, : stacked.shape[1]] = stacked
    return table


def with_stretches(order: Order, low: int, paths: Array) -> Order:
    """A row for each path: ``order``, with the jobs from ``low`` on in the path's order."""
    orders = np.tile(order, (max(len(paths), 1), 1))
    orders[: len(paths), low : low + paths.shape[1]] = order[low + paths]
    return orders


def _padded(jobs: int) -> int:
    return LANES * math.ceil(jobs / LANES)
