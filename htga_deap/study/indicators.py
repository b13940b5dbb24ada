"""Reference fronts, and how near a front comes to one."""

import csv
import math
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations
from pathlib import Path

import moocore
import numpy as np

from htga_deap.errors import InputError
from htga_deap.flowshop.built_in import PAPER_FRONT
from htga_deap.flowshop.evaluation import value_table
from htga_deap.flowshop.objectives import BUILT_IN
from htga_deap.protocols.schedule import Matrix
from htga_deap.readers import read_instance
from htga_deap.readers.grids.decoding import decode
from htga_deap.readers.grids.source import read_bytes
from htga_deap.study.records import Problem

CORNER = 1.2  # of the hypervolume, where the reference front spans 0 to 1
MOST_ENUMERATED = 8  # jobs


@dataclass
class Reference:
    """A front that sets the scale: 0 at its best value of each objective, 1 at its worst."""

    points: Matrix
    source: str

    def scaled(self, front: Matrix) -> Matrix:
        least, spans = self.points.min(axis=0), np.ptp(self.points, axis=0)
        # Without a range, distances count relative to the value.
        return (front - least) / np.where(spans, spans, np.maximum(np.abs(least), 1))

    def hypervolume(self, front: Matrix) -> float:
        """As a share of the reference front's."""
        return _volume(self.scaled(front)) / self._whole if len(front) else 0.0

    def found(self, front: Matrix) -> int:
        """How many of the reference points are among these."""
        return len(self._set.intersection(map(tuple, front.round(9).tolist())))

    def indicators(self, front: Matrix) -> dict[str, float]:
        scaled, reference = _two_or_more(self.scaled(front)), _two_or_more(self.scaled(self.points))
        return {
            "hypervolume": self.hypervolume(front),
            "igd_plus": float(moocore.igd_plus(scaled, ref=reference)),
            "epsilon": float(moocore.epsilon_additive(scaled, ref=reference)),
            "found": self.found(front),
        }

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


def reference_for(problem: Problem, file: Path | None) -> Reference:
    if file:
        return Reference(nondominated(_read_front(file, problem)), f"the front in {file}")
    instance = problem.instance
    names = problem.objectives
    paper = read_instance("paper10")
    published = ["makespan", "max_tardiness"]
    same = all(
        np.array_equal(getattr(instance, part), getattr(paper, part))
        for part in ("times", "due", "release")
    )
    if same and not instance.shop.words and set(names) <= set(published):
        columns = np.array(PAPER_FRONT, float)[:, [published.index(name) for name in names]]
        return Reference(nondominated(columns), "the exact front (the paper's Table 8)")
    needs_own_code = instance.shop.rule or not set(names) <= set(BUILT_IN)
    if len(instance.jobs) <= MOST_ENUMERATED and not needs_own_code:
        orders = np.array([*permutations(range(len(instance.jobs)))])
        points = nondominated(value_table(instance, [BUILT_IN[name] for name in names], orders))
        return Reference(points, "the exact front (all orders enumerated)")
    return Reference(
        nondominated(np.vstack([run.front for run in problem.runs])), "all runs merged"
    )


def _read_front(file: Path, problem: Problem) -> Matrix:
    """A CSV with a column an objective: under their names, or else the first ones."""
    names = problem.objectives
    rows = [row for row in csv.reader(decode(read_bytes(file), None)[0].splitlines()) if row]
    rows = [row if len(row) > 1 else row[0].replace(";", " ").split() for row in rows]
    headings = (
        [cell.strip() for cell in rows[0]] if rows and rows[0][0].strip()[:1].isalpha() else []
    )
    if not set(names) <= set(headings) and set(headings) & set(BUILT_IN):
        raise InputError(
            f"{file} has no column for each of {', '.join(names)}. Give a front for those."
        )
    columns = (
        [headings.index(name) for name in names]
        if set(names) <= set(headings)
        else range(len(names))
    )
    try:
        points = [[float(row[column]) for column in columns] for row in rows[bool(headings) :]]
    except (ValueError, IndexError):
        points = []
    if not points or not all(math.isfinite(value) for point in points for value in point):
        raise InputError(
            f"{file} is no front. It needs a line a point, with numbers for {', '.join(names)}."
        )
    return np.array(points)
