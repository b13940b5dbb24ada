"""How an order becomes a timetable in a plant. This is the only place that says so.

The first stage takes its jobs in the order. At a later one, as soon as a machine is free and open,
the waiting job that comes first in the order has its turn. It goes to the machine that ends it
soonest; of equals, to the one that has been free longest. Where no job can overtake, every stage
keeps to the order.

Timetables run this text as Python, and the kernels compile it. So it keeps to loops and integers.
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
from htga_deap.flowshop.flows import larger
from htga_deap.flowshop.open_windows import FOREVER, LATEST
from htga_deap.flowshop.plan import SKIPS

POSITION_BITS = 14  # the low bits of a packed event, which hold the position
POSITION_MASK = (1 << POSITION_BITS) - 1
NO_EVENT = 2**63 - 1  # later than every event; it ends a list of events
NO_CLASS = -1  # the last setup class of a machine that has had no job yet


def dispatch(state: DispatchState, order: Any) -> None:
    """Write each job's completion and setups, and if it is kept the record."""
    for position in range(len(order)):
        state.order[position] = order[position]
        state.positions[order[position]] = position
    for rank in range(len(order)):
        job = state.by_release[rank]
        state.events[rank] = _pack_event(state.release[job], state.positions[job])
        state.setup_sums[job] = 0
    for stage in range(len(state.times)):
        operations = _split_arrivals(state, stage)
        _dispatch_stage(state, stage, operations)
        _merge_departures(state, operations)
    for rank in range(len(order)):
        event = state.events[rank]
        state.completion[state.order[event & POSITION_MASK]] = event >> POSITION_BITS


def _pack_event(moment: int, position: int) -> int:
    return moment << POSITION_BITS | position


def smaller(a: int, b: int) -> int:
    return a if a < b else b


def lowest_bit(word: int) -> int:
    return (word & -word).bit_length() - 1


def _split_arrivals(state: DispatchState, stage: int) -> int:
    """Part the jobs that visit the stage from those that pass it by. Returns how many visit."""
    operations = 0
    for rank in range(len(state.events)):
        event = state.events[rank]
        position = event & POSITION_MASK
        job = state.order[position]
        state.arrivals[operations] = state.skipping[rank - operations] = event
        state.arrival[position] = moment = event >> POSITION_BITS
        state.time[position] = time = state.times[stage, job]
        operations += time != SKIPS
        if state.keeps_record:
            _record_operation(state, job, stage, moment, moment, 0, SKIPS)
    state.arrivals[operations] = state.departures[operations] = NO_EVENT
    state.skipping[len(state.events) - operations] = NO_EVENT
    return operations


def _merge_departures(state: DispatchState, operations: int) -> None:
    """Merge those that leave with those that passed by."""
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
    machines = range(state.first_machine[stage], state.first_machine[stage + 1])
    for machine in machines:
        state.free[machine] = state.worked[machine] = 0
        state.last_class[machine] = NO_CLASS
    must_compare = state.must_compare[stage]
    follows_sequence = stage == 0 or not state.can_overtake
    now = LATEST if follows_sequence else 0  # at LATEST, all jobs count as waiting
    arrived = word = 0
    for step in range(operations):
        machine = _longest_free_machine(state, machines)
        if not follows_sequence:
            # Arrivals are sorted, so a job is waiting once arrival number `step` has happened.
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
        end = _process(state, machine, stage, position)
        _insert_departure(state, step, _pack_event(end, position))
        if state.keeps_record:
            state.record[STEP, state.order[position], stage] = step


def _enqueue(state: DispatchState, position: int) -> int:
    """Returns the word that holds its bit."""
    word = position >> WORD_SHIFT
    state.waiting[word] |= 1 << (position - (word << WORD_SHIFT))
    return word


def _insert_departure(state: DispatchState, count: int, event: int) -> None:
    """Add it to ``count`` tickets that are sorted. It seldom has far to go."""
    while count and state.departures[count - 1] > event:
        state.departures[count] = state.departures[count - 1]
        count -= 1
    state.departures[count] = event


def _dequeue(state: DispatchState, word: int) -> int:
    """Take the first place of this word out of the queue."""
    bit = lowest_bit(state.waiting[word])
    state.waiting[word] ^= 1 << bit
    return word << WORD_SHIFT | bit


def _longest_free_machine(state: DispatchState, machines: range) -> int:
    first = NO_EVENT
    for machine in machines:
        first = smaller(first, _pack_event(state.free[machine], machine))
    return first & POSITION_MASK


def _available_from(state: DispatchState, machine: int, now: int) -> int:
    """The first moment from ``now`` on at which the machine is free and open."""
    moment = larger(now, state.free[machine])
    if not state.has_calendars:
        return moment
    return larger(moment, state.opens[_window_at(state, machine, moment)])


def _first_available(state: DispatchState, machines: range, now: int) -> int:
    first = FOREVER
    for machine in machines:
        first = smaller(first, _available_from(state, machine, now))
    return first


def _earliest_ending_machine(
    state: DispatchState, machines: range, stage: int, position: int
) -> int:
    """The machine that would end the job first."""
    best = FOREVER, FOREVER, 0
    for machine in machines:
        end, _ = _end_on(state, machine, position, _setup(state, machine, stage, position))
        candidate = end, state.free[machine], machine
        if candidate < best:
            best = candidate
    return best[-1]


def _process(state: DispatchState, machine: int, stage: int, position: int) -> int:
    """Returns the operation's end."""
    job = state.order[position]
    setup = _setup(state, machine, stage, position)
    end, worked = _end_on(state, machine, position, setup)
    state.free[machine] = end
    state.worked[machine] = worked
    if state.has_setups:
        state.last_class[machine] = state.kinds[job]
        state.setup_sums[job] += setup
    if state.keeps_record:
        start = end - state.time[position]
        if state.has_calendars and start < end:
            # The operation starts one tick before its first tick of work ends.
            start = _elapsed_time(state, machine, worked - state.time[position] + 1) - 1
        _record_operation(state, job, stage, start, end, setup, machine)
    return end


def _setup(state: DispatchState, machine: int, stage: int, position: int) -> int:
    if not state.has_setups or state.last_class[machine] == NO_CLASS:
        return 0
    return state.setups[state.last_class[machine], state.kinds[state.order[position]], stage]


def _end_on(state: DispatchState, machine: int, position: int, setup: int) -> tuple[int, int]:
    """When the job would end on the machine, in elapsed time and in the machine's working time."""
    arrival = state.arrival[position]
    free = state.free[machine]
    if not state.has_calendars:
        end = larger(arrival, free + setup) + state.time[position]
        return end, end
    ready = state.worked[machine] + setup
    if arrival > free:
        ready = larger(ready, _working_time(state, machine, arrival))
    worked = ready + state.time[position]
    # An operation of length zero waits for the machine to be free, but not for it to be open.
    return larger(_elapsed_time(state, machine, worked), larger(arrival, free)), worked


def _window_at(state: DispatchState, machine: int, moment: int) -> int:
    """The first that closes after the moment."""
    return _find_window(state, machine, state.closes, moment + 1)


def _working_time(state: DispatchState, machine: int, moment: int) -> int:
    window = _window_at(state, machine, moment)
    return state.totals[window] - (state.closes[window] - larger(moment, state.opens[window]))


def _elapsed_time(state: DispatchState, machine: int, worked: int) -> int:
    """The first at which the machine has been open for so long."""
    window = _find_window(state, machine, state.totals, worked)
    return state.closes[window] - (state.totals[window] - worked)


def _find_window(state: DispatchState, machine: int, by_window: Any, value: int) -> int:
    """It is nearly always the window of the last look, so the search walks from there."""
    window = state.window[machine]
    while by_window[window] < value:
        window += 1
    while by_window[window - 1] >= value:
        window -= 1
    state.window[machine] = window
    return window


def _record_operation(
    state: DispatchState, job: int, stage: int, start: int, end: int, setup: int, machine: int
) -> None:
    state.record[START, job, stage] = start
    state.record[END, job, stage] = end
    state.record[SETUP, job, stage] = setup
    state.record[MACHINE, job, stage] = machine
