"""Decimal and fractional times as exact whole ticks."""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

LARGEST = 10**15  # whole numbers up to here survive being scaled as doubles
FINEST = 10**9  # ticks a unit
NOISE = 2e-15  # relative; 0.1 + 0.2 is meant as 0.3, and 0.333333333333333 as a third


def exact_scale(values: NDArray[np.float64]) -> int | None:
    """The fewest ticks a unit that make every value whole; None if there are too many."""
    scale = 1
    while True:
        scaled = values * scale
        values = values[np.abs(scaled - np.rint(scaled)) > np.minimum(NOISE * np.abs(scaled), 1e-3)]
        if not values.size:
            return scale
        finer = math.lcm(scale, _denominator(float(values[0])))
        if finer == scale or finer > FINEST:
            return None
        scale = finer


def _denominator(value: float) -> int:
    decimal = Fraction(f"{value:.15g}").denominator
    # Beyond nine decimals it may be a plain fraction, as seconds are of a day.
    return decimal if decimal <= FINEST else Fraction(value).limit_denominator(10**5).denominator


def to_ticks(values: NDArray[np.float64], scale: int) -> NDArray[np.int64]:
    """Infinity, which stands for no due date, becomes a time that no schedule reaches."""
    return np.rint(np.minimum(values * scale, 2.0 * LARGEST)).astype(np.int64)


def plain(value: float) -> int | float:
    """681.0 as 681."""
    return int(value) if float(value).is_integer() else float(value)
