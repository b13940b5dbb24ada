"""The speed and memory of plants: parallel machines, skipping and calendars."""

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
from speed import PEAK, Rate, side_by_side, timed

from htga_deap import Instance, Result, read_instance, solve
from htga_deap.api import make_search
from htga_deap.flowshop.decoders.dispatch_rule import dispatch
from htga_deap.flowshop.decoders.dispatch_state import make_dispatch_state
from htga_deap.flowshop.open_windows import open_windows
from htga_deap.readers.shop.problem import read_problem

START = datetime(2027, 3, 15, 6)
SHIFTS = {"Mon-Fri": ["06:00-14:00", "14:00-22:00"], "Sat": ["06:00-12:00"]}
COUNTS = (2, 1, 3, 2, 1, 3, 2, 1)
PLANT = {
    "parallel": {f"M{stage}": count for stage, count in enumerate(COUNTS, 1)},
    "setups": {"M1": 10, "M5": 25},
    "shifts": SHIFTS,
    "machine_shifts": {"M8": {"Mon-Fri": ["06:00-20:00"]}},
}


def orders_for(jobs: int, longest: int = 100) -> Instance:
    """Each job skips about one stage in five, and the stages have about equal loads."""
    rng = np.random.default_rng(1)
    skips = rng.random((jobs, len(COUNTS))) < 0.2
    skips[:, -1] = False
    times = rng.integers(10, longest, skips.shape) * COUNTS * ~skips
    due = rng.integers(1440, 1440 + jobs * longest, jobs)
    families = rng.choice([*"abcde"], jobs)
    return Instance(times, due, skips=skips, families=families, unit="minutes", start=START)


def by_lists(instance: Instance) -> Callable[[list[int]], int]:
    """The makespan under the plant's rule, written for Python: heaps and bisection."""
    times = np.where(instance.skips, -1, instance.ticks.times).T.tolist()
    setups = instance.ticks.setups.transpose(2, 0, 1).tolist()
    kinds = instance.kinds.tolist()
    hours = [[column.tolist() for column in own] for own in open_windows(instance)]

    def opening(machine: int, moment: int) -> int:
        opens, closes, _ = hours[machine]
        return max(moment, opens[bisect_right(closes, moment)])

    def after(machine: int, moment: int, work: int) -> int:
        if not work:
            return moment
        opens, closes, totals = hours[machine]
        window = bisect_right(closes, moment)
        worked = totals[window] - closes[window] + max(moment, opens[window]) + work
        window = bisect_left(totals, worked)
        return closes[window] - totals[window] + worked

    def makespan(order: list[int]) -> int:
        arrival = instance.ticks.release.tolist()
        for stage, machines in enumerate(instance.shop.machine_indices):
            own = times[stage]
            visitors = [(place, job) for place, job in enumerate(order) if own[job] >= 0]
            coming = sorted(
                ((arrival[job] if stage else 0, p, job) for p, job in visitors), reverse=True
            )
            waiting: list[tuple[int, int]] = []
            free = dict.fromkeys(machines, 0)
            last: dict[int, int] = {}
            now = 0
            while coming or waiting:
                if not waiting:
                    now = max(now, coming[-1][0])
                now = min(opening(machine, max(now, free[machine])) for machine in machines)
                while coming and coming[-1][0] <= now:
                    heapq.heappush(waiting, coming.pop()[1:])
                job = heapq.heappop(waiting)[1]
                offers = []
                for machine in machines:
                    setup = setups[stage][last[machine]][kinds[job]] if machine in last else 0
                    start = max(arrival[job], after(machine, free[machine], setup))
                    offers.append((after(machine, start, own[job]), free[machine], machine))
                end, _, machine = min(offers)
                arrival[job] = free[machine] = end
                last[machine] = kinds[job]
        return max(arrival)

    return makespan


def scan(instance: Instance, objective: str = "makespan") -> Rate:
    settings = {"seed": 0, "objectives": objective, "neighborhood": "insertion"}
    run = make_search(instance, settings).run
    start = run.evaluator(run.rng.permutation(len(instance.jobs)))

    def rate() -> float:
        began = time.perf_counter()
        before = run.evaluations
        while time.perf_counter() - began < 0.1:
            run.evaluator.best_neighbor(start, [1])
        return (run.evaluations - before) / (time.perf_counter() - began)

    return rate


def dispatching() -> None:
    instance = read_problem(orders_for(100), {}, PLANT)
    orders = np.argsort(np.random.default_rng(0).random((60, 100))).tolist()
    makespan = by_lists(instance)
    evaluator = make_search(instance, {"objectives": "makespan"}).run.evaluator
    assert [*map(makespan, orders)] == evaluator.values(orders)[:, 0].tolist()
    floor = make_dispatch_state(instance, keeps_record=False).for_python()
    rates = side_by_side(
        scan(instance),
        timed(lambda: [dispatch(floor, order) for order in orders], len(orders)),
        timed(lambda: [*map(makespan, orders)], len(orders)),
    )
    names = "compiled, in a scan", "the same text as Python", "rewritten for Python"
    rows = [[n, f"{r:,.0f}", f"{rates[0] / r:.0f}"] for n, r in zip(names, rates, strict=True)]
    show("The plant's rule, 100 x 8", ["", "evaluations a second", "compiled is x faster"], rows)


def one_calendar() -> None:
    rows = []
    for name in "random-50x10-1", "random-100x20-1", "random-500x20-1":
        jobs = read_instance(name)
        plain = Instance(jobs.times, jobs.due, unit="minutes", start=START)
        in_shifts = read_problem(plain, {}, {"shifts": SHIFTS})
        for objective in "makespan", "max_tardiness":
            rates = side_by_side(scan(plain, objective), scan(in_shifts, objective))
            millions = [f"{rate / 1e6:.1f}" for rate in rates]
            rows.append([f"{name}, {objective}", *millions, f"{rates[1] / rates[0]:.3f}"])
    show("Million evaluations a second", ["", "plain", "one calendar", "ratio"], rows)


def a_year(seconds: int = 20) -> None:
    orders = orders_for(1000, longest=420)
    cells = np.where(orders.skips, "-", orders.ticks.times.astype(str))
    rows = zip(orders.jobs, orders.families or (), cells, orders.due, strict=True)
    lines = [f"J{job},{family},{','.join(times)},{due}" for job, family, times, due in rows]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        headings = f"job,family,{','.join(orders.machines)},due"
        (folder / "year.csv").write_text("\n".join([headings, *lines]))
        (folder / "plant.yaml").write_text(yaml.safe_dump(PLANT))
        command = [sys.executable, "-m", "htga_deap", "instance=year.csv", "shop=plant.yaml"]
        command += [f"read.start={START.isoformat()}", "read.unit=minutes", "algorithm=tuned"]
        command += [f"stop.seconds={seconds}", "hydra.run.dir=run"]
        peak = subprocess.check_output([sys.executable, "-c", PEAK, *command], cwd=folder)
        result = Result.load(folder / "run")
    row = [
        f"{result.front[0].values[0] / 1440:.0f}",
        f"{result.seconds:.2f}",
        f"{int(peak) / 1024:.0f}",
    ]
    show(f"1,000 jobs in the plant, for {seconds} s", ["days planned", "seconds", "MB"], [row])


def hybrid(files: list[Path], seeds: int = 3) -> None:
    """Makespan above the lower bound, in 5 ms a job and stage."""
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
    parser.add_argument("files", nargs="*", type=Path, help="hybrid flowshop instances to solve")
    files = parser.parse_args().files
    print(hardware())
    dispatching()
    one_calendar()
    a_year()
    if files:
        hybrid(files)
