"""The kernels of two-point crossover and of the HTGA paper's Taguchi crossover.

In Taguchi crossover, each job is a factor. Level 0 stands for the first parent, and level 1 for the
second. SNR is Taguchi's signal-to-noise ratio, in its smaller-is-better form.
"""

import math

from htga_deap.kernels.runtime.jit import kernel
from htga_deap.kernels.runtime.vector import item, put
from htga_deap.kernels.search.workspace import Array

SNR_TOLERANCE = 1e-9  # sums of SNRs that differ by less than this count as equal
MIN_RESPONSE = 1e-6  # replaces a weighted sum of zero, whose SNR would be infinite


@kernel
def two_point(
    first: Array, second: Array, low: int, high: int, inside: Array, child: Array
) -> None:
    """Write the child of a two-point order crossover (Murata, Ishibuchi and Tanaka 1996).

    Args:
        first: The parent that the child equals outside the segment.
        second: The parent whose sequence the jobs inside the segment follow.
        low: The first position of the segment.
        high: The position after its last.
        inside: Scratch space for one flag per job.
        child: Receives the child.
    """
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
    """Write one child for each row of levels.

    A row gives each factor, and so each job, a level. The jobs of each level are listed in the
    sequence of that level's parent. Position i of the child then takes the next job from the list
    of factor i's level.

    For example, take the parents ABCD and DCBA, the factors' jobs ABCD, and the levels 0, 1, 0, 1.
    The lists are AC and DB, and the child is ADCB.

    Args:
        first, second: The parents.
        jobs: The job of each factor, which the paper calls U.
        levels: A row per child and a column per factor.
        scratch: Scratch space of the shape (3, n + 1), for n jobs.
        children: Receives the children, one per row.
    """
    n = len(jobs)
    # Rows 0 and 1 of the scratch array list the jobs of each level. Row 2 has each job's factor.
    for i in range(n):
        scratch[2, jobs[i]] = i
    for row in range(len(levels)):
        a = b = 0
        # Levels look random to a branch predictor, so both loops avoid branches.
        for t in range(n):
            u = item(first, (t,))
            v = item(second, (t,))
            put(scratch, (0, a), u)
            put(scratch, (1, b), v)
            a += 1 - item(levels, (row, item(scratch, (2, u))))
            b += item(levels, (row, item(scratch, (2, v))))
        b = 0  # the number of jobs taken from level 1, so t - b were taken from level 0
        for t in range(n):
            level = item(levels, (row, t))
            put(children, (row, t), item(scratch, (level, level * b + (1 - level) * (t - b))))
            b += level


@kernel
def best_levels(levels: Array, responses: Array, effects: Array, best: Array) -> None:
    """Give each factor the level with the larger sum of SNRs, or level 0 on a tie.

    Args:
        levels: The orthogonal array, with a row per trial and a column per factor.
        responses: The weighted sum of the objectives in each trial.
        effects: Receives the sums of SNRs, with a row per level. It must be zero on entry.
        best: Receives the best levels in its only row.
    """
    for row in range(len(levels)):
        snr = -20 * math.log10(max(abs(responses[row]), MIN_RESPONSE))
        for factor in range(levels.shape[1]):
            effects[0, factor] += snr * (1 - levels[row, factor])
            effects[1, factor] += snr * levels[row, factor]
    for factor in range(levels.shape[1]):
        best[0, factor] = effects[1, factor] > effects[0, factor] + SNR_TOLERANCE
