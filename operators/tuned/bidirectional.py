"""Building a whole order from both ends, which finds and proves the ends of a front.

Growing at the end that leaves fewer children, and waste as a share of each side's time, follow
Libralesso, Focke, Secardin and Jost (2022). For deliveries, see ``beam.py``.
"""

import math
from typing import NamedTuple

import numpy as np

from htga_deap.flowshop.flows import makespan_limit
from htga_deap.flowshop.instance import Instance
from htga_deap.kernels.beam.bidirectional import TwoEnds, two_ends_search
from htga_deap.kernels.beam.tree import AT_THE_BACK, make_tree
from htga_deap.kernels.search.workspace import Array
from htga_deap.operators.tuned import tuning
from htga_deap.operators.tuned.beam_jobs import Jobs, in_lanes
from htga_deap.operators.tuned.working_time import elapsed_makespan, worked_ticks, worked_value
from htga_deap.protocols import Order, Run

EXACT = 2**24  # single precision holds every whole number up to here


class Outcome(NamedTuple):
    orders: Order  # a row each; all beat the value that was given
    bound: float  # no order is below it


def from_both_ends(run: Run, objective: str, to_beat: float, width: int) -> Outcome:
    """For makespan or maximum tardiness, in a shop without setups."""
    instance = run.instance
    scale = instance.ticks.scale
    horizon = _horizon(instance)
    # No order ends after the horizon, so with that offset the latest delivery is the most late.
    offset = 0 if objective == "makespan" else horizon
    jobs = Jobs.of(instance, offset or -math.inf)
    beam = _beam(run, jobs, width)
    ceiling = round(worked_value(instance, objective, to_beat) * scale) + offset
    count, proved = two_ends_search(beam, float(ceiling))
    is_exact = horizon + jobs.exits.max() <= EXACT
    bound = elapsed_makespan(instance, max(proved - offset, 0)) / scale if is_exact else 0
    return Outcome(_unfolded(beam.tree.paths[:count]), bound)


def _horizon(instance: Instance) -> int:
    return makespan_limit(instance.shop.flow, worked_ticks(instance), instance.kinds) + 1


def _unfolded(paths: Array) -> Order:
    """The jobs put at the front in their turn, then those put at the back in reverse."""
    levels = np.arange(paths.shape[1])
    places = np.where(paths < AT_THE_BACK, levels, 2 * len(levels) - levels)
    return np.take_along_axis(paths % AT_THE_BACK, places.argsort(axis=1), axis=1)


def _beam(run: Run, jobs: Jobs, width: int) -> TwoEnds:
    guide = tuning.varied(tuning.TwoEndsGuide(), run.rng)
    n, m = jobs.times.shape
    sides = jobs, jobs.reversed()
    prizes = guide.prize * jobs.times.mean(axis=1)
    tables = np.array([in_lanes(side.times.T, side.gates, side.exits, prizes) for side in sides])
    worth = np.exp(guide.taper * np.linspace(1, -1, m))
    nodes = np.empty((2, width, 2, 2, m), np.float32)
    nodes[0, 0] = 0
    return TwoEnds(
        flow=jobs.rule.flow,
        machines=m,
        tree=make_tree(n, width, merges=False),
        jobs=tables,
        loads=np.array([side.times.sum(axis=0) for side in sides], np.float32),
        worth=(worth / worth.sum()).astype(np.float32),
        mixes=_mixes(guide, n, m, jobs.unit),
        nodes=nodes,
        totals=np.zeros((2, width, 2), np.float32),
        rests=np.empty((2, m), np.float32),
        bounds=np.empty((2, tables.shape[2]), np.float32),
        halt=run.halt,
    )


def _mixes(guide: tuning.TwoEndsGuide, n: int, m: int, unit: float) -> Array:
    """A row a level, as the kernel names its columns."""
    waiting = np.arange(n)[::-1]
    done = 1 - waiting / n
    slack = unit * (tuning.LEAST_SLACK + guide.slack * np.sqrt(waiting))
    columns = np.broadcast_arrays(
        guide.bound / done**guide.bound_fades,
        guide.waste,
        guide.shares * unit * (n + m) * (1 - done) ** guide.shares_fade,
        guide.squares * done**guide.squares_grow / (slack * m),
        slack,
        guide.softness * unit,
    )
    return np.column_stack(columns).astype(np.float32)
