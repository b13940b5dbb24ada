"""The kernel set of shops that need dispatching."""

from htga_deap.kernels.custom.timetable_buffer import FILL, Filler, make_sheet
from htga_deap.kernels.hybrid.dispatching import fill_from_plant, make_plant
from htga_deap.kernels.kernel_set import PYTHON_CALL, KernelSet
from htga_deap.kernels.runtime.function_pointer import FunctionPointer

DISPATCHING = 25  # nanoseconds per operation


class DispatchingKernels(KernelSet):
    """The compiled dispatching rule, which builds the whole timetable of every neighbour."""

    def filler(self) -> Filler:
        sheet = make_sheet(self.instance, self._wants_timetable)
        plant = make_plant(self.instance, self.objectives, sheet)
        return Filler(FunctionPointer(FILL, fill_from_plant, plant), sheet)

    def nanoseconds(self, neighborhood: int | None) -> float:
        in_python = self.calls_python or neighborhood is None
        return (PYTHON_CALL if in_python else 0) + 100 + DISPATCHING * self.instance.times.size
