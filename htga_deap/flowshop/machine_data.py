"""Checking the data of single machines against the jobs, when an instance enters a shop."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import InputError
from htga_deap.flowshop.shop import Shop
from htga_deap.flowshop.ticks import table_ticks, table_times, to_ticks

if TYPE_CHECKING:
    from htga_deap.flowshop.instance import Instance


def checked_shop(instance: "Instance", shop: Shop) -> Shop:
    """Return the shop, in which no job may use a machine of a stage that it skips.

    Args:
        instance: The jobs.
        shop: The shop that they are to enter.

    Raises:
        InputError: If a time is invalid, or a job may use no machine of a stage that it visits.
    """
    _check_machines(shop)
    if shop.lags is not None:
        _check_table(instance, shop, "lag", shop.lags)
    if shop.machine_times is None:
        return shop
    may_use = ~np.isnan(shop.machine_times)
    _check_table(instance, shop, "time", np.where(may_use, shop.machine_times, 0))
    has_machine = np.logical_or.reduceat(may_use, shop.first_machines, axis=1)
    if len(left_out := np.argwhere(~has_machine & ~instance.skips)):
        job, stage = left_out[0]
        raise InputError(
            f"Job {instance.jobs[job]} may use no machine of {shop.stages[stage].name}. Allow it "
            "a machine on which it has a time, or let it skip the stage."
        )
    skips = instance.skips[:, shop.machine_stages]
    return replace(shop, machine_times=np.where(skips, np.nan, shop.machine_times))


def shortest_times(shop: Shop) -> NDArray[np.float64]:
    """Return each operation's time on its fastest machine, by [job, stage], or 0 if it has none.

    Args:
        shop: A shop that has ``machine_times``.
    """
    assert shop.machine_times is not None
    return np.nan_to_num(np.fmin.reduceat(shop.machine_times, shop.first_machines, axis=1))


def rounded_shop(shop: Shop, scale: int) -> Shop:
    """Return the shop with the times of its machines rounded to whole ticks.

    Args:
        shop: The shop.
        scale: The number of ticks per time unit.
    """
    if not shop.machine_rules:
        return shop
    tables: dict[str, Any] = shop.job_tables()
    tables = {name: table_times(table_ticks(tables[name], scale), scale) for name in tables}
    runs = np.array([machine.min_run for machine in shop.machines], float)
    runs = np.where(runs < math.inf, to_ticks(runs, scale) / scale, math.inf)
    return replace(shop, **tables).with_machines(min_run=runs.tolist())


def _check_machines(shop: Shop) -> None:
    classes, _, tables = shop.setups.times.shape if shop.setups else (0, 0, 0)
    for machine in shop.machines:
        if not machine.min_run >= 0:
            raise InputError(f"shop.min_run of {machine.name} must be a time, zero or more.")
        has_class = machine.set_for is None or 0 <= machine.set_for < classes
        has_table = machine.setup_table is None or 0 <= machine.setup_table < tables
        if not (has_class and has_table):
            raise InputError(
                f"The setup times that {machine.name} needs are missing. Give them in shop.setups, "
                "with a row for each name in shop.set_for."
            )


def _check_table(instance: "Instance", shop: Shop, noun: str, table: NDArray[np.float64]) -> None:
    if table.shape != (len(instance.jobs), len(shop.machines)):
        raise InputError(f"The shop must have one {noun} for each job on each machine.")
    if len(invalid := np.argwhere(~(np.isfinite(table) & (table >= 0)))):
        job, machine = invalid[0]
        raise InputError(
            f"The {noun} of job {instance.jobs[job]} on {shop.machines[machine].name} is "
            f"{table[job, machine]:g}; it must be a number, zero or more."
        )
