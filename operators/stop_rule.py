"""Options of the slot ``stop_rule``, which can end a run before it reaches its limits."""

from typing import Any

from htga_deap.errors import check_integer
from htga_deap.protocols import Run


class Never:
    """Never stops the run, so that only its limits do."""

    def __call__(self, run: Run) -> bool:
        return False


class Stagnation:
    """Stops the run when the front has not changed for ``generations`` generations."""

    def __init__(self, generations: int = 200) -> None:
        self._patience = check_integer("stop_rule.generations", generations, 1)
        self._front: list[list[float]] = []
        self._last_change = 0

    def __call__(self, run: Run) -> bool:
        front = run.front.values.tolist()
        if front != self._front:
            self._front = front
            self._last_change = run.generation
        return run.generation - self._last_change >= self._patience

    def get_state(self) -> Any:
        """Return the front's values and the generation of their last change, for a checkpoint."""
        return [self._front, self._last_change]

    def set_state(self, state: Any) -> None:
        """Restore the ``state`` that ``get_state`` returned."""
        self._front, self._last_change = state
