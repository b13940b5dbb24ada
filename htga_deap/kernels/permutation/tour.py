"""Iterated local search for the cheapest tour, where a way and its reverse differ in cost.

A move cuts the tour in three and lets two pieces change places, so none is ever reversed.
"""

import math
from dataclasses import dataclass

import numpy as np

from htga_deap.kernels.runtime.bundle import Bundle
from htga_deap.kernels.runtime.jit import inline, inner, kernel
from htga_deap.kernels.runtime.vector import item, peek, put
from htga_deap.kernels.search.moves import copy
from htga_deap.kernels.search.workspace import Array

DRAWS = 5  # random numbers a kick: its place, three lengths, and whether to go on from it


@dataclass(frozen=True, eq=False)
class Tour(Bundle):
    costs: Array  # [stop, next stop]
    nearest: Array  # [stop]: the cheapest next stops, cheapest first
    stops: Array  # in their order
    places: Array  # [stop]
    accepted: Array  # the tour that the next kick starts from
    spare: Array
    waiting: Array  # the stops to look at, as a stack; the last cell is its height
    is_waiting: Array
    halt: Array


def make_tour(costs: Array, nearest: Array, halt: Array) -> Tour:
    rows = np.zeros((4, len(costs)), np.int64)
    stops, places, accepted, spare = rows
    waiting, is_waiting = np.zeros((2, len(costs) + 1), np.int64)
    return Tour(costs, nearest, stops, places, accepted, spare, waiting, is_waiting, halt)


@inline
def _at(tour: Tour, place: int) -> int:
    """The stop at a place that is less than one round before or past the ends."""
    size = len(tour.stops)
    if place < 0:
        place += size
    elif place >= size:
        place -= size
    return item(tour.stops, (place,))


@inline
def _ahead(tour: Tour, stop: int, other: int) -> int:
    steps = item(tour.places, (other,)) - item(tour.places, (stop,))
    return steps + len(tour.stops) if steps < 0 else steps


@inline
def _cost(tour: Tour, stop: int, other: int) -> int:
    return item(tour.costs, (stop, other))


@inline
def _wake(tour: Tour, stop: int) -> None:
    if not tour.is_waiting[stop]:
        tour.is_waiting[stop] = 1
        tour.waiting[tour.waiting[-1]] = stop
        tour.waiting[-1] += 1


@inner
def _exchange(tour: Tour, before: int, first: int, second: int) -> int:
    """Swap the two pieces of these lengths that follow a stop. Returns what that costs."""
    size = len(tour.stops)
    place = tour.places[before]
    cuts = before, _at(tour, place + first), _at(tour, place + first + second)
    change = 0
    for cut in range(3):
        after_the_next = _at(tour, tour.places[cuts[(cut + 1) % 3]] + 1)
        change += _cost(tour, cuts[cut], after_the_next)
        change -= _cost(tour, cuts[cut], _at(tour, tour.places[cuts[cut]] + 1))
        _wake(tour, cuts[cut])
    # On a ring any two of the three pieces may swap, so the longest stays where it is.
    third = size - first - second
    if first > max(second, third):
        place = tour.places[cuts[1]]
        first, second = second, third
    elif second > third:
        place = tour.places[cuts[2]]
        first, second = third, first
    for step in range(first + second):
        target = step + second if step < first else step - first
        put(tour.spare, (target,), _at(tour, place + 1 + step))
    for step in range(first + second):
        place = place + 1 if place + 1 < size else 0
        put(tour.stops, (place,), item(tour.spare, (step,)))
        put(tour.places, (item(tour.spare, (step,)),), place)
    return change


@inline
def _improve_at(tour: Tour, a: int) -> int:
    """Make the first good move that gives ``a`` a cheaper next stop. Returns what it costs."""
    after_a = _at(tour, tour.places[a] + 1)
    for choice in range(tour.nearest.shape[1]):
        after_b = item(tour.nearest, (a, choice))
        gain = _cost(tour, a, after_a) - _cost(tour, a, after_b)
        if gain <= 0:
            break
        b = _at(tour, item(tour.places, (after_b,)) - 1)
        gain += _cost(tour, b, after_b)
        for other in range(tour.nearest.shape[1]):
            after_c = item(tour.nearest, (b, other))
            so_far = gain - _cost(tour, b, after_c)
            if so_far <= 0:
                break
            c = _at(tour, item(tour.places, (after_c,)) - 1)
            is_gain = so_far + _cost(tour, c, after_c) > _cost(tour, c, after_a)
            if is_gain and _ahead(tour, a, c) > _ahead(tour, a, b):
                return _exchange(tour, a, _ahead(tour, a, b), _ahead(tour, b, c))
    return 0


@inner
def _descend(tour: Tour) -> int:
    change = 0
    while tour.waiting[-1]:
        tour.waiting[-1] -= 1
        stop = tour.waiting[tour.waiting[-1]]
        tour.is_waiting[stop] = 0
        change += _improve_at(tour, stop)
    return change


@inline
def _kick(tour: Tour, draw: Array, longest: int) -> int:
    """Put three pieces in reverse order, which no single move undoes."""
    before = int(draw[0] * len(tour.stops))
    first = 1 + int(draw[1] * longest)
    second = 1 + int(draw[2] * longest)
    third = 1 + int(draw[3] * longest)
    return _exchange(tour, before, first, second) + _exchange(tour, before, first + second, third)


@inline
def _take(tour: Tour, stops: Array) -> None:
    copy(stops, tour.stops)
    for place in range(len(stops)):
        put(tour.places, (item(stops, (place,)),), place)


@kernel
def improve_tour(tour: Tour, best: Array, draws: Array, longest: int, temperature: float) -> None:
    """Improve the tour ``best`` in place, with a kick for each row of ``draws``."""
    _take(tour, best)
    for stop in range(len(best)):
        _wake(tour, stop)
    _descend(tour)
    copy(tour.stops, best)
    copy(tour.stops, tour.accepted)
    excess = 0  # of the accepted tour over the best
    for kick in range(len(draws)):
        if peek(tour.halt, (0,)):
            return
        change = _kick(tour, draws[kick], longest) + _descend(tour)
        if change > -temperature * math.log(1 - draws[kick, 4]):
            _take(tour, tour.accepted)
            continue
        copy(tour.stops, tour.accepted)
        excess += change
        if excess <= 0:
            copy(tour.stops, best)
            excess = 0
