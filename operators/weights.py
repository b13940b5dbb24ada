"""Options of the slot ``weights``, and the scales of the objectives that other operators share.

A ``weights`` operator returns one weight vector per schedule. A schedule's cost is the weighted sum
of its objective values. The paper's fuzzy weights are in ``fuzzy_weights``.
"""

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import check_number
from htga_deap.flowshop.objectives import BUILT_IN
from htga_deap.operators.tuned.tuning import (
    EXTREME_SHARE,
    MIN_WEIGHT_SHARE,
    SLOPE_RADIUS,
    TIE_BREAK_SHARE,
)
from htga_deap.protocols import Matrix, Run


class RandomWeights:
    """Draws new random weights for every schedule, as MOGLS does (Ishibuchi and Murata 1998)."""

    def __call__(self, values: Matrix, run: Run) -> Matrix:
        return random_weights(run.rng, *values.shape)


def random_weights(rng: np.random.Generator, rows: int, objectives: int) -> Matrix:
    """Return weight vectors that are uniformly distributed over all that add up to one.

    Args:
        rng: The random generator.
        rows: The number of vectors.
        objectives: The number of weights in each.
    """
    cuts = np.ones((rows, objectives + 1))
    cuts[:, 0] = 0
    cuts[:, 1:-1] = np.sort(rng.random((rows, objectives - 1)))
    return cuts[:, 1:] - cuts[:, :-1]


class FrontWeights:
    """Chooses weights from the shape of the current front, scaled to its range.

    A schedule's weights aim at an extreme of the front, or are perpendicular to the front near
    that schedule, or are random.

    Args:
        ends: The probability of aiming at an extreme, that is, at one objective alone.
        across: The probability that weights which aim at no extreme are perpendicular to the front
            instead of random. It applies only to two objectives.
    """

    def __init__(self, ends: float = 0.28, across: float = 0.75) -> None:
        self._ends = check_number("weights.ends", ends, 0, 1)
        self._across = check_number("weights.across", across, 0, 1)

    def __call__(self, values: Matrix, run: Run) -> Matrix:
        rows, count = values.shape
        front = run.front.values
        ranges = spans(run)
        shares = random_weights(run.rng, rows, count)
        if count == 2 and len(front) > 1:
            ranks = front[:, 0].searchsorted(values[:, 0])
            tangents = (
                front[np.clip(ranks + SLOPE_RADIUS, 1, len(front) - 1)]
                - front[np.clip(ranks - SLOPE_RADIUS, 0, len(front) - 2)]
            )
            normals = np.abs(tangents / ranges)[:, ::-1]
            shares = np.where(run.rng.random((rows, 1)) < self._across, normals, shares)
        shares = shares / shares.sum(axis=1, keepdims=True) + MIN_WEIGHT_SHARE
        ends = np.eye(count)[run.rng.integers(count, size=rows)] + TIE_BREAK_SHARE
        weights = np.where(run.rng.random((rows, 1)) < self._ends, ends, shares) / ranges
        return weights / weights.sum(axis=1, keepdims=True)


def aims_at_an_extreme(weights: Matrix, ranges: Matrix) -> NDArray[np.bool_]:
    """Return, for each weight vector, whether one objective has nearly all of the influence.

    Args:
        weights: The weight vectors, one per row.
        ranges: The range of each objective, as ``spans`` returns it.
    """
    shares = weights * ranges
    return shares.max(axis=-1) > EXTREME_SHARE * shares.sum(axis=-1)


def spans(run: Run) -> Matrix:
    """Return each objective's range on the front of ``run``, plus its ``steps`` to avoid zero."""
    return (np.ptp(run.front.values, axis=0) if run.front else 0) + steps(run)


def steps(run: Run) -> Matrix:
    """Return an estimate of how much one move changes each objective of ``run``."""
    return np.array(
        [
            BUILT_IN[name].step(run.instance) if name in BUILT_IN else _user_step(run, column)
            for column, name in enumerate(run.objectives)
        ]
    )


def _user_step(run: Run, column: int) -> float:
    """Estimate the step of a user-defined objective from its values on the front."""
    values = run.front.values[:, column]
    if not len(values):
        return 1
    return float(np.ptp(values) / 10 or abs(values[0]) / 100 or 1)
