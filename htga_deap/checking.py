"""A test of a user-defined operator, for its author to call from a test suite."""

import copy
import inspect
import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from htga_deap.api import Source, make_search
from htga_deap.errors import InputError, OperatorError, check_choice
from htga_deap.plugins import importing_from, jsonable, name_of
from htga_deap.search.search import Search
from htga_deap.search.settings import SLOTS

SMALL_CASES = ("random-1x1-1", "random-2x3-1", "random-7x1-1", "paper10", "random-34x4-1")
MAX_CHECKPOINTS = 2  # the most checkpoints to resume from, per instance
# Two searches count as equal if these parts of Search.state() agree after every generation.
COMPARED_KEYS = ("evaluations", "population", "front", "generators")
JSON_ADVICE = (
    "get_state() must return everything that the operator keeps between calls. The state is stored "
    "as JSON, so tuples and arrays come back as lists, and keys, sets and objects as strings"
)


@dataclass
class _Snapshot:
    """The state of a search after one generation, as JSON text."""

    generation: int
    compared: str  # only the COMPARED_KEYS
    checkpoint: str = field(compare=False)  # the whole state, with the search time, which varies


def check_operator(
    slot: str,
    operator: Callable[..., Any],
    instances: Iterable[Source] = SMALL_CASES,
    **settings: Any,
) -> None:
    """Run short searches with an operator, and raise ``OperatorError`` if it breaks its protocol.

    The operator also fails if one seed gives two different runs, or if a run that is resumed from a
    checkpoint differs from an uninterrupted one.

    Args:
        slot: The slot that the operator fills, such as "mutation".
        operator: A function or a callable object. Each search gets a deep copy of it.
        instances: The instances to search. The defaults have 1 to 34 jobs.
        **settings: Further settings, as for ``solve``.
    """
    check_choice("The slot", slot, SLOTS)
    if inspect.isclass(operator):
        raise InputError(f"{name_of(operator)} is a class. Pass an instance of the class.")
    defaults = {"seed": 1, "stop": {"generations": 3}, "population_size": 7, "elites": 2}
    settings = defaults | {"crossover_rate": 1, "mutation_rate": 1} | settings
    with importing_from(str(Path.cwd())):
        for instance in instances:
            _OperatorTest(slot, operator, instance, settings).check()


class _OperatorTest:
    """The test of an operator on one instance. Each search gets a fresh copy of the operator."""

    def __init__(
        self, slot: str, operator: Callable[..., Any], instance: Source, settings: dict[str, Any]
    ) -> None:
        self._slot = slot
        self._operator = operator
        self._instance = instance
        self._settings = settings

    def check(self) -> None:
        snapshots = self._run_search()
        if self._run_search() != snapshots:
            raise self._error(
                "gave two results for one seed. Draw every random number from run.rng"
            )
        for snapshot in snapshots[1:-1][:MAX_CHECKPOINTS]:
            try:
                resumed = self._run_search(json.loads(snapshot.checkpoint))
            except Exception as error:
                cause = f"{type(error).__name__}: {error}"
                raise self._error(
                    f"cannot resume from a checkpoint ({cause}). {self._advice}"
                ) from error
            if resumed != snapshots[snapshot.generation :]:
                raise self._error(
                    f"behaves differently after resuming from a checkpoint. {self._advice}"
                )

    def _run_search(self, state: dict[str, Any] | None = None) -> list[_Snapshot]:
        """Run a search, from ``state`` if given, and return a snapshot of each generation."""
        settings = self._settings | {self._slot: copy.deepcopy(self._operator)}
        search = make_search(self._instance, settings)
        snapshots: list[_Snapshot] = []
        search.observers.append(lambda _: snapshots.append(self._snapshot(search)))
        search.evolve(state)
        return snapshots

    def _snapshot(self, search: Search) -> _Snapshot:
        state = search.state()
        try:
            checkpoint = json.dumps(state, default=jsonable)
        except (TypeError, ValueError) as error:
            raise self._error(
                f"has a state that JSON cannot store ({error}). {JSON_ADVICE}"
            ) from None
        compared = json.dumps([state[part] for part in COMPARED_KEYS], default=jsonable)
        return _Snapshot(state["generation"], compared, checkpoint)

    @property
    def _advice(self) -> str:
        if hasattr(self._operator, "get_state") and hasattr(self._operator, "set_state"):
            return JSON_ADVICE
        return "To save what it keeps between calls, give it get_state() and set_state(state)"

    def _error(self, problem: str) -> OperatorError:
        return OperatorError(f"The {self._slot} operator {name_of(self._operator)} {problem}.")
