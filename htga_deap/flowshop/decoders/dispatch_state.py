"""The data that the dispatching rule reads and writes. All times are in ticks."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from htga_deap.flowshop.decoders.machine_state import MachineCalendars, make_machine_calendars
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.plan import SKIPS

# The tables of DispatchState.record. STEP numbers a stage's operations as they are dispatched.
START, END, SETUP, MACHINE, STEP = range(5)
# DispatchState.waiting has one bit per position, in 64-bit words. A position's word has the index
# position >> WORD_SHIFT.
WORD_SHIFT = 6


@dataclass(frozen=True, eq=False)
class DispatchState(MachineCalendars):
    """The dispatcher's fixed data, followed by the state that it changes.

    The machines are numbered consecutively through all stages. An *event* is a job's arrival at a
    stage or departure from it: one integer that packs the time and the job's position in the
    sequence.

    Attributes:
        can_overtake: Whether stages after the first may deviate from the sequence.
        leading: The number of jobs at the start of the sequence that every stage takes first. These
            are the pinned jobs with ``encoding=operations``, and otherwise none.
        has_setups: Whether there are setup times.
        has_machine_rules: Whether the shop has ``machine_rules``. If not, ``machine_times``,
            ``lags`` and ``setup_table`` are not read.
        keeps_record: Whether to fill ``record``.
        times: The processing times, ``[stage, job]``, with ``SKIPS`` where a job skips a stage.
        machine_times: The processing times, ``[job, machine]``, or ``CANNOT_USE``.
        lags: The lag after each operation, ``[job, machine]``.
        release: The release date of each job.
        by_release: The jobs, sorted by release date.
        kinds: The *setup class* of each job, which is its index into ``setups``. A class is a job
            family, or a single job.
        setups: The setup times, ``[preceding class, class, table]``.
        setup_table: For each machine, the index of its table in ``setups``.
        first_class: For each machine, the setup class that it starts with, or ``NO_CLASS``.
        first_machine: The first machine of each stage, followed by the number of machines.
        must_compare: For each stage, whether its machines must be compared for every job. If not,
            the machine that is free first always finishes first.
        free: For each machine, when its last operation ends.
        last_class: For each machine, the setup class of its last job.
        order: The sequence.
        positions: The position of each job in the sequence.
        arrival: For each position, when its job arrives at the current stage.
        time: For each position, its job's processing time at the current stage.
        events: Each job's departure from the previous stage, or at first its release, in ascending
            order. They are split into ``arrivals`` and ``skipping``.
        arrivals: The events of the jobs that visit the current stage.
        skipping: The events of the jobs that skip it.
        departures: The events of the jobs that have been dispatched at it, in ascending order.
        waiting: A bit set of the positions whose jobs are waiting at the current stage.
        completion: The completion time of each job.
        setup_sums: The total setup time of each job.
        record: Every operation, ``[START, END, SETUP, MACHINE or STEP, job, stage]``.
    """

    can_overtake: bool
    leading: int
    has_setups: bool
    has_machine_rules: bool
    keeps_record: bool
    times: Any
    machine_times: Any
    lags: Any
    release: Any
    by_release: Any
    kinds: Any
    setups: Any
    setup_table: Any
    first_class: Any
    first_machine: Any
    must_compare: Any

    # Dispatching writes the fields below, and only reads those above.
    free: Any
    last_class: Any
    order: Any
    positions: Any
    arrival: Any
    time: Any
    events: Any
    arrivals: Any
    skipping: Any
    departures: Any
    waiting: Any
    completion: Any
    setup_sums: Any
    record: Any


def _must_compare(instance: Instance, machines: range) -> bool:
    """Return whether there are several machines at a stage, and they have setups or differ."""
    if len(machines) == 1:
        return False
    ticks = instance.machine_ticks
    times = ticks.times[:, machines]
    hours = {(instance.shop.calendars[machine], ticks.min_run[machine]) for machine in machines}
    tables = set(ticks.setup_table[machines])
    has_setups = any(instance.ticks.setups[..., table].any() for table in tables)
    return has_setups or len(hours) > 1 or bool((times != times[:, :1]).any())


def make_dispatch_state(instance: Instance, keeps_record: bool) -> DispatchState:
    """Return the dispatcher's data for an instance, with a new state.

    Args:
        instance: The jobs, in their shop.
        keeps_record: Whether to record every operation, and not only the completion times.
    """
    ticks = instance.ticks
    n, m = ticks.times.shape
    shop = instance.shop
    by_machine = instance.machine_ticks
    must_compare = [_must_compare(instance, machines) for machines in shop.machine_indices]
    return DispatchState(
        **vars(make_machine_calendars(instance)),
        can_overtake=instance.is_hybrid,
        leading=len(shop.pinned) if shop.has_machine_sequences else 0,
        has_setups=shop.setups is not None,
        has_machine_rules=bool(shop.machine_rules),
        keeps_record=keeps_record,
        times=np.ascontiguousarray(np.where(instance.skips, SKIPS, ticks.times).T),
        machine_times=by_machine.times,
        lags=by_machine.lags,
        release=ticks.release,
        by_release=np.argsort(ticks.release, kind="stable"),
        kinds=instance.kinds,
        setups=ticks.setups,
        setup_table=by_machine.setup_table,
        first_class=by_machine.first_class,
        first_machine=np.cumsum([0, *shop.machine_counts]),
        must_compare=np.array(must_compare, np.int64),
        free=np.zeros(len(shop.machines), np.int64),
        last_class=np.zeros(len(shop.machines), np.int64),
        order=np.zeros(n, np.int64),
        positions=np.zeros(n, np.int64),
        arrival=np.zeros(n, np.int64),
        time=np.zeros(n, np.int64),
        events=np.zeros(n, np.int64),
        arrivals=np.zeros(n + 1, np.int64),
        skipping=np.zeros(n + 1, np.int64),
        departures=np.zeros(n + 1, np.int64),
        waiting=np.zeros((n >> WORD_SHIFT) + 1, np.uint64),
        completion=np.zeros(n, np.int64),
        setup_sums=np.zeros(n, np.int64),
        record=np.zeros((5, n if keeps_record else 1, m), np.int64),
    )
