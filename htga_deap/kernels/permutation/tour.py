"""Iterated local search for the asymmetric travelling salesman problem.

Minimising the makespan of a no-wait shop is such a problem, in which the jobs are the cities.

The local search uses the one 3-opt move that reverses no segment: it cuts the tour in three places,
and swaps two of the segments. Neighbour lists and don't-look bits limit the moves that it tries.
The perturbation, or *kick*, is a double bridge, and a worse tour is accepted as in simulated
annealing at a constant temperature (Martin, Otto and Felten 1991).
"""

import math
from dataclasses import dataclass

import numpy as np

from htga_deap.kernels.runtime.bundle import Bundle
from htga_deap.kernels.runtime.jit import inline, inner, kernel
from htga_deap.kernels.runtime.vector import item, peek, put
from htga_deap.kernels.search.moves import copy
from htga_deap.kernels.search.workspace import Array

DRAWS_PER_KICK = 5  # its position, three segment lengths, and the acceptance test


@dataclass(frozen=True, eq=False)
class Tour(Bundle):
    """The data and the working memory of a tour search.

    Attributes:
        costs: [city, next city].
        nearest: [city, rank]: each city's cheapest successors, cheapest first.
        cities: The current tour.
        positions: [city]: its position in the current tour.
        accepted: The tour that the next kick starts from.
        scratch: Space for the segments that are being swapped.
        active: A stack of the cities at which moves are still to be tried. Its last cell holds its
            height.
        is_active: [city]: whether it is on that stack.
        halt: One cell, which becomes nonzero when the run must stop.
    """

    costs: Array
    nearest: Array
    cities: Array
    positions: Array
    accepted: Array
    scratch: Array
    active: Array
    is_active: Array
    halt: Array


def make_tour(costs: Array, nearest: Array, halt: Array) -> Tour:
    """Return a ``Tour`` with the given ``costs``, ``nearest`` and ``halt``, and empty memory."""
    rows = np.zeros((4, len(costs)), np.int64)
    cities, positions, accepted, scratch = rows
    active, is_active = np.zeros((2, len(costs) + 1), np.int64)
    return Tour(costs, nearest, cities, positions, accepted, scratch, active, is_active, halt)


@inline
def _city_at(tour: Tour, position: int) -> int:
    """Return the city at a position, which may lie up to one round outside the tour's array."""
    size = len(tour.cities)
    if position < 0:
        position += size
    elif position >= size:
        position -= size
    return item(tour.cities, (position,))


@inline
def _distance(tour: Tour, city: int, other: int) -> int:
    """Return how many steps along the tour lead from ``city`` to ``other``."""
    steps = item(tour.positions, (other,)) - item(tour.positions, (city,))
    return steps + len(tour.cities) if steps < 0 else steps


@inline
def _cost(tour: Tour, city: int, other: int) -> int:
    return item(tour.costs, (city, other))


@inline
def _activate(tour: Tour, city: int) -> None:
    if not tour.is_active[city]:
        tour.is_active[city] = 1
        tour.active[tour.active[-1]] = city
        tour.active[-1] += 1


@inner
def _swap_segments(tour: Tour, before: int, first: int, second: int) -> int:
    """Swap the two segments that follow the city ``before``, and return the change in cost.

    ``first`` and ``second`` are the segments' lengths.
    """
    size = len(tour.cities)
    position = tour.positions[before]
    cuts = before, _city_at(tour, position + first), _city_at(tour, position + first + second)
    change = 0
    for cut in range(3):
        new_successor = _city_at(tour, tour.positions[cuts[(cut + 1) % 3]] + 1)
        change += _cost(tour, cuts[cut], new_successor)
        change -= _cost(tour, cuts[cut], _city_at(tour, tour.positions[cuts[cut]] + 1))
        _activate(tour, cuts[cut])
    # Swapping any two of the three segments gives the same cycle, so leave the longest in place.
    third = size - first - second
    if first > max(second, third):
        position = tour.positions[cuts[1]]
        first, second = second, third
    elif second > third:
        position = tour.positions[cuts[2]]
        first, second = third, first
    for step in range(first + second):
        target = step + second if step < first else step - first
        put(tour.scratch, (target,), _city_at(tour, position + 1 + step))
    for step in range(first + second):
        position = position + 1 if position + 1 < size else 0
        put(tour.cities, (position,), item(tour.scratch, (step,)))
        put(tour.positions, (item(tour.scratch, (step,)),), position)
    return change


@inline
def _improve_at(tour: Tour, a: int) -> int:
    """Make the first improving move that gives ``a`` a cheaper successor.

    The move cuts the tour after the cities ``a``, ``b`` and ``c``. Returns the change in cost,
    which is 0 if there is no such move.
    """
    after_a = _city_at(tour, tour.positions[a] + 1)
    for choice in range(tour.nearest.shape[1]):
        after_b = item(tour.nearest, (a, choice))
        gain = _cost(tour, a, after_a) - _cost(tour, a, after_b)
        if gain <= 0:
            break
        b = _city_at(tour, item(tour.positions, (after_b,)) - 1)
        gain += _cost(tour, b, after_b)
        for other in range(tour.nearest.shape[1]):
            after_c = item(tour.nearest, (b, other))
            partial_gain = gain - _cost(tour, b, after_c)
            if partial_gain <= 0:
                break
            c = _city_at(tour, item(tour.positions, (after_c,)) - 1)
            is_gain = partial_gain + _cost(tour, c, after_c) > _cost(tour, c, after_a)
            if is_gain and _distance(tour, a, c) > _distance(tour, a, b):
                return _swap_segments(tour, a, _distance(tour, a, b), _distance(tour, b, c))
    return 0


@inner
def _descend(tour: Tour) -> int:
    """Make improving moves until no city is active, and return the change in cost."""
    change = 0
    while tour.active[-1]:
        tour.active[-1] -= 1
        city = tour.active[tour.active[-1]]
        tour.is_active[city] = 0
        change += _improve_at(tour, city)
    return change


@inline
def _kick(tour: Tour, draw: Array, max_segment: int) -> int:
    """Make a double-bridge move, which no single 3-opt move undoes, and return the change in cost.

    Three consecutive segments A, B, C become C, B, A.
    """
    before = int(draw[0] * len(tour.cities))
    first = 1 + int(draw[1] * max_segment)
    second = 1 + int(draw[2] * max_segment)
    third = 1 + int(draw[3] * max_segment)
    change = _swap_segments(tour, before, first, second)
    return change + _swap_segments(tour, before, first + second, third)


@inline
def _set_tour(tour: Tour, cities: Array) -> None:
    copy(cities, tour.cities)
    for position in range(len(cities)):
        put(tour.positions, (item(cities, (position,)),), position)


@kernel
def improve_tour(
    tour: Tour, best: Array, draws: Array, max_segment: int, temperature: float
) -> None:
    """Improve a tour by iterated local search.

    Args:
        tour: The costs and the working memory.
        best: The cities of the starting tour. It is overwritten with the best tour found.
        draws: One row of ``DRAWS_PER_KICK`` uniform random numbers for each kick.
        max_segment: The maximum length of a segment in a kick.
        temperature: A tour that costs this much more is accepted with probability 1/e.
    """
    _set_tour(tour, best)
    for city in range(len(best)):
        _activate(tour, city)
    _descend(tour)
    copy(tour.cities, best)
    copy(tour.cities, tour.accepted)
    excess = 0  # the cost of the accepted tour minus that of the best
    for kick in range(len(draws)):
        if peek(tour.halt, (0,)):
            return
        change = _kick(tour, draws[kick], max_segment) + _descend(tour)
        if change > -temperature * math.log(1 - draws[kick, 4]):
            _set_tour(tour, tour.accepted)
            continue
        copy(tour.cities, tour.accepted)
        excess += change
        if excess <= 0:
            copy(tour.cities, best)
            excess = 0
