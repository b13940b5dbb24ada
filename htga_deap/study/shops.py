"""The same jobs in several shops: their fronts side by side, in the user's units."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from htga_deap.output.tables import csv_text
from htga_deap.output.text import in_words, is_time, label, number
from htga_deap.protocols.schedule import Matrix
from htga_deap.results.result import balanced_row
from htga_deap.study.indicators import nondominated
from htga_deap.study.records import Problem, Study


class Shops(NamedTuple):
    """``fronts`` has, for each shop, the best of all its runs."""

    example: Problem
    fronts: dict[str, Matrix]

    @property
    def caption(self) -> str:
        return f"{self.example.instance.name} in {len(self.fronts)} shops"

    @property
    def headings(self) -> list[str]:
        names = [label(name, self.example.settings) for name in self.example.objectives]
        bests = [f"least {name}" for name in names]
        return bests + (["shop"] if len(names) == 1 else ["balanced", "points", "shop"])

    @property
    def rows(self) -> list[list[str]]:
        rows = []
        for shop, front in self.fronts.items():
            row = self._texts(front.min(axis=0))
            if len(row) > 1:
                row += [" / ".join(self._texts(front[balanced_row(front)])), str(len(front))]
            rows.append([*row, shop])
        return rows

    def _texts(self, values: Matrix) -> list[str]:
        return [
            in_words(self.example.instance, value) if is_time(name) else number(value)
            for name, value in zip(self.example.objectives, values, strict=True)
        ]


def shops_in(study: Study) -> list[Shops]:
    groups = defaultdict(list)
    for problem in study.problems:
        instance = problem.instance
        goals = problem.objectives, str(problem.settings.get("objective"))
        groups[instance.name, instance.jobs, instance.unit, goals].append(problem)
    return [
        Shops(group[0], {_shop_name(problem): _front(problem) for problem in group})
        for group in groups.values()
        if len({str((one.settings["shop"], one.settings["pin"])) for one in group}) > 1
    ]


def shops_csv(groups: list[Shops]) -> str:
    """A row for each objective of each point."""
    rows = (
        [shops.example.instance.name, shop, point, objective, float(number(value))]
        for shops in groups
        for shop, front in shops.fronts.items()
        for point, values in enumerate(front, 1)
        for objective, value in zip(shops.example.objectives, values, strict=True)
    )
    return csv_text([["instance", "shop", "point", "objective", "value"], *rows])


def _shop_name(problem: Problem) -> str:
    return problem.name.removeprefix(problem.instance.name).strip() or "as it stands"


def _front(problem: Problem) -> Matrix:
    return nondominated(np.vstack([run.front for run in problem.runs]))
