"""A simple evaluator that the decoders and kernels are tested against, and random instances."""

import math
from dataclasses import replace
from itertools import combinations, permutations

import numpy as np
from hypothesis import strategies as st
from plain_hybrid_shop import completions_of, simulated

from htga_deap import Instance
from htga_deap.flowshop.flows import FLOWS
from htga_deap.flowshop.shop import Setups

# The objectives that are a maximum over the jobs, and so the length of a critical path.
PATHS = ("makespan", "max_tardiness")
SUMS = (
    *("total_tardiness", "weighted_tardiness", "total_flowtime", "tardy_jobs"),
    *("total_earliness", "weighted_flowtime"),
)
OBJECTIVES = PATHS + SUMS
SHOPS = [(flow, has_setups) for flow in FLOWS for has_setups in (False, True)]
# The exact front of paper10, as pairs of makespan and maximum tardiness.
TABLE_8 = [
    *((681, 197), (691, 136), (702, 123), (710, 120), (713, 106), (716, 90)),
    *((733, 75), (749, 70), (752, 53), (753, 21), (782, 4)),
]


def timetable(instance, order):
    """Return (setup, start, end, leave) by [position][machine], for a permutation flow shop."""
    flow = instance.shop.flow.name
    machines = range(len(instance.machines))
    free, rows, before = [0 for _ in machines], [], None
    for job in order:
        times = instance.times[job].tolist()
        setups = [0 for _ in machines]
        if before is not None:
            setups = instance.setups[instance.kinds[before], instance.kinds[job]].tolist()
        ready = [free[k] + setups[k] for k in machines]
        arrival = instance.release[job]
        if flow == "no_wait":
            arrival = max(arrival, *(ready[k] - sum(times[:k]) for k in machines))
        rows.append([])
        for k in machines:
            start = max(arrival, ready[k])
            end = leave = start + times[k]
            if flow == "blocking" and k + 1 in machines:
                leave = max(end, ready[k + 1])
            rows[-1].append((setups[k], start, end, leave))
            arrival = free[k] = leave
        before = job
    return rows


def ends(instance, order):
    """Return the end of each operation, by [position][machine]."""
    return [[end for _, _, end, _ in row] for row in timetable(instance, order)]


def values(instance, objectives, order):
    """Return the values of the named objectives for one sequence, in any built-in shop."""
    if instance.is_hybrid or instance.shop.has_calendars or instance.shop.machine_rules:
        operations = simulated(instance, order)
        done = completions_of(instance, operations)
        return values_from(instance, objectives, done, sum(o[1] for o in operations.values()))
    rows = timetable(instance, order)
    done = {job: row[-1][2] for job, row in zip(order, rows, strict=True)}
    return values_from(instance, objectives, done, sum(o[0] for row in rows for o in row))


def values_from(instance, objectives, done, setups):
    """Return objective values from the completion times by job and the total setup time."""
    late = {job: max(end - instance.due[job], 0) for job, end in done.items()}
    early = [max(instance.due[job] - end, 0) for job, end in done.items()]
    flowtime = {job: end - instance.release[job] for job, end in done.items()}
    by_name = {
        "makespan": max(done.values()),
        "max_tardiness": max(late.values()),
        "total_tardiness": sum(late.values()),
        "weighted_tardiness": sum(instance.weights[job] * late[job] for job in late),
        "total_flowtime": sum(flowtime.values()),
        "tardy_jobs": sum(by > 0 for by in late.values()),
        "total_earliness": sum(by for by in early if by < math.inf),
        "weighted_flowtime": sum(instance.weights[job] * flowtime[job] for job in done),
        "total_setup_time": setups,
    }
    return tuple(by_name[name] for name in objectives)


def neighbors(order, neighborhood):
    """Return the set of sequences that one move of the named neighbourhood reaches."""
    found, n = set(), len(order)
    for a, b in (permutations if neighborhood == "insertion" else combinations)(range(n), 2):
        moved = list(order)
        if neighborhood == "insertion":
            moved.insert(b, moved.pop(a))
        elif neighborhood == "full" or b == a + 1:
            moved[a], moved[b] = moved[b], moved[a]
        found.add(tuple(moved))
    return found - {tuple(order)}


def pareto(points):
    """Return the distinct points that no other dominates, sorted."""
    front = []
    for point in sorted(set(points)):
        if not any(all(a <= b for a, b in zip(kept, point, strict=True)) for kept in front):
            front.append(point)
    return front


def check_front(result):
    """Assert that every point has its stated values, and that none dominates another."""
    instance = result.instance
    for point in result.front:
        expected = values(instance, result.objectives, instance.order_of(point.sequence).tolist())
        assert all(map(math.isclose, point.values, expected))
    assert front_of(result) == pareto(front_of(result)) != []


def front_of(result):
    """Return the objective values of each point of a result's front."""
    return [point.values for point in result.front]


def random_instance(rng, jobs, machines, longest=99, releases=True):
    """Return random jobs with weights. Some due dates are negative, and some are missing."""
    span = longest * (jobs + machines) // 2 + 1
    due = rng.integers(-span // 4, span, jobs).astype(float)
    due[1:][rng.random(jobs - 1) < 0.15] = math.inf
    return Instance(
        rng.integers(0, longest + 1, (jobs, machines)),
        due,
        rng.integers(0, span // 2 + 1, jobs) * releases,
        rng.integers(0, 6, jobs),
    )


def in_random_shop(rng, instance, flow, has_setups, longest=99):
    """Return the jobs under a flow, optionally with random setups by job or by family.

    The setup time within a family need not be zero.
    """
    if not has_setups:
        return instance.in_shop(replace(instance.shop, flow=FLOWS[flow]))
    n, m = instance.times.shape
    kinds = np.unique(rng.integers(0, rng.choice([3, 99 * n]), n), return_inverse=True)[1]
    count = kinds.max() + 1
    times = rng.integers(0, longest + 1, (count, count, m))
    setups = Setups(kinds, times, "Random setups.")
    return instance.in_shop(replace(instance.shop, flow=FLOWS[flow], setups=setups))


objective_lists = st.one_of(
    st.lists(st.sampled_from(PATHS), min_size=1, max_size=2, unique=True),
    st.lists(st.sampled_from(OBJECTIVES), min_size=1, max_size=3, unique=True),
)
