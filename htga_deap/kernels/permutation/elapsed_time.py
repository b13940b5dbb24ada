"""From a line's working time to elapsed time. Each look begins at the window of the last one."""

from typing import Any

from htga_deap.kernels.permutation.tables import CLOSED, WORKED, Line
from htga_deap.kernels.runtime.jit import inner
from htga_deap.kernels.runtime.vector import bits, item, spread, where
from htga_deap.kernels.search.workspace import Array


@inner
def elapsed(line: Line, worked: int) -> int:
    clock = line.shop.real_clock
    window = line.window[0]
    while window and worked <= item(clock, (WORKED, window - 1)):
        window -= 1
    while item(clock, (WORKED, window)) < worked:
        window += 1
    line.window[0] = window
    return worked + item(clock, (CLOSED, window))


@inner
def elapsed_in_lanes(line: Line, clock: Array, worked: Any) -> Any:
    """The lanes lie close together, and so in one or two windows."""
    window = line.window[0]
    while window and bits(worked <= spread(clock, (WORKED, window - 1))):
        window -= 1
    line.window[0] = window
    closed = spread(clock, (CLOSED, window))
    beyond = spread(clock, (WORKED, window)) < worked
    while bits(beyond):
        window += 1
        closed = where(beyond, spread(clock, (CLOSED, window)), closed)
        beyond = spread(clock, (WORKED, window)) < worked
    return worked + closed
