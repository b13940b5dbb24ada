"""Local searches over machine sequences that take only improving moves.

A schedule's neighbourhood has every relocation of one operation. It also has the moves of the slot
``neighborhood``, each applied to all stages: shifts for ``insertion``, swaps for ``full``, and for
``adjacent`` the swaps of jobs that start one after the other. Two such jobs may also swap up to
any stage, or from any stage on.

Each search starts from the current schedule, and leaves its result in ``best``. They take the same
first arguments as ``anneal``.
"""

from htga_deap.kernels.operations.batches import (
    SequenceSearch,
    archive_lanes,
    cheapest_lane,
    copy_neighbor,
    evaluate_batch,
    lane_costs,
    start_search,
    take_move,
    values_of,
)
from htga_deap.kernels.operations.moves import (
    begin_move,
    changes_anything,
    may_use,
    relocate,
    shift,
    slot_under_pins,
    swap,
)
from htga_deap.kernels.operations.random_moves import draw_moves
from htga_deap.kernels.operations.sequences import copy_sequences, make_best_current
from htga_deap.kernels.operations.state import STAGE
from htga_deap.kernels.runtime.jit import inline, inner, kernel
from htga_deap.kernels.runtime.vector import LANES, bits, lowest_bit, splat
from htga_deap.kernels.search.budget import expired
from htga_deap.kernels.search.scan_results import cost_of
from htga_deap.kernels.search.workspace import INSERTION, SWAP, Triple

MAX_EMPTY_DRAWS = 20  # a shop may have no move at all, as with one job on single machines


@inline
def _best_cost(search: SequenceSearch, weights: Triple) -> float:
    return cost_of(search.work, values_of(search.state.best), weights)


@inner
def _keep_best(search: SequenceSearch, count: int, weights: Triple) -> None:
    """Evaluate a batch of ``count`` lanes, and copy any better schedule to ``best``."""
    valid = evaluate_batch(search, count)
    archive_lanes(search, valid)
    cheapest = cheapest_lane(search, valid, weights, _best_cost(search, weights))
    if cheapest:
        copy_neighbor(search, cheapest, search.state.best)


@inner
def _next_lane(search: SequenceSearch, lane: int, weights: Triple) -> int:
    """End the move in a lane, and begin the next. A full batch is evaluated first."""
    lane += changes_anything(search.state, lane)
    if lane == LANES:
        _keep_best(search, lane, weights)
        lane = 1
    begin_move(search.state, lane)
    return lane


@inline
def _scan_relocations(search: SequenceSearch, job: int, lane: int, weights: Triple) -> int:
    """Add every relocation of a job's operations, from a lane on, and return the next lane."""
    state = search.state
    pools = state.pools
    for pool in range(len(pools.table)):
        stage = pools.table[pool, STAGE]
        if not may_use(state, job, pool):
            continue
        for slot in range(pool * pools.capacity, state.current.ends[pool] + 1):
            if slot_under_pins(state, job, pool, slot) == slot and not expired(search.work):
                relocate(state, lane, stage, job, pool, slot)
                lane = _next_lane(search, lane, weights)
    return lane


@inline
def _scan_job_moves(search: SequenceSearch, position: int, lane: int, weights: Triple) -> int:
    """Add the shifts and swaps of one job, from a lane on, and return the next lane."""
    state = search.state
    order = state.scanned_order
    stages = len(state.pool_of)
    neighborhood = search.work.scanner.neighborhood
    for target in range(len(order)):
        if expired(search.work):
            break
        if neighborhood == INSERTION:
            shift(state, lane, 0, stages, order[position], order[target], target > position)
        elif target == position + 1 or (neighborhood == SWAP and target > position):
            swap(state, lane, 0, stages, order[position], order[target])
        lane = _next_lane(search, lane, weights)
    for split in range(1, stages if position + 1 < len(order) else 0):
        for first, stop in ((0, split), (split, stages)):
            swap(state, lane, first, stop, order[position], order[position + 1])
            lane = _next_lane(search, lane, weights)
    return lane


@inner
def _scan_job(search: SequenceSearch, position: int, weights: Triple) -> None:
    """Evaluate all moves of the job at a position, and keep the best schedule in ``best``."""
    begin_move(search.state, 1)
    lane = _scan_relocations(search, search.state.scanned_order[position], 1, weights)
    lane = _scan_job_moves(search, position, lane, weights)
    _keep_best(search, lane, weights)


@inline
def _start_scans(search: SequenceSearch, values: Triple, seed: int) -> None:
    start_search(search, values, seed)
    for position in range(len(search.state.order)):
        search.state.scanned_order[position] = search.state.order[position]


@kernel
def best_step(search: SequenceSearch, values: Triple, weights: Triple, seed: int) -> None:
    """Find the best neighbour.

    Args:
        search, values, weights, seed: As for ``anneal``.
    """
    _start_scans(search, values, seed)
    for position in range(len(search.state.order)):
        if not expired(search.work):
            _scan_job(search, position, weights)


@kernel
def descend(search: SequenceSearch, values: Triple, weights: Triple, seed: int) -> None:
    """Take the best move of each job in turn, until no job has one that improves.

    Args:
        search, values, weights, seed: As for ``anneal``.
    """
    _start_scans(search, values, seed)
    jobs = len(search.state.order)
    position = failures = 0
    while failures < jobs and not expired(search.work):
        cost = _best_cost(search, weights)
        _scan_job(search, position, weights)
        failures += 1
        if _best_cost(search, weights) < cost:
            make_best_current(search.state)
            search.time_batch()  # brings the starts up to date
            failures = 0
        position = (position + 1) % jobs


@kernel
def first_improvement(
    search: SequenceSearch, values: Triple, weights: Triple, seed: int, tries: int
) -> None:
    """Try random moves and take each one that improves.

    Args:
        search, values, weights, seed: As for ``anneal``.
        tries: The search ends after this many consecutive moves that were no better.
    """
    start_search(search, values, seed)
    state = search.state
    failures = 0
    while failures < tries and not expired(search.work):
        count = draw_moves(search.work, state, min(tries - failures, LANES - 1))
        valid = evaluate_batch(search, count)
        archive_lanes(search, valid)
        cost = cost_of(search.work, values_of(state.current), weights)
        better = valid & bits(lane_costs(search, weights) < splat(search.state.batch.values, cost))
        failures += max(count - 1, 1)
        if better:
            take_move(search, lowest_bit(better))
            failures = 0
    copy_sequences(state, state.current, state.best)


@kernel
def random_step(search: SequenceSearch, values: Triple, weights: Triple, seed: int) -> None:
    """Take one random move, whatever it costs. No evaluation is counted, and no value is set.

    Args:
        search, values, weights, seed: As for ``anneal``.
    """
    start_search(search, values, seed)
    for _ in range(MAX_EMPTY_DRAWS):
        if draw_moves(search.work, search.state, 1) > 1:
            search.time_batch()  # clears the marks
            copy_neighbor(search, 1, search.state.best)
            return
