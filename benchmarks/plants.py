"""Measure speed, memory and solution quality in hybrid flow shops and shops with calendars."""

import argparse
import heapq
import subprocess
import sys
import tempfile
import time
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from datetime import datetime
from pathlib import Path

import numpy as np
import yaml
from common import hardware, show
from speed import PEAK_MEMORY_SCRIPT, Rate, best_rates, timed

from htga_deap import Instance, Result, read_instance, solve
from htga_deap.api import make_search
from htga_deap.flowshop.decoders.dispatch_rule import dispatch
from htga_deap.flowshop.decoders.dispatch_state import make_dispatch_state
from htga_deap.flowshop.open_windows import open_windows
from htga_deap.readers.shop.problem import read_problem

START = datetime(2027, 3, 15, 6)
SHIFTS = {"Mon-Fri": ["06:00-14:00", "14:00-22:00"], "Sat": ["06:00-12:00"]}
MACHINE_COUNTS = (2, 1, 3, 2, 1, 3, 2, 1)
HYBRID_SHOP = {
    "parallel": {f"M{stage}": count for stage, count in enumerate(MACHINE_COUNTS, 1)},
    "setups": {"M1": 10, "M5": 25},
    "shifts": SHIFTS,
    "machine_shifts": {"M8": {"Mon-Fri": ["06:00-20:00"]}},
}


def random_jobs(jobs: int, longest: int = 100) -> Instance:
    """Return random jobs that skip about one stage in five, and load the stages about equally.

    Args:
        jobs: The number of jobs.
        longest: The upper limit of a processing time, which is then multiplied by the stage's
            number of machines.
    """
    rng = np.random.default_rng(1)
    skips = rng.random((jobs, len(MACHINE_COUNTS))) < 0.2
    skips[:, -1] = False
    times = rng.integers(10, longest, skips.shape) * MACHINE_COUNTS * ~skips
    due = rng.integers(1440, 1440 + jobs * longest, jobs)
    families = rng.choice([*"abcde"], jobs)
    return Instance(times, due, skips=skips, families=families, unit="minutes", start=START)


def python_dispatcher(instance: Instance) -> Callable[[list[int]], int]:
    """Return a function that computes a sequence's makespan for ``instance`` by dispatching.

    It is the package's dispatching rule, rewritten with heaps and bisection to be fast in Python.
    """
    times = np.where(instance.skips, -1, instance.ticks.times).T.tolist()
    setups = instance.ticks.setups.transpose(2, 0, 1).tolist()
    kinds = instance.kinds.tolist()
    windows = [[column.tolist() for column in machine] for machine in open_windows(instance)]

    def next_open(machine: int, moment: int) -> int:
        opens, closes, _ = windows[machine]
        return max(moment, opens[bisect_right(closes, moment)])

    def finish_time(machine: int, moment: int, work: int) -> int:
        if not work:
            return moment
        opens, closes, totals = windows[machine]
        window = bisect_right(closes, moment)
        worked = totals[window] - closes[window] + max(moment, opens[window]) + work
        window = bisect_left(totals, worked)
        return closes[window] - totals[window] + worked

    def makespan(order: list[int]) -> int:
        arrival = instance.ticks.release.tolist()
        for stage, machines in enumerate(instance.shop.machine_indices):
            stage_times = times[stage]
            visitors = [(p, job) for p, job in enumerate(order) if stage_times[job] >= 0]
            arriving = sorted(
                ((arrival[job] if stage else 0, p, job) for p, job in visitors), reverse=True
            )
            waiting: list[tuple[int, int]] = []
            free = dict.fromkeys(machines, 0)
            last: dict[int, int] = {}
            now = 0
            while arriving or waiting:
                if not waiting:
                    now = max(now, arriving[-1][0])
                now = min(next_open(machine, max(now, free[machine])) for machine in machines)
                while arriving and arriving[-1][0] <= now:
                    heapq.heappush(waiting, arriving.pop()[1:])
                job = heapq.heappop(waiting)[1]
                candidates = []
                for machine in machines:
                    setup = setups[stage][last[machine]][kinds[job]] if machine in last else 0
                    start = max(arrival[job], finish_time(machine, free[machine], setup))
                    end = finish_time(machine, start, stage_times[job])
                    candidates.append((end, free[machine], machine))
                end, _, machine = min(candidates)
                arrival[job] = free[machine] = end
                last[machine] = kinds[job]
        return max(arrival)

    return makespan


def scan(instance: Instance, objectives: str = "makespan") -> Rate:
    """Return a function that measures insertion scans of ``instance`` for some ``objectives``."""
    settings = {"seed": 0, "objectives": objectives.split(), "neighborhood": "insertion"}
    run = make_search(instance, settings).run
    start = run.evaluator(run.rng.permutation(len(instance.jobs)))

    def rate() -> float:
        began = time.perf_counter()
        before = run.evaluations
        while time.perf_counter() - began < 0.1:
            run.evaluator.best_neighbor(start, [1] * len(run.objectives))
        return (run.evaluations - before) / (time.perf_counter() - began)

    return rate


def dispatching() -> None:
    """Print the speed of the compiled dispatching rule against two versions in Python."""
    instance = read_problem(random_jobs(100), {}, HYBRID_SHOP)
    orders = np.argsort(np.random.default_rng(0).random((60, 100))).tolist()
    makespan = python_dispatcher(instance)
    evaluator = make_search(instance, {"objectives": "makespan"}).run.evaluator
    assert [*map(makespan, orders)] == evaluator.values(orders)[:, 0].tolist()
    state = make_dispatch_state(instance, keeps_record=False).for_python()
    rates = best_rates(
        scan(instance),
        timed(lambda: [dispatch(state, order) for order in orders], len(orders)),
        timed(lambda: [*map(makespan, orders)], len(orders)),
    )
    names = "compiled, in a scan", "the same code run as Python", "rewritten for Python"
    rows = [[n, f"{r:,.0f}", f"{rates[0] / r:.0f}"] for n, r in zip(names, rates, strict=True)]
    headings = ["", "evaluations per second", "speed-up by compiling"]
    show("The dispatching rule, 100 x 8", headings, rows)


def one_calendar() -> None:
    """Print how much a calendar shared by all machines slows the insertion scan."""
    rows = []
    for size in "20x5", "50x10", "100x20", "500x20", "2000x20":
        name = f"random-{size}-1"
        jobs = read_instance(name)
        plain = Instance(jobs.times, jobs.due, unit="minutes", start=START)
        in_shifts = read_problem(plain, {}, {"shifts": SHIFTS})
        for objective in "makespan", "max_tardiness", "makespan max_tardiness":
            rates = best_rates(scan(plain, objective), scan(in_shifts, objective))
            millions = [f"{rate / 1e6:.1f}" for rate in rates]
            rows.append([f"{name}, {objective}", *millions, f"{rates[1] / rates[0]:.3f}"])
    show("Million evaluations per second", ["", "no calendar", "one calendar", "ratio"], rows)


def short_downtime(seeds: int = 3) -> None:
    """Print how one minute of downtime changes the mean makespan of ``seeds`` runs on ta081."""
    shops = {"none": {}} | {f"at {t}": {"down": {"M5": [[t, t + 1]]}} for t in (3000, 7000)}
    settings = {"algorithm": "tuned", "objectives": "makespan"}
    rows = []
    for name, shop in shops.items():
        instance = read_problem("ta081", {}, shop)
        runs = [solve(instance, seed=seed, **settings) for seed in range(seeds)]
        rows.append([name, f"{np.mean([run.front[0].values[0] for run in runs]):.0f}"])
    show("One minute of downtime on ta081", ["downtime", "makespan"], rows)


def year_of_work(seconds: int = 20) -> None:
    """Print the time and memory of a search of ``seconds`` on about a year of work."""
    instance = random_jobs(1000, longest=420)
    cells = np.where(instance.skips, "-", instance.ticks.times.astype(str))
    rows = zip(instance.jobs, instance.families or (), cells, instance.due, strict=True)
    lines = [f"J{job},{family},{','.join(times)},{due}" for job, family, times, due in rows]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        headings = f"job,family,{','.join(instance.machines)},due"
        (folder / "year.csv").write_text("\n".join([headings, *lines]))
        (folder / "plant.yaml").write_text(yaml.safe_dump(HYBRID_SHOP))
        command = [sys.executable, "-m", "htga_deap", "instance=year.csv", "shop=plant.yaml"]
        command += [f"read.start={START.isoformat()}", "read.unit=minutes", "algorithm=tuned"]
        command += [f"stop.seconds={seconds}", "hydra.run.dir=run"]
        peak = subprocess.check_output(
            [sys.executable, "-c", PEAK_MEMORY_SCRIPT, *command], cwd=folder
        )
        result = Result.load(folder / "run")
    row = [
        f"{result.front[0].values[0] / 1440:.0f}",
        f"{result.seconds:.2f}",
        f"{int(peak) / 1024:.0f}",
    ]
    title = f"1,000 jobs in the hybrid flow shop, for {seconds} s"
    show(title, ["days planned", "seconds", "MB"], [row])


def gap_to_bound(files: list[Path], seeds: int = 3) -> None:
    """Print how far the makespan of ``tuned`` is above its lower bound, at the default time limit.

    Args:
        files: The hybrid flow shop instances.
        seeds: The number of runs per instance.
    """
    rows, means = [], []
    for file in files:
        instance = read_instance(file)
        runs = [
            solve(instance, algorithm="tuned", objectives="makespan", seed=seed)
            for seed in range(seeds)
        ]
        means.append(np.mean([100 * (run.front[0].values[0] / run.bounds[0] - 1) for run in runs]))
        rows.append([file.stem, "{} x {}".format(*instance.times.shape), f"{means[-1]:.2f}"])
    rows.append(["all", "", f"{np.mean(means):.2f}"])
    show("Parallel machines", ["", "jobs x stages", "% above the bound"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="hybrid flow shop instances to solve")
    files = parser.parse_args().files
    print(hardware())
    dispatching()
    one_calendar()
    short_downtime()
    year_of_work()
    if files:
        gap_to_bound(files)
