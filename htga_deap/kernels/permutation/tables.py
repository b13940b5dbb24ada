"""A line of machines that take the jobs in one order, laid out for scans. All times are ticks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from htga_deap.errors import InputError
from htga_deap.flowshop.flows import BUFFERED, makespan_limit
from htga_deap.flowshop.instance import Instance, Ticks
from htga_deap.flowshop.no_wait import has_start_delays, start_delays
from htga_deap.flowshop.objectives import MAKESPAN, MAX_TARDINESS, BuiltInObjective
from htga_deap.flowshop.open_windows import FOREVER, OpenWindows, shared_windows
from htga_deap.flowshop.ticks import LARGEST
from htga_deap.kernels.objectives import OBJECTIVE_CODES
from htga_deap.kernels.runtime.bundle import Bundle
from htga_deap.kernels.runtime.jit import inline
from htga_deap.kernels.runtime.vector import LANES, item
from htga_deap.kernels.search.workspace import Array, ScanResults, aligned

# The objectives that are longest paths, and therefore have tails.
LONGEST_PATH_CODES = MAKESPAN_CODE, MAX_TARDINESS_CODE = (
    OBJECTIVE_CODES[MAKESPAN.name],
    OBJECTIVE_CODES[MAX_TARDINESS.name],
)
# The columns of ShopTables.jobs after the m processing times, as offsets from m: the release date
# in working time, the due date, and the release date in elapsed time.
WORKING_RELEASE, DUE, RELEASE = range(3)
# The two kinds of tails: the longest path to the end of the schedule, and to a due date.
END_PATH, DUE_PATH = range(2)
# The planes of ScanState.lanes: when each machine is free, the picked jobs' rows of
# ShopTables.jobs, the setups before and after those jobs, and two planes for transposing.
FREE, PICKED, SETUP_TO, SETUP_FROM, TILE, SPARE_TILE = range(6)
# The rows of ShopTables.calendar.
WORKED, CLOSED = range(2)


@dataclass(frozen=True, eq=False)
class ShopTables(Bundle):
    """An instance and its objectives. One more job, ``nobody``, stands beyond an order's ends."""

    CONSTANTS: ClassVar[tuple[str, ...]] = "flow", "has_setups"

    flow: str
    has_setups: bool
    machines: int
    dummy_job: int
    jobs: Array  # a row a job: times; release in working time; due date; release; padding
    kinds: Array  # [job]
    class_count: int
    setups: Array  # a row a pair of kinds: each machine's setup, then their sum
    setups_to: Array  # [block of 32 jobs, kind before them, machine, job]
    setups_from: Array  # [block of 32 jobs, kind after them, machine, job]
    horizon: int  # no schedule ends later
    objectives: Array
    factors: Array  # [job, objective]
    objective_count: int  # objectives in use
    has_sums: bool  # whether any is no longest path
    has_max_tardiness: bool  # whether maximum tardiness is one
    can_pipeline: bool  # whether a job needs nothing of the one before but its ends so far
    has_calendar: bool  # then machines run in working time, and objectives count elapsed time
    calendar: Array  # [WORKED or CLOSED, window]: so long by its close; as the lanes hold times
    float_calendar: Array  # the same as doubles


@dataclass(frozen=True, eq=False)
class ScanState(Bundle):
    """One thread's scratch space."""

    shop: ShopTables
    results: ScanResults
    neighborhood: int  # the neighbourhood
    heads: Array  # [machine, t]: when it is free after t jobs; one more row: their tardiness
    tails: Array  # [path, machine, t]: longest path from job t on; one more row: from a release
    prefix: Array  # [t, objective]: the sums over the first t jobs
    lanes: Array  # [plane, machine, lane]
    lane_tails: Array  # [t, machine, path, lane]: tails with a job removed, one job a lane
    lane_ends: Array  # [t, lane]: when the job at t ends; only with sums
    lane_factors: Array  # [objective, lane]
    picked: Array  # the job in each lane
    previous: Array  # the job before it
    setup_rows: Array  # the row of `setups` in each lane
    window: Array  # one cell: that of the last look at the clock


@inline
def job_at(shop: ShopTables, order: Array, t: int) -> int:
    return item(order, (t,)) if 0 <= t < len(order) else shop.dummy_job


@inline
def setup_row(shop: ShopTables, before: int, job: int) -> int:
    """The row of ``shop.setups`` for two jobs."""
    return item(shop.kinds, (before,)) * shop.class_count + item(shop.kinds, (job,))


def make_shop_tables(
    instance: Instance, objectives: Sequence[BuiltInObjective], every_machine: bool
) -> ShopTables:
    """Lay an instance out in the narrowest lanes in which it cannot overflow.

    A shop without waiting is laid out as one machine, unless ``every_machine`` is needed.
    """
    flow = instance.shop.flow
    ticks = instance.ticks
    kinds = instance.kinds
    has_setups = instance.shop.setups is not None
    setup_sums = ticks.setups.sum(axis=-1)
    if has_start_delays(instance) and not every_machine:
        flow = BUFFERED
        ticks = _as_one_machine(instance)
        setup_sums = setup_sums[kinds[:, None], kinds]
        kinds = np.arange(len(kinds))
        has_setups = True
    codes = [OBJECTIVE_CODES[objective.name] for objective in objectives]
    windows = shared_windows(instance)
    # Closed periods add a varying amount to a job's lateness, so with a calendar it has no tails.
    has_sums = not set(codes) <= ({MAKESPAN_CODE} if windows else set(LONGEST_PATH_CODES))
    release = windows.working_time(ticks.release) if windows else ticks.release
    horizon = makespan_limit(flow, ticks._replace(release=release), kinds)
    float_calendar = _calendar_table(windows, horizon)
    if windows and has_sums:
        horizon = int(windows.end_of_work(horizon))
    if not all(objective.regular for objective in objectives):
        # Earliness depends on how far beyond the end of the schedule a due date lies.
        horizon = int(ticks.due.max(where=np.isfinite(instance.due), initial=horizon))
    largest = max(horizon - min(0, int(ticks.due.min())), int(setup_sums.max()))
    _check_sums(instance, objectives, largest)
    dtype = next(t for t in (np.int16, np.int32, np.int64) if largest <= np.iinfo(t).max)

    n, m = ticks.times.shape
    jobs = aligned((n + 1, LANES * math.ceil((m + 3) / LANES)), dtype)
    jobs[:n, :m] = ticks.times
    jobs[:n, m + WORKING_RELEASE] = release
    jobs[:n, m + DUE] = np.minimum(ticks.due, horizon)
    jobs[n, m + DUE] = horizon
    jobs[:n, m + RELEASE] = np.minimum(ticks.release, horizon)
    class_count = len(ticks.setups) + 1
    setups = aligned((class_count, class_count, m + 1), dtype)
    setups[:-1, :-1, :m] = ticks.setups
    setups[:-1, :-1, m] = setup_sums
    factors = np.zeros((n + 1, 3))
    for column, objective in enumerate(objectives):
        factors[:n, column] = objective.factors_on(instance).each
    kinds_with_setups = kinds if has_setups else kinds[:0]
    return ShopTables(
        flow=flow.name,
        has_setups=has_setups,
        machines=m,
        dummy_job=n,
        jobs=jobs,
        kinds=np.append(kinds, class_count - 1),
        class_count=class_count,
        setups=setups.reshape(-1, m + 1),
        setups_to=_setup_blocks(setups[..., :m], kinds_with_setups),
        setups_from=_setup_blocks(setups[..., :m].swapaxes(0, 1), kinds_with_setups),
        horizon=horizon,
        objectives=np.array(codes, np.int64),
        factors=factors,
        objective_count=len(codes),
        has_sums=has_sums,
        has_max_tardiness=MAX_TARDINESS_CODE in codes,
        can_pipeline=flow == BUFFERED and not has_setups,
        has_calendar=windows is not None,
        calendar=np.minimum(float_calendar, min(np.iinfo(dtype).max, FOREVER)).astype(dtype),
        float_calendar=float_calendar,
    )


def make_scan_state(shop: ShopTables, results: ScanResults, neighborhood: int) -> ScanState:
    n = shop.dummy_job
    m = shop.machines
    dtype = shop.jobs.dtype
    return ScanState(
        shop=shop,
        results=results,
        neighborhood=neighborhood,
        heads=aligned((m + 1, n + LANES), dtype),
        tails=aligned((2, m + 1, n + LANES), dtype),
        prefix=np.zeros((n + 1, 3)),
        lanes=aligned((6, shop.jobs.shape[1], LANES), dtype),
        lane_tails=aligned((n, m + 1, 1 + shop.has_max_tardiness, LANES), dtype),
        lane_ends=aligned((n, LANES), dtype),
        lane_factors=aligned((3, LANES), np.float64),
        picked=np.zeros(LANES, np.int64),
        previous=np.zeros(LANES, np.int64),
        setup_rows=np.zeros(LANES, np.int64),
        window=np.zeros(1, np.int64),
    )


def _calendar_table(windows: OpenWindows | None, horizon: int) -> Array:
    """As far as the horizon, after which the shop stays open."""
    if windows is None:
        return np.array([[FOREVER], [0]], float)
    window_count = windows.totals.searchsorted(horizon) + 1
    calendar = np.array([windows.totals, windows.closes - windows.totals], float)[
        :, :window_count
    ].copy()
    calendar[WORKED, -1] = FOREVER
    return calendar


def _as_one_machine(instance: Instance) -> Ticks:
    """A job takes all its times in one piece, and a setup, mostly below zero, makes up the gap."""
    totals = instance.ticks.times.sum(axis=1, keepdims=True)
    setups = start_delays(instance) - totals
    return instance.ticks._replace(times=totals, setups=setups[..., None])


def _setup_blocks(setups: Array, kinds: Array) -> Array:
    """``setups[kind, kinds[job], machine]``, with 32 consecutive jobs side by side."""
    firsts = range(0, len(kinds), LANES)
    blocks = aligned((len(firsts), len(setups), setups.shape[2], LANES), setups.dtype)
    for block, first in zip(blocks, firsts, strict=True):
        block_classes: Any = kinds[first : first + LANES]
        block[..., : len(block_classes)] = setups[:, block_classes].swapaxes(1, 2)
    return blocks


def _check_sums(instance: Instance, objectives: Sequence[BuiltInObjective], largest: int) -> None:
    for objective in objectives:
        terms = int(objective.factors_on(instance).each.sum())
        if objective.total is np.add and objective.is_time and largest * terms > LARGEST:
            raise InputError(
                f"{objective.name} would have too many digits to add exactly on {instance.name}. "
                "Use a larger time unit, or fewer decimals in the times and weights."
            )
