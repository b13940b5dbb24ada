"""The interface that every decoder implements."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import ClassVar, NamedTuple

import numpy as np

from htga_deap.flowshop.checker import check_plans
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.objectives import BuiltInObjective
from htga_deap.flowshop.plan import Plan
from htga_deap.flowshop.timetable import Integers, Timetable

BATCH_OPERATIONS = 500_000  # the most operations that are decoded at once, to limit memory
SMALLEST_BATCH = 8  # fewer sequences than this are decoded faster one at a time


class Scope(NamedTuple):
    """The schedules that a decoder can produce, in words. Bounds and proofs cover only these.

    Other feasible schedules may be better. Take two jobs with the processing times (1, 4, 4, 1) and
    (4, 1, 1, 4). Both permutation schedules end at 14, but a schedule in which the second job
    overtakes the first ends at 12.

    Attributes:
        schedules: A plural noun phrase, such as "permutation schedules".
        definition: A sentence that explains the phrase.
        is_complete: Whether the decoder's bounds hold for every feasible schedule in the shop.
    """

    schedules: str
    definition: str
    is_complete: bool = False


PERMUTATION_SCHEDULES = Scope(
    "permutation schedules",
    "In a permutation schedule, all machines take the jobs in the same sequence, and start each "
    "as early as they can.",
)


class Decoder(ABC):
    """A rule that makes one plan from each solution, as ``solution.py`` defines it.

    Args:
        instance: The jobs, in their shop.
    """

    #: Roughly how long it takes to decode and check one operation of a large batch.
    SECONDS_PER_OPERATION: ClassVar[float]

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    @abstractmethod
    def decode(self, orders: Integers) -> Plan:
        """Return a stack of plans, one for each solution.

        Args:
            orders: The solutions, one per row. Pinned jobs are not moved to their start.
        """

    @abstractmethod
    def _scope_without_pins(self) -> Scope: ...

    @property
    def scope(self) -> Scope:
        """The schedules that a search with this decoder can return."""
        scope = self._scope_without_pins()
        if self.instance.shop.pinned:
            return scope._replace(schedules=f"{scope.schedules} with the pinned jobs first")
        return scope

    def lower_bound(self, objective: BuiltInObjective) -> float:
        """Return a value that no schedule in the scope is below, or minus infinity if unknown.

        Args:
            objective: The objective to bound. The bound is in its unit, not in ticks.
        """
        return -np.inf

    def plan(self, order: Integers) -> Plan:
        """Return the plan of one solution, after the checker has passed it.

        Args:
            order: The solution, such as the job indices in sequence.
        """
        plans = self.decode(order[None])
        check_plans(plans)
        return plans.row(0)

    def decode_in_batches(self, orders: Integers) -> Iterator[Plan]:
        """Yield the plans of many sequences, in stacks that fit in memory.

        Args:
            orders: The job sequences, one per row.
        """
        size = min(len(orders), BATCH_OPERATIONS // self.instance.times.size)
        if size < SMALLEST_BATCH:
            size = 1
        for first in range(0, len(orders), size):
            yield self.decode(orders[first : first + size])


def setups_along(instance: Instance, orders: Integers) -> Integers:
    """Return the setup before each operation, by [sequence, position, stage].

    The first job has no setup.

    Args:
        instance: The jobs, in a shop with one machine per stage.
        orders: The job sequences, one per row, which every machine follows.
    """
    kinds = instance.kinds[orders]
    setups = np.zeros((*orders.shape, len(instance.machines)), np.int64)
    setups[:, 1:] = instance.ticks.setups[kinds[:, :-1], kinds[:, 1:]]
    return setups


def by_job(table: Integers, orders: Integers) -> Integers:
    """Return a table with its rows sorted by job index.

    Args:
        table: Values by [sequence, position, stage].
        orders: The job sequences, one per row.
    """
    return table[np.arange(len(orders))[:, None], np.argsort(orders)]


def permutation_plans(instance: Instance, timetables: Timetable) -> Plan:
    """Return the plans in which each stage has one machine, which takes the jobs in sequence.

    Args:
        instance: The jobs, in their shop.
        timetables: A stack of timetables.
    """
    shape = timetables.start.shape
    machine = np.broadcast_to(np.arange(shape[-1]), shape)
    stage_orders = np.broadcast_to(timetables.order[..., None], shape)
    return Plan(instance, timetables, machine, stage_orders)
