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

from htga_deap.flowshop.flows import BUFFERED
from htga_deap.kernels.beam import FREE, REST, TOTALS, Beam, add_jobs, beam_search
from htga_deap.kernels.layout import Array
from htga_deap.kernels.tree import make_tree
from htga_deap.kernels.vector import LANES
from htga_deap.protocols import Order, Run

VARIETY = 0.3  # of a guide's numbers from one beam to the next, as a standard deviation of logs
LEAST_WORTH = 0.005
LEAST_SLACK = 0.7


class Guide(NamedTuple):
    """How a beam rates its nodes. Times are in mean processing times."""

    prize: float = 0.42  # for placing a job, times its mean time: long ones are hard to fit
    taper: float = 1.5  # waste counts most on the first machines, and falls with this power
    bound: float = 0.55  # the weight of the largest reach, by the last level
    squares: float = 1.2  # the weight of all reaches that come within the slack of the best
    slack: float = 0.5  # times the root of the jobs left

    def varied(self, rng: np.random.Generator) -> "Guide":
        """No one guide suits every instance, and the same one would find the same order again."""
        return Guide(*(value * math.exp(VARIETY * rng.normal()) for value in self))

    def worth(self, m: int) -> Array:
        worth = LEAST_WORTH + (1 - np.arange(m) / max(m - 1, 1)) ** self.taper
        return (worth / worth.sum()).astype(np.float32)

    def mixes(self, n: int, m: int) -> Array:
        """A row a level: the weights of waste, bound and squares, then the slack."""
        waiting = np.arange(n)[::-1]
        slack = LEAST_SLACK + self.slack * np.sqrt(waiting)
        progress = np.sqrt(np.sqrt(1 - waiting / n))
        weights = np.ones(n), self.bound * progress, self.squares / (slack * m)
        mixes = np.column_stack([*weights, slack])
        mixes[-1] = 0, 1, 0, 0  # at the last level the bound is exact
        return mixes.astype(np.float32)


class _Jobs(NamedTuple):
    """The jobs as a beam meets them: in the shop's direction, or in reverse."""

    times: Array
    gates: Array  # before which none starts
    exits: Array  # what each needs after the last machine
    kinds: Array
    setups: Array

    def reversed(self) -> "_Jobs":
        setups = self.setups.swapaxes(0, 1)[..., ::-1]
        return _Jobs(self.times[:, ::-1], self.exits, self.gates, self.kinds, setups)

    def between(self, before: Order, jobs: Order) -> Array:
        return self.setups[self.kinds[before], self.kinds[jobs]]


# Where jobs cannot wait, every machine's waste adds to the makespan, and no one machine decides.
WITHOUT_BUFFERS = Guide(prize=0.3, taper=0.4, bound=0.03, squares=1.5, slack=7)


def rebuilt(
    run: Run, order: Order, low: int, high: int, offset: float, width: int, backwards: bool
) -> Order:
    """Up to 64 orders, a row each, that differ from ``order`` between ``low`` and ``high``."""
    instance = run.instance
    exits = np.maximum(offset - instance.due, 0)
    jobs = _Jobs(instance.times, instance.release, exits, instance.kinds, instance.setups)
    if backwards:
        jobs = jobs.reversed()
        order = order[::-1]
        low, high = len(order) - high, len(order) - low
    stretch = order[low:high]
    unit = jobs.times[stretch].mean() + instance.mean_setup or 1
    beam = _beam(run, jobs, order[:low], stretch, unit, width)
    free = _free_times(beam, jobs, order[:low])
    tail = _free_times(beam, jobs.reversed(), order[high:][::-1])[::-1]
    root = beam.nodes[0, 0, :, : beam.machines]
    root[FREE] = free / unit
    root[REST] = (jobs.times[stretch].sum(axis=0) + tail) / unit
    beam.nodes[0, 0, TOTALS] = 0
    count = beam_search(beam)
    orders = np.tile(order, (max(count, 1), 1))
    orders[:count, low:high] = stretch[beam.tree.paths[:count]]
    return orders[:, ::-1] if backwards else orders


def _free_times(beam: Beam, jobs: _Jobs, order: Order) -> Array:
    setups = np.zeros((len(order), beam.machines))
    if beam.has_setups:
        setups[1:] = jobs.between(order[:-1], order[1:])
    free = np.zeros(beam.machines)
    add_jobs(beam, np.ascontiguousarray(jobs.times[order]), setups, jobs.gates[order], free)
    return free


def _beam(run: Run, jobs: _Jobs, head: Order, stretch: Order, unit: float, width: int) -> Beam:
    shop = run.instance.shop
    guide = (Guide() if shop.flow == BUFFERED else WITHOUT_BUFFERS).varied(run.rng)
    times = jobs.times[stretch]
    n, m = times.shape
    blocks = math.ceil(n / LANES)
    setups = np.zeros((n + 1 if shop.setups else 0, m, blocks * LANES), np.float32)
    if shop.setups:
        before = np.concatenate([stretch, head[-1:]])
        setups[: len(before), :, :n] = jobs.between(before[:, None], stretch).swapaxes(1, 2) / unit
    prizes = guide.prize * times.mean(axis=1)
    table = np.zeros((m + 3, blocks * LANES), np.float32)
    table[:, :n] = np.vstack([times.T, jobs.gates[stretch], jobs.exits[stretch], prizes]) / unit
    return Beam(
        flow=shop.flow.name,
        has_setups=shop.setups is not None,
        machines=m,
        tree=make_tree(n, width, merges=False),
        jobs=table,
        setups=setups,
        worth=guide.worth(m),
        mixes=guide.mixes(n, m),
        nodes=np.empty((2, width, 3, max(m, 2)), np.float32),
        halt=run.halt,
    )
