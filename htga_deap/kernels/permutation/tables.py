"""The data of a permutation flow shop, laid out for vectorised scans. All times are in ticks."""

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
from htga_deap.flowshop.open_windows import FOREVER, OpenWindows
from htga_deap.flowshop.ticks import LARGEST
from htga_deap.kernels.objectives import OBJECTIVE_CODES
from htga_deap.kernels.permutation.shared_calendar import shared_windows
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
# The planes of ScanState.lanes, which are the tables along its first axis. For each lane they hold
# when each machine is free, the row of ShopTables.jobs for its job in ScanState.picked, and the
# setups before and after that job. The last two are scratch space for `gather` in lanes.py.
FREE, PICKED, SETUP_TO, SETUP_FROM, TILE, SPARE_TILE = range(6)
# The rows of ShopTables.calendar.
WORKED, CLOSED = range(2)


@dataclass(frozen=True, eq=False)
class ShopTables(Bundle):
    """An instance and its objectives, in read-only tables that all threads share.

    Attributes:
        flow: The name of the shop's flow, which selects the recurrence.
        has_setups: Whether there are setup times.
        machines: The number of machines, m.
        dummy_job: The index, n, of an extra job that takes no time and has no setups. It stands
            before and after every sequence, so that the two ends need no special case.
        jobs: One row per job: m processing times, the three dates ``WORKING_RELEASE``, ``DUE`` and
            ``RELEASE``, and padding to a whole number of vectors.
        kinds: The setup class of each job, which is its family or the job itself.
        class_count: The number of setup classes, including that of the dummy job.
        setups: One row per pair of classes (see ``setup_row``): the setup time on each machine, and
            then their sum.
        setups_to: The setups before 32 jobs with consecutive indices, as ``[block of 32 jobs,
            preceding class, machine, job in block]``.
        setups_from: The setups after them, as ``[block of 32 jobs, following class, machine, job in
            block]``.
        horizon: A time by which every schedule has ended.
        objectives: The code of each objective.
        factors: Each job's factor in each objective, such as its weight, ``[job, objective]``.
        objective_count: The number of objectives.
        has_sums: Whether the scans must compute every job's completion time, because an objective
            has no tails. That is so for sums over the jobs, such as total flowtime, and for maximum
            tardiness with a calendar.
        has_max_tardiness: Whether maximum tardiness is an objective.
        can_pipeline: Whether several jobs can be computed in one pass over the machines. That needs
            buffers and no setups.
        has_calendar: Whether the machines share a calendar. The recurrence then runs in working
            time, and the objectives count elapsed time.
        calendar: For each window in which the shop is open, the total working time and the total
            closed time up to its end, ``[WORKED or CLOSED, window]``. It has the type of ``jobs``.
        float_calendar: The same table as doubles.
    """

    CONSTANTS: ClassVar[tuple[str, ...]] = "flow", "has_setups"

    flow: str
    has_setups: bool
    machines: int
    dummy_job: int
    jobs: Array
    kinds: Array
    class_count: int
    setups: Array
    setups_to: Array
    setups_from: Array
    horizon: int
    objectives: Array
    factors: Array
    objective_count: int
    has_sums: bool
    has_max_tardiness: bool
    can_pipeline: bool
    has_calendar: bool
    calendar: Array
    float_calendar: Array


@dataclass(frozen=True, eq=False)
class ScanState(Bundle):
    """One thread's scratch space for scans.

    Attributes:
        shop: The shared tables.
        results: The output of the scans.
        neighborhood: The code of the neighbourhood to scan.
        heads: When each machine is free after the first t jobs, ``[machine, t]``. Row m holds the
            maximum tardiness of those jobs.
        tails: The longest paths from the job at position t, ``[END_PATH or DUE_PATH, machine, t]``.
            Row m holds the longest path that starts at the release date of that or any later job.
        prefix: The objective values of the first t jobs, ``[t, objective]``.
        lanes: Data that differs between the lanes, ``[plane, machine, lane]``.
        lane_tails: The tails of the sequence without each lane's job, ``[t, machine, path, lane]``.
        lane_ends: The completion time at each position, ``[t, lane]``. It is filled only if the
            shop ``has_sums``.
        lane_factors: The factors of the picked jobs, ``[objective, lane]``.
        picked: The job that each lane processes next.
        previous: The job before it in each lane.
        setup_rows: The row of ``ShopTables.setups`` that each lane needs.
        window: One element, which is the calendar window of the last conversion to elapsed time.
    """

    shop: ShopTables
    results: ScanResults
    neighborhood: int
    heads: Array
    tails: Array
    prefix: Array
    lanes: Array
    lane_tails: Array
    lane_ends: Array
    lane_factors: Array
    picked: Array
    previous: Array
    setup_rows: Array
    window: Array


@inline
def job_at(shop: ShopTables, order: Array, t: int) -> int:
    """Return the job at position ``t`` of ``order``, or the dummy job of ``shop`` outside it."""
    return item(order, (t,)) if 0 <= t < len(order) else shop.dummy_job


@inline
def setup_row(shop: ShopTables, before: int, job: int) -> int:
    """Return the row of the setups in ``shop`` for ``job`` when it follows the job ``before``."""
    return item(shop.kinds, (before,)) * shop.class_count + item(shop.kinds, (job,))


def make_shop_tables(
    instance: Instance,
    objectives: Sequence[BuiltInObjective],
    every_machine: bool,
    for_deadlines: bool = False,
) -> ShopTables:
    """Return an instance's tables, in the narrowest integer type that cannot overflow.

    Args:
        instance: The jobs, in their shop.
        objectives: The built-in objectives to compute.
        every_machine: Whether the times on every machine are needed. If not, a no-wait shop is
            reduced to one machine with setups, which is faster.
        for_deadlines: Whether maximum tardiness is to have tails despite a calendar. The due dates
            must then be replaced by deadlines in working time (see ``deadline_scan.py``).

    Raises:
        InputError: If an objective could be too large for a double to hold exactly.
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
    with_tails = {MAKESPAN_CODE} if windows and not for_deadlines else set(LONGEST_PATH_CODES)
    has_sums = not set(codes) <= with_tails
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
    jobs[n, m + DUE] = horizon  # the dummy job is never late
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
    """Return new scratch space for one thread.

    Args:
        shop: The shared tables.
        results: Receives the output of the scans.
        neighborhood: The code of the neighbourhood to scan.
    """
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
    """Return ``ShopTables.float_calendar``. The window that holds the horizon never closes."""
    if windows is None:
        return np.array([[FOREVER], [0]], float)
    window_count = windows.totals.searchsorted(horizon) + 1
    worked = windows.totals[:window_count]
    calendar = np.array([worked, windows.closes[:window_count] - worked], float)
    calendar[WORKED, -1] = FOREVER
    return calendar


def _as_one_machine(instance: Instance) -> Ticks:
    """Return a single-machine problem with the same completion times as a no-wait shop.

    A job's processing time is the sum of its times. In a no-wait shop, the next job starts a fixed
    *start delay* after it, usually before it is complete. The setup between the two is that delay
    minus the first job's processing time, and so is usually negative.
    """
    totals = instance.ticks.times.sum(axis=1, keepdims=True)
    setups = start_delays(instance) - totals
    return instance.ticks._replace(times=totals, setups=setups[..., None])


def _setup_blocks(setups: Array, kinds: Array) -> Array:
    """Return ``setups[class, kinds[job], machine]`` as ``[block, class, machine, lane]``."""
    firsts = range(0, len(kinds), LANES)
    blocks = aligned((len(firsts), len(setups), setups.shape[2], LANES), setups.dtype)
    for block, first in zip(blocks, firsts, strict=True):
        block_classes: Any = kinds[first : first + LANES]
        block[..., : len(block_classes)] = setups[:, block_classes].swapaxes(1, 2)
    return blocks


def _check_sums(instance: Instance, objectives: Sequence[BuiltInObjective], largest: int) -> None:
    """Raise an ``InputError`` if a sum of times up to ``largest`` could be inexact as a double."""
    for objective in objectives:
        terms = int(objective.factors_on(instance).each.sum())
        if objective.total is np.add and objective.is_time and largest * terms > LARGEST:
            raise InputError(
                f"{objective.name} would have too many digits to add exactly on {instance.name}. "
                "Use a larger time unit, or fewer decimals in the times and weights."
            )
