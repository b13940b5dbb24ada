"""Insertion scans that estimate the maximum tardiness in a shop with one calendar.

Closed periods add a different amount to each job's lateness, so maximum tardiness has no tails. But
it is at most some *threshold* exactly if every job meets a *deadline*: its due date plus the
threshold, converted to working time. The maximum lateness against these deadlines does have tails,
and the threshold plus that lateness is the estimate.

The threshold is one tick below the maximum tardiness of the scanned sequence. So a neighbour's
estimate is an improvement exactly if its true value is. The true value is then at most the
estimate, and otherwise at least the estimate. The searches confirm the estimates that they use.
"""

from dataclasses import dataclass, replace

import numpy as np

from htga_deap.flowshop.instance import Instance
from htga_deap.kernels.permutation.heads_and_tails import fill_heads
from htga_deap.kernels.permutation.insertion_scan import scan_insertions, scan_positions_of_last
from htga_deap.kernels.permutation.tables import (
    CLOSED,
    DUE,
    MAX_TARDINESS_CODE,
    WORKED,
    ScanState,
    ShopTables,
    make_scan_state,
)
from htga_deap.kernels.runtime.bundle import Bundle
from htga_deap.kernels.runtime.jit import inline, inner
from htga_deap.kernels.runtime.vector import item, later, load, put, splat, store
from htga_deap.kernels.search.workspace import INSERTION, Array, aligned


@dataclass(frozen=True, eq=False)
class DeadlineScan(Bundle):
    """The data of one thread's deadline scans.

    Attributes:
        exact: Scratch space for computing a sequence's true maximum tardiness.
        state: Scratch space for the scans. Its shop has a private table of jobs, in which the
            deadlines replace the due dates.
        by_due_date: The jobs in the order of their due dates.
        due: Their due dates in that order, in elapsed time.
        max_margin: The largest *margin* that the table's integer type allows. The scans cannot
            report a negative lateness, so all deadlines are moved earlier by a margin.
        threshold: One element, which is the threshold of the current deadlines, or -1.
    """

    exact: ScanState
    state: ScanState
    by_due_date: Array
    due: Array
    max_margin: int
    threshold: Array


def make_deadline_scan(instance: Instance, shop: ShopTables, exact: ScanState) -> DeadlineScan:
    """Return new data for one thread's deadline scans.

    Args:
        instance: The jobs, in their shop.
        shop: Tables for scans with tails.
        exact: Scratch space whose tables give the true values. The scans write to its results.
    """
    jobs = aligned(shop.jobs.shape, shop.jobs.dtype)
    jobs[:] = shop.jobs
    by_due_date = np.argsort(instance.ticks.due)
    return DeadlineScan(
        exact=exact,
        state=make_scan_state(replace(shop, jobs=jobs), exact.results, INSERTION),
        by_due_date=by_due_date,
        due=instance.ticks.due[by_due_date],
        max_margin=np.iinfo(jobs.dtype).max - shop.horizon,
        threshold=np.array([-1]),
    )


@inner
def scan_by_deadlines(
    scan: DeadlineScan, order: Array, first: int, max_jobs: int, changed: bool
) -> tuple[int, int]:
    """Estimate every position for each of up to 32 jobs. This implements ``Scanner.scan``.

    Args:
        scan: The thread's data.
        order, first, max_jobs: As in ``scan_insertions``.
        changed: Whether the sequence differs from that of the previous call.
    """
    if changed:
        _set_deadlines(scan, order, 0)
    rows, covered = scan_insertions(scan.state, order, first, max_jobs, changed)
    _add_threshold(scan, rows)
    return rows, covered


@inner
def scan_last_by_deadlines(scan: DeadlineScan, order: Array, length: int, unchanged: int) -> int:
    """Estimate every position of a job that is being inserted, as ``Scanner.scan_last``.

    Args:
        scan: The thread's data.
        order, length, unchanged: As in ``scan_positions_of_last``.
    """
    if _set_deadlines(scan, order[: length - 1], unchanged):
        unchanged = 0  # the heads include the lateness against the previous deadlines
    rows = scan_positions_of_last(scan.state, order, length, unchanged)
    _add_threshold(scan, rows)
    return rows


@inner
def _set_deadlines(scan: DeadlineScan, order: Array, unchanged: int) -> bool:
    """Set the threshold and the deadlines for a sequence, and return whether they changed."""
    fill_heads(scan.exact, order, unchanged)
    shop = scan.state.shop
    threshold = max(item(scan.exact.heads, (shop.machines, len(order))) - 1, 0)
    if threshold == scan.threshold[0]:
        return False
    scan.threshold[0] = threshold
    margin = min(threshold, scan.max_margin)
    calendar = shop.float_calendar
    window = worked_before = 0
    for rank in range(len(scan.due)):
        moment = item(scan.due, (rank,)) + threshold
        while item(calendar, (WORKED, window)) + item(calendar, (CLOSED, window)) < moment:
            worked_before = item(calendar, (WORKED, window))
            window += 1
        deadline = later(moment - item(calendar, (CLOSED, window)), worked_before)
        job = item(scan.by_due_date, (rank,))
        put(shop.jobs, (job, shop.machines + DUE), min(deadline - margin, shop.horizon))
    return True


@inline
def _add_threshold(scan: DeadlineScan, rows: int) -> None:
    """Turn the scanned lateness against the deadlines into estimates of maximum tardiness."""
    shop = scan.state.shop
    values = scan.state.results.values
    threshold_less_margin = max(scan.threshold[0] - scan.max_margin, 0)
    if not threshold_less_margin:
        return
    for o in range(shop.objective_count):
        if shop.objectives[o] == MAX_TARDINESS_CODE:
            for row in range(rows):
                estimates = load(values, (row, o)) + splat(values, threshold_less_margin)
                store(values, (row, o), estimates)
