"""What the Pareto archive gets to see."""

from htga_deap.protocols import Run, Schedule


class Survivors:
    def __call__(self, population: list[Schedule], run: Run) -> list[Schedule]:
        return population


class Everything(Survivors):
    sees_all = True
