"""Rebuilding a stretch of an order by beam search, for makespan and maximum tardiness.

Let each job have a delivery time after its last machine: ``offset`` less its due date, or zero.
The latest delivery is then max(makespan, maximum tardiness + offset), so one number aims at one
place on the front. Read backwards, deliveries are release dates, which a search that appends jobs
keeps without looking ahead.

Guiding a beam by idle time follows Libralesso, Focke, Secardin and Jost (2022).
"""

import numpy as np

from htga_deap.kernels.beam.path_beam import FREE, REST, TOTALS, Beam, beam_search
from htga_deap.kernels.beam.tree import make_tree
from htga_deap.kernels.search.workspace import Array
from htga_deap.operators.tuned import tuning
from htga_deap.operators.tuned.beam_jobs import Jobs, in_lanes, with_stretches
from htga_deap.operators.tuned.tuning import LEAST_SLACK, LEAST_WORTH, PathGuide
from htga_deap.protocols import Order, Run


def rebuilt(
    run: Run, order: Order, low: int, high: int, offset: float, width: int, backwards: bool
) -> Order:
    """Up to 64 orders, a row each, that differ from ``order`` between ``low`` and ``high``."""
    jobs = Jobs.of(run.instance, offset * run.instance.ticks.scale)
    if backwards:
        jobs = jobs.reversed()
        order = order[::-1]
        low, high = len(order) - high, len(order) - low
    stretch = order[low:high]
    beam = _beam(run, jobs, order[:low], stretch, width)
    tail = jobs.reversed().free_times(order[high:][::-1])[-1, ::-1]
    root = beam.nodes[0, 0, :, : beam.machines]
    root[FREE] = jobs.free_times(order[:low])[-1]
    root[REST] = jobs.times[stretch].sum(axis=0) + tail
    beam.nodes[0, 0, TOTALS] = 0
    count = beam_search(beam)
    orders = with_stretches(order, low, beam.tree.paths[:count])
    return orders[:, ::-1] if backwards else orders


def _beam(run: Run, jobs: Jobs, head: Order, stretch: Order, width: int) -> Beam:
    guide = tuning.varied(tuning.path_guide(run.instance), run.rng)
    times = jobs.times[stretch]
    n, m = times.shape
    prizes = guide.prize * times.mean(axis=1)
    return Beam(
        flow=jobs.rule.flow,
        has_setups=jobs.rule.has_setups,
        machines=m,
        tree=make_tree(n, width, merges=False),
        jobs=in_lanes(times.T, jobs.gates[stretch], jobs.exits[stretch], prizes),
        setups=jobs.setup_table(head, stretch),
        worth=_worth(guide, m),
        mixes=_mixes(guide, n, m, jobs.unit),
        nodes=np.empty((2, width, 3, max(m, 2)), np.float32),
        halt=run.halt,
    )


def _worth(guide: PathGuide, m: int) -> Array:
    worth = LEAST_WORTH + (1 - np.arange(m) / max(m - 1, 1)) ** guide.taper
    return (worth / worth.sum()).astype(np.float32)


def _mixes(guide: PathGuide, n: int, m: int, unit: float) -> Array:
    """A row a level: the weights of waste, bound and squares, then the slack."""
    waiting = np.arange(n)[::-1]
    slack = unit * (LEAST_SLACK + guide.slack * np.sqrt(waiting))
    progress = np.sqrt(np.sqrt(1 - waiting / n))
    weights = np.ones(n), guide.bound * progress, guide.squares / (slack * m)
    mixes = np.column_stack([*weights, slack])
    mixes[-1] = 0, 1, 0, 0  # at the last level the bound is exact
    return mixes.astype(np.float32)
