"""Rebuilding a stretch of an order by beam search, for makespan and maximum tardiness.

Let each job have a delivery time after its last machine: ``offset`` less its due date, or zero.
The latest delivery is then max(makespan, maximum tardiness + offset), so one number aims at one
place on the front. Read backwards, deliveries are release dates, which a search that appends jobs
keeps without looking ahead.

Guiding a beam by idle time follows Libralesso, Focke, Secardin and Jost (2022). The constants
were fitted on generated instances.
"""

import math
from typing import NamedTuple

import numpy as np

from htga_deap.kernels.beam import add_jobs, beam_search
from htga_deap.kernels.layout import Array
from htga_deap.kernels.vector import LANES
from htga_deap.protocols import Order, Run


class _Guide(NamedTuple):
    """How a beam rates its nodes. Times are in mean processing times."""

    prize: float = 0.42  # for placing a job, times its mean time: long ones are hard to fit
    taper: float = 1.5  # idle time counts most on the first machines, and falls with this power
    bound: float = 0.55  # the weight of the largest bound, by the last level
    squares: float = 1.2  # the weight of all bounds that come within the slack of the best
    slack: float = 0.5  # times the root of the jobs left

    def varied(self, rng: np.random.Generator) -> "_Guide":
        """No one guide suits every instance, and the same one would find the same order again."""
        return _Guide(*(value * math.exp(0.3 * rng.normal()) for value in self))

    def mixes(self, n: int, m: int) -> Array:
        """A row a level: the weights of waste, bound and squares, then the slack."""
        waiting = np.arange(n)[::-1]
        slack, progress = 0.7 + self.slack * np.sqrt(waiting), np.sqrt(np.sqrt(1 - waiting / n))
        mixes = np.column_stack(
            [np.ones(n), self.bound * progress, self.squares / (slack * m), slack]
        )
        mixes[-1] = 0, 1, 0, 0  # at the last level the bound is exact
        return mixes.astype(np.float32)


def rebuilt(
    run: Run, order: Order, low: int, high: int, offset: float, width: int, backwards: bool
) -> Order:
    """Up to 64 orders, a row each, that differ from ``order`` between ``low`` and ``high``."""
    instance = run.instance
    times, gates, exits = instance.times, instance.release, np.maximum(offset - instance.due, 0)
    if backwards:
        times, gates, exits, order = times[:, ::-1], exits, gates, order[::-1]
        low, high = len(order) - high, len(order) - low
    free = _free_times(times[order[:low]], gates[order[:low]])
    tail = _free_times(times[order[high:]][::-1, ::-1], exits[order[high:]][::-1])[::-1]
    jobs = order[low:high]
    paths = _search(run, times[jobs], gates[jobs], exits[jobs], free, tail, width)
    orders = np.tile(order, (len(paths), 1))
    orders[:, low:high] = jobs[paths]
    return orders[:, ::-1] if backwards else orders


def _free_times(times: Array, gates: Array) -> Array:
    free = np.zeros(times.shape[1])
    add_jobs(np.array(times, order="C"), np.array(gates), free)
    return free


def _search(
    run: Run, times: Array, gates: Array, exits: Array, free: Array, tail: Array, width: int
) -> Array:
    (n, m), unit = times.shape, times.mean() or 1
    blocks, room = math.ceil(n / LANES), width + width // 2 + LANES
    table = np.zeros((m + 3, blocks * LANES), np.float32)
    guide = _Guide().varied(run.rng)
    table[:, :n] = np.column_stack([times, gates, exits, guide.prize * times.mean(axis=1)]).T / unit
    worth = 0.005 + np.array([(1 - k / max(m - 1, 1)) ** guide.taper for k in range(m)])
    worth = (worth / worth.sum()).astype(np.float32)
    nodes, left = np.empty((2, room, 2 * m + 2), np.float32), np.empty((2, room, blocks), np.int64)
    guides, steps = np.empty((room, blocks * LANES), np.float32), np.empty((n, room, 2), np.int32)
    nodes[0, 0] = np.concatenate([free, free + times.sum(axis=0) + tail, [0, 0]]) / unit
    left[0, 0] = [(1 << min(LANES, n - first)) - 1 for first in range(0, n, LANES)]
    paths = np.empty((2 * LANES, n), np.int64)
    count = beam_search(
        table,
        worth,
        guide.mixes(n, m),
        width,
        nodes,
        left,
        guides,
        steps,
        run.halt,
        paths,
    )
    return paths[:count] if count else np.arange(n)[None]
