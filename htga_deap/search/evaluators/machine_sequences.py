"""The evaluator of ``encoding=operations``."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from htga_deap.errors import BadArgument, suggest
from htga_deap.flowshop.decoders.solution import (
    NO_OPERATIONS,
    as_matrix,
    fault_in,
    machine_sequences_from,
    operations_from,
    solution_width,
)
from htga_deap.flowshop.orders import with_pins
from htga_deap.kernels.operations import annealing, descent
from htga_deap.kernels.operations.kernel_set import MachineSequenceKernels
from htga_deap.kernels.operations.passing_insertion import PassingTables, make_passing_tables
from htga_deap.kernels.operations.passing_search import BEST, CURRENT, greedy_with_passing
from htga_deap.kernels.operations.searches import SequenceSearches
from htga_deap.kernels.operations.solutions import complete_solution, write_solution
from htga_deap.kernels.operations.state import Sequences
from htga_deap.kernels.search.annealing import COOLING
from htga_deap.protocols.annealing import AnnealingEvaluator, Cooling
from htga_deap.protocols.schedule import (
    Direction,
    Matrix,
    Order,
    OrderLike,
    Orders,
    Schedule,
    schedule_of,
    solution_of,
)
from htga_deap.search.archive import ParetoArchive
from htga_deap.search.evaluators.base import BaseEvaluator


class MachineSequenceEvaluator(AnnealingEvaluator):
    """Evaluates solutions with or without operations, and searches their machine sequences.

    ``Evaluator`` documents the methods in full. Where it takes job sequences, this one also takes
    whole solutions (see ``flowshop/decoders/solution.py``).

    Args:
        kernels: The kernels of the problem.
        for_solutions: An evaluator of those kernels.
        for_orders: An evaluator of their ``for_orders``.
        archive: The worker's Pareto archive.

    Attributes:
        scan_size: As in ``BaseEvaluator``.
    """

    def __init__(
        self,
        kernels: MachineSequenceKernels,
        for_solutions: BaseEvaluator,
        for_orders: BaseEvaluator,
        archive: ParetoArchive,
    ) -> None:
        self._instance = instance = kernels.instance
        self._jobs = len(instance.jobs)
        self._width = solution_width(instance)
        self._base = for_solutions
        self._archive = archive
        self._searches = SequenceSearches(kernels, for_solutions.work, self._values_in_ticks)
        self._state = self._searches.state
        self._completion_weights = annealing.completion_weights(instance, kernels.objectives)
        self._machine_names = [machine.name for machine in instance.shop.machines]
        self.for_orders = for_orders
        self.batch = for_orders.batch
        self.nanoseconds = kernels.nanoseconds_per_move()
        self.scan_size = 0

    @property
    def expired(self) -> bool:
        """Whether the worker's budget has expired."""
        return self._base.expired

    def schedules(self, orders: Orders) -> list[Schedule]:
        """Evaluate the solutions ``orders``, and return a schedule for each."""
        is_whole = [self._has_operations(solution) for solution in orders]
        if not any(is_whole):
            return self.for_orders.schedules([self._order_in(solution) for solution in orders])
        pairs = list(zip(orders, is_whole, strict=True))
        matrix = np.array([self._checked(solution) for solution, whole in pairs if whole])
        values = map(tuple, self._base.values(matrix).tolist())
        whole_ones = (schedule_of(*row, self._jobs) for row in zip(matrix, values, strict=True))
        others = iter(self.schedules([solution for solution, whole in pairs if not whole]))
        return [next(whole_ones if whole else others) for whole in is_whole]

    def values(self, orders: Orders) -> Matrix:
        """Evaluate the solutions ``orders``, and return a row of objective values for each."""
        if not any(map(self._has_operations, orders)):
            return self.for_orders.values([self._order_in(solution) for solution in orders])
        return np.array([schedule.values for schedule in self.schedules(orders)])

    def construct(self, jobs: OrderLike, weights: Direction, keep: int = 0) -> Order:
        """Insert the ``jobs`` after the first ``keep`` by NEH's rule, under ``weights``."""
        return self.for_orders.construct(jobs, weights, keep)

    def machine_sequences(self, schedule: Schedule) -> dict[str, list[int]]:
        """Return the job indices on each machine of a ``schedule``, by the machine's name."""
        operations = self.completed(self._checked(schedule))[self._jobs :]
        sequences = machine_sequences_from(operations, self._instance)
        return dict(zip(self._machine_names, sequences, strict=True))

    def from_machine_sequences(self, sequences: Mapping[str, Sequence[int]]) -> Schedule:
        """Evaluate the job indices of each machine in ``sequences``, and return the schedule."""
        names = self._machine_names
        for name, jobs in sequences.items():
            if name not in names:
                raise BadArgument(f"There is no machine {name!r}. {suggest(str(name), names)}")
            if not all(isinstance(job, int | np.integer) and 0 <= job < self._jobs for job in jobs):
                raise BadArgument(f"The jobs of {name} must be indices from 0 to {self._jobs - 1}.")
        operations = operations_from((sequences.get(name, ()) for name in names), self._jobs)
        if not len(operations):
            raise BadArgument("The machine sequences have no jobs.")
        order = with_pins(self._instance, np.arange(self._jobs)[None])[0]
        return self(self.completed(self._checked(np.concatenate([order, operations]))))

    def completed(self, solution: Order) -> Order:
        """Return a copy of a valid ``solution`` with operations, and its jobs sorted by start.

        Nothing is evaluated, and the schedule stays the same.
        """
        row = as_matrix([solution], self._width)[0]
        complete_solution(self._state, row)
        return row

    def with_random_move(self, solution: Order) -> Order:
        """Return a valid ``solution`` after one random move of its operations, unevaluated."""
        if len(solution) == self._jobs:
            solution = with_pins(self._instance, solution[None])[0]
        count = self._archive.store.count
        self._run(descent.random_step, solution, (0.0,) * count, [0] * count)
        return self._solution_in(self._state.best)

    def best_neighbor(self, schedule: Schedule, weights: Direction) -> Schedule:
        """Return the best of ``schedule`` and its neighbours under ``weights``."""
        self.scan_size = self._searches.relocations
        return self._improve(descent.best_step, schedule, weights)

    def descend(self, schedule: Schedule, weights: Direction) -> Schedule:
        """Return a local optimum under ``weights``, reached from ``schedule``."""
        self.scan_size = self._searches.relocations
        return self._improve(descent.descend, schedule, weights)

    def first_improvement(self, schedule: Schedule, weights: Direction, tries: int) -> Schedule:
        """Improve ``schedule`` under ``weights`` by random moves, until ``tries`` in a row fail."""
        return self._improve(descent.first_improvement, schedule, weights, int(tries))

    def iterated_greedy(
        self,
        schedule: Schedule,
        weights: Direction,
        evaluations: int,
        removed: int,
        temperature: float,
        floors: Sequence[float] | None = None,
    ) -> Schedule:
        """Run simulated annealing, and return the best schedule found.

        Args:
            schedule, weights, evaluations, temperature, floors: As in ``Evaluator``.
            removed: Not used.
        """
        cooling = Cooling(evaluations, temperature, COOLING * temperature)
        return self.anneal(schedule, weights, floors, cooling)[0]

    def anneal(
        self, start: Schedule, weights: Direction, floors: Sequence[float] | None, cooling: Cooling
    ) -> tuple[Schedule, Schedule]:
        """Anneal the machine sequences, and return the best schedule and the last one.

        Args:
            start, weights, floors, cooling: As in ``AnnealingEvaluator``.
        """
        scale = self._instance.ticks.scale
        completion_weight = float(np.multiply(weights, self._completion_weights).sum()) / scale
        temperatures = float(cooling.first), float(cooling.last)
        arguments = int(cooling.evaluations), temperatures, completion_weight
        with self._base.using_floors(floors):
            self._run(annealing.anneal, self._checked(start), start.values, weights, *arguments)
        return self._best_schedule(), self._schedule_in(self._state.current)

    def greedy_with_passing(
        self, start: Schedule, insertions: int, removed: int, temperature: float
    ) -> tuple[Schedule, Schedule, int]:
        """Search with job passing, and return the best and the last schedule, and the insertions.

        Args:
            start, insertions, removed, temperature: As in ``AnnealingEvaluator``.
        """
        n = self._jobs
        tables = self._passing_tables
        sequences = tables.sequences[..., :n]
        offsets = n * np.arange(len(tables.times))[:, None]  # each stage has one machine
        sequences[CURRENT] = self.completed(self._checked(start))[n:].reshape(-1, n) - offsets
        limits = int(insertions), int(removed), float(temperature * self._instance.ticks.scale)
        made = greedy_with_passing(self._base.work, tables, self._base.draw_seed(), *limits)
        solutions = [np.append(rows[0], rows + offsets) for rows in sequences[[BEST, CURRENT]]]
        best, last = self.schedules(solutions)
        return best, last, made

    @cached_property
    def _passing_tables(self) -> PassingTables:
        return make_passing_tables(self._instance)

    def _improve(
        self, kernel: Any, schedule: Schedule, weights: Direction, *arguments: Any
    ) -> Schedule:
        """Run a search kernel, and return its best schedule, unless the given one is as good."""
        self._run(kernel, self._checked(schedule), schedule.values, weights, *arguments)
        best = self._best_schedule()
        return best if best.cost(weights) < schedule.cost(weights) else schedule

    def _run(
        self,
        kernel: Any,
        solution: Order,
        values: tuple[float, ...],
        weights: Direction,
        *arguments: Any,
    ) -> None:
        base = self._base
        row = as_matrix([solution], self._width)[0]
        start = base.kernel_values(values), base.kernel_weights(weights), base.draw_seed()
        self._searches.run(kernel, row, *start, *arguments)

    def _best_schedule(self) -> Schedule:
        """Return the result of the last search, which the kernels may not have archived."""
        best = self._schedule_in(self._state.best)
        if self._archive.sees_all:
            self._archive.add([best])
        return best

    def _schedule_in(self, sequences: Sequences) -> Schedule:
        values = self._base.values_in_units(sequences.values.tolist())
        return schedule_of(self._solution_in(sequences), values, self._jobs)

    def _solution_in(self, sequences: Sequences) -> Order:
        solution = np.empty(self._width, np.int64)
        write_solution(self._state, sequences, solution)
        return solution

    def _values_in_ticks(self, solutions: Order) -> list[Any]:
        rows = self._base.values(solutions).tolist()
        return [self._base.kernel_values(tuple(row)) for row in rows]

    def _has_operations(self, solution: Any) -> bool:
        if isinstance(solution, Schedule):
            return solution.operations is not None
        return self._has_full_width(solution) and solution[self._jobs] != NO_OPERATIONS

    def _order_in(self, solution: Any) -> Any:
        """Return the job sequence of a solution that has no operations, but may be padded."""
        return solution[: self._jobs] if self._has_full_width(solution) else solution

    def _has_full_width(self, solution: Any) -> bool:
        return np.ndim(solution) == 1 and len(solution) == self._width

    def _checked(self, given: Schedule | OrderLike) -> Order:
        """Return a solution as an array, after the checks that the kernels leave out."""
        solution = solution_of(given) if isinstance(given, Schedule) else np.asarray(given)
        if len(solution) == self._jobs:
            solution = with_pins(self._instance, solution[None])[0]
        is_integer = solution.dtype.kind in "iu"
        fault = fault_in(solution, self._instance) if is_integer else "it must hold integers"
        if fault:
            raise BadArgument(f"The evaluator was given an invalid schedule: {fault}.")
        return solution.astype(np.int64)
