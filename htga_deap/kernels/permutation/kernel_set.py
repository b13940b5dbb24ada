"""The kernel set of permutation flow shops."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from htga_deap.kernels.custom.completion_scan import OwnLanes, scan_own_lanes, scan_own_lanes_last
from htga_deap.kernels.custom.timetable_buffer import (
    FILL,
    Filler,
    FromLine,
    TimetableBuffer,
    fill_from_line,
    make_sheet,
)
from htga_deap.kernels.kernel_set import PYTHON_CALL, KernelSet
from htga_deap.kernels.permutation.insertion_scan import scan_insertions, scan_places
from htga_deap.kernels.permutation.lanes import evaluate
from htga_deap.kernels.permutation.segment_scan import scan_targets, scan_targets_of_last
from htga_deap.kernels.permutation.tables import Line, ShopTables, make_line, make_shop_tables
from htga_deap.kernels.runtime.function_pointer import FunctionPointer
from htga_deap.kernels.runtime.vector import LANES
from htga_deap.kernels.search.full_scan import Own
from htga_deap.kernels.search.workspace import (
    EVALUATE,
    INSERTION,
    SCAN,
    SCAN_LAST,
    Array,
    Scanner,
    aligned,
    make_found,
)


class PermutationKernels(KernelSet):
    """Vectorised scans, which evaluate 32 neighbours at a time."""

    def scanner(self, neighborhood: int, halt: Array) -> Scanner:
        if self.calls_compiled:
            return super().scanner(neighborhood, halt)
        line = self._line(neighborhood)
        sums = line.shop.sums
        by_tails = neighborhood == INSERTION and not sums
        return Scanner(
            evaluate=FunctionPointer(EVALUATE, evaluate, line),
            scan=FunctionPointer(SCAN, scan_insertions if by_tails else scan_targets, line),
            scan_last=FunctionPointer(
                SCAN_LAST, scan_targets_of_last if sums else scan_places, line
            ),
            found=line.found,
            kind=neighborhood,
            stride=LANES if by_tails and line.shop.has_setups else 1,
            ease=np.zeros((1, 3)),
        )

    def filler(self) -> Filler | None:
        sheet = make_sheet(self.instance, self._wants_timetable)
        return Filler(
            FunctionPointer(FILL, fill_from_line, FromLine(self._line(INSERTION), sheet)), sheet
        )

    def nanoseconds(self, neighborhood: int | None) -> float:
        n, m = self.instance.times.shape
        if self.calls_python:
            return PYTHON_CALL + n * m * (20 if self._wants_timetable else 4)
        if neighborhood is None:
            return PYTHON_CALL + n * m
        if self.calls_compiled:
            return 100 + n * m * (4 if self._wants_timetable else 0.3)
        if self._shop.sums:
            return 35 + 0.045 * n * (m + 12)
        return 5 + 0.17 * m if neighborhood == INSERTION else 15 + 0.02 * n * m

    def _scans(self, own: Own, sheet: TimetableBuffer) -> tuple[FunctionPointer, FunctionPointer]:
        """Use the vectorised scans if the compiled objectives need only the completion times."""
        if self._wants_timetable:
            return super()._scans(own, sheet)
        line = make_line(replace(self._shop, sums=True), own.found, own.kind)
        ends = aligned((len(self.instance.jobs), LANES), np.float64)
        lanes = OwnLanes(line, sheet, own.judge, ends, own.trial, own.halt)
        return FunctionPointer(SCAN, scan_own_lanes, lanes), FunctionPointer(
            SCAN_LAST, scan_own_lanes_last, lanes
        )

    @cached_property
    def _shop(self) -> ShopTables:
        return make_shop_tables(self.instance, self._built_in, every_machine=self._wants_timetable)

    def _line(self, neighborhood: int) -> Line:
        return make_line(self._shop, make_found(len(self.instance.jobs)), neighborhood)
