"""The built-in objectives, each defined only here. Every objective is minimised.

An objective is the sum or the maximum of one *term* per job. A term is a formula in ``+``, ``-``,
``np.maximum`` and ``np.minimum``, so that the kernels can compile the same formula (see
``kernels/runtime/tracing.py``).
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
    """The inputs of an objective's term, in ticks, for one job or for arrays of jobs.

    Attributes:
        end: The completion time.
        release: The release date.
        due: The due date.
        setup: The job's setup times, summed over all stages.
    """

    end: Any
    release: Any
    due: Any
    setup: Any


class Requirement(NamedTuple):
    """Data that an instance must have for an objective to apply.

    Attributes:
        what: The name of the data in a message, such as "due dates".
        is_met: Returns whether an instance has the data.
        advice: A sentence that says what to do if it does not.
    """

    what: str
    is_met: Callable[[Instance], bool]
    advice: str


class JobFactors(NamedTuple):
    """The factors by which the jobs' terms are multiplied, as integers.

    Attributes:
        each: The factor of each job, multiplied by ``scale``.
        scale: The integer that represents a factor of 1.
    """

    each: NDArray[np.int64]
    scale: int


@dataclass(frozen=True)
class BuiltInObjective:
    """An objective that is the sum or the maximum of one term per job.

    Attributes:
        name: Its name in the setting ``objectives``.
        title: Its name in headings and on axes.
        term: Returns a job's contribution.
        step: Returns roughly how much moving one job changes the value, in the user's units. It
            puts different objectives on a comparable scale.
        total: Combines the terms: ``np.add`` or ``np.maximum``.
        factors: Returns the factors of the terms. None means that all are 1.
        needs: The data that an instance must have, if any.
        is_time: Whether the value is a time, and not a count.
        regular: Whether completing a job earlier never makes the value worse.
    """

    name: str
    title: str
    term: Callable[[JobTimes], Any]
    step: Callable[[Instance], float]
    total: np.ufunc = np.add
    factors: Callable[[Instance], JobFactors] | None = None
    needs: Requirement | None = None
    is_time: bool = True
    regular: bool = True

    @property
    def label(self) -> str:
        """The name with spaces, for use within a sentence."""
        return self.name.replace("_", " ")

    @property
    def is_weighted(self) -> bool:
        """Whether the objective uses the jobs' weights."""
        return self.factors is _weights

    def fits(self, instance: Instance) -> bool:
        """Return whether an instance has the data that this objective needs.

        Args:
            instance: The jobs, in their shop.
        """
        return self.needs is None or self.needs.is_met(instance)

    def factors_on(self, instance: Instance) -> JobFactors:
        """Return the factor of each job's term.

        Args:
            instance: The jobs, with their weights and due dates.
        """
        if self.factors:
            return self.factors(instance)
        return JobFactors(np.ones(len(instance.jobs), np.int64), 1)

    def scale(self, instance: Instance) -> int:
        """Return the divisor that converts this objective's integer values to the user's units.

        Args:
            instance: The instance, which gives the scales of times and weights.
        """
        return self.factors_on(instance).scale * (instance.ticks.scale if self.is_time else 1)

    def values(self, instance: Instance, stack: Timetable) -> NDArray[np.float64]:
        """Return the value of each timetable, in the user's units.

        Args:
            instance: The jobs, in their shop.
            stack: A stack of timetables in ticks, or a single one.
        """
        ticks = instance.ticks
        jobs = JobTimes(stack.completion, ticks.release, ticks.due, stack.setup.sum(axis=-1))
        terms = self.term(jobs).astype(float) * self.factors_on(instance).each
        return self.total.reduce(terms, axis=-1) / self.scale(instance)


def _tardiness(job: JobTimes) -> Any:
    return np.maximum(job.end - job.due, 0)


def _flowtime(job: JobTimes) -> Any:
    return job.end - job.release


def _weights(instance: Instance) -> JobFactors:
    return JobFactors(instance.ticks.weights, instance.ticks.weight_scale)


def _one_if_due(instance: Instance) -> JobFactors:
    """Return 1 for each job with a due date and 0 for the others, which cannot be early."""
    return JobFactors(np.isfinite(instance.due).astype(np.int64), 1)


def _operation_step(instance: Instance) -> float:
    return instance.mean_time or 1


def _sum_step(instance: Instance) -> float:
    """Estimate the change of a sum in which each job shifts at random by about one operation."""
    return _operation_step(instance) * math.sqrt(len(instance.jobs))


def _weighted_sum_step(instance: Instance) -> float:
    return _sum_step(instance) * (instance.weights.mean() or 1)


def _setup_step(instance: Instance) -> float:
    return instance.mean_setup * math.sqrt(len(instance.machines)) or 1


DUE_DATES = Requirement(
    "due dates",
    lambda instance: instance.has_due_dates,
    "Add them, or use objectives=[makespan,total_flowtime].",
)
SETUPS = Requirement(
    "setups",
    lambda instance: instance.shop.setups is not None,
    "Give them as shop.setups, or choose another objective.",
)

MAKESPAN = BuiltInObjective(
    "makespan", "Makespan", lambda job: job.end, _operation_step, total=np.maximum
)
MAX_TARDINESS = BuiltInObjective(
    "max_tardiness",
    "Maximum tardiness",
    _tardiness,
    _operation_step,
    total=np.maximum,
    needs=DUE_DATES,
)
_ALL = (
    MAKESPAN,
    MAX_TARDINESS,
    BuiltInObjective("total_tardiness", "Total tardiness", _tardiness, _sum_step, needs=DUE_DATES),
    BuiltInObjective(
        "weighted_tardiness",
        "Weighted tardiness",
        _tardiness,
        _weighted_sum_step,
        factors=_weights,
        needs=DUE_DATES,
    ),
    BuiltInObjective("total_flowtime", "Total flowtime", _flowtime, _sum_step),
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
        _sum_step,
        factors=_one_if_due,
        needs=DUE_DATES,
        regular=False,
    ),
    BuiltInObjective(
        "weighted_flowtime", "Weighted flowtime", _flowtime, _weighted_sum_step, factors=_weights
    ),
    BuiltInObjective(
        "total_setup_time", "Total setup time", lambda job: job.setup, _setup_step, needs=SETUPS
    ),
)
BUILT_IN = {objective.name: objective for objective in _ALL}
