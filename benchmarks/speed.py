"""Measure speed against baseline evaluators, and the time and memory of commands (`make bench`)."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from common import compiled_values, hardware, python_values, show

from htga_deap import Instance, read_instance, solve
from htga_deap.api import make_search
from htga_deap.protocols.schedule import Matrix
from htga_deap.search.evaluators.python_search import PythonSearchEvaluator

ROUNDS = 5
# Runs a command and prints its peak memory. A child process inherits its parent's peak, so the
# command has to be started from a small process such as this one.
PEAK_MEMORY_SCRIPT = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], capture_output=True, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""
Rate = Callable[[], float]  # makes one measurement, in evaluations per second


def best_rates(*rates: Rate) -> list[float]:
    """Measure each of the ``rates`` several times, and return the best result of each.

    The measurements alternate, so that a period of noise affects all of them alike.
    """
    return np.max([[rate() for rate in rates] for _ in range(ROUNDS)], axis=0).tolist()


def timed(work: Callable[[], object], evaluations: int) -> Rate:
    """Return a function that measures the rate of ``work``, which makes so many ``evaluations``."""

    def rate() -> float:
        began = time.perf_counter()
        work()
        return evaluations / (time.perf_counter() - began)

    return rate


def from_scratch(name: str) -> Rate:
    """Return a function that measures the compiled baseline evaluator on the instance ``name``."""
    ticks = read_instance(name).ticks
    count = 30_000_000 // ticks.times.size
    orders = np.argsort(np.random.default_rng(0).random((count, len(ticks.due))))
    return timed(lambda: compiled_values(ticks.times, ticks.due, orders), count)


def scan(instance: str | Instance, **settings: Any) -> Rate:
    """Return a function that measures scans of whole neighbourhoods, called as an operator would.

    Args:
        instance: The instance, or its name.
        settings: The settings of the search, such as its neighbourhood and objectives.
    """
    run = make_search(instance, {"seed": 0, "weights": "random", **settings}).run
    start = run.evaluator(run.rng.permutation(len(run.instance.jobs)))

    def rate() -> float:
        began, before = time.perf_counter(), run.evaluations
        while time.perf_counter() - began < 0.1:
            run.evaluator.best_neighbor(start, (0.5, 0.5))
        return (run.evaluations - before) / (time.perf_counter() - began)

    return rate


def whole_run(name: str, seconds: float = 0.4, **settings: Any) -> Rate:
    """Return a function that measures the evaluations per second of a whole run.

    Args:
        name: The name of the instance.
        seconds: The time limit.
        settings: Further settings for ``solve``.
    """

    def rate() -> float:
        result = solve(name, seed=0, stop={"seconds": seconds}, **settings)
        return result.evaluations / result.seconds

    return rate


def with_python_evaluator(name: str) -> Rate:
    """Return a function that measures the default algorithm on the instance ``name``.

    Every sequence is evaluated in plain Python instead of by the kernels.
    """

    def rate() -> float:
        search = make_search(name, {"seed": 0, "stop": {"generations": 1}})
        evaluator, ticks, count = search.run.evaluator, search.instance.ticks, 0
        times, due = ticks.times.tolist(), ticks.due.tolist()

        def values(orders: Any) -> Matrix:
            nonlocal count
            count += len(orders)
            return np.array([python_values(times, due, order.tolist()) for order in orders], float)

        vars(evaluator).update(
            values=values,
            best_neighbor=lambda *args: PythonSearchEvaluator.best_neighbor(evaluator, *args),
        )
        seconds = search.solve().seconds
        return count / seconds

    return rate


def ratios() -> None:
    """Print the speed of scans and whole runs, each against its baseline."""
    small, large = "random-40x20-1", "random-50x20-1"
    sums = ["total_flowtime", "total_tardiness"]
    cases = [
        ("insertion scan, 50 x 20", scan(large, neighborhood="insertion"), from_scratch(large)),
        ("swap scan, 40 x 20", scan(small), from_scratch(small)),
        (
            "insertion scan, two sums, 50 x 20",
            scan(large, neighborhood="insertion", objectives=sums),
            from_scratch(large),
        ),
        (
            "whole run, two-point, `full`, 40 x 20",
            whole_run(small, crossover="two_point"),
            from_scratch(small),
        ),
        (
            "whole run, two-point, `insertion`",
            whole_run(small, crossover="two_point", neighborhood="insertion"),
            from_scratch(small),
        ),
        (
            "default run, against a Python evaluator",
            whole_run(small),
            with_python_evaluator(small),
        ),
        (
            "`tuned`, 100 x 20: two workers against one",
            *(whole_run("random-100x20-1", 3, algorithm="tuned", workers=n) for n in (2, 1)),
        ),
    ]
    rows = []
    for name, *rates in cases:
        rate, baseline = best_rates(*rates)
        decimals = 1 if rate < 30 * baseline else 0
        ratio = f"{rate / baseline:.{decimals}f}"
        rows.append([name, f"{rate / 1e6:.3g}", f"{baseline / 1e6:.3g}", ratio])
    show("Speed", ["work", "million evaluations per second", "baseline", "ratio"], rows)


def command(arguments: str, cache: str) -> list[str]:
    """Run ``htga``, and return its wall time, search time and peak memory as table cells.

    Args:
        arguments: The command's arguments, separated by spaces.
        cache: The folder of Numba's cache. With an empty one, the run has to compile.
    """
    with tempfile.TemporaryDirectory() as folder:
        line = [sys.executable, "-m", "htga_deap", "seed=0"]
        line += [*arguments.split(), f"hydra.run.dir={folder}"]
        env = os.environ | {"NUMBA_CACHE_DIR": cache}
        began = time.perf_counter()
        peak = int(
            subprocess.check_output(
                [sys.executable, "-S", "-c", PEAK_MEMORY_SCRIPT, *line], env=env
            )
        )
        wall = time.perf_counter() - began
        seconds = json.loads(Path(folder, "result.json").read_text())["seconds"]
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    return [f"{wall:.1f}", f"{seconds:.2f}", f"{megabytes:.0f}"]


def commands() -> None:
    """Print the time and memory of some commands, with an empty and with a filled cache."""
    big, rows = "instance=random-800x60-1", []
    for first, lines in [
        (
            "stop.generations=1",
            ["stop.generations=1", "stop.generations=1 output.pictures=false", ""],
        ),
        (
            f"{big} algorithm=tuned stop.seconds=3",
            [
                "instance=ta111 algorithm=tuned stop.seconds=1",
                "instance=ta111-sdst125 algorithm=tuned stop.seconds=5",
                f"{big} algorithm=tuned stop.seconds=5",
                "instance=ta081 algorithm=tuned stop.seconds=60",
                f"{big} stop.seconds=1",
                f"{big} stop.seconds=10",
            ],
        ),
    ]:
        with tempfile.TemporaryDirectory() as cache:
            rows.append([f"`htga {first}`, first run", *command(first, cache)])
            for line in lines:
                # This compiles what the first run did not need.
                command(f"{line} stop.seconds=3", cache)
                rows.append([f"`{f'htga {line}'.strip()}`", *command(line, cache)])
    show("Time and memory", ["command", "wall, s", "search, s", "peak, MB"], rows)


def growth() -> None:
    """Print how the time to scan a whole neighbourhood grows with the size of the instance."""
    rows = []
    for size in "20x5", "20x20", "50x5", "50x20", "100x20", "200x20", "500x20", "800x60":
        name, jobs = f"random-{size}-1", int(size.partition("x")[0])
        scans = [
            scan(name, neighborhood="insertion"),
            scan(name),
            scan(name, neighborhood="insertion", objectives=["makespan", "total_flowtime"]),
        ]
        sizes = (jobs - 1) ** 2, jobs * (jobs - 1) / 2, (jobs - 1) ** 2
        rates = [max(rate(), rate()) for rate in scans]
        cells = [f"{1e3 * count / rate:.3g}" for count, rate in zip(sizes, rates, strict=True)]
        rows.append([size.replace("x", " x "), *cells])
    show(
        "Milliseconds per whole neighbourhood",
        ["jobs x machines", "insertion", "swap", "insertion with a sum objective"],
        rows,
    )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (ratios, commands, growth)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    print(hardware())
    for part in [parts[only]] if only else parts.values():
        part()
