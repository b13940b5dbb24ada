"""Hybrid flow shops in PyJobShop, with checks that it solves the same problem as we do.

The model has a task for each operation, and a mode for each machine that can process it. It covers
unrelated machines, skipped stages, setups, and lags between operations. Times must be integers.
"""

from itertools import pairwise, permutations
from typing import NamedTuple

import numpy as np
from pyjobshop import Model, Solution, SolveStatus

from htga_deap import Instance, Result
from htga_deap.flowshop.checker import check_plans
from htga_deap.flowshop.machine_ticks import CANNOT_USE
from htga_deap.flowshop.objectives import BUILT_IN
from htga_deap.flowshop.plan import SKIPS, Plan
from htga_deap.flowshop.timetable import Timetable
from htga_deap.results.result import plan_of

# CP-SAT needs several threads to run its local searches, even on one core. With probing, its
# presolve often uses up a short time limit.
SETTINGS = {"num_workers": 8, "cp_model_probing_level": 0}


class Outcome(NamedTuple):
    """What PyJobShop found.

    Attributes:
        value: The objective value, or infinity if it found no schedule.
        is_optimal: Whether it proved the value optimal.
    """

    value: float
    is_optimal: bool


def solve_with_pyjobshop(instance: Instance, objective: str, seconds: float, seed: int) -> Outcome:
    """Solve a problem with CP-SAT, and pass the schedule through our own checker.

    Args:
        instance: The jobs, in their shop.
        objective: "makespan" or "total_tardiness".
        seconds: The solver's time limit, which does not include building the model.
        seed: The random seed.
    """
    model = _make_model(instance, objective)
    found = model.solve(time_limit=seconds, display=False, random_seed=seed, **SETTINGS)
    if found.status not in (SolveStatus.OPTIMAL, SolveStatus.FEASIBLE):
        return Outcome(np.inf, False)
    plans = _as_plans(instance, found.best)
    check_plans(plans)
    value = BUILT_IN[objective].values(instance, plans.timetable).item()
    claimed = found.best.objective  # the solver's own figure may overstate it, unless it is optimal
    if value != claimed:
        raise SystemExit(f"{instance.name}: PyJobShop's {claimed} is {value} for us.")
    return Outcome(value, found.status == SolveStatus.OPTIMAL)


def check_in_pyjobshop(result: Result) -> None:
    """Exit unless PyJobShop's model allows the schedule of a ``result``, with the same value."""
    point = result.front[0]
    model = _make_model(result.instance, result.objectives[0], plan_of(result, point))
    found = model.solve(display=False, num_workers=1)
    if found.status != SolveStatus.OPTIMAL or round(found.objective) != point.values[0]:
        name = result.instance.name
        raise SystemExit(f"{name}: our {point.values[0]} is {found.objective} for PyJobShop.")


def _make_model(instance: Instance, objective: str, fixed: Plan | None = None) -> Model:
    """Return the model. With a ``fixed`` plan, it allows only that plan's machines and starts."""
    model = Model()
    model.set_objective(**{f"weight_{objective}": 1})
    data = instance.machine_ticks
    machines = [model.add_machine() for _ in instance.shop.machines]
    tasks_on = [[] for _ in machines]
    for job, due in enumerate(instance.ticks.due.tolist()):
        parent = model.add_job(due_date=due)
        route = []
        for stage in np.flatnonzero(~instance.skips[job]):
            usable = instance.shop.machine_indices[stage]
            limits = {}
            if fixed:
                usable = [fixed.machine[job, stage]]
                start = int(fixed.timetable.start[job, stage])
                limits = {"earliest_start": start, "latest_start": start}
            task = model.add_task(parent, **limits)
            for machine in usable:
                if data.times[job, machine] != CANNOT_USE:
                    model.add_mode(task, machines[machine], int(data.times[job, machine]))
                    tasks_on[machine].append((task, instance.kinds[job]))
            route.append((task, int(data.lags[job, usable].max())))
        for (task, lag), (following, _) in pairwise(route):
            model.add_end_before_start(task, following, lag)
    for machine, tasks in enumerate(tasks_on if instance.shop.setups else []):
        setups = instance.ticks.setups[..., data.setup_table[machine]].tolist()
        for (task, kind), (following, next_kind) in permutations(tasks, 2):
            model.add_setup_time(machines[machine], task, following, setups[kind][next_kind])
    return model


def _as_plans(instance: Instance, solution: Solution) -> Plan:
    """Return PyJobShop's solution as a stack of one plan."""
    start, end, setup = np.zeros((3, *instance.skips.shape), np.int64)
    machine = np.full(instance.skips.shape, SKIPS)
    for (job, stage), task in zip(np.argwhere(~instance.skips), solution.tasks, strict=True):
        start[job, stage], end[job, stage] = task.start, task.end
        machine[job, stage] = task.resources[0]
    for job, stage in np.argwhere(instance.skips[:, 1:]):  # a job passes a stage when it arrives
        lag = instance.machine_ticks.lags[job, machine[job, stage]] * ~instance.skips[job, stage]
        start[job, stage + 1] = end[job, stage + 1] = end[job, stage] + lag
    stage_orders = np.lexsort((start, machine), axis=0)
    for stage, jobs in enumerate(stage_orders.T):
        for before, job in pairwise(jobs):
            if machine[before, stage] == machine[job, stage] != SKIPS:
                table = instance.machine_ticks.setup_table[machine[job, stage]]
                kinds = instance.kinds[before], instance.kinds[job]
                setup[job, stage] = instance.ticks.setups[(*kinds, table)]
    tables = np.argsort(start[:, 0]), start, end, end, setup, end[:, -1]
    timetables = Timetable(*(table[None] for table in tables))
    return Plan(instance, timetables, machine[None], stage_orders[None])
