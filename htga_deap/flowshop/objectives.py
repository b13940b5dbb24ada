"""What a schedule is judged by. Every objective is minimised."""

import inspect
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import InputError, OperatorError, suggest
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.ticks import plain
from htga_deap.flowshop.timetable import completion_ticks
from htga_deap.plugins import import_object, name_of

# In the order of the kernels' codes.
BUILT_IN = (
    "makespan",
    "max_tardiness",
    "total_tardiness",
    "weighted_tardiness",
    "total_flowtime",
    "tardy_jobs",
)
NEED_DUE_DATES = ("max_tardiness", "total_tardiness", "weighted_tardiness", "tardy_jobs")


@dataclass(frozen=True)
class Objective:
    """A built-in objective, or a user's ``function(completion, instance)``."""

    name: str
    function: Callable[[NDArray[np.float64], Instance], Any] | None = None

    def scale(self, instance: Instance) -> int:
        """Ticks in one unit of this objective."""
        if self.function or self.name == "tardy_jobs":
            return 1
        ticks = instance.ticks
        return ticks.scale * (ticks.weight_scale if self.name == "weighted_tardiness" else 1)

    def __call__(self, instance: Instance, completion: NDArray[np.int64]) -> NDArray[np.float64]:
        """A value for each row of ``completion``, which holds each job's end in ticks."""
        ticks = instance.ticks
        if self.function:
            return np.array(
                [self._checked(self.function(row / ticks.scale, instance)) for row in completion]
            )
        tardiness = np.maximum(completion - ticks.due, 0).astype(float)
        match self.name:
            case "makespan":
                total = completion.max(axis=1)
            case "max_tardiness":
                total = tardiness.max(axis=1)
            case "total_tardiness":
                total = tardiness.sum(axis=1)
            case "weighted_tardiness":
                total = (tardiness * ticks.weights).sum(axis=1)
            case "total_flowtime":
                total = (completion - ticks.release).sum(axis=1, dtype=float)
            case _:
                total = np.count_nonzero(tardiness, axis=1)
        return total / self.scale(instance)

    def _checked(self, value: Any) -> float:
        if not isinstance(value, Real) or not math.isfinite(value):
            raise OperatorError(
                f"Objective {self.name} returned {value!r}; return a finite number."
            )
        return float(value)


def resolve_objectives(instance: Instance, chosen: Any) -> tuple[Objective, ...]:
    """The objectives for a list of names and functions; the default ones for None."""
    if chosen is None:
        chosen = ["makespan", "max_tardiness" if instance.has_due_dates else "total_flowtime"]
    listed = chosen if isinstance(chosen, list | tuple) else [chosen]
    objectives = tuple(map(_objective, listed))
    names = [objective.name for objective in objectives]
    if not 1 <= len(names) <= 3 or len(set(names)) < len(names):
        raise InputError(f"objectives must be one, two or three different ones, not {names}.")
    for name in names:
        if name in NEED_DUE_DATES and not instance.has_due_dates:
            raise InputError(
                f"{name} needs due dates, and {instance.name} has none. "
                "Add them, or use objectives=[makespan,total_flowtime]."
            )
    return objectives


def _objective(entry: Any) -> Objective:
    if entry in BUILT_IN:
        return Objective(entry)
    if not callable(entry) and "." not in str(entry):
        raise InputError(f"There is no objective {entry!r}. {suggest(entry, BUILT_IN)}")
    function = entry if callable(entry) else import_object("objectives", entry)
    name = name_of(entry) if callable(entry) else entry
    parameters = inspect.signature(function).parameters.values()
    if sum(p.default is p.empty and p.kind <= p.POSITIONAL_OR_KEYWORD for p in parameters) > 1:
        return Objective(name, function)
    return Objective(name, lambda completion, _: function(completion))


def values_of(
    instance: Instance, objectives: Sequence[Objective], order: NDArray[np.int64]
) -> tuple[float, ...]:
    return tuple(map(plain, value_table(instance, objectives, order[None])[0]))


def value_table(
    instance: Instance, objectives: Sequence[Objective], orders: NDArray[np.int64]
) -> NDArray[np.float64]:
    """A row an order, a column an objective."""
    completion = completion_ticks(instance, orders)
    return np.column_stack([objective(instance, completion) for objective in objectives])


def label(name: str) -> str:
    return name.replace("_", " ") if name in BUILT_IN else name


def names_of(objectives: Iterable[Objective]) -> tuple[str, ...]:
    return tuple(objective.name for objective in objectives)
