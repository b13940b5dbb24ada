"""Pareto local search (Paquete, Chiarandini and Stützle 2004)."""

from typing import Any

from htga_deap.errors import whole
from htga_deap.operators.mutation import Shift
from htga_deap.operators.starts import InheritedDirection
from htga_deap.protocols import Run, Start


class Unexplored:
    """Random points of the archive that have not yet been starts, one for each candidate.

    Once there are none, the archive is a Pareto local optimum. To use the time that is left, the
    candidates are then kicked and descend, as in Geiger's iterated search (2007).
    """

    def __init__(self, kick: int = 3) -> None:
        self._kick = whole("starts.kick", kick, 0, 1000)
        self._explored: set[tuple[float, ...]] = set()

    def __call__(self, candidates: list[Start], run: Run) -> list[Start]:
        points = list(map(tuple, run.front.values.tolist()))
        self._explored.intersection_update(points)
        waiting = [rank for rank, point in enumerate(points) if point not in self._explored]
        if not waiting:
            return [self._kicked(start, run) for start in InheritedDirection()(candidates, run)]
        ranks = run.rng.permutation(waiting)[: len(candidates)]
        self._explored.update(points[rank] for rank in ranks)
        return InheritedDirection()([Start(run.front[rank], None) for rank in ranks], run)

    def _kicked(self, start: Start, run: Run) -> Start:
        if not self._kick or start.weights is None or run.expired:
            return Start(start.schedule, None)
        order = start.schedule.order.copy()
        for _ in range(self._kick):
            Shift()(order, run)
        return Start(run.evaluator.descend(run.evaluator(order), start.weights), None)

    def get_state(self) -> Any:
        return sorted(self._explored)

    def set_state(self, state: Any) -> None:
        self._explored = set(map(tuple, state))
