"""Filling a batch with random moves.

All moves of a batch are of one kind, cover the same stages, and move jobs that are near each other
in time. That makes the processor's branches predictable, which is much of the speed.
"""

from htga_deap.kernels.operations.moves import (
    begin_move,
    changes_anything,
    may_use,
    relocate,
    shift,
    slot_at_time,
    swap,
)
from htga_deap.kernels.operations.state import SequenceState
from htga_deap.kernels.runtime.jit import inline, inner
from htga_deap.kernels.search.budget import random_below, uniform
from htga_deap.kernels.search.workspace import Workspace

# A transfer is a shift in which the job also changes its pool at one stage.
SHIFT, TRANSFER, SWAP = range(3)

# These shares were fitted on generated shops. Values near them do about equally well.
TRANSFER_SHARE = 0.22  # among all batches, if any stage has several pools
SHIFT_SHARE = 0.4  # among the other batches
# How often a move covers one stage, all stages up to one, all from one on, or a random range. The
# remaining moves cover all stages.
ONE_STAGE, UP_TO_STAGE, FROM_STAGE, SOME_STAGES = 0.12, 0.2, 0.2, 0.13
NEARBY_JOBS = 14  # a batch usually moves jobs from among this many
WIDE_SHARE = 0.4  # the share of batches that take them from among more, up to all jobs
SAME_CLASS_RETRY = 0.6  # the probability that a partner of another setup class is drawn again
ATTEMPTS_PER_MOVE = 2  # a drawn move may change nothing, and is then drawn again


@inline
def _draw_kind(work: Workspace, state: SequenceState) -> int:
    if len(state.pools.with_choice) and uniform(work) < TRANSFER_SHARE:
        return TRANSFER
    return SHIFT if uniform(work) < SHIFT_SHARE else SWAP


@inline
def _draw_stages(work: Workspace, state: SequenceState, stage: int) -> tuple[int, int]:
    """Return the first stage of a random range that includes ``stage``, and the one after it."""
    stages = len(state.pool_of)
    draw = uniform(work)
    if draw < ONE_STAGE:
        return stage, stage + 1
    if draw < ONE_STAGE + UP_TO_STAGE:
        return 0, stage + 1
    if draw < ONE_STAGE + UP_TO_STAGE + FROM_STAGE:
        return stage, stages
    if draw < ONE_STAGE + UP_TO_STAGE + FROM_STAGE + SOME_STAGES:
        return random_below(work, stage + 1), stage + 1 + random_below(work, stages - stage)
    return 0, stages


@inner
def _draw_candidates(work: Workspace, state: SequenceState, stage: int) -> int:
    """List the jobs in a random part of each of a stage's sequences, and return their number."""
    jobs = len(state.order)
    share = min(NEARBY_JOBS / jobs, 1.0)
    if uniform(work) < WIDE_SHARE:
        share **= uniform(work)
    # A part that overhangs either end is moved inside, so that the ends are not neglected.
    begin = min(max(uniform(work) - share / 2, 0.0), 1 - share)
    count = 0
    for pool in range(state.pools.first[stage], state.pools.first[stage + 1]):
        first = pool * state.pools.capacity
        length = state.current.ends[pool] - first
        stop = min(int((begin + share) * length) + 1, length)
        for position in range(int(begin * length), stop):
            state.batch.candidates[count] = state.current.jobs[first + position]
            count += 1
    return count


@inline
def _draw_partner(work: Workspace, state: SequenceState, job: int, count: int) -> int:
    """Draw a candidate, with a preference for the job's own setup class."""
    other = state.batch.candidates[random_below(work, count)]
    is_other_class = state.shop.kinds[other] != state.shop.kinds[job]
    if state.shop.has_setups and is_other_class and uniform(work) < SAME_CLASS_RETRY:
        return state.batch.candidates[random_below(work, count)]
    return other


@inline
def _transfer(
    work: Workspace, state: SequenceState, lane: int, stage: int, job: int, other: int
) -> bool:
    """Relocate an operation to a random other pool, at the time of the other job, if it may."""
    pools = state.pools
    pool = pools.first[stage] + random_below(work, pools.first[stage + 1] - pools.first[stage] - 1)
    pool += pool >= state.pool_of[stage, job]
    if not may_use(state, job, pool):
        return False
    other_position = state.slot_of[stage, other] - state.pool_of[stage, other] * pools.capacity
    nearby = min(pool * pools.capacity + other_position, state.current.ends[pool])
    moment = state.starts[stage, other] + random_below(work, 2)  # before or after that job
    relocate(state, lane, stage, job, pool, slot_at_time(state, stage, pool, moment, nearby))
    return True


@inner
def draw_moves(work: Workspace, state: SequenceState, moves: int) -> int:
    """Fill the batch with random moves, and return its number of lanes, including lane 0.

    Args:
        work: The workspace, which holds the random number generator.
        state: The search's state.
        moves: The most moves to draw, up to 31.
    """
    kind = _draw_kind(work, state)
    if kind == TRANSFER:
        stage = state.pools.with_choice[random_below(work, len(state.pools.with_choice))]
    else:
        stage = random_below(work, len(state.pool_of))
    first, stop = _draw_stages(work, state, stage)
    count = _draw_candidates(work, state, stage)
    lane = 1
    for _ in range(ATTEMPTS_PER_MOVE * moves if count else 0):
        job = state.batch.candidates[random_below(work, count)]
        other = _draw_partner(work, state, job, count)
        after = state.starts[stage, job] < state.starts[stage, other]
        begin_move(state, lane)
        if kind == TRANSFER:
            if _transfer(work, state, lane, stage, job, other):
                shift(state, lane, first, stage, job, other, after)
                shift(state, lane, stage + 1, stop, job, other, after)
        elif kind == SHIFT:
            shift(state, lane, first, stop, job, other, after)
        elif job != other:
            swap(state, lane, first, stop, job, other)
        lane += changes_anything(state, lane)
        if lane > moves:
            break
    return lane
