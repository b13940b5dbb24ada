"""A beam search that appends jobs. It works in single precision, which only steers it.

A machine's *waste* is the time in which it does no work: idle, being set up, or blocked. Its
*rest* is the work left for it, with the fixed jobs after the stretch, and its *reach* is when it is
free plus its rest. A node's waste is the machines' free times, each at its worth, less its
*credit*: the work that they have done, likewise, and the prizes of its jobs.
"""

import math
from dataclasses import dataclass
from typing import ClassVar

from htga_deap.kernels.beam.tree import (
    Tree,
    advance,
    last_job,
    offer,
    step_to,
    waiting,
    write_paths,
)
from htga_deap.kernels.permutation.recurrence import enter, leave, set_up
from htga_deap.kernels.runtime.bundle import Bundle
from htga_deap.kernels.runtime.jit import inline, inner, kernel
from htga_deap.kernels.runtime.lazy_rows import entries, loads, spreads
from htga_deap.kernels.runtime.vector import LANES, entry, maximum, peek, put, splat, spread
from htga_deap.kernels.search.workspace import Array

# Rows of Beam.jobs, counted from the last machine's times.
GATE, EXIT, PRIZE = range(3)
# Rows of a node.
FREE, REST, TOTALS = range(3)
# Cells of its TOTALS.
CREDIT, EXIT_BOUND = range(2)
# Columns of Beam.mixes.
OF_WASTE, OF_BOUND, OF_SQUARES, SLACK = range(4)


@dataclass(frozen=True, eq=False)
class Beam(Bundle):
    CONSTANTS: ClassVar[tuple[str, ...]] = "flow", "has_setups"

    flow: str
    has_setups: bool
    machines: int
    tree: Tree
    jobs: Array  # a column a job: its times, then GATE, EXIT and PRIZE
    setups: Array  # [job before, machine, job]; one more job stands before the stretch
    worth: Array  # [machine]: how much its waste counts
    mixes: Array  # [level]
    nodes: Array  # [half, node, FREE to TOTALS, machine]
    halt: Array


@inner
def _rate(beam: Beam, level: int, count: int, least: float) -> None:
    """Offer each node's children, with a guide that is lowest for the most promising.

    It mixes the waste (at each machine's worth, less the jobs' prizes), the largest reach, and the
    squares by which reaches exceed the ``least`` one less a slack.
    """
    m = beam.machines
    jobs = beam.jobs
    tree = beam.tree
    nodes = beam.nodes[level % 2]
    mix = spreads(beam.mixes, (level, ...))
    zero = splat(jobs, 0)
    limit = splat(jobs, least - beam.mixes[level, SLACK])
    for node in range(count):
        before = last_job(tree, level, node)
        free = spreads(nodes, (node, FREE, ...))
        for first in range(0, jobs.shape[1], LANES):
            lanes = waiting(tree, level, node, first // LANES)
            if not lanes:
                continue
            times = loads(jobs, (..., first))
            ready = set_up(beam, free, loads(beam.setups, (before, ..., first)))
            end = enter(beam, times[m + GATE], ready, times)
            waste = zero - spread(nodes, (node, TOTALS, CREDIT)) - times[m + PRIZE]
            bound = spread(nodes, (node, TOTALS, EXIT_BOUND))
            squares = zero
            for k in range(m):
                end = leave(beam, end, ready, times, k)
                before_work = end - times[k]
                reach = before_work + spread(nodes, (node, REST, k))
                excess = maximum(reach, limit) - limit
                bound = maximum(bound, reach)
                squares = squares + excess * excess
                waste = waste + before_work * spread(beam.worth, (k,))
            bound = maximum(bound, end + times[m + EXIT])
            guide = waste * mix[OF_WASTE] + bound * mix[OF_BOUND] + squares * mix[OF_SQUARES]
            offer(tree, node, first, guide, lanes)


@inline
def _build(beam: Beam, level: int, number: int) -> float:
    """Work out a child that the tree has kept. Returns its largest reach."""
    node, job = step_to(beam.tree, level, number)
    m = beam.machines
    now = level % 2
    parent = beam.nodes[now, node]
    child = beam.nodes[1 - now, number]
    times = entries(beam.jobs, (..., job))
    free = entries(parent, (FREE, ...))
    ready = set_up(beam, free, entries(beam.setups, (last_job(beam.tree, level, node), ..., job)))
    end = enter(beam, times[m + GATE], ready, times)
    credit = parent[TOTALS, CREDIT] + times[m + PRIZE]
    largest = end
    for k in range(m):
        end = leave(beam, end, ready, times, k)
        rest = entry(parent, (REST, k)) - times[k]
        largest = maximum(largest, end + rest)
        credit += times[k] * entry(beam.worth, (k,))
        put(child, (FREE, k), end)
        put(child, (REST, k), rest)
    child[TOTALS, CREDIT] = credit
    child[TOTALS, EXIT_BOUND] = maximum(parent[TOTALS, EXIT_BOUND], end + times[m + EXIT])
    return largest


@kernel
def beam_search(beam: Beam) -> int:
    """Search from the first node. Returns the number of the tree's paths, 0 if it was halted."""
    count = 1
    least = 0.0
    for k in range(beam.machines):
        least = max(least, beam.nodes[0, 0, FREE, k] + beam.nodes[0, 0, REST, k])
    for level in range(len(beam.mixes)):
        if peek(beam.halt, (0,)):
            return 0
        _rate(beam, level, count, least)
        count = advance(beam.tree, level)
        least = math.inf
        for number in range(count):
            least = min(least, _build(beam, level, number))
    write_paths(beam.tree, count)
    return count
