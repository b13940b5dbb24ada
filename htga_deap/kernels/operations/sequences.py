"""Copying the pools' sequences, and applying a move to them."""

from htga_deap.kernels.operations.state import (
    JOB,
    POOL,
    REPLACES,
    SLOT,
    STAGE,
    Sequences,
    SequenceState,
)
from htga_deap.kernels.runtime.jit import inline, inner


@inner
def copy_sequences(state: SequenceState, source: Sequences, out: Sequences) -> None:
    """Copy the schedule ``source`` of a search's ``state`` to ``out``, with its values."""
    for pool in range(len(source.ends)):
        out.ends[pool] = source.ends[pool]
        for slot in range(pool * state.pools.capacity, source.ends[pool]):
            out.jobs[slot] = source.jobs[slot]
    for o in range(3):
        out.values[o] = source.values[o]


@inner
def make_best_current(state: SequenceState) -> None:
    """Continue the search in ``state`` from its best schedule."""
    copy_sequences(state, state.best, state.current)
    for pool in range(len(state.current.ends)):
        stage = state.pools.table[pool, STAGE]
        for slot in range(pool * state.pools.capacity, state.current.ends[pool]):
            state.pool_of[stage, state.current.jobs[slot]] = pool
            state.slot_of[stage, state.current.jobs[slot]] = slot


@inline
def _put(
    state: SequenceState, out: Sequences, stage: int, slot: int, job: int, index: bool
) -> None:
    out.jobs[slot] = job
    if index:
        state.slot_of[stage, job] = slot


@inner
def apply_move(state: SequenceState, lane: int, out: Sequences, is_current: bool) -> None:
    """Apply one move of the batch to a schedule. Its values are not changed.

    Args:
        state: The search's state.
        lane: The lane of the move.
        out: The current schedule, or a copy of it.
        is_current: Whether it is the current schedule, whose operations the state must locate.
    """
    edits = state.batch.edits
    for edit in range(state.batch.first_edit[lane], state.batch.first_edit[lane + 1]):
        job, pool, slot = edits[edit, JOB], edits[edit, POOL], edits[edit, SLOT]
        stage = state.pools.table[pool, STAGE]
        source_pool = state.pool_of[stage, job]
        source = state.slot_of[stage, job]
        if not edits[edit, REPLACES]:
            # The jobs after the source move forward, and those from the slot on move back.
            if pool != source_pool:
                out.ends[source_pool] -= 1
                out.ends[pool] += 1
                forward_until, back_until = out.ends[source_pool], out.ends[pool] - 1
            else:
                slot -= slot > source
                forward_until, back_until = slot, source
            for each in range(source, forward_until):
                _put(state, out, stage, each, out.jobs[each + 1], is_current)
            for each in range(back_until, slot, -1):
                _put(state, out, stage, each, out.jobs[each - 1], is_current)
        _put(state, out, stage, slot, job, is_current)
        if is_current:
            state.pool_of[stage, job] = pool
