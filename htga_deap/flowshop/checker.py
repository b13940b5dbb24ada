"""An independent check that plans are feasible.

It reads only the instance and the finished plan, and shares no code with the decoders or the
kernels. It does not ask whether operations start as early as they could.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from htga_deap.flowshop.flows import BLOCKING, NO_WAIT
from htga_deap.flowshop.machine_ticks import CANNOT_USE, NO_CLASS
from htga_deap.flowshop.open_windows import calendar_windows
from htga_deap.flowshop.plan import SKIPS, Plan
from htga_deap.flowshop.ticks import plain
from htga_deap.flowshop.timetable import Integers

# These stand for an operation's predecessor on its machine if the operation is the first there
# (NO_JOB), or is missing from that machine's sequence (UNLISTED).
NO_JOB, UNLISTED = -1, -2


class InfeasiblePlan(Exception):
    """A plan breaks a rule of its shop.

    Args:
        row: The plan's index among those that were checked together.
        fault: What is wrong, as a clause without a full stop.
    """

    def __init__(self, row: int, fault: str) -> None:
        super().__init__(fault)
        self.row = row


def check_plans(plans: Plan) -> None:
    """Raise ``InfeasiblePlan`` for the first fault that is found.

    Args:
        plans: A stack of plans: one ``Plan`` whose arrays have a leading axis for several plans.
    """
    checker = _Checker(plans)
    checker.check_machines()
    checker.check_routes()
    checker.check_machine_sequences()
    if not plans.instance.shop.custom:  # a user's function sets the durations and the flow
        checker.check_durations()
        checker.check_flow()
    if any(machine.min_run for machine in plans.instance.shop.machines):
        checker.check_minimum_runs()


class _Checker:
    """The rules. Tables are indexed by [plan, job, stage]. Times are ticks (see ``ticks.py``)."""

    def __init__(self, plans: Plan) -> None:
        self._plans = plans
        self._instance = plans.instance
        self._shop = plans.instance.shop
        _, self._start, self._end, self._leave, self._setup, self._completion = plans.timetable
        # When each job reaches each stage: at its release, or when it leaves the stage before.
        self._arrival = np.roll(self._leave, 1, axis=-1)
        self._arrival[..., 0] = self._instance.ticks.release

    def check_machines(self) -> None:
        """Each operation is on a machine that it may use, and a skipped one is on none."""
        machine = self._plans.machine
        limits = np.cumsum([0, *self._shop.machine_counts])
        is_of_stage = (limits[:-1] <= machine) & (machine < limits[1:])
        is_right = np.where(self._instance.skips, machine == SKIPS, is_of_stage)
        fault = "is not on a machine that it may use"
        self._require(is_right, fault)
        if self._shop.machine_rules:
            self._require(
                self._on_machines(self._instance.machine_ticks.times) != CANNOT_USE, fault
            )

    def check_routes(self) -> None:
        """Each job passes the stages in order, from its release on, and waits for its lags."""
        start, end, leave, arrival = self._start, self._end, self._leave, self._arrival
        is_in_time = start >= arrival
        self._require(is_in_time[..., :1], "starts at {}, before its release at {}", start, arrival)
        self._require(end >= start, "ends at {}, before its start at {}", end, start)
        self._require(leave >= end, "leaves at {}, before its end at {}", leave, end)
        fault = "starts at {}, before it leaves the previous stage at {}"
        self._require(is_in_time, fault, start, arrival)
        goes_on = end
        fault = "ends at {}, which is not its completion time"
        if self._shop.lags is not None:
            goes_on = end + self._on_machines(self._instance.machine_ticks.lags)
            lag_end = np.roll(goes_on, 1, axis=-1)
            lag_end[..., 0] = 0
            self._require(
                start >= lag_end, "starts at {}, but its lag lasts until {}", start, lag_end
            )
            fault = "ends at {} with its lag, which is not its completion time"
        is_completion = goes_on == self._completion[..., None]
        is_completion[..., :-1] = True
        self._require(is_completion, fault, goes_on)

    def check_machine_sequences(self) -> None:
        """Each machine holds one job at a time, and has time for the setup between two jobs."""
        start = self._start
        before, free = self._predecessors()
        self._require(before != UNLISTED, "is missing from the sequence of its machine")
        fault = "starts at {}, but job {before} is there until {}"
        self._require(start >= free, fault + ", so they overlap", start, free, before=before)
        needed = self._needed_setups(before)
        self._require(self._setup == needed, "has a setup of {}, but needs {}", self._setup, needed)
        if self._shop.setups:
            has_time = self._working_time(free, start) >= needed
            first_fault = "starts at {}, but the machine's first setup takes {}"
            self._require(has_time | (before != NO_JOB), first_fault, start, needed)
            fault += ", and the setup takes {}"
            self._require(has_time, fault, start, free, needed, before=before)

    def check_durations(self) -> None:
        """Each machine is open for exactly the processing time between a start and its end."""
        worked = self._working_time(self._start, self._end)
        times = self._processing_times()
        self._require(worked == times, "is processed for {}, but needs {}", worked, times)

    def check_minimum_runs(self) -> None:
        """After a start, the machine stays open for its minimum run, or until the end."""
        min_run = self._instance.machine_ticks.min_run[self._plans.machine]
        run = np.minimum(min_run, self._processing_times())
        stays_open = self._working_time(self._start, self._start + run) == run
        fault = "starts at {}, but its machine does not stay open for {}"
        self._require(stays_open, fault, self._start, run)

    def check_flow(self) -> None:
        """Without buffers, a job goes straight on to the next stage when it leaves a machine."""
        if self._shop.flow in (BLOCKING, NO_WAIT):
            goes_straight_on = self._start == self._arrival
            goes_straight_on[..., 0] = True
            fault = "waits from {} to {}, but the shop has no buffers"
            self._require(goes_straight_on, fault, self._arrival, self._start)
        if self._shop.flow == NO_WAIT:
            fault = "stays on its machine from {} to {}, but must not wait"
            self._require(self._leave == self._end, fault, self._end, self._leave)

    def _predecessors(self) -> tuple[Integers, Integers]:
        """Return the job before each operation on its machine, and when that job leaves."""
        jobs = self._plans.stage_orders
        plans, job_count, stages = jobs.shape
        # Indices into the flattened tables, which are several times faster than three indices.
        cells = (np.arange(plans)[:, None, None] * job_count + jobs) * stages + np.arange(stages)
        machines = self._plans.machine.take(cells)
        step = np.diff(machines, axis=1, prepend=SKIPS)
        has_predecessor = (step == 0) & (machines != SKIPS)
        listed_before = np.where(has_predecessor, np.roll(jobs, 1, axis=1), NO_JOB)
        listed_before[step < 0] = UNLISTED  # its machine's jobs are not listed together
        before = np.full(jobs.shape, UNLISTED)
        before.put(cells, listed_before)
        free = np.zeros(jobs.shape, np.int64)
        free.put(cells, has_predecessor * np.roll(self._leave.take(cells), 1, axis=1))
        return before, free

    def _needed_setups(self, before: Integers) -> Any:
        if not self._shop.setups:
            return 0
        kinds = self._instance.kinds
        previous = np.where(before == NO_JOB, NO_CLASS, kinds[before])
        tables = np.arange(before.shape[-1])
        if self._shop.machine_rules:
            machine = self._plans.machine
            is_first = (before == NO_JOB) & (machine != SKIPS)
            previous[is_first] = self._instance.machine_ticks.first_class[machine[is_first]]
            tables = self._instance.machine_ticks.setup_table[machine]
        setups = self._instance.ticks.setups[previous, kinds[:, None], tables]
        return setups * (previous != NO_CLASS)

    def _processing_times(self) -> Integers:
        if self._shop.machine_times is None:
            return self._instance.ticks.times
        return self._on_machines(self._instance.machine_ticks.times)

    def _on_machines(self, table: Integers) -> Integers:
        """Return each operation's entry in a table by [job, machine], or 0 if it is skipped."""
        machine = self._plans.machine
        return np.where(machine == SKIPS, 0, table[np.arange(len(table))[:, None], machine])

    def _working_time(self, since: Integers, until: Integers) -> Integers:
        """Return how long each operation's machine is open between two moments."""
        worked = until - since
        calendars = self._shop.calendars
        for calendar in {calendar for calendar in calendars if calendar.ever_closes}:
            machines = [index for index, other in enumerate(calendars) if other == calendar]
            chosen = np.isin(self._plans.machine, machines)
            # Expand the calendar as far as these plans need. The decoders' windows rely on an
            # estimate of the latest end, which the check must not trust.
            windows = calendar_windows(self._instance, calendar, int(until.max()))
            worked[chosen] = windows.working_time(until[chosen]) - windows.working_time(
                since[chosen]
            )
        return worked

    def _require(
        self, holds: NDArray[np.bool_], fault: str, *times: Any, before: Integers | None = None
    ) -> None:
        """Raise for the first operation for which a rule does not hold.

        ``fault`` has a ``{}`` for each table of ``times``, and may name the job ``{before}``.
        """
        if holds.all():
            return
        instance = self._instance
        row, job, stage = np.argwhere(~holds)[0]
        ticks = [np.broadcast_to(table, self._start.shape)[row, job, stage] for table in times]
        shown = [plain(value / instance.ticks.scale) for value in ticks]
        other = "" if before is None else instance.jobs[before[row, job, stage]]
        operation = f"on {instance.machines[stage]}, job {instance.jobs[job]}"
        raise InfeasiblePlan(int(row), f"{operation} {fault.format(*shown, before=other)}")
