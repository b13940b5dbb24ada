"""Scans in the working time of a shared calendar, which may only estimate, give exact results."""

from datetime import datetime

import numpy as np
import plain
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plain_hybrid_shop import WEEKS, random_hybrid_shop

from htga_deap import Instance, solve
from htga_deap.api import make_search
from htga_deap.flowshop.evaluation import resolve_objectives, value_table
from htga_deap.kernels.hybrid.different_calendars import DifferentCalendarKernels
from htga_deap.kernels.hybrid.kernel_set import DispatchingKernels
from htga_deap.kernels.permutation.kernel_set import PermutationKernels
from htga_deap.kernels.selection import select_kernels
from htga_deap.readers.shop.problem import read_problem

pytestmark = pytest.mark.xdist_group("hybrid")
seeds = st.integers(0, 10**6)
BOTH = ["makespan", "max_tardiness"]


def make_run(instance, objectives, neighborhood="insertion"):
    options = {"weights": "random", "archive": "all", "neighborhood": neighborhood, "seed": 1}
    return make_search(instance, {"objectives": objectives, **options}).run


def decoded_values(instance, objectives, orders):
    return value_table(instance, resolve_objectives(instance, objectives), np.array(orders))


def kernels_of(instance, objectives):
    return type(select_kernels(instance, resolve_objectives(instance, objectives)))


def random_jobs(seed, jobs):
    rng = np.random.default_rng(seed)
    times = rng.integers(1, 100, (jobs, 4))
    due = rng.integers(-50, 60 * jobs, jobs)
    return Instance(times, due, unit="minutes", start=datetime(2027, 3, 15, 6))


def with_downtime(jobs, since, **shop):
    return read_problem(jobs, {}, {"down": {"M4": [[int(since), int(since) + 45]]}, **shop})


def listed_makespan(jobs, **shop):
    instance = read_problem(jobs, {}, shop)
    return decoded_values(instance, "makespan", [range(len(jobs.jobs))]).item()


def assert_exact(instance, objectives, schedules):
    expected = decoded_values(instance, objectives, [schedule.order for schedule in schedules])
    assert [list(schedule.values) for schedule in schedules] == expected.tolist()


@pytest.mark.parametrize("shop", [{}, {"shifts": WEEKS[0]}])
def test_the_kernels_depend_on_which_sequences_reach_a_downtime(shop):
    jobs = random_jobs(1, 30)
    listed = listed_makespan(jobs, **shop)
    assert kernels_of(with_downtime(jobs, 100, **shop), BOTH) is DifferentCalendarKernels
    assert kernels_of(with_downtime(jobs, listed, **shop), BOTH) is DifferentCalendarKernels
    assert kernels_of(with_downtime(jobs, listed, **shop), "total_earliness") is DispatchingKernels
    assert kernels_of(with_downtime(jobs, 4 * listed, **shop), BOTH) is PermutationKernels


@pytest.mark.parametrize(
    ("shop", "kernels"),
    [
        ({"down": {"M2": [[200, 300]]}}, DifferentCalendarKernels),
        ({"down": {"M2": [[200, 300]], "M3": [[400, 500]]}}, DifferentCalendarKernels),
        ({"down": {"M2": [[200, 300], [400, 550]]}}, DispatchingKernels),
        ({"down": {"M2": [[2000, 9000]]}}, DifferentCalendarKernels),
        ({"machine_shifts": {"M2": {"Mon-Fri": ["06:00-05:00"]}}}, DifferentCalendarKernels),
        ({"machine_shifts": {"M2": {"Mon-Fri": ["06:00-22:00"]}}}, DispatchingKernels),
    ],
)
def test_a_shop_is_dispatched_if_one_machine_is_closed_for_much_of_the_plan(shop, kernels):
    assert kernels_of(read_problem(random_jobs(1, 30), {}, shop), BOTH) is kernels


def test_a_downtime_that_no_sequence_reaches_changes_no_run():
    jobs = random_jobs(2, 20)
    options = {"algorithm": "tuned", "seed": 1, "stop": {"generations": 3}}
    always_open = solve(jobs, **options)
    assert solve(with_downtime(jobs, 2200), **options).front == always_open.front


@settings(max_examples=30)
@given(
    seeds,
    st.integers(2, 12),
    st.sampled_from([["makespan"], ["max_tardiness"], BOTH, ["total_tardiness", "tardy_jobs"]]),
    st.sampled_from(["full", "adjacent", "insertion"]),
    st.sampled_from([{}, {"shifts": WEEKS[1]}]),
    st.sampled_from([0.3, 0.99]),
)
def test_a_scan_is_exact_where_neighbours_reach_a_downtime(
    seed, size, objectives, moves, shop, share
):
    jobs = random_jobs(seed, size)
    instance = with_downtime(jobs, share * listed_makespan(jobs, **shop), **shop)
    run = make_run(instance, objectives, moves)
    start = run.evaluator(np.arange(size))
    orders = [start.order, *plain.neighbors(start.order.tolist(), moves)]
    values = decoded_values(instance, objectives, orders)
    best = run.evaluator.best_neighbor(start, [1] * len(objectives))
    assert sum(best.values) == values.sum(axis=1).min()
    assert [point.values for point in run.front] == plain.pareto(map(tuple, values.tolist()))


@pytest.mark.parametrize("objective", BOTH)
@pytest.mark.parametrize("seed", range(3))
def test_bounds_hold_if_every_sequence_reaches_the_downtime(objective, seed):
    jobs = random_jobs(seed, 6)
    orders = list(plain.permutations(range(6)))
    makespans = decoded_values(jobs, "makespan", orders)
    instance = with_downtime(jobs, makespans.min() - 1)
    optimum = decoded_values(instance, objective, orders).min()
    result = solve(
        instance, algorithm="tuned", objectives=objective, seed=1, stop={"generations": 2}
    )
    assert result.bounds[0] <= optimum == result.front[0].values[0]


@pytest.mark.parametrize("objectives", [["max_tardiness"], BOTH])
@pytest.mark.parametrize(
    ("seed", "size", "pinned", "parts"),
    [(seed, 13 + seed, seed % 3, ["shifts", "holidays"]) for seed in range(6)]
    + [
        (6, 16, 2, ["shifts", "setups"]),
        (9, 20, 1, ["shifts", "machine_shifts", "down"]),
        (7, 36, 0, ["shifts"]),
        (8, 35, 1, ["shifts", "setups"]),
    ],
)
def test_a_scan_by_deadlines_finds_the_best_neighbour(
    objectives, seed, size, pinned, parts, monkeypatch
):
    monkeypatch.setattr("htga_deap.kernels.selection.MAX_CLOSED_SHARE", 1)
    instance = random_hybrid_shop(seed, size, 3, parts, pinned)
    run = make_run(instance, objectives)
    start = run.evaluator(np.arange(size))
    first, free = start.order[:pinned].tolist(), start.order[pinned:].tolist()
    orders = [[*first, *order] for order in [free, *plain.neighbors(free, "insertion")]]
    values = decoded_values(instance, objectives, orders)
    best = run.evaluator.best_neighbor(start, [1] * len(objectives))
    assert sum(best.values) == values.sum(axis=1).min()
    assert [point.values for point in run.front] == plain.pareto(map(tuple, values.tolist()))


@pytest.mark.parametrize("weights", [[1, 1], [50, 1], [1, 0], [0, 1]])
@pytest.mark.parametrize("shop", [{}, {"down": {"M2": [[300, 400]]}}])
def test_a_scan_of_several_blocks_finds_the_best_neighbour_without_an_archive(weights, shop):
    instance = read_problem(random_jobs(4, 70), {}, {"shifts": WEEKS[1], **shop})
    assert issubclass(kernels_of(instance, BOTH), PermutationKernels)
    evaluator = make_search(instance, {"neighborhood": "insertion", "seed": 1}).run.evaluator
    start = evaluator(np.arange(70))
    values = decoded_values(instance, BOTH, list(plain.neighbors(list(range(70)), "insertion")))
    best = evaluator.best_neighbor(start, weights)
    assert np.dot(best.values, weights) == (values @ weights).min()


@settings(max_examples=20)
@given(seeds, st.integers(13, 18), st.sampled_from([1, 12]))
def test_a_descent_by_deadlines_ends_in_a_true_local_optimum(seed, size, stretch):
    jobs = random_jobs(seed, size)
    # Stretched times leave 16-bit integers little room for the deadlines' margin.
    jobs = Instance(jobs.times * stretch, jobs.due * stretch, unit="minutes", start=jobs.start)
    instance = read_problem(jobs, {}, {"shifts": WEEKS[seed % 3]})
    run = make_run(instance, ["max_tardiness"])
    found = run.evaluator.descend(run.evaluator(np.arange(size)), [1])
    assert_exact(instance, "max_tardiness", [found, *run.front])
    neighbors = list(plain.neighbors(found.order.tolist(), "insertion"))
    assert decoded_values(instance, "max_tardiness", neighbors).min() >= found.values[0]


@settings(max_examples=15)
@given(seeds, st.integers(13, 40), st.integers(0, 3), st.booleans())
def test_searches_by_deadlines_return_and_archive_exact_values(seed, size, pinned, has_setups):
    parts = ["shifts", "holidays", "setups"] if has_setups else ["shifts", "holidays"]
    instance = random_hybrid_shop(seed, size, 3, parts, pinned)
    run = make_run(instance, BOTH)
    start = run.evaluator(run.evaluator.construct(np.arange(size), [1, 1]))
    found = [
        run.evaluator.best_neighbor(start, [1, 2]),
        run.evaluator.iterated_greedy(start, [2, 1], 5000, 4, 10),
    ]
    assert_exact(instance, BOTH, [*found, *run.front])


def test_deadlines_and_a_late_downtime_combine():
    jobs = random_jobs(3, 25)
    shop = {"shifts": WEEKS[1]}
    instance = with_downtime(jobs, listed_makespan(jobs, **shop) - 20, **shop)
    assert kernels_of(instance, BOTH) is DifferentCalendarKernels
    plain.check_front(solve(instance, algorithm="tuned", seed=1, stop={"generations": 3}))
