"""Running the search kernels from Python: the choice of the lanes' width, and calls back."""

import ctypes
from collections.abc import Callable
from typing import Any

import numpy as np

from htga_deap.flowshop.horizon import schedule_horizon
from htga_deap.kernels.operations.batches import SequenceSearch
from htga_deap.kernels.operations.kernel_set import MachineSequenceKernels
from htga_deap.kernels.operations.solutions import complete_solution, read_solution
from htga_deap.kernels.operations.state import (
    make_custom_objectives,
    make_lane_times,
    make_sequence_state,
)
from htga_deap.kernels.operations.timing import TIME_BATCH, BatchTiming, time_batch
from htga_deap.kernels.runtime.function_pointer import FunctionPointer
from htga_deap.kernels.search.workspace import EVALUATIONS, LIMIT, Array, Workspace

# A search uses 16-bit lanes, which are the fastest, if its start ends by this tick. It then rejects
# any schedule that ends three times as late.
NARROW_LIMIT = 2**15 // 3


class SequenceSearches:
    """One thread's searches over machine sequences.

    Args:
        kernels: The kernels of the problem.
        work: The thread's workspace.
        evaluate: Returns three values in ticks for each row of a matrix of solutions, and counts
            and archives them. It is called only if an objective is user-defined.

    Attributes:
        state: The schedules, in which a search leaves its results.
        relocations: The approximate number of ways to move one operation.
    """

    def __init__(
        self, kernels: MachineSequenceKernels, work: Workspace, evaluate: Callable[[Array], Any]
    ) -> None:
        self._instance = instance = kernels.instance
        self._objectives = kernels.objectives
        self._work = work
        self._evaluate = evaluate
        self._error: BaseException | None = None
        self._callback = ctypes.CFUNCTYPE(None, ctypes.c_int64)(self._evaluate_batch)
        address = ctypes.cast(self._callback, ctypes.c_void_p).value if kernels.functions else 0
        self._custom = make_custom_objectives(instance, address or 0)
        self._by_type: dict[Any, SequenceSearch] = {}
        ticks = instance.machine_ticks
        self._longest_time = max(ticks.times.max(), ticks.lags.max(), instance.ticks.setups.max())
        self._wide_type = np.int32 if schedule_horizon(instance) < 2**31 - 1 else np.int64
        self.state = make_sequence_state(instance, kernels.objectives)
        self.relocations = int((np.square((~instance.skips).sum(axis=0) - 1)).sum())

    def run(self, kernel: Any, solution: Array, *arguments: Any) -> None:
        """Run a search kernel.

        Args:
            kernel: A kernel of ``annealing.py`` or ``descent.py``.
            solution: The valid solution to start from, of the full width. It gets completed.
            *arguments: The kernel's arguments after the first.
        """
        makespan = complete_solution(self.state, solution)
        read_solution(self.state, solution)
        is_narrow = max(makespan, self._longest_time) <= NARROW_LIMIT
        limit = self._work.counters[LIMIT]
        kernel(self._search_with(np.int16 if is_narrow else self._wide_type), *arguments)
        if self._error:
            self._work.counters[LIMIT] = limit
            error, self._error = self._error, None
            raise error

    def _search_with(self, dtype: Any) -> SequenceSearch:
        if dtype not in self._by_type:
            lanes = make_lane_times(self._instance, self._objectives, self.state.pools, dtype)
            timing = FunctionPointer(TIME_BATCH, time_batch, BatchTiming(self.state, lanes))
            timing.connect()
            self._by_type[dtype] = SequenceSearch(self._work, self.state, timing, self._custom)
        return self._by_type[dtype]

    def _evaluate_batch(self, count: int) -> None:
        """Evaluate a batch for a kernel. An exception ends the kernel, and ``run`` raises it."""
        try:
            if count > 1 and not self._error:
                self._custom.values[1:count] = self._evaluate(self._custom.solutions[1:count])
        except BaseException as error:
            self._error = error
            self._work.counters[LIMIT] = self._work.counters[EVALUATIONS]
