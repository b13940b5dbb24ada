"""Rebuilding a segment of a sequence by beam search, for makespan and maximum tardiness.

Give each job a delivery time after its last machine: ``offset`` minus its due date, and at least
zero. The latest delivery is then max(makespan, maximum tardiness + offset). Minimising it lowers
whichever term is larger, so it aims at the part of the front where the makespan exceeds the maximum
tardiness by the offset.

To build a segment backwards, the beam solves the *reverse problem*, in which time runs backwards.
There the delivery times become release times, which a search that appends jobs can respect without
looking ahead.

Guiding a beam by idle time follows Libralesso, Focke, Secardin and Jost (2022).
``kernels/beam/path_beam.py`` defines the guide's terms, and ``tuning.PathGuide`` their parameters.
"""

import numpy as np

from htga_deap.kernels.beam.path_beam import FREE, REMAINING, TOTALS, PathBeam, path_beam_search
from htga_deap.kernels.beam.tree import make_tree
from htga_deap.kernels.search.workspace import Array
from htga_deap.operators.tuned import tuning
from htga_deap.operators.tuned.beam_jobs import BeamJobs, lane_table, with_segments
from htga_deap.operators.tuned.tuning import MIN_MACHINE_WEIGHT, MIN_SLACK, PathGuide
from htga_deap.protocols import Order, Run


def rebuild_for_paths(
    run: Run, order: Order, low: int, high: int, offset: float, width: int, backwards: bool
) -> Order:
    """Return up to 64 sequences, one per row, in which a segment is rebuilt.

    Args:
        run: The current run.
        order: The sequence to start from.
        low: The segment's first position.
        high: The position after its last.
        offset: What is added to the maximum tardiness to compare it with the makespan, in the
            instance's time unit. With minus infinity, only the makespan counts.
        width: The maximum number of nodes in a level.
        backwards: Whether to build the segment from its last position to its first.
    """
    jobs = BeamJobs.of(run.instance, offset * run.instance.ticks.scale)
    if backwards:
        jobs = jobs.reversed()
        order = order[::-1]
        low, high = len(order) - high, len(order) - low
    segment = order[low:high]
    beam = _make_beam(run, jobs, order[:low], segment, width)
    tail = jobs.reversed().free_times(order[high:][::-1])[-1, ::-1]
    # For each machine, the first node holds when it is FREE after the jobs before the segment, and
    # its REMAINING work: the segment's processing times, and the tail of the jobs after it.
    root = beam.nodes[0, 0, :, : beam.machines]
    root[FREE] = jobs.free_times(order[:low])[-1]
    root[REMAINING] = jobs.times[segment].sum(axis=0) + tail
    beam.nodes[0, 0, TOTALS] = 0
    count = path_beam_search(beam)
    orders = with_segments(order, low, beam.tree.leaf_moves[:count])
    return orders[:, ::-1] if backwards else orders


def _make_beam(run: Run, jobs: BeamJobs, head: Order, segment: Order, width: int) -> PathBeam:
    guide = tuning.perturbed(tuning.path_guide(run.instance), run.rng)
    times = jobs.times[segment]
    n, m = times.shape
    rewards = guide.reward * times.mean(axis=1)
    return PathBeam(
        flow=jobs.rule.flow,
        has_setups=jobs.rule.has_setups,
        machines=m,
        tree=make_tree(n, width, merges=False),
        jobs=lane_table(times.T, jobs.releases[segment], jobs.deliveries[segment], rewards),
        setups=jobs.setup_table(head, segment),
        machine_weights=_machine_weights(guide, m),
        coefficients=_coefficients(guide, n, m, jobs.unit),
        # Two levels are held at a time. A node's rows FREE and REMAINING have a cell per machine,
        # and its row TOTALS needs two cells, for the credit and the latest delivery.
        nodes=np.empty((2, width, 3, max(m, 2)), np.float32),
        halt=run.halt,
    )


def _machine_weights(guide: PathGuide, m: int) -> Array:
    """Return the weight of each machine's idle time, which is highest for the first machine."""
    machine_weights = MIN_MACHINE_WEIGHT + (1 - np.arange(m) / max(m - 1, 1)) ** guide.taper
    return (machine_weights / machine_weights.sum()).astype(np.float32)


def _coefficients(guide: PathGuide, n: int, m: int, unit: float) -> Array:
    """Return a row per level: the weights of idle time, bound and penalty, and then the slack.

    As fewer jobs remain, the lower bound counts more, and the penalty starts closer to the best
    bound.
    """
    remaining_jobs = np.arange(n)[::-1]
    slack = unit * (MIN_SLACK + guide.slack * np.sqrt(remaining_jobs))
    progress = np.sqrt(np.sqrt(1 - remaining_jobs / n))
    weights = np.ones(n), guide.bound * progress, guide.penalty / (slack * m)
    coefficients = np.column_stack([*weights, slack])
    coefficients[-1] = 0, 1, 0, 0  # at the last level the bound is exact
    return coefficients.astype(np.float32)
