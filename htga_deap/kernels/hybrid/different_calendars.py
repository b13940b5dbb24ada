"""The kernels of a permutation flow shop whose machines have different calendars.

The scans use the shared calendar (``permutation/shared_calendar.py``), so their values are lower
bounds. The searches confirm those that they need by an evaluation, which dispatches a sequence only
if it reaches a difference between the calendars.
"""

from dataclasses import dataclass

from htga_deap.kernels.custom.timetable_buffer import FILL, make_timetable_buffer
from htga_deap.kernels.hybrid.dispatching import fill_by_dispatching, make_dispatch_problem
from htga_deap.kernels.permutation.heads_and_tails import fill_heads
from htga_deap.kernels.permutation.kernel_set import PermutationKernels
from htga_deap.kernels.permutation.shared_calendar import shared_calendar
from htga_deap.kernels.permutation.tables import ScanState
from htga_deap.kernels.runtime.bundle import Bundle
from htga_deap.kernels.runtime.function_pointer import FunctionPointer
from htga_deap.kernels.runtime.jit import inner
from htga_deap.kernels.search.workspace import EVALUATE, Array


@dataclass(frozen=True, eq=False)
class TwoStepEvaluation(Bundle):
    """One thread's data for ``evaluate_or_dispatch``.

    Attributes:
        state: Scratch space for evaluating a sequence under the shared calendar.
        exact_until: The working time up to which that calendar holds for every machine.
        dispatch: Returns a sequence's values under the machines' own calendars.
    """

    state: ScanState
    exact_until: int
    dispatch: FunctionPointer


@inner
def evaluate_or_dispatch(evaluation: TwoStepEvaluation, orders: Array) -> None:
    """Evaluate at most 32 ``orders``, each into a lane of the ``evaluation``'s first result row."""
    state = evaluation.state
    for lane in range(len(orders)):
        values = fill_heads(state, orders[lane], 0)
        if state.heads[state.shop.machines - 1, orders.shape[1]] > evaluation.exact_until:
            values = evaluation.dispatch(orders[lane])
        for o in range(state.shop.objective_count):
            state.results.values[0, o, lane] = values[o]


class DifferentCalendarKernels(PermutationKernels):
    """Vectorised scans under the shared calendar, for built-in objectives other than earliness."""

    SCANS_ARE_BOUNDS = True

    def _evaluation(self, state: ScanState) -> FunctionPointer:
        calendar = shared_calendar(self.instance)
        assert calendar
        buffer = make_timetable_buffer(self.instance, is_whole=False)
        problem = make_dispatch_problem(self.instance, self.objectives, buffer)
        dispatch = FunctionPointer(FILL, fill_by_dispatching, problem)
        evaluation = TwoStepEvaluation(state, calendar.exact_until, dispatch)
        return FunctionPointer(EVALUATE, evaluate_or_dispatch, evaluation, dispatch)
