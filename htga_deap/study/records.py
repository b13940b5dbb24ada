"""The data of a study: its runs, grouped into problems and variants."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from htga_deap.flowshop.custom.code_version import CodeVersion
from htga_deap.flowshop.instance import Instance
from htga_deap.protocols.schedule import Matrix

# The measures of progress in a run's history.
AXES = ("generation", "seconds", "evaluations")


@dataclass(eq=False)
class RunRecord:
    """The parts of a finished run's result that a study needs.

    Attributes:
        folder: The folder that contains result.json.
        run_id: The identifier under which a sweep lists the run, if it has one.
        settings: The settings that can distinguish variants, as text by dotted key.
        seed: The random seed.
        generations: The number of generations completed.
        evaluations: The number of sequences evaluated.
        seconds: The duration of the search.
        stopped_by: What ended the search.
        front: The final front, with one row per point and one column per objective.
        logged_points: Every point in the run's history, in the order in which it was logged.
        log: One row per history entry: the values of ``AXES``, then the number of points logged so
            far.
        tolerances: For each objective, the difference up to which values count as equal.
        code_version: The version of the user-defined objectives and shop, if recorded.
        indicators: The quality indicators by name, which ``analyse`` fills in.
    """

    folder: Path
    run_id: str | None
    settings: dict[str, str]
    seed: int
    generations: int
    evaluations: int
    seconds: float
    stopped_by: str
    front: Matrix
    logged_points: Matrix
    log: Matrix
    tolerances: list[float]
    code_version: CodeVersion | None
    indicators: dict[str, float] = field(default_factory=dict)

    def points_until(self, axis: str, limit: float) -> Matrix:
        """Return the front as it was at a limit, with the earlier points that it dominates.

        Args:
            axis: The measure of progress, one of ``AXES``.
            limit: The last generation, time or evaluation count to include.
        """
        rows = self.log[self.log[:, AXES.index(axis)] <= limit]
        return self.logged_points[: int(rows[-1, -1]) if len(rows) else 0]


@dataclass(eq=False)
class Problem:
    """One instance with one choice of objectives. Runs on different problems are never pooled.

    Attributes:
        name: The name in the report, which is unique once the study is loaded.
        instance: The jobs and the shop.
        objectives: The names of the objectives.
        settings: The complete settings of the first run.
        runs: All finished runs on the problem.
        variants: The same runs by variant name, sorted by seed.
    """

    name: str
    instance: Instance
    objectives: tuple[str, ...]
    settings: dict[str, Any]
    runs: list[RunRecord] = field(default_factory=list)
    variants: dict[str, list[RunRecord]] = field(default_factory=dict)


@dataclass
class UnfinishedRun:
    """A run of a sweep that has no result.

    Attributes:
        folder: The folder that the result would be in.
        overrides: The run's Hydra overrides.
        instance: The instance's name or path.
        cause: The error message, or None if the run was interrupted or never started.
        problem: The ``Problem`` or, if that has no finished run, a text that identifies it. None if
            it is unknown.
        settings: As in ``RunRecord``, or None if unknown.
        variant: The name of the run's variant.
    """

    folder: Path
    overrides: list[str]
    instance: str
    cause: str | None
    problem: object
    settings: dict[str, str] | None
    variant: str = ""

    @property
    def state(self) -> str:
        """The run's state in reports: "failed" or "missing"."""
        return "missing" if self.cause is None else "failed"


class VariantNames(NamedTuple):
    """The names of a study's variants, and what they were built from.

    Attributes:
        varied: The keys of the settings that distinguish the variants.
        variants: The names of the variants that have at least one result.
        new_names: The user's replacements for names or parts of names, from ``--label``.
    """

    varied: list[str]
    variants: list[str]
    new_names: dict[str, str]


@dataclass
class Study:
    """All runs that one report covers.

    Attributes:
        problems: The problems with their finished runs, the smallest instance first.
        naming: The names of the variants.
        skipped: One message for each file or run that was left out.
        unfinished: The runs that failed or are missing.
    """

    problems: list[Problem]
    naming: VariantNames
    skipped: list[str]
    unfinished: list[UnfinishedRun]

    @property
    def runs(self) -> list[RunRecord]:
        """The finished runs on all problems."""
        return [run for problem in self.problems for run in problem.runs]
