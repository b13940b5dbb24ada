"""The budget and the random numbers inside kernels."""

import numpy as np

from htga_deap.kernels.runtime.jit import inline
from htga_deap.kernels.runtime.vector import peek
from htga_deap.kernels.search.workspace import EVALUATIONS, LIMIT, RANDOM, Workspace


@inline
def expired(work: Workspace) -> bool:
    return peek(work.halt, (0,)) != 0 or work.counters[EVALUATIONS] >= work.counters[LIMIT]


@inline
def uniform(work: Workspace) -> float:
    """SplitMix64. Each call from Python seeds it from the run's generator."""
    z = np.uint64(work.counters[RANDOM]) + np.uint64(0x9E3779B97F4A7C15)
    work.counters[RANDOM] = np.int64(z)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.float64((z ^ (z >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@inline
def random_below(work: Workspace, bound: int) -> int:
    return int(uniform(work) * bound)
