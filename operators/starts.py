"""Options of the slot ``starts``, which chooses the schedules and weights for local search."""

from htga_deap.errors import check_integer, check_number
from htga_deap.protocols import Run, Start
from htga_deap.protocols.schedule import costs, value_matrix


class OwnDirection:
    """The paper's rule: searches from every candidate, under its own weights.

    The ``weights`` operator assigns these to all candidates in one call.
    """

    def __call__(self, candidates: list[Start], run: Run) -> list[Start]:
        schedules = [schedule for schedule, _ in candidates]
        return list(map(Start, schedules, run.weigh(value_matrix(schedules)).tolist()))


class InheritedDirection:
    """The rule of MOGLS (Ishibuchi and Murata 1998): a child keeps its parents' weights.

    Those are the weights under which the parents were selected. A candidate without any, such as an
    elite, gets weights as in ``OwnDirection``.
    """

    def __call__(self, candidates: list[Start], run: Run) -> list[Start]:
        if all(weights is not None for _, weights in candidates):
            return candidates
        fresh = OwnDirection()(candidates, run)
        return [
            new if old.weights is None else old for old, new in zip(candidates, fresh, strict=True)
        ]


class Tournament:
    """The rule of modified MOGLS (Ishibuchi, Yoshida and Murata 2003).

    Each start is the winner of a tournament among the candidates, under newly drawn weights.

    Args:
        size: The number of schedules in a tournament.
        probability: The probability that local search is applied to a winner.
    """

    def __init__(self, size: int = 5, probability: float = 0.8) -> None:
        self._size = check_integer("starts.size", size, 1, 1000)
        self._probability = check_number("starts.probability", probability, 0, 1)

    def __call__(self, candidates: list[Start], run: Run) -> list[Start]:
        count = len(candidates)
        values = value_matrix([schedule for schedule, _ in candidates])
        directions = run.weigh(values)
        entrants = run.rng.integers(count, size=(count, self._size))
        entrant_costs = costs(values[entrants], directions[:, None])
        winners = entrants[range(count), entrant_costs.argmin(axis=1)]
        searched = run.rng.random(count) < self._probability
        return [
            Start(candidates[winner].schedule, weights if search else None)
            for winner, weights, search in zip(winners, directions.tolist(), searched, strict=True)
        ]
