"""Published best known values for Taillard's instances.

They are used only to score finished runs, never to guide a search. A *series* is the 120 values for
one objective in one kind of shop.
"""

from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np
import yaml

from htga_deap.flowshop.flows import BLOCKING, NO_WAIT
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.taillard import (
    BEST_KNOWN_MAKESPANS,
    LONGEST_SETUPS,
    SIZES,
    ruiz_setups,
    taillard_times,
)

INSTANCES_PER_SIZE = 10
SERIES = {  # the name of each series, by the objective and the shop's features
    ("makespan",): "makespan",
    ("total_flowtime",): "flowtime",
    ("makespan", BLOCKING.name): "blocking",
    ("makespan", NO_WAIT.name): "no_wait",
}
SETUP_SERIES = "sdst50", "sdst125"  # makespan with sequence-dependent setups of up to 49 or 124
NADERI = "compiled by Naderi, Ruiz and Roshanaei 2023"
CREDITS = {
    "makespan": "Taillard 1993 and later records",
    "flowtime": "Libralesso, Focke, Secardin and Jost 2022, and others",
    "blocking": "Teixeira, Subramanian and Kramer 2025, and others",
    "no_wait": NADERI,
    "sdst50": NADERI,
    "sdst125": NADERI,
}


class PublishedValue(NamedTuple):
    """The best known value of a permutation schedule for one of Taillard's instances.

    Attributes:
        instance: The instance's usual name, such as ta001.
        value: The objective value.
        credit: The publication that the value comes from.
    """

    instance: str
    value: int
    credit: str


@cache
def taillard_records() -> dict[str, list[int]]:
    """Return the best known values of ta001 to ta120 for each series, such as "blocking"."""
    text = files("htga_deap.study").joinpath("best_known.yaml").read_text("utf-8")
    records = {"makespan": list(BEST_KNOWN_MAKESPANS)}
    for series, sizes in yaml.safe_load(text).items():
        records[series] = [value for row in sizes.values() for value in row]
    return records


def taillard_record(instance: Instance, objective: str) -> PublishedValue | None:
    """Return the published best known value for an instance and objective, or None.

    Args:
        instance: The instance, which is recognised by its data and shop and not by its name.
        objective: The name of the objective.
    """
    number = _taillard_number(instance)
    if number is None or instance.release.any() or instance.skips.any():
        return None
    name = f"ta{number:03}"
    key = objective, *instance.shop.features
    series = SERIES.get(key)
    if key == ("makespan", "setups"):
        series = next(
            (option for option in SETUP_SERIES if _has_setups(instance, number, option)), None
        )
        name += f"-{series}"
    if series is None:
        return None
    return PublishedValue(name, taillard_records()[series][number - 1], CREDITS[series])


def _taillard_number(instance: Instance) -> int | None:
    """Return the number of the Taillard instance with the same processing times, or None."""
    if instance.times.shape not in SIZES:
        return None
    first = INSTANCES_PER_SIZE * SIZES.index(instance.times.shape) + 1
    numbers = range(first, first + INSTANCES_PER_SIZE)
    return next((n for n in numbers if np.array_equal(taillard_times(n), instance.times)), None)


def _has_setups(instance: Instance, number: int, series: str) -> bool:
    """Return whether each job is its own setup class, with the times of a series such as sdst50."""
    setups = instance.shop.setups
    return (
        setups is not None
        and np.array_equal(setups.kinds, np.arange(len(instance.jobs)))
        and np.array_equal(setups.times, ruiz_setups(number, LONGEST_SETUPS[series]))
    )
