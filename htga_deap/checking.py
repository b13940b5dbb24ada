"""A check of an operator, for its author's own tests."""

import copy
from collections.abc import Callable, Iterable
from typing import Any

from htga_deap.api import Source, solve
from htga_deap.errors import OperatorError, one_of
from htga_deap.plugins import name_of
from htga_deap.search.settings import SLOTS

SMALL_CASES = ("random-1x1-1", "random-2x3-1", "random-7x1-1", "paper10", "random-34x4-1")


def check_operator(
    slot: str,
    operator: Callable[..., Any],
    instances: Iterable[Source] = SMALL_CASES,
    **settings: Any,
) -> None:
    """Run short searches with the operator; raise ``OperatorError`` if it breaks its protocol.

    That includes giving two results for one seed. ``settings`` are those of ``solve``.
    """
    one_of("The slot", slot, SLOTS)
    short = {"seed": 1, "stop": {"generations": 3}, "population_size": 7, "elites": 2}
    settings = short | {"crossover_rate": 1, "mutation_rate": 1} | settings
    for instance in instances:
        courses = [_course(instance, settings | {slot: copy.deepcopy(operator)}) for _ in range(2)]
        if courses[0] != courses[1]:
            raise OperatorError(
                f"The {slot} operator {name_of(operator)} gave two results for one seed. "
                "Draw every random number from run.rng."
            )


def _course(instance: Source, settings: dict[str, Any]) -> list[Any]:
    """The front after each generation."""
    fronts: list[Any] = []
    solve(instance, callback=lambda now: fronts.append((now.evaluations, now.front)), **settings)
    return fronts
