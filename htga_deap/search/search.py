"""One search, from its settings to its result."""

import copy
import secrets
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from htga_deap.errors import InputError
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.objectives import names_of, resolve_objectives
from htga_deap.flowshop.ticks import plain
from htga_deap.kernels.compiling import taking_turns
from htga_deap.kernels.layout import EVALUATIONS, LIMIT
from htga_deap.plugins import name_of
from htga_deap.protocols.schedule import Schedule
from htga_deap.results.result import Point, Result
from htga_deap.search.clock import Clock
from htga_deap.search.evaluator import shop_for
from htga_deap.search.history import History
from htga_deap.search.loop import evolve
from htga_deap.search.run import Run
from htga_deap.search.settings import SLOTS, Settings
from htga_deap.search.toolbox import Operator, assemble, make_operator

# Called after each generation, and after the first population. A true answer ends the search.
Observer = Callable[["Search"], object]


class Search:
    """``objects`` are operators, by slot, that take the place of the config's."""

    def __init__(
        self,
        instance: Instance,
        config: dict[str, Any],
        objects: Mapping[str, Operator] | None = None,
        seeds: Sequence[list[int]] = (),
    ) -> None:
        objectives, objects = resolve_objectives(instance, config["objectives"]), objects or {}
        self.instance = instance
        self.config = config | {slot: {"option": name_of(code)} for slot, code in objects.items()}
        self.config["objectives"] = list(names_of(objectives))
        if config["seed"] is None:
            self.config["seed"] = secrets.randbelow(2**31)
        self.settings = settings = Settings.of(self.config, instance)
        self.clock, shop = Clock(settings.limits.seconds), shop_for(instance, objectives)
        self._runs = [
            Run(instance, objectives, shop, rng, self.clock, settings.front_size)
            for rng in np.random.default_rng(settings.seed).spawn(settings.workers)
        ]
        self.run = self._runs[0]
        operators = {
            slot: make_operator(slot, config[slot]) for slot in SLOTS if slot not in objects
        }
        self.toolbox, self._team, self._crews = assemble(
            operators | dict(objects), settings, self._runs, seeds
        )
        self.toolbox.register("proceed", self._proceed)
        self.observers: list[Observer] = []
        self.stopped_by: str | None = None
        self._history = History()
        self._population: list[Schedule] | None = None
        self._evaluations_before: int | None = None  # at the last look; None before the first
        self._resumed = False
        if settings.limits.evaluations is not None:
            self.run.evaluator._meter[LIMIT] = settings.limits.evaluations

    def solve(self) -> Result:
        self.evolve()
        return self.result()

    def evolve(self, state: dict[str, Any] | None = None) -> None:
        """Search from the start, or from what ``state`` gave in an earlier search."""
        try:
            with self.clock.running(), taking_turns():
                if state:
                    self._restore(state)
                evolve(self.toolbox, self._population)
        finally:
            self.clock.halt[0] = 1
            self._team.close()

    def interrupt(self) -> None:
        """End the search soon. Any thread may call this."""
        self.stopped_by = self.stopped_by or "interrupt"
        self.clock.halt[0] = 1

    @property
    def shares(self) -> dict[str, float]:
        """How much of each limit is used up."""
        return self.settings.limits.shares(
            self.run.generation, self.run.seconds, self.run.evaluations
        )

    def front(self) -> list[Point]:
        return [
            Point(
                tuple(map(plain, schedule.values)),
                tuple(self.instance.jobs[job] for job in schedule),
            )
            for schedule in self.run.front
        ]

    def result(self) -> Result:
        return Result(
            instance=self.instance,
            objectives=self.run.objectives,
            front=self.front(),
            seed=self.settings.seed,
            generations=self.run.generation,
            evaluations=self.run.evaluations,
            seconds=round(self.run.seconds, 4),
            stopped_by=self.stopped_by or "interrupt",
            settings=self.config,
            history=self._history.until_now(self.run),
        )

    def _proceed(self, population: list[Schedule]) -> bool:
        if self.stopped_by:
            return False
        run, first = self.run, self._evaluations_before is None
        if first:
            self.clock.go()  # a loop of the user's own has not started it
        run.generation += not first
        self._population = population
        self._history.note(run)
        # On resuming, the rule has already been asked about this generation.
        ruled = not (first and self._resumed) and self.toolbox.stop_rule()
        called_off = [observe(self) for observe in self.observers]
        reasons = [name for name, share in self.shares.items() if share >= 1]
        reasons += ["stop_rule"] * ruled + ["callback"] * any(called_off)
        if run.evaluations == self._evaluations_before and list(self.shares) == ["evaluations"]:
            reasons.append("evaluations")  # nothing is left to evaluate, as with a single job
        self._evaluations_before = run.evaluations
        self.stopped_by = self.stopped_by or next(iter(reasons), None)
        return self.stopped_by is None

    def state(self) -> dict[str, Any]:
        """All that it takes to go on from the end of this generation, as arrays and JSON values."""
        assert self._population is not None
        return {
            "generation": self.run.generation,
            "evaluations": self.run.evaluations,
            "seconds": self.run.seconds,
            "generators": [run.rng.bit_generator.state for run in self._runs],
            "population": [schedule.order for schedule in self._population],
            "front": self.run.front._points()[1],
            "history": list(self._history.logbook),
            "logged_front": list(self._history.known),
            "operators": [
                {
                    slot: copy.deepcopy(op.get_state())
                    for slot, op in crew.items()
                    if hasattr(op, "get_state")
                }
                for crew in self._crews
            ],
        }

    def _restore(self, state: dict[str, Any]) -> None:
        run = self.run
        for worker, generator in zip(self._runs, state["generators"], strict=True):
            worker.rng.bit_generator.state = generator
        for crew, states in zip(self._crews, state["operators"], strict=True):
            for slot, remembered in states.items():
                operator = crew[slot]
                if not hasattr(operator, "set_state"):
                    raise InputError(
                        f"The {slot} operator has get_state, so it needs set_state too."
                    )
                operator.set_state(remembered)
        front = run.evaluator.schedules(state["front"])
        self._population = run.evaluator.schedules(state["population"])
        run.front._clear()
        run.front._add(front)
        run.generation, self.clock.seconds = state["generation"], state["seconds"]
        self.clock.go()
        run.evaluator._meter[EVALUATIONS] = state["evaluations"]
        self._history = History(state["history"], state["logged_front"])
        self._resumed = True
