"""Beam search for any weighted sum of the built-in objectives.

It appends jobs to a partial sequence. A node's guide is its cost so far plus an estimate of the
remaining cost, as in Fernandez-Viagas, Valente and Framinan (2018). The estimate has three terms: a
price for the time at which each machine is free, a price for each unscheduled job, and a bottleneck
penalty for machines that lag behind.

A machine's *lag* is the time at which it is free, plus a share of its remaining work, minus an
offset. Later machines are free later even in a good schedule, so they have larger offsets, which
makes the lags comparable.

Single precision is enough, because the resulting sequences are evaluated exactly afterwards.
``tree.py`` defines guide, level and half.
"""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

from htga_deap.kernels.beam.tree import (
    BeamTree,
    advance,
    last_job,
    offer,
    parent_and_move,
    unscheduled,
    write_leaf_moves,
)
from htga_deap.kernels.objectives import add_job
from htga_deap.kernels.permutation.recurrence import enter, leave, set_up
from htga_deap.kernels.runtime.bundle import Bundle
from htga_deap.kernels.runtime.jit import inline, inner, kernel
from htga_deap.kernels.runtime.lazy_rows import entries, loads, spreads
from htga_deap.kernels.runtime.vector import (
    LANES,
    add_lanes,
    entry,
    load,
    mask_of,
    maximum,
    peek,
    put,
    splat,
    spread,
    where,
)
from htga_deap.kernels.search.workspace import Array

LAG_SAMPLE_SIZE = 32  # this many nodes are enough to estimate a level's best lag
# Rows of SumBeam.jobs, counted from the first row after the processing times.
RELEASE, DUE = range(2)
# Rows of a node: when each machine is free, its remaining work, and the objectives so far.
FREE, REMAINING, VALUES = range(3)
# Columns of SumBeam.coefficients.
PENALTY_WEIGHT, REMAINING_SHARE, SLACK = range(3)


@dataclass(frozen=True, eq=False)
class SumBeam(Bundle):
    """The data and the working memory of one sum beam search.

    Attributes:
        flow: The name of the flow: buffered, blocking or no-wait.
        has_setups: Whether the shop has setup times.
        machines: The number of machines.
        tree: The search tree.
        jobs: One column per job, with its processing times and then RELEASE and DUE.
        setups: [previous job, machine, job]. Index m of the machine axis holds their sum.
        objectives: The objectives' codes.
        weights: [objective]: its weight in the sum.
        factors: [objective, job]: the job's weight in that objective.
        job_prices: [level, job]: the job's estimated cost if it is unscheduled after this level.
        delay_prices: [level, machine]: the estimated cost of the machine being free one tick later.
        lag_offsets: [level, machine]: the offset that is subtracted from the machine's lag.
        coefficients: [level, coefficient]: the penalty's weight, the share of the remaining work
            that counts as lag, and the slack: how far below the best lag the penalty begins.
        nodes: [half, node, row, machine or objective], with the rows FREE, REMAINING and VALUES.
        lags: [machine]: scratch space for the current node's lags, without its free times.
        halt: One cell, which becomes nonzero when the run must stop.
    """

    CONSTANTS: ClassVar[tuple[str, ...]] = "flow", "has_setups"

    flow: str
    has_setups: bool
    machines: int
    tree: BeamTree
    jobs: Array
    setups: Array
    objectives: Array
    weights: Array
    factors: Array
    job_prices: Array
    delay_prices: Array
    lag_offsets: Array
    coefficients: Array
    nodes: Array
    lags: Array
    halt: Array


@inline
def _price_of_unscheduled(beam: SumBeam, level: int, node: int) -> float:
    """Return the sum of the prices of the jobs that a node has not yet scheduled."""
    total = zero = splat(beam.job_prices, 0)
    for first in range(0, beam.job_prices.shape[1], LANES):
        lanes = mask_of(unscheduled(beam.tree, level, node, first // LANES))
        total = total + where(lanes, load(beam.job_prices, (level, first)), zero)
    return add_lanes(total)


@inline
def _children_costs(beam: SumBeam, node: Array, first: int, job_times: Any) -> Any:
    """Return the weighted objectives so far for one block of a node's children.

    ``job_times`` holds the fields of ``objectives.JobTimes`` for the jobs that they append.
    """
    factors = loads(beam.factors, (..., first))
    cost = splat(beam.jobs, 0)
    for o in range(len(beam.objectives)):
        value = add_job(beam.objectives[o], spread(node, (VALUES, o)), job_times, factors, o)
        cost = cost + value * spread(beam.weights, (o,))
    return cost


@inner
def _offer_children(beam: SumBeam, level: int, count: int, best_lag: float) -> None:
    """Compute the guide of every child of the level's ``count`` nodes, and offer it to the tree.

    The bottleneck penalty sums the squared amounts by which the lags exceed a threshold, which is
    the level's ``best_lag`` minus the slack.
    """
    m = beam.machines
    jobs = beam.jobs
    tree = beam.tree
    share = beam.coefficients[level, REMAINING_SHARE]
    threshold = best_lag - beam.coefficients[level, SLACK]
    zero = splat(jobs, 0)
    for index in range(count):
        node = beam.nodes[level % 2, index]
        previous = last_job(tree, level, index)
        free = spreads(node, (FREE, ...))
        price = splat(jobs, _price_of_unscheduled(beam, level, index))
        for k in range(m):
            offset = entry(beam.lag_offsets, (level, k))
            put(beam.lags, (k,), share * entry(node, (REMAINING, k)) - offset)
        for first in range(0, jobs.shape[1], LANES):
            lanes = unscheduled(tree, level, index, first // LANES)
            if not lanes:
                continue
            times = loads(jobs, (..., first))
            setups = loads(beam.setups, (previous, ..., first))
            ready = set_up(beam, free, setups)
            end = enter(beam, times[m + RELEASE], ready, times)
            delay = penalty = zero
            for k in range(m):
                end = leave(beam, end, ready, times, k)
                lag = end - times[k] * splat(jobs, share) + spread(beam.lags, (k,))
                excess = maximum(lag, splat(jobs, threshold)) - splat(jobs, threshold)
                penalty = penalty + excess * excess
                delay = delay + end * spread(beam.delay_prices, (level, k))
            setup = setups[m] if beam.has_setups else zero
            job_times = end, times[m + RELEASE], times[m + DUE], setup
            estimate = delay + price - load(beam.job_prices, (level, first))
            estimate = estimate + penalty * spread(beam.coefficients, (level, PENALTY_WEIGHT))
            guide = _children_costs(beam, node, first, job_times) + estimate
            offer(tree, index, first, guide, lanes)


@inline
def _build_child(beam: SumBeam, level: int, index: int) -> None:
    """Compute the state of a child that the tree has kept."""
    m = beam.machines
    node, job = parent_and_move(beam.tree, level, index)
    parent = beam.nodes[level % 2, node]
    child = beam.nodes[1 - level % 2, index]
    times = entries(beam.jobs, (..., job))
    setups = entries(beam.setups, (last_job(beam.tree, level, node), ..., job))
    ready = set_up(beam, entries(parent, (FREE, ...)), setups)
    end = enter(beam, times[m + RELEASE], ready, times)
    for k in range(m):
        end = leave(beam, end, ready, times, k)
        put(child, (FREE, k), end)
        put(child, (REMAINING, k), entry(parent, (REMAINING, k)) - times[k])
    job_times = end, times[m + RELEASE], times[m + DUE], setups[m] if beam.has_setups else end - end
    factors = entries(beam.factors, (..., job))
    for o in range(len(beam.objectives)):
        child[VALUES, o] = add_job(beam.objectives[o], parent[VALUES, o], job_times, factors, o)


@inline
def _best_lag(beam: SumBeam, level: int, count: int) -> float:
    """Return the smallest value of a node's largest lag, over a sample of the level's nodes."""
    nodes = beam.nodes[level % 2]
    share = beam.coefficients[level, REMAINING_SHARE]
    best_lag = math.inf
    for node in range(0, count, 1 + count // LAG_SAMPLE_SIZE):
        largest = -math.inf
        for k in range(beam.machines):
            lag = nodes[node, FREE, k] + share * nodes[node, REMAINING, k]
            largest = max(largest, lag - beam.lag_offsets[level, k])
        best_lag = min(best_lag, largest)
    return best_lag


@kernel
def sum_beam_search(beam: SumBeam) -> int:
    """Run the ``beam`` from its first node, which the caller has filled in.

    Returns:
        The number of sequences in the tree's ``leaf_moves``, or 0 if the run was halted.
    """
    count = 1
    for level in range(len(beam.coefficients)):
        if peek(beam.halt, (0,)):
            return 0
        _offer_children(beam, level, count, _best_lag(beam, level, count))
        count = advance(beam.tree, level)
        for index in range(count):
            _build_child(beam, level, index)
    write_leaf_moves(beam.tree, count)
    return count
