"""The Python interface for running a search and for evaluating a job sequence."""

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
from htga_deap.errors import InputError, QualityWarning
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
    """The state of a search, as it is passed to the callback of ``solve``.

    Attributes:
        generation: The number of finished generations. It is 0 for the first population.
        evaluations: The number of complete sequences evaluated so far.
        seconds: The search time so far.
        front: The current Pareto front, sorted by the first objective.
    """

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
    """Search for the Pareto front of a flow shop instance, and return the result.

    Without arguments, it runs HTGA on the 10-job example from the paper that introduced it, by
    Yang, Chou and Chang. For your data, try::

        solve("jobs.xlsx", algorithm="tuned", stop={"seconds": 10}, seed=1)

    The settings are those of the ``htga`` command, with nested ones given as dicts. The command
    ``htga --options`` lists all options and defaults.

    Args:
        instance: An ``Instance``, a file's path, a pandas DataFrame, or a name such as "paper10",
            "ta001" or "random-20x5-1" (20 jobs, 5 machines, seed 1).
        callback: A function that is called with a ``Progress`` after the first population and
            after each generation. If it returns a true value, the search ends.
        **settings: Any of the settings and slots below.

    Settings of the problem:
        objectives: A list of one to three objectives to minimise, as names or functions. The
            default is makespan and max_tardiness, with total_flowtime instead of the latter if the
            jobs have no due dates.
        objective: The definition or parameters of each user-defined objective, by its name, such as
            ``{"energy": {"power": [2, 4, 5]}}``.
        objective_tolerance: The relative difference up to which two values of a user-defined
            objective count as equal. The default is 1e-9.
        shop: The shop's rules: "permutation", "blocking", "no_wait", a YAML file's path, or a dict
            with keys such as "setups", "parallel" and "shifts". By default, an ``Instance`` keeps
            the shop that it has.
        pin: The names of the jobs that must come first, in this sequence.
        read: How to read the input table, such as ``{"due": "Deadline", "unit": "hours"}``.

    Settings of the search:
        algorithm: The preset that provides the defaults of the slots and of the numbers below. The
            default is "htga", the paper's algorithm. "tuned" aims at the best front for the time.
        encoding: What a solution is: "permutation" (the default) for one job sequence, or
            "operations" for each machine's own jobs and sequence.
        stop: The limits, of which the first to be reached ends the search. The keys are
            "generations", "evaluations", "seconds", and "ms_per_operation", which is a time limit
            in milliseconds per job and stage.
        default_stop: The preset's limits, which apply if there is no ``stop`` and no ``stop_rule``.
        seed: The seed of the random numbers. By default one is drawn, and stored in the result.
        workers: The number of threads that share the local search.
        start_from: Sequences for the first population: a ``Result``, a run's folder, a file of
            sequences, or lists of job names.
        population_size: A number, or a string such as "2n" (2 per job) or "16w" (16 per worker).
        selected: The number of children per generation. None means population_size - elites.
        elites: The number of schedules from the archive that join the children.
        crossover_rate: The probability that a child is made by crossover, and not copied from its
            first parent.
        mutation_rate: The probability that a child is mutated.
        front_size: The most points that the front keeps. The most crowded ones are dropped first.
        labels: A dict of notes that distinguish runs in a report. They do not affect the search.

    Slots:
        A slot is a step of the algorithm. It takes an option's name (``crossover="two_point"``), a
        dict of settings (``local_search={"option": "first_improvement", "tries": 5}``), or an
        operator (see ``htga_deap.protocols``). A dict without "option" changes the settings of the
        preset's option.

        initialization: Makes the sequences of the first population.
        weights: Chooses the weights with which the objectives are summed.
        selection: Chooses the pairs of parents.
        crossover: Makes a child from two parents.
        mutation: Changes a child at random.
        elitism: Chooses the schedules of the archive that join the children.
        starts: Chooses the schedules from which local search starts, and their weights.
        neighborhood: Defines the moves of the local search.
        local_search: Improves a schedule.
        survival: Chooses the next population from the parents and the children.
        archive: Chooses the schedules that are offered to the Pareto archive.
        stop_rule: Decides after each generation whether to stop before a limit is reached.

    Raises:
        InputError: If the instance or a setting is invalid.
        OperatorError: If a user-defined operator or function breaks its protocol.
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
    warnings.warn(message, QualityWarning, stacklevel=1)


def make_toolbox(instance: Source = "paper10", **settings: Any) -> base.Toolbox:
    """Return the DEAP toolbox that ``solve`` would run, for a user-defined evolutionary loop.

    ``htga_deap.search.loop.evolve`` shows how its functions are called.

    Args:
        instance: The instance, as for ``solve``.
        **settings: The settings, as for ``solve``.
    """
    with importing_from(str(Path.cwd())):
        return make_search(instance, settings).toolbox


def evaluate(
    instance: Source, sequence: Iterable[object], objectives: Any = None, *, shop: Any = None
) -> tuple[float, ...]:
    """Return the objective values of a job sequence, in the instance's units.

    Args:
        instance: The instance, as for ``solve``.
        sequence: The names of all jobs, first job first.
        objectives: The objectives, as for ``solve``.
        shop: The shop, as for ``solve``.
    """
    configs = Configs()
    with importing_from(str(Path.cwd())):
        instance = read_problem(instance, {}, shop_from(shop, configs))
        resolved = resolve_objectives(
            instance, objectives, definitions_from(objectives, {}, configs)
        )
    return values_of(instance, resolved, instance.order_of(sequence))


def make_search(source: Source, given: dict[str, Any]) -> Search:
    """Read the instance, complete and check the settings, and return a search that is ready to run.

    Args:
        source: The argument ``instance`` of ``solve``.
        given: The settings that were passed to ``solve``.
    """
    configs = Configs()
    for message in configs.hidden():  # about YAML files whose name another option already has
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
    start_orders: list[list[int]] = []
    if start_from is not None:
        start_orders = starting_orders(start_from, instance, settings["encoding"])[0]
    if start_orders and not isinstance(start_from, str | os.PathLike):
        jobs = instance.jobs
        settings["start_from"] = [[jobs[job] for job in row[: len(jobs)]] for row in start_orders]
    return Search(instance, settings, operators, start_orders)
