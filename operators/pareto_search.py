"""Pareto local search (Paquete, Chiarandini and Stützle 2004), an option of the slot ``starts``."""

from typing import Any

from htga_deap.errors import check_integer
from htga_deap.operators.mutation import Shift
from htga_deap.operators.starts import InheritedDirection
from htga_deap.protocols import Run, Start


class Unexplored:
    """Starts local search from random points of the archive that have not been explored yet.

    It returns at most as many starts as there are candidates (the generation's children and
    elites). Once all points are explored, the archive is a Pareto local optimum. To use the
    remaining time, each candidate is then perturbed and improved by a descent, as in Geiger's
    iterated search (2007).

    Args:
        kick: The number of random shifts in a perturbation. With 0, the search stays at the
            Pareto local optimum.
    """

    def __init__(self, kick: int = 3) -> None:
        self._kick = check_integer("starts.kick", kick, 0, 1000)
        self._explored: set[tuple[float, ...]] = set()

    def __call__(self, candidates: list[Start], run: Run) -> list[Start]:
        points = list(map(tuple, run.front.values.tolist()))
        self._explored.intersection_update(points)
        unexplored = [rank for rank, point in enumerate(points) if point not in self._explored]
        if not unexplored:
            return [self._perturbed(start, run) for start in InheritedDirection()(candidates, run)]
        ranks = run.rng.permutation(unexplored)[: len(candidates)]
        self._explored.update(points[rank] for rank in ranks)
        return InheritedDirection()([Start(run.front[rank], None) for rank in ranks], run)

    def _perturbed(self, start: Start, run: Run) -> Start:
        """Return the start after a perturbation and a descent, marked to skip local search."""
        if not self._kick or start.weights is None or run.expired:
            return Start(start.schedule, None)
        order = start.schedule.order.copy()
        for _ in range(self._kick):
            Shift()(order, run)
        return Start(run.evaluator.descend(run.evaluator(order), start.weights), None)

    def get_state(self) -> Any:
        """Return the objective values of the explored points, for a checkpoint."""
        return sorted(self._explored)

    def set_state(self, state: Any) -> None:
        """Restore the ``state`` that ``get_state`` returned."""
        self._explored = set(map(tuple, state))
