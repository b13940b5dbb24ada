"""The decoder of ``encoding=operations``. Its rule is in ``sequence_rule.py``."""

from htga_deap.flowshop.decoders.base import Scope
from htga_deap.flowshop.decoders.dispatch_state import DispatchState
from htga_deap.flowshop.decoders.dispatching import DispatchingDecoder
from htga_deap.flowshop.decoders.sequence_rule import decode_solution, sort_by_first_start

# The decoder makes all semi-active schedules, and its bounds also hold with added idle time.
ALL_SCHEDULES = Scope(
    "all schedules",
    "Each machine has its own sequence, and starts each job as early as it can.",
    is_complete=True,
)


class MachineSequenceDecoder(DispatchingDecoder):
    """Each machine follows its own sequence. A solution that has none is dispatched."""

    def _schedule(self, state: DispatchState, solution: list[int]) -> list[int]:
        decode_solution(state, solution)
        order = solution[: len(self.instance.jobs)]
        sort_by_first_start(state, order)
        return order

    def _scope_without_pins(self) -> Scope:
        return ALL_SCHEDULES
