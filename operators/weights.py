"""The directions in which schedules are judged."""

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import number
from htga_deap.flowshop.objectives import BUILT_IN
from htga_deap.operators.tuned.tuning import (
    EXTREME_SHARE,
    MIN_WEIGHT_SHARE,
    SLOPE_RADIUS,
    TIE_BREAK_SHARE,
)
from htga_deap.protocols import Matrix, Run


class RandomWeights:
    """Uniform over all weights that add up to one."""

    def __call__(self, values: Matrix, run: Run) -> Matrix:
        return random_weights(run.rng, *values.shape)


def random_weights(rng: np.random.Generator, rows: int, objectives: int) -> Matrix:
    cuts = np.ones((rows, objectives + 1))
    cuts[:, 0] = 0
    cuts[:, 1:-1] = np.sort(rng.random((rows, objectives - 1)))
    return cuts[:, 1:] - cuts[:, :-1]


class FrontWeights:
    """Scaled to the front's range: aimed at an end, across it at the row's place, or at random."""

    def __init__(self, ends: float = 0.28, across: float = 0.75) -> None:
        self._ends = number("weights.ends", ends, 0, 1)
        self._across = number("weights.across", across, 0, 1)

    def __call__(self, values: Matrix, run: Run) -> Matrix:
        rows, count = values.shape
        front = run.front.values
        ranges = spans(run)
        shares = random_weights(run.rng, rows, count)
        if count == 2 and len(front) > 1:
            places = front[:, 0].searchsorted(values[:, 0])
            along = (
                front[np.clip(places + SLOPE_RADIUS, 1, len(front) - 1)]
                - front[np.clip(places - SLOPE_RADIUS, 0, len(front) - 2)]
            )
            across = np.abs(along / ranges)[:, ::-1]
            shares = np.where(run.rng.random((rows, 1)) < self._across, across, shares)
        shares = shares / shares.sum(axis=1, keepdims=True) + MIN_WEIGHT_SHARE
        ends = np.eye(count)[run.rng.integers(count, size=rows)] + TIE_BREAK_SHARE
        weights = np.where(run.rng.random((rows, 1)) < self._ends, ends, shares) / ranges
        return weights / weights.sum(axis=1, keepdims=True)


def aims_at_an_end(weights: Matrix, ranges: Matrix) -> NDArray[np.bool_]:
    """For each row, whether one objective all but decides, given their ``spans``."""
    shares = weights * ranges
    return shares.max(axis=-1) > EXTREME_SHARE * shares.sum(axis=-1)


def spans(run: Run) -> Matrix:
    """Each objective's range on the front, and at least one step."""
    return (np.ptp(run.front.values, axis=0) if run.front else 0) + steps(run)


def steps(run: Run) -> Matrix:
    """About how much one move changes each objective."""
    return np.array(
        [
            BUILT_IN[name].step(run.instance) if name in BUILT_IN else _own_step(run, column)
            for column, name in enumerate(run.objectives)
        ]
    )


def _own_step(run: Run, column: int) -> float:
    """For a user's objective, which only its values so far can tell about."""
    values = run.front.values[:, column]
    return float(np.ptp(values) / 10 or abs(values[0]) / 100 or 1) if len(values) else 1
