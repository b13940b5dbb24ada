"""Converting between solutions and the pools' sequences.

``flowshop/decoders/solution.py`` describes the layout of a solution.
"""

from htga_deap.flowshop.decoders import sequence_rule
from htga_deap.flowshop.decoders.dispatch_rule import longest_free_machine
from htga_deap.flowshop.decoders.dispatch_state import MACHINE, START, STEP
from htga_deap.flowshop.decoders.sequence_rule import (
    append_operation,
    begin_stage,
    decode_solution,
    release_jobs,
    sort_by_first_start,
)
from htga_deap.flowshop.plan import SKIPS
from htga_deap.kernels.hybrid.plain_code import register_with_numba
from htga_deap.kernels.operations.state import (
    FIRST_MACHINE,
    SIZE,
    STAGE,
    Sequences,
    SequenceState,
)
from htga_deap.kernels.runtime.jit import inline, inner, kernel
from htga_deap.kernels.search.workspace import Array

register_with_numba(sequence_rule)


@inner
def _write_recorded(state: SequenceState, solution: Array) -> None:
    """Write the schedule that ``state.shop`` has recorded to a solution."""
    shop = state.shop
    jobs = len(state.order)
    sort_by_first_start(shop, state.order)
    for position in range(jobs):
        solution[position] = state.order[position]
    index = jobs
    for stage in range(len(state.pool_of)):
        steps = 0
        for job in range(jobs):
            if shop.record[MACHINE, job, stage] != SKIPS:
                state.by_step[shop.record[STEP, job, stage]] = job
                steps += 1
        for machine in range(shop.first_machine[stage], shop.first_machine[stage + 1]):
            for step in range(steps):
                job = state.by_step[step]
                if shop.record[MACHINE, job, stage] == machine:
                    solution[index] = machine * jobs + job
                    index += 1


@kernel
def complete_solution(state: SequenceState, solution: Array) -> int:
    """Give a solution its operations, sort its jobs by their first starts, and return its makespan.

    Args:
        state: The search's state, which then holds the record of the solution's schedule.
        solution: A valid solution of the full width, which is changed in place.
    """
    decode_solution(state.shop, solution)
    makespan = 0
    for position in range(len(state.order)):
        state.order[position] = solution[position]
        makespan = max(makespan, state.shop.completion[position])
    _write_recorded(state, solution)
    return makespan


@inline
def _first_to_start(state: SequenceState, solution: Array, pool: int) -> int:
    """Return the pool's machine whose next unread operation starts first, or -1 if none has any."""
    jobs = len(state.order)
    facts = state.pools.table
    chosen = -1
    earliest = 0
    for machine in range(
        facts[pool, FIRST_MACHINE], facts[pool, FIRST_MACHINE] + facts[pool, SIZE]
    ):
        index = state.cursors[machine]
        if index < len(solution) and solution[index] < (machine + 1) * jobs:
            start = state.shop.record[START, solution[index] - machine * jobs, facts[pool, STAGE]]
            if chosen < 0 or start < earliest:
                chosen, earliest = machine, start
    return chosen


@kernel
def read_solution(state: SequenceState, solution: Array) -> None:
    """Make a solution the current schedule. The machines of a pool are merged by their starts.

    Args:
        state: The search's state.
        solution: The solution on which ``complete_solution`` was called last.
    """
    jobs = len(state.order)
    index = jobs
    for each in range(len(state.cursors)):
        state.cursors[each] = index
        while index < len(solution) and solution[index] < (each + 1) * jobs:
            index += 1
    for pool in range(len(state.current.ends)):
        stage = state.pools.table[pool, STAGE]
        slot = pool * state.pools.capacity
        machine = _first_to_start(state, solution, pool)
        while machine >= 0:
            job = solution[state.cursors[machine]] - machine * jobs
            state.cursors[machine] += 1
            state.current.jobs[slot] = job
            state.pool_of[stage, job] = pool
            state.slot_of[stage, job] = slot
            slot += 1
            machine = _first_to_start(state, solution, pool)
        state.current.ends[pool] = slot


@kernel
def write_solution(state: SequenceState, sequences: Sequences, solution: Array) -> None:
    """Write a schedule as a solution.

    Args:
        state: The search's state.
        sequences: The schedule.
        solution: Receives the solution. It has the full width.
    """
    shop = state.shop
    pools = state.pools
    release_jobs(shop)
    for stage in range(len(state.pool_of)):
        begin_stage(shop, stage)
        step = 0
        for pool in range(pools.first[stage], pools.first[stage + 1]):
            first, size = pools.table[pool, FIRST_MACHINE], pools.table[pool, SIZE]
            for slot in range(pool * pools.capacity, sequences.ends[pool]):
                machine = longest_free_machine(shop, range(first, first + size))
                append_operation(shop, machine, stage, sequences.jobs[slot], step)
                step += 1
    _write_recorded(state, solution)
