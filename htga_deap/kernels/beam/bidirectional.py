"""Bidirectional beam search, which also proves lower bounds.

It adds jobs at the front or at the back of a sequence, and prunes the nodes that cannot beat a
known value, as branch and bound does (Libralesso, Focke, Secardin and Jost 2022).

A node has two *sides*. Side 0 is the front of the sequence, which is scheduled forwards from the
start. Side 1 is its back, which is scheduled backwards from the end, with the machines reversed. A
machine's *idle time* on a side is the time in which it processes no job there. Its *machine bound*
is its total load plus its idle time on both sides, and no sequence that completes the node can end
earlier.

As long as the beam has had room for every child that was not pruned, each sequence that beats the
known value completes some node of the current level. No such sequence can then be better than the
smallest bound in that level.

``tree.py`` defines guide, level and half, and ``path_beam.py`` defines delivery and reward.
"""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

from htga_deap.kernels.beam.path_beam import DELIVERY, RELEASE, REWARD
from htga_deap.kernels.beam.tree import (
    AT_THE_BACK,
    DROPPED,
    BeamTree,
    advance,
    offer,
    parent_and_move,
    unscheduled,
    write_leaf_moves,
)
from htga_deap.kernels.permutation.recurrence import enter, leave
from htga_deap.kernels.runtime.bundle import Bundle
from htga_deap.kernels.runtime.jit import inline, inner, kernel
from htga_deap.kernels.runtime.lazy_rows import entries, loads, spreads
from htga_deap.kernels.runtime.vector import (
    LANES,
    add_lanes,
    bits,
    count_bits,
    entry,
    load,
    mask_of,
    maximum,
    peek,
    put,
    splat,
    spread,
    store,
    where,
)
from htga_deap.kernels.search.workspace import Array

# Rows of a node's side: when each machine is free, and its idle time so far.
FREE, IDLE = range(2)
# Cells of BidirectionalBeam.totals: the scheduled jobs' total reward, and their latest delivery.
REWARDS, DELIVERY_BOUND = range(2)
# Columns of BidirectionalBeam.coefficients. The first four weight the guide's terms. SLACK is as in
# the path beam, and TIME_OFFSET keeps the divisor in _idle_cost away from zero.
BOUND_WEIGHT, IDLE_WEIGHT, RELATIVE_IDLE_WEIGHT, PENALTY_WEIGHT, SLACK, TIME_OFFSET = range(6)


@dataclass(frozen=True, eq=False)
class BidirectionalBeam(Bundle):
    """The data and the working memory of one bidirectional beam search.

    Attributes:
        flow: The name of the flow: buffered, blocking or no-wait.
        machines: The number of machines.
        tree: The search tree.
        jobs: For each side, a table like ``PathBeam.jobs``.
        loads: [side, machine]: the total processing time.
        machine_weights: [machine]: the weight of its idle time.
        coefficients: [level, coefficient]: the weights and offsets of the guide's terms.
        nodes: [half, node, side, FREE or IDLE, machine].
        totals: [half, node, REWARDS or DELIVERY_BOUND].
        remaining: [side, machine]: the current node's machine bounds minus its free times.
        bounds: [side, job]: the lower bounds of the current node's children.
        halt: One cell, which becomes nonzero when the run must stop.
    """

    CONSTANTS: ClassVar[tuple[str, ...]] = ("flow",)

    flow: str
    machines: int
    tree: BeamTree
    jobs: Array
    loads: Array
    machine_weights: Array
    coefficients: Array
    nodes: Array
    totals: Array
    remaining: Array
    bounds: Array
    halt: Array


@inline
def _bound_children(
    beam: BidirectionalBeam, level: int, index: int, side: int, upper_bound: float
) -> float:
    """Compute the bounds of a node's children on one side, and count those that are not pruned.

    A fraction below 1 is added to the count to break ties. It is smaller when the bounds are closer
    to the upper bound.
    """
    m = beam.machines
    jobs = beam.jobs
    node = beam.nodes[level % 2, index]
    for k in range(m):
        idle = entry(node, (side, IDLE, k)) + entry(node, (1 - side, IDLE, m - 1 - k))
        machine_bound = entry(beam.loads, (side, k)) + idle
        put(beam.remaining, (side, k), machine_bound - entry(node, (side, FREE, k)))
    free = spreads(node, (side, FREE, ...))
    upper = splat(jobs, upper_bound)
    margin = splat(jobs, 0)
    count = 0
    for first in range(0, jobs.shape[2], LANES):
        lanes = unscheduled(beam.tree, level, index, first // LANES)
        if not lanes:
            continue
        times = loads(jobs, (side, ..., first))
        end = enter(beam, times[m + RELEASE], free, times)
        bound = spread(beam.totals, (level % 2, index, DELIVERY_BOUND))
        for k in range(m):
            end = leave(beam, end, free, times, k)
            bound = maximum(bound, end - times[k] + spread(beam.remaining, (side, k)))
        bound = maximum(bound, end + times[m + DELIVERY])
        store(beam.bounds, (side, first), bound)
        lanes &= bits(bound < upper)
        count += count_bits(lanes)
        margin = margin + where(mask_of(lanes), upper - bound, upper - upper)
    return count + add_lanes(margin) / (upper_bound * jobs.shape[2] + 1)


@inline
def _choose_side(beam: BidirectionalBeam, level: int, index: int, upper_bound: float) -> int:
    """Return the side on which a node has fewer children that are not pruned.

    The first two levels take one side each, because the bounds are weak until both have a job.
    """
    at_the_front = _bound_children(beam, level, index, 0, upper_bound)
    at_the_back = _bound_children(beam, level, index, 1, upper_bound)
    return level if level < 2 else int(at_the_back < at_the_front)


@inline
def _idle_cost(beam: BidirectionalBeam, weights: Any, idle: Any, free: Any) -> Any:
    """Return the cost of a machine's idle time on one side.

    It is a weighted sum of the idle time itself, and of its share of the time up to ``free``, when
    the machine has finished that side's jobs.
    """
    relative_weight = weights[RELATIVE_IDLE_WEIGHT] / (free + weights[TIME_OFFSET])
    return idle * (weights[IDLE_WEIGHT] + relative_weight)


@inner
def _offer_children(
    beam: BidirectionalBeam, level: int, count: int, best_bound: float, upper_bound: float
) -> None:
    """Offer to the tree every child whose bound is below the upper bound.

    The guide has the same three terms as the path beam's, with the idle time of both sides.
    """
    m = beam.machines
    jobs = beam.jobs
    weights = spreads(beam.coefficients, (level, ...))
    threshold = splat(jobs, best_bound - beam.coefficients[level, SLACK])
    for index in range(count):
        node = beam.nodes[level % 2, index]
        side = _choose_side(beam, level, index, upper_bound)
        free = spreads(node, (side, FREE, ...))
        fixed_cost = -beam.totals[level % 2, index, REWARDS]
        for k in range(m):
            opposite = entry(node, (1 - side, IDLE, k)), entry(node, (1 - side, FREE, k))
            cost = _idle_cost(beam, entries(beam.coefficients, (level, ...)), *opposite)
            fixed_cost += cost * entry(beam.machine_weights, (k,))
        for first in range(0, jobs.shape[2], LANES):
            bound = load(beam.bounds, (side, first))
            lanes = unscheduled(beam.tree, level, index, first // LANES)
            lanes &= bits(bound < splat(jobs, upper_bound))
            if not lanes:
                continue
            times = loads(jobs, (side, ..., first))
            end = enter(beam, times[m + RELEASE], free, times)
            idle_cost = splat(jobs, fixed_cost) - times[m + REWARD]
            penalty = splat(jobs, 0)
            for k in range(m):
                end = leave(beam, end, free, times, k)
                before_work = end - times[k]
                machine_bound = before_work + spread(beam.remaining, (side, k))
                excess = maximum(machine_bound, threshold) - threshold
                penalty = penalty + excess * excess
                idle = before_work - (free[k] - spread(node, (side, IDLE, k)))
                weight = spread(beam.machine_weights, (k,))
                idle_cost = idle_cost + _idle_cost(beam, weights, idle, end) * weight
            guide = bound * weights[BOUND_WEIGHT] + idle_cost + penalty * weights[PENALTY_WEIGHT]
            guide = bound if level == len(beam.coefficients) - 1 else guide
            offer(beam.tree, index, side * AT_THE_BACK + first, guide, lanes)


@inline
def _build_child(beam: BidirectionalBeam, level: int, index: int) -> float:
    """Compute the state of a child that the tree has kept, and return its lower bound."""
    m = beam.machines
    half = level % 2
    node, move = parent_and_move(beam.tree, level, index)
    side, job = divmod(move, AT_THE_BACK)
    parent = beam.nodes[half, node]
    child = beam.nodes[1 - half, index]
    times = entries(beam.jobs, (side, ..., job))
    free = entries(parent, (side, FREE, ...))
    end = bound = enter(beam, times[m + RELEASE], free, times)
    for k in range(m):
        end = leave(beam, end, free, times, k)
        idle = entry(parent, (side, IDLE, k)) + (end - times[k] - free[k])
        opposite_idle = entry(parent, (1 - side, IDLE, m - 1 - k))
        bound = maximum(bound, entry(beam.loads, (side, k)) + idle + opposite_idle)
        put(child, (side, FREE, k), end)
        put(child, (side, IDLE, k), idle)
        put(child, (1 - side, FREE, k), entry(parent, (1 - side, FREE, k)))
        put(child, (1 - side, IDLE, m - 1 - k), opposite_idle)
    delivery_bound = maximum(beam.totals[half, node, DELIVERY_BOUND], end + times[m + DELIVERY])
    beam.totals[1 - half, index, DELIVERY_BOUND] = delivery_bound
    beam.totals[1 - half, index, REWARDS] = beam.totals[half, node, REWARDS] + times[m + REWARD]
    return maximum(bound, delivery_bound)


@kernel
def bidirectional_search(beam: BidirectionalBeam, upper_bound: float) -> tuple[int, float]:
    """Run the ``beam`` to find sequences whose latest delivery is below ``upper_bound``.

    Returns:
        The number of sequences in the tree's ``leaf_moves``, and a lower bound for all sequences.
    """
    tree = beam.tree
    last = len(beam.coefficients) - 1
    count = 1
    best_bound = proved = 0.0
    for k in range(beam.machines):
        best_bound = max(best_bound, beam.loads[0, k])
    for level in range(last + 1):
        if peek(beam.halt, (0,)):
            return 0, proved
        was_exhaustive = not tree.counts[DROPPED]
        _offer_children(beam, level, count, best_bound, upper_bound)
        count = advance(tree, level)
        best_bound = math.inf
        for index in range(count):
            best_bound = min(best_bound, _build_child(beam, level, index))
        # The bound is proved only if no child was dropped. Drops in the last level do not matter,
        # because it is ranked by exact values and so keeps its best child.
        has_kept_best = was_exhaustive if level == last else not tree.counts[DROPPED]
        if has_kept_best:
            proved = min(best_bound, upper_bound)
    write_leaf_moves(tree, count)
    return count, proved
