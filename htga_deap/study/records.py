"""What a study holds: runs, sorted into problems and variants."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from htga_deap.flowshop.code_version import CodeVersion
from htga_deap.flowshop.instance import Instance
from htga_deap.protocols.schedule import Matrix

AXES = ("generation", "seconds", "evaluations")


@dataclass(eq=False)
class Record:
    """What a study needs of one run."""

    folder: Path
    run_id: str | None
    settings: dict[str, str]  # those that may tell variants apart
    seed: int
    generations: int
    evaluations: int
    seconds: float
    stopped_by: str
    front: Matrix
    found: Matrix  # every point in the order in which it was logged
    log: Matrix  # a row of the history: its AXES, then how many points had been logged
    tolerances: list[float]  # within which each objective's values count as equal
    code_version: CodeVersion | None
    indicators: dict[str, float] = field(default_factory=dict)

    def until(self, axis: str, limit: float) -> Matrix:
        """The points logged by then. Those that none of them dominates were the front."""
        rows = self.log[self.log[:, AXES.index(axis)] <= limit]
        return self.found[: int(rows[-1, -1]) if len(rows) else 0]


@dataclass(eq=False)
class Problem:
    """One instance under one choice of objectives. Runs on different ones are never pooled."""

    name: str
    instance: Instance
    objectives: tuple[str, ...]
    settings: dict[str, Any]  # of its first run
    runs: list[Record] = field(default_factory=list)
    variants: dict[str, list[Record]] = field(default_factory=dict)


@dataclass
class Absence:
    """A run that a sweep set out to do, and that has no result."""

    folder: Path
    overrides: list[str]
    instance: str
    cause: str | None  # None if it did not fail: it was cut off, or has not begun
    problem: object  # equal for runs on one problem
    settings: dict[str, str] | None  # as a record's, if they are known
    variant: str = ""

    @property
    def state(self) -> str:
        return "missing" if self.cause is None else "failed"


class Naming(NamedTuple):
    """What a study calls its variants."""

    varied: list[str]  # the settings that tell them apart
    variants: list[str]  # those with a result
    labels: dict[str, str]  # the user's, for names or their parts


@dataclass
class Study:
    problems: list[Problem]
    naming: Naming
    skipped: list[str]
    absences: list[Absence]

    @property
    def runs(self) -> list[Record]:
        return [run for problem in self.problems for run in problem.runs]
