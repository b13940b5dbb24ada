"""The numbers of an instance for each single machine, as integers (see ``ticks.py``)."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from htga_deap.flowshop.ticks import to_ticks

if TYPE_CHECKING:
    from htga_deap.flowshop.instance import Instance

CANNOT_USE = -1  # in place of a processing time, where a job cannot use a machine
NO_CLASS = -1  # the last setup class of a machine that has had no job yet


class MachineTicks(NamedTuple):
    """The data of every machine, by machine index, with the defaults filled in.

    Attributes:
        times: The processing times by [job, machine]. They are ``CANNOT_USE`` where the job may not
            use the machine, or skips its stage.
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
    """
    shop = instance.shop
    scale = instance.ticks.scale
    stages = shop.machine_stages
    times = np.where(instance.skips, CANNOT_USE, instance.ticks.times)[:, stages]
    if shop.machine_times is not None:
        can_use = ~np.isnan(shop.machine_times)
        times = np.where(can_use, to_ticks(np.nan_to_num(shop.machine_times), scale), CANNOT_USE)
    lags = np.zeros(times.shape, np.int64) if shop.lags is None else to_ticks(shop.lags, scale)
    classes = [NO_CLASS if each.set_for is None else each.set_for for each in shop.machines]
    tables = [
        stage if machine.setup_table is None else machine.setup_table
        for stage, machine in zip(stages, shop.machines, strict=True)
    ]
    return MachineTicks(
        times=np.ascontiguousarray(times),
        lags=np.ascontiguousarray(lags),
        min_run=to_ticks(np.array([machine.min_run for machine in shop.machines], float), scale),
        first_class=np.array(classes, np.int64),
        setup_table=np.array(tables, np.int64),
    )
