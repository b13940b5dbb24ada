"""The numbers of an instance for each single machine, as integers (see ``ticks.py``)."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import InputError
from htga_deap.flowshop.ticks import table_ticks, ticks_per_minute, to_ticks

if TYPE_CHECKING:
    from htga_deap.flowshop.instance import Instance

CANNOT_USE = -1  # in place of a processing time, where a job cannot use a machine
NO_CLASS = -1  # the last setup class of a machine that has had no job yet


class MachineTicks(NamedTuple):
    """The data of every machine, by machine index, with the defaults filled in.

    Attributes:
        times: The processing times by [job, machine]. They are ``CANNOT_USE`` where the job may not
            use the machine, skips its stage, or fits in no open period under ``min_run``.
        lags: The lag after each operation, by [job, machine].
        min_run: How long each machine must stay open after a start, unless the operation is
            shorter.
        first_class: The setup class that each machine starts with, or ``NO_CLASS``.
        setup_table: The index of each machine's table on the last axis of ``Ticks.setups``.
    """

    times: NDArray[np.int64]
    lags: NDArray[np.int64]
    min_run: NDArray[np.int64]
    first_class: NDArray[np.int64]
    setup_table: NDArray[np.int64]


def make_machine_ticks(instance: "Instance") -> MachineTicks:
    """Return the tables of an instance. ``Instance.machine_ticks`` caches them.

    Args:
        instance: The jobs, in their shop.

    Raises:
        InputError: If ``min_run`` leaves an operation no machine.
    """
    shop = instance.shop
    scale = instance.ticks.scale
    stages = shop.machine_stages
    times = np.where(instance.skips, CANNOT_USE, instance.ticks.times)[:, stages]
    if shop.machine_times is not None:
        times = table_ticks(shop.machine_times, scale)
    min_run = to_ticks(np.array([machine.min_run for machine in shop.machines], float), scale)
    if min_run.any():
        times = _without_misfits(instance, times, min_run)
    lags = np.zeros(times.shape, np.int64) if shop.lags is None else to_ticks(shop.lags, scale)
    classes = [NO_CLASS if each.set_for is None else each.set_for for each in shop.machines]
    tables = [
        stage if machine.setup_table is None else machine.setup_table
        for stage, machine in zip(stages, shop.machines, strict=True)
    ]
    return MachineTicks(
        times=np.ascontiguousarray(times),
        lags=np.ascontiguousarray(lags),
        min_run=min_run,
        first_class=np.array(classes, np.int64),
        setup_table=np.array(tables, np.int64),
    )


def _without_misfits(
    instance: "Instance", times: NDArray[np.int64], min_run: NDArray[np.int64]
) -> NDArray[np.int64]:
    """Return ``times`` with ``CANNOT_USE`` where no open period of a regular week is long enough.

    A longer period on a single date does not count, because a schedule may miss it.
    """
    shop = instance.shop
    minutes = np.array([max(calendar.weekly_periods) for calendar in shop.calendars])
    longest = np.rint(minutes * ticks_per_minute(instance))
    needed = np.minimum(times, min_run)
    usable = np.where(needed <= longest, times, CANNOT_USE)
    has_machine = np.logical_or.reduceat(usable != CANNOT_USE, shop.first_machines, axis=1)
    if len(misfits := np.argwhere(~has_machine & ~instance.skips)):
        job, stage = misfits[0]
        allowed = [each for each in shop.machine_indices[stage] if times[job, each] != CANNOT_USE]
        machine = min(allowed, key=lambda each: needed[job, each] - longest[each])
        scale = instance.ticks.scale
        others = " The job's other machines close too soon as well." if len(allowed) > 1 else ""
        raise InputError(
            f"Under shop.min_run, job {instance.jobs[job]} needs {shop.machines[machine].name} to "
            f"stay open for {needed[job, machine] / scale:g} {instance.unit}, but its longest open "
            f"period in a regular week is {longest[machine] / scale:g}.{others} Lower min_run, "
            "lengthen the weekly shifts, or split the job."
        )
    return usable
