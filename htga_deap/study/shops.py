"""Comparing the fronts of the same jobs in several shops, in the user's units."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from htga_deap.output.tables import csv_text
from htga_deap.output.text import in_words, is_time, label, number
from htga_deap.protocols.schedule import Matrix
from htga_deap.results.result import balanced_row
from htga_deap.study.indicators import nondominated
from htga_deap.study.records import Problem, Study


class ShopComparison(NamedTuple):
    """The fronts of several shops that ran the same jobs with the same objectives.

    Attributes:
        example: One of the problems, which supplies the names and units.
        fronts: The nondominated points of all runs in each shop, by the shop's name.
    """

    example: Problem
    fronts: dict[str, Matrix]

    @property
    def caption(self) -> str:
        """The caption of the table and the chart."""
        return f"{self.example.instance.name} in {len(self.fronts)} shops"

    @property
    def headings(self) -> list[str]:
        """The column headings for ``rows``."""
        names = [label(name, self.example.settings) for name in self.example.objectives]
        bests = [f"least {name}" for name in names]
        return bests + (["shop"] if len(names) == 1 else ["balanced point", "front size", "shop"])

    @property
    def rows(self) -> list[list[str]]:
        """One table row per shop: the best value of each objective, and the shop's name last.

        With several objectives, a row also has the balanced point and the size of the front.
        """
        rows = []
        for shop, front in self.fronts.items():
            row = self._format_values(front.min(axis=0))
            if len(row) > 1:
                row += [
                    " / ".join(self._format_values(front[balanced_row(front)])),
                    str(len(front)),
                ]
            rows.append([*row, shop])
        return rows

    def _format_values(self, values: Matrix) -> list[str]:
        return [
            in_words(self.example.instance, value) if is_time(name) else number(value)
            for name, value in zip(self.example.objectives, values, strict=True)
        ]


def shops_in(study: Study) -> list[ShopComparison]:
    """Return a comparison for each set of jobs that ran with different shops or pinned jobs.

    Args:
        study: The study to search.
    """
    groups = defaultdict(list)
    for problem in study.problems:
        instance = problem.instance
        objectives = problem.objectives, str(problem.settings.get("objective"))
        groups[instance.name, instance.jobs, instance.unit, objectives].append(problem)
    return [
        ShopComparison(group[0], {_shop_name(problem): _merged_front(problem) for problem in group})
        for group in groups.values()
        if len({str((problem.settings["shop"], problem.settings["pin"])) for problem in group}) > 1
    ]


def shops_csv(groups: list[ShopComparison]) -> str:
    """Return the text of shops.csv, which has one row per shop, point and objective.

    Args:
        groups: The result of ``shops_in``.
    """
    rows = (
        [shops.example.instance.name, shop, point, objective, float(number(value))]
        for shops in groups
        for shop, front in shops.fronts.items()
        for point, values in enumerate(front, 1)
        for objective, value in zip(shops.example.objectives, values, strict=True)
    )
    return csv_text([["instance", "shop", "point", "objective", "value"], *rows])


def _shop_name(problem: Problem) -> str:
    """Return the settings that set a shop apart, or "as it stands" for the default shop."""
    return problem.name.removeprefix(problem.instance.name).strip() or "as it stands"


def _merged_front(problem: Problem) -> Matrix:
    return nondominated(np.vstack([run.front for run in problem.runs]))
