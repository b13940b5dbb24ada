"""Published records for Taillard's instances. They score a run, and never steer one."""

from functools import cache
from importlib.resources import files

import yaml

from htga_deap.flowshop.taillard import BEST_KNOWN_MAKESPANS


@cache
def taillard_records() -> dict[str, list[int]]:
    """For each series, the values of ta001 to ta120."""
    text = files("htga_deap.study").joinpath("best_known.yaml").read_text("utf-8")
    records = {"makespan": list(BEST_KNOWN_MAKESPANS)}
    for series, sizes in yaml.safe_load(text).items():
        records[series] = [value for row in sizes.values() for value in row]
    return records
