"""Reference fronts, and how near a front comes to one."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations

import moocore
import numpy as np

from htga_deap.flowshop.built_in import PAPER_FRONT
from htga_deap.flowshop.evaluation import value_table
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.objectives import BUILT_IN
from htga_deap.flowshop.scope import scope_of
from htga_deap.protocols.schedule import Matrix, Order
from htga_deap.readers import read_instance
from htga_deap.study.best_known import taillard_record
from htga_deap.study.records import Problem

CORNER = 1.2  # of the hypervolume, in scaled values
MOST_FREE, MOST_JOBS = 8, 12  # for enumerating: jobs that are not pinned, and all jobs
ROUNDING = 1e-12  # relative; a smaller range is a rounding error
BY_ALL_FRONTS, BY_REFERENCE = "fronts", "reference"
SCALES = BY_ALL_FRONTS, BY_REFERENCE
PAPER_OBJECTIVES = ["makespan", "max_tardiness"]


@dataclass
class Reference:
    """The front that runs are measured against, and the scale on which they are measured.

    Each objective is scaled to 0 at its least value and 1 at its largest. Those are taken over
    ``points``, the reference front, and over ``compared``, the points of the runs, if given.
    ``source`` says in words where the front is from.
    """

    points: Matrix
    source: str
    compared: Matrix | None = None

    @cached_property
    def extent(self) -> Matrix:
        """Two rows: the values that are scaled to 0, and those that are scaled to 1."""
        points = self.points if self.compared is None else np.vstack([self.points, self.compared])
        return np.array([points.min(axis=0), points.max(axis=0)])

    @property
    def scale(self) -> str:
        """One of SCALES."""
        return BY_REFERENCE if self.compared is None else BY_ALL_FRONTS

    @property
    def best(self) -> float:
        """Of one objective."""
        return float(self.points[0, 0])

    def rpd(self, value: float) -> float:
        """The relative percentage deviation from the best."""
        return 100 * (value - self.best) / abs(self.best) if self.best else math.nan

    def scaled(self, front: Matrix) -> Matrix:
        least, largest = self.extent
        spans = largest - least
        sizes = np.maximum(np.abs(least), 1)
        # Without a range, distances count relative to the value.
        return (front - least) / np.where(spans > ROUNDING * sizes, spans, sizes)

    def hypervolume(self, front: Matrix) -> float:
        """As a share of the reference front's."""
        return _volume(self.scaled(front)) / self._whole if len(front) else 0.0

    def found(self, front: Matrix) -> int:
        """How many of the reference points are among these."""
        return len(self._set.intersection(map(tuple, front.round(9).tolist())))

    def indicators(self, front: Matrix) -> dict[str, float]:
        scaled = _two_or_more(self.scaled(front))
        reference = _two_or_more(self.scaled(self.points))
        indicators = {
            "hypervolume": self.hypervolume(front),
            "igd_plus": float(moocore.igd_plus(scaled, ref=reference)),
            "epsilon": float(moocore.epsilon_additive(scaled, ref=reference)),
            "found": self.found(front),
        }
        if front.shape[1] == 1:
            value = float(front.min())
            indicators |= {"value": value, "rpd": self.rpd(value)}
        return indicators

    @cached_property
    def _whole(self) -> float:
        return _volume(self.scaled(self.points))

    @cached_property
    def _set(self) -> set[tuple[float, ...]]:
        return set(map(tuple, self.points.round(9).tolist()))


def _two_or_more(points: Matrix) -> Matrix:
    """moocore needs two objectives; a second that is always 0 changes no distance."""
    return points if points.shape[1] > 1 else np.column_stack([points, np.zeros(len(points))])


def _volume(points: Matrix) -> float:
    points = _two_or_more(points)
    return float(moocore.hypervolume(points, ref=np.full(points.shape[1], CORNER)))


def nondominated(points: Matrix) -> Matrix:
    return np.unique(points[moocore.is_nondominated(_two_or_more(points))], axis=0)


def reference_for(problem: Problem) -> Reference:
    instance = problem.instance
    names = problem.objectives
    has_one = len(names) == 1
    exact = f"the {'optimum' if has_one else 'exact front'} of {scope_of(instance).schedules}"
    if _is_the_papers(problem):
        columns = np.array(PAPER_FRONT, float)[:, [PAPER_OBJECTIVES.index(name) for name in names]]
        return Reference(nondominated(columns), f"{exact} (the paper's Table 8)")
    needs_own_code = instance.shop.rule or not set(names) <= set(BUILT_IN)
    if not needs_own_code and (orders := _all_sequences(instance)) is not None:
        points = nondominated(value_table(instance, [BUILT_IN[name] for name in names], orders))
        return Reference(points, f"{exact} (all enumerated)")
    if has_one and (record := taillard_record(instance, names[0])):
        source = f"the published value for permutation schedules of {record.instance}"
        return Reference(np.array([[record.value]], float), f"{source} ({record.credit})")
    merged = nondominated(np.vstack([run.front for run in problem.runs]))
    return Reference(merged, "the best of all runs" if has_one else "all runs merged")


def _all_sequences(instance: Instance) -> Order | None:
    """Every sequence that begins with the pinned jobs, a row each. None if there are too many."""
    pinned = instance.shop.pinned
    free = [job for job in range(len(instance.jobs)) if job not in pinned]
    if len(free) > MOST_FREE or len(instance.jobs) > MOST_JOBS:
        return None
    return np.array([(*pinned, *rest) for rest in permutations(free)])


def _is_the_papers(problem: Problem) -> bool:
    instance = problem.instance
    paper = read_instance("paper10")
    return (
        set(problem.objectives) <= set(PAPER_OBJECTIVES)
        and not instance.shop.words
        and np.array_equal(instance.times, paper.times)
        and np.array_equal(instance.due, paper.due)
        and not instance.release.any()
    )
