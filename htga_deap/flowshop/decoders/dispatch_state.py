"""The data that the dispatching rule reads and writes. All times are in ticks."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.open_windows import distinct, open_windows
from htga_deap.flowshop.plan import SKIPS

# The tables of DispatchState.record. STEP numbers a stage's operations as they are dispatched.
START, END, SETUP, MACHINE, STEP = range(5)
# DispatchState.waiting has one bit per position, in 64-bit words. A position's word has the index
# position >> WORD_SHIFT.
WORD_SHIFT = 6


@dataclass(frozen=True, eq=False)
class DispatchState:
    """The dispatcher's fixed data, followed by the state that it changes.

    The machines are numbered consecutively through all stages. An *event* is a job's arrival at a
    stage or departure from it: one integer that packs the time and the job's position in the
    sequence. A *window* is an interval in which a machine is open.

    Attributes:
        can_overtake: Whether stages after the first may deviate from the sequence.
        has_setups: Whether there are setup times.
        has_calendars: Whether any machine has a calendar.
        keeps_record: Whether to fill ``record``.
        times: The processing times, ``[stage, job]``, with ``SKIPS`` where a job skips a stage.
        release: The release date of each job.
        by_release: The jobs, sorted by release date.
        kinds: The *setup class* of each job, which is its index into ``setups``. A class is a job
            family, or a single job.
        setups: The setup times, ``[preceding class, class, stage]``.
        first_machine: The first machine of each stage, followed by the number of machines.
        must_compare: For each stage, whether its machines must be compared for every job. If not,
            the machine that is free first always finishes first.
        opens: When each open window opens. The windows of all calendars are concatenated, and each
            calendar is preceded by a sentinel window that closes before time zero.
        closes: When each window closes.
        totals: The working time up to the close of each window.
        window: For each machine, the window that was last found for it, where the next search for
            one starts.
        free: For each machine, when its last operation ends.
        worked: For each machine, how long it has been open by the time ``free``.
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
    has_setups: bool
    has_calendars: bool
    keeps_record: bool
    times: Any
    release: Any
    by_release: Any
    kinds: Any
    setups: Any
    first_machine: Any
    must_compare: Any
    opens: Any
    closes: Any
    totals: Any

    # Dispatching writes the fields below, and only reads those above.
    window: Any
    free: Any
    worked: Any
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

    def for_python(self) -> "DispatchState":
        """Return a state that shares this one's memory, with memory views in place of the arrays.

        Python reads those several times as fast, and gets Python integers from them.
        """
        members = {field.name: getattr(self, field.name) for field in fields(self)}
        arrays = {name: value for name, value in members.items() if isinstance(value, np.ndarray)}
        views: dict[str, Any] = {name: array.data for name, array in arrays.items()}
        return replace(self, **views)


def _must_compare(instance: Instance) -> NDArray[np.int64]:
    """Return 1 for each stage that has several machines, and setups or differing calendars."""
    has_setups = instance.ticks.setups.any(axis=(0, 1))
    calendars = [
        {instance.shop.calendars[machine] for machine in stage}
        for stage in instance.shop.machine_indices
    ]
    can_differ = np.logical_or(
        has_setups, [len(stage_calendars) > 1 for stage_calendars in calendars]
    )
    return (can_differ & np.greater(instance.shop.machine_counts, 1)).astype(np.int64)


def make_dispatch_state(instance: Instance, keeps_record: bool) -> DispatchState:
    """Return the dispatcher's data for an instance, with a new state.

    Args:
        instance: The jobs, in their shop.
        keeps_record: Whether to record every operation, and not only the completion times.
    """
    ticks = instance.ticks
    n, m = ticks.times.shape
    machine_windows = open_windows(instance)
    calendars = distinct(machine_windows)
    window_offsets = np.cumsum([1, *(len(calendar.opens) + 1 for calendar in calendars)])
    first_window = dict(zip(map(id, calendars), window_offsets, strict=False))
    windows = np.hstack([np.insert(calendar, 0, -1, axis=1) for calendar in calendars])
    window = np.array([first_window[id(calendar)] for calendar in machine_windows], np.int64)
    return DispatchState(
        can_overtake=instance.is_hybrid,
        has_setups=instance.shop.setups is not None,
        has_calendars=bool(instance.shop.has_calendars),
        keeps_record=keeps_record,
        times=np.ascontiguousarray(np.where(instance.skips, SKIPS, ticks.times).T),
        release=ticks.release,
        by_release=np.argsort(ticks.release, kind="stable"),
        kinds=instance.kinds,
        setups=ticks.setups,
        first_machine=np.cumsum([0, *instance.shop.machine_counts]),
        must_compare=_must_compare(instance),
        opens=windows[0],
        closes=windows[1],
        totals=windows[2],
        window=window,
        free=np.zeros_like(window),
        worked=np.zeros_like(window),
        last_class=np.zeros_like(window),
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
