"""The budget and the random numbers inside kernels."""

import numpy as np

from htga_deap.kernels.runtime.jit import inline
from htga_deap.kernels.runtime.vector import peek
from htga_deap.kernels.search.workspace import EVALUATIONS, LIMIT, RANDOM, Work


@inline
def expired(work: Work) -> bool:
    return peek(work.halt, (0,)) != 0 or work.meter[EVALUATIONS] >= work.meter[LIMIT]


@inline
def uniform(work: Work) -> float:
    """SplitMix64. Each call from Python seeds it from the run's generator."""
    z = np.uint64(work.meter[RANDOM]) + np.uint64(0x9E3779B97F4A7C15)
    work.meter[RANDOM] = np.int64(z)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.float64((z ^ (z >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@inline
def below(work: Work, bound: int) -> int:
    return int(uniform(work) * bound)
