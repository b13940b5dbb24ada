"""Adapters for DEAP's functions, which expect lists with a fitness and global random generators."""

import random
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import numpy as np
from deap import base, tools

from htga_deap.protocols import Schedule
from htga_deap.protocols.schedule import make_fitness

# Searches in other threads share the global random generators.
_GENERATOR_LOCK = threading.RLock()


class Individual(list[int]):
    """A job sequence in the form that DEAP's functions expect.

    Attributes:
        fitness: The values by which DEAP compares individuals.
        schedule: The schedule that it was made from. Only ``as_individuals`` sets this.
    """

    fitness: base.Fitness
    schedule: Schedule


def make_individual(jobs: Iterable[int], fitness: base.Fitness) -> Individual:
    """Return an individual with the sequence ``jobs`` and the given ``fitness``."""
    individual = Individual(jobs)
    individual.fitness = fitness
    return individual


def as_individuals(schedules: list[Schedule]) -> list[Individual]:
    """Return a new individual for each of ``schedules``.

    Each gets a new fitness too, because DEAP stores crowding distances on that object.
    """
    individuals = [
        make_individual(schedule, make_fitness(schedule.values)) for schedule in schedules
    ]
    for individual, schedule in zip(individuals, schedules, strict=True):
        individual.schedule = schedule
    return individuals


def with_crowding(individuals: list[Individual]) -> list[Individual]:
    """Assign NSGA-II's crowding distances to ``individuals``, front by front, and return them."""
    is_multi_objective = len(individuals[0].fitness.values) > 1
    sort = tools.sortLogNondominated if is_multi_objective else tools.sortNondominated
    for front in sort(individuals, len(individuals)):
        tools.emo.assignCrowdingDist(front)
    return individuals


def padded_to_multiple_of_four(individuals: list[Individual]) -> list[Individual]:
    """Return ``individuals`` with up to three repeated, as DEAP's crowded tournament needs."""
    missing = -len(individuals) % 4
    return individuals + (individuals * 3)[:missing]


@contextmanager
def seeded(rng: np.random.Generator) -> Iterator[None]:
    """Seed the global generators of Python and NumPy from ``rng``, and restore them on exit."""
    seed = int(rng.random() * 2**32)
    with _GENERATOR_LOCK:
        python_state = random.getstate()
        numpy_state = np.random.get_state()  # noqa: NPY002
        random.seed(seed)
        np.random.seed(seed)  # noqa: NPY002
        try:
            yield
        finally:
            random.setstate(python_state)
            np.random.set_state(numpy_state)  # noqa: NPY002
