"""The kernel sets of user-defined shops."""

import numpy as np

from htga_deap.flowshop.custom.shop import ShopFunction
from htga_deap.kernels.custom.compiler import compile_shop
from htga_deap.kernels.custom.timetable_buffer import (
    FILL,
    CustomShopSource,
    TimetableWriter,
    fill_from_custom_shop,
    make_timetable_buffer,
)
from htga_deap.kernels.kernel_set import PYTHON_CALL_NANOSECONDS, KernelSet
from htga_deap.kernels.objectives import OBJECTIVE_CODES
from htga_deap.kernels.permutation.kernel_set import PermutationKernels
from htga_deap.kernels.runtime.function_pointer import FunctionPointer

PYTHON_SHOP_NANOSECONDS = 1000  # per operation


class PythonShopKernels(PermutationKernels):
    """The kernels for a shop function that runs as Python.

    Kernels cannot call such a function, so the search evaluates its sequences in Python. These
    kernels only construct sequences, for which they treat the shop as a permutation flow shop.
    """

    def timetable_writer(self) -> None:
        """Return None, because only Python can build this shop's timetables."""
        return None

    def nanoseconds(self, neighborhood: int | None) -> float:
        """Return an estimate of the time to evaluate one neighbour in any ``neighborhood``."""
        return PYTHON_CALL_NANOSECONDS + PYTHON_SHOP_NANOSECONDS * self.instance.times.size


class CompiledShopKernels(KernelSet):
    """The kernels for a compiled shop function, which builds every neighbour's whole timetable."""

    def timetable_writer(self) -> TimetableWriter:
        """Compile the shop function, and return a new kernel that writes its timetables."""
        instance = self.instance
        ticks = instance.ticks
        shop = instance.shop.custom
        assert isinstance(shop, ShopFunction)
        buffer = make_timetable_buffer(instance, self._wants_timetable)
        spans = np.zeros((3, *instance.times.shape))
        factors = [objective.factors_on(instance).each for objective in self._built_in]
        source = CustomShopSource(
            decode=compile_shop(shop.function, self._compiled_instance, spans, ticks.scale),
            spans=spans,
            buffer=buffer,
            release=ticks.release,
            due=ticks.due,
            kinds=instance.kinds,
            setups=ticks.setups,
            setup_sums=ticks.setups.sum(axis=-1),
            objectives=np.array([OBJECTIVE_CODES[objective.name] for objective in self._built_in]),
            factors=np.column_stack(factors).astype(float, order="C"),
            values=np.zeros(3),
        )
        return TimetableWriter(FunctionPointer(FILL, fill_from_custom_shop, source), buffer)

    def nanoseconds(self, neighborhood: int | None) -> float:
        """Return an estimate of the time to evaluate one neighbour in the ``neighborhood``."""
        operations = self.instance.times.size
        if neighborhood is None:
            return PYTHON_CALL_NANOSECONDS + operations
        return 100 + 4 * operations
