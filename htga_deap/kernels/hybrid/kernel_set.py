"""The kernel set of shops that need dispatching."""

from typing import Any

from htga_deap.kernels.custom.timetable_buffer import FILL, TimetableWriter, make_timetable_buffer
from htga_deap.kernels.hybrid.dispatching import fill_by_dispatching, make_dispatch_problem
from htga_deap.kernels.kernel_set import PYTHON_CALL_NANOSECONDS, KernelSet
from htga_deap.kernels.runtime.function_pointer import FunctionPointer

NANOSECONDS_PER_OPERATION = 25


class DispatchingKernels(KernelSet):
    """The compiled dispatching rule, which builds the whole timetable of every neighbour."""

    def timetable_writer(self) -> TimetableWriter:
        """Return a new kernel that dispatches a sequence and writes its timetable."""
        buffer = make_timetable_buffer(self.instance, self._wants_timetable)
        problem = make_dispatch_problem(self.instance, self.objectives, buffer)
        return TimetableWriter(FunctionPointer(FILL, self._fill_kernel(), problem), buffer)

    def nanoseconds(self, neighborhood: int | None) -> float:
        """Return an estimate of the time to evaluate one neighbour in the ``neighborhood``."""
        in_python = self.calls_python or neighborhood is None
        python_call = PYTHON_CALL_NANOSECONDS if in_python else 0
        return python_call + 100 + NANOSECONDS_PER_OPERATION * self.instance.times.size

    def _fill_kernel(self) -> Any:
        return fill_by_dispatching
