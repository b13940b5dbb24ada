"""From the setting ``objectives`` to the values of orders."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import InputError, suggest
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.objectives import BUILT_IN, BuiltIn
from htga_deap.flowshop.own_objective import OwnObjective
from htga_deap.flowshop.ticks import plain
from htga_deap.flowshop.timetable import stacks_of
from htga_deap.plugins import name_of

Objective = BuiltIn | OwnObjective
Definitions = Mapping[str, Mapping[str, Any]]  # the setting ``objective``


def resolve_objectives(
    instance: Instance, chosen: Any, defined: Definitions | None = None
) -> tuple[Objective, ...]:
    """The objectives for a list of names and functions; the default ones for None."""
    if chosen is None:
        chosen = ["makespan", "max_tardiness" if instance.has_due_dates else "total_flowtime"]
    listed = chosen if isinstance(chosen, list | tuple) else [chosen]
    objectives = tuple(_objective(entry, instance, defined or {}) for entry in listed)
    names = list(names_of(objectives))
    if not 1 <= len(names) <= 3 or len(set(names)) < len(names):
        raise InputError(f"objectives must be one, two or three different ones, not {names}.")
    return objectives


def _objective(entry: Any, instance: Instance, defined: Definitions) -> Objective:
    if callable(entry):
        return OwnObjective.of(name_of(entry), "objectives", {"_target_": entry})
    name = str(entry)
    if name in BUILT_IN:
        return _built_in(name, instance)
    if name in defined:
        return OwnObjective.of(name, f"objective.{name}", defined[name])
    if "." in name and isinstance(entry, str):
        return OwnObjective.of(name, "objectives", {"_target_": name})
    raise InputError(f"There is no objective {entry!r}. {suggest(name, [*BUILT_IN, *defined])}")


def _built_in(name: str, instance: Instance) -> BuiltIn:
    objective = BUILT_IN[name]
    if objective.needs and not objective.fits(instance):
        need = objective.needs
        raise InputError(f"{name} needs {need.what}, and {instance.name} has none. {need.cure}")
    return objective


def names_of(objectives: Iterable[Objective]) -> tuple[str, ...]:
    return tuple(objective.name for objective in objectives)


def values_of(
    instance: Instance, objectives: Sequence[Objective], order: NDArray[np.int64]
) -> tuple[float, ...]:
    return tuple(map(plain, value_table(instance, objectives, order[None])[0]))


def value_table(
    instance: Instance, objectives: Sequence[Objective], orders: NDArray[np.int64]
) -> NDArray[np.float64]:
    """A row an order, a column an objective."""
    blocks = [
        np.column_stack([objective.values(instance, stack) for objective in objectives])
        for stack in stacks_of(instance, orders)
    ]
    return np.vstack(blocks)
