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
from htga_deap.kernels.search.workspace import Array, Found, aligned

# The objectives that are longest paths, and so have tails.
PATHS = TO_THE_END, TO_A_DUE_DATE = (
    OBJECTIVE_CODES[MAKESPAN.name],
    OBJECTIVE_CODES[MAX_TARDINESS.name],
)
# Planes of Line.lanes.
FREE, OWN, SETUP_TO, SETUP_FROM, TILE, SPARE_TILE = range(6)
WORKED, CLOSED = range(2)


@dataclass(frozen=True, eq=False)
class ShopTables(Bundle):
    """An instance and its objectives. One more job, ``nobody``, stands beyond an order's ends."""

    CONSTANTS: ClassVar[tuple[str, ...]] = "flow", "has_setups"

    flow: str
    has_setups: bool
    machines: int
    nobody: int
    jobs: Array  # a row a job: times; release in working time; due date; release; padding
    kinds: Array  # [job]
    kind_count: int
    setups: Array  # a row a pair of kinds: each machine's setup, then their sum
    setups_to: Array  # [block of 32 jobs, kind before them, machine, job]
    setups_from: Array  # [block of 32 jobs, kind after them, machine, job]
    horizon: int  # no schedule ends later
    objectives: Array
    factors: Array  # [job, objective]
    count: int  # objectives in use
    sums: bool  # whether any is no longest path
    lateness: bool  # whether maximum tardiness is one
    overlaps: bool  # whether a job needs nothing of the one before but its ends so far
    has_hours: bool  # then machines run in working time, and objectives count elapsed time
    clock: Array  # [WORKED or CLOSED, window]: so long by its close; as the lanes hold times
    real_clock: Array  # the same as doubles


@dataclass(frozen=True, eq=False)
class Line(Bundle):
    """One thread's scratch space."""

    shop: ShopTables
    found: Found
    kind: int  # the neighbourhood
    heads: Array  # [machine, t]: when it is free after t jobs; one more row: their tardiness
    tails: Array  # [path, machine, t]: longest path from job t on; one more row: from a release
    prefix: Array  # [t, objective]: the sums over the first t jobs
    lanes: Array  # [plane, machine, lane]
    lane_tails: Array  # [t, machine, path, lane]: tails with a job removed, one job a lane
    lane_ends: Array  # [t, lane]: when the job at t ends; only with sums
    lane_factors: Array  # [objective, lane]
    picked: Array  # the job in each lane
    previous: Array  # the job before it
    pairs: Array  # the row of `setups` in each lane
    window: Array  # one cell: that of the last look at the clock


@inline
def job_at(shop: ShopTables, order: Array, t: int) -> int:
    return item(order, (t,)) if 0 <= t < len(order) else shop.nobody


@inline
def pair(shop: ShopTables, before: int, job: int) -> int:
    """The row of ``shop.setups`` for two jobs."""
    return item(shop.kinds, (before,)) * shop.kind_count + item(shop.kinds, (job,))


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
    hours = shared_windows(instance)
    # Closed hours lengthen a job's lateness by no fixed amount, so then it has no tails.
    sums = not set(codes) <= ({TO_THE_END} if hours else set(PATHS))
    release = hours.working_time(ticks.release) if hours else ticks.release
    horizon = makespan_limit(flow, ticks._replace(release=release), kinds)
    real_clock = _clock(hours, horizon)
    if hours and sums:
        horizon = int(hours.end_of_work(horizon))
    if not all(objective.regular for objective in objectives):
        # Then it matters how far beyond the end a due date lies.
        horizon = int(ticks.due.max(where=np.isfinite(instance.due), initial=horizon))
    largest = max(horizon - min(0, int(ticks.due.min())), int(setup_sums.max()))
    _check_sums(instance, objectives, largest)
    dtype = next(kind for kind in (np.int16, np.int32, np.int64) if largest <= np.iinfo(kind).max)

    n, m = ticks.times.shape
    jobs = aligned((n + 1, LANES * math.ceil((m + 3) / LANES)), dtype)
    jobs[:n, :m] = ticks.times
    jobs[:n, m] = release
    jobs[:n, m + 1] = np.minimum(ticks.due, horizon)
    jobs[n, m + 1] = horizon
    jobs[:n, m + 2] = np.minimum(ticks.release, horizon)
    kind_count = len(ticks.setups) + 1
    setups = aligned((kind_count, kind_count, m + 1), dtype)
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
        nobody=n,
        jobs=jobs,
        kinds=np.append(kinds, kind_count - 1),
        kind_count=kind_count,
        setups=setups.reshape(-1, m + 1),
        setups_to=_in_blocks(setups[..., :m], kinds_with_setups),
        setups_from=_in_blocks(setups[..., :m].swapaxes(0, 1), kinds_with_setups),
        horizon=horizon,
        objectives=np.array(codes, np.int64),
        factors=factors,
        count=len(codes),
        sums=sums,
        lateness=TO_A_DUE_DATE in codes,
        overlaps=flow == BUFFERED and not has_setups,
        has_hours=hours is not None,
        clock=np.minimum(real_clock, min(np.iinfo(dtype).max, FOREVER)).astype(dtype),
        real_clock=real_clock,
    )


def make_line(shop: ShopTables, found: Found, kind: int) -> Line:
    n = shop.nobody
    m = shop.machines
    dtype = shop.jobs.dtype
    return Line(
        shop=shop,
        found=found,
        kind=kind,
        heads=aligned((m + 1, n + LANES), dtype),
        tails=aligned((2, m + 1, n + LANES), dtype),
        prefix=np.zeros((n + 1, 3)),
        lanes=aligned((6, shop.jobs.shape[1], LANES), dtype),
        lane_tails=aligned((n, m + 1, 1 + shop.lateness, LANES), dtype),
        lane_ends=aligned((n, LANES), dtype),
        lane_factors=aligned((3, LANES), np.float64),
        picked=np.zeros(LANES, np.int64),
        previous=np.zeros(LANES, np.int64),
        pairs=np.zeros(LANES, np.int64),
        window=np.zeros(1, np.int64),
    )


def _clock(hours: OpenWindows | None, horizon: int) -> Array:
    """As far as the horizon, after which the shop stays open."""
    if hours is None:
        return np.array([[FOREVER], [0]], float)
    windows = hours.totals.searchsorted(horizon) + 1
    clock = np.array([hours.totals, hours.closes - hours.totals], float)[:, :windows].copy()
    clock[WORKED, -1] = FOREVER
    return clock


def _as_one_machine(instance: Instance) -> Ticks:
    """A job takes all its times in one piece, and a setup, mostly below zero, makes up the gap."""
    totals = instance.ticks.times.sum(axis=1, keepdims=True)
    setups = start_delays(instance) - totals
    return instance.ticks._replace(times=totals, setups=setups[..., None])


def _in_blocks(setups: Array, kinds: Array) -> Array:
    """``setups[kind, kinds[job], machine]``, with 32 consecutive jobs side by side."""
    firsts = range(0, len(kinds), LANES)
    blocks = aligned((len(firsts), len(setups), setups.shape[2], LANES), setups.dtype)
    for block, first in zip(blocks, firsts, strict=True):
        own: Any = kinds[first : first + LANES]
        block[..., : len(own)] = setups[:, own].swapaxes(1, 2)
    return blocks


def _check_sums(instance: Instance, objectives: Sequence[BuiltInObjective], largest: int) -> None:
    for objective in objectives:
        terms = int(objective.factors_on(instance).each.sum())
        if objective.total is np.add and objective.is_time and largest * terms > LARGEST:
            raise InputError(
                f"{objective.name} would have too many digits to add exactly on {instance.name}. "
                "Use a larger unit, or fewer decimals in the times and any weights."
            )
