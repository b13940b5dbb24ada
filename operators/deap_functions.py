"""The options named ``deap``: any DEAP-style function as a crossover, mutation or selection."""

import inspect
from contextlib import suppress
from typing import Any

import numpy as np
from deap import tools

from htga_deap.errors import InputError, OperatorError, check_choice, suggest
from htga_deap.operators.deap_bridge import (
    Individual,
    as_individuals,
    make_individual,
    padded_to_multiple_of_four,
    seeded,
    with_crowding,
)
from htga_deap.operators.selection import pair_up, roulette_shares
from htga_deap.plugins import import_object, name_of, signature_of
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
    """Calls a function in DEAP's convention with the settings of its slot.

    Args:
        function: The function, or its dotted path.
        arguments: Keyword arguments for the function.

    Attributes:
        slot: The name of the slot, for messages.
        positional_count: How many positional arguments the function is called with.
        optional_settings: The settings that the option's YAML file always has. They are passed
            only to a function that accepts them.
    """

    slot: str
    positional_count: int
    optional_settings: tuple[str, ...] = ()

    def __init__(self, function: Any, **arguments: Any) -> None:
        self.function = (
            function if callable(function) else import_object(f"{self.slot}.function", function)
        )
        if inspect.isclass(self.function):
            raise InputError(f"{self.slot}.function must be a function; {function} is a class.")
        signature = signature_of(self.function)
        accepted = list(signature.parameters)[self.positional_count :]
        unused = set(self.optional_settings).difference(accepted)
        self._arguments = {name: value for name, value in arguments.items() if name not in unused}
        try:
            signature.bind(*[None] * self.positional_count, **self._arguments)
        except TypeError as error:
            unknown = self._arguments.keys() - accepted
            advice = f"Give a setting as +{self.slot}.NAME=VALUE."
            if unknown and accepted:
                advice = suggest(min(unknown), accepted)
            raise InputError(
                f"{name_of(self.function)} as {self.slot}: {error}. {advice}"
            ) from None

    def _call(self, run: Run, *args: Any) -> Any:
        with seeded(run.rng):
            return self.function(*args, **self._arguments)

    def _first_individual(self, returned: Any) -> OrderLike:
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
    """Calls ``function(first, second)``, and returns the first of its two children."""

    slot = "crossover"
    positional_count = 2
    optional_settings = ("indpb",)

    def __call__(self, first: Schedule, second: Schedule, run: Run) -> OrderLike:
        if len(first) < 2:  # DEAP's crossovers need at least two jobs
            return first.order
        return self._first_individual(self._call(run, *as_individuals([first, second])))


class DeapMutation(_DeapFunction):
    """Calls ``function(individual)``, and returns the mutated sequence."""

    slot = "mutation"
    positional_count = 1
    optional_settings = ("indpb",)

    def __call__(self, order: Order, run: Run) -> OrderLike:
        if len(order) < 2:
            return order
        fitness = make_fitness([0] * len(run.objectives))
        del fitness.values
        jobs = make_individual(order.tolist(), fitness)
        if self.function is tools.mutInversion:
            # This function never moves the last item, so it gets a dummy job there.
            jobs.append(len(order))
            return self._first_individual(self._call(run, jobs))[:-1]
        return self._first_individual(self._call(run, jobs))


class DeapSelection(_DeapFunction):
    """Calls ``function(individuals, k)``, and pairs the individuals that it selects.

    Args:
        function: The function, or its dotted path.
        fitness: What the function sees as an individual's fitness. ``"objectives"`` is the
            objective values. ``"weighted"`` is the paper's single positive fitness, which is
            maximised. ``"auto"`` chooses the latter for DEAP's two roulette wheels, which would
            favour the worst individuals if they were given values to minimise.
        arguments: Keyword arguments for the function.
    """

    slot = "selection"
    positional_count = 2
    optional_settings = ("tournsize",)

    def __init__(self, function: Any, fitness: str = "auto", **arguments: Any) -> None:
        super().__init__(function, **arguments)
        check_choice("selection.fitness", fitness, ("auto", "objectives", "weighted"))
        is_roulette = self.function in (tools.selRoulette, tools.selStochasticUniversalSampling)
        self._weighted = fitness == "weighted" or (fitness == "auto" and is_roulette)

    def check(self, run: Run) -> None:
        """Validate the arguments of DEAP's NSGA selections, and adapt them to ``run``."""
        if self.function is tools.selNSGA3:
            self._arguments["ref_points"] = _reference_points(self._arguments["ref_points"], run)
        has_one_value = self._weighted or len(run.objectives) == 1
        if has_one_value and self.function in (tools.selNSGA2, tools.selNSGA3):
            self._arguments["nd"] = "standard"  # DEAP's "log" sorting needs two or more values

    def __call__(self, population: list[Schedule], count: int, run: Run) -> list[Mating]:
        individuals = with_crowding(as_individuals(population))
        if self._weighted:
            values = value_matrix(population)
            shares = roulette_shares(costs(values, run.weigh(values)))
            for individual, share in zip(individuals, shares, strict=True):
                individual.fitness = make_fitness([share], sign=1.0)
        pool: list[Schedule] = []
        while len(pool) < count:  # some functions select each individual at most once per call
            chosen = self._choose(individuals, count, run)
            if not isinstance(chosen, list) or {type(winner) for winner in chosen} != {Individual}:
                raise OperatorError(
                    f"The selection function {name_of(self.function)} must return a list of the "
                    "individuals that it was given."
                )
            pool += [winner.schedule for winner in chosen]
        return pair_up(pool[:count])

    def _choose(self, individuals: list[Individual], count: int, run: Run) -> Any:
        if self.function is tools.selTournamentDCD:
            individuals = padded_to_multiple_of_four(individuals)
            count = len(individuals)
        if self.function is tools.selNSGA3:  # it cannot select an individual twice
            count = min(count, len(individuals))
        chosen = self._call(run, list(individuals), count)
        if self.function is tools.selStochasticUniversalSampling:
            # It returns copies side by side, and ``pair_up`` would mate those with each other.
            run.rng.shuffle(chosen)
        return chosen


def _reference_points(given: Any, run: Run) -> Matrix:
    """Return NSGA-III's reference points as the array that DEAP needs."""
    count = len(run.objectives)
    with suppress(TypeError, ValueError):
        points = np.array(given, float)
        if points.shape[1:] == (count,) and np.isfinite(points).all() and points.any(axis=1).all():
            return points
    example = np.eye(count, dtype=int).tolist()
    raise InputError(
        f"selection.ref_points must list points of {count} numbers, such as {example}. "
        "No point may be all zeros."
    )
