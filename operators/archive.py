"""What the Pareto archive gets to see."""

from htga_deap.search.run import Run
from htga_deap.search.schedule import Schedule


class Survivors:
    def __call__(self, population: list[Schedule], run: Run) -> list[Schedule]:
        return population


class Everything(Survivors):
    sees_all = True
