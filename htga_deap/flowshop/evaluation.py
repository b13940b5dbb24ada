"""From the setting ``objectives`` to the values of orders."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import InputError, as_list, suggest
from htga_deap.flowshop.custom.function import CustomFunction
from htga_deap.flowshop.custom.objective import CustomObjective
from htga_deap.flowshop.custom.shop import RecordedShop, ShopFunction
from htga_deap.flowshop.decoders import decoder_for
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.objectives import BUILT_IN, MAKESPAN, BuiltInObjective
from htga_deap.flowshop.ticks import plain
from htga_deap.plugins import call_text, name_of

Objective = BuiltInObjective | CustomObjective
Definitions = Mapping[str, Mapping[str, Any]]  # the setting ``objective``


def resolve_objectives(
    instance: Instance, chosen: Any, defined: Definitions | None = None
) -> tuple[Objective, ...]:
    """The objectives for a list of names and functions; the default ones for None."""
    if chosen is None:
        chosen = ["makespan", "max_tardiness" if instance.has_due_dates else "total_flowtime"]
    defined = defined or {}
    _check_definitions(defined)
    objectives = tuple(_objective(entry, instance, defined) for entry in as_list(chosen))
    names = list(names_of(objectives))
    if not 1 <= len(names) <= 3 or len(set(names)) < len(names):
        raise InputError(
            f"objectives must be one, two or three different ones, not {names}. A label tells "
            "functions of one name apart."
        )
    return objectives


def _check_definitions(defined: Definitions) -> None:
    for name, node in defined.items():
        if name in BUILT_IN:
            raise InputError(f"{name} is built in, and has no settings. Name yours otherwise.")
        if not isinstance(node, Mapping) or "_target_" not in node:
            raise InputError(
                f"objective.{name} names no function. Check its spelling, or put a line "
                f"_target_: module.function into conf/objective/{name}.yaml."
            )


def _objective(entry: Any, instance: Instance, defined: Definitions) -> Objective:
    if callable(entry):
        return CustomObjective.of(name_of(entry), "objectives", {"_target_": entry})
    if isinstance(entry, Mapping):
        return _inline(entry)
    name = str(entry)
    if name in BUILT_IN:
        return _built_in(name, instance)
    if name in defined:
        return CustomObjective.of(name, f"objective.{name}", defined[name])
    if "." in name and isinstance(entry, str):
        return CustomObjective.of(name, "objectives", {"_target_": name})
    raise InputError(
        f"There is no objective {entry!r}. {suggest(name, [*BUILT_IN, *defined])} One of your own "
        "needs its name as module.function, or a file in conf/objective."
    )


def _inline(node: Mapping[str, Any]) -> CustomObjective:
    """It is named by its label, or else by its function and parameters."""
    if "_target_" not in node:
        raise InputError(f"The objective {dict(node)} names no function. Add _target_.")
    objective = CustomObjective.of("", "objectives", node)
    name = objective.label or call_text(objective.function.definition)
    _check_definitions({name: node})
    return replace(objective, name=name)


def _built_in(name: str, instance: Instance) -> BuiltInObjective:
    objective = BUILT_IN[name]
    if objective.needs and not objective.fits(instance):
        need = objective.needs
        raise InputError(f"{name} needs {need.what}, and {instance.name} has none. {need.cure}")
    return objective


def names_of(objectives: Iterable[Objective]) -> tuple[str, ...]:
    return tuple(objective.name for objective in objectives)


def built_in_surrogate(objective: Objective) -> BuiltInObjective:
    """Where no user's function can be asked, makespan stands in for it."""
    return objective if isinstance(objective, BuiltInObjective) else MAKESPAN


def weight_notes(instance: Instance, objectives: Sequence[Objective]) -> list[str]:
    """A sentence if weights are there and unused, or used and not there."""
    weighted = [one.name for one in map(built_in_surrogate, objectives) if one.is_weighted]
    has_weights = bool((instance.weights != 1).any())
    if weighted and not has_weights:
        return [
            f"{weighted[0]} needs weights, and every job has the weight 1. Name their column with "
            "read.weight=HEADING."
        ]
    if (
        has_weights
        and not weighted
        and all(isinstance(one, BuiltInObjective) for one in objectives)
    ):
        other = "weighted_tardiness" if instance.has_due_dates else "weighted_flowtime"
        return [
            f"No objective uses the jobs' weights. One that does: objectives=[makespan,{other}]"
        ]
    return []


def custom_functions(instance: Instance, objectives: Iterable[Objective]) -> list[CustomFunction]:
    """The user's code that it takes to evaluate an order."""
    functions = [one.function for one in objectives if isinstance(one, CustomObjective)]
    rule = instance.shop.custom
    if isinstance(rule, RecordedShop):
        raise rule.refusal()
    return [rule.function, *functions] if isinstance(rule, ShopFunction) else functions


def definitions_of(objectives: Iterable[Objective]) -> dict[str, dict[str, Any]]:
    """The setting ``objective`` for these. It leaves out those of which the name says all."""
    own = [objective for objective in objectives if isinstance(objective, CustomObjective)]
    return {one.name: one.definition for one in own if one.definition != {"_target_": one.name}}


def values_of(
    instance: Instance, objectives: Sequence[Objective], order: NDArray[np.int64]
) -> tuple[float, ...]:
    return tuple(map(plain, value_table(instance, objectives, order[None])[0]))


def value_table(
    instance: Instance, objectives: Sequence[Objective], orders: NDArray[np.int64]
) -> NDArray[np.float64]:
    """A row an order, a column an objective."""
    blocks = [
        np.column_stack([objective.values(instance, plans.timetable) for objective in objectives])
        for plans in decoder_for(instance).decode_in_batches(orders)
    ]
    return np.vstack(blocks)


def lower_bounds(instance: Instance, names: Iterable[str]) -> list[float]:
    """Return the decoder's lower bound for each objective, or minus infinity if it has none.

    Args:
        instance: The jobs, in their shop.
        names: The names of the objectives. Nothing is known of a user-defined one.
    """
    decoder = decoder_for(instance)
    return [decoder.lower_bound(BUILT_IN[name]) if name in BUILT_IN else -np.inf for name in names]
