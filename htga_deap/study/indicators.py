"""Reference fronts, and the quality indicators that measure a front against one.

The indicators are hypervolume, IGD+ and the additive epsilon indicator, computed by moocore, and
the number of reference points found. Fronts have one row per point and one column per objective.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations

import moocore
import numpy as np

from htga_deap.flowshop.built_in import PAPER_FRONT
from htga_deap.flowshop.decoders import decoder_for
from htga_deap.flowshop.evaluation import value_table
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.objectives import BUILT_IN
from htga_deap.protocols.schedule import Matrix, Order
from htga_deap.readers import read_instance
from htga_deap.study.best_known import taillard_record
from htga_deap.study.records import Problem

HYPERVOLUME_CORNER = 1.2  # the hypervolume's reference point in every scaled objective
MAX_UNPINNED_JOBS, MAX_JOBS = 8, 12  # within both limits, the exact front is found by enumeration
ROUNDING = 1e-12  # an objective's range below this share of its value is only a rounding error
BY_ALL_FRONTS, BY_REFERENCE = "fronts", "reference"
SCALES = BY_ALL_FRONTS, BY_REFERENCE
PAPER_OBJECTIVES = ["makespan", "max_tardiness"]


@dataclass
class Reference:
    """The front that runs are measured against, and the scale on which they are measured.

    Each objective is scaled so that its smallest value is 0 and its largest is 1.

    Attributes:
        points: The reference front. With one objective, it is the best known value.
        source: Where the front comes from, in words.
        compared: The points of the runs, if the scale is to cover them too. With None, the scale
            covers only the reference front.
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
        """The source of the scale, as a value of ``--scale``."""
        return BY_REFERENCE if self.compared is None else BY_ALL_FRONTS

    @property
    def best(self) -> float:
        """The best known value of a problem with one objective."""
        return float(self.points[0, 0])

    def rpd(self, value: float) -> float:
        """Return the relative percentage deviation from the best known value, or NaN if that is 0.

        Args:
            value: A value of the problem's only objective.
        """
        return 100 * (value - self.best) / abs(self.best) if self.best else math.nan

    def scaled(self, front: Matrix) -> Matrix:
        """Return the points with each objective scaled by ``extent``.

        Args:
            front: Unscaled objective values.
        """
        least, largest = self.extent
        spans = largest - least
        sizes = np.maximum(np.abs(least), 1)
        # If an objective has no range, distances are measured relative to its value.
        return (front - least) / np.where(spans > ROUNDING * sizes, spans, sizes)

    def hypervolume(self, front: Matrix) -> float:
        """Return the hypervolume of a front, as a share of the reference front's hypervolume.

        Args:
            front: Unscaled objective values. It may be empty or contain dominated points.
        """
        return _volume(self.scaled(front)) / self._reference_volume if len(front) else 0.0

    def found(self, front: Matrix) -> int:
        """Return how many reference points a front contains, comparing to nine decimals.

        Args:
            front: Unscaled objective values.
        """
        return len(self._point_set.intersection(map(tuple, front.round(9).tolist())))

    def indicators(self, front: Matrix) -> dict[str, float]:
        """Return all indicators of a front by name. One objective also gets "value" and "rpd".

        Args:
            front: Unscaled objective values.
        """
        scaled = _pad_to_two_objectives(self.scaled(front))
        reference = _pad_to_two_objectives(self.scaled(self.points))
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
    def _reference_volume(self) -> float:
        return _volume(self.scaled(self.points))

    @cached_property
    def _point_set(self) -> set[tuple[float, ...]]:
        return set(map(tuple, self.points.round(9).tolist()))


def _pad_to_two_objectives(points: Matrix) -> Matrix:
    """Add a column of zeros to a single objective, because moocore needs at least two."""
    return points if points.shape[1] > 1 else np.column_stack([points, np.zeros(len(points))])


def _volume(points: Matrix) -> float:
    points = _pad_to_two_objectives(points)
    return float(moocore.hypervolume(points, ref=np.full(points.shape[1], HYPERVOLUME_CORNER)))


def nondominated(points: Matrix) -> Matrix:
    """Return the distinct nondominated points, sorted by the first objective.

    Args:
        points: One row per point and one column per objective, all minimised.
    """
    return np.unique(points[moocore.is_nondominated(_pad_to_two_objectives(points))], axis=0)


def reference_for(problem: Problem) -> Reference:
    """Return the best available reference for a problem.

    In order of preference, that is the exact front (from the paper or by enumeration), a published
    best known value, or the merged front of all runs.

    Args:
        problem: The problem with its runs.
    """
    instance = problem.instance
    names = problem.objectives
    is_single_objective = len(names) == 1
    noun = "optimum" if is_single_objective else "exact front"
    exact = f"the {noun} of {decoder_for(instance).scope.schedules}"
    merged = nondominated(np.vstack([run.front for run in problem.runs]))
    of_all_runs = Reference(
        merged, "the best of all runs" if is_single_objective else "all runs merged"
    )
    if instance.shop.has_machine_sequences:  # the other references cover only job sequences
        return of_all_runs
    if _is_paper_problem(problem):
        columns = np.array(PAPER_FRONT, float)[:, [PAPER_OBJECTIVES.index(name) for name in names]]
        return Reference(nondominated(columns), f"{exact} (Table 8 of Yang, Chou and Chang)")
    needs_custom_code = instance.shop.custom or not set(names) <= set(BUILT_IN)
    if not needs_custom_code and (orders := _all_sequences(instance)) is not None:
        points = nondominated(value_table(instance, [BUILT_IN[name] for name in names], orders))
        return Reference(points, f"{exact} (all enumerated)")
    if is_single_objective and (record := taillard_record(instance, names[0])):
        source = f"the published value for permutation schedules of {record.instance}"
        return Reference(np.array([[record.value]], float), f"{source} ({record.credit})")
    return of_all_runs


def _all_sequences(instance: Instance) -> Order | None:
    """Return all sequences that start with the pinned jobs, one per row, or None if too many."""
    pinned = instance.shop.pinned
    free = [job for job in range(len(instance.jobs)) if job not in pinned]
    if len(free) > MAX_UNPINNED_JOBS or len(instance.jobs) > MAX_JOBS:
        return None
    return np.array([(*pinned, *rest) for rest in permutations(free)])


def _is_paper_problem(problem: Problem) -> bool:
    instance = problem.instance
    paper = read_instance("paper10")
    return (
        set(problem.objectives) <= set(PAPER_OBJECTIVES)
        and not instance.shop.features
        and np.array_equal(instance.times, paper.times)
        and np.array_equal(instance.due, paper.due)
        and not instance.release.any()
    )
