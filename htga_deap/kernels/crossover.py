"""Two-point and Taguchi crossover. Levels are 0 for the first parent and 1 for the second."""

import math

from htga_deap.kernels.runtime.jit import kernel
from htga_deap.kernels.runtime.vector import item, put
from htga_deap.kernels.search.workspace import Array

TIE = 1e-9  # sums of SNRs that differ by less are equal but for rounding
LEAST = 1e-6  # stands in for a weighted sum of zero, whose SNR would be infinite


@kernel
def two_point(
    first: Array, second: Array, low: int, high: int, inside: Array, child: Array
) -> None:
    """Keep ``first`` outside ``low`` to ``high``, and fill that in the order of ``second``."""
    for t in range(len(first)):
        child[t] = first[t]
        inside[first[t]] = low <= t < high
    for t in range(len(second)):
        if inside[second[t]]:
            child[low] = second[t]
            low += 1


@kernel
def taguchi_children(
    first: Array, second: Array, jobs: Array, levels: Array, scratch: Array, children: Array
) -> None:
    """A child for each row of levels. ``jobs`` is the paper's U; ``scratch`` is 3 x (n + 1).

    The jobs ``U[i]`` of each level keep their order from that level's parent, and position i
    takes the next job of the parent that level i names.
    """
    n = len(jobs)
    for i in range(n):
        scratch[2, jobs[i]] = i
    for row in range(len(levels)):
        a = b = 0
        # Levels look random to a branch predictor, so both loops do without branches.
        for t in range(n):
            u = item(first, (t,))
            v = item(second, (t,))
            put(scratch, (0, a), u)
            put(scratch, (1, b), v)
            a += 1 - item(levels, (row, item(scratch, (2, u))))
            b += item(levels, (row, item(scratch, (2, v))))
        b = 0
        for t in range(n):
            level = item(levels, (row, t))
            put(children, (row, t), item(scratch, (level, level * b + (1 - level) * (t - b))))
            b += level


@kernel
def best_levels(levels: Array, responses: Array, effects: Array, best: Array) -> None:
    """Give each factor the level with the larger sum of SNRs, the first on a tie.

    ``effects`` is 2 x n, zero on entry, and takes those sums.
    """
    for row in range(len(levels)):
        snr = -20 * math.log10(max(abs(responses[row]), LEAST))
        for factor in range(levels.shape[1]):
            effects[0, factor] += snr * (1 - levels[row, factor])
            effects[1, factor] += snr * levels[row, factor]
    for factor in range(levels.shape[1]):
        best[0, factor] = effects[1, factor] > effects[0, factor] + TIE
