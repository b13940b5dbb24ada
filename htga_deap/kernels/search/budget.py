"""The stopping test and the random number generator of the compiled searches."""

import numpy as np

from htga_deap.kernels.runtime.jit import inline
from htga_deap.kernels.runtime.vector import peek
from htga_deap.kernels.search.workspace import EVALUATIONS, LIMIT, RANDOM, Workspace


@inline
def expired(work: Workspace) -> bool:
    """Return whether the search in ``work`` was halted or has used up its evaluations."""
    return peek(work.halt, (0,)) != 0 or work.counters[EVALUATIONS] >= work.counters[LIMIT]


@inline
def uniform(work: Workspace) -> float:
    """Return a random number in [0, 1), from the generator state in ``work``.

    The generator is SplitMix64 (Steele, Lea and Flood 2014). Every search that Python calls seeds
    it from the run's generator.
    """
    z = np.uint64(work.counters[RANDOM]) + np.uint64(0x9E3779B97F4A7C15)
    work.counters[RANDOM] = np.int64(z)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.float64((z ^ (z >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@inline
def random_below(work: Workspace, bound: int) -> int:
    """Return a random integer from 0 to ``bound`` - 1, from the generator state in ``work``."""
    return int(uniform(work) * bound)
