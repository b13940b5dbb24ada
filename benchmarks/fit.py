"""Compare candidate values of one constant or setting of ``algorithm=tuned``, at equal time.

NAME is a constant in operators/tuned/tuning.py (SEARCH_EFFORT), a field of one
(PATH_GUIDE.reward), or a setting (local_search.removed). Constants that are computed from it when
that module is imported keep their values.

With one objective, a run's deviation is its relative distance from the best value of all runs on
its instance. With several, it is the share of their merged front's hypervolume that the run misses.
Only generated instances are used, so that the published benchmarks remain a fair test.
"""

import argparse
import sys
from ast import literal_eval
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import product
from typing import Any
from unittest.mock import patch

import numpy as np
from common import hardware, show

from htga_deap import read_instance, solve
from htga_deap.operators.tuned import tuning
from htga_deap.study.indicators import Reference, nondominated


@contextmanager
def candidate(name: str, value: Any) -> Iterator[dict[str, Any]]:
    """Give ``name`` this ``value`` within the block, and yield any settings that it needs."""
    head, _, field = name.partition(".")
    if not head.isupper():
        yield {head: {field: value} if field else value}
        return
    old = getattr(tuning, head)
    new = old._replace(**{field: value}) if field else value
    with ExitStack() as stack:
        # Some operators import a constant by name, and so hold their own reference to it.
        for path, module in list(sys.modules.items()):
            if path.startswith("htga_deap.operators") and vars(module).get(head) is old:
                stack.enter_context(patch.object(module, head, new))
        yield {}


def deviations(flags: argparse.Namespace, name: str) -> np.ndarray:
    """Return [seed, value]: the deviations in percent on the instance ``name``, given ``flags``."""
    instance = read_instance(name)
    common = {"algorithm": "tuned", "objectives": flags.objectives, "shop": flags.shop}
    solve(instance, seed=0, stop={"generations": 2}, **common)  # compiles before any run is timed
    stop = {"seconds": flags.ms * instance.times.size / 1000}
    fronts = []
    # The values alternate, so that a change in the machine's load affects them all alike.
    for seed, value in product(range(flags.seeds), flags.values):
        with candidate(flags.name, value) as settings:
            result = solve(instance, seed=seed, stop=stop, **common, **settings)
        fronts.append(np.array([point.values for point in result.front], float))
    reference = Reference(nondominated(np.vstack(fronts)), "all runs")
    if len(flags.objectives) == 1:
        percents = [reference.rpd(front.min()) for front in fronts]
    else:
        percents = [100 * (1 - reference.hypervolume(front)) for front in fronts]
    return np.reshape(percents, (flags.seeds, -1))


def main() -> None:
    """Print each value's mean deviation, for each size of instance and over all sizes."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("name", metavar="NAME")
    parser.add_argument("values", metavar="VALUE", nargs="+", type=literal_eval)
    parser.add_argument("--sizes", nargs="+", default=["50x10", "50x20", "100x20"], metavar="NxM")
    parser.add_argument("--instances", type=int, default=3, help="how many of each size")
    parser.add_argument("--seeds", type=int, default=3, help="runs per instance and value")
    parser.add_argument("--ms", type=float, default=5, help="a run takes MS * N * M milliseconds")
    parser.add_argument("--objectives", nargs="+", default=["makespan", "max_tardiness"])
    parser.add_argument("--shop", help="a shop's name, such as no_wait, or its YAML file")
    flags = parser.parse_args()
    constant = flags.name.partition(".")[0]
    if constant.isupper() and not hasattr(tuning, constant):
        parser.error(f"operators/tuned/tuning.py has no constant {constant}")
    print(hardware())
    by_size = []
    for size in flags.sizes:
        names = [f"random-{size}-{seed + 1}" for seed in range(flags.instances)]
        by_size.append(np.mean([deviations(flags, name) for name in names], axis=(0, 1)))
    rows = [
        [str(value), *(f"{mean:.3f}" for mean in [*means, means.mean()])]
        for value, means in zip(flags.values, np.transpose(by_size), strict=True)
    ]
    show("Mean relative deviation, %", [flags.name, *flags.sizes, "all"], rows)


if __name__ == "__main__":
    main()
