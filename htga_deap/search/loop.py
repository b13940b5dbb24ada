"""The evolutionary loop that runs every algorithm. Algorithms differ only in their toolbox."""

from deap import base

from htga_deap.protocols.schedule import Schedule
from htga_deap.protocols.slots import Start


def evolve(toolbox: base.Toolbox, population: list[Schedule] | None = None) -> list[Schedule]:
    """Evolve a population until ``toolbox.proceed`` returns False, and return the last one.

    Args:
        toolbox: The steps of the algorithm; see ``build_toolbox``.
        population: The population to continue with, or None to make a new one.
    """
    if population is None:
        population = toolbox.evaluate(toolbox.initialize())
        toolbox.archive(population)

    while toolbox.proceed(population):
        matings = toolbox.select(population)
        orders = [toolbox.mutate(toolbox.mate(first, second)) for first, second, _ in matings]
        directions = [weights for _, _, weights in matings]
        candidates = list(map(Start, toolbox.evaluate(orders), directions))
        candidates += [Start(elite, None) for elite in toolbox.elites()]
        children = toolbox.improve(toolbox.aim(candidates))  # the slots local_search and starts
        population = toolbox.survive(population, children)
        toolbox.archive(population)

    return population
