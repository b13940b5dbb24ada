"""A plant laid out for dispatching. All times are ticks."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.open_windows import distinct, open_windows
from htga_deap.flowshop.plan import SKIPS

# The tables of DispatchState.record. STEP numbers a stage's operations as they are dispatched.
START, END, SETUP, MACHINE, STEP = range(5)
WORD_SHIFT = 6  # a word of DispatchState.waiting holds 2**6 positions


@dataclass(frozen=True, eq=False)
class DispatchState:
    """Machines count through all stages. A *ticket* is a moment and a job's place in one number."""

    can_overtake: bool
    has_setups: bool
    has_calendars: bool
    keeps_record: bool
    times: Any  # [stage, job]
    release: Any
    by_release: Any  # the jobs
    kinds: Any
    setups: Any  # [kind before, kind, stage]
    first_machine: Any  # [stage], and one more
    must_compare: Any  # [stage]: false if the machine that is free first always ends first
    opens: Any  # the windows of all calendars, each after one that closed before time zero
    closes: Any
    totals: Any

    # Dispatching writes the fields below, and only reads those above.
    window: Any  # [machine]: the one that it last looked at
    free: Any  # [machine]: when its last operation ends
    worked: Any  # [machine]: the same in its working time
    last_class: Any  # [machine]
    order: Any
    positions: Any  # [job]
    arrival: Any  # [place]: at the stage in hand
    time: Any  # [place]: likewise
    events: Any  # the tickets of all jobs between two stages, the earliest first
    arrivals: Any  # those that visit the stage
    skipping: Any  # those that skip it
    departures: Any  # those that it has done
    waiting: Any  # a bit a place
    completion: Any  # [job]
    setup_sums: Any  # [job]
    record: Any  # [START to TURN, job, stage]

    def for_python(self) -> "DispatchState":
        """The same memory, which Python reads several times as fast, and as its own integers."""
        members = {field.name: getattr(self, field.name) for field in fields(self)}
        arrays = {name: value for name, value in members.items() if isinstance(value, np.ndarray)}
        views: dict[str, Any] = {name: array.data for name, array in arrays.items()}
        return replace(self, **views)


def _must_compare(instance: Instance) -> NDArray[np.int64]:
    has_setups = instance.ticks.setups.any(axis=(0, 1))
    calendars = [
        {instance.shop.calendars[machine] for machine in stage}
        for stage in instance.shop.machine_indices
    ]
    differ = np.logical_or(has_setups, [len(stage_calendars) > 1 for stage_calendars in calendars])
    return (differ & np.greater(instance.shop.machine_counts, 1)).astype(np.int64)


def make_dispatch_state(instance: Instance, keeps_record: bool) -> DispatchState:
    ticks = instance.ticks
    n, m = ticks.times.shape
    machine_windows = open_windows(instance)
    calendars = distinct(machine_windows)
    firsts = np.cumsum([1, *(len(calendar.opens) + 1 for calendar in calendars)])
    first_window = dict(zip(map(id, calendars), firsts, strict=False))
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
