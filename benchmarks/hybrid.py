"""Compare both encodings of ``tuned`` with PyJobShop on hybrid flow shops, at equal time.

Each side runs on one core. Every schedule is also checked in the other side's model.
"""

import argparse
import os
from dataclasses import replace
from importlib.metadata import version
from itertools import product

import numpy as np
from common import hardware, show

from htga_deap import Instance, solve
from htga_deap.readers.shop.problem import read_problem

try:
    from pyjobshop_peer import check_in_pyjobshop, solve_with_pyjobshop
except ModuleNotFoundError as error:
    raise SystemExit(f'{error}. Install the peer with: pip install ".[pyjobshop]"') from None

MACHINE_COUNTS = (2, 3, 2, 3)
OBJECTIVES = "makespan", "total_tardiness"
ENCODINGS = "permutation", "operations"
SHOPS = (
    ("identical",),
    ("unrelated",),
    ("identical", "skipping", "setups"),
    ("unrelated", "skipping", "setups", "lags"),
)
FAMILIES = "abcdef"
SKIPPED_SHARE = 0.2


def random_shop(jobs: int, features: tuple[str, ...], seed: int) -> Instance:
    """Return a hybrid flow shop whose stages are about equally loaded.

    A processing time is drawn from 1 to 49 and multiplied by the stage's number of machines. Setups
    between families are 5 to 39, and lags 0 to 99. A job is due after its shortest time in the
    shop, plus up to 70% of the busiest stage's load.

    Args:
        jobs: The number of jobs.
        features: An entry of ``SHOPS``.
        seed: The random seed.
    """
    rng = np.random.default_rng([seed, jobs, SHOPS.index(features)])
    shape = jobs, len(MACHINE_COUNTS)
    stage_of = np.repeat(np.arange(len(MACHINE_COUNTS)), MACHINE_COUNTS)
    first_machines = np.unique(stage_of, return_index=True)[1]
    skips = rng.random(shape) < SKIPPED_SHARE * ("skipping" in features)
    skips[:, -1] = False
    machine_times = rng.integers(1, 50, (jobs, len(stage_of))).astype(float)
    if "identical" in features:
        machine_times = machine_times[:, first_machines[stage_of]]
    machine_times *= (MACHINE_COUNTS * ~skips)[:, stage_of]
    times = np.minimum.reduceat(machine_times, first_machines, axis=1)
    lags = rng.integers(0, 100, shape) * ~skips * ("lags" in features)
    lags[:, -1] = 0
    load = (times.sum(axis=0) / MACHINE_COUNTS).max()
    due = (times + lags).sum(axis=1) + rng.integers(0, 0.7 * load, jobs, endpoint=True)
    families = rng.choice([*FAMILIES], jobs)
    name = f"{jobs} jobs, {', '.join(features)}"
    instance = Instance(times, due, skips=skips, families=families, name=name)
    keys = {"parallel": dict(zip(instance.machines, MACHINE_COUNTS, strict=True))}
    if "setups" in features:
        keys["setups"] = {stage: _random_setups(rng) for stage in instance.machines}
    shop = read_problem(instance, {}, keys).shop
    if "unrelated" in features:
        shop = replace(shop, machine_times=machine_times)
    if "lags" in features:
        shop = replace(shop, lags=lags[:, stage_of].astype(float))
    return instance.in_shop(shop)


def _random_setups(rng: np.random.Generator) -> dict[str, dict[str, int]]:
    return {a: {b: int(rng.integers(5, 40)) * (a != b) for b in FAMILIES} for a in FAMILIES}


def compare(
    instance: Instance, objective: str, encodings: list[str], seconds: float, seed: int
) -> list[str]:
    """Return a table cell for each of our encodings, and one for PyJobShop.

    Args:
        instance: The jobs, in their shop.
        objective: The objective to minimise.
        encodings: The encodings to run.
        seconds: The time limit of each run.
        seed: The random seed of each run.
    """
    values = []
    for encoding in encodings:
        settings = {"objectives": objective, "encoding": encoding, "seed": seed}
        result = solve(instance, algorithm="tuned", stop={"seconds": seconds}, **settings)
        check_in_pyjobshop(result)
        values.append(result.front[0].values[0])
    peer = solve_with_pyjobshop(instance, objective, seconds, seed)
    values.append(peer.value)
    best = min(values)
    if peer.is_optimal and best < peer.value:
        raise SystemExit(f"{instance.name}: {best} is below PyJobShop's optimum of {peer.value}.")
    cells = [_cell(value, best) for value in values]
    cells[-1] += ", proved" * peer.is_optimal
    return cells


def _cell(value: float, best: float) -> str:
    if value == np.inf:
        return "no schedule"
    return f"{value:,.0f}" + (f" (+{value / best - 1:.1%})" if value > best > 0 else "")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", nargs="+", type=int, default=[8, 30, 100])
    parser.add_argument(
        "--ms", type=float, default=8, help="time per job and stage; a run gets at least 1 s"
    )
    parser.add_argument("--seed", type=int, default=1, help="of the instances and the runs")
    parser.add_argument("--encodings", nargs="+", choices=ENCODINGS, default=ENCODINGS)
    args = parser.parse_args()
    if not hasattr(os, "sched_setaffinity"):
        raise SystemExit("This benchmark needs Linux, to keep the peer's threads on one core.")
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    print(f"{hardware()}, PyJobShop {version('pyjobshop')}, OR-Tools {version('ortools')}")
    for objective in OBJECTIVES:
        rows = []
        for jobs, features in product(args.jobs, SHOPS):
            instance = random_shop(jobs, features, args.seed)
            seconds = max(args.ms * instance.times.size / 1000, 1)
            cells = compare(instance, objective, args.encodings, seconds, args.seed)
            rows.append([instance.name, f"{seconds:g}", *cells])
        title = f"{objective}, and its distance from the best in the row"
        show(title, ["shop", "seconds", *args.encodings, "PyJobShop"], rows)
