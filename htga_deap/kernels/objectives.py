"""The built-in objectives for kernels, traced from their definitions in ``flowshop``."""

from typing import Any

from numba import types
from numba.core import cgutils

from htga_deap.flowshop.objectives import BUILT_IN, JobTimes
from htga_deap.kernels.runtime.bundle import WORD
from htga_deap.kernels.runtime.lazy_rows import value_at
from htga_deap.kernels.runtime.tracing import Traced
from htga_deap.kernels.runtime.vector import intrinsic

OBJECTIVE_CODES = {name: code for code, name in enumerate(BUILT_IN)}


@intrinsic
def add_job(_: Any, objective: Any, value: Any, job: Any, factors: Any, column: Any) -> Any:
    """An objective's value with one more job, which is a tuple as ``objectives.JobTimes``.

    ``factors`` is a row, of which ``column`` is read only if the objective has factors.
    """

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        so_far = Traced(builder, args[1])
        own = JobTimes(*(Traced(builder, part) for part in cgutils.unpack_tuple(builder, args[2])))
        cell = cgutils.alloca_once_value(builder, so_far.value)
        done = builder.append_basic_block()
        switch = builder.switch(args[0], done)
        for name, definition in BUILT_IN.items():
            case = builder.append_basic_block(name)
            switch.add_case(WORD(OBJECTIVE_CODES[name]), case)
            builder.position_at_end(case)
            term = definition.term(own).as_real()
            if definition.factors:
                factor = value_at(context, builder, signature.args[3], args[3], args[4])
                term = term * Traced(builder, factor)
            builder.store(definition.total(so_far, term).value, cell)
            builder.branch(done)
        builder.position_at_end(done)
        return builder.load(cell)

    return value(types.int64, value, job, factors, types.int64), code
