"""The validated numbers and limits of a run, and the names of the slots."""

import math
import re
from dataclasses import dataclass
from typing import Any

from htga_deap.errors import InputError, check_integer, check_number, suggest
from htga_deap.flowshop.decoders.solution import solution_width
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.tolerance import tolerances_of

# The config groups that each choose an operator.
SLOTS = (
    "initialization",
    "weights",
    "selection",
    "crossover",
    "mutation",
    "elitism",
    "starts",
    "neighborhood",
    "local_search",
    "survival",
    "archive",
    "stop_rule",
)
MAX_STORED_JOBS = 50_000_000  # the total length of the sequences in a population or an archive
# With encoding=operations, front_size is lowered so that a front has at most so many operations.
MAX_FRONT_OPERATIONS = 1_000_000
MIN_REDUCED_FRONT_SIZE = 20
DEFAULT_GENERATIONS = 3000
STOPS = ("generations", "seconds", "ms_per_operation", "evaluations")
# stop.seconds=auto allows this time per operation, within these bounds.
AUTO_MS_PER_OPERATION = 5
AUTO_MIN_SECONDS, AUTO_MAX_SECONDS = 1, 60


@dataclass(frozen=True)
class Limits:
    """The limits of a search. The first one that is reached ends it, and None means no limit.

    Attributes:
        generations: The number of generations.
        seconds: The search time.
        evaluations: The number of complete sequences evaluated.
    """

    generations: int | None = None
    seconds: float | None = None
    evaluations: int | None = None

    @staticmethod
    def of(config: dict[str, Any], instance: Instance) -> "Limits":
        """Return the user's limits, or the preset's if the user gave no limit and no stop rule.

        Args:
            config: The complete settings.
            instance: The instance, on whose size a time limit may depend.
        """
        has_limit = any(value is not None for value in config["stop"].values())
        has_rule = config["stop_rule"]["option"] != "none"
        stop = config["stop"] if has_limit or has_rule else config["default_stop"]
        if not has_rule and all(value is None for value in stop.values()):
            stop = {"generations": DEFAULT_GENERATIONS}  # a user's preset need not set a limit
        unknown = [key for key in stop if key not in STOPS]
        if unknown:
            raise InputError(f"There is no setting stop.{unknown[0]}. {suggest(unknown[0], STOPS)}")
        generations = stop.get("generations")
        evaluations = stop.get("evaluations")
        return Limits(
            None if generations is None else check_integer("stop.generations", generations),
            _time_limit(stop, instance),
            None
            if evaluations is None
            else check_integer("stop.evaluations", evaluations, 0, 2**62),
        )

    def shares(self, generations: int, seconds: float, evaluations: int) -> dict[str, float]:
        """Return the fraction that is used up of each limit that is set, by the limit's name.

        Args:
            generations: The generations finished.
            seconds: The search time so far.
            evaluations: The evaluations so far.
        """
        used = {"generations": generations, "evaluations": evaluations, "seconds": seconds}
        limits = {name: limit for name in used if (limit := getattr(self, name)) is not None}
        return {name: used[name] / limit if limit else math.inf for name, limit in limits.items()}


def _time_limit(stop: dict[str, Any], instance: Instance) -> float | None:
    """Return the shorter of ``stop.seconds`` and ``stop.ms_per_operation`` in seconds, or None."""
    operations = instance.times.size
    limits = []
    if stop.get("seconds") == "auto":
        seconds = AUTO_MS_PER_OPERATION * operations / 1000
        limits.append(min(max(seconds, AUTO_MIN_SECONDS), AUTO_MAX_SECONDS))
    elif stop.get("seconds") is not None:
        limits.append(check_number("stop.seconds", stop["seconds"]))
    if stop.get("ms_per_operation") is not None:
        limits.append(
            check_number("stop.ms_per_operation", stop["ms_per_operation"]) * operations / 1000
        )
    return min(limits, default=None)


@dataclass(frozen=True)
class Settings:
    """The validated settings that apply whichever operators are chosen.

    Attributes:
        seed: The seed of the random numbers.
        workers: The number of threads that share the local search.
        population_size: The number of schedules in a population.
        selected: The number of children per generation.
        elites: The number of schedules from the archive that join the children.
        crossover_rate: The probability that a child is made by crossover.
        mutation_rate: The probability that a child is mutated.
        front_size: The capacity of the archive.
        tolerances: For each objective, the relative difference up to which values count as equal.
        limits: When the search ends.
    """

    seed: int
    workers: int
    population_size: int
    selected: int
    elites: int
    crossover_rate: float
    mutation_rate: float
    front_size: int
    tolerances: list[float]
    limits: Limits

    @staticmethod
    def of(config: dict[str, Any], instance: Instance) -> "Settings":
        """Validate the settings and return them, or raise ``InputError``.

        Args:
            config: The complete settings.
            instance: The instance, on whose size some settings depend.
        """
        jobs = len(instance.jobs)
        size = config["population_size"]
        max_size = min(MAX_STORED_JOBS // jobs, 100_000)
        workers = check_integer("workers", config["workers"], 1, 256)
        if multiple := re.fullmatch(r"(\d+)([nw])", str(size)):
            size = int(multiple[1]) * {"n": jobs, "w": workers}[multiple[2]]
        size = check_integer("population_size", size, 1, max_size)
        elites = check_integer("elites", config["elites"])
        if elites > size:
            raise InputError(
                f"elites={elites} is more than population_size={size}. "
                "Lower elites or raise population_size."
            )
        selected = size - elites
        if config["selected"] is not None:
            selected = check_integer("selected", config["selected"], 0 if elites else 1, max_size)
        front_size = check_integer("front_size", config["front_size"], 3, max_size)
        if instance.shop.has_machine_sequences:
            affordable = MAX_FRONT_OPERATIONS // solution_width(instance)
            front_size = min(front_size, max(affordable, MIN_REDUCED_FRONT_SIZE))
        return Settings(
            seed=check_integer("seed", config["seed"]),
            workers=workers,
            population_size=size,
            selected=selected,
            elites=elites,
            crossover_rate=check_number("crossover_rate", config["crossover_rate"], 0, 1),
            mutation_rate=check_number("mutation_rate", config["mutation_rate"], 0, 1),
            front_size=front_size,
            tolerances=tolerances_of(config["objectives"], config),
            limits=Limits.of(config, instance),
        )
