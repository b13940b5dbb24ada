"""Conversion of times to ticks, the integer time unit that is used inside.

Each instance gets a tick so short that all its times are integers: with times of 0.5 and 1.25
hours, a tick is a quarter of an hour. Sums are then exact, and equal schedules compare as equal.
"""

import math
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from htga_deap.errors import InputError

if TYPE_CHECKING:
    from htga_deap.flowshop.instance import Instance

# The time units, with their lengths in seconds.
SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}
LARGEST = 10**15  # integers up to this size stay exact when they are scaled as doubles
MAX_SCALE = 10**9  # ticks per time unit
ROUNDED_SCALE = 10**6  # values that would need more than MAX_SCALE are rounded to six decimals
# The relative error that counts as rounding: 0.1 + 0.2 means 0.3, and 0.333333333333333 a third.
ROUNDING_ERROR = 2e-15
# A user-defined shop may add delays. Its tick is chosen so that sums stay within LARGEST even if
# its plans are longer, by this factor, than the instance's numbers suggest.
CUSTOM_SHOP_HEADROOM = 10


class Ticks(NamedTuple):
    """The numbers of an instance, as integers.

    Attributes:
        times: The processing times, by [job, stage].
        due: The due date of each job. Without one, it is a time that no schedule reaches.
        release: The release date of each job.
        weights: The weight of each job, multiplied by ``weight_scale``.
        scale: The number of ticks per time unit.
        weight_scale: The integer that represents a weight of 1.
        setups: The setup times, by [class before, class after, table], as in ``Setups.times``.
    """

    times: NDArray[np.int64]
    due: NDArray[np.int64]
    release: NDArray[np.int64]
    weights: NDArray[np.int64]
    scale: int
    weight_scale: int
    setups: NDArray[np.int64]


def make_ticks(instance: "Instance", calendar_times: list[float]) -> tuple[Ticks, list[str]]:
    """Choose the length of a tick, and convert the numbers of an instance.

    Args:
        instance: The jobs, in their shop.
        calendar_times: Further times that must be integers in ticks, in the instance's unit.

    Returns:
        The converted numbers, and notes for the user if times or weights had to be rounded.
    """
    n, m = instance.times.shape
    setups = instance.shop.setups.times if instance.shop.setups else np.zeros((1, 1, m))
    due = instance.due[instance.due < math.inf]
    horizon = instance.times.sum() + instance.release.max() + np.abs(due).max(initial=0)
    horizon += n * float(setups.max())
    machine_times = [table[~np.isnan(table)] for table in instance.shop.job_tables().values()]
    horizon += sum(times.sum() for times in machine_times)
    min_runs = [each.min_run for each in instance.shop.machines if each.min_run < math.inf]
    shop_times = np.unique(setups), calendar_times, min_runs, *machine_times
    all_times = np.concatenate([instance.times.ravel(), instance.release, due, *shop_times])
    notes: list[str] = []
    scale = _choose_scale("Times", all_times, horizon, notes)
    weight_scale = _choose_scale("Weights", instance.weights, instance.weights.max(), notes)
    weights = to_ticks(instance.weights, weight_scale)
    if instance.shop.custom:
        scale = _custom_shop_scale(scale, horizon * max(n, weights.sum(dtype=float)))
    ticks = Ticks(
        times=to_ticks(instance.times, scale),
        due=to_ticks(instance.due, scale),
        release=to_ticks(instance.release, scale),
        weights=weights,
        scale=scale,
        weight_scale=weight_scale,
        setups=_setup_ticks(setups, scale),
    )
    return ticks, notes


def to_ticks(values: NDArray[np.float64], scale: int) -> NDArray[np.int64]:
    """Return times rounded to ticks.

    Args:
        values: Times in the instance's unit. Infinity, which means "no due date", becomes a time
            that no schedule reaches.
        scale: The number of ticks per time unit.
    """
    return np.rint(np.minimum(values * scale, 2.0 * LARGEST)).astype(np.int64)


def table_ticks(table: NDArray[np.float64], scale: int) -> NDArray[np.int64]:
    """Return a table of times in ticks, with -1 in place of NaN.

    Args:
        table: Times in the instance's unit, each zero or more, or NaN.
        scale: The number of ticks per time unit.
    """
    return np.where(np.isnan(table), -1, to_ticks(np.nan_to_num(table), scale))


def table_times(ticks: NDArray[np.int64], scale: int) -> NDArray[np.float64]:
    """Return a table of times in the instance's unit. This is the inverse of ``table_ticks``.

    Args:
        ticks: Times in ticks, or -1.
        scale: The number of ticks per time unit.
    """
    return np.where(ticks < 0, np.nan, ticks / scale)


def ticks_per_minute(instance: "Instance") -> float:
    """Return the length of a minute in ticks.

    Args:
        instance: The instance. Without a unit, its times count as minutes.
    """
    return instance.ticks.scale * 60 / SECONDS[instance.unit or "minutes"]


def plain(value: float) -> int | float:
    """Return a Python int if the value is integral and a float if not, so 681.0 prints as 681.

    Args:
        value: A Python or NumPy number.
    """
    return int(value) if float(value).is_integer() else float(value)


def _choose_scale(what: str, values: NDArray[np.float64], largest: float, notes: list[str]) -> int:
    """Return a scale at which sums up to ``largest`` are exact. Add a note if it rounds values."""
    scale = _exact_scale(values) if largest <= LARGEST else 1
    if scale is None:
        # Use the scale that the rounded values will get when a stored result is loaded.
        scale = _exact_scale(np.rint(values * ROUNDED_SCALE) / ROUNDED_SCALE) or ROUNDED_SCALE
        notes.append(f"{what} with more than nine decimals: all are rounded to six.")
    if largest * scale > LARGEST:
        raise InputError(
            f"{what} reach {largest:.3g} in steps of {1 / scale:.3g}, which is too many digits to "
            "add exactly. Use a larger unit or fewer decimals."
        )
    return scale


def _exact_scale(values: NDArray[np.float64]) -> int | None:
    """Return the least factor that makes all values integers, or None if it exceeds MAX_SCALE."""
    scale = 1
    while True:
        scaled = values * scale
        tolerance = np.minimum(ROUNDING_ERROR * np.abs(scaled), 1e-3)
        values = values[np.abs(scaled - np.rint(scaled)) > tolerance]
        if not values.size:
            return scale
        finer = math.lcm(scale, _denominator(float(values[0])))
        if finer == scale or finer > MAX_SCALE:
            return None
        scale = finer


def _denominator(value: float) -> int:
    decimal = Fraction(f"{value:.15g}").denominator
    if decimal <= MAX_SCALE:
        return decimal
    # A value with more than nine decimals may be a simple fraction, such as 1 / 86400 of a day.
    return Fraction(value).limit_denominator(10**5).denominator


def _custom_shop_scale(scale: int, largest_sum: float) -> int:
    """Add up to six decimals to a scale, because a user-defined shop may return any times."""
    for _ in range(6):
        if largest_sum * scale * 10 * CUSTOM_SHOP_HEADROOM <= LARGEST:
            scale *= 10
    return scale


def _setup_ticks(setups: NDArray[Any], scale: int) -> NDArray[np.int64]:
    """Convert the setups row by row. All at once would take three times the memory."""
    ticks = np.empty(setups.shape, np.int64)
    for before, row in enumerate(setups):
        ticks[before] = to_ticks(row.astype(float), scale)
    return ticks
