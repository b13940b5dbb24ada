"""The built-in objectives as compiled code.

Each objective is defined once, as a formula in ``flowshop/objectives.py``. ``add_job`` traces those
formulas (see ``runtime/tracing.py``), so a new objective needs no change here. Kernels identify an
objective by its number in ``OBJECTIVE_CODES``.
"""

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
    """Return an objective's value after one more job, for one sequence or for a vector of them.

    Args:
        objective: The objective's code.
        value: Its value over the jobs so far, as doubles.
        job: A tuple with the fields of ``JobTimes``: end, release date, due date and setup time.
        factors: A lazy row of the job's factors, such as its weight, with one per objective.
        column: The entry of ``factors`` to use. It is read only if the objective has factors.
    """

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        so_far = Traced(builder, args[1])
        fields = cgutils.unpack_tuple(builder, args[2])
        job_times = JobTimes(*(Traced(builder, field) for field in fields))
        result = cgutils.alloca_once_value(builder, so_far.value)
        done = builder.append_basic_block()
        switch = builder.switch(args[0], done)
        for name, definition in BUILT_IN.items():
            case = builder.append_basic_block(name)
            switch.add_case(WORD(OBJECTIVE_CODES[name]), case)
            builder.position_at_end(case)
            term = definition.term(job_times).as_real()
            if definition.factors:
                factor = value_at(context, builder, signature.args[3], args[3], args[4])
                term = term * Traced(builder, factor)
            builder.store(definition.total(so_far, term).value, result)
            builder.branch(done)
        builder.position_at_end(done)
        return builder.load(result)

    return value(types.int64, value, job, factors, types.int64), code
