"""Improving one schedule in a fixed direction."""

from htga_deap.errors import whole
from htga_deap.protocols import Direction, Run, Schedule


class NoSearch:
    def __call__(self, schedule: Schedule, weights: Direction, run: Run) -> Schedule:
        return schedule


class BestStep:
    def __call__(self, schedule: Schedule, weights: Direction, run: Run) -> Schedule:
        return run.evaluator.best_neighbor(schedule, weights)


class Descent:
    def __call__(self, schedule: Schedule, weights: Direction, run: Run) -> Schedule:
        return run.evaluator.descend(schedule, weights)


class FirstImprovement:
    def __init__(self, tries: int = 2) -> None:
        self._tries = whole("local_search.tries", tries, 1, 10**9)

    def __call__(self, schedule: Schedule, weights: Direction, run: Run) -> Schedule:
        return run.evaluator.first_improvement(schedule, weights, self._tries)
