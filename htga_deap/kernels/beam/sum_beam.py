"""A beam search that appends jobs, for any mix of the built-in objectives.

A node's guide is its cost so far plus an estimate of what is to come. The estimate prices the
machines' free times and the jobs still waiting, and adds the squares by which machines fall behind.
It works in single precision, which only steers it.
"""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

from htga_deap.kernels.beam.tree import (
    Tree,
    advance,
    last_job,
    offer,
    step_to,
    waiting,
    write_paths,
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

SAMPLE = 32  # nodes that show well enough how far a level lags
# Rows of SumBeam.jobs, counted from the last machine's times.
RELEASE, DUE = range(2)
# Rows of a node: when each machine is free, the work left for it, and the objectives so far.
FREE, REST, VALUES = range(3)
# Columns of SumBeam.mixes.
OF_SQUARES, OF_REST, SLACK = range(3)


@dataclass(frozen=True, eq=False)
class SumBeam(Bundle):
    """A machine's *lag* is its free time and a share of its rest, less its usual one."""

    CONSTANTS: ClassVar[tuple[str, ...]] = "flow", "has_setups"

    flow: str
    has_setups: bool
    machines: int
    tree: Tree
    jobs: Array  # a column a job: its times, then RELEASE and DUE
    setups: Array  # [job before, machine, job]; one more machine holds their sum
    objectives: Array
    weights: Array  # [objective]
    factors: Array  # [objective, job]
    prices: Array  # [level, job]: what it will cost if it is still waiting after this level
    worth: Array  # [level, machine]: what each unit of lag will cost
    usual: Array  # [level, machine]
    mixes: Array  # [level]
    nodes: Array  # [half, node, FREE to VALUES, machine or objective]
    lags: Array  # [machine]: those of the node in hand, without its free times
    halt: Array


@inline
def _price_of_waiting(beam: SumBeam, level: int, node: int) -> float:
    total = zero = splat(beam.prices, 0)
    for first in range(0, beam.prices.shape[1], LANES):
        lanes = mask_of(waiting(beam.tree, level, node, first // LANES))
        total = total + where(lanes, load(beam.prices, (level, first)), zero)
    return add_lanes(total)


@inline
def _cost_with(beam: SumBeam, node: Array, first: int, done: Any) -> Any:
    """The weighted objectives of a node's children, given each one's ``objectives.JobTimes``."""
    factors = loads(beam.factors, (..., first))
    cost = splat(beam.jobs, 0)
    for o in range(len(beam.objectives)):
        value = add_job(beam.objectives[o], spread(node, (VALUES, o)), done, factors, o)
        cost = cost + value * spread(beam.weights, (o,))
    return cost


@inner
def _rate(beam: SumBeam, level: int, count: int, least: float) -> None:
    """Offer each node's children. Lags are squared beyond the ``least`` one less a slack."""
    m = beam.machines
    jobs = beam.jobs
    tree = beam.tree
    share = beam.mixes[level, OF_REST]
    limit = least - beam.mixes[level, SLACK]
    zero = splat(jobs, 0)
    for number in range(count):
        node = beam.nodes[level % 2, number]
        before = last_job(tree, level, number)
        free = spreads(node, (FREE, ...))
        price = splat(jobs, _price_of_waiting(beam, level, number))
        for k in range(m):
            put(beam.lags, (k,), share * entry(node, (REST, k)) - entry(beam.usual, (level, k)))
        for first in range(0, jobs.shape[1], LANES):
            lanes = waiting(tree, level, number, first // LANES)
            if not lanes:
                continue
            times = loads(jobs, (..., first))
            setups = loads(beam.setups, (before, ..., first))
            ready = set_up(beam, free, setups)
            end = enter(beam, times[m + RELEASE], ready, times)
            delay = squares = zero
            for k in range(m):
                end = leave(beam, end, ready, times, k)
                lag = end - times[k] * splat(jobs, share) + spread(beam.lags, (k,))
                excess = maximum(lag, splat(jobs, limit)) - splat(jobs, limit)
                squares = squares + excess * excess
                delay = delay + end * spread(beam.worth, (level, k))
            done = end, times[m + RELEASE], times[m + DUE], setups[m] if beam.has_setups else zero
            to_come = delay + price - load(beam.prices, (level, first))
            to_come = to_come + squares * spread(beam.mixes, (level, OF_SQUARES))
            offer(tree, number, first, _cost_with(beam, node, first, done) + to_come, lanes)


@inline
def _build(beam: SumBeam, level: int, number: int) -> None:
    """Work out a child that the tree has kept."""
    m = beam.machines
    node, job = step_to(beam.tree, level, number)
    parent = beam.nodes[level % 2, node]
    child = beam.nodes[1 - level % 2, number]
    times = entries(beam.jobs, (..., job))
    setups = entries(beam.setups, (last_job(beam.tree, level, node), ..., job))
    ready = set_up(beam, entries(parent, (FREE, ...)), setups)
    end = enter(beam, times[m + RELEASE], ready, times)
    for k in range(m):
        end = leave(beam, end, ready, times, k)
        put(child, (FREE, k), end)
        put(child, (REST, k), entry(parent, (REST, k)) - times[k])
    done = end, times[m + RELEASE], times[m + DUE], setups[m] if beam.has_setups else end - end
    factors = entries(beam.factors, (..., job))
    for o in range(len(beam.objectives)):
        child[VALUES, o] = add_job(beam.objectives[o], parent[VALUES, o], done, factors, o)


@inline
def _least_lag(beam: SumBeam, level: int, count: int) -> float:
    """Of some nodes' largest lags, the least."""
    nodes = beam.nodes[level % 2]
    share = beam.mixes[level, OF_REST]
    least = math.inf
    for node in range(0, count, 1 + count // SAMPLE):
        largest = -math.inf
        for k in range(beam.machines):
            lag = nodes[node, FREE, k] + share * nodes[node, REST, k] - beam.usual[level, k]
            largest = max(largest, lag)
        least = min(least, largest)
    return least


@kernel
def sum_beam_search(beam: SumBeam) -> int:
    """Search from the first node. Returns the number of the tree's paths, 0 if it was halted."""
    count = 1
    for level in range(len(beam.mixes)):
        if peek(beam.halt, (0,)):
            return 0
        _rate(beam, level, count, _least_lag(beam, level, count))
        count = advance(beam.tree, level)
        for number in range(count):
            _build(beam, level, number)
    write_paths(beam.tree, count)
    return count
