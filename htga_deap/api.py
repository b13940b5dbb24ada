"""The search from Python."""

import os
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from deap import base

from htga_deap.config import Configs
from htga_deap.config.arguments import (
    definitions_from,
    settings_from,
    shop_from,
    shop_of_preset,
    shop_on_record,
)
from htga_deap.config.keys import check_keys, flatten
from htga_deap.errors import InputError, Shortfall
from htga_deap.flowshop.evaluation import resolve_objectives, values_of
from htga_deap.flowshop.instance import Instance
from htga_deap.plugins import importing_from
from htga_deap.readers.shop.problem import read_problem
from htga_deap.results.result import Point, Result
from htga_deap.search.forecast import Forecast
from htga_deap.search.periodic import periodically
from htga_deap.search.search import Search
from htga_deap.search.settings import SLOTS
from htga_deap.search.warm_start import starting_orders

Source = Instance | str | os.PathLike[str] | Any  # Any is for a pandas DataFrame
# The settings that only the htga command accepts.
COMMAND_ONLY = ("resume", "checkpoint", "output", "experiment")


class Progress(NamedTuple):
    """What a callback sees. Generation 0 is the first population."""

    generation: int
    evaluations: int
    seconds: float
    front: list[Point]


def solve(
    instance: Source = "paper10",
    *,
    callback: Callable[[Progress], object] | None = None,
    **settings: Any,
) -> Result:
    """Search for the Pareto front. Settings have the command line's names, nested ones as dicts.

    A slot takes an option's name, a dict of its settings (with its name under ``"option"``), or
    an operator. ``shop`` takes a name, a YAML file's path or a dict.

    The callback is called after each generation; a true answer ends the search.
    """
    with importing_from(str(Path.cwd())):
        search = make_search(instance, settings)
        if callback:
            run = search.run
            search.observers.append(
                lambda _: callback(
                    Progress(run.generation, run.evaluations, run.seconds, search.front())
                )
            )
        with periodically(Forecast(search, _warn).check):
            return search.solve()


def _warn(message: str) -> None:
    warnings.warn(message, Shortfall, stacklevel=1)


def make_toolbox(instance: Source = "paper10", **settings: Any) -> base.Toolbox:
    """The DEAP toolbox that ``solve`` would run, for a loop of your own."""
    with importing_from(str(Path.cwd())):
        return make_search(instance, settings).toolbox


def evaluate(
    instance: Source, sequence: Iterable[object], objectives: Any = None, *, shop: Any = None
) -> tuple[float, ...]:
    """The objective values of an order of job names, in the user's units."""
    configs = Configs()
    with importing_from(str(Path.cwd())):
        instance = read_problem(instance, {}, shop_from(shop, configs))
        resolved = resolve_objectives(
            instance, objectives, definitions_from(objectives, {}, configs)
        )
    return values_of(instance, resolved, instance.order_of(sequence))


def make_search(source: Source, given: dict[str, Any]) -> Search:
    configs = Configs()
    for message in configs.hidden():
        warnings.warn(message, stacklevel=3)
    flat = flatten({key: given[key] for key in given if key not in ("shop", "objective")})
    for key in COMMAND_ONLY:
        if any(name.partition(".")[0] == key for name in flat):
            raise InputError(
                f"{key} is only a setting of the htga command. Leave it out, and write the result "
                "with Result.save."
            )
    operators = {slot: flat.pop(slot) for slot in SLOTS if callable(flat.get(slot))}
    settings = settings_from(flat, configs)
    changes = given.get("objective", settings.get("objective", {}))
    settings["objective"] = definitions_from(settings["objectives"], changes, configs)
    check_keys(settings)
    shop = shop_from(given["shop"], configs) if "shop" in given else shop_of_preset(settings)
    instance = read_problem(source, settings["read"], shop, settings["pin"])
    is_name_or_path = isinstance(source, str | os.PathLike)
    settings["instance"] = str(source) if is_name_or_path else instance.name
    settings["shop"] = shop_on_record(shop, instance)
    start_from = settings["start_from"]
    start_orders = [] if start_from is None else starting_orders(start_from, instance)[0]
    if start_orders and not isinstance(start_from, str | os.PathLike):
        settings["start_from"] = [[instance.jobs[job] for job in order] for order in start_orders]
    return Search(instance, settings, operators, start_orders)
