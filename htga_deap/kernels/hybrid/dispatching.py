"""A plant's rule, compiled. Its text is in ``flowshop/dispatch.py``."""

import inspect
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numba.extending import overload, register_jitable

from htga_deap.flowshop.decoders import dispatch_rule as rule
from htga_deap.flowshop.decoders.dispatch_rule import dispatch
from htga_deap.flowshop.decoders.dispatch_state import (
    END,
    SETUP,
    START,
    DispatchState,
    make_dispatch_state,
)
from htga_deap.flowshop.evaluation import Objective, built_in_surrogate
from htga_deap.flowshop.flows import larger
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.objectives import MAKESPAN
from htga_deap.kernels.custom import timetable_buffer as tables
from htga_deap.kernels.custom.timetable_buffer import TimetableBuffer
from htga_deap.kernels.objectives import OBJECTIVE_CODES, add_job
from htga_deap.kernels.runtime.bundle import Bundle
from htga_deap.kernels.runtime.jit import inner
from htga_deap.kernels.runtime.lazy_rows import entries
from htga_deap.kernels.runtime.vector import later, lowest_bit
from htga_deap.kernels.search.workspace import Array, Triple

LAST_STAGE, ALL_STAGES = 0.45, 0.35  # the shares of their mean ends in a smooth makespan
# What has an instruction of its own.
_QUICKER: dict[Any, Any] = {
    larger: lambda a, b: later(a, b),
    rule.smaller: lambda a, b: a + b - later(a, b),
    rule.lowest_bit: lambda word: lowest_bit(word),
}


def _teach_numba(function: Any) -> None:
    options = {"_nrt": False, "forceinline": True, "error_model": "numpy"}
    if function in _QUICKER:
        overload(function, jit_options=options, strict=False)(lambda *_: _QUICKER[function])
    else:
        register_jitable(**options)(function)


for _, _function in inspect.getmembers(rule, inspect.isfunction):
    _teach_numba(_function)


@dataclass(frozen=True, eq=False)
class CompiledDispatchState(DispatchState, Bundle):
    IS_FORWARD: ClassVar[bool] = True


@dataclass(frozen=True, eq=False)
class Plant(Bundle):
    state: CompiledDispatchState
    sheet: TimetableBuffer
    due: Array
    objectives: Array
    factors: Array  # [job, objective]
    values: Array  # [objective]
    makespan: int  # its place among the objectives, or -1


def make_plant(
    instance: Instance, objectives: Sequence[Objective], sheet: TimetableBuffer
) -> Plant:
    built_in = [built_in_surrogate(objective) for objective in objectives]
    factors = [objective.factors_on(instance).each for objective in built_in]
    return Plant(
        state=CompiledDispatchState(**vars(make_dispatch_state(instance, sheet.is_whole))),
        sheet=sheet,
        due=instance.ticks.due,
        objectives=np.array([OBJECTIVE_CODES[objective.name] for objective in built_in]),
        factors=np.column_stack(factors).astype(float, order="C"),
        values=np.zeros(3),
        makespan=objectives.index(MAKESPAN) if MAKESPAN in objectives else -1,
    )


@inner
def _mean_end(state: CompiledDispatchState, first: int) -> float:
    """Of the machines from number ``first`` on."""
    total = 0
    for machine in range(first, len(state.free)):
        total += state.free[machine]
    return total / (len(state.free) - first)


@inner
def _smooth_makespan(state: CompiledDispatchState, makespan: float) -> float:
    """It falls with any machine that ends sooner. Only its differences mean anything."""
    last_stage = _mean_end(state, state.first_machine[len(state.times) - 1])
    return (
        makespan
        + LAST_STAGE * (last_stage - makespan)
        + ALL_STAGES * (_mean_end(state, 0) - makespan)
    )


@inner
def plant_values(plant: Plant, order: Array) -> Triple:
    state = plant.state
    dispatch(state, order)
    for o in range(len(plant.objectives)):
        value = 0.0
        for job in range(len(order)):
            done = state.completion[job], state.release[job], plant.due[job], state.setup_sums[job]
            value = add_job(plant.objectives[o], value, done, entries(plant.factors, (job, ...)), o)
        plant.values[o] = value
        if o == plant.makespan:
            plant.sheet.ease[0, o] = value - _smooth_makespan(state, value)
    return plant.values[0], plant.values[1], plant.values[2]


@inner
def fill_from_plant(plant: Plant, order: Array) -> Triple:
    values = plant_values(plant, order)
    sheet = plant.sheet
    record = plant.state.record
    for job in range(len(order)):
        sheet.order[job] = order[job]
        sheet.completion[job] = plant.state.completion[job] / sheet.scale
        for k in range(record.shape[2] if sheet.is_whole else 0):
            sheet.tables[tables.START, job, k] = record[START, job, k] / sheet.scale
            sheet.tables[tables.END, job, k] = record[END, job, k] / sheet.scale
            sheet.tables[tables.LEAVE, job, k] = record[END, job, k] / sheet.scale
            sheet.tables[tables.SETUP, job, k] = record[SETUP, job, k] / sheet.scale
    return values
