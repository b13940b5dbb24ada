"""Schedules of the archive that join the children."""

from htga_deap.protocols import Run, Schedule


class RandomElites:
    """All different, unless the archive has too few."""

    def __call__(self, count: int, run: Run) -> list[Schedule]:
        ranks = run.rng.permutation(len(run.front)).tolist()
        return [run.front[ranks[place % len(ranks)]] for place in range(count)]
