"""Iterated greedy search for a front, an option of the slot ``local_search``."""

import copy
import math
from typing import Any

from htga_deap.errors import check_integer, check_number
from htga_deap.operators.tuned import tuning
from htga_deap.operators.tuned.annealing import ORDERS, Annealer
from htga_deap.operators.tuned.rebuilding import Rebuilder
from htga_deap.operators.tuned.target import Target, choose_target
from htga_deap.operators.weights import steps
from htga_deap.protocols import Direction, Run, Schedule
from htga_deap.protocols.annealing import AnnealingEvaluator
from htga_deap.protocols.schedule import costs

DEFAULT_TEMPERATURE = 0.09


class IteratedGreedy:
    """A short iterated greedy search (Ruiz and Stützle 2007), at times preceded by a beam search.

    Each iteration removes some jobs, reinserts them at their best positions, and descends to a
    local optimum. Many short searches cover a front better than a few long ones. Shops that need
    dispatching use simulated annealing instead. With ``encoding=operations``, most of the time
    goes to annealing the machine sequences; see ``tuned/annealing.py``. The package ``tuned`` has
    the beam searches, and defines the terms used here.

    Args:
        effort: A factor on the running time of each search.
        removed: The maximum number of jobs that an iteration removes. It is doubled in shops with
            setups, blocking or no-wait.
        temperature: The temperature at which a worse sequence is accepted, relative to the typical
            change that one move makes. For the makespan, that is a mean processing time.
        hold: The probability that a search tries to fill a gap in the front. It then holds one
            objective at a value between its start and the next point, and improves the others. A
            search that aims at one objective alone never does so.
        beam: From 0 to 1. Scales the time that beam searches get.
    """

    def __init__(
        self,
        effort: float = 1,
        removed: int = 5,
        temperature: float = DEFAULT_TEMPERATURE,
        hold: float = 0.45,
        beam: float = tuning.DEFAULT_BEAM,
    ) -> None:
        self._effort = check_number("local_search.effort", effort, 0.001, 10**6)
        self._removed = check_integer("local_search.removed", removed, 2, 10**4)
        self._temperature = check_number("local_search.temperature", temperature)
        self._hold = check_number("local_search.hold", hold, 0, 1)
        self._rebuilder = Rebuilder(
            check_number("local_search.beam", beam, 0, 1) / tuning.DEFAULT_BEAM
        )
        self._annealer = Annealer(effort, temperature / DEFAULT_TEMPERATURE, hold)

    def get_state(self) -> Any:
        """Return what a checkpoint must store, as data that JSON can hold."""
        state = self._rebuilder.get_state()
        if annealing := self._annealer.get_state():
            state["annealing"] = annealing
        return state

    def set_state(self, state: Any) -> None:
        """Restore a ``state`` that ``get_state`` returned."""
        self._rebuilder.set_state(state)
        self._annealer.set_state(state.get("annealing") if isinstance(state, dict) else None)

    def __call__(self, schedule: Schedule, weights: Direction, run: Run) -> Schedule:
        """Return the best schedule of a search from ``schedule`` in the direction ``weights``.

        From time to time a beam search for an extreme of the front runs first. The search then
        starts from that beam's result and aims at that extreme, and both arguments are ignored.
        They are ignored too while the annealing of ``encoding=operations`` aims at an extreme.
        """
        if not isinstance(run.evaluator, AnnealingEvaluator):
            return self._search_orders(schedule, weights, run)
        phase = self._annealer.current_phase(run)
        if phase.name != ORDERS:
            return self._annealer.search(phase, schedule, weights, run)
        self._annealer.count(self._effort * tuning.search_effort(run))
        order_run = copy.copy(run)
        order_run.evaluator = run.evaluator.for_orders
        return self._search_orders(order_run.evaluator(schedule.order), weights, order_run)

    def _search_orders(self, schedule: Schedule, weights: Direction, run: Run) -> Schedule:
        effort = self._effort * tuning.search_effort(run)
        if extreme := self._rebuilder.rebuild_extreme(effort, run):
            return self._search_after_beam(*extreme, effort, run)
        target = choose_target(schedule, weights, self._hold, run)
        rebuilt = self._rebuilder.rebuild_towards(schedule, target, effort, run)
        if rebuilt is None:
            return self._search(schedule, target, effort, 1, run)
        return self._search_after_beam(rebuilt, target, effort, run)

    def _search_after_beam(
        self, rebuilt: Schedule, target: Target, effort: float, run: Run
    ) -> Schedule:
        """Improve a beam's result at a lower temperature, if the effort pays for an iteration."""
        if tuning.affordable_insertions(effort, run) < tuning.MIN_REMOVED_JOBS:
            return rebuilt
        return self._search(rebuilt, target, effort, tuning.TEMPERATURE_AFTER_BEAM, run)

    def _search(
        self, start: Schedule, target: Target, effort: float, temperature_factor: float, run: Run
    ) -> Schedule:
        evaluations = math.ceil(effort / run.evaluator.nanoseconds)
        params = tuning.search_params(run)
        removed = self._removed * params.removed_factor
        affordable = tuning.affordable_insertions(effort, run)
        removed = max(min(removed, affordable), tuning.MIN_REMOVED_JOBS)
        step = float(costs(steps(run), target.weights))
        temperature_factor *= tuning.TEMPERATURE_SPREAD ** (run.rng.random() - 1 / 2)
        temperature = self._temperature * params.temperature_factor * step * temperature_factor
        weights, floors = target.weights.tolist(), target.floors.tolist()
        return run.evaluator.iterated_greedy(
            start, weights, evaluations, removed, temperature, floors
        )
