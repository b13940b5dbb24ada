"""The obvious evaluator that everything fast is tested against, and cases to try."""

import math
from itertools import combinations, permutations

from hypothesis import strategies as st

from htga_deap import Instance

PATHS = ("makespan", "max_tardiness")
SUMS = ("total_tardiness", "weighted_tardiness", "total_flowtime", "tardy_jobs")
OBJECTIVES = PATHS + SUMS
TABLE_8 = [
    *((681, 197), (691, 136), (702, 123), (710, 120), (713, 106), (716, 90)),
    *((733, 75), (749, 70), (752, 53), (753, 21), (782, 4)),
]


def ends(instance, order):
    """A row a position, a column a machine."""
    free, rows = [0] * len(instance.machines), []
    for job in order:
        end = instance.release[job]
        for machine, time in enumerate(instance.times[job].tolist()):
            end = free[machine] = max(end, free[machine]) + time
        rows.append(list(free))
    return rows


def values(instance, objectives, order):
    done = {job: row[-1] for job, row in zip(order, ends(instance, order), strict=True)}
    late = {job: max(end - instance.due[job], 0) for job, end in done.items()}
    every = {
        "makespan": max(done.values()),
        "max_tardiness": max(late.values()),
        "total_tardiness": sum(late.values()),
        "weighted_tardiness": sum(instance.weights[job] * late[job] for job in late),
        "total_flowtime": sum(done[job] - instance.release[job] for job in done),
        "tardy_jobs": sum(by > 0 for by in late.values()),
    }
    return tuple(every[name] for name in objectives)


def neighbors(order, neighborhood):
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
    front = []
    for point in sorted(set(points)):
        if not any(all(a <= b for a, b in zip(kept, point, strict=True)) for kept in front):
            front.append(point)
    return front


def check_front(result):
    """Every point has the values that it claims, and none dominates another."""
    instance = result.instance
    for point in result.front:
        true = values(instance, result.objectives, instance.order_of(point.sequence).tolist())
        assert all(map(math.isclose, point.values, true))
    assert front_of(result) == pareto(front_of(result)) != []


def front_of(result):
    return [point.values for point in result.front]


def random_instance(rng, jobs, machines, longest=99, releases=True):
    span = longest * (jobs + machines) // 2 + 1
    due = rng.integers(-span // 4, span, jobs).astype(float)
    due[1:][rng.random(jobs - 1) < 0.15] = math.inf
    return Instance(
        rng.integers(0, longest + 1, (jobs, machines)),
        due,
        rng.integers(0, span // 2 + 1, jobs) * releases,
        rng.integers(0, 6, jobs),
    )


objective_lists = st.one_of(
    st.lists(st.sampled_from(PATHS), min_size=1, max_size=2, unique=True),
    st.lists(st.sampled_from(OBJECTIVES), min_size=1, max_size=3, unique=True),
)
