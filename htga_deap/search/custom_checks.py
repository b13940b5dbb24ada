"""Checks of user-defined shops and objectives, before the search and on its final front."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from htga_deap.errors import OperatorError
from htga_deap.flowshop.custom.code_version import are_close
from htga_deap.flowshop.evaluation import Objective, value_table
from htga_deap.flowshop.orders import sample_orders
from htga_deap.kernels.kernel_set import KernelSet
from htga_deap.protocols import Matrix
from htga_deap.search.worker import Worker

SAMPLES = 3  # the number of random sequences to check with


def check_in_python(kernels: KernelSet) -> list[str]:
    """Run the user's functions uncompiled on a few sequences, and return notes for the user.

    An exception in uncompiled code has the user's line in its traceback. A user-defined shop must
    also give the same values when it is called twice.

    Args:
        kernels: The kernels of the problem, which hold the user's functions.
    """
    instance = kernels.instance
    objectives = kernels.objectives
    functions = kernels.functions
    if not instance.shop.custom and not any(function.compiled for function in functions):
        return []
    orders = sample_orders(instance, SAMPLES)
    values = value_table(instance, objectives, orders)
    if instance.shop.custom:
        again = value_table(instance, objectives, orders[:1])
        _compare(objectives, values[:1], again, "when it is evaluated again")
    uncompiled = [function.target for function in functions if not function.compiled]
    if 0 < len(uncompiled) < len(functions):
        name = uncompiled[0]
        return [f"All your functions run as Python, because {name} lacks 'compiled: true'."]
    return []


def check_compiled(kernels: KernelSet, worker: Worker) -> None:
    """Raise ``OperatorError`` if the user's functions give other values when they are compiled.

    Args:
        kernels: The kernels of the problem.
        worker: A worker that has not yet searched. Its count of evaluations and its archive are
            reset afterwards.
    """
    if not kernels.calls_compiled:
        return
    orders = sample_orders(kernels.instance, SAMPLES)
    compiled = worker.run.evaluator.values(orders)
    worker.budget.evaluations = 0  # the check does not count as part of the search
    worker.archive.clear()
    in_python = value_table(kernels.instance, kernels.objectives, orders)
    _compare(kernels.objectives, in_python, compiled, "when compiled")


def check_repeatable(kernels: KernelSet, worker: Worker) -> None:
    """Evaluate the front again in Python if the shop is user-defined, and compare the values.

    This also checks that the timetables are feasible, which the compiled scans do not.

    Args:
        kernels: The kernels of the problem.
        worker: The worker whose archive holds the final front.
    """
    archive = worker.archive
    if kernels.instance.shop.custom and len(archive):
        values = value_table(kernels.instance, kernels.objectives, archive.orders)
        _compare(kernels.objectives, archive.values, values, "when it is evaluated again")


@contextmanager
def annotating_compiled_errors(kernels: KernelSet) -> Iterator[None]:
    """Add advice to errors in a ``with`` block that may come from the user's compiled code.

    The traceback of such an error does not show the user's line.

    Args:
        kernels: The kernels of the problem, which hold the user's functions.
    """
    try:
        yield
    except (LookupError, ArithmeticError, AssertionError) as error:
        if kernels.calls_compiled:
            names = " or ".join(function.target for function in kernels.functions)
            error.add_note(f"If this comes from {names}, remove 'compiled: true' to see the line.")
        raise


def _compare(objectives: Sequence[Objective], first: Matrix, second: Matrix, when: str) -> None:
    differing = np.argwhere(~are_close(first, second))
    if len(differing):
        row, column = differing[0]
        raise OperatorError(
            f"With your code, a sequence's {objectives[column].name} is {first[row, column]:.10g}, "
            f"but {second[row, column]:.10g} {when}. Your functions must depend only on their "
            "arguments, and not on random numbers or on a global variable that changes."
        )
