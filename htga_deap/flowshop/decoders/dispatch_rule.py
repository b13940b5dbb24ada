"""The dispatching rule, which decodes a sequence in a hybrid flow shop or a shop with calendars.

The rule is a form of list scheduling, applied stage by stage, and is defined only here:

- The first stage takes its jobs in the order of the sequence.
- At a later stage, as soon as a machine is free and open, the waiting job that comes first in the
  sequence is dispatched. In a shop where jobs cannot overtake, all stages follow the sequence.
- The job goes to the machine that would finish it soonest, among those that it may use. That need
  not be the free one. Ties go to the machine that has been free longest.
- ``machine_rule.py`` times the operation. After its lag, the job arrives at the next stage.

An *event* is a job's arrival at a stage or departure from it. Its time and the job's position in
the sequence are packed into one integer, so that one comparison orders two events. Times are
counted in *ticks*, which are integer time units. Jobs that have the same setup times form a *setup
class*, and ``state.kinds`` holds each job's class.

The decoder runs this module as Python, and the kernels compile it. It therefore uses only loops and
integers.
"""

from typing import Any

from htga_deap.flowshop.decoders.dispatch_state import (
    END,
    MACHINE,
    SETUP,
    START,
    STEP,
    WORD_SHIFT,
    DispatchState,
)
from htga_deap.flowshop.decoders.machine_rule import (
    next_open,
    operation_end,
    operation_start,
    smaller,
)
from htga_deap.flowshop.flows import larger
from htga_deap.flowshop.horizon import LATEST
from htga_deap.flowshop.machine_ticks import CANNOT_USE, NO_CLASS
from htga_deap.flowshop.open_windows import FOREVER
from htga_deap.flowshop.plan import SKIPS

POSITION_BITS = 14  # the low bits of a packed event, which hold the position
POSITION_MASK = (1 << POSITION_BITS) - 1
NO_EVENT = 2**63 - 1  # later than every event; it ends a list of events


def dispatch(state: DispatchState, order: Any) -> None:
    """Schedule all jobs, and write their completion times and total setup times to the state.

    Args:
        state: The shop's data and the dispatcher's state. If it ``keeps_record``, it also receives
            the times and the machine of every operation.
        order: The sequence.
    """
    for position in range(len(order)):
        state.order[position] = order[position]
        state.positions[order[position]] = position
    for rank in range(len(order)):
        job = state.by_release[rank]
        state.events[rank] = _pack_event(state.release[job], state.positions[job])
        state.setup_sums[job] = 0
    for stage in range(len(state.times)):
        operations = _split_arrivals(state, stage)
        if state.leading:
            _queue_leading_jobs_first(state, operations)
        _dispatch_stage(state, stage, operations)
        _merge_departures(state, operations)
    for rank in range(len(order)):
        event = state.events[rank]
        state.completion[state.order[event & POSITION_MASK]] = event >> POSITION_BITS


def _pack_event(moment: int, position: int) -> int:
    """Return one integer that sorts by time first, and by position second."""
    return moment << POSITION_BITS | position


def lowest_bit(word: int) -> int:
    """Return the index of the lowest set bit of ``word``. Compiled code uses one instruction."""
    return (word & -word).bit_length() - 1


def _split_arrivals(state: DispatchState, stage: int) -> int:
    """Separate the jobs that visit the stage from those that skip it, and count the former."""
    operations = 0
    for rank in range(len(state.events)):
        event = state.events[rank]
        position = event & POSITION_MASK
        job = state.order[position]
        # Writing to both lists avoids a branch. The next event overwrites the wrong entry.
        state.arrivals[operations] = state.skipping[rank - operations] = event
        state.arrival[position] = moment = event >> POSITION_BITS
        state.time[position] = time = state.times[stage, job]
        operations += time != SKIPS
        if state.keeps_record:
            record_operation(state, job, stage, moment, moment, 0, SKIPS)
    state.arrivals[operations] = state.departures[operations] = NO_EVENT
    state.skipping[len(state.events) - operations] = NO_EVENT
    return operations


def _queue_leading_jobs_first(state: DispatchState, operations: int) -> None:
    """Let the leading jobs wait at the stage from time zero. They still start once they arrive."""
    for rank in range(operations):
        position = state.arrivals[rank] & POSITION_MASK
        if position < state.leading:
            for moved in range(rank, 0, -1):
                state.arrivals[moved] = state.arrivals[moved - 1]
            state.arrivals[0] = _pack_event(0, position)


def _merge_departures(state: DispatchState, operations: int) -> None:
    """Merge the stage's departures with the jobs that skipped it, into the next sorted events."""
    if operations == len(state.events):
        for rank in range(operations):
            state.events[rank] = state.departures[rank]
        return
    departed = 0
    for rank in range(len(state.events)):
        departure = state.departures[departed]
        skip = state.skipping[rank - departed]
        state.events[rank] = smaller(departure, skip)
        departed += departure < skip


def _dispatch_stage(state: DispatchState, stage: int, operations: int) -> None:
    """Schedule all operations of one stage, from its sorted arrivals."""
    machines = range(state.first_machine[stage], state.first_machine[stage + 1])
    for machine in machines:
        state.free[machine] = 0
        state.last_class[machine] = state.first_class[machine]
    # With setups or machines that differ, the machine that is free first may not finish first.
    must_compare = state.must_compare[stage]
    follows_sequence = stage == 0 or not state.can_overtake
    now = LATEST if follows_sequence else 0  # at LATEST, all jobs count as waiting
    # `state.waiting` is a bit set of positions in 64-bit words. Those before `word` are all zero.
    arrived = word = 0
    for step in range(operations):
        machine = longest_free_machine(state, machines)
        if not follows_sequence:
            # `step` jobs have been dispatched, so one is waiting once `step + 1` have arrived.
            now = larger(now, state.arrivals[step] >> POSITION_BITS)
            if must_compare:
                now = _first_available(state, machines, now)
            else:
                now = _available_from(state, machine, now)
        while state.arrivals[arrived] >> POSITION_BITS <= now:
            word = smaller(word, _enqueue(state, state.arrivals[arrived] & POSITION_MASK))
            arrived += 1
        while not state.waiting[word]:
            word += 1
        position = _dequeue(state, word)
        if must_compare:
            machine = _earliest_ending_machine(state, machines, stage, position)
        departure = process(state, machine, stage, position)
        _insert_departure(state, step, _pack_event(departure, position))
        if state.keeps_record:
            state.record[STEP, state.order[position], stage] = step


def _enqueue(state: DispatchState, position: int) -> int:
    """Add a position to the bit set of waiting jobs, and return the index of its word."""
    word = position >> WORD_SHIFT
    state.waiting[word] |= 1 << (position - (word << WORD_SHIFT))
    return word


def _insert_departure(state: DispatchState, count: int, event: int) -> None:
    """Insert an event among the ``count`` sorted departures. It usually belongs near the end."""
    while count and state.departures[count - 1] > event:
        state.departures[count] = state.departures[count - 1]
        count -= 1
    state.departures[count] = event


def _dequeue(state: DispatchState, word: int) -> int:
    """Remove the first position in this word from the waiting jobs, and return it."""
    bit = lowest_bit(state.waiting[word])
    state.waiting[word] ^= 1 << bit
    return word << WORD_SHIFT | bit


def longest_free_machine(state: DispatchState, machines: range) -> int:
    """Return which of the ``machines`` in ``state`` is free first. Ties go to the lowest number."""
    first = NO_EVENT
    for machine in machines:
        first = smaller(first, _pack_event(state.free[machine], machine))
    return first & POSITION_MASK


def _available_from(state: DispatchState, machine: int, now: int) -> int:
    """Return the first time from ``now`` on at which the machine is free and open."""
    return next_open(state, machine, larger(now, state.free[machine]))


def _first_available(state: DispatchState, machines: range, now: int) -> int:
    """Return the first time from ``now`` on at which any of the machines is free and open."""
    first = FOREVER
    for machine in machines:
        first = smaller(first, _available_from(state, machine, now))
    return first


def _earliest_ending_machine(
    state: DispatchState, machines: range, stage: int, position: int
) -> int:
    """Return the machine that would finish the job first. Ties go to the one free longest."""
    best = FOREVER, FOREVER, 0
    for machine in machines:
        time = _time(state, machine, position)
        if state.has_machine_rules and time == CANNOT_USE:
            continue
        free = state.free[machine]
        setup = _setup(state, machine, stage, position)
        end = operation_end(state, machine, free, state.arrival[position], setup, time)
        candidate = end, free, machine
        if candidate < best:
            best = candidate
    return best[-1]


def process(state: DispatchState, machine: int, stage: int, position: int) -> int:
    """Schedule one operation after those that its machine has, and return when the job can go on.

    Args:
        state: The dispatcher's state.
        machine: The machine index.
        stage: The machine's stage.
        position: The job's position in ``state.order``.
    """
    job = state.order[position]
    free = state.free[machine]
    arrival = state.arrival[position]
    setup = _setup(state, machine, stage, position)
    time = _time(state, machine, position)
    end = operation_end(state, machine, free, arrival, setup, time)
    state.free[machine] = end
    if state.has_setups:
        state.last_class[machine] = state.kinds[job]
        state.setup_sums[job] += setup
    if state.keeps_record:
        start = operation_start(state, machine, free, arrival, setup, time)
        record_operation(state, job, stage, start, end, setup, machine)
    return end + state.lags[job, machine] if state.has_machine_rules else end


def _time(state: DispatchState, machine: int, position: int) -> int:
    """Return the job's processing time on this machine, or ``CANNOT_USE``."""
    if state.has_machine_rules:
        return state.machine_times[state.order[position], machine]
    return state.time[position]


def _setup(state: DispatchState, machine: int, stage: int, position: int) -> int:
    """Return the setup time before the job on this machine."""
    if not state.has_setups or state.last_class[machine] == NO_CLASS:
        return 0
    table = state.setup_table[machine] if state.has_machine_rules else stage
    return state.setups[state.last_class[machine], state.kinds[state.order[position]], table]


def record_operation(
    state: DispatchState, job: int, stage: int, start: int, end: int, setup: int, machine: int
) -> None:
    """Write one operation to the record.

    Args:
        state: The dispatcher's state.
        job, stage: The operation.
        start, end, setup: Its times.
        machine: Its machine index, or ``SKIPS``.
    """
    state.record[START, job, stage] = start
    state.record[END, job, stage] = end
    state.record[SETUP, job, stage] = setup
    state.record[MACHINE, job, stage] = machine
