"""Reasons to stop besides the limits on generations, seconds and evaluations."""

from typing import Any

from htga_deap.errors import whole
from htga_deap.protocols import Run


class Never:
    def __call__(self, run: Run) -> bool:
        return False


class Stagnation:
    """Stop when the front has not changed for so many generations."""

    def __init__(self, generations: int = 200) -> None:
        self._patience = whole("stop_rule.generations", generations, 1)
        self._front: list[list[float]] = []
        self._changed = 0

    def __call__(self, run: Run) -> bool:
        front = run.front.values.tolist()
        if front != self._front:
            self._front = front
            self._changed = run.generation
        return run.generation - self._changed >= self._patience

    def get_state(self) -> Any:
        return [self._front, self._changed]

    def set_state(self, state: Any) -> None:
        self._front, self._changed = state
