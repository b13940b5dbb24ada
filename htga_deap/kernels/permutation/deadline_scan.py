"""Insertion scans that estimate the maximum tardiness in a shop with one calendar.

Closed periods add a different amount to each job's lateness, so maximum tardiness has no tails. But
it is at most some *threshold* exactly if every job meets a *deadline*: its due date plus the
threshold, converted to working time. The maximum lateness against these deadlines does have tails,
and the threshold plus that lateness is the estimate.

An estimate above the threshold is a lower bound on the true value, and any other is an upper bound.
The threshold starts one tick below the maximum tardiness of the search's incumbent, so a
neighbour's estimate is an improvement exactly if its true value is. A thorough search needs lower
bounds for the improvements too. For it, the scan is repeated with a threshold below the best one.
"""

from dataclasses import dataclass, replace

import numpy as np

from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.ticks import LARGEST
from htga_deap.kernels.permutation.heads_and_tails import fill_heads
from htga_deap.kernels.permutation.insertion_scan import (
    rescan_tardiness,
    scan_insertions,
    scan_positions_of_last,
)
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
from htga_deap.kernels.runtime.vector import (
    LANES,
    bits,
    item,
    later,
    load,
    lowest_bit,
    maximum,
    put,
    splat,
    store,
    where,
)
from htga_deap.kernels.search.moves import copy, shift
from htga_deap.kernels.search.workspace import INSERTION, SOURCE, Array, aligned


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
        objective: The index of maximum tardiness among the objectives.
        pinned: The number of pinned jobs.
        neighbor: Scratch space for a sequence.
        bounds: The lower bounds from before a scan was repeated, ``[row, lane]``.
    """

    exact: ScanState
    state: ScanState
    by_due_date: Array
    due: Array
    max_margin: int
    threshold: Array
    objective: int
    pinned: int
    neighbor: Array
    bounds: Array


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
        objective=list(shop.objectives).index(MAX_TARDINESS_CODE),
        pinned=len(instance.shop.pinned),
        neighbor=np.zeros(len(instance.jobs), np.int64),
        bounds=aligned((len(instance.jobs), LANES), np.float64),
    )


@inner
def scan_by_deadlines(
    scan: DeadlineScan, order: Array, first: int, max_jobs: int, changed: bool
) -> tuple[int, int]:
    """Estimate every position for each of up to 32 jobs. This implements ``Scanner.scan``.

    Args:
        scan: The thread's data.
        order, first, max_jobs, changed: As in ``scan_insertions``.
    """
    incumbent = scan.state.results.incumbent[scan.objective]
    # A user's operator may pass any values, even infinite ones, which no deadline could hold.
    _set_deadlines(scan, int(incumbent) - 1 if 1 <= incumbent <= LARGEST else 0)
    rows, covered = scan_insertions(scan.state, order, first, max_jobs, changed)
    _add_threshold(scan, 0, rows)
    values = scan.state.results.values
    first_row = _prepare_repetition(scan, order, 0)
    while first_row < rows:
        rescan_tardiness(scan.state, order, first, max_jobs, first_row)
        _add_threshold(scan, first_row, rows)
        for row in range(first_row, rows):
            estimates = load(values, (row, scan.objective))
            store(values, (row, scan.objective), maximum(estimates, load(scan.bounds, (row,))))
        first_row = _prepare_repetition(scan, order, first_row)
    return rows, covered


@inner
def scan_last_by_deadlines(scan: DeadlineScan, order: Array, length: int, unchanged: int) -> int:
    """Estimate every position of a job that is being inserted, as ``Scanner.scan_last``.

    Args:
        scan: The thread's data.
        order, length, unchanged: As in ``scan_positions_of_last``.
    """
    if _set_deadlines(scan, _threshold_below(scan, order[: length - 1], unchanged)):
        unchanged = 0  # the heads include the lateness against the previous deadlines
    rows = scan_positions_of_last(scan.state, order, length, unchanged)
    _add_threshold(scan, 0, rows)
    return rows


@inner
def _prepare_repetition(scan: DeadlineScan, order: Array, first_row: int) -> int:
    """Lower the threshold if a scan must be repeated, and return the first row that needs it.

    If none does, return the number of rows.
    """
    results = scan.state.results
    values = results.values
    if not results.is_thorough[0] or not scan.threshold[0]:  # no tardiness is below zero
        return len(order)
    first_free = splat(results.moves, scan.pinned)
    best = scan.threshold[0] + 1.0
    lowest_bound = splat(values, best)
    repeated = len(order)
    source = target = 0
    for row in range(max(first_row, scan.pinned), len(order)):
        estimates = load(values, (row, scan.objective))
        lanes = results.valid[row] & bits(estimates < splat(values, best))
        if lanes:
            lanes &= bits(first_free <= load(results.moves, (row, SOURCE)))
        while lanes:
            lane = lowest_bit(lanes)
            best = values[row, scan.objective, lane]
            source, target = item(results.moves, (row, SOURCE, lane)), row
            repeated = min(repeated, row)
            lanes &= bits(estimates < splat(values, best))
        if repeated <= row:  # keep the lower bounds, because a lower threshold gives weaker ones
            store(scan.bounds, (row,), where(estimates < lowest_bound, splat(values, 0), estimates))
    if repeated < len(order):
        copy(order, scan.neighbor)
        shift(scan.neighbor, source, target)
        _set_deadlines(scan, _threshold_below(scan, scan.neighbor, 0))
    return repeated


@inline
def _threshold_below(scan: DeadlineScan, order: Array, unchanged: int) -> int:
    """Return one tick less than a sequence's true maximum tardiness, but at least zero."""
    fill_heads(scan.exact, order, unchanged)
    return max(item(scan.exact.heads, (scan.exact.shop.machines, len(order))) - 1, 0)


@inner
def _set_deadlines(scan: DeadlineScan, threshold: int) -> bool:
    """Set the threshold and its deadlines, and return whether they changed."""
    shop = scan.state.shop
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
def _add_threshold(scan: DeadlineScan, first_row: int, rows: int) -> None:
    """Turn the scanned lateness against the deadlines into estimates of maximum tardiness."""
    values = scan.state.results.values
    threshold_less_margin = max(scan.threshold[0] - scan.max_margin, 0)
    for row in range(first_row, rows if threshold_less_margin else 0):
        estimates = load(values, (row, scan.objective)) + splat(values, threshold_less_margin)
        store(values, (row, scan.objective), estimates)
