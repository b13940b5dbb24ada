"""The decoder of permutation flow shops: the completion-time recurrence of ``flows.py``."""

from typing import Any

import numpy as np

from htga_deap.flowshop.decoders import permutation_bounds
from htga_deap.flowshop.decoders.base import (
    PERMUTATION_SCHEDULES,
    Decoder,
    Scope,
    by_job,
    permutation_plans,
    setups_along,
)
from htga_deap.flowshop.flows import Flow, job_passage
from htga_deap.flowshop.objectives import BuiltInObjective
from htga_deap.flowshop.plan import Plan
from htga_deap.flowshop.timetable import Integers, Timetable


class PermutationDecoder(Decoder):
    """All machines take the jobs in the same sequence, and start each as early as they can."""

    SECONDS_PER_OPERATION = 0.2e-6  # the computing time to decode and check one operation

    def decode(self, orders: Integers) -> Plan:
        """Return the plans that the recurrence gives for the rows of ``orders``."""
        times = self.instance.ticks.times[orders]
        setups = setups_along(self.instance, orders)
        moments = self._moments(self.instance.ticks.release[orders], times, setups)
        arrival = moments[..., :-1]
        leave = moments[..., 1:]
        ready = setups.copy()
        ready[:, 1:] += leave[:, :-1]
        start = np.maximum(arrival, ready)
        start, leave, setups = (by_job(table, orders) for table in (start, leave, setups))
        end = start + self.instance.ticks.times
        timetables = Timetable(orders, start, end, leave, setups, end[..., -1])
        return permutation_plans(self.instance, timetables)

    def lower_bound(self, objective: BuiltInObjective) -> float:
        """Return a value of ``objective`` that no permutation schedule is below."""
        ticks = permutation_bounds.lower_bound(self.instance, objective)
        return ticks / objective.scale(self.instance)

    def _scope_without_pins(self) -> Scope:
        return PERMUTATION_SCHEDULES

    def _moments(self, releases: Integers, times: Integers, setups: Integers) -> Integers:
        """Return, by sequence and position, when a job enters the shop and leaves each stage."""
        flow = self.instance.shop.flow
        tables = releases, times, setups
        if len(times) == 1:  # on single numbers, Python is faster than NumPy
            return np.array([_recurrence(flow, *(table[0].tolist() for table in tables))])
        moments = _recurrence(flow, *(np.moveaxis(table, 0, -1) for table in tables))
        return np.moveaxis(np.array(moments), -1, 0)


def _recurrence(flow: Flow, releases: Any, times: Any, setups: Any) -> list[list[Any]]:
    """Return ``job_passage`` of the job at each position, from the first to the last.

    Each time in the arguments and the result is a number, or an array with one per sequence.
    """
    free = [0] * len(times[0])
    moments = []
    for release, job_times, job_setups in zip(releases, times, setups, strict=True):
        ready = [moment + setup for moment, setup in zip(free, job_setups, strict=True)]
        moments.append(job_passage(flow, release, ready, job_times))
        free = moments[-1][1:]
    return moments
