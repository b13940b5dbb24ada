"""From a line's working time to elapsed time. Each look begins at the window of the last one."""

from typing import Any

from htga_deap.kernels.permutation.tables import CLOSED, WORKED, ScanState
from htga_deap.kernels.runtime.jit import inner
from htga_deap.kernels.runtime.vector import bits, item, spread, where
from htga_deap.kernels.search.workspace import Array


@inner
def elapsed(state: ScanState, worked: int) -> int:
    calendar = state.shop.float_calendar
    window = state.window[0]
    while window and worked <= item(calendar, (WORKED, window - 1)):
        window -= 1
    while item(calendar, (WORKED, window)) < worked:
        window += 1
    state.window[0] = window
    return worked + item(calendar, (CLOSED, window))


@inner
def elapsed_in_lanes(state: ScanState, calendar: Array, worked: Any) -> Any:
    """The lanes lie close together, and so in one or two windows."""
    window = state.window[0]
    while window and bits(worked <= spread(calendar, (WORKED, window - 1))):
        window -= 1
    state.window[0] = window
    closed = spread(calendar, (CLOSED, window))
    beyond = spread(calendar, (WORKED, window)) < worked
    while bits(beyond):
        window += 1
        closed = where(beyond, spread(calendar, (CLOSED, window)), closed)
        beyond = spread(calendar, (WORKED, window)) < worked
    return worked + closed
