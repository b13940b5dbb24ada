"""Options of the slot ``archive``, which decides what is offered to the Pareto archive."""

from htga_deap.protocols import Run, Schedule


class Survivors:
    """Offers each new population to the archive."""

    def __call__(self, population: list[Schedule], run: Run) -> list[Schedule]:
        return population


class Everything(Survivors):
    """Offers every evaluated schedule to the archive, including those of the local search."""

    sees_all = True
