"""What every beam search keeps: the jobs left to each node, and the best children of a level.

A search *offers* each node's children with their guides, and then lets the tree *advance* to those
with the lowest. A *step* is a parent's number and a move, packed in one integer. A *move* is a job,
plus AT_THE_BACK if it goes there. Tables with two halves hold one level's nodes and their children.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from htga_deap.kernels.runtime.bundle import Bundle
from htga_deap.kernels.runtime.jit import inline, inner
from htga_deap.kernels.runtime.vector import (
    LANES,
    bits,
    count_bits,
    entry,
    item,
    load,
    lowest_bit,
    maximum,
    put,
    splat,
    spread,
    store,
)
from htga_deap.kernels.search.workspace import Array

MAX_BEAM_JOBS = AT_THE_BACK = 1 << 10
MOVE_BITS = 11
MAX_NODES = 1 << 20
MOST_PATHS = 2 * LANES
HALVINGS = 40  # enough to part any two guides that differ
CLOSE_ENOUGH = 0.95  # of the width
# Cells of Tree.counts.
OFFERED, DROPPED = range(2)
# Rows of Tree.salts.
PLACED, LAST = range(2)

# Any fixed numbers will do; NumPy promises never to change the stream of RandomState.
_SALTS = np.random.RandomState(0).randint(2**62, size=(2, MAX_BEAM_JOBS), dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Tree(Bundle):
    width: int
    shortlist: int  # children that stay on offer; twins are merged if it exceeds the width
    left: Array  # [half, node, block]: a bit for each job still to place
    keys: Array  # [half, node]: a hash of the jobs placed
    steps: Array  # [level, node]
    guides: Array  # of the children on offer
    offers: Array  # their steps
    cut: Array  # one cell: no child with this guide or more can be kept
    counts: Array
    lanes: Array
    salts: Array
    twins: Array  # [child]: a hash of its jobs and its last one
    seen: Array  # [hash]: the child that last had it
    paths: Array  # [leaf, level]: the moves to the best leaves


def make_tree(jobs: int, width: int, merges: bool) -> Tree:
    blocks = math.ceil(jobs / LANES)
    shortlist = 2 * width if merges else width
    room = 2 * shortlist + 2 * LANES
    merged = room if merges else 0
    left = np.empty((2, width, blocks), np.uint32)
    left[0, 0] = [(1 << min(LANES, jobs - first)) - 1 for first in range(0, jobs, LANES)]
    return Tree(
        width=width,
        shortlist=shortlist,
        left=left,
        keys=np.zeros((2, width), np.int64),
        steps=np.empty((jobs, width), np.int32),
        guides=np.empty(room, np.float32),
        offers=np.empty(room, np.int32),
        cut=np.full(1, np.inf, np.float32),
        counts=np.zeros(2, np.int64),
        lanes=np.empty(LANES, np.float32),
        salts=_SALTS,
        twins=np.empty(merged, np.int64),
        seen=np.zeros(1 << merged.bit_length(), np.int32),
        paths=np.empty((min(width, MOST_PATHS), jobs), np.int64),
    )


def bytes_a_node(jobs: int) -> int:
    """At most: its steps, its bits, and its share of the offers and their hashes."""
    return 4 * jobs + jobs // 4 + 128


@inline
def waiting(tree: Tree, level: int, node: int, block: int) -> int:
    """The lanes of a block whose jobs a node has still to place."""
    return item(tree.left, (level % 2, node, block))


@inline
def step_to(tree: Tree, level: int, child: int) -> tuple[int, int]:
    """The parent and the move of a child that this level kept."""
    step = item(tree.steps, (level, child))
    return step >> MOVE_BITS, step & (1 << MOVE_BITS) - 1


@inline
def last_job(tree: Tree, level: int, node: int) -> int:
    """The root's is one beyond the jobs."""
    return step_to(tree, level - 1, node)[1] if level else len(tree.steps)


@inline
def offer(tree: Tree, node: int, first_move: int, guides: Any, lanes: int) -> None:
    """Offer a node's children in these lanes."""
    lanes &= bits(guides < spread(tree.cut, (0,)))
    if not lanes:
        return
    store(tree.lanes, (0,), guides)
    count = tree.counts[OFFERED]
    while lanes:
        lane = lowest_bit(lanes)
        put(tree.guides, (count,), entry(tree.lanes, (lane,)))
        put(tree.offers, (count,), node << MOVE_BITS | first_move + lane)
        count += 1
        lanes &= lanes - 1
    tree.counts[OFFERED] = count
    if count >= 2 * tree.shortlist:
        _narrow(tree, tree.shortlist)


@inner
def advance(tree: Tree, level: int) -> int:
    """Make the best children the next level's nodes, and return their number."""
    if tree.shortlist > tree.width:
        _merge_twins(tree, level)
    _narrow(tree, len(tree.paths) if level == len(tree.steps) - 1 else tree.width)
    count = tree.counts[OFFERED]
    now = level % 2
    for child in range(count):
        put(tree.steps, (level, child), item(tree.offers, (child,)))
        node, move = step_to(tree, level, child)
        job = move & AT_THE_BACK - 1
        for block in range(tree.left.shape[2]):
            placed = 1 << job % LANES if block == job // LANES else 0
            put(tree.left, (1 - now, child, block), waiting(tree, level, node, block) ^ placed)
        put(tree.keys, (1 - now, child), _key(tree, level, node, job))
    tree.counts[OFFERED] = 0
    tree.cut[0] = math.inf
    return count


@inner
def write_paths(tree: Tree, leaves: int) -> None:
    for leaf in range(leaves):
        node = leaf
        for level in range(len(tree.steps) - 1, -1, -1):
            node, tree.paths[leaf, level] = step_to(tree, level, node)


@inline
def _key(tree: Tree, level: int, node: int, job: int) -> int:
    return item(tree.keys, (level % 2, node)) ^ item(tree.salts, (PLACED, job))


@inline
def _merge_twins(tree: Tree, level: int) -> None:
    """Of children with the same jobs and the same last one, keep the best. Few others escape."""
    guides = tree.guides
    offers = tree.offers
    kept = 0
    for child in range(tree.counts[OFFERED]):
        step = item(offers, (child,))
        job = step & AT_THE_BACK - 1
        key = _key(tree, level, step >> MOVE_BITS, job) ^ item(tree.salts, (LAST, job))
        slot = key & len(tree.seen) - 1
        twin = item(tree.seen, (slot,))
        if twin >= kept or item(tree.twins, (twin,)) != key:
            twin = kept
            kept += 1
            put(tree.seen, (slot,), twin)
            put(tree.twins, (twin,), key)
        elif entry(guides, (twin,)) <= entry(guides, (child,)):
            continue
        put(guides, (twin,), entry(guides, (child,)))
        put(offers, (twin,), step)
    tree.counts[OFFERED] = kept


@inline
def _count_below(guides: Array, count: int, cut: float) -> int:
    below = 0
    for first in range(0, count, LANES):
        below += count_bits(bits(load(guides, (first,)) < splat(guides, cut)))
    return below


@inline
def _cut_for(guides: Array, count: int, most: int) -> tuple[float, int]:
    """A guide below which about ``most`` lie, and how many more must be taken at it, in a tie."""
    low = high = entry(guides, (0,))
    for child in range(count):
        low = -maximum(-low, -entry(guides, (child,)))
        high = maximum(high, entry(guides, (child,)))
    store(guides, (count,), splat(guides, math.inf))
    for _ in range(HALVINGS):
        middle = float(np.float32((low + high) / 2))
        below = _count_below(guides, count, middle)
        if CLOSE_ENOUGH * most <= below <= most:
            return middle, 0
        if below > most:
            high = middle
        else:
            low = middle
    for child in range(count):  # the halving ended at a tie, which this finds
        if low <= entry(guides, (child,)) < high:
            high = entry(guides, (child,))
    return high, most - _count_below(guides, count, high)


@inner
def _narrow(tree: Tree, most: int) -> None:
    """Keep about ``most`` of the children on offer. Halving on vectors beats any sorting."""
    count = tree.counts[OFFERED]
    if count <= most:
        return
    guides = tree.guides
    cut, ties = _cut_for(guides, count, most)
    kept = 0
    for child in range(count):
        guide = entry(guides, (child,))
        put(guides, (kept,), guide)
        put(tree.offers, (kept,), item(tree.offers, (child,)))
        kept += guide < cut
        if ties and guide == cut:
            ties -= 1
            kept += 1
    tree.counts[OFFERED] = kept
    tree.counts[DROPPED] += count - kept
    tree.cut[0] = cut
