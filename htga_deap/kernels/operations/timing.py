"""Timing all schedules of a batch at once, with one schedule in each lane.

The pools are timed one after the other, along the current sequences. An operation that a move
removes is timed in the other lanes only, and one that it inserts is timed in that move's lane only.
"""

from dataclasses import dataclass
from typing import Any

from numba import types

from htga_deap.flowshop.decoders.machine_rule import operation_end
from htga_deap.flowshop.machine_ticks import NO_CLASS
from htga_deap.flowshop.plan import SKIPS
from htga_deap.kernels.objectives import add_job
from htga_deap.kernels.operations.moves import ALL_LANES
from htga_deap.kernels.operations.state import (
    EVER_CLOSES,
    FIRST_MACHINE,
    HAS_LAGS,
    HAS_SETUPS,
    JOB,
    LANE,
    NEXT,
    SIZE,
    STAGE,
    TOTAL_COMPLETION,
    LaneTimes,
    SequenceState,
)
from htga_deap.kernels.runtime.bundle import Bundle
from htga_deap.kernels.runtime.jit import inline, inner
from htga_deap.kernels.runtime.lazy_rows import spreads
from htga_deap.kernels.runtime.vector import (
    LANES,
    add_saturating,
    bits,
    item,
    lane_numbers,
    lane_of,
    load,
    lowest_bit,
    mask_of,
    maximum,
    minimum,
    put,
    splat,
    spread,
    store,
    to_doubles,
    where,
)

# The rows of LaneTimes.scratch.
FREE, ARRIVAL, SETUP, END = range(4)
#: The signature of ``time_batch`` as a function pointer.
TIME_BATCH = types.int64()


@dataclass(frozen=True, eq=False)
class BatchTiming(Bundle):
    """The argument of ``time_batch``.

    Attributes:
        state: The search's state, which holds the batch.
        lanes: The data for timing it.
    """

    state: SequenceState
    lanes: LaneTimes


@inline
def _only(lanes: LaneTimes, lane: int) -> Any:
    """Return the mask that selects one lane."""
    return lane_numbers(lanes.ready) == splat(lanes.ready, lane)


@inner
def _correct_for_calendar(
    state: SequenceState, lanes: LaneTimes, machine: int, time: int, pending: int
) -> None:
    """Correct the ends in ``lanes.scratch``, in those ``pending`` lanes where the machine closes.

    Lanes with equal times share one call of the scalar rule.
    """
    shop = state.shop
    scratch = lanes.scratch
    free, arrival = load(scratch, (FREE,)), load(scratch, (ARRIVAL,))
    setup, uninterrupted = load(scratch, (SETUP,)), load(scratch, (END,))
    end = uninterrupted
    while True:
        window = shop.window[machine]
        opens = splat(scratch, min(shop.opens[window], lanes.limit))
        closes = splat(scratch, min(shop.closes[window], lanes.limit))
        pending &= ~(bits(opens <= free) & bits(uninterrupted <= closes))
        if not pending:
            break
        lane = lowest_bit(pending)
        times = item(scratch, (FREE, lane)), item(scratch, (ARRIVAL, lane))
        true_end = operation_end(shop, machine, *times, item(scratch, (SETUP, lane)), time)
        alike = bits(free == spread(scratch, (FREE, lane)))
        alike &= bits(arrival == spread(scratch, (ARRIVAL, lane)))
        alike &= bits(setup == spread(scratch, (SETUP, lane)))
        end = where(mask_of(alike), splat(scratch, min(true_end, lanes.limit)), end)
        pending &= ~alike
    store(scratch, (END,), end)


@inline
def _end(
    state: SequenceState, lanes: LaneTimes, pool: int, job: int, free: Any, setup: Any, active: int
) -> Any:
    """Return the end of a job's operation, which is right in the bit set of ``active`` lanes."""
    arrival = load(lanes.ready, (job,))
    start = maximum(arrival, add_saturating(free, setup))
    end = add_saturating(start, spread(lanes.times, (pool, job)))
    if state.pools.table[pool, EVER_CLOSES]:
        store(lanes.scratch, (FREE,), free)
        store(lanes.scratch, (ARRIVAL,), arrival)
        store(lanes.scratch, (SETUP,), setup)
        store(lanes.scratch, (END,), end)
        machine = state.pools.table[pool, FIRST_MACHINE]
        _correct_for_calendar(state, lanes, machine, item(lanes.times, (pool, job)), active)
        end = load(lanes.scratch, (END,))
    return end


@inline
def _after_lag(lanes: LaneTimes, pool: int, job: int, end: Any, has_lags: int) -> Any:
    return add_saturating(end, spread(lanes.lags, (pool, job))) if has_lags else end


@inline
def _next_free(lanes: LaneTimes, size: int, end: Any) -> Any:
    """Occupy a pool's first free machine until ``end``, and return when one is next free."""
    if size == 1:
        return end
    other = load(lanes.free, (1,))
    earliest = minimum(end, other)
    latest = maximum(end, other)
    for rank in range(2, size):
        other = load(lanes.free, (rank,))
        store(lanes.free, (rank - 1,), minimum(latest, other))
        latest = maximum(latest, other)
    store(lanes.free, (size - 1,), latest)
    return earliest


@inline
def _setup_time(state: SequenceState, lanes: LaneTimes, table: int, before: int, job: int) -> Any:
    """Return a vector of the setup time from the class ``before`` to a job."""
    shop = state.shop
    time = 0 if before == NO_CLASS else shop.setups[before, shop.kinds[job], table]
    return splat(lanes.ready, time)


@inline
def _add_setup(lanes: LaneTimes, job: int, setup: Any, active: int) -> None:
    """Add a setup to its job's total in the ``active`` lanes, if an objective needs that."""
    if lanes.sums_setups:
        added = to_doubles(where(mask_of(active), setup, splat(lanes.ready, 0)))
        store(lanes.setup_sums, (job,), load(lanes.setup_sums, (job,)) + added)


@inline
def _time_pool(state: SequenceState, lanes: LaneTimes, pool: int, has_setups: bool) -> None:
    """Time the operations of one pool, and advance their jobs' times in ``lanes.ready``."""
    facts = state.pools.table
    stage, size, has_lags = facts[pool, STAGE], facts[pool, SIZE], facts[pool, HAS_LAGS]
    table = state.shop.setup_table[facts[pool, FIRST_MACHINE]]
    edits = state.batch.edits
    free = setup = splat(lanes.ready, 0)
    for rank in range(1, size):
        store(lanes.free, (rank,), free)
    # The machine's last setup class is `last_class`, except in the lanes of the set `differing`.
    last_class = state.shop.first_class[facts[pool, FIRST_MACHINE]]
    differing = 0
    last_slot = state.current.ends[pool]
    for slot in range(pool * state.pools.capacity, last_slot + 1):
        marks = state.batch.marks[slot]
        state.batch.marks[slot] = 0

        # The operations that moves insert before this slot.
        edit = marks >> LANES
        while edit:
            job, lane = edits[edit, JOB], edits[edit, LANE]
            if has_setups:
                before = lanes.last_class[lane] if differing >> lane & 1 else last_class
                setup = _setup_time(state, lanes, table, before, job)
                _add_setup(lanes, job, setup, 1 << lane)
                lanes.last_class[lane] = state.shop.kinds[job]
                differing |= 1 << lane
            end = _end(state, lanes, pool, job, free, setup, 1 << lane)
            mask = _only(lanes, lane)
            ready = _after_lag(lanes, pool, job, end, has_lags)
            store(lanes.ready, (job,), where(mask, ready, load(lanes.ready, (job,))))
            free = _next_free(lanes, size, where(mask, end, free))
            edit = edits[edit, NEXT]
        if slot == last_slot:
            break

        # The slot's own operation.
        job = state.current.jobs[slot]
        removed = marks & ALL_LANES
        active = ALL_LANES ^ removed
        if has_setups:
            setup = _setups_in_lanes(state, lanes, table, last_class, differing & active, job)
            _add_setup(lanes, job, setup, active)
            _remember_class(lanes, last_class, removed & ~differing)
            last_class = state.shop.kinds[job]
            differing = removed
        end = _end(state, lanes, pool, job, free, setup, active)
        put(state.starts, (stage, job), lane_of(end, 0) - item(lanes.times, (pool, job)))
        ready = _after_lag(lanes, pool, job, end, has_lags)
        if removed:
            mask = mask_of(removed)
            ready = where(mask, load(lanes.ready, (job,)), ready)
            end = where(mask, free, end)
        store(lanes.ready, (job,), ready)
        free = _next_free(lanes, size, end)


@inline
def _setups_in_lanes(
    state: SequenceState, lanes: LaneTimes, table: int, last_class: int, differing: int, job: int
) -> Any:
    """Return the setup before a job. It follows ``last_class``, but in the ``differing`` lanes."""
    setup = _setup_time(state, lanes, table, last_class, job)
    while differing:
        lane = lowest_bit(differing)
        differing &= differing - 1
        own = _setup_time(state, lanes, table, lanes.last_class[lane], job)
        setup = where(_only(lanes, lane), own, setup)
    return setup


@inline
def _remember_class(lanes: LaneTimes, last_class: int, chosen: int) -> None:
    """Make ``last_class`` the last setup class of each lane in the bit set ``chosen``."""
    while chosen:
        lanes.last_class[lowest_bit(chosen)] = last_class
        chosen &= chosen - 1


@inner
def _time_stages(state: SequenceState, lanes: LaneTimes) -> None:
    """Write the completion time of each job to ``lanes.ready``."""
    pools = state.pools
    for job in range(len(state.order)):
        store(lanes.ready, (job,), splat(lanes.ready, state.shop.release[job]))
        if lanes.sums_setups:
            store(lanes.setup_sums, (job,), splat(lanes.due, 0))
    for stage in range(len(state.pool_of)):
        for index in range(pools.skipping.shape[1]):
            job = pools.skipping[stage, index]
            if job == SKIPS:
                break
            state.starts[stage, job] = item(lanes.ready, (job,))
        for pool in range(pools.first[stage], pools.first[stage + 1]):
            if pools.table[pool, HAS_SETUPS]:  # each call is compiled for its own case
                _time_pool(state, lanes, pool, True)
            else:
                _time_pool(state, lanes, pool, False)


@inner
def time_batch(timing: BatchTiming) -> int:
    """Write the values of the batch's schedules to its ``values``, and clear its marks.

    Args:
        timing: The batch and the data for timing it.

    Returns:
        The bit set of the lanes whose times fit in the lanes' integer type.
    """
    state, lanes = timing.state, timing.lanes
    _time_stages(state, lanes)
    zero = splat(lanes.due, 0)
    makespan = splat(lanes.ready, 0)
    total = zero
    for job in range(len(state.order)):
        makespan = maximum(makespan, load(lanes.ready, (job,)))
        total = total + to_doubles(load(lanes.ready, (job,)))
    store(state.batch.values, (TOTAL_COMPLETION,), total)
    for o in range(len(lanes.objectives)):
        value = zero
        for job in range(len(state.order)):
            end = to_doubles(load(lanes.ready, (job,)))
            release = splat(lanes.due, state.shop.release[job])
            job_times = end, release, spread(lanes.due, (job,)), load(lanes.setup_sums, (job,))
            factors = spreads(lanes.factors, (job, ...))
            value = add_job(lanes.objectives[o], value, job_times, factors, o)
        store(state.batch.values, (o,), value)
    return bits(makespan < splat(lanes.ready, lanes.limit))
