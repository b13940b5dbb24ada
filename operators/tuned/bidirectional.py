"""Building a whole sequence by bidirectional beam search, for makespan or maximum tardiness.

The search adds jobs at both ends of the sequence, and ranks partial sequences by a formula called
its *guide*. It also gives a lower bound, which may prove the best known value optimal.

Branching on the side with fewer children, and measuring idle time relative to each side's elapsed
time, follow Libralesso, Focke, Secardin and Jost (2022).
"""

import math
from typing import NamedTuple

import numpy as np

from htga_deap.flowshop.flows import makespan_limit
from htga_deap.flowshop.instance import Instance
from htga_deap.kernels.beam.bidirectional import BidirectionalBeam, bidirectional_search
from htga_deap.kernels.beam.tree import AT_THE_BACK, make_tree
from htga_deap.kernels.search.workspace import Array
from htga_deap.operators.tuned import tuning
from htga_deap.operators.tuned.beam_jobs import BeamJobs, lane_table
from htga_deap.operators.tuned.working_time import elapsed_makespan, working_ticks, working_value
from htga_deap.protocols import Order, Run

MAX_EXACT_FLOAT32 = 2**24  # single precision holds every whole number up to here


class BeamOutcome(NamedTuple):
    """The result of a bidirectional beam search.

    Attributes:
        orders: One sequence per row. All are better than the value that was to be beaten.
        bound: A lower bound on the objective over all sequences.
    """

    orders: Order
    bound: float


def build_from_both_ends(run: Run, objective: str, to_beat: float, width: int) -> BeamOutcome:
    """Run one bidirectional beam search, in a shop without setups.

    Args:
        run: The current run.
        objective: ``"makespan"`` or ``"max_tardiness"``.
        to_beat: The best known value. Nodes that cannot improve on it are pruned.
        width: The maximum number of nodes in a level.
    """
    instance = run.instance
    scale = instance.ticks.scale
    horizon = _horizon(instance)
    # For maximum tardiness, each job gets a delivery time of `offset` minus its due date after its
    # last machine. The latest delivery is then the maximum tardiness plus `offset` (path_beam.py).
    offset = 0 if objective == "makespan" else horizon
    jobs = BeamJobs.of(instance, offset or -math.inf)
    beam = _make_beam(run, jobs, width)
    upper_bound = round(working_value(instance, objective, to_beat) * scale) + offset
    count, proved = bidirectional_search(beam, float(upper_bound))
    is_exact = horizon + jobs.deliveries.max() <= MAX_EXACT_FLOAT32
    bound = elapsed_makespan(instance, max(proved - offset, 0)) / scale if is_exact else 0
    return BeamOutcome(_to_sequences(beam.tree.leaf_moves[:count]), bound)


def _horizon(instance: Instance) -> int:
    """Return a time before which every sequence is complete, in ticks (integer time units)."""
    return makespan_limit(instance.shop.flow, working_ticks(instance), instance.kinds) + 1


def _to_sequences(leaf_moves: Array) -> Order:
    """Return the sequences that the beam built.

    Each row of ``leaf_moves`` lists the jobs as they were added. A job that was added at the back
    of the sequence has ``AT_THE_BACK`` added to its index.
    """
    levels = np.arange(leaf_moves.shape[1])
    positions = np.where(leaf_moves < AT_THE_BACK, levels, 2 * len(levels) - levels)
    return np.take_along_axis(leaf_moves % AT_THE_BACK, positions.argsort(axis=1), axis=1)


def _make_beam(run: Run, jobs: BeamJobs, width: int) -> BidirectionalBeam:
    """Return the kernel's arrays, which ``BidirectionalBeam`` describes, with a perturbed guide."""
    guide = tuning.perturbed(tuning.BIDIRECTIONAL_GUIDE, run.rng)
    n, m = jobs.times.shape
    sides = jobs, jobs.reversed()
    rewards = guide.reward * jobs.times.mean(axis=1)
    tables = np.array(
        [lane_table(side.times.T, side.releases, side.deliveries, rewards) for side in sides]
    )
    machine_weights = np.exp(guide.taper * np.linspace(1, -1, m))
    nodes = np.empty((2, width, 2, 2, m), np.float32)
    nodes[0, 0] = 0
    return BidirectionalBeam(
        flow=jobs.rule.flow,
        machines=m,
        tree=make_tree(n, width, merges=False),
        jobs=tables,
        loads=np.array([side.times.sum(axis=0) for side in sides], np.float32),
        machine_weights=(machine_weights / machine_weights.sum()).astype(np.float32),
        coefficients=_coefficients(guide, n, m, jobs.unit),
        nodes=nodes,
        totals=np.zeros((2, width, 2), np.float32),
        remaining=np.empty((2, m), np.float32),
        bounds=np.empty((2, tables.shape[2]), np.float32),
        halt=run.halt,
    )


def _coefficients(guide: tuning.BidirectionalGuide, n: int, m: int, unit: float) -> Array:
    """Return the kernel's ``coefficients``, with one row per level."""
    remaining_jobs = np.arange(n)[::-1]
    progress = 1 - remaining_jobs / n
    slack = unit * (tuning.MIN_SLACK + guide.slack * np.sqrt(remaining_jobs))
    columns = np.broadcast_arrays(
        guide.bound / progress**guide.bound_decay,
        guide.idle,
        guide.relative_idle * unit * (n + m) * (1 - progress) ** guide.relative_idle_decay,
        guide.penalty * progress**guide.penalty_growth / (slack * m),
        slack,
        guide.time_offset * unit,
    )
    return np.column_stack(columns).astype(np.float32)
