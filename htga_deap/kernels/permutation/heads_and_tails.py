"""Taillard's heads and tails of one order.

Lateness is a longest path through the same grid as makespan, with an exit at each job's last
operation that is worth minus its due date. So it has tails too.
"""

from htga_deap.kernels.objectives import add_job
from htga_deap.kernels.permutation.elapsed_time import elapsed
from htga_deap.kernels.permutation.recurrence import enter, enter_back, leave, leave_back, set_up
from htga_deap.kernels.permutation.tables import TO_A_DUE_DATE, TO_THE_END, Line, job_at, pair
from htga_deap.kernels.runtime.jit import inner
from htga_deap.kernels.runtime.lazy_rows import entries, items
from htga_deap.kernels.runtime.vector import item, later, put
from htga_deap.kernels.search.archive import point
from htga_deap.kernels.search.workspace import Array, Triple


@inner
def fill_heads(line: Line, order: Array, first: int) -> Triple:
    """The values of ``order``, with its heads and prefix sums. Those up to ``first`` are kept."""
    shop = line.shop
    m = shop.machines
    heads = line.heads
    prefix = line.prefix
    n = len(order)
    for t in range(first, n):
        job = order[t]
        times = items(shop.jobs, (job, ...))
        setups = items(shop.setups, (pair(shop, job_at(shop, order, t - 1), job), ...))
        ready = set_up(shop, items(heads, (..., t)), setups)
        end = enter(shop, times[m], ready, times)
        for k in range(m):
            end = leave(shop, end, ready, times, k)
            put(heads, (k, t + 1), end)
        if shop.has_hours and shop.sums:
            end = elapsed(line, end)
        put(heads, (m, t + 1), later(item(heads, (m, t)), end - times[m + 1]))
        if shop.sums:
            done = end, times[m + 2], times[m + 1], setups[m]
            factors = entries(shop.factors, (job, ...))
            for o in range(shop.count):
                prefix[t + 1, o] = add_job(shop.objectives[o], prefix[t, o], done, factors, o)
    for o in range(shop.count):
        if shop.objectives[o] == TO_THE_END:
            prefix[n, o] = elapsed(line, item(heads, (m - 1, n)))
        elif shop.objectives[o] == TO_A_DUE_DATE:
            prefix[n, o] = heads[m, n]
    return point(prefix, n)


@inner
def fill_tails(line: Line, order: Array) -> None:
    """The longest paths from each operation to the end (path 0) and to a due date (path 1).

    A job's tails begin where its machines are ready for it, and so lack its own setups.
    """
    shop = line.shop
    m = shop.machines
    tails = line.tails
    n = len(order)
    for k in range(m + 1):
        tails[0, k, n] = 0
        tails[1, k, n] = -shop.horizon
    if shop.sums:  # scans then run to the last job
        return
    for t in range(n - 1, -1, -1):
        job = order[t]
        times = items(shop.jobs, (job, ...))
        setups = items(shop.setups, (pair(shop, job, job_at(shop, order, t + 1)), ...))
        rests = set_up(shop, items(tails, (0, ..., t + 1)), setups)
        lates = set_up(shop, items(tails, (1, ..., t + 1)), setups)
        rest = enter_back(shop, 0, rests, times)
        late = enter_back(shop, -times[m + 1], lates, times)
        for k in range(m - 1, -1, -1):
            rest = leave_back(shop, rest, rests, times, k)
            if shop.lateness:
                late = leave_back(shop, late, lates, times, k)
                put(tails, (1, k, t), late)
            put(tails, (0, k, t), rest)
        put(tails, (0, m, t), later(item(tails, (0, m, t + 1)), times[m] + rest))
        put(tails, (1, m, t), later(item(tails, (1, m, t + 1)), times[m] + late))
