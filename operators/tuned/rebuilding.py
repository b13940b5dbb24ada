"""Deciding which beam search rebuilds a sequence, over which segment, and at which width."""

import math
from collections import defaultdict
from dataclasses import astuple
from typing import Any

import numpy as np

from htga_deap.flowshop.objectives import BUILT_IN
from htga_deap.kernels.beam.tree import MAX_BEAM_JOBS, MAX_NODES, bytes_per_node
from htga_deap.operators.tuned import tuning
from htga_deap.operators.tuned.beam_budget import BeamBudget
from htga_deap.operators.tuned.bidirectional import build_from_both_ends
from htga_deap.operators.tuned.guide_adaptation import GuideAdaptation
from htga_deap.operators.tuned.path_beam import rebuild_for_paths
from htga_deap.operators.tuned.sum_beam import rebuild_for_sums
from htga_deap.operators.tuned.target import Target, extreme_target
from htga_deap.operators.tuned.tour import MIN_TOUR_JOBS, TourSearch
from htga_deap.operators.tuned.tuning import BeamGrowth
from htga_deap.operators.tuned.working_time import working_ticks, working_value
from htga_deap.protocols import Order, Run, Schedule
from htga_deap.protocols.schedule import costs

PATH_OBJECTIVES = {"makespan", "max_tardiness"}  # each is the length of a critical path
# The key of the ``BeamBudget`` that limits the effort of the sum beams in ``rebuild_towards``. The
# budgets of ``rebuild_extreme`` have the objectives' names as their keys.
INTERIOR = "inside"


class Rebuilder:
    """Runs a beam search before some of the iterated greedy searches.

    Beams run at regular intervals. They take long, so if they ran at random, a worker that drew
    several would keep the others waiting.

    Args:
        scale: Multiplies the effort that beams get.
    """

    def __init__(self, scale: float) -> None:
        self._scale = scale
        self._path_beams_due = 0.0  # each search adds a fraction, and at 1 a path beam runs
        self._budgets: defaultdict[str, BeamBudget] = defaultdict(BeamBudget)
        self._adaptations: defaultdict[str, GuideAdaptation] = defaultdict(GuideAdaptation)
        self._tour_search: TourSearch | None = None

    def get_state(self) -> Any:
        """Return the budgets and the adapted guides, for a checkpoint."""
        # The keys are part of the checkpoint format, so they differ from the attributes' names.
        return {
            "paths_owed": self._path_beams_due,
            "accounts": {name: astuple(budget) for name, budget in self._budgets.items()},
            "leanings": {name: astuple(guide) for name, guide in self._adaptations.items()},
        }

    def set_state(self, state: Any) -> None:
        """Restore a ``state`` that ``get_state`` returned."""
        if not isinstance(state, dict):  # older checkpoints hold one number
            state = {"paths_owed": state, "accounts": {}, "leanings": {}}
        self._path_beams_due = state["paths_owed"]
        budgets = {name: BeamBudget(*fields) for name, fields in state["accounts"].items()}
        adaptations = {name: GuideAdaptation(*fields) for name, fields in state["leanings"].items()}
        self._budgets = defaultdict(BeamBudget, budgets)
        self._adaptations = defaultdict(GuideAdaptation, adaptations)

    def rebuild_extreme(self, search_effort: float, run: Run) -> tuple[Schedule, Target] | None:
        """Run a beam at an extreme of the front, if one is due.

        Args:
            search_effort: The effort of the current search, in proportion to which budgets grow.
            run: The current run.

        Returns:
            The best schedule of the beam and its target, or None if no beam is due.
        """
        growths = {name: _growth_at_extreme(name, run) for name in run.objectives}
        for name, growth in growths.items():
            if growth:
                income = self._scale * growth.share * search_effort / len(run.objectives)
                self._budgets[name].earned += income
        for name, growth in growths.items():
            if growth and (effort := self._budgets[name].spend(growth, search_effort)):
                target = extreme_target(name, run)
                best = run.front[int(costs(run.front.values, target.weights).argmin())]
                if name in PATH_OBJECTIVES:
                    orders = _run_bidirectional_beam(best, name, effort, run)
                    return target.best_of(orders, run), target
                return self._run_sum_beam(best, target, effort, run, adapts=False), target
        return None

    def rebuild_towards(
        self, schedule: Schedule, target: Target, search_effort: float, run: Run
    ) -> Schedule | None:
        """Return the schedule with a segment rebuilt, or None if no beam is due for this target.

        For the makespan of a no-wait shop, a ``TourSearch`` takes the place of the beam.

        Args:
            schedule: The start of the current search.
            target: The target of that search.
            search_effort: Its effort, in proportion to which budgets grow.
            run: The current run.
        """
        has_tours = run.capabilities.tours and len(schedule) >= MIN_TOUR_JOBS
        if target.extreme == "makespan" and has_tours:
            return run.evaluator(self._run_tour_search(schedule.order, search_effort, run))
        if not _suits_beams(run):
            return None
        if target.extreme in PATH_OBJECTIVES or set(run.objectives) <= PATH_OBJECTIVES:
            if self._is_path_beam_due(target, run):
                return target.best_of(_run_path_beam(schedule, target, search_effort, run), run)
        elif set(run.objectives) <= set(BUILT_IN):
            budget = self._budgets[INTERIOR]
            budget.earned += self._scale * tuning.INTERIOR_GROWTH.share * search_effort
            if effort := budget.spend(tuning.INTERIOR_GROWTH, search_effort):
                return self._run_sum_beam(schedule, target, effort, run, adapts=True)
        return None

    def _is_path_beam_due(self, target: Target, run: Run) -> bool:
        share = tuning.path_beams_per_search(run.instance, target.extreme == "makespan")
        self._path_beams_due += min(self._scale * share, 1)
        if self._path_beams_due < 1:
            return False
        self._path_beams_due -= 1
        return True

    def _run_sum_beam(
        self, schedule: Schedule, target: Target, effort: float, run: Run, adapts: bool
    ) -> Schedule:
        """Return the best schedule of a sum beam with a random variation of its guide.

        With ``adapts``, the guide learns from how this result compares with recent ones. That is
        fair only between beams with the same task, so it learns only from those that rebuild the
        whole sequence for an extreme. They also need a similar width, so ``rebuild_extreme``, whose
        beams widen quickly, does not set ``adapts``.
        """
        positions = _sum_segment(target, effort, run)
        length = positions.stop - positions.start
        width = _width(run, length, effort, tuning.SUM_NODE_FACTOR)
        adaptation = self._adaptations[target.extreme] if target.extreme else GuideAdaptation()
        sample = adaptation.sample(run.rng)
        orders = rebuild_for_sums(run, schedule.order, positions, target, sample, width)
        found = target.best_of(orders, run)
        if adapts and target.extreme and length == len(schedule):
            adaptation.learn(sample, found.values[run.objectives.index(target.extreme)])
        return found

    def _run_tour_search(self, order: Order, search_effort: float, run: Run) -> Order:
        if self._tour_search is None or self._tour_search.run is not run:
            self._tour_search = TourSearch(run)
        # A kick is one iteration of the tour search: a random change, and then a descent.
        kicks = tuning.PATH_BEAM_EFFORT * search_effort / tuning.KICK_EFFORT
        return self._tour_search.improve(order, kicks)


def _suits_beams(run: Run) -> bool:
    unpinned = len(run.instance.jobs) - len(run.instance.shop.pinned)
    return unpinned >= tuning.MIN_BEAM_JOBS and run.capabilities.beams


def _growth_at_extreme(objective: str, run: Run) -> BeamGrowth | None:
    """Return how much effort beams get at an objective's extreme, or None if none can help."""
    column = run.objectives.index(objective)
    if objective not in BUILT_IN or not run.front:
        return None
    if run.front.values[:, column].min() <= run.bounds[column]:
        return None
    if objective not in PATH_OBJECTIVES:
        return tuning.SUM_EXTREME_GROWTH if _suits_beams(run) else None
    if objective not in run.capabilities.provable:
        return None
    return tuning.bidirectional_growth(run.instance, objective)


def _width(run: Run, length: int, effort: float, node_factor: float) -> int:
    """Return the largest width that the effort and the memory limit allow for a segment.

    ``node_factor`` is the effort of one node, as a multiple of that of a path beam's node.
    """
    m = len(run.instance.machines)
    affordable = effort / (node_factor * length * tuning.node_effort(length, m))
    # Besides its place in the tree, a node has up to 8 four-byte numbers per machine.
    node_bytes = bytes_per_node(length) + 32 * max(m, 3)
    return int(min(2 + affordable, tuning.MAX_BEAM_BYTES / node_bytes, MAX_NODES))


def _max_segment(run: Run, limit: int) -> int:
    """Return ``limit``, or a shorter length if the segment's setup table would be too large."""
    if run.instance.shop.setups:
        return min(limit, math.isqrt(tuning.MAX_SETUP_CELLS // len(run.instance.machines)))
    return limit


def _run_bidirectional_beam(best: Schedule, objective: str, effort: float, run: Run) -> Order:
    """Record a beam's lower bound in the run, and return its sequences and the best known one."""
    width = _width(run, len(best), effort, tuning.BIDIRECTIONAL_NODE_FACTOR)
    value = best.values[run.objectives.index(objective)]
    orders, bound = build_from_both_ends(run, objective, value, width)
    run.prove(objective, bound)
    return np.vstack([best.order, orders])


def _sum_segment(target: Target, effort: float, run: Run) -> slice:
    """Draw the segment that a sum beam rebuilds."""
    pinned = len(run.instance.shop.pinned)
    n = len(run.instance.jobs) - pinned
    m = len(run.instance.machines)
    random = run.rng.random
    length = min(n, _max_segment(run, MAX_BEAM_JOBS), tuning.max_sum_segment(effort, m))
    width = _width(run, length, effort, tuning.SUM_NODE_FACTOR)
    needs_longest = target.extreme and width < tuning.WIDTH_FOR_SHORTER_SEGMENTS
    if not needs_longest and random() > tuning.FULL_SEGMENT_PROBABILITY:
        share = run.rng.uniform(tuning.MIN_SEGMENT_SHARE, tuning.MAX_SEGMENT_SHARE)
        length = max(int(length * share), 2)
    low = pinned + _segment_start(n, length, random())
    return slice(low, low + length)


def _segment_start(n: int, length: int, draw: float) -> int:
    """Turn a uniform ``draw`` into a segment's first position.

    The segment may overhang either end and is then moved inside, so that the first and last
    positions are rebuilt as often as those in the middle.
    """
    return int(np.clip(draw * (n + length) - length, 0, n - length))


def _run_path_beam(schedule: Schedule, target: Target, search_effort: float, run: Run) -> Order:
    """Draw a segment and a direction, and return the sequences that a path beam builds."""
    pinned = len(run.instance.shop.pinned)
    n = len(schedule) - pinned
    random = run.rng.random
    longest = _max_segment(run, tuning.search_params(run).max_segment)
    # The segment is drawn for a beam that runs backwards, which starts at `high` and finishes at
    # `low`. The jobs outside it are kept in place. It is mirrored if the beam runs forwards.
    low = tuning.MIN_KEPT_AT_FINISH + int(tuning.MAX_KEPT_SHARE_AT_FINISH * n * random())
    spare = n - low - tuning.MIN_SEGMENT
    high = n - int(tuning.MAX_KEPT_SHARE_AT_START * spare * random() ** 2)
    if high - low > longest:
        low = max(_segment_start(n, longest, random()), tuning.MIN_KEPT_AT_FINISH)
        high = low + longest
    offset = _delivery_offset(schedule, target, run)
    backwards = offset > -math.inf or random() < 1 / 2
    if not backwards:
        low, high = n - high, n - low
    width = _width(run, high - low, tuning.PATH_BEAM_EFFORT * search_effort, 1)
    low, high = pinned + low, pinned + high
    return rebuild_for_paths(run, schedule.order, low, high, offset, width, backwards)


def _delivery_offset(schedule: Schedule, target: Target, run: Run) -> float:
    """Return the offset that aims a path beam at the target.

    The beam minimises max(makespan, maximum tardiness + offset), as ``path_beam.py`` explains. The
    offset is normally the makespan minus the maximum tardiness at the target, which makes both
    terms equal there. It is minus infinity if only the makespan counts. If the makespan is not an
    objective, it is the latest due date, so that the second term is never the smaller.
    """
    if target.extreme == "makespan":
        return -math.inf
    values = np.where(target.floors > -math.inf, target.floors, schedule.values)
    pairs = zip(run.objectives, values.tolist(), strict=True)
    wanted = {name: working_value(run.instance, name, value) for name, value in pairs}
    if "makespan" not in wanted:
        due = working_ticks(run.instance).due[np.isfinite(run.instance.due)]
        return float(due.max()) / run.instance.ticks.scale
    return wanted["makespan"] - wanted.get("max_tardiness", math.inf)
