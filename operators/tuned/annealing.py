"""How ``tuned`` divides its time with ``encoding=operations``, and its annealing temperatures.

Annealing gives far better schedules in one long run than in many short ones. So a run is divided
into *rounds*, and a round into *phases*, each of which lasts for many local searches:

1. If the shop has fast scans, iterated greedy and the beams first search job sequences alone.
2. Each objective then has one long annealing run, or *chain*, for its extreme of the front. In a
   plain flow shop, iterated greedy search with job passing takes most of the makespan's time.
3. With several objectives, short annealing runs finally fill the front between the extremes.

With a time limit, a round lasts until that limit, unless the instance is so small that a shorter
one is enough. Without one, each round is twice as long as the one before, and nothing depends on
the clock. No round is longer than a *full round*, whose length depends on the instance's size.
"""

import math
from dataclasses import asdict, dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from htga_deap.flowshop.objectives import BUILT_IN
from htga_deap.operators.tuned import tuning
from htga_deap.operators.tuned.target import Target, choose_target, extreme_target
from htga_deap.operators.weights import steps
from htga_deap.protocols import Direction, Run, Schedule
from htga_deap.protocols.annealing import AnnealingEvaluator, Cooling
from htga_deap.protocols.schedule import costs, schedule_of, solution_of

# The names of the phases. Those of the chains are the objectives' names.
ORDERS, PASSING, INTERIOR = "job sequences", "job passing", "interior"
MIN_STEPS = 4  # the fewest searches that a chain is divided into
MAX_DOUBLINGS = 100  # keeps the power of two finite; rounds stop growing much sooner
LAST_SHARE = 0.999  # below 1, so that no new round begins at the time limit


class Phase(NamedTuple):
    """A part of a round.

    Attributes:
        name: ``ORDERS``, ``PASSING``, ``INTERIOR``, or the name of the objective whose chain runs.
        begin, end: When it begins and ends, as shares of the round.
    """

    name: str
    begin: float
    end: float


@dataclass
class _Progress:
    """Where a worker is in its run."""

    round: int = 0
    effort: float = 0  # spent in this round
    began: float = 0  # the search time at which this round began
    is_restart: bool = False  # whether a full round came before
    chain_of: str | None = None  # the name of the phase that the chain belongs to
    weights: list[float] = field(default_factory=list)  # of that chain
    heat: float = 1  # a factor on that chain's first temperature


class Annealer:
    """One worker's rounds of annealing.

    Args:
        effort: A factor on the length of the rounds.
        temperature: A factor on all temperatures.
        hold: The probability that a search between the extremes aims at a gap in the front.
    """

    def __init__(self, effort: float, temperature: float, hold: float) -> None:
        self._effort = effort
        self._temperature = temperature
        self._hold = hold
        self._progress = _Progress()
        self._chain: tuple[Any, Any] | None = None  # its last solution and values

    def get_state(self) -> Any:
        """Return the progress and the chain, for a checkpoint. It is None if nothing has run."""
        if self._progress == _Progress():
            return None
        chain = self._chain and (self._chain[0].tolist(), self._chain[1])
        return {"progress": asdict(self._progress), "chain": chain}

    def set_state(self, state: Any) -> None:
        """Restore a ``state`` that ``get_state`` returned."""
        self._progress = _Progress(**state["progress"]) if state else _Progress()
        chain = state and state["chain"]
        self._chain = (np.array(chain[0]), tuple(chain[1])) if chain else None

    def current_phase(self, run: Run) -> Phase:
        """Return the phase that is due in the ``run``, after starting a new round if needed."""
        share = self._share_done(run)
        if share >= 1:
            was_full = self._round_moves(run) >= _full_round_moves(run)
            self._progress = _Progress(self._progress.round + 1, 0, run.seconds, was_full)
            share = 0
        return next(phase for phase in _phases(self._progress, run) if share < phase.end)

    def count(self, effort: float) -> None:
        """Count the ``effort`` of a search of job sequences towards the current round."""
        self._progress.effort += effort

    def search(self, phase: Phase, start: Schedule, weights: Direction, run: Run) -> Schedule:
        """Anneal for a short time, and return the best schedule of that time.

        Args:
            phase: The current phase, which is not ``ORDERS``.
            start, weights: The start and the direction of a search between the extremes.
            run: The current run.
        """
        if phase.name == INTERIOR:
            return self._search_interior(start, choose_target(start, weights, self._hold, run), run)
        length = phase.end - phase.begin
        chain_moves = length * self._expected_effort(run) / run.evaluator.nanoseconds
        if self._progress.chain_of != phase.name:
            self._begin_chain(phase.name, chain_moves, run)
        assert self._chain is not None
        start = schedule_of(*self._chain, len(run.instance.jobs))
        moves = min(tuning.CHAIN_STEP_EFFORT / run.evaluator.nanoseconds, chain_moves / MIN_STEPS)
        if phase.name == PASSING:
            best, last = self._search_with_passing(start, moves * run.evaluator.nanoseconds, run)
        else:
            cooling = self._next_cooling(phase, moves, chain_moves, run)
            best, last = _evaluator(run).anneal(start, self._progress.weights, None, cooling)
        self._chain = solution_of(last), last.values
        return best

    def _search_with_passing(
        self, start: Schedule, effort: float, run: Run
    ) -> tuple[Schedule, Schedule]:
        """Return the best and the last schedule of a search with job passing."""
        per_insertion = tuning.PASSING_EFFORT_PER_OPERATION * _operations(run)
        temperature = self._temperature * tuning.PASSING_TEMPERATURE * run.instance.mean_time
        best, last, insertions = _evaluator(run).greedy_with_passing(
            start, math.ceil(effort / per_insertion), tuning.PASSING_REMOVED_JOBS, temperature
        )
        self._progress.effort += insertions * per_insertion
        return best, last

    def _next_cooling(self, phase: Phase, moves: float, chain_moves: float, run: Run) -> Cooling:
        """Return the next part of a chain, of about ``moves`` moves, and count its effort."""
        progress = self._progress
        length = phase.end - phase.begin
        moves = math.ceil(max(moves, tuning.MIN_CHAIN_STEP_MOVES * _operations(run)))
        before = (self._share_done(run) - phase.begin) / length
        progress.effort += moves * run.evaluator.nanoseconds
        after = min((self._share_done(run) - phase.begin) / length, 1)
        first, last = self._temperatures(progress.weights, run)
        affordable = min(chain_moves / _operations(run) / tuning.LONG_CHAIN_MOVES, 1)
        first *= progress.heat
        ratio = last / first if first else 1
        first *= affordable**tuning.SHORT_CHAIN_EXPONENT
        return Cooling(moves, first * ratio**before, first * ratio**after)

    def _begin_chain(self, phase: str, moves: float, run: Run) -> None:
        """Begin a chain at an objective's extreme or, after a full round, at a new job sequence."""
        weights = extreme_target("makespan" if phase == PASSING else phase, run).weights
        self._progress.chain_of = phase
        self._progress.weights = weights.tolist()
        start = run.front[int(costs(run.front.values, weights).argmin())]
        if self._progress.is_restart:
            self._progress.heat = tuning.MAX_RESTART_FACTOR ** run.rng.random()
        if self._progress.is_restart and run.capabilities.insertion:
            evaluator = _evaluator(run).for_orders
            start = evaluator.iterated_greedy(
                evaluator(run.rng.permutation(len(start))),
                weights.tolist(),
                math.ceil(tuning.RESTART_EVALUATIONS * moves),
                tuning.RESTART_REMOVED_JOBS,
                tuning.RESTART_TEMPERATURE * float(costs(steps(run), weights)),
            )
        self._chain = solution_of(start), start.values

    def _search_interior(self, start: Schedule, target: Target, run: Run) -> Schedule:
        moves = math.ceil(self._effort * tuning.INTERIOR_MOVES * _operations(run))
        self._progress.effort += moves * run.evaluator.nanoseconds
        weights = target.weights.tolist()
        first, last = self._temperatures(weights, run)
        cooling = Cooling(moves, max(tuning.INTERIOR_TEMPERATURE_FACTOR * first, last), last)
        return _evaluator(run).anneal(start, weights, target.floors.tolist(), cooling)[0]

    def _temperatures(self, weights: list[float], run: Run) -> tuple[float, float]:
        """Return the first and the last temperature of a long chain with these weights."""
        instance = run.instance
        # An operation delays the others less where its stage has more machines.
        per_machine = instance.times / instance.shop.machine_counts
        delay = float(per_machine[~instance.skips].mean()) or 1
        for_sums = (
            len(instance.jobs) / tuning.SUM_REFERENCE_JOBS
        ) ** tuning.SUM_TEMPERATURE_EXPONENT
        factors = [for_sums if _is_sum_of_times(name) else 1 for name in run.objectives]
        change = float(costs(steps(run) * factors, weights)) * delay / (instance.mean_time or 1)
        for_setups = 1 + min(
            tuning.SETUP_INCREASE * instance.mean_setup / delay, tuning.MAX_SETUP_INCREASE
        )
        first = self._temperature * change * tuning.CHAIN_FIRST_TEMPERATURE * for_setups
        last = self._temperature * change * tuning.CHAIN_LAST_TEMPERATURE * math.sqrt(for_setups)
        if run.capabilities.insertion:
            return first * tuning.FIRST_FACTOR_AFTER_ORDERS, last * tuning.LAST_FACTOR_AFTER_ORDERS
        return first, last

    def _round_moves(self, run: Run) -> float:
        """Return the most moves per objective that the current round may have."""
        if run.time_limit is not None:
            return _full_round_moves(run)
        doubled = 2.0 ** min(self._progress.round, MAX_DOUBLINGS)
        return min(_full_round_moves(run), tuning.FIRST_ROUND_MOVES * _operations(run) * doubled)

    def _round_effort(self, run: Run) -> float:
        """Return the most effort that the current round may take."""
        moves = self._effort * len(run.objectives) * self._round_moves(run)
        return moves * run.evaluator.nanoseconds

    def _expected_effort(self, run: Run) -> float:
        """Return the effort that the current round will probably get."""
        seconds = math.inf if run.time_limit is None else run.time_limit - self._progress.began
        return min(self._round_effort(run), 1e9 * max(seconds, 0))

    def _share_done(self, run: Run) -> float:
        """Return the share of the current round that has passed, in effort or in time."""
        progress = self._progress
        by_effort = progress.effort / self._round_effort(run)
        if run.time_limit is None or run.time_limit <= progress.began:
            return by_effort
        by_clock = (run.seconds - progress.began) / (run.time_limit - progress.began)
        return max(by_effort, min(by_clock, LAST_SHARE))


def _phases(progress: _Progress, run: Run) -> list[Phase]:
    """Return the phases of a round."""
    orders = 0.0
    if run.capabilities.insertion and not progress.is_restart:
        orders = min(tuning.ORDERS_SHARE_PER_JOB * len(run.instance.jobs), tuning.MAX_ORDERS_SHARE)
    count = len(run.objectives)
    interior = orders + (1 - orders) * tuning.EXTREMES_SHARE if count > 1 else 1
    limits = np.linspace(orders, interior, count + 1).tolist()
    phases = [Phase(ORDERS, 0, orders)]
    for name, (begin, end) in zip(run.objectives, pairwise(limits), strict=True):
        if name == "makespan" and run.capabilities.passing:
            phases.append(Phase(PASSING, begin, begin + tuning.PASSING_SHARE * (end - begin)))
        phases.append(Phase(name, phases[-1].end, end))
    return [*phases, Phase(INTERIOR, interior, 1)]


def _full_round_moves(run: Run) -> float:
    return tuning.FULL_ROUND_MOVES * len(run.instance.jobs) ** 2 * _operations(run)


def _is_sum_of_times(name: str) -> bool:
    objective = BUILT_IN.get(name)
    return bool(objective and objective.total is np.add and objective.is_time)


def _operations(run: Run) -> int:
    return run.instance.times.size


def _evaluator(run: Run) -> AnnealingEvaluator:
    assert isinstance(run.evaluator, AnnealingEvaluator)
    return run.evaluator
