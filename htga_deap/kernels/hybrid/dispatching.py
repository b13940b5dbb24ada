"""The dispatching rule of ``flowshop/decoders/dispatch_rule.py``, compiled, with the objectives."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from htga_deap.flowshop.decoders import dispatch_rule, machine_rule
from htga_deap.flowshop.decoders.dispatch_rule import dispatch
from htga_deap.flowshop.decoders.dispatch_state import (
    END,
    MACHINE,
    SETUP,
    START,
    DispatchState,
    make_dispatch_state,
)
from htga_deap.flowshop.evaluation import Objective, built_in_placeholder
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.objectives import MAKESPAN
from htga_deap.flowshop.plan import SKIPS
from htga_deap.kernels.custom import timetable_buffer as tables
from htga_deap.kernels.custom.timetable_buffer import TimetableBuffer
from htga_deap.kernels.hybrid.plain_code import register_with_numba
from htga_deap.kernels.objectives import OBJECTIVE_CODES, add_job
from htga_deap.kernels.runtime.bundle import Bundle
from htga_deap.kernels.runtime.jit import inner
from htga_deap.kernels.runtime.lazy_rows import entries
from htga_deap.kernels.search.workspace import Array, Triple

# _smooth_makespan mixes the makespan with the mean finishing time of the last stage's machines, and
# with that of all machines. These are the weights of the two means.
LAST_STAGE_WEIGHT, ALL_STAGES_WEIGHT = 0.45, 0.35

register_with_numba(machine_rule, dispatch_rule)


@dataclass(frozen=True, eq=False)
class CompiledDispatchState(DispatchState, Bundle):
    """The dispatcher's state as a bundle, so that kernels can use it."""

    # Testing this flag for every operation would slow the shops without such rules by a tenth.
    CONSTANTS: ClassVar[tuple[str, ...]] = ("has_machine_rules",)
    IS_FORWARD: ClassVar[bool] = True


@dataclass(frozen=True, eq=False)
class DispatchProblem(Bundle):
    """One thread's data for dispatching sequences and evaluating their timetables.

    Attributes:
        state: The dispatcher's data and state.
        buffer: Receives the timetable.
        due: The due date of each job, in ticks.
        objectives: The code of each objective. The makespan stands in for a user-defined one.
        factors: Each job's factor in each objective, such as its weight, ``[job, objective]``.
        values: Scratch space for the objective values.
        makespan_column: The index of the makespan among the objectives, or -1.
    """

    state: CompiledDispatchState
    buffer: TimetableBuffer
    due: Array
    objectives: Array
    factors: Array
    values: Array
    makespan_column: int


def make_dispatch_problem(
    instance: Instance, objectives: Sequence[Objective], buffer: TimetableBuffer
) -> DispatchProblem:
    """Return new data for one thread's dispatching.

    Args:
        instance: The jobs, in their shop.
        objectives: The objectives of the search.
        buffer: Receives the timetables.
    """
    built_in = [built_in_placeholder(objective) for objective in objectives]
    factors = [objective.factors_on(instance).each for objective in built_in]
    return DispatchProblem(
        state=CompiledDispatchState(**vars(make_dispatch_state(instance, buffer.is_whole))),
        buffer=buffer,
        due=instance.ticks.due,
        objectives=np.array([OBJECTIVE_CODES[objective.name] for objective in built_in]),
        factors=np.column_stack(factors).astype(float, order="C"),
        values=np.zeros(3),
        makespan_column=objectives.index(MAKESPAN) if MAKESPAN in objectives else -1,
    )


@inner
def _mean_end(state: CompiledDispatchState, first: int) -> float:
    """Return the mean time at which the machines from number ``first`` on finish their work."""
    total = 0
    for machine in range(first, len(state.free)):
        total += state.free[machine]
    return total / (len(state.free) - first)


@inner
def _smooth_makespan(state: CompiledDispatchState, makespan: float) -> float:
    """Return a surrogate of the makespan, which falls whenever any machine finishes sooner.

    It guides simulated annealing among sequences of equal makespan. Only its differences matter.
    """
    last_stage = _mean_end(state, state.first_machine[len(state.times) - 1])
    return (
        makespan
        + LAST_STAGE_WEIGHT * (last_stage - makespan)
        + ALL_STAGES_WEIGHT * (_mean_end(state, 0) - makespan)
    )


@inner
def _objective_values(problem: DispatchProblem) -> Triple:
    """Return the values of the state's schedule. Also record the makespan's surrogate offset."""
    state = problem.state
    for o in range(len(problem.objectives)):
        value = 0.0
        for job in range(len(state.order)):
            end = state.completion[job]
            job_times = end, state.release[job], problem.due[job], state.setup_sums[job]
            factors = entries(problem.factors, (job, ...))
            value = add_job(problem.objectives[o], value, job_times, factors, o)
        problem.values[o] = value
        if o == problem.makespan_column:
            problem.buffer.surrogate_offset[0, o] = value - _smooth_makespan(state, value)
    return problem.values[0], problem.values[1], problem.values[2]


@inner
def fill_by_dispatching(problem: DispatchProblem, order: Array) -> Triple:
    """Write the timetable of ``order`` to the buffer of ``problem``, and return its values."""
    dispatch(problem.state, order)
    return fill_from_state(problem, order)


@inner
def fill_from_state(problem: DispatchProblem, order: Array) -> Triple:
    """Write the schedule that was just decoded to the buffer, and return its values.

    Args:
        problem: The data whose state holds the schedule.
        order: The job sequence of its timetable.
    """
    values = _objective_values(problem)
    buffer = problem.buffer
    record = problem.state.record
    for job in range(len(order)):
        buffer.order[job] = order[job]
        buffer.completion[job] = problem.state.completion[job] / buffer.scale
        for k in range(record.shape[2] if buffer.is_whole else 0):
            buffer.tables[tables.START, job, k] = record[START, job, k] / buffer.scale
            buffer.tables[tables.END, job, k] = record[END, job, k] / buffer.scale
            buffer.tables[tables.LEAVE, job, k] = record[END, job, k] / buffer.scale
            buffer.tables[tables.SETUP, job, k] = record[SETUP, job, k] / buffer.scale
            within_stage = record[MACHINE, job, k] - problem.state.first_machine[k]
            buffer.machine[job, k] = max(within_stage, SKIPS)
    return values
