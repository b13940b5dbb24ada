"""The completion times of a sequence on every machine, from which the beam searches start."""

from dataclasses import dataclass
from typing import ClassVar

from htga_deap.kernels.permutation.recurrence import enter, leave, set_up
from htga_deap.kernels.runtime.bundle import Bundle
from htga_deap.kernels.runtime.jit import kernel
from htga_deap.kernels.runtime.lazy_rows import entries
from htga_deap.kernels.search.workspace import Array


@dataclass(frozen=True, eq=False)
class FlowRule(Bundle):
    """What the permutation recurrence needs to know about a shop.

    Attributes:
        flow: The name of the flow: buffered, blocking or no-wait.
        has_setups: Whether the shop has setup times.
        machines: The number of machines.
    """

    CONSTANTS: ClassVar[tuple[str, ...]] = "flow", "has_setups"

    flow: str
    has_setups: bool
    machines: int


@kernel
def fill_free_times(
    rule: FlowRule, times: Array, setups: Array, releases: Array, free: Array
) -> None:
    """Compute when each machine is free after each job of a sequence.

    Args:
        rule: The shop's recurrence.
        times: [position, machine]: the processing times.
        setups: [position, machine]: the setup time before each operation.
        releases: [position]: the release times.
        free: [position + 1, machine]: receives the result. Its first row is the starting state.
    """
    for t in range(len(times)):
        job_times = entries(times, (t, ...))
        ready = set_up(rule, entries(free, (t, ...)), entries(setups, (t, ...)))
        end = enter(rule, releases[t], ready, job_times)
        for k in range(rule.machines):
            end = leave(rule, end, ready, job_times, k)
            free[t + 1, k] = end
