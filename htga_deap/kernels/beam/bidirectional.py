"""A beam search that grows an order at both ends, and drops what cannot beat a known one.

Side 0 is the shop as it runs, and side 1 the shop run backwards. A machine's *waste* on a side is
the time in which it does no work there. Its *reach* is its load plus both wastes, and no order that
a node leads to ends before the largest. So a beam that had room for every child is a proof.
"""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

from htga_deap.kernels.beam.path_beam import EXIT, GATE, PRIZE
from htga_deap.kernels.beam.tree import (
    AT_THE_BACK,
    DROPPED,
    Tree,
    advance,
    offer,
    step_to,
    waiting,
    write_paths,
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

# Rows of a node's side.
FREE, WASTE = range(2)
# Cells of TwoEnds.totals.
PRIZES, EXIT_BOUND = range(2)
# Columns of TwoEnds.mixes.
OF_BOUND, OF_WASTE, OF_SHARES, OF_SQUARES, SLACK, SOFTNESS = range(6)


@dataclass(frozen=True, eq=False)
class TwoEnds(Bundle):
    CONSTANTS: ClassVar[tuple[str, ...]] = ("flow",)

    flow: str
    machines: int
    tree: Tree
    jobs: Array  # [side]: a column a job: its times, then GATE, EXIT and PRIZE
    loads: Array  # [side, machine]
    worth: Array  # [machine]: how much its waste counts
    mixes: Array  # [level]
    nodes: Array  # [half, node, side, FREE or WASTE, machine]
    totals: Array  # [half, node]
    rests: Array  # [side, machine]: the reach less the free time, for the node in hand
    bounds: Array  # [side, job]: those of its children
    halt: Array


@inline
def _bound_children(beam: TwoEnds, level: int, number: int, side: int, ceiling: float) -> float:
    """Fill in a side's bounds. Returns how many lie below the ceiling; the nearer, the fewer."""
    m = beam.machines
    jobs = beam.jobs
    node = beam.nodes[level % 2, number]
    for k in range(m):
        waste = entry(node, (side, WASTE, k)) + entry(node, (1 - side, WASTE, m - 1 - k))
        reach = entry(beam.loads, (side, k)) + waste
        put(beam.rests, (side, k), reach - entry(node, (side, FREE, k)))
    free = spreads(node, (side, FREE, ...))
    top = splat(jobs, ceiling)
    room = splat(jobs, 0)
    count = 0
    for first in range(0, jobs.shape[2], LANES):
        lanes = waiting(beam.tree, level, number, first // LANES)
        if not lanes:
            continue
        times = loads(jobs, (side, ..., first))
        end = enter(beam, times[m + GATE], free, times)
        bound = spread(beam.totals, (level % 2, number, EXIT_BOUND))
        for k in range(m):
            end = leave(beam, end, free, times, k)
            bound = maximum(bound, end - times[k] + spread(beam.rests, (side, k)))
        bound = maximum(bound, end + times[m + EXIT])
        store(beam.bounds, (side, first), bound)
        lanes &= bits(bound < top)
        count += count_bits(lanes)
        room = room + where(mask_of(lanes), top - bound, top - top)
    return count + add_lanes(room) / (ceiling * jobs.shape[2] + 1)


@inline
def _choose_side(beam: TwoEnds, level: int, number: int, ceiling: float) -> int:
    """The side with fewer children. Bounds say little until each side has a job."""
    at_the_front = _bound_children(beam, level, number, 0, ceiling)
    at_the_back = _bound_children(beam, level, number, 1, ceiling)
    return level if level < 2 else int(at_the_back < at_the_front)


@inline
def _cost_of_waste(beam: TwoEnds, mix: Any, waste: Any, free: Any) -> Any:
    """Waste counts as it is, and as a share of the side's time."""
    return waste * (mix[OF_WASTE] + mix[OF_SHARES] / (free + mix[SOFTNESS]))


@inner
def _rate(beam: TwoEnds, level: int, count: int, least: float, ceiling: float) -> None:
    """Offer the children below the ceiling. The guide is the path beam's, over both sides."""
    m = beam.machines
    jobs = beam.jobs
    mix = spreads(beam.mixes, (level, ...))
    limit = splat(jobs, least - beam.mixes[level, SLACK])
    for number in range(count):
        node = beam.nodes[level % 2, number]
        side = _choose_side(beam, level, number, ceiling)
        free = spreads(node, (side, FREE, ...))
        settled = -beam.totals[level % 2, number, PRIZES]
        for k in range(m):
            other = entry(node, (1 - side, WASTE, k)), entry(node, (1 - side, FREE, k))
            cost = _cost_of_waste(beam, entries(beam.mixes, (level, ...)), *other)
            settled += cost * entry(beam.worth, (k,))
        for first in range(0, jobs.shape[2], LANES):
            bound = load(beam.bounds, (side, first))
            lanes = waiting(beam.tree, level, number, first // LANES)
            lanes &= bits(bound < splat(jobs, ceiling))
            if not lanes:
                continue
            times = loads(jobs, (side, ..., first))
            end = enter(beam, times[m + GATE], free, times)
            wastes = splat(jobs, settled) - times[m + PRIZE]
            squares = splat(jobs, 0)
            for k in range(m):
                end = leave(beam, end, free, times, k)
                before_work = end - times[k]
                excess = maximum(before_work + spread(beam.rests, (side, k)), limit) - limit
                squares = squares + excess * excess
                waste = before_work - (free[k] - spread(node, (side, WASTE, k)))
                wastes = wastes + _cost_of_waste(beam, mix, waste, end) * spread(beam.worth, (k,))
            guide = bound * mix[OF_BOUND] + wastes + squares * mix[OF_SQUARES]
            guide = bound if level == len(beam.mixes) - 1 else guide
            offer(beam.tree, number, side * AT_THE_BACK + first, guide, lanes)


@inline
def _build(beam: TwoEnds, level: int, number: int) -> float:
    """Work out a child that the tree has kept. Returns its bound."""
    m = beam.machines
    now = level % 2
    node, move = step_to(beam.tree, level, number)
    side, job = divmod(move, AT_THE_BACK)
    parent = beam.nodes[now, node]
    child = beam.nodes[1 - now, number]
    times = entries(beam.jobs, (side, ..., job))
    free = entries(parent, (side, FREE, ...))
    end = bound = enter(beam, times[m + GATE], free, times)
    for k in range(m):
        end = leave(beam, end, free, times, k)
        waste = entry(parent, (side, WASTE, k)) + (end - times[k] - free[k])
        others = entry(parent, (1 - side, WASTE, m - 1 - k))
        bound = maximum(bound, entry(beam.loads, (side, k)) + waste + others)
        put(child, (side, FREE, k), end)
        put(child, (side, WASTE, k), waste)
        put(child, (1 - side, FREE, k), entry(parent, (1 - side, FREE, k)))
        put(child, (1 - side, WASTE, m - 1 - k), others)
    exit_bound = maximum(beam.totals[now, node, EXIT_BOUND], end + times[m + EXIT])
    beam.totals[1 - now, number, EXIT_BOUND] = exit_bound
    beam.totals[1 - now, number, PRIZES] = beam.totals[now, node, PRIZES] + times[m + PRIZE]
    return maximum(bound, exit_bound)


@kernel
def two_ends_search(beam: TwoEnds, ceiling: float) -> tuple[int, float]:
    """Returns the number of the tree's paths, and a value that no order is below."""
    tree = beam.tree
    last = len(beam.mixes) - 1
    count = 1
    least = proved = 0.0
    for k in range(beam.machines):
        least = max(least, beam.loads[0, k])
    for level in range(last + 1):
        if peek(beam.halt, (0,)):
            return 0, proved
        was_whole = not tree.counts[DROPPED]
        _rate(beam, level, count, least, ceiling)
        count = advance(tree, level)
        least = math.inf
        for number in range(count):
            least = min(least, _build(beam, level, number))
        # The last level is guided by true values, so it never drops its best.
        if was_whole if level == last else not tree.counts[DROPPED]:
            proved = min(least, ceiling)
    write_paths(tree, count)
    return count, proved
