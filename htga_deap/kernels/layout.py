"""The arrays that kernels work on. All times are whole ticks."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from htga_deap.kernels.bundle import Bundle
from htga_deap.kernels.vector import LANES

Array = NDArray[Any]
Triple = tuple[float, float, float]  # a value an objective; those not in use are zero

# Objectives. The first two are longest paths; the others are sums over the jobs.
MAKESPAN, MAX_TARDINESS, TOTAL_TARDINESS, WEIGHTED_TARDINESS, TOTAL_FLOWTIME, TARDY_JOBS = range(6)
# Neighbourhoods.
SWAP, ADJACENT, INSERTION = range(3)
# Cells of Work.meter.
EVALUATIONS, LIMIT, WATCH, RANDOM = range(4)
# Planes of Work.lanes.
FREE, OWN, TILE, SPARE_TILE = range(4)
# Rows of Work.orders.
CURRENT, TRIAL, SEEN = range(3)


@dataclass(frozen=True, eq=False)
class Shop(Bundle):
    """An instance and its objectives."""

    jobs: Array  # a row a job: its times, its release date, its due date, padding to whole vectors
    weights: Array
    machines: int
    horizon: int  # no schedule ends later
    objectives: Array
    count: int  # objectives in use
    sums: bool  # whether any is a sum over the jobs
    lateness: bool  # whether maximum tardiness is one


@dataclass(frozen=True, eq=False)
class Store(Bundle):
    """The points of a Pareto archive, sorted by their values."""

    values: Array  # [rank, objective]
    slots: Array  # [rank]: the row of `orders`; those past the size are free
    orders: Array
    size: Array  # one cell
    count: int  # objectives in use


@dataclass(frozen=True, eq=False)
class Work(Bundle):
    """One thread's scratch space and counters."""

    shop: Shop
    archive: Store
    heads: Array  # [machine, t]: when it is free after t jobs; one more row: their tardiness
    tails: Array  # [path, machine, t]: longest path from job t on; one more row: from a release
    prefix: Array  # [t, objective]: the sums over the first t jobs
    lanes: Array  # [plane, machine, lane]
    lane_tails: Array  # [t, machine, path, lane]: tails with a job removed, one job a lane
    picked: Array  # the job in each lane
    values: Array  # [row, objective, lane]: what the last scan found
    moves: Array  # [row, source or target, lane]
    valid: Array  # [row]: a bit for each lane that holds a move
    orders: Array
    floors: Array  # [objective]: a value below its floor costs as much as the floor
    meter: Array
    halt: Array  # one cell, shared by all threads: not zero once the search must end


def horizon_of(times: Array, release: Array) -> int:
    """A bound on every makespan: each cell of a path is its first of a job or of a machine."""
    path = int(times.max(axis=1).sum()) + int(times.max(axis=0).sum())
    return int(release.max()) + min(path, int(times.sum()))


def make_shop(times: Array, release: Array, due: Array, weights: Array, codes: list[int]) -> Shop:
    """Lay an instance out in the narrowest lanes in which it cannot overflow."""
    n, m = times.shape
    horizon = horizon_of(times, release)
    largest = max(horizon - min(0, int(due.min())), n + LANES)
    dtype = next(kind for kind in (np.int16, np.int32, np.int64) if largest <= np.iinfo(kind).max)
    jobs = _aligned((n, LANES * math.ceil((m + 2) / LANES)), dtype)
    jobs[:, :m], jobs[:, m], jobs[:, m + 1] = times, release, np.minimum(due, horizon)
    return Shop(
        jobs=jobs,
        weights=np.array(weights, np.float64),
        machines=m,
        horizon=horizon,
        objectives=np.array(codes, np.int64),
        count=len(codes),
        sums=max(codes) > MAX_TARDINESS,
        lateness=MAX_TARDINESS in codes,
    )


def make_store(capacity: int, jobs: int, count: int) -> Store:
    return Store(
        values=np.zeros((capacity, 3)),
        slots=np.arange(capacity),
        orders=np.zeros((capacity, jobs), np.int64),
        size=np.zeros(1, np.int64),
        count=count,
    )


def make_work(shop: Shop, archive: Store, meter: Array, halt: Array) -> Work:
    (n, width), m, dtype = shop.jobs.shape, shop.machines, shop.jobs.dtype
    return Work(
        shop=shop,
        archive=archive,
        heads=_aligned((m + 1, n + LANES), dtype),
        tails=_aligned((2, m + 1, n + LANES), dtype),
        prefix=np.zeros((n + 1, 3)),
        lanes=_aligned((4, width, LANES), dtype),
        lane_tails=_aligned((n, m + 1, 1 + shop.lateness, LANES), dtype),
        picked=np.zeros(LANES, np.int64),
        values=_aligned((n + 1, 3, LANES), np.float64),
        moves=_aligned((n, 2, LANES), dtype),
        valid=np.zeros(n, np.int64),
        orders=np.zeros((3, n), np.int64),
        floors=np.zeros(3),
        meter=meter,
        halt=halt,
    )


def _aligned(shape: tuple[int, ...], dtype: Any) -> Array:
    """Zeros that start on a cache line, so that no vector straddles two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + 64, np.uint8)
    start = -raw.ctypes.data % 64
    return raw[start : start + size].view(dtype).reshape(shape)
