"""One search, from its settings to its result."""

import copy
import secrets
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from htga_deap.flowshop.custom.code_version import CodeVersion
from htga_deap.flowshop.decoders.encoding import with_encoding
from htga_deap.flowshop.evaluation import (
    definitions_of,
    lower_bounds,
    names_of,
    resolve_objectives,
    value_table,
    weight_notes,
)
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.orders import baseline_orders
from htga_deap.flowshop.ticks import plain
from htga_deap.kernels.runtime.compile_events import compiler_lock
from htga_deap.kernels.runtime.jit import check_compiler
from htga_deap.kernels.selection import select_kernels
from htga_deap.plugins import name_of
from htga_deap.protocols.schedule import Matrix, Order, Schedule, solution_of
from htga_deap.results.front_check import WrongPoint, allowed_seconds, check_front
from htga_deap.results.point import Point, point_of
from htga_deap.results.result import Result
from htga_deap.search.clock import Clock
from htga_deap.search.custom_checks import (
    annotating_compiled_errors,
    check_compiled,
    check_in_python,
    check_repeatable,
)
from htga_deap.search.evaluators.machine_sequences import MachineSequenceEvaluator
from htga_deap.search.history import History
from htga_deap.search.loop import evolve
from htga_deap.search.pending import PendingSequences
from htga_deap.search.settings import SLOTS, Settings
from htga_deap.search.toolbox import build_toolbox, make_operator
from htga_deap.search.worker import Operator, Worker
from htga_deap.search.worker_pool import WorkerPool

Observer = Callable[["Search"], object]


class Search:
    """A search on one instance. It connects the operators, the workers, the limits and the loop.

    A *worker* holds what one thread needs. The main worker runs the loop, and any others take a
    share of the local searches.

    Args:
        instance: The jobs and their shop.
        config: The complete settings, as nested dicts.
        given_operators: Operators by slot, which replace those that ``config`` names.
        start_orders: Solutions for the first population. A job sequence may lack some jobs.

    Attributes:
        config: The settings as the result stores them, with the seed and the objectives filled in.
        settings: The validated numbers and limits.
        notes: Remarks for the user about the problem and the settings.
        run: The main worker's ``Run``, which is what operators see of the search.
        pending: The good sequences found since the last complete generation.
        observers: Functions that are called with the search after the first population and after
            each generation. If one returns a true value, the search ends.
        stopped_by: Why the search ended, or None while it has not.
    """

    def __init__(
        self,
        instance: Instance,
        config: dict[str, Any],
        given_operators: Mapping[str, Operator] | None = None,
        start_orders: Sequence[list[int]] = (),
    ) -> None:
        check_compiler()
        instance = with_encoding(instance, config["encoding"])
        objectives = resolve_objectives(instance, config["objectives"], config.get("objective"))
        given_operators = given_operators or {}
        self.instance = instance
        names = {slot: {"option": name_of(code)} for slot, code in given_operators.items()}
        self.config = config | names
        self.config["objectives"] = list(names_of(objectives))
        self.config.pop("objective", None)
        if definitions := definitions_of(objectives):
            self.config["objective"] = definitions
        if config["seed"] is None:
            self.config["seed"] = secrets.randbelow(2**31)
        self.settings = settings = Settings.of(self.config, instance)
        self.clock = Clock(settings.limits.seconds)
        operators = {
            slot: given_operators[slot]
            if slot in given_operators
            else make_operator(slot, config[slot])
            for slot in SLOTS
        }
        self._kernels = select_kernels(instance, objectives)
        self.notes = check_in_python(self._kernels) + weight_notes(instance, objectives)
        self.code_version = CodeVersion.of(instance, objectives)
        for name in config.get("objective", {}).keys() - set(self.config["objectives"]):
            self.notes.append(f"objective.{name} has no effect, because it is not in objectives.")
        self.pool = self._make_workers(operators)
        self._main_worker = self.pool.main_worker
        self.run = self._main_worker.run
        self.pending = PendingSequences(self.pool)
        self._initial_bounds = lower_bounds(instance, self.run.objectives)
        self._main_worker.archive.bounds[:] = self._initial_bounds
        check_compiled(self._kernels, self._main_worker)
        for operator in operators.values():
            if hasattr(operator, "check"):
                operator.check(self.run)
        self._baselines = self._baseline_schedules(operators)
        self.toolbox = build_toolbox(self.pool, settings, start_orders, self._baselines)
        self.toolbox.register("proceed", self._proceed)
        self.observers: list[Observer] = []
        self.stopped_by: str | None = None
        self._history = History()
        self._population: list[Schedule] | None = None
        self._evaluations_before: int | None = None  # at the previous call of _proceed
        self._resumed = False
        if settings.limits.evaluations is not None:
            self._main_worker.budget.limit = settings.limits.evaluations

    def _make_workers(self, operators: dict[str, Operator]) -> WorkerPool:
        settings = self.settings
        # With `sees_all`, every evaluated sequence is offered to the archive.
        sees_all = bool(getattr(operators["archive"], "sees_all", False))
        # Each further worker gets copies of the operators that it calls, which may keep state.
        copied = {slot: operators[slot] for slot in ("weights", "neighborhood", "local_search")}
        operator_sets = [operators, *(copy.deepcopy(copied) for _ in range(1, settings.workers))]
        generators = np.random.default_rng(settings.seed).spawn(settings.workers)
        workers = [
            Worker(self._kernels, operator_set, rng, self.clock, settings, sees_all)
            for operator_set, rng in zip(operator_sets, generators, strict=True)
        ]
        return WorkerPool(workers, self.clock)

    def _baseline_schedules(self, operators: dict[str, Operator]) -> list[Schedule]:
        """Return the schedules that the front must be at least as good as, if there are any.

        These *baselines* are the jobs as listed, and earliest due date first. The initialization
        operator asks for them with ``keeps_obvious_orders``. They are not part of the search, so no
        limit applies and no evaluation is counted.
        """
        if not getattr(operators["initialization"], "keeps_obvious_orders", False):
            return []
        orders = np.array(list(baseline_orders(self.instance).values()))
        values = value_table(self.instance, self._kernels.objectives, orders)
        return list(map(Schedule, orders, map(tuple, values.tolist())))

    def solve(self) -> Result:
        """Run the search from the start, and return its result."""
        self.evolve()
        return self.result()

    def evolve(self, state: dict[str, Any] | None = None) -> None:
        """Run the loop until the search stops.

        Args:
            state: What ``Search.state`` returned in an earlier search, to resume from there.
        """
        try:
            with self.clock.running(), compiler_lock(), annotating_compiled_errors(self._kernels):
                if state:
                    self._restore(state)
                evolve(self.toolbox, self._population)
        finally:
            self.clock.request_halt()
            self.pool.close()

    def interrupt(self) -> None:
        """Tell the search to end as soon as it can. Any thread may call this."""
        self.stopped_by = self.stopped_by or "interrupt"
        self.clock.request_halt()

    @property
    def shares(self) -> dict[str, float]:
        """The fraction of each limit that is used up, by the limit's name."""
        return self.settings.limits.shares(
            self.run.generation, self.run.seconds, self.run.evaluations
        )

    def front(self) -> list[Point]:
        """Return the current front, with jobs by name."""
        values = self.run.front.values.tolist()
        pairs = zip(values, self._front_solutions(), strict=True)
        return [
            point_of(self.instance, tuple(map(plain, row)), solution) for row, solution in pairs
        ]

    def _front_solutions(self) -> Order:
        """Return the front's solutions, one per row, with operations if the encoding has them."""
        evaluator = self._main_worker.evaluator
        solutions = self._main_worker.archive.orders
        if isinstance(evaluator, MachineSequenceEvaluator):
            for row in solutions:
                row[:] = evaluator.completed(row)
        return solutions

    def result(self) -> Result:
        """Check the final front and return the result. Call this after the search has ended."""
        stopped_by = self.stopped_by or "interrupt"
        self.pending.add_to_front(stopped_by)
        self._main_worker.archive.thin(self._baselines)
        check_repeatable(self._kernels, self._main_worker)
        self._check_front()
        return Result(
            instance=self.instance,
            objectives=self.run.objectives,
            front=self.front(),
            seed=self.settings.seed,
            generations=self.run.generation,
            evaluations=self.run.evaluations,
            seconds=round(self.run.seconds, 4),
            stopped_by=stopped_by,
            settings=self.config,
            history=self._history.rows_until_now(self.run),
            bounds=tuple(_finite_or_none(np.maximum(self.run.bounds, self._initial_bounds))),
            code_version=self.code_version,
        )

    def _check_front(self) -> None:
        solutions, values = self._front_solutions(), self.run.front.values
        seconds = allowed_seconds(self.run.seconds)
        try:
            check_front(self.instance, self.run.objectives, solutions, values, seconds)
        except WrongPoint as fault:
            raise RuntimeError(
                f"The search found a wrong front: {fault}. This is a bug in htga-deap. Please "
                f"report it, with your input, your settings and the seed {self.settings.seed}."
            ) from None

    def _proceed(self, population: list[Schedule]) -> bool:
        """Finish a generation: log it, call the observers, and return whether to run another."""
        if self.stopped_by:
            return False
        run = self.run
        is_first = self._evaluations_before is None
        if is_first:
            self.clock.start()  # needed if the user's own loop calls the toolbox
        else:
            self.clock.generation += 1
        self._population = population
        self.pool.end_generation()
        self._history.record(run)
        # A resumed run has already called the stop rule for this generation.
        rule_says_stop = not (is_first and self._resumed) and self.toolbox.stop_rule()
        observer_answers = [observe(self) for observe in self.observers]
        reasons = [name for name, share in self.shares.items() if share >= 1]
        if rule_says_stop:
            reasons.append("stop_rule")
        if any(observer_answers):
            reasons.append("callback")
        if run.evaluations == self._evaluations_before and list(self.shares) == ["evaluations"]:
            reasons.append("evaluations")  # nothing is left to evaluate, as with a single job
        self._evaluations_before = run.evaluations
        self.stopped_by = self.stopped_by or next(iter(reasons), None)
        return self.stopped_by is None

    def state(self) -> dict[str, Any]:
        """Return what is needed to resume after this generation, as arrays and JSON values."""
        assert self._population is not None
        return {
            "generation": self.run.generation,
            "evaluations": self.run.evaluations,
            "seconds": self.run.seconds,
            "generators": [worker.run.rng.bit_generator.state for worker in self.pool.workers],
            "population": [*map(solution_of, self._population)],
            "front": self._main_worker.archive.solutions,
            "bounds": _finite_or_none(self.run.bounds),
            "history": list(self._history.logbook),
            "logged_front": list(self._history.logged_front),
            "operators": [worker.get_operator_states() for worker in self.pool.workers],
        }

    def _restore(self, state: dict[str, Any]) -> None:
        saved = zip(self.pool.workers, state["generators"], state["operators"], strict=True)
        for worker, generator, operator_states in saved:
            worker.run.rng.bit_generator.state = generator
            worker.set_operator_states(operator_states)
        front = self.run.evaluator.schedules(state["front"])
        self._population = self.run.evaluator.schedules(state["population"])
        self._main_worker.archive.clear()
        self._main_worker.archive.add(front)
        for objective, bound in zip(self.run.objectives, state.get("bounds", ()), strict=False):
            if bound is not None:
                self.run.prove(objective, bound)
        self._main_worker.budget.evaluations = state["evaluations"]
        self.clock.generation = state["generation"]
        self.clock.seconds = state["seconds"]
        self.clock.start()
        self._history = History(state["history"], state["logged_front"])
        self._resumed = True


def _finite_or_none(bounds: Matrix) -> list[float | None]:
    return [plain(bound) if np.isfinite(bound) else None for bound in bounds]
