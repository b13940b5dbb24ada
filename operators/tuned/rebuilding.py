"""Which beam rebuilds an order before a chain, over which stretch, and how wide."""

import math
from collections import defaultdict
from dataclasses import astuple
from typing import Any

import numpy as np

from htga_deap.flowshop.objectives import BUILT_IN
from htga_deap.kernels.beam.tree import MAX_BEAM_JOBS, MAX_NODES, bytes_a_node
from htga_deap.operators.tuned import tuning
from htga_deap.operators.tuned.beam_budget import Account
from htga_deap.operators.tuned.bidirectional import from_both_ends
from htga_deap.operators.tuned.guide_adaptation import Leaning
from htga_deap.operators.tuned.path_beam import rebuilt
from htga_deap.operators.tuned.sum_beam import rebuilt_for_sums
from htga_deap.operators.tuned.target import Aim, at_the_end
from htga_deap.operators.tuned.tour import FEWEST_JOBS, TourSearch
from htga_deap.operators.tuned.tuning import Widening
from htga_deap.operators.tuned.working_time import worked_ticks, worked_value
from htga_deap.protocols import Order, Run, Schedule
from htga_deap.protocols.schedule import costs

PATHS = {"makespan", "max_tardiness"}
INSIDE = "inside"  # the account of the beams that aim at no end


class Rebuilder:
    """``use`` scales how much time beams get.

    Beams are long. Taking them in turn, not by chance, keeps workers equally busy.
    """

    def __init__(self, use: float) -> None:
        self._use = use
        self._paths_owed = 0.0
        self._accounts: defaultdict[str, Account] = defaultdict(Account)
        self._leanings: defaultdict[str, Leaning] = defaultdict(Leaning)  # by objective
        self._tours: TourSearch | None = None

    def get_state(self) -> Any:
        return {
            "paths_owed": self._paths_owed,
            "accounts": {name: astuple(account) for name, account in self._accounts.items()},
            "leanings": {name: astuple(leaning) for name, leaning in self._leanings.items()},
        }

    def set_state(self, state: Any) -> None:
        if not isinstance(state, dict):  # older checkpoints hold one number
            state = {"paths_owed": state, "accounts": {}, "leanings": {}}
        self._paths_owed = state["paths_owed"]
        accounts = {name: Account(*fields) for name, fields in state["accounts"].items()}
        leanings = {name: Leaning(*fields) for name, fields in state["leanings"].items()}
        self._accounts = defaultdict(Account, accounts)
        self._leanings = defaultdict(Leaning, leanings)

    def at_an_end(self, chain: float, run: Run) -> tuple[Schedule, Aim] | None:
        """If the turn of an end of the front has come: the best schedule there, after a beam."""
        ends = {name: plan for name in run.objectives if (plan := _widening_at(name, run))}
        for name, plan in ends.items():
            self._accounts[name].earned += self._use * plan.share * chain / len(run.objectives)
        for name, plan in ends.items():
            if effort := self._accounts[name].spend(plan, chain):
                aim = at_the_end(name, run)
                best = run.front[int(costs(run.front.values, aim.weights).argmin())]
                if name in PATHS:
                    return aim.best_of(_by_two_ends(best, name, effort, run), run), aim
                return self._by_sum_beam(best, aim, effort, run, learns=False), aim
        return None

    def towards(self, schedule: Schedule, aim: Aim, chain: float, run: Run) -> Schedule | None:
        """The schedule with a stretch rebuilt, if it is the turn of a beam for this aim."""
        if aim.end == "makespan" and run.capabilities.tours and len(schedule) >= FEWEST_JOBS:
            return run.evaluator(self._by_tour(schedule.order, chain, run))
        if not _suits_beams(run):
            return None
        if aim.end in PATHS or set(run.objectives) <= PATHS:
            if self._is_a_path_beams_turn(aim, run):
                return aim.best_of(_by_path_beam(schedule, aim, chain, run), run)
        elif set(run.objectives) <= set(BUILT_IN):
            self._accounts[INSIDE].earned += self._use * tuning.INSIDE.share * chain
            if effort := self._accounts[INSIDE].spend(tuning.INSIDE, chain):
                return self._by_sum_beam(schedule, aim, effort, run, learns=True)
        return None

    def _is_a_path_beams_turn(self, aim: Aim, run: Run) -> bool:
        share = self._use * tuning.path_beams_a_chain(run.instance, aim.end == "makespan")
        self._paths_owed += min(share, 1)
        if self._paths_owed < 1:
            return False
        self._paths_owed -= 1
        return True

    def _by_sum_beam(
        self, schedule: Schedule, aim: Aim, effort: float, run: Run, learns: bool
    ) -> Schedule:
        """Only beams of like width over the whole order can be compared, and so teach."""
        places = _stretch_for_sums(aim, effort, run)
        length = places.stop - places.start
        width = _width(run, length, effort, tuning.SUM_SLOWNESS)
        leaning = self._leanings[aim.end] if aim.end else Leaning()
        trial = leaning.trial(run.rng)
        found = aim.best_of(rebuilt_for_sums(run, schedule.order, places, aim, trial, width), run)
        if learns and aim.end and length == len(schedule):
            leaning.learn(trial, found.values[run.objectives.index(aim.end)])
        return found

    def _by_tour(self, order: Order, chain: float, run: Run) -> Order:
        if self._tours is None or self._tours.run is not run:
            self._tours = TourSearch(run)
        return self._tours.improved(order, tuning.PATH_BEAM_EFFORT * chain / tuning.KICK)


def _suits_beams(run: Run) -> bool:
    free = len(run.instance.jobs) - len(run.instance.shop.pinned)
    return free >= tuning.FEWEST_FOR_BEAM and run.capabilities.beams


def _widening_at(objective: str, run: Run) -> Widening | None:
    """How beams widen at this end of the front. None if no beam can do better there."""
    column = run.objectives.index(objective)
    if objective not in BUILT_IN or not run.front:
        return None
    if run.front.values[:, column].min() <= run.bounds[column]:
        return None
    if objective not in PATHS:
        return tuning.SUM_END if _suits_beams(run) else None
    return (
        tuning.path_end(run.instance, objective) if objective in run.capabilities.provable else None
    )


def _width(run: Run, length: int, effort: float, slowness: float) -> int:
    """As many nodes as the effort pays for, and memory allows."""
    m = len(run.instance.machines)
    paid = effort / (slowness * length * tuning.node_cost(length, m))
    node = bytes_a_node(length) + 32 * max(m, 3)
    return int(min(2 + paid, tuning.BEAM_BYTES / node, MAX_NODES))


def _longest_stretch(run: Run, most: int) -> int:
    if run.instance.shop.setups:
        return min(most, math.isqrt(tuning.SETUP_CELLS // len(run.instance.machines)))
    return most


def _by_two_ends(best: Schedule, objective: str, effort: float, run: Run) -> Order:
    width = _width(run, len(best), effort, tuning.TWO_ENDS_SLOWNESS)
    value = best.values[run.objectives.index(objective)]
    orders, bound = from_both_ends(run, objective, value, width)
    run.prove(objective, bound)
    return np.vstack([best.order, orders])


def _stretch_for_sums(aim: Aim, effort: float, run: Run) -> slice:
    pinned = len(run.instance.shop.pinned)
    n = len(run.instance.jobs) - pinned
    m = len(run.instance.machines)
    random = run.rng.random
    length = min(n, _longest_stretch(run, MAX_BEAM_JOBS), tuning.longest_for(effort, m))
    needs_all = aim.end and _width(run, length, effort, tuning.SUM_SLOWNESS) < tuning.WIDE
    if not needs_all and random() > tuning.WHOLE:
        length = max(int(length * run.rng.uniform(*tuning.PART)), 2)
    low = pinned + _start_of_stretch(n, length, random())
    return slice(low, low + length)


def _start_of_stretch(n: int, length: int, draw: float) -> int:
    """Every place is as often in the stretch, the first and last ones too."""
    return int(np.clip(draw * (n + length) - length, 0, n - length))


def _by_path_beam(schedule: Schedule, aim: Aim, chain: float, run: Run) -> Order:
    pinned = len(run.instance.shop.pinned)
    n = len(schedule) - pinned
    random = run.rng.random
    longest = _longest_stretch(run, tuning.habits(run).longest_stretch)
    # The beam ends at the first jobs, and would leave poor ones for there: so some always stay.
    low = tuning.KEPT_FIRST + int(tuning.MOST_KEPT_FIRST * n * random())
    spare = n - low - tuning.SHORTEST_STRETCH
    high = n - int(tuning.MOST_KEPT_LAST * spare * random() ** 2)
    if high - low > longest:
        low = max(_start_of_stretch(n, longest, random()), tuning.KEPT_FIRST)
        high = low + longest
    offset = _offset(schedule, aim, run)
    backwards = offset > -math.inf or random() < 1 / 2
    if not backwards:
        low, high = n - high, n - low
    width = _width(run, high - low, tuning.PATH_BEAM_EFFORT * chain, 1)
    return rebuilt(run, schedule.order, pinned + low, pinned + high, offset, width, backwards)


def _offset(schedule: Schedule, aim: Aim, run: Run) -> float:
    """Makespan less maximum tardiness, where the search aims."""
    if aim.end == "makespan":
        return -math.inf
    values = np.where(aim.floors > -math.inf, aim.floors, schedule.values)
    pairs = zip(run.objectives, values.tolist(), strict=True)
    target = {name: worked_value(run.instance, name, value) for name, value in pairs}
    if "makespan" not in target:
        due = worked_ticks(run.instance).due[np.isfinite(run.instance.due)]
        return float(due.max()) / run.instance.ticks.scale
    return target["makespan"] - target.get("max_tardiness", math.inf)
