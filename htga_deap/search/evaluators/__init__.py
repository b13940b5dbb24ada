"""The evaluators, through which operators evaluate sequences and run local searches."""

from htga_deap.kernels.kernel_set import KernelSet
from htga_deap.search.evaluators.base import BaseEvaluator, Neighbors
from htga_deap.search.evaluators.compiled import CompiledEvaluator
from htga_deap.search.evaluators.python_functions import PythonFunctionEvaluator
from htga_deap.search.evaluators.python_search import PythonSearchEvaluator


def evaluator_class(kernels: KernelSet, neighbors: Neighbors) -> type[BaseEvaluator]:
    """Return the evaluator that runs as much as possible in compiled code.

    Args:
        kernels: The kernels of the problem.
        neighbors: The neighbourhood of the local searches.
    """
    if kernels.calls_python:
        return PythonFunctionEvaluator
    return PythonSearchEvaluator if neighbors.code is None else CompiledEvaluator
