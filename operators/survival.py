"""Options of the slot ``survival``, which chooses the next population."""

from deap import tools

from htga_deap.operators.deap_bridge import as_individuals
from htga_deap.operators.weights import random_weights
from htga_deap.protocols import Run, Schedule
from htga_deap.protocols.schedule import costs, value_matrix


class BestUnderRandomWeights:
    """The paper's rule: keeps the best children, each rated under new random weights.

    If there are too few children, the best parents fill the population.
    """

    def __call__(
        self, parents: list[Schedule], children: list[Schedule], count: int, run: Run
    ) -> list[Schedule]:
        survivors = _best(children, count, run)
        return survivors + _best(parents, count - len(survivors), run)


class NSGA2:
    """The survival of NSGA-II (Deb, Pratap, Agarwal and Meyarivan 2002), as DEAP implements it.

    Parents and children together are ranked by non-dominated sorting, then by crowding distance.
    """

    def __call__(
        self, parents: list[Schedule], children: list[Schedule], count: int, run: Run
    ) -> list[Schedule]:
        sorting = "log" if len(run.objectives) > 1 else "standard"
        chosen = tools.selNSGA2(as_individuals(parents + children), count, nd=sorting)
        return [individual.schedule for individual in chosen]


class DistinctNSGA2:
    """The survival of NSGA-II without duplicates, which would otherwise fill the population.

    Of several schedules with equal values only one competes. A child is preferred to a parent, so
    that the search can move between equally good sequences. If too few schedules are distinct, the
    survivors are repeated.
    """

    def __call__(
        self, parents: list[Schedule], children: list[Schedule], count: int, run: Run
    ) -> list[Schedule]:
        distinct = list({schedule.values: schedule for schedule in parents + children}.values())
        survivors = NSGA2()(distinct, [], count, run)
        return [survivors[index % len(survivors)] for index in range(count)]


def _best(schedules: list[Schedule], count: int, run: Run) -> list[Schedule]:
    """Return up to ``count`` schedules with the lowest costs, each under its own random weights."""
    if not 0 < count < len(schedules):
        return schedules[:count]
    values = value_matrix(schedules)
    ranking = costs(values, random_weights(run.rng, *values.shape)).argsort(kind="stable")
    return [schedules[index] for index in ranking[:count]]
