"""What a study holds: runs, sorted into problems and variants."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from htga_deap.flowshop.instance import Instance
from htga_deap.protocols.schedule import Matrix

AXES = ("generation", "seconds", "evaluations")


@dataclass(eq=False)
class Record:
    """What a study needs of one run."""

    folder: Path
    settings: dict[str, str]
    seed: int
    generations: int
    evaluations: int
    seconds: float
    stopped_by: str
    front: Matrix
    found: Matrix  # every point in the order in which it was logged
    log: Matrix  # a row of the history: its AXES, then how many points had been logged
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
class Study:
    problems: list[Problem]
    varied: list[str]  # the settings that tell the variants apart
    skipped: list[str]
