"""When the machines are free after each job of an order, for the beams."""

from dataclasses import dataclass
from typing import ClassVar

from htga_deap.kernels.permutation.recurrence import enter, leave, set_up
from htga_deap.kernels.runtime.bundle import Bundle
from htga_deap.kernels.runtime.jit import kernel
from htga_deap.kernels.runtime.lazy_rows import entries
from htga_deap.kernels.search.workspace import Array


@dataclass(frozen=True, eq=False)
class FlowRule(Bundle):
    CONSTANTS: ClassVar[tuple[str, ...]] = "flow", "has_setups"

    flow: str
    has_setups: bool
    machines: int


@kernel
def fill_free_times(rule: FlowRule, times: Array, setups: Array, gates: Array, free: Array) -> None:
    """Fill in all rows of ``free`` but the first. No job starts before its gate."""
    for t in range(len(times)):
        own = entries(times, (t, ...))
        ready = set_up(rule, entries(free, (t, ...)), entries(setups, (t, ...)))
        end = enter(rule, gates[t], ready, own)
        for k in range(rule.machines):
            end = leave(rule, end, ready, own, k)
            free[t + 1, k] = end
