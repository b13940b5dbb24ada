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
    """A shop function in Python. The kernels only construct sequences, for the plain shop."""

    def timetable_writer(self) -> None:
        return None

    def nanoseconds(self, neighborhood: int | None) -> float:
        return PYTHON_CALL_NANOSECONDS + PYTHON_SHOP_NANOSECONDS * self.instance.times.size


class CompiledShopKernels(KernelSet):
    """A compiled shop function, which builds the whole timetable of every neighbour."""

    def timetable_writer(self) -> TimetableWriter:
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
        operations = self.instance.times.size
        return (
            PYTHON_CALL_NANOSECONDS + operations if neighborhood is None else 100 + 4 * operations
        )
