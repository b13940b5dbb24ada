"""The moves of the search, each of which adds its edits to a batch.

- A *relocation* puts one operation in any slot of any pool that its job may use.
- A *shift* puts a job next to another job, at a range of stages. Its machines stay the same.
- A *swap* lets two jobs exchange their machines and slots, at a range of stages.

Where the two jobs cannot meet on one machine, each moves on its own machine to the other's time.
"""

from htga_deap.flowshop.machine_ticks import CANNOT_USE
from htga_deap.flowshop.plan import SKIPS
from htga_deap.kernels.operations.state import (
    FIRST_MACHINE,
    JOB,
    LANE,
    NEXT,
    POOL,
    REPLACES,
    SLOT,
    SequenceState,
)
from htga_deap.kernels.runtime.jit import inline, inner
from htga_deap.kernels.runtime.vector import LANES

ALL_LANES = (1 << LANES) - 1


@inline
def begin_move(state: SequenceState, lane: int) -> None:
    """Begin the move of a ``lane`` in ``state``. The lanes are filled in order, from lane 1."""
    state.batch.first_edit[lane + 1] = state.batch.first_edit[lane]


@inline
def changes_anything(state: SequenceState, lane: int) -> bool:
    """Return whether the move of a ``lane`` in ``state`` has any edits."""
    return state.batch.first_edit[lane + 1] > state.batch.first_edit[lane]


@inline
def may_use(state: SequenceState, job: int, pool: int) -> bool:
    """Return whether a ``job`` may use a ``pool`` of the shop in ``state``."""
    return state.shop.machine_times[job, state.pools.table[pool, FIRST_MACHINE]] != CANNOT_USE


@inline
def _add_edit(
    state: SequenceState, lane: int, source: int, job: int, pool: int, slot: int, replaces: bool
) -> None:
    """Add an edit that takes a job from the slot ``source`` to another pool or slot."""
    batch = state.batch
    edit = batch.first_edit[lane + 1]
    batch.first_edit[lane + 1] = edit + 1
    batch.marks[source] |= 1 << lane
    marks = batch.marks[slot]
    batch.marks[slot] = edit << LANES | marks & ALL_LANES
    batch.edits[edit, JOB] = job
    batch.edits[edit, LANE] = lane
    batch.edits[edit, POOL] = pool
    batch.edits[edit, SLOT] = slot
    batch.edits[edit, REPLACES] = replaces
    batch.edits[edit, NEXT] = marks >> LANES


@inner
def slot_under_pins(state: SequenceState, job: int, pool: int, slot: int) -> int:
    """Return the nearest slot at which the pinned jobs stay first, and in their sequence.

    Args:
        state: The search's state.
        job: The job to insert.
        pool: The pool that it goes to.
        slot: The slot that is wanted.
    """
    rank = state.pin_ranks[job]
    first = pool * state.pools.capacity
    while first < state.current.ends[pool] and state.pin_ranks[state.current.jobs[first]] < rank:
        first += 1
    return first if rank < state.pinned else max(first, slot)


@inline
def relocate(state: SequenceState, lane: int, stage: int, job: int, pool: int, slot: int) -> None:
    """Put one operation before the job that is in a slot, unless it is there already.

    Args:
        state: The search's state.
        lane: The lane of the move.
        stage, job: The operation.
        pool: A pool of that stage, which the job may use.
        slot: A slot of that pool. The slot after its last job puts the operation last.
    """
    if state.pinned:
        slot = slot_under_pins(state, job, pool, slot)
    source = state.slot_of[stage, job]
    if slot != source and slot != source + 1:
        _add_edit(state, lane, source, job, pool, slot, False)


@inline
def slot_at_time(state: SequenceState, stage: int, pool: int, moment: int, slot: int) -> int:
    """Return a slot that has earlier starts before it and later starts after it.

    Args:
        state: The search's state.
        stage: The stage of the pool.
        pool: The pool to search.
        moment: The time.
        slot: A slot of the pool, from which to search.
    """
    jobs = state.current.jobs
    while slot > pool * state.pools.capacity and state.starts[stage, jobs[slot - 1]] >= moment:
        slot -= 1
    while slot < state.current.ends[pool] and state.starts[stage, jobs[slot]] < moment:
        slot += 1
    return slot


@inline
def _move_to_time_of(state: SequenceState, lane: int, stage: int, job: int, other: int) -> None:
    """Move an operation, on its own machine, to the time at which another job is at the stage."""
    pool = state.pool_of[stage, job]
    if pool != SKIPS:
        moment = state.starts[stage, other]
        slot = slot_at_time(state, stage, pool, moment, state.slot_of[stage, job])
        relocate(state, lane, stage, job, pool, slot)


@inner
def shift(
    state: SequenceState, lane: int, first: int, stop: int, job: int, other: int, after: bool
) -> None:
    """Put a job next to another one, on the machines that it has.

    Args:
        state: The search's state.
        lane: The lane of the move.
        first, stop: The range of stages.
        job: The job that moves.
        other: The job that it goes to.
        after: Whether it follows the other job, instead of preceding it.
    """
    for stage in range(first, stop):
        pool = state.pool_of[stage, job]
        if pool == state.pool_of[stage, other] and pool != SKIPS:
            relocate(state, lane, stage, job, pool, state.slot_of[stage, other] + after)
        else:
            _move_to_time_of(state, lane, stage, job, other)


@inner
def swap(state: SequenceState, lane: int, first: int, stop: int, job: int, other: int) -> None:
    """Let two different jobs exchange their machines and slots. Pinned jobs are not swapped.

    Args:
        state: The search's state.
        lane: The lane of the move.
        first, stop: The range of stages.
        job, other: The jobs.
    """
    if min(state.pin_ranks[job], state.pin_ranks[other]) < state.pinned:
        return
    for stage in range(first, stop):
        pool = state.pool_of[stage, job]
        other_pool = state.pool_of[stage, other]
        can_exchange = pool != SKIPS and other_pool != SKIPS
        if can_exchange and pool != other_pool:
            can_exchange = may_use(state, job, other_pool) and may_use(state, other, pool)
        if can_exchange:
            slot = state.slot_of[stage, job]
            other_slot = state.slot_of[stage, other]
            _add_edit(state, lane, slot, job, other_pool, other_slot, True)
            _add_edit(state, lane, other_slot, other, pool, slot, True)
        else:
            _move_to_time_of(state, lane, stage, job, other)
            _move_to_time_of(state, lane, stage, other, job)
