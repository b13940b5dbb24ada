"""A check of an operator, for its author's own tests."""

import copy
import inspect
import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from htga_deap.api import Source, make_search
from htga_deap.errors import InputError, OperatorError, one_of
from htga_deap.plugins import importing_from, jsonable, name_of
from htga_deap.search.search import Search
from htga_deap.search.settings import SLOTS

SMALL_CASES = ("random-1x1-1", "random-2x3-1", "random-7x1-1", "paper10", "random-34x4-1")
MOST_CHECKPOINTS = 2  # tried on each instance
COMPARED = ("evaluations", "population", "front", "generators")  # of a search's state
AS_JSON = (
    "Its state must hold all that it remembers, and comes back from JSON: tuples and arrays as "
    "lists, and keys, sets and objects as text"
)


@dataclass
class _Step:
    generation: int
    found: str
    checkpoint: str = field(compare=False)  # it holds the time


def check_operator(
    slot: str,
    operator: Callable[..., Any],
    instances: Iterable[Source] = SMALL_CASES,
    **settings: Any,
) -> None:
    """Run short searches with the operator; raise ``OperatorError`` if it breaks its protocol.

    That includes giving two results for one seed, or another after going on from a checkpoint.
    ``settings`` are those of ``solve``.
    """
    one_of("The slot", slot, SLOTS)
    if inspect.isclass(operator):
        raise InputError(f"{name_of(operator)} is a class. Pass an object of it.")
    short = {"seed": 1, "stop": {"generations": 3}, "population_size": 7, "elites": 2}
    settings = short | {"crossover_rate": 1, "mutation_rate": 1} | settings
    with importing_from(str(Path.cwd())):
        for instance in instances:
            _Trial(slot, operator, instance, settings).check()


class _Trial:
    """Searches on one instance, each with a fresh copy of the operator."""

    def __init__(
        self, slot: str, operator: Callable[..., Any], instance: Source, settings: dict[str, Any]
    ) -> None:
        self._slot = slot
        self._operator = operator
        self._instance = instance
        self._settings = settings

    def check(self) -> None:
        course = self._course()
        if self._course() != course:
            raise self._fault(
                "gave two results for one seed. Draw every random number from run.rng"
            )
        for step in course[1:-1][:MOST_CHECKPOINTS]:
            try:
                resumed = self._course(json.loads(step.checkpoint))
            except Exception as error:
                cause = f"{type(error).__name__}: {error}"
                raise self._fault(
                    f"cannot go on from a checkpoint ({cause}). {self._cure}"
                ) from error
            if resumed != course[step.generation :]:
                raise self._fault(f"goes on otherwise from a checkpoint. {self._cure}")

    def _course(self, state: dict[str, Any] | None = None) -> list[_Step]:
        """Where the search stood after each generation."""
        settings = self._settings | {self._slot: copy.deepcopy(self._operator)}
        search = make_search(self._instance, settings)
        steps: list[_Step] = []
        search.observers.append(lambda _: steps.append(self._step(search)))
        search.evolve(state)
        return steps

    def _step(self, search: Search) -> _Step:
        state = search.state()
        try:
            checkpoint = json.dumps(state, default=jsonable)
        except (TypeError, ValueError) as error:
            raise self._fault(f"has a state that JSON cannot hold ({error}). {AS_JSON}") from None
        found = json.dumps([state[part] for part in COMPARED], default=jsonable)
        return _Step(state["generation"], found, checkpoint)

    @property
    def _cure(self) -> str:
        if hasattr(self._operator, "get_state") and hasattr(self._operator, "set_state"):
            return AS_JSON
        return "To carry what it remembers, give it get_state() and set_state(state)"

    def _fault(self, words: str) -> OperatorError:
        return OperatorError(f"The {self._slot} operator {name_of(self._operator)} {words}.")
