"""Converting working time to elapsed time, in a shop whose machines share one calendar.

A *window* is an interval in which the shop is open, such as a shift. A conversion finds the window
that holds the working time, and adds the closed time before it. Successive times are close
together, so each conversion starts looking at the window that the previous one found.
"""

from typing import Any

from htga_deap.kernels.permutation.tables import CLOSED, WORKED, ScanState
from htga_deap.kernels.runtime.jit import inner
from htga_deap.kernels.runtime.vector import bits, item, spread, where
from htga_deap.kernels.search.workspace import Array


@inner
def elapsed(state: ScanState, worked: int) -> int:
    """Return the elapsed time at which the shop of ``state`` has been open for ``worked`` ticks."""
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
    """Convert a vector of working times to elapsed times.

    It steps through the windows that the lanes span, which are usually only one or two.

    Args:
        state: The thread's scratch space.
        calendar: ``ShopTables.calendar`` or ``float_calendar``, whichever has the vector's type.
        worked: The working time in each lane.
    """
    window = state.window[0]
    while window and bits(worked <= spread(calendar, (WORKED, window - 1))):
        window -= 1
    closed = spread(calendar, (CLOSED, window))
    beyond = spread(calendar, (WORKED, window)) < worked
    while bits(beyond):
        window += 1
        closed = where(beyond, spread(calendar, (CLOSED, window)), closed)
        beyond = spread(calendar, (WORKED, window)) < worked
    state.window[0] = window
    return worked + closed
