"""The option of the slot ``elitism``, which adds schedules of the archive to the children."""

from htga_deap.protocols import Run, Schedule


class RandomElites:
    """Draws elites from the archive at random, as MOGLS does (Ishibuchi and Murata 1998).

    An elite is repeated only if the archive has too few schedules.
    """

    def __call__(self, count: int, run: Run) -> list[Schedule]:
        ranks = run.rng.permutation(len(run.front)).tolist()
        return [run.front[ranks[index % len(ranks)]] for index in range(count)]
