"""Evaluating user-defined objectives for a job sequence given to ``htga-plan``.

A result file may come from anybody, so a function is not called just because the result names it.
The function must be in the user's folders, or its objective must be named on the command line.
"""

from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

from htga_deap.cli.arguments import normalised
from htga_deap.config import Configs, settings_of
from htga_deap.config.problem import objective_files
from htga_deap.errors import as_list
from htga_deap.flowshop.custom.code_version import agree
from htga_deap.flowshop.evaluation import Objective, names_of, resolve_objectives
from htga_deap.flowshop.objectives import BUILT_IN
from htga_deap.flowshop.plan import Plan
from htga_deap.flowshop.ticks import plain
from htga_deap.flowshop.timetable import map_tables
from htga_deap.output.terminal import warn
from htga_deap.plugins import importing_from
from htga_deap.results.result import Result, plan_of


def custom_objective_values(
    plan: Plan, result: Result | None, arguments: list[str]
) -> dict[str, float]:
    """Return a plan's values in the user-defined objectives, by name.

    Args:
        plan: The plan to evaluate.
        result: The run whose user-defined objectives to evaluate, or None if there is no run.
        arguments: The ``objectives=`` and ``objective.*`` arguments, which may add objectives.
    """
    configs = Configs()
    overrides = [normalised(argument, False) for argument in arguments]
    requested = settings_of(configs.compose(overrides)) if overrides else {}
    names = list(map(str, as_list(requested.get("objectives") or [])))
    with importing_from(*configs.module_folders()):
        objectives = list(_trusted_objectives(result, names, configs)) if result else []
        for name in names:
            if name not in names_of(objectives):
                objectives += resolve_objectives(plan.instance, [name], requested.get("objective"))
        return {
            objective.name: _value(objective, plan)
            for objective in objectives
            if objective.name not in BUILT_IN
        }


def _value(objective: Objective, plan: Plan) -> float:
    stack = map_tables(lambda table: table[None], plan.timetable)
    return plain(objective.values(plan.instance, stack)[0])


def _trusted_objectives(result: Result, named: list[str], configs: Configs) -> Iterator[Objective]:
    """Yield the run's user-defined objectives that may be called, with the run's parameters."""
    for name in result.objectives:
        if name in BUILT_IN:
            continue
        definition = result.settings.get("objective", {}).get(name, {"_target_": name})
        target = str(definition["_target_"])
        if name in named or _is_in_user_folders(name, target, configs):
            (objective,) = resolve_objectives(result.instance, [name], {name: definition})
            _warn_if_edited(objective, result)
            yield objective
        else:
            warn(
                f"The objective {name} is left out, because {target} is not in this folder. Run "
                "htga-plan in the folder that has this function. If the function is in an "
                f"installed package, add objectives=[{name}] instead."
            )


def _is_in_user_folders(name: str, target: str, configs: Configs) -> bool:
    """Return whether ``target`` is named in conf/objective, or is defined in the user's folders."""
    file = objective_files([name], configs.options("objective")).get(name, {})
    if file.get("_target_") == target:
        return True
    package = target.partition(".")[0]
    if not package.isidentifier() or package == "__main__" or not (module := find_spec(package)):
        return False
    locations = module.submodule_search_locations or [module.origin or ""]
    return all(str(Path(location).parent) in configs.module_folders() for location in locations)


def _warn_if_edited(objective: Objective, result: Result) -> None:
    """Warn if an objective's value for the front's first point differs from the stored one."""
    column = result.objectives.index(objective.name)
    now = _value(objective, plan_of(result, 0))
    if not agree(now, result.front[0].values[column]):
        warn(f"The objective {objective.name} has changed since the run: its values differ.")
