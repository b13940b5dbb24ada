"""Evaluating a batch of moves, offering its schedules to the archive, and taking one move."""

from dataclasses import dataclass
from typing import Any

from htga_deap.kernels.operations.sequences import apply_move, copy_sequences
from htga_deap.kernels.operations.solutions import write_solution
from htga_deap.kernels.operations.state import (
    CustomObjectives,
    Sequences,
    SequenceState,
)
from htga_deap.kernels.runtime.bundle import Bundle
from htga_deap.kernels.runtime.function_pointer import FunctionPointer, call_python
from htga_deap.kernels.runtime.jit import inline, inner
from htga_deap.kernels.runtime.vector import bits, load, lowest_bit, maximum, splat, spread
from htga_deap.kernels.search.archive import find_dominator, insert_point, point_at
from htga_deap.kernels.search.scan_results import cost_of
from htga_deap.kernels.search.workspace import (
    ARCHIVE_ALL,
    EVALUATIONS,
    RANDOM,
    Triple,
    Workspace,
)


@dataclass(frozen=True, eq=False)
class SequenceSearch(Bundle):
    """All that one thread's searches over machine sequences work on.

    Attributes:
        work: The archive, the floors, the counters and the random number generator.
        state: The schedules and the moves.
        time_batch: The function of ``timing.py``. It alone depends on the type of the lanes.
        custom: The evaluation of user-defined objectives.
    """

    work: Workspace
    state: SequenceState
    time_batch: FunctionPointer
    custom: CustomObjectives


@inline
def values_of(sequences: Sequences) -> Triple:
    """Return the objective values of the schedule ``sequences``."""
    return sequences.values[0], sequences.values[1], sequences.values[2]


@inline
def lane_values(search: SequenceSearch, lane: int) -> Triple:
    """Return the objective values in one ``lane`` of the last batch of a ``search``."""
    values = search.state.batch.values
    return values[0, lane], values[1, lane], values[2, lane]


@inline
def lane_costs(search: SequenceSearch, weights: Triple) -> Any:
    """Return a vector with the cost of each lane, as ``cost_of`` defines it.

    Args:
        search: The search, after a batch was evaluated.
        weights: The weight of each objective.
    """
    values = search.state.batch.values
    costs = splat(values, 0)
    for o in range(search.work.archive.count):
        floor = spread(search.work.floors, (o,))
        costs = costs + maximum(load(values, (o,)), floor) * splat(values, weights[o])
    return costs


@inner
def cheapest_lane(search: SequenceSearch, lanes: int, weights: Triple, bound: float) -> int:
    """Return the first lane with the lowest cost, or 0 if none costs less than a bound.

    Args:
        search: The search, after a batch was evaluated.
        lanes: The bit set of the lanes to consider.
        weights: The weight of each objective.
        bound: The cost to beat.
    """
    costs = lane_costs(search, weights)
    cheapest = 0
    lanes &= bits(costs < splat(search.state.batch.values, bound))
    while lanes:
        cheapest = lowest_bit(lanes)
        bound = cost_of(search.work, lane_values(search, cheapest), weights)
        lanes &= bits(costs < splat(search.state.batch.values, bound))
    return cheapest


@inner
def start_search(search: SequenceSearch, values: Triple, seed: int) -> None:
    """Begin a search from the schedule that ``read_solution`` has made current.

    Args:
        search: The search.
        values: The values of that solution. Pooling its machines may have improved them.
        seed: The seed of the random numbers.
    """
    state = search.state
    search.work.counters[RANDOM] = seed
    search.time_batch()
    for o in range(3):
        state.current.values[o] = (
            values[o] if search.custom.callback else search.state.batch.values[o, 0]
        )
    copy_sequences(state, state.current, state.best)


@inner
def copy_neighbor(search: SequenceSearch, lane: int, out: Sequences) -> None:
    """Write the schedule in one ``lane`` of the batch of a ``search`` to ``out``."""
    copy_sequences(search.state, search.state.current, out)
    apply_move(search.state, lane, out, False)
    for o in range(3):
        out.values[o] = search.state.batch.values[o, lane]


@inner
def take_move(search: SequenceSearch, lane: int) -> None:
    """Apply the move in one ``lane`` of the batch of a ``search`` to its current schedule."""
    current = search.state.current
    apply_move(search.state, lane, current, True)
    for o in range(3):
        current.values[o] = search.state.batch.values[o, lane]


@inner
def _evaluate_in_python(search: SequenceSearch, count: int) -> None:
    """Replace the batch's values with Python's, which also counts and archives the schedules."""
    state = search.state
    for lane in range(1, count):
        copy_neighbor(search, lane, state.trial)
        write_solution(state, state.trial, search.custom.solutions[lane])
    call_python(search.custom.callback, count)
    for o in range(3):
        search.state.batch.values[o, 0] = state.current.values[o]
        for lane in range(1, count):
            search.state.batch.values[o, lane] = search.custom.values[lane, o]


@inner
def evaluate_batch(search: SequenceSearch, count: int) -> int:
    """Evaluate and count the moves of the batch, and return the bit set of their valid lanes.

    Args:
        search: The search.
        count: The number of lanes in the batch, including lane 0, which is never in the result.
    """
    valid = search.time_batch() & ((1 << count) - 2)
    if search.custom.callback:
        _evaluate_in_python(search, count)
    else:
        search.work.counters[EVALUATIONS] += count - 1
    return valid


@inline
def _better_somewhere(search: SequenceSearch, point: Triple) -> int:
    """Return the bit set of the lanes that are better than ``point`` in at least one objective."""
    values = search.state.batch.values
    lanes = 0
    for o in range(search.work.archive.count):
        lanes |= bits(load(values, (o,)) < splat(values, point[o]))
    return lanes


@inline
def _insert_lane(search: SequenceSearch, lane: int) -> None:
    """Add a lane's schedule to the archive, if that has room. No point there may dominate it."""
    archive = search.work.archive
    slot = insert_point(archive, lane_values(search, lane), search.work.orders[0])
    if slot >= 0:
        copy_neighbor(search, lane, search.state.trial)
        write_solution(search.state, search.state.trial, archive.orders[slot])


@inner
def archive_lanes(search: SequenceSearch, lanes: int) -> None:
    """Offer some schedules of the batch to the archive, if it takes all that are evaluated.

    With one objective, that is left to the end of the search, which spares writing a solution for
    each small improvement.

    Args:
        search: The search.
        lanes: The bit set of their lanes.
    """
    archive = search.work.archive
    if not search.work.counters[ARCHIVE_ALL] or search.custom.callback or archive.count == 1:
        return
    while lanes:
        lane = lowest_bit(lanes)
        point = lane_values(search, lane)
        rank = find_dominator(archive, point)
        if rank >= 0:
            point = point_at(archive.values, rank)
        else:
            _insert_lane(search, lane)
        lanes &= _better_somewhere(search, point)
