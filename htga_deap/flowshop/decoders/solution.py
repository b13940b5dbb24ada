"""The layout of a *solution*: the row of integers that a decoder turns into a plan.

With ``encoding=permutation``, a solution is a job sequence.

With ``encoding=operations``, the job sequence is followed by one integer for each operation that is
not skipped: ``machine * n + job``, where n is the number of jobs. These *operations* are grouped by
machine index, and each machine's are in the sequence in which it processes them. They alone define
the schedule. A job sequence without operations is valid too, and is decoded by dispatching. In a
matrix of solutions, such a row has ``NO_OPERATIONS`` in place of its first operation.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.machine_ticks import CANNOT_USE
from htga_deap.flowshop.orders import pin_ranks
from htga_deap.flowshop.timetable import Integers

NO_OPERATIONS = -1


def solution_width(instance: Instance) -> int:
    """Return the number of columns in a matrix of solutions.

    Args:
        instance: The jobs, in a shop that has the run's encoding.
    """
    operations = int((~instance.skips).sum()) if instance.shop.has_machine_sequences else 0
    return len(instance.jobs) + operations


def as_matrix(solutions: Sequence[Integers], width: int) -> Integers:
    """Return solutions as the rows of a matrix.

    Args:
        solutions: The solutions, with or without operations.
        width: The number of columns; see ``solution_width``.
    """
    if all(len(solution) == width for solution in solutions):
        return np.array(solutions, np.int64)
    matrix = np.full((len(solutions), width), NO_OPERATIONS)
    for row, solution in zip(matrix, solutions, strict=True):
        row[: len(solution)] = solution
    return matrix


def without_padding(row: Integers, jobs: int) -> Integers:
    """Return a row of a matrix of solutions, shortened to its sequence if it has no operations.

    Args:
        row: The row.
        jobs: The number of jobs.
    """
    return row[:jobs] if len(row) > jobs and row[jobs] == NO_OPERATIONS else row


def operations_from(machine_sequences: Iterable[Iterable[int]], jobs: int) -> Integers:
    """Return the operations of a solution.

    Args:
        machine_sequences: For each machine index, its job indices in sequence.
        jobs: The number of jobs.
    """
    numbered = enumerate(machine_sequences)
    return np.array([machine * jobs + job for machine, row in numbered for job in row], np.int64)


def machine_sequences_from(operations: Integers, instance: Instance) -> list[list[int]]:
    """Return, for each machine index, its job indices in sequence.

    Args:
        operations: The operations of a solution.
        instance: The jobs, in their shop.
    """
    machines, jobs = np.divmod(operations, len(instance.jobs))
    ends = machines.searchsorted(range(1, len(instance.shop.machines)))
    return [sequence.tolist() for sequence in np.split(jobs, ends)]


def fault_in(solution: Integers, instance: Instance) -> str | None:
    """Return a clause that says what is wrong with a solution, or None if it is valid.

    Args:
        solution: A solution without padding.
        instance: The jobs, in a shop that has the run's encoding.
    """
    n = len(instance.jobs)
    if not np.array_equal(np.sort(solution[:n]), np.arange(n)):
        return "the sequence does not have each job exactly once"
    if len(solution) == n:
        return None
    if not instance.shop.has_machine_sequences:
        return "machine sequences need encoding=operations"
    machines, jobs = np.divmod(solution[n:], n)
    if machines[0] < 0 or machines[-1] >= len(instance.shop.machines) or _any_fall(machines):
        return "the operations are not grouped by machine"
    return _assignment_fault(machines, jobs, instance) or _pin_fault(machines, jobs, instance)


def _any_fall(numbers: Integers) -> bool:
    """Return whether any of the ``numbers`` is less than the one before it."""
    return bool((numbers[1:] < numbers[:-1]).any())


def _assignment_fault(machines: Integers, jobs: Integers, instance: Instance) -> str | None:
    """Return a clause if an operation is missing, repeated, or on a machine that it cannot use."""
    shop = instance.shop
    is_barred = instance.machine_ticks.times[jobs, machines] == CANNOT_USE
    if is_barred.any():
        first = is_barred.argmax()
        return f"job {instance.jobs[jobs[first]]} cannot use {shop.machines[machines[first]].name}"
    cells = jobs * len(shop.stages) + shop.machine_stages[machines]
    visits = np.bincount(cells, minlength=instance.skips.size).reshape(instance.skips.shape)
    is_wrong = visits != ~instance.skips
    if is_wrong.any():
        job, stage = np.argwhere(is_wrong)[0]
        return (
            f"job {instance.jobs[job]} is listed {visits[job, stage]} times at "
            f"{instance.machines[stage]}, instead of once"
        )
    return None


def _pin_fault(machines: Integers, jobs: Integers, instance: Instance) -> str | None:
    """Return a clause unless each machine begins with its pinned jobs, in their sequence."""
    pinned = instance.shop.pinned
    if not pinned:
        return None
    ranks = pin_ranks(instance)[jobs]
    is_overtaken = (ranks[1:] < ranks[:-1]) & (machines[1:] == machines[:-1])
    if is_overtaken.any():
        name = instance.shop.machines[machines[is_overtaken.argmax()]].name
        return f"{name} does not begin with its pinned jobs"
    return None
