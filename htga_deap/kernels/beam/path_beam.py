"""Beam search for objectives that are the length of a critical path, such as the makespan.

It appends jobs to a partial sequence, and minimises the latest *delivery*: a job's completion time
plus its delivery time. With delivery times of zero, that is the makespan. To minimise maximum
tardiness, the caller gives longer delivery times to the jobs that are due earlier.

Its guide combines idle time with a lower bound, as in Libralesso, Focke, Secardin and Jost (2022).
Each scheduled job lowers the guide by its *reward*, which favours scheduling long jobs early.
Single precision is enough, because the resulting sequences are evaluated exactly afterwards.
``tree.py`` defines guide, level, half and segment.

A machine's *idle time* is all the time in which it processes no job, including setups and blocking.
Its *machine bound* is the time at which it is free plus its remaining work, which includes the
fixed jobs after the segment.

A node does not store its idle times. It stores a *credit*: the weighted sum of the work that the
machines have done, plus the rewards of its jobs. The weighted sum of the machines' free times minus
the credit is then the weighted idle time minus the rewards.
"""

import math
from dataclasses import dataclass
from typing import ClassVar

from htga_deap.kernels.beam.tree import (
    BeamTree,
    advance,
    last_job,
    offer,
    parent_and_move,
    unscheduled,
    write_leaf_moves,
)
from htga_deap.kernels.permutation.recurrence import enter, leave, set_up
from htga_deap.kernels.runtime.bundle import Bundle
from htga_deap.kernels.runtime.jit import inline, inner, kernel
from htga_deap.kernels.runtime.lazy_rows import entries, loads, spreads
from htga_deap.kernels.runtime.vector import LANES, entry, maximum, peek, put, splat, spread
from htga_deap.kernels.search.workspace import Array

# Rows of PathBeam.jobs, counted from the first row after the processing times.
RELEASE, DELIVERY, REWARD = range(3)
# Rows of a node.
FREE, REMAINING, TOTALS = range(3)
# Cells of a node's TOTALS. DELIVERY_BOUND is the latest delivery of its scheduled jobs.
CREDIT, DELIVERY_BOUND = range(2)
# Columns of PathBeam.coefficients: the weights of the guide's three terms, and how far below the
# level's best bound the bottleneck penalty begins.
IDLE_WEIGHT, BOUND_WEIGHT, PENALTY_WEIGHT, SLACK = range(4)


@dataclass(frozen=True, eq=False)
class PathBeam(Bundle):
    """The data and the working memory of one path beam search.

    Attributes:
        flow: The name of the flow: buffered, blocking or no-wait.
        has_setups: Whether the shop has setup times.
        machines: The number of machines.
        tree: The search tree.
        jobs: One column per job, with its processing times and then RELEASE, DELIVERY and REWARD.
        setups: [previous job, machine, job]. The last row is for the job before the segment.
        machine_weights: [machine]: the weight of its idle time.
        coefficients: [level, coefficient]: the weights of the guide's terms, and SLACK.
        nodes: [half, node, row, machine], with the rows FREE, REMAINING and TOTALS.
        halt: One cell, which becomes nonzero when the run must stop.
    """

    CONSTANTS: ClassVar[tuple[str, ...]] = "flow", "has_setups"

    flow: str
    has_setups: bool
    machines: int
    tree: BeamTree
    jobs: Array
    setups: Array
    machine_weights: Array
    coefficients: Array
    nodes: Array
    halt: Array


@inner
def _offer_children(beam: PathBeam, level: int, count: int, best_bound: float) -> None:
    """Compute the guide of every child of the level's ``count`` nodes, and offer it to the tree.

    The guide is a weighted sum of three terms: the weighted idle time minus the jobs' rewards, the
    lower bound, and a bottleneck penalty. The penalty sums the squared amounts by which the machine
    bounds exceed a threshold, which is the level's ``best_bound`` minus the slack.
    """
    m = beam.machines
    jobs = beam.jobs
    tree = beam.tree
    nodes = beam.nodes[level % 2]
    weights = spreads(beam.coefficients, (level, ...))
    zero = splat(jobs, 0)
    threshold = splat(jobs, best_bound - beam.coefficients[level, SLACK])
    for node in range(count):
        previous = last_job(tree, level, node)
        free = spreads(nodes, (node, FREE, ...))
        for first in range(0, jobs.shape[1], LANES):
            lanes = unscheduled(tree, level, node, first // LANES)
            if not lanes:
                continue
            times = loads(jobs, (..., first))
            ready = set_up(beam, free, loads(beam.setups, (previous, ..., first)))
            end = enter(beam, times[m + RELEASE], ready, times)
            idle = zero - spread(nodes, (node, TOTALS, CREDIT)) - times[m + REWARD]
            bound = spread(nodes, (node, TOTALS, DELIVERY_BOUND))
            penalty = zero
            for k in range(m):
                end = leave(beam, end, ready, times, k)
                before_work = end - times[k]
                machine_bound = before_work + spread(nodes, (node, REMAINING, k))
                excess = maximum(machine_bound, threshold) - threshold
                bound = maximum(bound, machine_bound)
                penalty = penalty + excess * excess
                idle = idle + before_work * spread(beam.machine_weights, (k,))
            bound = maximum(bound, end + times[m + DELIVERY])
            guide = idle * weights[IDLE_WEIGHT] + bound * weights[BOUND_WEIGHT]
            guide = guide + penalty * weights[PENALTY_WEIGHT]
            offer(tree, node, first, guide, lanes)


@inline
def _build_child(beam: PathBeam, level: int, index: int) -> float:
    """Compute the state of a child that the tree has kept, and return its largest machine bound."""
    node, job = parent_and_move(beam.tree, level, index)
    m = beam.machines
    half = level % 2
    parent = beam.nodes[half, node]
    child = beam.nodes[1 - half, index]
    times = entries(beam.jobs, (..., job))
    free = entries(parent, (FREE, ...))
    ready = set_up(beam, free, entries(beam.setups, (last_job(beam.tree, level, node), ..., job)))
    end = enter(beam, times[m + RELEASE], ready, times)
    credit = parent[TOTALS, CREDIT] + times[m + REWARD]
    largest = end
    for k in range(m):
        end = leave(beam, end, ready, times, k)
        remaining = entry(parent, (REMAINING, k)) - times[k]
        largest = maximum(largest, end + remaining)
        credit += times[k] * entry(beam.machine_weights, (k,))
        put(child, (FREE, k), end)
        put(child, (REMAINING, k), remaining)
    child[TOTALS, CREDIT] = credit
    delivery = end + times[m + DELIVERY]
    child[TOTALS, DELIVERY_BOUND] = maximum(parent[TOTALS, DELIVERY_BOUND], delivery)
    return largest


@kernel
def path_beam_search(beam: PathBeam) -> int:
    """Run the ``beam`` from its first node, which the caller has filled in.

    Returns:
        The number of sequences in the tree's ``leaf_moves``, or 0 if the run was halted.
    """
    count = 1
    best_bound = 0.0
    for k in range(beam.machines):
        best_bound = max(best_bound, beam.nodes[0, 0, FREE, k] + beam.nodes[0, 0, REMAINING, k])
    for level in range(len(beam.coefficients)):
        if peek(beam.halt, (0,)):
            return 0
        _offer_children(beam, level, count, best_bound)
        count = advance(beam.tree, level)
        best_bound = math.inf
        for index in range(count):
            best_bound = min(best_bound, _build_child(beam, level, index))
    write_leaf_moves(beam.tree, count)
    return count
