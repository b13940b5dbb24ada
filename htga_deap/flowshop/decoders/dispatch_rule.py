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
    TURN,
    WORD_BITS,
    DispatchState,
)
from htga_deap.flowshop.flows import larger
from htga_deap.flowshop.open_windows import FOREVER, LATEST
from htga_deap.flowshop.plan import SKIPS

PLACE_BITS = 14  # of a ticket
PLACES = (1 << PLACE_BITS) - 1
NO_TICKET = 2**63 - 1
NO_KIND = -1


def dispatch(state: DispatchState, order: Any) -> None:
    """Write each job's completion and setups, and if it is kept the record."""
    for place in range(len(order)):
        state.order[place] = order[place]
        state.places[order[place]] = place
    for rank in range(len(order)):
        job = state.by_release[rank]
        state.moving[rank] = _ticket(state.release[job], state.places[job])
        state.setup_sums[job] = 0
    for stage in range(len(state.times)):
        visitors = _arrive(state, stage)
        _work(state, stage, visitors)
        _move_on(state, visitors)
    for rank in range(len(order)):
        ticket = state.moving[rank]
        state.completion[state.order[ticket & PLACES]] = ticket >> PLACE_BITS


def _ticket(moment: int, place: int) -> int:
    return moment << PLACE_BITS | place


def smaller(a: int, b: int) -> int:
    return a if a < b else b


def lowest_bit(word: int) -> int:
    return (word & -word).bit_length() - 1


def _arrive(state: DispatchState, stage: int) -> int:
    """Part the jobs that visit the stage from those that pass it by. Returns how many visit."""
    visitors = 0
    for rank in range(len(state.moving)):
        ticket = state.moving[rank]
        place = ticket & PLACES
        job = state.order[place]
        state.coming[visitors] = state.passing[rank - visitors] = ticket
        state.arrival[place] = moment = ticket >> PLACE_BITS
        state.time[place] = time = state.times[stage, job]
        visitors += time != SKIPS
        if state.keeps_record:
            _note(state, job, stage, moment, moment, 0, SKIPS)
    state.coming[visitors] = state.leaving[visitors] = NO_TICKET
    state.passing[len(state.moving) - visitors] = NO_TICKET
    return visitors


def _move_on(state: DispatchState, visitors: int) -> None:
    """Merge those that leave with those that passed by."""
    if visitors == len(state.moving):
        for rank in range(visitors):
            state.moving[rank] = state.leaving[rank]
        return
    left = 0
    for rank in range(len(state.moving)):
        leaves = state.leaving[left]
        passes = state.passing[rank - left]
        state.moving[rank] = smaller(leaves, passes)
        left += leaves < passes


def _work(state: DispatchState, stage: int, visitors: int) -> None:
    machines = range(state.first_machine[stage], state.first_machine[stage + 1])
    for machine in machines:
        state.free[machine] = state.worked[machine] = 0
        state.last_kind[machine] = NO_KIND
    must_compare = state.must_compare[stage]
    keeps_to_the_order = stage == 0 or not state.overtakes
    now = LATEST if keeps_to_the_order else 0  # and so all jobs count as waiting
    arrived = word = 0
    for turn in range(visitors):
        machine = _free_longest(state, machines)
        if not keeps_to_the_order:
            # The jobs arrive in turn, so one waits, or else this is the next to come.
            now = larger(now, state.coming[turn] >> PLACE_BITS)
            now = (
                _first_chance(state, machines, now)
                if must_compare
                else _chance(state, machine, now)
            )
        while state.coming[arrived] >> PLACE_BITS <= now:
            word = smaller(word, _queue_up(state, state.coming[arrived] & PLACES))
            arrived += 1
        while not state.waiting[word]:
            word += 1
        place = _call_up(state, word)
        if must_compare:
            machine = _soonest(state, machines, stage, place)
        end = _process(state, machine, stage, place)
        _leave(state, turn, _ticket(end, place))
        if state.keeps_record:
            state.record[TURN, state.order[place], stage] = turn


def _queue_up(state: DispatchState, place: int) -> int:
    """Returns the word that holds its bit."""
    word = place >> WORD_BITS
    state.waiting[word] |= 1 << (place - (word << WORD_BITS))
    return word


def _leave(state: DispatchState, count: int, ticket: int) -> None:
    """Add it to ``count`` tickets that are sorted. It seldom has far to go."""
    while count and state.leaving[count - 1] > ticket:
        state.leaving[count] = state.leaving[count - 1]
        count -= 1
    state.leaving[count] = ticket


def _call_up(state: DispatchState, word: int) -> int:
    """Take the first place of this word out of the queue."""
    bit = lowest_bit(state.waiting[word])
    state.waiting[word] ^= 1 << bit
    return word << WORD_BITS | bit


def _free_longest(state: DispatchState, machines: range) -> int:
    first = NO_TICKET
    for machine in machines:
        first = smaller(first, _ticket(state.free[machine], machine))
    return first & PLACES


def _chance(state: DispatchState, machine: int, now: int) -> int:
    """The first moment from ``now`` on at which the machine is free and open."""
    moment = larger(now, state.free[machine])
    if not state.has_hours:
        return moment
    return larger(moment, state.opens[_window_at(state, machine, moment)])


def _first_chance(state: DispatchState, machines: range, now: int) -> int:
    first = FOREVER
    for machine in machines:
        first = smaller(first, _chance(state, machine, now))
    return first


def _soonest(state: DispatchState, machines: range, stage: int, place: int) -> int:
    """The machine that would end the job first."""
    best = FOREVER, FOREVER, 0
    for machine in machines:
        end, _ = _end_on(state, machine, place, _setup(state, machine, stage, place))
        offer = end, state.free[machine], machine
        if offer < best:
            best = offer
    return best[-1]


def _process(state: DispatchState, machine: int, stage: int, place: int) -> int:
    """Returns the operation's end."""
    job = state.order[place]
    setup = _setup(state, machine, stage, place)
    end, worked = _end_on(state, machine, place, setup)
    state.free[machine] = end
    state.worked[machine] = worked
    if state.has_setups:
        state.last_kind[machine] = state.kinds[job]
        state.setup_sums[job] += setup
    if state.keeps_record:
        start = end - state.time[place]
        if state.has_hours and start < end:  # it starts one tick before its first tick ends
            start = _moment_of(state, machine, worked - state.time[place] + 1) - 1
        _note(state, job, stage, start, end, setup, machine)
    return end


def _setup(state: DispatchState, machine: int, stage: int, place: int) -> int:
    if not state.has_setups or state.last_kind[machine] == NO_KIND:
        return 0
    return state.setups[state.last_kind[machine], state.kinds[state.order[place]], stage]


def _end_on(state: DispatchState, machine: int, place: int, setup: int) -> tuple[int, int]:
    """When the job would end on the machine, in elapsed time and in the machine's working time."""
    arrival = state.arrival[place]
    free = state.free[machine]
    if not state.has_hours:
        end = larger(arrival, free + setup) + state.time[place]
        return end, end
    ready = state.worked[machine] + setup
    if arrival > free:
        ready = larger(ready, _worked_by(state, machine, arrival))
    worked = ready + state.time[place]
    # A time of zero takes its turn, but needs no open machine.
    return larger(_moment_of(state, machine, worked), larger(arrival, free)), worked


def _window_at(state: DispatchState, machine: int, moment: int) -> int:
    """The first that closes after the moment."""
    return _first_reaching(state, machine, state.closes, moment + 1)


def _worked_by(state: DispatchState, machine: int, moment: int) -> int:
    window = _window_at(state, machine, moment)
    return state.totals[window] - (state.closes[window] - larger(moment, state.opens[window]))


def _moment_of(state: DispatchState, machine: int, worked: int) -> int:
    """The first at which the machine has been open for so long."""
    window = _first_reaching(state, machine, state.totals, worked)
    return state.closes[window] - (state.totals[window] - worked)


def _first_reaching(state: DispatchState, machine: int, by_window: Any, value: int) -> int:
    """It is nearly always the window of the last look, so the search walks from there."""
    window = state.window[machine]
    while by_window[window] < value:
        window += 1
    while by_window[window - 1] >= value:
        window -= 1
    state.window[machine] = window
    return window


def _note(
    state: DispatchState, job: int, stage: int, start: int, end: int, setup: int, machine: int
) -> None:
    state.record[START, job, stage] = start
    state.record[END, job, stage] = end
    state.record[SETUP, job, stage] = setup
    state.record[MACHINE, job, stage] = machine
