"""What DEAP's functions expect: lists with a fitness, and Python's global generator."""

import random
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import numpy as np
from deap import base, tools

from htga_deap.protocols import Schedule
from htga_deap.protocols.schedule import make_fitness

_GENERATORS = threading.RLock()  # for searches in other threads share them


class Individual(list[int]):
    fitness: base.Fitness
    schedule: Schedule


def individual(jobs: Iterable[int], fitness: base.Fitness) -> Individual:
    made = Individual(jobs)
    made.fitness = fitness
    return made


def contenders(schedules: list[Schedule]) -> list[Individual]:
    """Fresh individuals, for DEAP writes crowding distances on their fitness."""
    made = [individual(schedule, make_fitness(schedule.values)) for schedule in schedules]
    for contender, schedule in zip(made, schedules, strict=True):
        contender.schedule = schedule
    return made


def with_crowding(field: list[Individual]) -> list[Individual]:
    several = len(field[0].fitness.values) > 1
    sort = tools.sortLogNondominated if several else tools.sortNondominated
    for front in sort(field, len(field)):
        tools.emo.assignCrowdingDist(front)
    return field


def in_fours(field: list[Individual]) -> list[Individual]:
    """With some repeated, to the multiple of four that DEAP's crowded tournament needs."""
    lacking = -len(field) % 4
    return field + (field * 3)[:lacking]


@contextmanager
def seeded(rng: np.random.Generator) -> Iterator[None]:
    """Seed the global generators from the run's, and put them back afterwards."""
    seed = int(rng.random() * 2**32)
    with _GENERATORS:
        python = random.getstate()
        numpy = np.random.get_state()  # noqa: NPY002
        random.seed(seed)
        np.random.seed(seed)  # noqa: NPY002
        try:
            yield
        finally:
            random.setstate(python)
            np.random.set_state(numpy)  # noqa: NPY002
