"""The decoder of a user-defined shop, which calls the user's function."""

from dataclasses import replace

import numpy as np

from htga_deap.errors import OperatorError, abridged
from htga_deap.flowshop.checker import InfeasiblePlan, check_plans
from htga_deap.flowshop.decoders.base import Decoder, Scope, by_job, permutation_plans, setups_along
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.plan import Plan
from htga_deap.flowshop.timetable import Integers, Timetable


class CustomDecoder(Decoder):
    """The user's function makes the timetable, and every timetable is checked for feasibility.

    Args:
        instance: The jobs, in a user-defined shop.
    """

    SECONDS_PER_OPERATION = 2e-6

    def __init__(self, instance: Instance) -> None:
        assert instance.shop.custom
        super().__init__(instance)
        self._shop = instance.shop.custom
        self._name = self._shop.definition["_target_"]

    def decode(self, orders: Integers) -> Plan:
        """Return the checked plans that the user's function makes for the rows of ``orders``."""
        instance = self.instance
        start, end, leave = self._shop.spans(instance, orders)
        setups = by_job(setups_along(instance, orders), orders)
        timetables = Timetable(orders, start, end, leave, setups, end[..., -1])
        plans = permutation_plans(instance, timetables)
        # The setups above assume that every machine follows the sequence. Without setups, jobs may
        # overtake each other, so each machine's sequence is taken from the times.
        if not instance.shop.setups:
            plans = replace(plans, stage_orders=_sorted_by_time(timetables))
        try:
            self._check_rows_are_jobs(timetables)
            check_plans(plans)
        except InfeasiblePlan as fault:
            sequence = abridged(instance.jobs[job] for job in orders[fault.row])
            raise OperatorError(
                f"The shop {self._name} returned an infeasible timetable for the sequence "
                f"{sequence}: {fault}. Correct the function."
            ) from None
        return plans

    def _scope_without_pins(self) -> Scope:
        definition = f"{self._name} makes one schedule from each job sequence."
        return Scope(f"the schedules of {self._name}", definition)

    def _check_rows_are_jobs(self, timetables: Timetable) -> None:
        """Refuse tables with one row per position, which can look feasible but are wrong."""
        times = self.instance.ticks.times
        durations = timetables.end - timetables.start
        fits_positions = (durations == times[timetables.order]).all(axis=(1, 2))
        is_wrong = fits_positions & (durations != times).any(axis=(1, 2))
        if is_wrong.any():
            fault = "its rows follow the jobs' positions in the sequence, not their job indices"
            raise InfeasiblePlan(int(is_wrong.argmax()), fault)


def _sorted_by_time(timetables: Timetable) -> Integers:
    """Return each stage's jobs in the order in which they are there. Ties keep the job sequence.

    They are sorted by the midpoint between start and leave. An operation that takes no time then
    comes before a longer one with the same start.
    """
    orders = timetables.order
    rows = np.arange(len(orders))[:, None]
    middles = (timetables.start + timetables.leave)[rows, orders]
    return orders[rows[..., None], middles.argsort(axis=1, kind="stable")]
