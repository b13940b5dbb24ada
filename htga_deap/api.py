"""The search from Python."""

import os
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from deap import base

from htga_deap.config import GROUPS, Configs, check_keys, flatten, settings_of, unknown_key
from htga_deap.errors import InputError, one_of
from htga_deap.flowshop.evaluation import resolve_objectives, values_of
from htga_deap.flowshop.instance import Instance
from htga_deap.plugins import importing_from
from htga_deap.readers import read_instance
from htga_deap.results.result import Point, Result
from htga_deap.search.search import Search
from htga_deap.search.settings import SLOTS
from htga_deap.search.warm_start import starting_orders

Source = Instance | str | os.PathLike[str] | Any  # or a pandas DataFrame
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
    an operator. The callback is called after each generation; a true answer ends the search.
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
        return search.solve()


def make_toolbox(instance: Source = "paper10", **settings: Any) -> base.Toolbox:
    """The DEAP toolbox that ``solve`` would run, for a loop of your own."""
    with importing_from(str(Path.cwd())):
        return make_search(instance, settings).toolbox


def evaluate(
    instance: Source, sequence: Iterable[object], objectives: Any = None
) -> tuple[float, ...]:
    """The objective values of an order of job names, in the user's units."""
    instance = read_instance(instance)
    with importing_from(str(Path.cwd())):
        goals = resolve_objectives(instance, objectives)
    return values_of(instance, goals, instance.order_of(sequence))


def make_search(source: Source, given: dict[str, Any]) -> Search:
    flat, configs = flatten(given), Configs()
    for sentence in configs.hidden():
        warnings.warn(sentence, stacklevel=3)
    for key in {key.partition(".")[0] for key in flat}.intersection(COMMAND_ONLY):
        raise InputError(f"{key} is a setting of the htga command; from Python nothing is written.")
    objects = {slot: flat.pop(slot) for slot in SLOTS if callable(flat.get(slot))}
    choices = [
        f"{group}={one_of(group, flat.pop(key), configs.options(group))}"
        for group in GROUPS
        for key in (group, f"{group}.option")
        if key in flat and flat[key] != {}
    ]
    settings = settings_of(configs.compose(choices))
    for key, value in flat.items():
        if not isinstance(value, dict):  # a dict here is empty, and sets nothing
            _assign(settings, key, value)
    check_keys(settings)
    instance, start_from = read_instance(source, **settings["read"]), settings["start_from"]
    seeds = [] if start_from is None else starting_orders(start_from, instance)[0]
    settings["instance"] = (
        os.fspath(source) if isinstance(source, str | os.PathLike) else instance.name
    )
    if seeds and not isinstance(start_from, str | os.PathLike):
        settings["start_from"] = [[instance.jobs[job] for job in order] for order in seeds]
    return Search(instance, settings, objects, seeds)


def _assign(settings: dict[str, Any], key: str, value: Any) -> None:
    *path, last = key.split(".")
    node = settings
    for part in path:
        node = node.setdefault(part, {})
        if not isinstance(node, dict):
            raise InputError(unknown_key(key, settings))
    if isinstance(node.get(last), dict):
        raise InputError(f"{key} takes a dict with some of the keys {', '.join(node[last])}.")
    node[last] = value
