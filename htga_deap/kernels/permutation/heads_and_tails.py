"""The heads and tails of one sequence (Taillard 1990).

The operations form a grid of positions by machines, in which a path leads from an operation to the
next job or the next machine. The makespan is the length of the longest path. A head is the longest
path up to an operation, and a tail is the longest path from it.

A job's lateness is the longest path to its last operation, minus its due date. Maximum lateness is
thus a longest path too, if a path may end at any job and its length includes that subtraction. So
maximum tardiness has tails of its own.
"""

from htga_deap.kernels.objectives import add_job
from htga_deap.kernels.permutation.elapsed_time import elapsed
from htga_deap.kernels.permutation.recurrence import enter, enter_back, leave, leave_back, set_up
from htga_deap.kernels.permutation.tables import (
    DUE,
    DUE_PATH,
    END_PATH,
    MAKESPAN_CODE,
    MAX_TARDINESS_CODE,
    RELEASE,
    WORKING_RELEASE,
    ScanState,
    job_at,
    setup_row,
)
from htga_deap.kernels.runtime.jit import inner
from htga_deap.kernels.runtime.lazy_rows import entries, items
from htga_deap.kernels.runtime.vector import item, later, put
from htga_deap.kernels.search.archive import point_at
from htga_deap.kernels.search.workspace import Array, Triple


@inner
def fill_heads(state: ScanState, order: Array, first: int) -> Triple:
    """Compute the heads of a sequence and the values of its prefixes, and return its values.

    Args:
        state: The thread's scratch space.
        order: The sequence, which may be partial.
        first: The number of leading jobs whose heads are still valid from the previous call.
    """
    shop = state.shop
    m = shop.machines
    heads = state.heads
    prefix = state.prefix
    n = len(order)
    for t in range(first, n):
        job = order[t]
        times = items(shop.jobs, (job, ...))
        setups = items(shop.setups, (setup_row(shop, job_at(shop, order, t - 1), job), ...))
        ready = set_up(shop, items(heads, (..., t)), setups)
        end = enter(shop, times[m + WORKING_RELEASE], ready, times)
        for k in range(m):
            end = leave(shop, end, ready, times, k)
            put(heads, (k, t + 1), end)
        if shop.has_calendar and shop.has_sums:
            end = elapsed(state, end)
        put(heads, (m, t + 1), later(item(heads, (m, t)), end - times[m + DUE]))
        if shop.has_sums:
            job_times = end, times[m + RELEASE], times[m + DUE], setups[m]
            factors = entries(shop.factors, (job, ...))
            for o in range(shop.objective_count):
                prefix[t + 1, o] = add_job(shop.objectives[o], prefix[t, o], job_times, factors, o)
    for o in range(shop.objective_count):
        if shop.objectives[o] == MAKESPAN_CODE:
            prefix[n, o] = elapsed(state, item(heads, (m - 1, n)))
        elif shop.objectives[o] == MAX_TARDINESS_CODE:
            prefix[n, o] = heads[m, n]
    return point_at(prefix, n)


@inner
def fill_tails(state: ScanState, order: Array) -> None:
    """Compute the longest paths from each operation to the schedule's end and to a due date.

    A job's tails begin when the machines are ready for it, so they exclude the setups before it.

    Args:
        state: The thread's scratch space.
        order: The sequence, which may be partial.
    """
    shop = state.shop
    m = shop.machines
    tails = state.tails
    n = len(order)
    for k in range(m + 1):
        tails[END_PATH, k, n] = 0
        tails[DUE_PATH, k, n] = -shop.horizon
    if shop.has_sums:  # the scans then run to the last job, and need no tails
        return
    for t in range(n - 1, -1, -1):
        job = order[t]
        times = items(shop.jobs, (job, ...))
        setups = items(shop.setups, (setup_row(shop, job, job_at(shop, order, t + 1)), ...))
        end_tails = set_up(shop, items(tails, (END_PATH, ..., t + 1)), setups)
        due_tails = set_up(shop, items(tails, (DUE_PATH, ..., t + 1)), setups)
        end_tail = enter_back(shop, 0, end_tails, times)
        due_tail = enter_back(shop, -times[m + DUE], due_tails, times)
        for k in range(m - 1, -1, -1):
            end_tail = leave_back(shop, end_tail, end_tails, times, k)
            if shop.has_max_tardiness:
                due_tail = leave_back(shop, due_tail, due_tails, times, k)
                put(tails, (DUE_PATH, k, t), due_tail)
            put(tails, (END_PATH, k, t), end_tail)
        release = times[m + WORKING_RELEASE]
        put(tails, (END_PATH, m, t), later(item(tails, (END_PATH, m, t + 1)), release + end_tail))
        put(tails, (DUE_PATH, m, t), later(item(tails, (DUE_PATH, m, t + 1)), release + due_tail))
