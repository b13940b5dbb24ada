"""The kernel set of ``encoding=operations``."""

from typing import Any

from htga_deap.flowshop.decoders import sequence_rule
from htga_deap.flowshop.decoders.sequence_rule import decode_solution, sort_by_first_start
from htga_deap.flowshop.instance import Instance
from htga_deap.kernels.hybrid.dispatching import DispatchProblem, fill_from_state
from htga_deap.kernels.hybrid.kernel_set import DispatchingKernels
from htga_deap.kernels.hybrid.plain_code import register_with_numba
from htga_deap.kernels.kernel_set import PYTHON_CALL_NANOSECONDS, KernelSet
from htga_deap.kernels.runtime.jit import inner
from htga_deap.kernels.search.workspace import INSERTION, Array, Triple

# The time to evaluate one move of a batch has a fixed part, a part for each stage, and a part for
# each operation. The second is larger in a hybrid flow shop, and the third if machines close.
NANOSECONDS_PER_MOVE = 50
NANOSECONDS_PER_STAGE, HYBRID_FACTOR = 5, 6
NANOSECONDS_PER_OPERATION, CALENDAR_FACTOR = 0.15, 10

register_with_numba(sequence_rule)


@inner
def fill_from_solution(problem: DispatchProblem, solution: Array) -> Triple:
    """Write a ``solution``'s timetable to the buffer of ``problem``, and return its values."""
    decode_solution(problem.state, solution)
    values = fill_from_state(problem, solution[: len(problem.due)])
    if problem.buffer.is_whole:
        sort_by_first_start(problem.state, problem.buffer.order)
    return values


class MachineSequenceKernels(DispatchingKernels):
    """The compiled decoder of solutions with machine sequences. It dispatches those without.

    Args:
        instance: The jobs, in their shop.
        for_orders: The kernels of the same problem under ``encoding=permutation``.
        passing: The value of ``Capabilities.passing``.

    Attributes:
        for_orders: The kernels for solutions that are only a job sequence. They are the given ones
            if those have fast scans, and otherwise this object.
    """

    def __init__(self, instance: Instance, for_orders: KernelSet, passing: bool) -> None:
        has_scans = for_orders.capabilities.insertion and not for_orders.functions
        capabilities = for_orders.capabilities._replace(insertion=has_scans, passing=passing)
        super().__init__(instance, for_orders.objectives, capabilities)
        self.for_orders = for_orders if has_scans else self

    def nanoseconds_per_move(self) -> float:
        """Return an estimate of the time to evaluate one move of the machine sequences."""
        if self.functions:  # each solution is written out, and decoded on its own
            python_call = PYTHON_CALL_NANOSECONDS if self.calls_python else 0
            return python_call + 2 * self.nanoseconds(INSERTION)
        instance = self.instance
        per_stage = NANOSECONDS_PER_STAGE * (HYBRID_FACTOR if instance.is_hybrid else 1)
        per_operation = NANOSECONDS_PER_OPERATION
        if instance.shop.has_calendars:
            per_operation *= CALENDAR_FACTOR
        timing = per_operation * instance.times.size
        return NANOSECONDS_PER_MOVE + per_stage * len(instance.machines) + timing

    def _fill_kernel(self) -> Any:
        return fill_from_solution
