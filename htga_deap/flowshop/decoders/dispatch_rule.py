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
    Floor,
)
from htga_deap.flowshop.flows import larger
from htga_deap.flowshop.open_windows import FOREVER, LATEST
from htga_deap.flowshop.plan import SKIPS

PLACE_BITS = 14  # of a ticket
PLACES = (1 << PLACE_BITS) - 1
NO_TICKET = 2**63 - 1
NO_KIND = -1


def dispatch(floor: Floor, order: Any) -> None:
    """Write each job's completion and setups, and if it is kept the record."""
    for place in range(len(order)):
        floor.order[place] = order[place]
        floor.places[order[place]] = place
    for rank in range(len(order)):
        job = floor.by_release[rank]
        floor.moving[rank] = _ticket(floor.release[job], floor.places[job])
        floor.setup_sums[job] = 0
    for stage in range(len(floor.times)):
        visitors = _arrive(floor, stage)
        _work(floor, stage, visitors)
        _move_on(floor, visitors)
    for rank in range(len(order)):
        ticket = floor.moving[rank]
        floor.completion[floor.order[ticket & PLACES]] = ticket >> PLACE_BITS


def _ticket(moment: int, place: int) -> int:
    return moment << PLACE_BITS | place


def smaller(a: int, b: int) -> int:
    return a if a < b else b


def lowest_bit(word: int) -> int:
    return (word & -word).bit_length() - 1


def _arrive(floor: Floor, stage: int) -> int:
    """Part the jobs that visit the stage from those that pass it by. Returns how many visit."""
    visitors = 0
    for rank in range(len(floor.moving)):
        ticket = floor.moving[rank]
        place = ticket & PLACES
        job = floor.order[place]
        floor.coming[visitors] = floor.passing[rank - visitors] = ticket
        floor.arrival[place] = moment = ticket >> PLACE_BITS
        floor.time[place] = time = floor.times[stage, job]
        visitors += time != SKIPS
        if floor.keeps_record:
            _note(floor, job, stage, moment, moment, 0, SKIPS)
    floor.coming[visitors] = floor.leaving[visitors] = NO_TICKET
    floor.passing[len(floor.moving) - visitors] = NO_TICKET
    return visitors


def _move_on(floor: Floor, visitors: int) -> None:
    """Merge those that leave with those that passed by."""
    if visitors == len(floor.moving):
        for rank in range(visitors):
            floor.moving[rank] = floor.leaving[rank]
        return
    left = 0
    for rank in range(len(floor.moving)):
        leaves = floor.leaving[left]
        passes = floor.passing[rank - left]
        floor.moving[rank] = smaller(leaves, passes)
        left += leaves < passes


def _work(floor: Floor, stage: int, visitors: int) -> None:
    machines = range(floor.first_machine[stage], floor.first_machine[stage + 1])
    for machine in machines:
        floor.free[machine] = floor.worked[machine] = 0
        floor.last_kind[machine] = NO_KIND
    must_compare = floor.must_compare[stage]
    keeps_to_the_order = stage == 0 or not floor.overtakes
    now = LATEST if keeps_to_the_order else 0  # and so all jobs count as waiting
    arrived = word = 0
    for turn in range(visitors):
        machine = _free_longest(floor, machines)
        if not keeps_to_the_order:
            # The jobs arrive in turn, so one waits, or else this is the next to come.
            now = larger(now, floor.coming[turn] >> PLACE_BITS)
            now = (
                _first_chance(floor, machines, now)
                if must_compare
                else _chance(floor, machine, now)
            )
        while floor.coming[arrived] >> PLACE_BITS <= now:
            word = smaller(word, _queue_up(floor, floor.coming[arrived] & PLACES))
            arrived += 1
        while not floor.waiting[word]:
            word += 1
        place = _call_up(floor, word)
        if must_compare:
            machine = _soonest(floor, machines, stage, place)
        end = _process(floor, machine, stage, place)
        _leave(floor, turn, _ticket(end, place))
        if floor.keeps_record:
            floor.record[TURN, floor.order[place], stage] = turn


def _queue_up(floor: Floor, place: int) -> int:
    """Returns the word that holds its bit."""
    word = place >> WORD_BITS
    floor.waiting[word] |= 1 << (place - (word << WORD_BITS))
    return word


def _leave(floor: Floor, count: int, ticket: int) -> None:
    """Add it to ``count`` tickets that are sorted. It seldom has far to go."""
    while count and floor.leaving[count - 1] > ticket:
        floor.leaving[count] = floor.leaving[count - 1]
        count -= 1
    floor.leaving[count] = ticket


def _call_up(floor: Floor, word: int) -> int:
    """Take the first place of this word out of the queue."""
    bit = lowest_bit(floor.waiting[word])
    floor.waiting[word] ^= 1 << bit
    return word << WORD_BITS | bit


def _free_longest(floor: Floor, machines: range) -> int:
    first = NO_TICKET
    for machine in machines:
        first = smaller(first, _ticket(floor.free[machine], machine))
    return first & PLACES


def _chance(floor: Floor, machine: int, now: int) -> int:
    """The first moment from ``now`` on at which the machine is free and open."""
    moment = larger(now, floor.free[machine])
    if not floor.has_hours:
        return moment
    return larger(moment, floor.opens[_window_at(floor, machine, moment)])


def _first_chance(floor: Floor, machines: range, now: int) -> int:
    first = FOREVER
    for machine in machines:
        first = smaller(first, _chance(floor, machine, now))
    return first


def _soonest(floor: Floor, machines: range, stage: int, place: int) -> int:
    """The machine that would end the job first."""
    best = FOREVER, FOREVER, 0
    for machine in machines:
        end, _ = _end_on(floor, machine, place, _setup(floor, machine, stage, place))
        offer = end, floor.free[machine], machine
        if offer < best:
            best = offer
    return best[-1]


def _process(floor: Floor, machine: int, stage: int, place: int) -> int:
    """Returns the operation's end."""
    job = floor.order[place]
    setup = _setup(floor, machine, stage, place)
    end, worked = _end_on(floor, machine, place, setup)
    floor.free[machine] = end
    floor.worked[machine] = worked
    if floor.has_setups:
        floor.last_kind[machine] = floor.kinds[job]
        floor.setup_sums[job] += setup
    if floor.keeps_record:
        start = end - floor.time[place]
        if floor.has_hours and start < end:  # it starts one tick before its first tick ends
            start = _moment_of(floor, machine, worked - floor.time[place] + 1) - 1
        _note(floor, job, stage, start, end, setup, machine)
    return end


def _setup(floor: Floor, machine: int, stage: int, place: int) -> int:
    if not floor.has_setups or floor.last_kind[machine] == NO_KIND:
        return 0
    return floor.setups[floor.last_kind[machine], floor.kinds[floor.order[place]], stage]


def _end_on(floor: Floor, machine: int, place: int, setup: int) -> tuple[int, int]:
    """When the job would end on the machine, in elapsed time and in the machine's working time."""
    arrival = floor.arrival[place]
    free = floor.free[machine]
    if not floor.has_hours:
        end = larger(arrival, free + setup) + floor.time[place]
        return end, end
    ready = floor.worked[machine] + setup
    if arrival > free:
        ready = larger(ready, _worked_by(floor, machine, arrival))
    worked = ready + floor.time[place]
    # A time of zero takes its turn, but needs no open machine.
    return larger(_moment_of(floor, machine, worked), larger(arrival, free)), worked


def _window_at(floor: Floor, machine: int, moment: int) -> int:
    """The first that closes after the moment."""
    return _first_reaching(floor, machine, floor.closes, moment + 1)


def _worked_by(floor: Floor, machine: int, moment: int) -> int:
    window = _window_at(floor, machine, moment)
    return floor.totals[window] - (floor.closes[window] - larger(moment, floor.opens[window]))


def _moment_of(floor: Floor, machine: int, worked: int) -> int:
    """The first at which the machine has been open for so long."""
    window = _first_reaching(floor, machine, floor.totals, worked)
    return floor.closes[window] - (floor.totals[window] - worked)


def _first_reaching(floor: Floor, machine: int, by_window: Any, value: int) -> int:
    """It is nearly always the window of the last look, so the search walks from there."""
    window = floor.window[machine]
    while by_window[window] < value:
        window += 1
    while by_window[window - 1] >= value:
        window -= 1
    floor.window[machine] = window
    return window


def _note(
    floor: Floor, job: int, stage: int, start: int, end: int, setup: int, machine: int
) -> None:
    floor.record[START, job, stage] = start
    floor.record[END, job, stage] = end
    floor.record[SETUP, job, stage] = setup
    floor.record[MACHINE, job, stage] = machine
