"""Grouping interchangeable machines into pools.

The machines of a pool share one sequence, and each job goes to the machine that is free first. This
loses nothing: list any schedule's operations by their starts, and the pool starts each of them no
later. It spares the search all moves that only choose among equal machines.
"""

from collections.abc import Sequence
from typing import Any

from htga_deap.flowshop.evaluation import Objective
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.objectives import BuiltInObjective


def machine_pools(instance: Instance, objectives: Sequence[Objective]) -> list[range]:
    """Return the machine indices of each pool, in ascending order.

    Args:
        instance: The jobs, in their shop.
        objectives: The objectives of the search. Machines are pooled only if an earlier completion
            never makes any of them worse.
    """
    are_regular = all(isinstance(each, BuiltInObjective) and each.regular for each in objectives)
    may_pool = are_regular and not instance.shop.pinned
    pools: list[range] = []
    for machine in range(len(instance.shop.machines)):
        if may_pool and machine and _are_interchangeable(instance, machine - 1, machine):
            pools[-1] = range(pools[-1].start, machine + 1)
        else:
            pools.append(range(machine, machine + 1))
    return pools


def has_setups(instance: Instance, machine: int) -> bool:
    """Return whether the machine with the index ``machine`` in ``instance`` ever needs a setup."""
    return bool(instance.ticks.setups[..., instance.machine_ticks.setup_table[machine]].any())


def _are_interchangeable(instance: Instance, first: int, second: int) -> bool:
    is_alike = _description(instance, first) == _description(instance, second)
    return is_alike and not has_setups(instance, first) and not has_setups(instance, second)


def _description(instance: Instance, machine: int) -> tuple[Any, ...]:
    """Return all that affects the timing of a machine's operations, apart from setups."""
    ticks = instance.machine_ticks
    return (
        instance.shop.machine_stages[machine],
        instance.shop.calendars[machine],
        ticks.min_run[machine],
        ticks.times[:, machine].tolist(),
        ticks.lags[:, machine].tolist(),
    )
