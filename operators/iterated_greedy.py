"""Iterated greedy search for a front, an option of the slot ``local_search``.

The constants were fitted on generated instances of 40 to 200 jobs.
"""

import math

import numpy as np

from htga_deap.errors import number, whole
from htga_deap.operators.beam import rebuilt
from htga_deap.operators.weights import aims_at_an_end, spans, steps
from htga_deap.protocols import Direction, Matrix, Order, Run, Schedule
from htga_deap.protocols.schedule import costs

STEEPNESS = 2.5  # of a held objective's weight, against the others'
BEAM_EFFORT = 2.5  # against the chain's that follows it
FEWEST_FOR_BEAM, LONGEST_STRETCH = 15, 150  # jobs
BEAM_CELLS = 2_000_000  # its width times its length; about 50 MB


class IteratedGreedy:
    """A short chain of Ruiz and Stützle's search. Many of those cover a front best.

    ``hold`` is the chance that it aims at a gap beside its start, and ``beam`` the share of chains,
    on 20 machines, before which beam search rebuilds a stretch; twice that for makespan alone.
    """

    def __init__(
        self,
        effort: float = 1,
        removed: int = 5,
        temperature: float = 0.09,
        hold: float = 0.45,
        beam: float = 0.35,
    ) -> None:
        self._effort = number("local_search.effort", effort, 0.001, 10**6)
        self._removed = whole("local_search.removed", removed, 2, 10**4)
        self._temperature = number("local_search.temperature", temperature)
        self._hold = number("local_search.hold", hold, 0, 1)
        self._beam = number("local_search.beam", beam, 0, 1)
        self._beams_owed = 0.0

    def get_state(self) -> float:
        return self._beams_owed

    def set_state(self, state: float) -> None:
        self._beams_owed = state

    def __call__(self, schedule: Schedule, weights: Direction, run: Run) -> Schedule:
        random, direction, ranges = run.rng.random, np.array(weights, float), spans(run)
        floors, at_an_end = np.full(len(weights), -math.inf), aims_at_an_end(direction, ranges)
        if not at_an_end and random() < self._hold:
            direction = _hold_one(schedule, floors, ranges, run)
        evaluations = self._effort * _chain_length(run)
        temperature = (
            self._temperature * float(costs(steps(run), direction)) * 2 ** (random() - 0.5)
        )
        for_makespan = at_an_end and run.objectives[(direction * ranges).argmax()] == "makespan"
        # Beams are long. Taking them in turn, not by chance, keeps workers equally busy.
        self._beams_owed += min(self._beam * _use_of_beam(run) * (2 if for_makespan else 1), 1)
        if self._beams_owed >= 1:
            self._beams_owed -= 1
            offset = -math.inf if for_makespan else _offset(schedule, floors, run)
            orders = _by_beam(schedule.order, offset, BEAM_EFFORT * evaluations, run)
            values = run.evaluator.values(orders)
            best = costs(np.maximum(values, floors), direction).argmin()
            schedule = Schedule(orders[best], tuple(values[best].tolist()))
            temperature /= 2  # the chain only has to mend the seams
        chain = math.ceil(evaluations), self._removed, temperature, floors.tolist()
        return run.evaluator.iterated_greedy(schedule, direction.tolist(), *chain)


def _chain_length(run: Run) -> float:
    """In evaluations. Chains grow as the run goes on, and where few points share the time."""
    size = (len(run.instance.jobs) / 50) ** 1.5
    return (
        90_000 * size * ((run.generation + 1) / 30) ** 0.25 * (60 / max(len(run.front), 1)) ** 0.7
    )


def _hold_one(schedule: Schedule, floors: Matrix, ranges: Matrix, run: Run) -> Matrix:
    """Set one objective's floor in a gap beside the schedule, and return steep weights for it.

    The chain then keeps that objective about there and works on the others. So it reaches the
    hollows of a front, which no plain weighted sum can.
    """
    held = int(run.rng.random() * len(floors))
    own, others = schedule.values[held], run.front.values[:, held]
    if run.rng.random() < 0.6 and others.min() < own:
        beside = others[others < own].max()
    else:
        beside = others[others > own].min(initial=max(own, others.max()))
    floors[held] = own + run.rng.random() * (beside - own)
    direction = 1 / ranges
    direction[held] *= STEEPNESS
    return direction


def _use_of_beam(run: Run) -> float:
    """With few machines, idle time says little about where an order leads."""
    n, m = run.instance.times.shape
    fits = n >= FEWEST_FOR_BEAM and set(run.objectives) <= {"makespan", "max_tardiness"}
    return fits * (min(m, 25) / 20) ** 1.7


def _offset(schedule: Schedule, floors: Matrix, run: Run) -> float:
    """Makespan less maximum tardiness, where the chain aims."""
    aim = dict(
        zip(run.objectives, np.where(floors > -math.inf, floors, schedule.values), strict=True)
    )
    if "makespan" not in aim:
        return float(run.instance.due[np.isfinite(run.instance.due)].max())
    return float(aim["makespan"] - aim.get("max_tardiness", math.inf))


def _by_beam(order: Order, offset: float, evaluations: float, run: Run) -> Order:
    """Rebuild a random stretch, with as wide a beam as costs about so many evaluations."""
    (n, m), random = run.instance.times.shape, run.rng.random
    # The beam ends at the first jobs, and would leave poor ones for there: so some always stay.
    low = 2 + int(0.5 * n * random())
    high = n - int(0.4 * (n - low - 5) * random() ** 2)
    if high - low > LONGEST_STRETCH:
        low = int(
            np.clip(random() * (n + LONGEST_STRETCH) - LONGEST_STRETCH, 2, n - LONGEST_STRETCH)
        )
        high = low + LONGEST_STRETCH
    backwards, length = offset > -math.inf or random() < 0.5, high - low
    if not backwards:
        low, high = n - high, n - low
    width = min(2 + evaluations / (0.6 * length * (length + 30)), BEAM_CELLS / (length + 2 * m))
    return rebuilt(run, order, low, high, offset, int(width), backwards)
