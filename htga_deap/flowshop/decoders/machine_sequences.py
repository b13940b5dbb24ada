"""The decoder of ``encoding=operations``. Its rule is in ``sequence_rule.py``."""

from htga_deap.flowshop.decoders.base import Scope
from htga_deap.flowshop.decoders.dispatch_state import DispatchState
from htga_deap.flowshop.decoders.dispatching import DispatchingDecoder
from htga_deap.flowshop.decoders.sequence_rule import decode_solution, sort_by_first_start

SEMI_ACTIVE_SCHEDULES = Scope(
    "semi-active schedules",
    "In a semi-active schedule, each machine has its own jobs and sequence, and starts each job as "
    "early as it can.",
)


class MachineSequenceDecoder(DispatchingDecoder):
    """Each machine follows its own sequence. A solution that has none is dispatched."""

    def _schedule(self, state: DispatchState, solution: list[int]) -> list[int]:
        decode_solution(state, solution)
        order = solution[: len(self.instance.jobs)]
        sort_by_first_start(state, order)
        return order

    def _scope_without_pins(self) -> Scope:
        return SEMI_ACTIVE_SCHEDULES
