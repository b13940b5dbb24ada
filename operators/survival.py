"""Choosing the next population."""

from deap import tools

from htga_deap.operators.deap_bridge import contenders
from htga_deap.operators.weights import random_weights
from htga_deap.protocols import Run, Schedule
from htga_deap.protocols.schedule import costs, value_matrix


class BestUnderRandomWeights:
    """The paper: the best children, each under fresh random weights. Parents fill any gap."""

    def __call__(
        self, parents: list[Schedule], children: list[Schedule], count: int, run: Run
    ) -> list[Schedule]:
        survivors = _best(children, count, run)
        return survivors + _best(parents, count - len(survivors), run)


class NSGA2:
    """DEAP's non-dominated sorting and crowding, over parents and children together."""

    def __call__(
        self, parents: list[Schedule], children: list[Schedule], count: int, run: Run
    ) -> list[Schedule]:
        sorting = "log" if len(run.objectives) > 1 else "standard"
        chosen = tools.selNSGA2(contenders(parents + children), count, nd=sorting)
        return [contender.schedule for contender in chosen]


class DistinctNSGA2:
    """Copies would crowd out all else. Of equal schedules a child stays, so that orders drift."""

    def __call__(
        self, parents: list[Schedule], children: list[Schedule], count: int, run: Run
    ) -> list[Schedule]:
        distinct = list({schedule.values: schedule for schedule in parents + children}.values())
        survivors = NSGA2()(distinct, [], count, run)
        return [survivors[place % len(survivors)] for place in range(count)]


def _best(schedules: list[Schedule], count: int, run: Run) -> list[Schedule]:
    if not 0 < count < len(schedules):
        return schedules[:count]
    values = value_matrix(schedules)
    ranking = costs(values, random_weights(run.rng, *values.shape)).argsort(kind="stable")
    return [schedules[index] for index in ranking[:count]]
