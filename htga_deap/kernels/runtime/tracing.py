"""Tracing: running a NumPy formula on LLVM values, so that it emits the instructions for itself.

This lets ``flowshop`` define each recurrence and objective once, for both Python and the kernels.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numpy.lib.mixins import NDArrayOperatorsMixin

from htga_deap.kernels.runtime.vector import opaque

_INSTRUCTIONS = {np.add: "add", np.subtract: "sub", np.multiply: "mul"}
_COMPARISONS = {np.maximum: ">", np.minimum: "<"}


def _is_real(llvm_type: Any) -> bool:
    return not isinstance(getattr(llvm_type, "element", llvm_type), ir.IntType)


class Traced(NDArrayOperatorsMixin):
    """A number or a vector in a kernel that is being compiled.

    Applying ``+``, ``-``, ``*``, ``np.maximum`` or ``np.minimum`` to it emits that operation.

    Args:
        builder: The LLVM instruction builder.
        value: The LLVM value.
    """

    def __init__(self, builder: Any, value: Any) -> None:
        self.builder = builder
        self.value = value

    def __array_ufunc__(self, ufunc: Any, method: str, *operands: Any) -> "Traced":
        builder = self.builder
        llvm_type = self.value.type
        a, b = (x.value if isinstance(x, Traced) else ir.Constant(llvm_type, x) for x in operands)
        is_real = _is_real(llvm_type)
        if ufunc in _INSTRUCTIONS:
            name = _INSTRUCTIONS[ufunc]
            return Traced(builder, getattr(builder, f"f{name}" if is_real else name)(a, b))
        compare = builder.fcmp_ordered if is_real else builder.icmp_signed
        if not isinstance(llvm_type, ir.IntType):
            return Traced(builder, builder.select(compare(_COMPARISONS[ufunc], a, b), a, b))
        # As in `vector.later`, keep LLVM from turning the choice between integers into a branch.
        chosen = builder.select(compare(_COMPARISONS[ufunc], a, opaque(builder, b)), a, b)
        chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
        return Traced(builder, chosen)

    def as_real(self) -> "Traced":
        """Return the value converted to doubles, in which sums of times are still exact."""
        llvm_type = self.value.type
        if _is_real(llvm_type):
            return self
        real = ir.DoubleType()
        if isinstance(llvm_type, ir.VectorType):
            real = ir.VectorType(real, llvm_type.count)
        return Traced(self.builder, self.builder.sitofp(self.value, real))
