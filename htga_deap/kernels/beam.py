"""A beam search that appends jobs. It works in single precision, which only steers it.

A node is a row: when each machine is free, then each machine's bound (its free time, plus the
work left for it, plus the fixed tail), then the waste so far and the bound from exits. Its row of
``left`` has a bit for each job still to place. Jobs are the columns of ``table``: their times,
then their gate, exit and prize.
"""

import math

from htga_deap.kernels.jit import inline, inner, kernel
from htga_deap.kernels.layout import Array
from htga_deap.kernels.vector import (
    LANES,
    bits,
    count_bits,
    load,
    lowest_bit,
    mask_of,
    maximum,
    peek,
    splat,
    spread,
    store,
    where,
)

SAMPLE = 128  # nodes whose children place the cut closely enough


@kernel
def add_jobs(times: Array, gates: Array, free: Array) -> None:
    """Move the machines' free times on by these jobs, none of which starts before its gate."""
    for job in range(len(times)):
        end = gates[job]
        for k in range(len(free)):
            end = free[k] = maximum(end, free[k]) + times[job, k]


@inner
def _rate(
    table: Array, worth: Array, nodes: Array, left: Array, mix: Array, least: float, guides: Array
) -> float:
    """Write a guide for each node and job, and return the lowest, which is the most promising.

    It mixes the waste (idle time at each machine's ``worth``, less the jobs' prizes), the largest
    bound, and the squares by which bounds exceed the ``least`` one less a slack.
    """
    m, zero, never = len(worth), splat(table, 0), splat(table, math.inf)
    level, lowest = splat(table, least - mix[3]), math.inf
    for node in range(len(nodes)):
        for block in range(left.shape[1]):
            first = block * LANES
            if not left[node, block]:
                store(guides, (node, first), never)
                continue
            end, squares, bound = load(table, (m, first)), zero, spread(nodes, (node, 2 * m + 1))
            waste = spread(nodes, (node, 2 * m)) - load(table, (m + 2, first))
            for k in range(m):
                free = spread(nodes, (node, k))
                start = maximum(end, free)
                end, idle = start + load(table, (k, first)), start - free
                reach = spread(nodes, (node, m + k)) + idle
                excess = maximum(reach - level, zero)
                bound, squares = maximum(bound, reach), squares + excess * excess
                waste = waste + idle * spread(worth, (k,))
            bound = maximum(bound, end + load(table, (m + 1, first)))
            guide = (
                waste * spread(mix, (0,)) + bound * spread(mix, (1,)) + squares * spread(mix, (2,))
            )
            guide = where(mask_of(left[node, block]), guide, never)
            store(guides, (node, first), guide)
            while bits(guide < splat(table, lowest)):
                lowest = guides[node, first + lowest_bit(bits(guide < splat(table, lowest)))]
    return lowest


@inline
def _at_most(guides: Array, node: int, first: int, cut: float) -> int:
    return bits(load(guides, (node, first)) <= splat(guides, cut))


@inner
def _cut(guides: Array, lowest: float, width: int) -> float:
    """A guide that about ``width`` children do not exceed, by doubling and then halving."""
    stride, low, high = 1 + len(guides) // SAMPLE, 0.0, math.inf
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


@inner
def _keep(
    table: Array,
    worth: Array,
    nodes: Array,
    left: Array,
    guides: Array,
    cut: float,
    children: Array,
    children_left: Array,
    steps: Array,
) -> tuple[int, float]:
    """Build the children within the cut that fit; returns their number and least bound."""
    m, count, least = len(worth), 0, math.inf
    for node in range(len(nodes)):
        for block in range(left.shape[1]):
            lanes = left[node, block] & _at_most(guides, node, block * LANES, cut)
            while lanes and count < len(children):
                lane = lowest_bit(lanes)
                lanes, job = lanes & (lanes - 1), block * LANES + lane
                parent, child = nodes[node], children[count]
                end, waste, bound = table[m, job], parent[2 * m] - table[m + 2, job], parent[m]
                for k in range(m):
                    start = maximum(end, parent[k])
                    idle, end = start - parent[k], start + table[k, job]
                    child[k], child[m + k] = end, parent[m + k] + idle
                    waste, bound = waste + idle * worth[k], maximum(bound, child[m + k])
                child[2 * m] = waste
                child[2 * m + 1] = maximum(parent[2 * m + 1], end + table[m + 1, job])
                for other in range(left.shape[1]):
                    children_left[count, other] = left[node, other]
                children_left[count, block] ^= 1 << lane
                steps[count, 0], steps[count, 1] = node, job
                count, least = count + 1, min(least, bound)
    return count, least


@kernel
def beam_search(
    table: Array,
    worth: Array,
    mixes: Array,
    width: int,
    nodes: Array,
    left: Array,
    guides: Array,
    steps: Array,
    halt: Array,
    paths: Array,
) -> int:
    """Search from ``nodes[0, 0]``, with a row of ``mixes`` a level.

    Writes the best orders to ``paths`` and returns their number, which is 0 if it was halted.
    """
    n, count, least = len(mixes), 1, 0.0
    for k in range(len(worth)):
        least = max(least, nodes[0, 0, len(worth) + k])
    for level in range(n):
        if peek(halt, (0,)) or not count:
            return 0
        now, later, is_last = level % 2, 1 - level % 2, level == n - 1
        parents, open_jobs = nodes[now][:count], left[now][:count]
        lowest = _rate(table, worth, parents, open_jobs, mixes[level], least, guides)
        cut = _cut(guides[:count], lowest, len(paths) // 2 if is_last else width)
        room = nodes[later][: len(paths) if is_last else len(guides)]
        count, least = _keep(
            table, worth, parents, open_jobs, guides, cut, room, left[later], steps[level]
        )
    for leaf in range(count):
        node = leaf
        for level in range(n - 1, -1, -1):
            node, paths[leaf, level] = steps[level, node, 0], steps[level, node, 1]
    return count
