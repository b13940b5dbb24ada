"""Where local search starts, and in which direction."""

from htga_deap.errors import number, whole
from htga_deap.protocols import Run, Start
from htga_deap.protocols.schedule import costs, value_matrix


class OwnDirection:
    """The paper: every schedule, under the weights that it gets among all of them."""

    def __call__(self, candidates: list[Start], run: Run) -> list[Start]:
        schedules = [schedule for schedule, _ in candidates]
        return list(map(Start, schedules, run.weigh(value_matrix(schedules)).tolist()))


class InheritedDirection:
    """MOGLS: in the direction in which its parents were chosen; without one, in its own."""

    def __call__(self, candidates: list[Start], run: Run) -> list[Start]:
        if all(weights is not None for _, weights in candidates):
            return candidates
        own = OwnDirection()(candidates, run)
        return [
            new if old.weights is None else old for old, new in zip(candidates, own, strict=True)
        ]


class Tournament:
    """Modified MOGLS: the winner of a tournament under fresh weights, with some probability."""

    def __init__(self, size: int = 5, probability: float = 0.8) -> None:
        self._size = whole("starts.size", size, 1, 1000)
        self._probability = number("starts.probability", probability, 0, 1)

    def __call__(self, candidates: list[Start], run: Run) -> list[Start]:
        count = len(candidates)
        values = value_matrix([schedule for schedule, _ in candidates])
        directions = run.weigh(values)
        fields = run.rng.integers(count, size=(count, self._size))
        winners = fields[range(count), costs(values[fields], directions[:, None]).argmin(axis=1)]
        searched = run.rng.random(count) < self._probability
        return [
            Start(candidates[winner].schedule, weights if search else None)
            for winner, weights, search in zip(winners, directions.tolist(), searched, strict=True)
        ]
