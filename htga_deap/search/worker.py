"""A worker: the objects that one thread of a search uses and does not share."""

import copy
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from htga_deap.errors import InputError
from htga_deap.kernels.kernel_set import KernelSet
from htga_deap.protocols import Matrix, Order, OrderLike
from htga_deap.search.archive import ParetoArchive
from htga_deap.search.budget import Budget
from htga_deap.search.clock import Clock
from htga_deap.search.evaluators import make_evaluator
from htga_deap.search.evaluators.base import Neighbors, neighborhood_code
from htga_deap.search.operator_checks import bind_operator
from htga_deap.search.settings import Settings
from htga_deap.search.views import RunView

Operator = Callable[..., Any]


class Worker:
    """One thread's operators, random number generator, evaluator, archive and budget.

    Args:
        kernels: The kernels of the problem.
        operators: The worker's operators, by slot.
        rng: The worker's random number generator.
        clock: The clock that all workers share.
        settings: The run's settings.
        sees_all: Whether every evaluated sequence is offered to the archive.

    Attributes:
        run: The ``Run`` that the operators get.
        steps: The operators by slot, bound to ``run``; see ``bind_operator``.
    """

    def __init__(
        self,
        kernels: KernelSet,
        operators: dict[str, Operator],
        rng: np.random.Generator,
        clock: Clock,
        settings: Settings,
        sees_all: bool,
    ) -> None:
        instance = kernels.instance
        objectives = kernels.objectives
        self.operators = operators
        self.budget = Budget(clock.halt)
        scales = [objective.scale(instance) for objective in objectives]
        self.archive = ParetoArchive(
            instance, scales, settings.tolerances, settings.front_size, sees_all
        )
        neighbors = Neighbors(self._neighbors, neighborhood_code(operators["neighborhood"]))
        self.evaluator = make_evaluator(kernels, neighbors, self.archive, self.budget, rng)
        self.run = RunView(
            kernels, rng, self.archive, self.evaluator, self.budget, clock, self._weigh
        )
        self.steps = {
            slot: bind_operator(slot, operator, self.run, self.budget)
            for slot, operator in operators.items()
        }

    def get_operator_states(self) -> dict[str, Any]:
        """Return a copy of the state of each operator that has one, by slot."""
        return {
            slot: copy.deepcopy(operator.get_state())
            for slot, operator in self.operators.items()
            if hasattr(operator, "get_state")
        }

    def set_operator_states(self, states: dict[str, Any]) -> None:
        """Restore the ``states`` that ``get_operator_states`` returned."""
        for slot, state in states.items():
            operator = self.operators[slot]
            if not hasattr(operator, "set_state"):
                raise InputError(f"The {slot} operator has get_state, so it needs set_state too.")
            operator.set_state(state)

    def _weigh(self, values: Matrix) -> Matrix:
        return self.steps["weights"](values)

    def _neighbors(self, order: Order) -> Iterable[OrderLike]:
        return self.steps["neighborhood"](order)
