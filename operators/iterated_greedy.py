"""Iterated greedy search for a front, an option of the slot ``local_search``."""

import math
from typing import Any

from htga_deap.errors import number, whole
from htga_deap.operators.tuned import tuning
from htga_deap.operators.tuned.rebuilding import Rebuilder
from htga_deap.operators.tuned.target import Aim, aim_of
from htga_deap.operators.weights import steps
from htga_deap.protocols import Direction, Run, Schedule
from htga_deap.protocols.schedule import costs


class IteratedGreedy:
    """A short chain of Ruiz and Stützle's search. Many of those cover a front best.

    ``hold`` is the chance that it aims at a gap beside its start. Before some chains, beam search
    rebuilds the order; ``beam`` scales how often.
    """

    def __init__(
        self,
        effort: float = 1,
        removed: int = 5,
        temperature: float = 0.09,
        hold: float = 0.45,
        beam: float = tuning.USUAL_BEAM,
    ) -> None:
        self._effort = number("local_search.effort", effort, 0.001, 10**6)
        self._removed = whole("local_search.removed", removed, 2, 10**4)
        self._temperature = number("local_search.temperature", temperature)
        self._hold = number("local_search.hold", hold, 0, 1)
        self._rebuilder = Rebuilder(number("local_search.beam", beam, 0, 1) / tuning.USUAL_BEAM)

    def get_state(self) -> Any:
        return self._rebuilder.get_state()

    def set_state(self, state: Any) -> None:
        self._rebuilder.set_state(state)

    def __call__(self, schedule: Schedule, weights: Direction, run: Run) -> Schedule:
        effort = self._effort * tuning.chain_effort(run)
        if at_an_end := self._rebuilder.at_an_end(effort, run):
            return self._mended(*at_an_end, effort, run)
        aim = aim_of(schedule, weights, self._hold, run)
        rebuilt = self._rebuilder.towards(schedule, aim, effort, run)
        if rebuilt is None:
            return self._chain(schedule, aim, effort, 1, run)
        return self._mended(rebuilt, aim, effort, run)

    def _mended(self, rebuilt: Schedule, aim: Aim, effort: float, run: Run) -> Schedule:
        if tuning.insertions(effort, run) < tuning.FEWEST_REMOVED:
            return rebuilt
        return self._chain(rebuilt, aim, effort, tuning.MENDING, run)

    def _chain(self, start: Schedule, aim: Aim, effort: float, heat: float, run: Run) -> Schedule:
        evaluations = math.ceil(effort / run.evaluator.nanoseconds)
        removed = self._removed * tuning.habits(run).removed
        removed = max(min(removed, tuning.insertions(effort, run)), tuning.FEWEST_REMOVED)
        step = float(costs(steps(run), aim.weights))
        heat *= tuning.HEAT_SPREAD ** (run.rng.random() - 1 / 2)
        temperature = self._temperature * tuning.habits(run).heat * step * heat
        return run.evaluator.iterated_greedy(
            start, aim.weights.tolist(), evaluations, removed, temperature, aim.floors.tolist()
        )
