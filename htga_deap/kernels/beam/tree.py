"""The search tree that all beam searches share.

A beam search builds sequences one job per *level*, and keeps only the most promising partial
sequences, or *nodes*, of each level. A *guide* is the number by which nodes are ranked: lower is
better. At each level, a search calls ``offer`` with the children of every node, and then
``advance``, which keeps the best of these *candidates*.

A search may rebuild only a *segment*, which is a range of positions in an existing sequence. The
jobs before and after the segment then stay fixed.

In a beam search, a *move* says which job a child adds: it is the job's index, plus ``AT_THE_BACK``
if the job is added at the back of the sequence. A *step* is a parent's index and a move, packed
into one integer. Jobs are handled in *blocks* of ``LANES``, one job per vector lane. A table that
is indexed by *half* holds the current level's nodes in ``level % 2``, and their children in the
other half.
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

# A step must fit in a signed 32-bit integer. From its lowest bit up, it has 10 bits for the job,
# one for AT_THE_BACK, and 20 for the parent. That limits the number of jobs and the beam's width.
MAX_BEAM_JOBS = AT_THE_BACK = 1 << 10
MOVE_BITS = 11
MAX_NODES = 1 << 20
MAX_LEAVES = 2 * LANES  # the number of complete sequences that a search returns, at most
MAX_BISECTIONS = 40  # enough to separate any two guides that differ
MIN_FILL = 0.95  # bisection stops once this share of the wanted candidates is kept
# Cells of BeamTree.counts.
OFFERED, DROPPED = range(2)
# Rows of BeamTree.zobrist_keys.
SCHEDULED, LAST = range(2)

# Any fixed numbers will do; NumPy promises never to change the stream of RandomState.
_ZOBRIST_KEYS = np.random.RandomState(0).randint(2**62, size=(2, MAX_BEAM_JOBS), dtype=np.int64)


@dataclass(frozen=True, eq=False)
class BeamTree(Bundle):
    """The nodes of a beam search, and the candidates for its next level.

    Attributes:
        width: The maximum number of nodes in a level.
        shortlist: How many candidates are kept while a level is in progress. It exceeds the width
            if the tree ``merges`` (see ``make_tree``), so that enough remain after merging.
        job_bits: [half, node, block]: one bit for each job that is not yet scheduled.
        hashes: [half, node]: a Zobrist hash of the set of scheduled jobs.
        steps: [level, node]: the step that led to each node.
        guides: The candidates' guides.
        candidates: The candidates' steps.
        cutoff: One cell. A child whose guide is this high or higher cannot be kept.
        counts: The number of current candidates, and the number of all that were dropped.
        lanes: Scratch space for one vector.
        zobrist_keys: [SCHEDULED or LAST, job]: the random numbers that hashes are made of.
        candidate_hashes: [candidate]: a hash of its set of jobs and its last job.
        hash_table: For the low bits of a hash, the latest candidate that had them.
        leaf_moves: [leaf, level]: the moves that lead to the best complete sequences.
    """

    width: int
    shortlist: int
    job_bits: Array
    hashes: Array
    steps: Array
    guides: Array
    candidates: Array
    cutoff: Array
    counts: Array
    lanes: Array
    zobrist_keys: Array
    candidate_hashes: Array
    hash_table: Array
    leaf_moves: Array


def make_tree(jobs: int, width: int, merges: bool) -> BeamTree:
    """Return a tree that holds only the root, in which no job is scheduled.

    Args:
        jobs: The number of jobs to schedule.
        width: The maximum number of nodes in a level.
        merges: Whether to keep only the best of the candidates that have the same set of jobs and
            the same last job.
    """
    blocks = math.ceil(jobs / LANES)
    shortlist = 2 * width if merges else width
    capacity = 2 * shortlist + 2 * LANES
    hash_capacity = capacity if merges else 0
    job_bits = np.empty((2, width, blocks), np.uint32)
    job_bits[0, 0] = [(1 << min(LANES, jobs - first)) - 1 for first in range(0, jobs, LANES)]
    return BeamTree(
        width=width,
        shortlist=shortlist,
        job_bits=job_bits,
        hashes=np.zeros((2, width), np.int64),
        steps=np.empty((jobs, width), np.int32),
        guides=np.empty(capacity, np.float32),
        candidates=np.empty(capacity, np.int32),
        cutoff=np.full(1, np.inf, np.float32),
        counts=np.zeros(2, np.int64),
        lanes=np.empty(LANES, np.float32),
        zobrist_keys=_ZOBRIST_KEYS,
        candidate_hashes=np.empty(hash_capacity, np.int64),
        hash_table=np.zeros(1 << hash_capacity.bit_length(), np.int32),
        leaf_moves=np.empty((min(width, MAX_LEAVES), jobs), np.int64),
    )


def bytes_per_node(jobs: int) -> int:
    """Return an upper bound on a tree's memory per unit of width, for this number of ``jobs``.

    It covers a node's steps, its job bits, and its share of the candidates and their hashes.
    """
    return 4 * jobs + jobs // 4 + 128


@inline
def unscheduled(tree: BeamTree, level: int, node: int, block: int) -> int:
    """Return a bit mask of the jobs in one block that a node has not yet scheduled.

    Args:
        tree: The search tree.
        level: The current level.
        node: The node's index in that level.
        block: The index of the block of jobs.
    """
    return item(tree.job_bits, (level % 2, node, block))


@inline
def parent_and_move(tree: BeamTree, level: int, child: int) -> tuple[int, int]:
    """Return the parent and the move of a ``child`` that the ``tree`` kept at this ``level``."""
    step = item(tree.steps, (level, child))
    return step >> MOVE_BITS, step & (1 << MOVE_BITS) - 1


@inline
def last_job(tree: BeamTree, level: int, node: int) -> int:
    """Return the job that a ``node`` at this ``level`` of the ``tree`` scheduled last.

    The root has scheduled none, and returns the number of jobs. As an index into a beam's
    ``setups``, that selects the extra row for the fixed job before the segment.
    """
    return parent_and_move(tree, level - 1, node)[1] if level else len(tree.steps)


@inline
def offer(tree: BeamTree, node: int, first_move: int, guides: Any, lanes: int) -> None:
    """Add a node's children to the candidates, unless their guides reach the cutoff.

    Args:
        tree: The search tree.
        node: The parent's index.
        first_move: The move of the child in lane 0. The other lanes hold the moves that follow.
        guides: A vector of the children's guides.
        lanes: A bit mask of the lanes that hold a child.
    """
    lanes &= bits(guides < spread(tree.cutoff, (0,)))
    if not lanes:
        return
    store(tree.lanes, (0,), guides)
    count = tree.counts[OFFERED]
    while lanes:
        lane = lowest_bit(lanes)
        put(tree.guides, (count,), entry(tree.lanes, (lane,)))
        put(tree.candidates, (count,), node << MOVE_BITS | first_move + lane)
        count += 1
        lanes &= lanes - 1
    tree.counts[OFFERED] = count
    if count >= 2 * tree.shortlist:
        _keep_best(tree, tree.shortlist)


@inner
def advance(tree: BeamTree, level: int) -> int:
    """Turn the ``tree``'s best candidates into the nodes after ``level``, and return how many."""
    if tree.shortlist > tree.width:
        _merge_duplicates(tree, level)
    _keep_best(tree, len(tree.leaf_moves) if level == len(tree.steps) - 1 else tree.width)
    count = tree.counts[OFFERED]
    half = level % 2
    for child in range(count):
        put(tree.steps, (level, child), item(tree.candidates, (child,)))
        node, move = parent_and_move(tree, level, child)
        job = move & AT_THE_BACK - 1
        for block in range(tree.job_bits.shape[2]):
            job_bit = 1 << job % LANES if block == job // LANES else 0
            remaining = unscheduled(tree, level, node, block) ^ job_bit
            put(tree.job_bits, (1 - half, child, block), remaining)
        put(tree.hashes, (1 - half, child), _hash_with(tree, level, node, job))
    tree.counts[OFFERED] = 0
    tree.cutoff[0] = math.inf
    return count


@inner
def write_leaf_moves(tree: BeamTree, leaves: int) -> None:
    """Fill in the ``tree``'s ``leaf_moves`` by tracing this many ``leaves`` back to the root."""
    for leaf in range(leaves):
        node = leaf
        for level in range(len(tree.steps) - 1, -1, -1):
            node, tree.leaf_moves[leaf, level] = parent_and_move(tree, level, node)


@inline
def _hash_with(tree: BeamTree, level: int, node: int, job: int) -> int:
    """Return the hash of a node's set of jobs with one more job in it."""
    return item(tree.hashes, (level % 2, node)) ^ item(tree.zobrist_keys, (SCHEDULED, job))


@inline
def _merge_duplicates(tree: BeamTree, level: int) -> None:
    """Keep only the best of the candidates that have the same set of jobs and the same last job.

    A collision in the hash table lets a few duplicates survive, which does no harm.
    """
    guides = tree.guides
    candidates = tree.candidates
    kept = 0
    for child in range(tree.counts[OFFERED]):
        step = item(candidates, (child,))
        job = step & AT_THE_BACK - 1
        child_hash = _hash_with(tree, level, step >> MOVE_BITS, job)
        child_hash ^= item(tree.zobrist_keys, (LAST, job))
        slot = child_hash & len(tree.hash_table) - 1
        duplicate = item(tree.hash_table, (slot,))
        if duplicate >= kept or item(tree.candidate_hashes, (duplicate,)) != child_hash:
            duplicate = kept
            kept += 1
            put(tree.hash_table, (slot,), duplicate)
            put(tree.candidate_hashes, (duplicate,), child_hash)
        elif entry(guides, (duplicate,)) <= entry(guides, (child,)):
            continue
        put(guides, (duplicate,), entry(guides, (child,)))
        put(candidates, (duplicate,), step)
    tree.counts[OFFERED] = kept


@inline
def _count_below(guides: Array, count: int, cutoff: float) -> int:
    below = 0
    for first in range(0, count, LANES):
        below += count_bits(bits(load(guides, (first,)) < splat(guides, cutoff)))
    return below


@inline
def _find_cutoff(guides: Array, count: int, limit: int) -> tuple[float, int]:
    """Find a cutoff below which nearly ``limit`` of the guides lie, by bisection.

    Returns:
        The cutoff, and the number of guides equal to it that must be kept as well.
    """
    low = high = entry(guides, (0,))
    for child in range(count):
        low = -maximum(-low, -entry(guides, (child,)))
        high = maximum(high, entry(guides, (child,)))
    store(guides, (count,), splat(guides, math.inf))
    for _ in range(MAX_BISECTIONS):
        middle = float(np.float32((low + high) / 2))
        below = _count_below(guides, count, middle)
        if MIN_FILL * limit <= below <= limit:
            return middle, 0
        if below > limit:
            high = middle
        else:
            low = middle
    for child in range(count):  # the bisection ended at a tie, so find the tied value
        if low <= entry(guides, (child,)) < high:
            high = entry(guides, (child,))
    return high, limit - _count_below(guides, count, high)


@inner
def _keep_best(tree: BeamTree, limit: int) -> None:
    """Keep the best candidates, at most ``limit`` of them, and lower the cutoff accordingly.

    Bisection with vector comparisons is faster here than sorting.
    """
    count = tree.counts[OFFERED]
    if count <= limit:
        return
    guides = tree.guides
    cutoff, ties = _find_cutoff(guides, count, limit)
    kept = 0
    for child in range(count):
        guide = entry(guides, (child,))
        put(guides, (kept,), guide)
        put(tree.candidates, (kept,), item(tree.candidates, (child,)))
        kept += guide < cutoff
        if ties and guide == cutoff:
            ties -= 1
            kept += 1
    tree.counts[OFFERED] = kept
    tree.counts[DROPPED] += count - kept
    tree.cutoff[0] = cutoff
