"""A user's objectives for a sequence that ``htga-plan`` is given.

A result may come from anybody, so naming a function in it is not enough to have that called. The
function must be in the user's own folders, or be named on the command line.
"""

from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from htga_deap.cli.arguments import normalised
from htga_deap.config import Configs, settings_of
from htga_deap.config.problem import objective_files
from htga_deap.errors import as_list
from htga_deap.flowshop.custom.code_version import agree
from htga_deap.flowshop.evaluation import Objective, names_of, resolve_objectives, values_of
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.objectives import BUILT_IN
from htga_deap.output.terminal import warn
from htga_deap.plugins import importing_from
from htga_deap.results.result import Result, front_orders


def own_values(
    instance: Instance, order: NDArray[np.int64], result: Result | None, arguments: list[str]
) -> dict[str, float]:
    """The values of ``order`` in the user's objectives, by name.

    The objectives are those of ``result``, and any that the command's ``arguments`` name.
    """
    configs = Configs()
    overrides = [normalised(argument, False) for argument in arguments]
    asked = settings_of(configs.compose(overrides)) if overrides else {}
    names = list(map(str, as_list(asked.get("objectives") or [])))
    with importing_from(*configs.module_folders()):
        objectives = list(_of_the_run(result, names, configs)) if result else []
        for name in names:
            if name not in names_of(objectives):
                objectives += resolve_objectives(instance, [name], asked.get("objective"))
        own = [objective for objective in objectives if objective.name not in BUILT_IN]
        return {one.name: values_of(instance, [one], order)[0] for one in own}


def _of_the_run(result: Result, named: list[str], configs: Configs) -> Iterator[Objective]:
    """The user's objectives in ``result`` that may be called, with the run's parameters."""
    for name in result.objectives:
        if name in BUILT_IN:
            continue
        definition = result.settings.get("objective", {}).get(name, {"_target_": name})
        target = str(definition["_target_"])
        if name in named or _is_the_users(name, target, configs):
            (objective,) = resolve_objectives(result.instance, [name], {name: definition})
            _warn_if_edited(objective, result)
            yield objective
        else:
            warn(
                f"The objective {name} is left out, for {target} is not in this folder. Run "
                f"htga-plan where it is, or if it is installed add objectives=[{name}]."
            )


def _is_the_users(name: str, target: str, configs: Configs) -> bool:
    """Whether the user's own YAML file names the function, or their folders hold its module."""
    file = objective_files([name], configs.options("objective")).get(name, {})
    if file.get("_target_") == target:
        return True
    top = target.partition(".")[0]
    if not top.isidentifier() or top == "__main__" or not (module := find_spec(top)):
        return False
    places = module.submodule_search_locations or [module.origin or ""]
    return all(str(Path(place).parent) in configs.module_folders() for place in places)


def _warn_if_edited(objective: Objective, result: Result) -> None:
    column = result.objectives.index(objective.name)
    (now,) = values_of(result.instance, [objective], front_orders(result)[0])
    if not agree(now, result.front[0].values[column]):
        warn(f"The objective {objective.name} has changed since the run: its values differ.")
