"""A single score for a run, which tuning sweepers such as Optuna minimise."""

import moocore
import numpy as np

from htga_deap.flowshop.custom.shop import RecordedShop
from htga_deap.flowshop.evaluation import resolve_objectives, value_table
from htga_deap.flowshop.orders import sample_orders
from htga_deap.readers.shop.problem import read_problem
from htga_deap.results.result import Result

SAMPLES = 32  # the number of random sequences
MARGIN = 0.1  # the reference point lies this share of the sample's range beyond its worst values


def score(result: Result) -> float:
    """Return the negated hypervolume of a run's front: lower is better, and 0 is the worst.

    The reference point and the scale come from a fixed sample of random sequences. They depend only
    on the instance and the objectives, so scores of runs on the same problem are comparable.

    Args:
        result: The finished run.
    """
    instance = result.instance
    if isinstance(instance.shop.custom, RecordedShop):
        # A loaded result has only stored timetables, so the user's shop function is loaded again.
        # The instance already has its setup times, which therefore need not be read.
        instance = read_problem(instance, {}, result.settings["shop"] | {"setups": None})
    objectives = resolve_objectives(instance, result.objectives, result.settings.get("objective"))
    sample = value_table(instance, objectives, sample_orders(instance, SAMPLES))
    spans = np.where(np.ptp(sample, axis=0), np.ptp(sample, axis=0), 1)
    scaled = (np.array([point.values for point in result.front]) - sample.max(axis=0)) / spans
    return -float(moocore.hypervolume(scaled, ref=np.full(len(spans), MARGIN)))
