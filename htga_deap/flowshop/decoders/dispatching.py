"""The decoder of hybrid flow shops, and of shops with calendars or rules for single machines.

The rule itself is in ``dispatch_rule.py``, which the kernels compile too.
"""

import numpy as np

from htga_deap.flowshop.decoders import dispatch_bounds
from htga_deap.flowshop.decoders.base import PERMUTATION_SCHEDULES, Decoder, Scope
from htga_deap.flowshop.decoders.dispatch_rule import dispatch
from htga_deap.flowshop.decoders.dispatch_state import DispatchState, make_dispatch_state
from htga_deap.flowshop.objectives import BuiltInObjective
from htga_deap.flowshop.plan import Plan
from htga_deap.flowshop.timetable import Integers, Timetable

DISPATCHED_SCHEDULES = Scope(
    "dispatched schedules",
    "In a dispatched schedule, a free machine takes the waiting job that comes first in the job "
    "sequence.",
)


class DispatchingDecoder(Decoder):
    """The job sequence is a priority list: a free machine takes the first waiting job in it."""

    SECONDS_PER_OPERATION = 8e-6

    def decode(self, orders: Integers) -> Plan:
        """Return the plans for the rows of ``orders``."""
        state = make_dispatch_state(self.instance, keeps_record=True)
        for_python = state.for_python()
        sequences = []
        records = []
        completions = []
        for solution in orders.tolist():
            sequences.append(self._schedule(for_python, solution))
            records.append(state.record.copy())
            completions.append(state.completion.copy())
        start, end, setup, machine, step = np.stack(records, axis=1)
        timetables = Timetable(np.array(sequences), start, end, end, setup, np.stack(completions))
        return Plan(self.instance, timetables, machine, np.lexsort((step, machine), axis=1))

    def _schedule(self, state: DispatchState, solution: list[int]) -> list[int]:
        """Record a solution's schedule in the state, and return its timetable's job sequence."""
        dispatch(state, solution)
        return solution

    def lower_bound(self, objective: BuiltInObjective) -> float:
        """Return a value of ``objective`` that no feasible schedule is below."""
        ticks = dispatch_bounds.lower_bound(self.instance, objective)
        return ticks / objective.scale(self.instance)

    def _scope_without_pins(self) -> Scope:
        return DISPATCHED_SCHEDULES if self.instance.is_hybrid else PERMUTATION_SCHEDULES
