"""A beam search that appends jobs. It works in single precision, which only steers it.

A machine's *waste* is the time in which it does no work: idle, being set up, or blocked. Its
*rest* is the work left for it, with the fixed jobs after the stretch, and its *reach* is when it is
free plus its rest. A node's waste is the machines' free times, each at its worth, less its
*credit*: the work that they have done, likewise, and the prizes of its jobs.
"""

import math
from dataclasses import dataclass
from typing import ClassVar

from htga_deap.kernels.bundle import Bundle
from htga_deap.kernels.jit import inline, inner, kernel
from htga_deap.kernels.layout import Array
from htga_deap.kernels.rows import entries, loads, spreads
from htga_deap.kernels.rule import enter, leave, set_up
from htga_deap.kernels.vector import (
    LANES,
    bits,
    count_bits,
    entry,
    load,
    lowest_bit,
    mask_of,
    maximum,
    peek,
    put,
    splat,
    spread,
    store,
    where,
)

SAMPLE = 128  # nodes whose children place the cut closely enough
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
    """The arrays with two sides hold one level's nodes, and their children."""

    CONSTANTS: ClassVar[tuple[str, ...]] = "flow", "has_setups"

    flow: str
    has_setups: bool
    machines: int
    width: int
    jobs: Array  # a column a job: its times, then GATE, EXIT and PRIZE
    setups: Array  # [job before, machine, job]; one more job stands before the stretch
    worth: Array  # [machine]: how much its waste counts
    mixes: Array  # [level]
    nodes: Array  # [side, node, FREE to TOTALS, machine]
    left: Array  # [side, node, block]: a bit for each job still to place
    guides: Array  # [node, job]
    steps: Array  # [level, node]: its parent, and its last job
    halt: Array


@kernel
def add_jobs(beam: Beam, times: Array, setups: Array, gates: Array, free: Array) -> None:
    """Move the machines' free times on by these jobs, none of which starts before its gate."""
    for job in range(len(times)):
        own = entries(times, (job, ...))
        ready = set_up(beam, entries(free, (...,)), entries(setups, (job, ...)))
        end = enter(beam, gates[job], ready, own)
        for k in range(beam.machines):
            end = leave(beam, end, ready, own, k)
            free[k] = end


@inline
def _last_job(beam: Beam, level: int, node: int) -> int:
    return beam.steps[level - 1, node, 1] if level else len(beam.mixes)


@inner
def _rate(beam: Beam, level: int, count: int, least: float) -> float:
    """Write a guide for each node and job, and return the lowest, which is the most promising.

    It mixes the waste (at each machine's worth, less the jobs' prizes), the largest reach, and the
    squares by which reaches exceed the ``least`` one less a slack.
    """
    m = beam.machines
    jobs = beam.jobs
    guides = beam.guides
    nodes = beam.nodes[level % 2]
    left = beam.left[level % 2]
    mix = spreads(beam.mixes, (level, ...))
    zero = splat(jobs, 0)
    never = splat(jobs, math.inf)
    limit = splat(jobs, least - beam.mixes[level, SLACK])
    lowest = math.inf
    for node in range(count):
        before = _last_job(beam, level, node)
        free = spreads(nodes, (node, FREE, ...))
        for block in range(left.shape[1]):
            first = block * LANES
            if not left[node, block]:
                store(guides, (node, first), never)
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
                excess = maximum(reach - limit, zero)
                bound = maximum(bound, reach)
                squares = squares + excess * excess
                waste = waste + before_work * spread(beam.worth, (k,))
            bound = maximum(bound, end + times[m + EXIT])
            guide = waste * mix[OF_WASTE] + bound * mix[OF_BOUND] + squares * mix[OF_SQUARES]
            guide = where(mask_of(left[node, block]), guide, never)
            store(guides, (node, first), guide)
            while bits(guide < splat(jobs, lowest)):
                lowest = guides[node, first + lowest_bit(bits(guide < splat(jobs, lowest)))]
    return lowest


@inline
def _at_most(guides: Array, node: int, first: int, cut: float) -> int:
    return bits(load(guides, (node, first)) <= splat(guides, cut))


@inner
def _cut(guides: Array, lowest: float, width: int) -> float:
    """A guide that about ``width`` children do not exceed, by doubling and then halving."""
    stride = 1 + len(guides) // SAMPLE
    low, high = 0.0, math.inf
    margin = 0.25
    for _ in range(16):
        count = 0
        for node in range(0, len(guides), stride):
            for first in range(0, guides.shape[1], LANES):
                count += stride * count_bits(_at_most(guides, node, first, lowest + margin))
        if 0.9 * width <= count <= 1.1 * width:
            break
        low, high = (margin, high) if count < width else (low, margin)
        margin = 2 * low if high == math.inf else (low + high) / 2
    return lowest + margin


@inline
def _build(beam: Beam, level: int, node: int, job: int, number: int) -> float:
    """Make a node's child the next level's node ``number``. Returns its largest reach."""
    m = beam.machines
    now = level % 2
    parent = beam.nodes[now, node]
    child = beam.nodes[1 - now, number]
    times = entries(beam.jobs, (..., job))
    free = entries(parent, (FREE, ...))
    ready = set_up(beam, free, entries(beam.setups, (_last_job(beam, level, node), ..., job)))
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
    for block in range(beam.left.shape[2]):
        beam.left[1 - now, number, block] = beam.left[now, node, block]
    beam.left[1 - now, number, job // LANES] ^= 1 << job % LANES
    beam.steps[level, number, 0] = node
    beam.steps[level, number, 1] = job
    return largest


@inner
def _keep(beam: Beam, level: int, count: int, cut: float, room: int) -> tuple[int, float]:
    """Build the children within the cut that fit. Returns their number and least reach."""
    left = beam.left[level % 2]
    built = 0
    least = math.inf
    for node in range(count):
        for block in range(left.shape[1]):
            lanes = left[node, block] & _at_most(beam.guides, node, block * LANES, cut)
            while lanes and built < room:
                job = block * LANES + lowest_bit(lanes)
                least = min(least, _build(beam, level, node, job, built))
                built += 1
                lanes &= lanes - 1
    return built, least


@kernel
def beam_search(beam: Beam, paths: Array) -> int:
    """Search from the first node, and write the best orders to ``paths``.

    Returns their number, which is 0 if it was halted.
    """
    n = len(beam.mixes)
    count = 1
    least = 0.0
    for k in range(beam.machines):
        least = max(least, beam.nodes[0, 0, FREE, k] + beam.nodes[0, 0, REST, k])
    for level in range(n):
        if peek(beam.halt, (0,)) or not count:
            return 0
        is_last = level == n - 1
        lowest = _rate(beam, level, count, least)
        cut = _cut(beam.guides[:count], lowest, len(paths) // 2 if is_last else beam.width)
        count, least = _keep(beam, level, count, cut, len(paths) if is_last else len(beam.guides))
    for leaf in range(count):
        node = leaf
        for level in range(n - 1, -1, -1):
            paths[leaf, level] = beam.steps[level, node, 1]
            node = beam.steps[level, node, 0]
    return count
