"""The interface between the search and the kernels of one kind of shop."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from htga_deap.flowshop.custom.objective import CustomObjective
from htga_deap.flowshop.evaluation import Objective, built_in_placeholder, custom_functions
from htga_deap.flowshop.instance import Instance
from htga_deap.kernels.custom.compiler import (
    CompiledInstance,
    compile_objectives,
    compiled_instance,
)
from htga_deap.kernels.custom.timetable_buffer import TimetableBuffer, TimetableWriter
from htga_deap.kernels.runtime.function_pointer import FunctionPointer
from htga_deap.kernels.search.full_scan import (
    EVALUATE_CUSTOM,
    FullScan,
    evaluate_in_full,
    no_custom_objectives,
    scan_in_full,
    scan_last_in_full,
)
from htga_deap.kernels.search.workspace import (
    EVALUATE,
    SCAN,
    SCAN_LAST,
    Array,
    Scanner,
    make_scan_results,
)

PYTHON_CALL_NANOSECONDS = 8_000  # for one neighbour that passes through Python


class Capabilities(NamedTuple):
    """The techniques that suit a problem, besides evaluating sequences and scanning neighbours.

    Attributes:
        insertion: Whether to search by greedy insertion, as NEH and iterated greedy do. It is
            false for the dispatching kernels, which need a whole timetable for each position that
            they try. Simulated annealing is then used instead.
        beams: Whether the beam searches apply. They need the permutation recurrence.
        provable: The names of the objectives for which a beam search can prove a lower bound.
        tours: Whether minimising the makespan is an asymmetric travelling salesman problem.
        priority_rules: Whether to build the first sequences by priority rules.
        passing: Whether the search with job passing applies, for the makespan of a plain flow shop
            with ``encoding=operations``.
    """

    insertion: bool
    beams: bool = False
    provable: tuple[str, ...] = ()
    tours: bool = False
    priority_rules: bool = False
    passing: bool = False


class KernelSet(ABC):
    """The kernels for one problem. All threads share it, and each gets a separate scanner.

    Args:
        instance: The jobs, in their shop.
        objectives: The objectives of the search.
        capabilities: What these kernels can do on this problem.

    Attributes:
        functions: The user-defined shop and objectives that an evaluation calls.
        calls_python: Whether those run as Python. If one is not compiled, all run as Python.
        calls_compiled: Whether there are any, and they run compiled.
    """

    def __init__(
        self, instance: Instance, objectives: Sequence[Objective], capabilities: Capabilities
    ) -> None:
        self.instance = instance
        self.objectives = objectives
        self.capabilities = capabilities
        self.functions = custom_functions(instance, objectives)
        self.calls_python = not all(function.compiled for function in self.functions)
        self.calls_compiled = bool(self.functions) and not self.calls_python
        custom = [objective for objective in objectives if isinstance(objective, CustomObjective)]
        self._wants_timetable = any(objective.wants_timetable for objective in custom)
        # In the kernels' tables, the makespan is a placeholder for each user-defined objective.
        self._built_in = [built_in_placeholder(objective) for objective in objectives]

    @abstractmethod
    def timetable_writer(self) -> TimetableWriter | None:
        """Return a new kernel that writes one sequence's timetable, or None if only Python can."""

    @abstractmethod
    def nanoseconds(self, neighborhood: int | None) -> float:
        """Return an estimate of the time to evaluate one neighbour, on one core with AVX2.

        Operators size their steps by it instead of by the clock, so that a seed repeats the run.
        Only the ratios between estimates matter.

        Args:
            neighborhood: The code of a built-in neighbourhood, or None for one in Python.
        """

    def scanner(self, neighborhood: int, halt: Array) -> Scanner:
        """Return a new scanner. By default it builds the timetable of every neighbour.

        Args:
            neighborhood: The code of the neighbourhood to scan.
            halt: The flag that ends a long scan early.
        """
        jobs = len(self.instance.jobs)
        results = make_scan_results(jobs)
        writer = self.timetable_writer()
        assert writer
        evaluate_custom = FunctionPointer(EVALUATE_CUSTOM, no_custom_objectives, results)
        if self.calls_compiled:
            evaluate_custom = compile_objectives(
                self.objectives, self._compiled_instance, writer.buffer, results
            )
        trial = np.zeros(jobs, np.int64)
        full_scan = FullScan(writer.fill, evaluate_custom, results, neighborhood, trial, halt)
        calls = writer.fill, evaluate_custom
        evaluation = FunctionPointer(EVALUATE, evaluate_in_full, full_scan, *calls)
        scans = self._scans(full_scan, writer.buffer)
        return Scanner(
            evaluation,
            *scans,
            results,
            neighborhood,
            stride=1,
            surrogate_offset=writer.buffer.surrogate_offset,
        )

    def _scans(
        self, full_scan: FullScan, buffer: TimetableBuffer
    ) -> tuple[FunctionPointer, FunctionPointer]:
        """Return the default scanner's ``scan`` and ``scan_last``."""
        calls = full_scan.fill, full_scan.evaluate_custom
        scan = FunctionPointer(SCAN, scan_in_full, full_scan, *calls)
        scan_last = FunctionPointer(SCAN_LAST, scan_last_in_full, full_scan, *calls)
        return scan, scan_last

    @cached_property
    def _compiled_instance(self) -> CompiledInstance:
        return compiled_instance(self.instance)
