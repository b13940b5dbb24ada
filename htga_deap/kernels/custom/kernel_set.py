"""The kernel sets of user-defined shops."""

import numpy as np

from htga_deap.flowshop.custom.shop import ShopFunction
from htga_deap.kernels.custom.compiler import rule_link
from htga_deap.kernels.custom.timetable_buffer import (
    FILL,
    Filler,
    FromRule,
    fill_from_rule,
    make_sheet,
)
from htga_deap.kernels.kernel_set import PYTHON_CALL, KernelSet
from htga_deap.kernels.objectives import OBJECTIVE_CODES
from htga_deap.kernels.permutation.kernel_set import PermutationKernels
from htga_deap.kernels.runtime.function_pointer import FunctionPointer

PYTHON_SHOP = 1000  # nanoseconds per operation


class PythonShopKernels(PermutationKernels):
    """A shop function in Python. The kernels only construct sequences, for the plain shop."""

    def filler(self) -> None:
        return None

    def nanoseconds(self, neighborhood: int | None) -> float:
        return PYTHON_CALL + PYTHON_SHOP * self.instance.times.size


class CompiledShopKernels(KernelSet):
    """A compiled shop function, which builds the whole timetable of every neighbour."""

    def filler(self) -> Filler:
        instance = self.instance
        ticks = instance.ticks
        rule = instance.shop.custom
        assert isinstance(rule, ShopFunction)
        sheet = make_sheet(instance, self._wants_timetable)
        spans = np.zeros((3, *instance.times.shape))
        factors = [objective.factors_on(instance).each for objective in self._built_in]
        source = FromRule(
            rule=rule_link(rule.function, self._compiled_instance, spans, ticks.scale),
            spans=spans,
            sheet=sheet,
            release=ticks.release,
            due=ticks.due,
            kinds=instance.kinds,
            setups=ticks.setups,
            setup_sums=ticks.setups.sum(axis=-1),
            objectives=np.array([OBJECTIVE_CODES[objective.name] for objective in self._built_in]),
            factors=np.column_stack(factors).astype(float, order="C"),
            values=np.zeros(3),
        )
        return Filler(FunctionPointer(FILL, fill_from_rule, source), sheet)

    def nanoseconds(self, neighborhood: int | None) -> float:
        operations = self.instance.times.size
        return PYTHON_CALL + operations if neighborhood is None else 100 + 4 * operations
