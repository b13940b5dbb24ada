"""Creating the operators that the settings name, and registering them in a DEAP toolbox."""

import inspect
from collections.abc import Sequence
from copy import deepcopy
from functools import partial
from typing import Any

import numpy as np
from deap import base
from hydra.errors import InstantiationException
from hydra.utils import instantiate

from htga_deap.errors import InputError, suggest
from htga_deap.plugins import import_object, signature_of
from htga_deap.protocols.schedule import Order, Schedule, solution_of
from htga_deap.search.evaluators.machine_sequences import MachineSequenceEvaluator
from htga_deap.search.settings import Settings
from htga_deap.search.worker import Operator
from htga_deap.search.worker_pool import WorkerPool

# With encoding=operations, this share of the mutations moves operations instead of calling the
# mutation operator, which knows only job sequences.
OPERATION_MUTATION_SHARE = 0.5


def make_operator(slot: str, node: dict[str, Any]) -> Operator:
    """Return the operator that a slot's settings describe.

    A class is instantiated with the settings, and a function gets them as keyword arguments.

    Args:
        slot: The slot's name.
        node: The slot's settings: "option", "_target_" and the operator's parameters.
    """
    if "_target_" not in node:
        raise InputError(
            f"The YAML file of {slot}={node['option']} needs a line _target_: module.Class."
        )
    target = import_object(f"{slot}._target_", node["_target_"])
    given = {key: value for key, value in node.items() if key != "option" and key[0] != "_"}
    signature = signature_of(target)
    parameters = signature.parameters
    accepts_any = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())
    unknown = [key for key in given if key not in parameters]
    if unknown and not accepts_any:
        hint = suggest(unknown[0], parameters) if parameters else "It has no settings."
        raise InputError(f"{slot}={node['option']} has no setting {unknown[0]}. {hint}")
    if not inspect.isclass(target):
        return partial(target, **given)
    try:
        signature.bind(**given)
    except TypeError as error:  # its text is "missing a required argument: 'name'"
        raise InputError(
            f"{slot}={node['option']} is {error}. Add that setting to the option's YAML file."
        ) from None
    if _is_plain(given):  # Hydra would do the same, but takes longer than a short search
        operator: Any = target(**deepcopy(given))
        return operator
    try:
        return instantiate({"_target_": target, **given}, _convert_="all")
    except InstantiationException as error:
        raise (error.__cause__ or error) from None


def _is_plain(value: Any) -> bool:
    """Return whether a setting is plain data, with no nested ``_target_`` to instantiate."""
    if isinstance(value, dict):
        return "_target_" not in value and all(map(_is_plain, value.values()))
    if isinstance(value, list):
        return all(map(_is_plain, value))
    return value is None or isinstance(value, int | float | str)


def build_toolbox(
    pool: WorkerPool,
    settings: Settings,
    start_orders: Sequence[list[int]],
    baselines: Sequence[Schedule],
) -> base.Toolbox:
    """Return a toolbox with every function that the loop calls, except for ``proceed``.

    Args:
        pool: The workers. They share the local search, and the main worker runs all other steps.
        settings: The run's sizes and rates.
        start_orders: Solutions that join the first population. Any missing jobs are inserted.
        baselines: For each of these schedules, the front keeps a point that is at least as good.
    """
    run = pool.main_worker.run
    step = pool.main_worker.steps
    pareto = pool.main_worker.archive
    evaluator = pool.main_worker.evaluator
    n = len(run.instance.jobs)
    random = run.rng.random

    def initialize() -> list[Order]:
        missing = settings.population_size - len(start_orders)
        orders = [*map(complete, start_orders)]
        if missing > 0:
            orders.extend(step["initialization"](missing))
        return orders

    def complete(order: list[int]) -> Order:
        """Insert each job that a sequence lacks at its best position."""
        if len(order) >= n:
            return np.array(order)
        jobs = [*order, *sorted(set(range(n)).difference(order))]
        weights = run.weigh(evaluator.values([jobs]))[0]
        return evaluator.construct(jobs, weights, len(order))

    def mate(first: Schedule, second: Schedule) -> Order:
        if random() < settings.crossover_rate and not evaluator.expired:
            return _inheriting(step["crossover"](first, second), solution_of(first), n)
        return solution_of(first)

    def mutate(solution: Order) -> Order:
        if random() >= settings.mutation_rate:
            return solution
        if isinstance(evaluator, MachineSequenceEvaluator) and random() < OPERATION_MUTATION_SHARE:
            return evaluator.with_random_move(np.asarray(solution))
        return _inheriting(step["mutation"](np.array(solution)[:n]), solution, n)

    def survive(parents: list[Schedule], children: list[Schedule]) -> list[Schedule]:
        return list(step["survival"](parents, children, settings.population_size))

    def archive(population: list[Schedule]) -> None:
        pareto.thin(baselines)
        offered = step["archive"](population)
        if not offered and not pareto:  # without a point there would be no elites and no result
            offered = population
        pareto.add([*offered, *baselines])
        pareto.thin(baselines)

    toolbox = base.Toolbox()
    toolbox.register("initialize", initialize)
    toolbox.register("evaluate", evaluator.schedules)
    toolbox.register("select", lambda population: step["selection"](population, settings.selected))
    toolbox.register("mate", mate)
    toolbox.register("mutate", mutate)
    toolbox.register("elites", step["elitism"], settings.elites)
    toolbox.register("aim", step["starts"])
    toolbox.register("improve", pool.improve)
    toolbox.register("survive", survive)
    toolbox.register("archive", archive)
    toolbox.register("front", lambda: list(run.front))
    toolbox.register("stop_rule", step["stop_rule"])
    return toolbox


def _inheriting(child: Order, parent: Order, jobs: int) -> Order:
    """Return the child, or the parent with its operations if the child is only its job sequence."""
    is_unchanged = len(parent) > jobs and np.array_equal(child, parent[:jobs])
    return parent if is_unchanged else child
