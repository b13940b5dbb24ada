"""Functions in DEAP's own convention as crossover, mutation and selection."""

import inspect
from contextlib import suppress
from typing import Any

import numpy as np
from deap import tools

from htga_deap.errors import InputError, OperatorError, one_of, suggest
from htga_deap.operators.deap_bridge import (
    Individual,
    contenders,
    in_fours,
    individual,
    seeded,
    with_crowding,
)
from htga_deap.operators.selection import pair_up, wheel_shares
from htga_deap.plugins import import_object, name_of
from htga_deap.protocols import Mating, Run
from htga_deap.protocols.schedule import (
    Matrix,
    Order,
    OrderLike,
    Schedule,
    costs,
    make_fitness,
    value_matrix,
)


class _DeapFunction:
    """Further settings go to the function by name; the usual ones only if it takes them."""

    slot: str
    positional: int
    usual: tuple[str, ...] = ()

    def __init__(self, function: Any, **arguments: Any) -> None:
        self.function = (
            function if callable(function) else import_object(f"{self.slot}.function", function)
        )
        if inspect.isclass(self.function):
            raise InputError(f"{self.slot}.function must be a function; {function} is a class.")
        signature = inspect.signature(self.function)
        takes = list(signature.parameters)[self.positional :]
        self._arguments = {k: v for k, v in arguments.items() if k in takes or k not in self.usual}
        try:
            signature.bind(*[None] * self.positional, **self._arguments)
        except TypeError as error:
            unknown = self._arguments.keys() - takes
            cure = f"Give a setting as +{self.slot}.NAME=VALUE."
            cure = suggest(min(unknown), takes) if unknown and takes else cure
            raise InputError(f"{name_of(self.function)} as {self.slot}: {error}. {cure}") from None

    def _call(self, run: Run, *args: Any) -> Any:
        with seeded(run.rng):
            return self.function(*args, **self._arguments)

    def _first(self, returned: Any) -> OrderLike:
        if (
            not isinstance(returned, tuple | list)
            or not returned
            or not hasattr(returned[0], "__len__")
        ):
            raise OperatorError(
                f"The {self.slot} function {name_of(self.function)} must return a tuple of "
                "individuals, as DEAP's do: (individual,) or (first, second)."
            )
        return returned[0]


class DeapCrossover(_DeapFunction):
    """The first of the function's two children."""

    slot = "crossover"
    positional = 2
    usual = ("indpb",)

    def __call__(self, first: Schedule, second: Schedule, run: Run) -> OrderLike:
        if len(first) < 2:  # DEAP's cuts need two jobs
            return first.order
        return self._first(self._call(run, *contenders([first, second])))


class DeapMutation(_DeapFunction):
    slot = "mutation"
    positional = 1
    usual = ("indpb",)

    def __call__(self, order: Order, run: Run) -> OrderLike:
        if len(order) < 2:
            return order
        fitness = make_fitness([0] * len(run.objectives))
        del fitness.values
        jobs = individual(order.tolist(), fitness)
        if self.function is tools.mutInversion:  # it never moves the last item, so that is a spare
            jobs.append(len(order))
            return self._first(self._call(run, jobs))[:-1]
        return self._first(self._call(run, jobs))


class DeapSelection(_DeapFunction):
    """``fitness`` is the objective values, or the paper's positive weighted fitness.

    DEAP's wheels need the second: given values to minimise, they pick the worst.
    """

    slot = "selection"
    positional = 2
    usual = ("tournsize",)

    def __init__(self, function: Any, fitness: str = "auto", **arguments: Any) -> None:
        super().__init__(function, **arguments)
        one_of("selection.fitness", fitness, ("auto", "objectives", "weighted"))
        is_wheel = self.function in (tools.selRoulette, tools.selStochasticUniversalSampling)
        self._weighted = fitness == "weighted" or (fitness == "auto" and is_wheel)

    def check(self, run: Run) -> None:
        if self.function is tools.selNSGA3:
            self._arguments["ref_points"] = _points(self._arguments["ref_points"], run)
        has_one_value = self._weighted or len(run.objectives) == 1
        if has_one_value and self.function in (tools.selNSGA2, tools.selNSGA3):
            self._arguments["nd"] = "standard"  # DEAP's other sorting needs two values

    def __call__(self, population: list[Schedule], count: int, run: Run) -> list[Mating]:
        field = with_crowding(contenders(population))
        if self._weighted:
            values = value_matrix(population)
            shares = wheel_shares(costs(values, run.weigh(values)))
            for contender, share in zip(field, shares, strict=True):
                contender.fitness = make_fitness([share], sign=1.0)
        pool: list[Schedule] = []
        while len(pool) < count:  # some return no more than they were given
            chosen = self._choose(field, count, run)
            if not isinstance(chosen, list) or {type(winner) for winner in chosen} != {Individual}:
                raise OperatorError(
                    f"The selection function {name_of(self.function)} must return a list of the "
                    "individuals that it was given."
                )
            pool += [winner.schedule for winner in chosen]
        return pair_up(pool[:count])

    def _choose(self, field: list[Individual], count: int, run: Run) -> Any:
        if self.function is tools.selTournamentDCD:
            field = in_fours(field)
            count = len(field)
        if self.function is tools.selNSGA3:  # it picks none twice
            count = min(count, len(field))
        chosen = self._call(run, list(field), count)
        if self.function is tools.selStochasticUniversalSampling:
            run.rng.shuffle(chosen)  # its picks come sorted, and neighbours are paired
        return chosen


def _points(given: Any, run: Run) -> Matrix:
    """NSGA-III's reference points, as the array that DEAP needs."""
    count = len(run.objectives)
    with suppress(TypeError, ValueError):
        points = np.array(given, float)
        if points.shape[1:] == (count,) and np.isfinite(points).all() and points.any(axis=1).all():
            return points
    example = np.eye(count, dtype=int).tolist()
    raise InputError(
        f"selection.ref_points must list points of {count} numbers, not all zero, as in {example}."
    )
