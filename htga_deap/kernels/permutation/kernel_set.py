"""The kernel set of permutation flow shops."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from htga_deap.flowshop.objectives import MAKESPAN, MAX_TARDINESS
from htga_deap.kernels.custom.completion_scan import (
    CompletionScan,
    scan_completions,
    scan_last_completions,
)
from htga_deap.kernels.custom.timetable_buffer import (
    FILL,
    PermutationSource,
    TimetableBuffer,
    TimetableWriter,
    fill_from_heads,
    make_timetable_buffer,
)
from htga_deap.kernels.kernel_set import PYTHON_CALL_NANOSECONDS, KernelSet
from htga_deap.kernels.permutation.deadline_scan import (
    make_deadline_scan,
    scan_by_deadlines,
    scan_last_by_deadlines,
)
from htga_deap.kernels.permutation.insertion_scan import scan_insertions, scan_positions_of_last
from htga_deap.kernels.permutation.lanes import evaluate
from htga_deap.kernels.permutation.segment_scan import scan_targets, scan_targets_of_last
from htga_deap.kernels.permutation.tables import (
    ScanState,
    ShopTables,
    make_scan_state,
    make_shop_tables,
)
from htga_deap.kernels.runtime.bundle import Bundle
from htga_deap.kernels.runtime.function_pointer import FunctionPointer
from htga_deap.kernels.runtime.vector import LANES
from htga_deap.kernels.search.full_scan import FullScan
from htga_deap.kernels.search.workspace import (
    EVALUATE,
    INSERTION,
    SCAN,
    SCAN_LAST,
    Array,
    Scanner,
    aligned,
    make_scan_results,
)

# With fewer jobs, computing every completion time is about as fast as a deadline scan.
MIN_DEADLINE_JOBS = 13
# A deadline scan takes this many times as long as a plain one, with the evaluations that it needs.
DEADLINE_SCAN_FACTOR = 1.4


class PermutationKernels(KernelSet):
    """Vectorised scans, which evaluate 32 neighbours at a time."""

    #: Whether the scans give only lower bounds, which ``_evaluation`` must confirm.
    SCANS_ARE_BOUNDS = False

    def scanner(self, neighborhood: int, halt: Array) -> Scanner:
        """Return a new scanner with the fastest scans for the objectives and the neighbourhood.

        Args:
            neighborhood: The code of the neighbourhood to scan.
            halt: The flag that ends a long scan early.
        """
        if self.calls_compiled:
            return super().scanner(neighborhood, halt)
        state = self._scan_state(neighborhood)
        uses_deadlines = self._uses_deadlines(neighborhood)
        has_sums = state.shop.has_sums and not uses_deadlines
        uses_tails = neighborhood == INSERTION and not has_sums
        scan: Any = scan_insertions if uses_tails else scan_targets
        scan_last: Any = scan_targets_of_last if has_sums else scan_positions_of_last
        scan_data: Bundle = state
        if uses_deadlines:
            scan, scan_last = scan_by_deadlines, scan_last_by_deadlines
            scan_data = make_deadline_scan(self.instance, self._deadline_shop, state)
        gives_estimates = uses_deadlines or self.SCANS_ARE_BOUNDS
        if gives_estimates:  # evaluations then come between scans, whose heads they must not change
            state = make_scan_state(self._shop, state.results, neighborhood)
        evaluation = self._evaluation(state)
        calls = [evaluation] if gives_estimates else []
        return Scanner(
            evaluate=evaluation,
            scan=FunctionPointer(SCAN, scan, scan_data, *calls),
            scan_last=FunctionPointer(SCAN_LAST, scan_last, scan_data, *calls),
            results=state.results,
            neighborhood=neighborhood,
            stride=LANES if uses_tails and state.shop.has_setups else 1,
            surrogate_offset=np.zeros((1, 3)),
            gives_estimates=gives_estimates,
        )

    def timetable_writer(self) -> TimetableWriter | None:
        """Return a new kernel that derives a sequence's timetable from its heads."""
        buffer = make_timetable_buffer(self.instance, self._wants_timetable)
        source = PermutationSource(self._scan_state(INSERTION), buffer)
        return TimetableWriter(FunctionPointer(FILL, fill_from_heads, source), buffer)

    def nanoseconds(self, neighborhood: int | None) -> float:
        """Return an estimate of the time to evaluate one neighbour in the ``neighborhood``."""
        n, m = self.instance.times.shape
        # Each estimate is a fixed overhead, plus a part that grows with the operations to compute.
        if self.calls_python:
            return PYTHON_CALL_NANOSECONDS + n * m * (20 if self._wants_timetable else 4)
        if neighborhood is None:
            return PYTHON_CALL_NANOSECONDS + n * m
        if self.calls_compiled:
            return 100 + n * m * (4 if self._wants_timetable else 0.3)
        with_tails = 5 + 0.17 * m
        if self._uses_deadlines(neighborhood):
            return DEADLINE_SCAN_FACTOR * with_tails
        if self._shop.has_sums:
            return 35 + 0.045 * n * (m + 12)
        return with_tails if neighborhood == INSERTION else 15 + 0.02 * n * m

    def _evaluation(self, state: ScanState) -> FunctionPointer:
        """Return a scanner's ``evaluate``."""
        return FunctionPointer(EVALUATE, evaluate, state)

    def _uses_deadlines(self, neighborhood: int) -> bool:
        """Return whether the scans estimate the maximum tardiness (see ``deadline_scan.py``)."""
        are_longest_paths = set(self._built_in) <= {MAKESPAN, MAX_TARDINESS}
        lacks_tails = are_longest_paths and self._shop.has_sums
        is_large = len(self.instance.jobs) >= MIN_DEADLINE_JOBS
        return neighborhood == INSERTION and lacks_tails and is_large

    def _scans(
        self, full_scan: FullScan, buffer: TimetableBuffer
    ) -> tuple[FunctionPointer, FunctionPointer]:
        """Use the vectorised scans if the compiled objectives need only the completion times."""
        if self._wants_timetable:
            return super()._scans(full_scan, buffer)
        shop = replace(self._shop, has_sums=True)  # so that the scans run to the last job
        state = make_scan_state(shop, full_scan.results, full_scan.neighborhood)
        ends = aligned((len(self.instance.jobs), LANES), np.float64)
        completion_scan = CompletionScan(
            state, buffer, full_scan.evaluate_custom, ends, full_scan.trial, full_scan.halt
        )
        scan = FunctionPointer(SCAN, scan_completions, completion_scan)
        scan_last = FunctionPointer(SCAN_LAST, scan_last_completions, completion_scan)
        return scan, scan_last

    @cached_property
    def _shop(self) -> ShopTables:
        return make_shop_tables(self.instance, self._built_in, every_machine=self._wants_timetable)

    @cached_property
    def _deadline_shop(self) -> ShopTables:
        return make_shop_tables(
            self.instance, self._built_in, every_machine=False, for_deadlines=True
        )

    def _scan_state(self, neighborhood: int) -> ScanState:
        return make_scan_state(self._shop, make_scan_results(len(self.instance.jobs)), neighborhood)
