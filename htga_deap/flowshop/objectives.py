"""The built-in objectives, each defined once. Every objective is minimised.

A term is a formula in ``+``, ``-``, ``np.maximum`` and ``np.minimum``, which kernels can trace.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.timetable import Timetable


class JobTimes(NamedTuple):
    """What a term may use, in ticks."""

    end: Any
    release: Any
    due: Any
    setup: Any  # before it, on all machines together


class Need(NamedTuple):
    what: str
    is_met: Callable[[Instance], bool]
    cure: str


class Factors(NamedTuple):
    """What each job's term is multiplied by, as whole numbers of which ``scale`` make one."""

    each: NDArray[np.int64]
    scale: int


@dataclass(frozen=True)
class BuiltInObjective:
    name: str
    title: str
    term: Callable[[JobTimes], Any]
    step: Callable[[Instance], float]  # about how much one move changes it
    total: np.ufunc = np.add
    factors: Callable[[Instance], Factors] | None = None
    needs: Need | None = None
    is_time: bool = True  # or else a count
    regular: bool = True  # whether ending earlier never makes it worse

    @property
    def label(self) -> str:
        return self.name.replace("_", " ")

    @property
    def is_weighted(self) -> bool:
        return self.factors is _weights

    def fits(self, instance: Instance) -> bool:
        return self.needs is None or self.needs.is_met(instance)

    def factors_on(self, instance: Instance) -> Factors:
        if self.factors:
            return self.factors(instance)
        return Factors(np.ones(len(instance.jobs), np.int64), 1)

    def scale(self, instance: Instance) -> int:
        """Ticks in one unit of this objective."""
        return self.factors_on(instance).scale * (instance.ticks.scale if self.is_time else 1)

    def values(self, instance: Instance, stack: Timetable) -> NDArray[np.float64]:
        """A value for each timetable, or for a single one, in the user's units."""
        ticks = instance.ticks
        jobs = JobTimes(stack.completion, ticks.release, ticks.due, stack.setup.sum(axis=-1))
        terms = self.term(jobs).astype(float) * self.factors_on(instance).each
        return self.total.reduce(terms, axis=-1) / self.scale(instance)


def _tardiness(job: JobTimes) -> Any:
    return np.maximum(job.end - job.due, 0)


def _flowtime(job: JobTimes) -> Any:
    return job.end - job.release


def _weights(instance: Instance) -> Factors:
    return Factors(instance.ticks.weights, instance.ticks.weight_scale)


def _if_dated(instance: Instance) -> Factors:
    return Factors(np.isfinite(instance.due).astype(np.int64), 1)


def _one_operation(instance: Instance) -> float:
    return instance.mean_time or 1


def _sum_of_shifts(instance: Instance) -> float:
    return _one_operation(instance) * math.sqrt(len(instance.jobs))


def _weighted_shifts(instance: Instance) -> float:
    return _sum_of_shifts(instance) * (instance.weights.mean() or 1)


def _one_change(instance: Instance) -> float:
    return instance.mean_setup * math.sqrt(len(instance.machines)) or 1


DUE_DATES = Need(
    "due dates",
    lambda instance: instance.has_due_dates,
    "Add them, or use objectives=[makespan,total_flowtime].",
)
SETUPS = Need(
    "setups",
    lambda instance: instance.shop.setups is not None,
    "Give them as shop.setups, or choose another objective.",
)

MAKESPAN = BuiltInObjective(
    "makespan", "Makespan", lambda job: job.end, _one_operation, total=np.maximum
)
MAX_TARDINESS = BuiltInObjective(
    "max_tardiness",
    "Maximum tardiness",
    _tardiness,
    _one_operation,
    total=np.maximum,
    needs=DUE_DATES,
)
_ALL = (
    MAKESPAN,
    MAX_TARDINESS,
    BuiltInObjective(
        "total_tardiness", "Total tardiness", _tardiness, _sum_of_shifts, needs=DUE_DATES
    ),
    BuiltInObjective(
        "weighted_tardiness",
        "Weighted tardiness",
        _tardiness,
        _weighted_shifts,
        factors=_weights,
        needs=DUE_DATES,
    ),
    BuiltInObjective("total_flowtime", "Total flowtime", _flowtime, _sum_of_shifts),
    BuiltInObjective(
        "tardy_jobs",
        "Late jobs",
        lambda job: np.minimum(_tardiness(job), 1),
        lambda _: 1,
        needs=DUE_DATES,
        is_time=False,
    ),
    BuiltInObjective(
        "total_earliness",
        "Total earliness",
        lambda job: np.maximum(job.due - job.end, 0),
        _sum_of_shifts,
        factors=_if_dated,
        needs=DUE_DATES,
        regular=False,
    ),
    BuiltInObjective(
        "weighted_flowtime", "Weighted flowtime", _flowtime, _weighted_shifts, factors=_weights
    ),
    BuiltInObjective(
        "total_setup_time", "Total setup time", lambda job: job.setup, _one_change, needs=SETUPS
    ),
)
BUILT_IN = {objective.name: objective for objective in _ALL}
