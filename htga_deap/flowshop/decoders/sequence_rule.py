"""The rule that decodes machine sequences: every operation starts as early as they allow.

``solution.py`` describes the solutions, and ``machine_rule.py`` times each operation. The rule uses
the dispatcher's state, in which a job's position is here simply its index.

The decoder runs this module as Python, and the kernels compile it. It therefore uses only loops and
integers.
"""

from typing import Any

from htga_deap.flowshop.decoders.dispatch_rule import dispatch, process, record_operation
from htga_deap.flowshop.decoders.dispatch_state import START, STEP, DispatchState
from htga_deap.flowshop.decoders.solution import NO_OPERATIONS
from htga_deap.flowshop.plan import SKIPS


def decode_solution(state: DispatchState, solution: Any) -> None:
    """Schedule all jobs, by the solution's operations if it has any, and else by dispatching.

    Args:
        state: The shop's data. It receives the same results as from ``dispatch``.
        solution: The solution, with or without padding.
    """
    jobs = len(state.order)
    if len(solution) == jobs or solution[jobs] == NO_OPERATIONS:
        dispatch(state, solution[:jobs])
        return
    release_jobs(state)
    index = jobs
    for stage in range(len(state.times)):
        begin_stage(state, stage)
        first = index
        while index < len(solution) and solution[index] < state.first_machine[stage + 1] * jobs:
            machine, job = divmod(solution[index], jobs)
            append_operation(state, machine, stage, job, index - first)
            index += 1


def release_jobs(state: DispatchState) -> None:
    """Begin a schedule in ``state``. Until it is complete, ``completion`` is each job's arrival."""
    for job in range(len(state.order)):
        state.order[job] = job
        state.completion[job] = state.release[job]
        state.setup_sums[job] = 0


def begin_stage(state: DispatchState, stage: int) -> None:
    """Empty the machines of a ``stage`` in ``state``, and record every job as skipping it."""
    for machine in range(state.first_machine[stage], state.first_machine[stage + 1]):
        state.free[machine] = 0
        state.last_class[machine] = state.first_class[machine]
    for job in range(len(state.order)):
        state.arrival[job] = moment = state.completion[job]
        state.time[job] = state.times[stage, job]
        if state.keeps_record:
            record_operation(state, job, stage, moment, moment, 0, SKIPS)


def append_operation(state: DispatchState, machine: int, stage: int, job: int, step: int) -> None:
    """Schedule a job after the operations that a machine already has.

    Args:
        state: The state, in which the stage has begun.
        machine: The machine index.
        stage: The machine's stage.
        job: The job index.
        step: The number of operations that the stage already has.
    """
    state.completion[job] = process(state, machine, stage, job)
    if state.keeps_record:
        state.record[STEP, job, stage] = step


def sort_by_first_start(state: DispatchState, order: Any) -> None:
    """Sort a job sequence by the start of each job's first operation. Ties keep their order.

    It is an insertion sort, because the sequence is nearly always almost sorted.

    Args:
        state: A state that holds the record of a schedule.
        order: The sequence, which is changed in place.
    """
    starts = state.arrival  # the schedule is complete, so this is free for other use
    for job in range(len(starts)):
        stage = 0
        while state.times[stage, job] == SKIPS and stage + 1 < len(state.times):
            stage += 1
        starts[job] = state.record[START, job, stage]
    for first_unsorted in range(1, len(starts)):
        job = order[first_unsorted]
        position = first_unsorted
        while position and starts[order[position - 1]] > starts[job]:
            order[position] = order[position - 1]
            position -= 1
        order[position] = job
