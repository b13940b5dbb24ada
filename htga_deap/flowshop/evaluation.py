"""Resolving the setting ``objectives``, and evaluating job sequences without compiled code."""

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
# The setting ``objective`` defines user-defined objectives by name, and ``objectives`` lists the
# ones that a run minimises. This is the type of the former.
Definitions = Mapping[str, Mapping[str, Any]]


def resolve_objectives(
    instance: Instance, chosen: Any, defined: Definitions | None = None
) -> tuple[Objective, ...]:
    """Return the one to three objectives that the setting ``objectives`` chooses.

    Args:
        instance: The jobs, which must have the data that the objectives need.
        chosen: One entry or a list. An entry is a name, a dotted path, a function, or a mapping
            with ``_target_``. None means makespan and maximum tardiness, or makespan and total
            flowtime if there are no due dates.
        defined: The definitions of user-defined objectives, by name.
    """
    if chosen is None:
        chosen = ["makespan", "max_tardiness" if instance.has_due_dates else "total_flowtime"]
    defined = defined or {}
    _check_definitions(defined)
    objectives = tuple(_resolve_objective(entry, instance, defined) for entry in as_list(chosen))
    names = list(names_of(objectives))
    if not 1 <= len(names) <= 3 or len(set(names)) < len(names):
        raise InputError(
            f"objectives must be one, two or three different ones, not {names}. If two functions "
            "have the same name, give each a label."
        )
    return objectives


def _check_definitions(defined: Definitions) -> None:
    for name, node in defined.items():
        if name in BUILT_IN:
            raise InputError(f"{name} is built in, and has no settings. Give yours another name.")
        if not isinstance(node, Mapping) or "_target_" not in node:
            raise InputError(
                f"objective.{name} names no function. Check its spelling, or put a line "
                f"_target_: module.function into conf/objective/{name}.yaml."
            )


def _resolve_objective(entry: Any, instance: Instance, defined: Definitions) -> Objective:
    if callable(entry):
        return CustomObjective.of(name_of(entry), "objectives", {"_target_": entry})
    if isinstance(entry, Mapping):
        return _inline_objective(entry)
    name = str(entry)
    if name in BUILT_IN:
        return _built_in_objective(name, instance)
    if name in defined:
        return CustomObjective.of(name, f"objective.{name}", defined[name])
    if "." in name and isinstance(entry, str):
        return CustomObjective.of(name, "objectives", {"_target_": name})
    raise InputError(
        f"There is no objective {entry!r}. {suggest(name, [*BUILT_IN, *defined])} For a "
        "user-defined one, write module.function, or add a file to conf/objective."
    )


def _inline_objective(node: Mapping[str, Any]) -> CustomObjective:
    """Return the objective of a mapping, named by its label or by its function and parameters."""
    if "_target_" not in node:
        raise InputError(f"The objective {dict(node)} names no function. Add _target_.")
    objective = CustomObjective.of("", "objectives", node)
    name = objective.label or call_text(objective.function.definition)
    _check_definitions({name: node})
    return replace(objective, name=name)


def _built_in_objective(name: str, instance: Instance) -> BuiltInObjective:
    objective = BUILT_IN[name]
    if objective.needs and not objective.fits(instance):
        needs = objective.needs
        raise InputError(f"{name} needs {needs.what}, and {instance.name} has none. {needs.advice}")
    return objective


def names_of(objectives: Iterable[Objective]) -> tuple[str, ...]:
    """Return the name of each objective.

    Args:
        objectives: Built-in or user-defined objectives.
    """
    return tuple(objective.name for objective in objectives)


def built_in_placeholder(objective: Objective) -> BuiltInObjective:
    """Return the objective itself if it is built in, and makespan if it is user-defined.

    Args:
        objective: An objective, for code that cannot call a user's function.
    """
    return objective if isinstance(objective, BuiltInObjective) else MAKESPAN


def weight_notes(instance: Instance, objectives: Sequence[Objective]) -> list[str]:
    """Return a note if the jobs have weights that no objective uses, or the other way round.

    Args:
        instance: The jobs.
        objectives: The run's objectives. A user-defined one is assumed to use any weights.
    """
    weighted = [
        objective.name
        for objective in map(built_in_placeholder, objectives)
        if objective.is_weighted
    ]
    has_weights = bool((instance.weights != 1).any())
    if weighted and not has_weights:
        return [
            f"{weighted[0]} needs weights, but every job has the weight 1. Name their column with "
            "read.weight=HEADING."
        ]
    if (
        has_weights
        and not weighted
        and all(isinstance(objective, BuiltInObjective) for objective in objectives)
    ):
        example = "weighted_tardiness" if instance.has_due_dates else "weighted_flowtime"
        return [
            f"No objective uses the jobs' weights. To use them, try objectives=[makespan,{example}]"
        ]
    return []


def custom_functions(instance: Instance, objectives: Iterable[Objective]) -> list[CustomFunction]:
    """Return the user's functions that an evaluation calls, with the shop's function first.

    Args:
        instance: The jobs, in a shop that may be user-defined.
        objectives: The run's objectives.

    Raises:
        InputError: If the shop was loaded from a result, which does not hold its function.
    """
    functions = [
        objective.function for objective in objectives if isinstance(objective, CustomObjective)
    ]
    shop = instance.shop.custom
    if isinstance(shop, RecordedShop):
        raise shop.missing_function_error()
    return [shop.function, *functions] if isinstance(shop, ShopFunction) else functions


def definitions_of(objectives: Iterable[Objective]) -> dict[str, dict[str, Any]]:
    """Return the value of the setting ``objective`` that defines the user-defined objectives.

    Args:
        objectives: The run's objectives. One that is named by its function's dotted path, and has
            no other settings, needs no definition and is left out.
    """
    custom = [objective for objective in objectives if isinstance(objective, CustomObjective)]
    return {
        objective.name: objective.definition
        for objective in custom
        if objective.definition != {"_target_": objective.name}
    }


def values_of(
    instance: Instance, objectives: Sequence[Objective], order: NDArray[np.int64]
) -> tuple[float, ...]:
    """Return the objective values of one sequence, with integral values as ints.

    Args:
        instance: The jobs, in their shop.
        objectives: The objectives to evaluate.
        order: The job indices, first job first.
    """
    return tuple(map(plain, value_table(instance, objectives, order[None])[0]))


def value_table(
    instance: Instance, objectives: Sequence[Objective], orders: NDArray[np.int64]
) -> NDArray[np.float64]:
    """Return objective values in the user's units, by [sequence, objective].

    Args:
        instance: The jobs, in their shop.
        objectives: The objectives to evaluate.
        orders: The job sequences, one per row.
    """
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
