"""Which schedules a bound, a proof or an enumeration covers.

The search ranges over job sequences, and each sequence stands for one schedule. Other feasible
schedules exist, and may be better: with jobs (1, 4, 4, 1) and (4, 1, 1, 4), both permutation
schedules end at 14, but one in which the second job overtakes the first ends at 12.
"""

from typing import NamedTuple

from htga_deap.flowshop.instance import Instance


class Scope(NamedTuple):
    """A set of schedules, in words."""

    schedules: str  # a plural noun phrase, such as "permutation schedules"
    definition: str  # a sentence that explains it


def scope_of(instance: Instance) -> Scope:
    """The schedules that a search on ``instance`` can return."""
    if rule := instance.shop.rule:
        target = rule.definition["_target_"]
        schedules = f"the schedules of {target}"
        definition = f"{target} makes one schedule from each job sequence."
    elif instance.overtakes:
        schedules = "dispatched schedules"
        definition = (
            "In a dispatched schedule, a free machine takes the waiting job that comes first in "
            "the job sequence."
        )
    else:
        schedules = "permutation schedules"
        definition = (
            "In a permutation schedule, all machines take the jobs in the same sequence, and "
            "start each as early as they can."
        )
    if instance.shop.pinned:
        schedules += " with the pinned jobs first"
    return Scope(schedules, definition)
