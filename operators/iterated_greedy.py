"""Iterated greedy search for a front, an option of the slot ``local_search``.

The constants were fitted on generated instances of 40 to 200 jobs.
"""

import math
from typing import NamedTuple

import numpy as np

from htga_deap.errors import number, whole
from htga_deap.flowshop.flows import BUFFERED
from htga_deap.operators.beam import rebuilt
from htga_deap.operators.tour import TourSearch, is_a_tour
from htga_deap.operators.weights import aims_at_an_end, spans, steps
from htga_deap.protocols import Direction, Matrix, Order, Run, Schedule
from htga_deap.protocols.schedule import costs

STEEPNESS = 2.5  # of a held objective's weight, against the others'
TOWARDS_BETTER = 0.6  # the chance of holding it in the gap below the schedule, not above
BEAM_EFFORT = 2.5  # against the chain's that follows it
FEWEST_FOR_BEAM = 15  # jobs
BEAM_CELLS = 2_000_000  # its width times its length; about 50 MB
KICK_COST = 200  # a kick of a tour takes about as long as so many evaluations
SETUP_CELLS = 2_000_000  # of a beam's table of setups


class _Habits(NamedTuple):
    chain: float = 1  # scales its length
    removed: int = 1  # scales how many jobs it removes
    longest_stretch: int = 150  # jobs that a beam rebuilds


# With setups or without buffers a job must suit its neighbours, and small changes seldom pay.
_BY_NEIGHBORS = _Habits(chain=0.5, removed=2, longest_stretch=300)


def _habits(run: Run) -> _Habits:
    shop = run.instance.shop
    return _BY_NEIGHBORS if shop.setups or shop.flow != BUFFERED else _Habits()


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
        self._tours: TourSearch | None = None

    def get_state(self) -> float:
        return self._beams_owed

    def set_state(self, state: float) -> None:
        self._beams_owed = state

    def __call__(self, schedule: Schedule, weights: Direction, run: Run) -> Schedule:
        random = run.rng.random
        direction = np.array(weights, float)
        ranges = spans(run)
        floors = np.full(len(weights), -math.inf)
        at_an_end = bool(aims_at_an_end(direction, ranges))
        if not at_an_end and random() < self._hold:
            direction = _hold_one(schedule, floors, ranges, run)
        habits = _habits(run)
        evaluations = self._effort * habits.chain * _chain_length(run)
        step = float(costs(steps(run), direction))
        temperature = self._temperature * step * 2 ** (random() - 0.5)
        for_makespan = at_an_end and run.objectives[(direction * ranges).argmax()] == "makespan"
        if for_makespan and is_a_tour(run.instance):
            schedule = self._by_tour(schedule, BEAM_EFFORT * evaluations, run)
        elif self._is_a_beams_turn(for_makespan, run):
            offset = -math.inf if for_makespan else _offset(schedule, floors, run)
            orders = _by_beam(schedule.order, offset, BEAM_EFFORT * evaluations, run)
            values = run.evaluator.values(orders)
            best = costs(np.maximum(values, floors), direction).argmin()
            schedule = Schedule(orders[best], tuple(values[best].tolist()))
            temperature /= 2  # the chain only has to mend the seams
        chain = math.ceil(evaluations), self._removed * habits.removed, temperature, floors.tolist()
        return run.evaluator.iterated_greedy(schedule, direction.tolist(), *chain)

    def _by_tour(self, schedule: Schedule, evaluations: float, run: Run) -> Schedule:
        if self._tours is None or self._tours.run is not run:
            self._tours = TourSearch(run)
        return run.evaluator(self._tours.improved(schedule.order, evaluations / KICK_COST))

    def _is_a_beams_turn(self, for_makespan: bool, run: Run) -> bool:
        """Beams are long. Taking them in turn, not by chance, keeps workers equally busy."""
        share = self._beam * _use_of_beam(run) * (2 if for_makespan else 1)
        self._beams_owed += min(share, 1)
        if self._beams_owed < 1:
            return False
        self._beams_owed -= 1
        return True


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
    own = schedule.values[held]
    others = run.front.values[:, held]
    if run.rng.random() < TOWARDS_BETTER and others.min() < own:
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
    is_for_paths = set(run.objectives) <= {"makespan", "max_tardiness"}
    if n < FEWEST_FOR_BEAM or not is_for_paths or run.instance.shop.rule:
        return 0
    return (min(m, 25) / 20) ** 1.7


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
    n, m = run.instance.times.shape
    random = run.rng.random
    longest = _habits(run).longest_stretch
    if run.instance.shop.setups:
        longest = min(longest, math.isqrt(SETUP_CELLS // m))
    # The beam ends at the first jobs, and would leave poor ones for there: so some always stay.
    low = 2 + int(0.5 * n * random())
    high = n - int(0.4 * (n - low - 5) * random() ** 2)
    if high - low > longest:
        low = int(np.clip(random() * (n + longest) - longest, 2, n - longest))
        high = low + longest
    backwards = offset > -math.inf or random() < 0.5
    length = high - low
    if not backwards:
        low, high = n - high, n - low
    width = min(2 + evaluations / (0.6 * length * (length + 30)), BEAM_CELLS / (length + 2 * m))
    return rebuilt(run, order, low, high, offset, int(width), backwards)
