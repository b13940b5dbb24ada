"""Compare the fronts that different solvers find in equal time.

The study `field` compares the presets and two other libraries, `parts` changes one component of
algorithm=tuned at a time, and `workers` compares one worker with two.
"""

import argparse
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import cycle, product
from pathlib import Path
from typing import Any

import numpy as np
from common import hardware, show
from peers import deap_nsga2, pymoo_nsga2

from htga_deap import Instance, read_instance, solve
from htga_deap.output.figures import new_figure, render
from htga_deap.protocols import Matrix
from htga_deap.study.charts.canvas import COLOURS
from htga_deap.study.indicators import Reference, nondominated

Solver = Callable[[Instance, float, int], Matrix]
CASES = ("ta021", "random-40x20-101", "ta041", "ta051", "random-80x10-101", "ta081")
PARTS: dict[str, dict[str, Any]] = {
    "`local_search.beam=0`": {"local_search": {"beam": 0}},
    "`local_search.hold=0`": {"local_search": {"hold": 0}},
    "`local_search=descent`": {"local_search": "descent"},
    "`archive=survivors`": {"archive": "survivors"},
    "`selection=roulette`": {"selection": "roulette"},
    "`initialization=random`": {"initialization": "random"},
    "`crossover_rate=0 mutation_rate=0`": {"crossover_rate": 0, "mutation_rate": 0},
    "`weights=random`": {"weights": "random"},
    "`weights=fis`": {"weights": "fis"},
    "`crossover=taguchi crossover_rate=0.5`": {"crossover": "taguchi", "crossover_rate": 0.5},
}


def load_instance(name: str) -> Instance:
    """Return the instance with this ``name``, with due dates.

    Taillard's instances have none, so they get uniform random due dates over the period in which
    jobs can complete.
    """
    instance = read_instance(name)
    if instance.has_due_dates:
        return instance
    n, m = instance.times.shape
    return Instance(
        instance.times,
        np.random.RandomState(int(name[2:])).randint(50 * m, 50 * (n + m - 1), n),
        name=name,
    )


def solve_with_preset(instance: Instance, seconds: float, seed: int, **settings: Any) -> Matrix:
    """Return the objective values of the front that this package finds.

    Args:
        instance: The problem.
        seconds: The time limit.
        seed: The random seed.
        settings: Further settings for ``solve``.
    """
    result = solve(instance, seed=seed, stop={"seconds": seconds}, **settings)
    return np.array([point.values for point in result.front], float)


def run_solver(flags: argparse.Namespace, solver: Solver, instance: Instance, seed: int) -> Matrix:
    """Return the front of one run, with a time limit in proportion to the instance's size.

    Args:
        flags: The command-line options.
        solver: A function of the instance, the time limit and the seed.
        instance: The problem.
        seed: The random seed.
    """
    return solver(instance, flags.ms * instance.times.size / 1000, seed)


def compare(
    flags: argparse.Namespace, title: str, solvers: dict[str, Solver], processes: int
) -> dict[tuple[str, str, int], Matrix]:
    """Run all solvers, print how much hypervolume each misses, and return their fronts.

    An instance's reference front is the non-dominated set of all runs on it. The returned fronts
    are keyed by instance name, solver name and seed.

    Args:
        flags: The command-line options.
        title: The title of the table.
        solvers: The solvers, by name.
        processes: The number of runs at a time.
    """
    runs = list(product(flags.cases, solvers, range(flags.seeds)))
    with ProcessPoolExecutor(processes) as pool:
        futures = {
            (name, solver, seed): pool.submit(
                run_solver, flags, solvers[solver], load_instance(name), seed
            )
            for name, solver, seed in runs
        }
    fronts = {key: future.result() for key, future in futures.items()}
    missed = []
    for name in flags.cases:
        reference = Reference(
            nondominated(np.vstack([front for key, front in fronts.items() if key[0] == name])), ""
        )
        missed += [
            100 * (1 - reference.hypervolume(front))
            for key, front in fronts.items()
            if key[0] == name
        ]
    table = np.reshape(missed, (len(flags.cases), len(solvers), flags.seeds))
    errors = np.sqrt(table.var(axis=2, ddof=1).sum(axis=0) / flags.seeds) / len(flags.cases)
    rows = [
        [
            solver,
            f"**{table[:, k].mean():.1f}** ± {errors[k]:.1f}",
            *(f"{mean:.1f}" for mean in table[:, k].mean(axis=1)),
        ]
        for k, solver in enumerate(solvers)
    ]
    show(title, ["% of the hypervolume missed", "mean", *flags.cases], rows)
    return fronts


def field(flags: argparse.Namespace) -> None:
    """Compare the presets and the peers as the ``flags`` say, and plot their fronts on ta051."""
    presets = ("tuned", "htga", "mogls", "mogls_modified", "nsga2", "moead", "pls")
    solvers: dict[str, Solver] = {
        f"`{name}`": partial(solve_with_preset, algorithm=name) for name in presets
    }
    solvers |= {"pymoo NSGA-II": pymoo_nsga2, "DEAP NSGA-II": deap_nsga2}
    fronts = compare(flags, "Presets and peers", solvers, flags.processes)
    figure, axes = new_figure(8, 5)
    for solver, colour in zip(solvers, cycle(COLOURS)):
        points = nondominated(fronts["ta051", solver, 0])
        line = ".-" if solver.strip("`") in presets else "x--"
        axes.step(*points.T, line, where="post", color=colour, lw=1, ms=4, label=solver.strip("`"))
    axes.set(
        xlabel="makespan",
        ylabel="maximum tardiness",
        title=f"ta051 with due dates, first seed, {flags.ms:g} s each",
    )
    axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    flags.plot.parent.mkdir(parents=True, exist_ok=True)
    flags.plot.write_bytes(render(figure, "png", dpi=100))


def parts(flags: argparse.Namespace) -> None:
    """Compare ``tuned`` with the variants of it that the ``flags`` select."""
    chosen = {name: PARTS[name] for name in PARTS if any(word in name for word in flags.only)}
    solvers: dict[str, Solver] = {
        name: partial(solve_with_preset, algorithm="tuned", objectives=flags.objectives, **change)
        for name, change in ({"`tuned`": {}} | chosen).items()
    }
    compare(flags, "Variants of tuned, each with one component changed", solvers, flags.processes)


def workers(flags: argparse.Namespace) -> None:
    """Compare one worker with two at equal wall time, on the instances that the ``flags`` name."""
    compare(
        flags,
        "Workers, at equal wall time",
        {
            f"`workers={n}`": partial(solve_with_preset, algorithm="tuned", workers=n)
            for n in (1, 2)
        },
        1,
    )


if __name__ == "__main__":
    studies = {study.__name__: study for study in (field, parts, workers)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=studies)
    parser.add_argument("--ms", type=float, default=5, help="time limit in ms per job and machine")
    parser.add_argument("--seeds", type=int, default=3, choices=range(2, 100), metavar="N")
    parser.add_argument(
        "--objectives", nargs="+", default=["makespan", "max_tardiness"], help="used by parts"
    )
    parser.add_argument("--cases", nargs="+", default=CASES, help="instances for parts and workers")
    parser.add_argument(
        "--only",
        nargs="+",
        default=[""],
        help="run only the parts whose names contain one of these",
    )
    parser.add_argument("--processes", type=int, default=2, help="number of runs at a time")
    parser.add_argument("--plot", type=Path, default=Path("outputs/fronts.png"))
    flags = parser.parse_args()
    print(hardware())
    studies[flags.study](flags)
