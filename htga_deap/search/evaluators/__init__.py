"""The evaluators, through which operators evaluate sequences and run local searches."""

from typing import Any

import numpy as np

from htga_deap.errors import InputError
from htga_deap.kernels.kernel_set import KernelSet
from htga_deap.kernels.operations.kernel_set import MachineSequenceKernels
from htga_deap.search.archive import ParetoArchive
from htga_deap.search.budget import Budget
from htga_deap.search.evaluators.base import BaseEvaluator, Neighbors
from htga_deap.search.evaluators.compiled import CompiledEvaluator
from htga_deap.search.evaluators.machine_sequences import MachineSequenceEvaluator
from htga_deap.search.evaluators.python_functions import PythonFunctionEvaluator
from htga_deap.search.evaluators.python_search import PythonSearchEvaluator


def make_evaluator(
    kernels: KernelSet,
    neighbors: Neighbors,
    archive: ParetoArchive,
    budget: Budget,
    rng: np.random.Generator,
) -> BaseEvaluator | MachineSequenceEvaluator:
    """Return the evaluator that runs as much as possible in compiled code.

    Args:
        kernels, neighbors, archive, budget, rng: As for ``BaseEvaluator``.
    """
    shared = archive, budget, rng
    evaluator = _for_kernels(kernels, neighbors, *shared)
    if not isinstance(kernels, MachineSequenceKernels):
        return evaluator
    if neighbors.code is None:
        raise InputError(
            "encoding=operations cannot be combined with a user-defined neighborhood, which moves "
            "only whole jobs. Use a built-in one, or write your moves as a local_search."
        )
    has_scans = kernels.for_orders is not kernels
    for_orders = _for_kernels(kernels.for_orders, neighbors, *shared) if has_scans else evaluator
    return MachineSequenceEvaluator(kernels, evaluator, for_orders, archive)


def _for_kernels(kernels: KernelSet, neighbors: Neighbors, *shared: Any) -> BaseEvaluator:
    if kernels.calls_python:
        return PythonFunctionEvaluator(kernels, neighbors, *shared)
    if neighbors.code is None:
        return PythonSearchEvaluator(kernels, neighbors, *shared)
    return CompiledEvaluator(kernels, neighbors, *shared)
