"""Measure how far algorithm=tuned ends above published values, in percent.

A negative figure is better than the published value.
"""

import argparse
import csv
import sys
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import yaml
from common import hardware, show

from htga_deap import evaluate, read_instance, solve
from htga_deap.flowshop.taillard import SIZES
from htga_deap.protocols import Matrix
from htga_deap.study.best_known import taillard_records
from htga_deap.study.indicators import Reference

BEST_KNOWN = yaml.safe_load(Path(__file__).with_name("best_known.yaml").read_text("utf-8"))
MAX_SECONDS = 60  # per run


class Series(NamedTuple):
    """A type of problem for which values are published.

    Attributes:
        objectives: The objectives to minimise.
        shop: The option for ``shop``.
        suffix: What is appended to the names of Taillard's instances to select their setup times.
    """

    objectives: tuple[str, ...] = ("makespan",)
    shop: str = "permutation"
    suffix: str = ""


SERIES = {
    "makespan": Series(),
    "flowtime": Series(("total_flowtime",)),
    "blocking": Series(shop="blocking"),
    "no_wait": Series(shop="no_wait"),
    "sdst50": Series(suffix="-sdst50"),
    "sdst125": Series(suffix="-sdst125"),
    "fronts": Series(("makespan", "total_flowtime")),
    "tardiness": Series(("total_tardiness",)),
    "vrf": Series(),
}
SERIES_IN_FILES = "tardiness", "vrf"


class Case(NamedTuple):
    """One instance with its published value.

    Attributes:
        row: The label of the table row that the instance counts towards.
        instance: The instance's name or path.
        record: The published front. A single value is a front of one point.
    """

    row: str
    instance: str
    record: Matrix


class Outcome(NamedTuple):
    """The outcome of one run.

    Attributes:
        percent: The deviation from the published value or, for a front, the share of its
            hypervolume that the run misses.
        is_proved: Whether the run proved its best value of every objective optimal.
    """

    percent: float
    is_proved: bool


def cases(name: str, flags: argparse.Namespace) -> Iterator[Case]:
    """Yield the cases of the series ``name`` that the command-line ``flags`` select."""
    if name in SERIES_IN_FILES:
        for file, value in BEST_KNOWN[name].items():
            yield Case(Path(file).stem, str(flags.folder / file), np.array([[value]]))
        return
    for index, record in enumerate(records_of(name, flags)):
        jobs, machines = SIZES[index // 10]
        if index % 10 < flags.instances and jobs <= flags.jobs:
            yield Case(f"{jobs} x {machines}", f"ta{index + 1:03}{SERIES[name].suffix}", record)


def records_of(name: str, flags: argparse.Namespace) -> list[Matrix]:
    """Return the published values of a series on Taillard's instances, from ta001 onwards.

    Args:
        name: The name of the series.
        flags: The command-line options.
    """
    if name == "fronts":
        return published_fronts(flags.folder / "fronts.csv")
    return list(np.reshape(taillard_records()[name], (-1, 1, 1)))


def published_fronts(path: Path) -> list[Matrix]:
    """Return the fronts of ta001 onwards from the CSV file at ``path``.

    The file has the columns instance, makespan and flowtime.
    """
    fronts = defaultdict(list)
    with path.open(newline="") as file:
        for row in csv.DictReader(file):
            fronts[row["instance"]].append((row["makespan"], row["flowtime"]))
    return [np.array(fronts[f"ta{index + 1:03}"], float) for index in range(len(fronts))]


def run(series: Series, flags: argparse.Namespace, case: Case) -> Outcome:
    """Solve one case, evaluate its sequences again, and compare them with the published value.

    Args:
        series: The type of problem.
        flags: The command-line options.
        case: The instance and its published value.
    """
    instance = read_instance(case.instance)
    seconds = min(flags.ms * instance.times.size / 1000, MAX_SECONDS)
    problem: dict[str, Any] = {"objectives": list(series.objectives), "shop": series.shop}
    result = solve(
        instance, algorithm="tuned", seed=flags.seed, stop={"seconds": seconds}, **problem
    )
    front = np.array([evaluate(instance, point.sequence, **problem) for point in result.front])
    if len(series.objectives) == 1:
        percent = 100 * (front.item() / case.record.item() - 1)
    else:
        percent = 100 * (1 - Reference(case.record, "").hypervolume(front))
    print(f"{Path(case.instance).name} {front.min(axis=0)} {percent:.2f}", file=sys.stderr)
    return Outcome(percent, result.proved == series.objectives)


def summary(label: str, outcomes: list[Outcome]) -> list[str]:
    """Return the table row with this ``label`` that summarises some ``outcomes``."""
    percents, proved = np.array(outcomes).T
    counts = len(outcomes), (percents <= 0).sum(), proved.sum()
    return [label, f"{percents.mean():z.2f}", f"{percents.max():z.2f}", *(f"{n:g}" for n in counts)]


def measure(name: str, flags: argparse.Namespace) -> None:
    """Run the series ``name`` with the command-line ``flags``, and print its table."""
    chosen = list(cases(name, flags))
    with ProcessPoolExecutor(flags.processes) as pool:
        outcomes = list(pool.map(partial(run, SERIES[name], flags), chosen))
    groups = defaultdict(list)
    for case, outcome in zip(chosen, outcomes, strict=True):
        groups[case.row].append(outcome)
    rows = [summary(*group) for group in (groups | {"all": outcomes}).items()]
    show(name, ["", "mean, %", "worst, %", "instances", "met", "proved best"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("series", nargs="+", choices=SERIES)
    parser.add_argument("--instances", type=int, default=10, help="number of instances per size")
    parser.add_argument("--jobs", type=int, default=500, help="skip sizes with more jobs")
    parser.add_argument("--folder", type=Path, help="holds fronts.csv or the published instances")
    parser.add_argument("--ms", type=float, default=5, help="time limit in ms per job and machine")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--processes", type=int, default=2, help="number of runs at a time")
    flags = parser.parse_args()
    if flags.folder is None and {"fronts", *SERIES_IN_FILES} & set(flags.series):
        parser.error("fronts, tardiness and vrf need published files. Give their --folder.")
    print(hardware())
    for name in flags.series:
        measure(name, flags)
