"""Options of the slot ``local_search``, which improves one schedule under fixed weights."""

from htga_deap.errors import check_integer
from htga_deap.protocols import Direction, Run, Schedule


class NoSearch:
    """Returns the schedule unchanged."""

    def __call__(self, schedule: Schedule, weights: Direction, run: Run) -> Schedule:
        return schedule


class BestStep:
    """One step of best-improvement search: moves to the best neighbour, if that is better."""

    def __call__(self, schedule: Schedule, weights: Direction, run: Run) -> Schedule:
        return run.evaluator.best_neighbor(schedule, weights)


class Descent:
    """Moves to better neighbours until it reaches a local optimum."""

    def __call__(self, schedule: Schedule, weights: Direction, run: Run) -> Schedule:
        return run.evaluator.descend(schedule, weights)


class FirstImprovement:
    """The local search of MOGLS (Ishibuchi and Murata 1998).

    It tries random neighbours, and moves to each one that is better.

    Args:
        tries: How many failures in a row end the search.
    """

    def __init__(self, tries: int = 2) -> None:
        self._tries = check_integer("local_search.tries", tries, 1, 10**9)

    def __call__(self, schedule: Schedule, weights: Direction, run: Run) -> Schedule:
        return run.evaluator.first_improvement(schedule, weights, self._tries)
