import numba
import numpy as np
import plain
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from htga_deap import InputError, Instance, OperatorError
from htga_deap.api import make_search
from htga_deap.kernels.layout import SWAP
from htga_deap.kernels.orders import move
from htga_deap.kernels.scan import prepare, scan

NEIGHBORHOODS = ("full", "adjacent", "insertion")
# Jobs and machines on both sides of a vector's 32 lanes; a row holds the times and two dates.
SIZES = st.sampled_from(
    [
        (1, 1),
        (2, 3),
        (3, 1),
        (7, 4),
        (5, 30),
        (5, 31),
        (4, 63),
        (31, 2),
        (32, 3),
        (33, 2),
        (34, 1),
        (66, 1),
    ]
)
LONGEST = st.sampled_from([0, 3, 99, 10**5, 10**10])


def run_on(shop, objectives, neighborhood="insertion"):
    choices = {
        "neighborhood": neighborhood,
        "weights": "random",
        "archive": "all",
        "front_size": 5000,
    }
    return make_search(shop, {"objectives": objectives, "seed": 0, **choices}).run


@numba.njit
def scan_from(work, order, kind, first):
    prepare(work, order, kind)
    return scan(work, order, kind, first, len(order) - first)


def check_every_lane(shop, objectives, neighborhood, order):
    evaluator = run_on(shop, objectives, neighborhood).evaluator
    work, kind, seen, first = evaluator._work, evaluator._neighbors.kind, [], 0
    while first < len(order):
        rows, covered = scan_from(work, order, kind, first)
        first += covered
        for row, lane in np.argwhere(work.valid[:rows, None] >> np.arange(32) & 1):
            neighbor = order.copy()
            move(neighbor, kind, *work.moves[row, :, lane].tolist())
            seen.append(tuple(neighbor.tolist()))
            assert tuple(work.values[row, : len(objectives), lane]) == plain.values(
                shop, objectives, seen[-1]
            )
    assert sorted(seen) == sorted(plain.neighbors(order.tolist(), neighborhood))
    return work.shop.jobs.dtype


@pytest.mark.parametrize("neighborhood", NEIGHBORHOODS)
@settings(max_examples=30)
@given(st.integers(0, 999), SIZES, LONGEST, plain.objective_lists, st.booleans())
def test_every_lane_equals_the_plain_evaluator(
    neighborhood, seed, size, longest, objectives, releases
):
    rng = np.random.default_rng(seed)
    shop = plain.random_instance(rng, *size, longest, releases)
    check_every_lane(shop, objectives, neighborhood, rng.permutation(size[0]))


@pytest.mark.parametrize("neighborhood", NEIGHBORHOODS)
@pytest.mark.parametrize(
    "objectives", [["makespan", "max_tardiness"], ["total_flowtime", "total_tardiness"]]
)
@pytest.mark.parametrize("overdue", [0, 700])
@pytest.mark.parametrize(
    ("largest", "lanes"),
    [(2**15 - 1, "int16"), (2**15, "int32"), (2**31 - 1, "int32"), (2**31, "int64")],
)
def test_values_at_the_limit_of_a_lane(neighborhood, objectives, overdue, largest, lanes):
    # Only the first machine takes time, so the last job is late by up to `largest`.
    times = np.zeros((6, 2), np.int64)
    times[:, 0] = [1, 2, 3, 4, 5, largest - overdue - 15]
    shop = Instance(times, [-overdue, largest, 10 * largest, None, -overdue, 7])
    assert check_every_lane(shop, objectives, neighborhood, np.arange(6)) == lanes


@given(
    st.integers(0, 999), SIZES, LONGEST, plain.objective_lists, st.sampled_from([1, 9, 10, 32, 45])
)
def test_batches_equal_the_plain_evaluator(seed, size, longest, objectives, count):
    rng = np.random.default_rng(seed)
    shop = plain.random_instance(rng, *size, longest)
    run, orders = (
        run_on(shop, objectives),
        [rng.permutation(size[0]).tolist() for _ in range(count)],
    )
    true = [plain.values(shop, objectives, order) for order in orders]
    assert [schedule.values for schedule in run.evaluator.schedules(orders)] == true
    assert [schedule.values for schedule in run.front] == plain.pareto(true)
    assert run.evaluations == count


@given(
    st.integers(0, 999),
    st.sampled_from([2, 9, 34]),
    plain.objective_lists,
    st.sampled_from(NEIGHBORHOODS),
)
def test_a_step_takes_the_best_neighbor_and_the_archive_misses_none(
    seed, jobs, objectives, neighborhood
):
    rng = np.random.default_rng(seed)
    shop, weights = plain.random_instance(rng, jobs, 2), rng.integers(0, 5, len(objectives))
    run, order = run_on(shop, objectives, neighborhood), rng.permutation(jobs).tolist()
    true = [
        plain.values(shop, objectives, other)
        for other in [order, *plain.neighbors(order, neighborhood)]
    ]
    best = run.evaluator.best_neighbor(run.evaluator(order), weights)
    assert best.cost(weights) == min(np.dot(point, weights) for point in true)
    assert run.evaluations == len(true)
    assert [schedule.values for schedule in run.front] == plain.pareto(true)
    for schedule in [best, *run.front]:
        assert schedule.values == plain.values(shop, objectives, list(schedule))


@given(
    st.integers(0, 999),
    st.sampled_from([1, 2, 9, 34]),
    plain.objective_lists,
    st.sampled_from(NEIGHBORHOODS),
)
def test_searches_return_true_values_and_never_a_worse_schedule(
    seed, jobs, objectives, neighborhood
):
    rng = np.random.default_rng(seed)
    shop, weights = plain.random_instance(rng, jobs, 3), rng.integers(1, 5, len(objectives))
    run = run_on(shop, objectives, neighborhood)
    evaluator = run.evaluator
    start = evaluator(rng.permutation(jobs))
    bottom = evaluator.descend(start, weights)
    assert evaluator.best_neighbor(bottom, weights) == bottom
    found = [
        bottom,
        evaluator.first_improvement(start, weights, 9),
        evaluator.iterated_greedy(start, weights, 5000, 4, 9),
    ]
    assert max(schedule.cost(weights) for schedule in found) <= start.cost(weights)
    for schedule in [*found, *run.front]:
        assert schedule.values == plain.values(shop, objectives, list(schedule))


@given(st.integers(0, 999), st.sampled_from([1, 6, 35]), plain.objective_lists)
def test_construction_puts_each_job_at_a_cheapest_place(seed, jobs, objectives):
    rng = np.random.default_rng(seed)
    shop, weights = plain.random_instance(rng, jobs, 3), rng.integers(1, 5, len(objectives))
    built = run_on(shop, objectives).evaluator.construct(range(jobs), weights).tolist()
    for job in range(jobs):
        part, before = [j for j in built if j <= job], [j for j in built if j < job]
        places = [[*before[:at], job, *before[at:]] for at in range(job + 1)]
        costs = [np.dot(plain.values(shop, objectives, place), weights) for place in places]
        assert costs[places.index(part)] == min(costs)


@pytest.mark.parametrize(
    "order", [[0, 0, 1], [0, 1], [0, 1, 3], [-1, 0, 1], [0.0, 1.0, 2.0], "abc"]
)
def test_kernels_are_never_given_a_bad_order(order):
    evaluator = run_on(Instance([[1], [2], [3]]), ["makespan"]).evaluator
    with pytest.raises(OperatorError):
        evaluator(order)
    with pytest.raises(OperatorError):
        evaluator.construct(order, [1])


def test_sums_too_large_to_be_exact_are_refused():
    with pytest.raises(InputError, match="total_flowtime would have too many digits"):
        run_on(Instance(np.full((100, 1), 10**12)), ["total_flowtime"])


def test_a_swap_leaves_the_jobs_between_alone():
    order = np.arange(5)
    move(order, SWAP, 1, 4)
    assert order.tolist() == [0, 4, 2, 3, 1]
