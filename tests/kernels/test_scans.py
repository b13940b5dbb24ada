"""The kernels of permutation flow shops give the same values as the plain evaluator."""

import random

import numba
import numpy as np
import plain
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from htga_deap import InputError, Instance, OperatorError
from htga_deap.api import make_search
from htga_deap.flowshop import no_wait
from htga_deap.flowshop.flows import FLOWS
from htga_deap.flowshop.objectives import BUILT_IN
from htga_deap.flowshop.shop import Setups, Shop
from htga_deap.kernels.permutation.tables import make_shop_tables
from htga_deap.kernels.search.moves import move
from htga_deap.kernels.search.workspace import SWAP

NEIGHBORHOODS = ("full", "adjacent", "insertion")
# Numbers of jobs and machines just below and above a multiple of the 32 lanes. A job's row holds
# its processing times and three dates, so 29 machines fill one vector.
SIZES = st.sampled_from(
    [
        (1, 1),
        (2, 3),
        (3, 1),
        (7, 4),
        (5, 29),
        (5, 30),
        (4, 63),
        (31, 2),
        (32, 3),
        (33, 2),
        (34, 1),
        (66, 1),
    ]
)
LONGEST = st.sampled_from([0, 3, 99, 10**5, 10**10])


def compiled_with(flow, has_setups):
    """Return a mark that runs shops with the same kernels in one process, to compile them once."""
    return pytest.mark.xdist_group("buffered-True" if flow == "no_wait" else f"{flow}-{has_setups}")


every_shop = pytest.mark.parametrize(
    ("flow", "has_setups"),
    [pytest.param(*shop, marks=compiled_with(*shop)) for shop in plain.SHOPS],
)


def make_run(shop, objectives, neighborhood="insertion"):
    choices = {
        "neighborhood": neighborhood,
        "weights": "random",
        "archive": "all",
        "front_size": 5000,
    }
    return make_search(shop, {"objectives": objectives, "seed": 0, **choices}).run


@numba.njit
def scan_from(scanner, order, first):
    return scanner.scan(order, first, len(order) - first, True)


def check_every_lane(shop, objectives, neighborhood, order):
    scanner = make_run(shop, objectives, neighborhood).evaluator._scanner
    scanner.scan.connect()
    results, seen, first = scanner.results, [], 0
    while first < len(order):
        rows, covered = scan_from(scanner, order, first)
        first += covered
        for row, lane in np.argwhere(results.valid[:rows, None] >> np.arange(32) & 1):
            neighbor = order.copy()
            move(neighbor, scanner.neighborhood, *results.moves[row, :, lane].tolist())
            values = results.values[row, : len(objectives), lane]
            seen.append((tuple(neighbor.tolist()), tuple(values)))
    neighbors = sorted(neighbor for neighbor, _ in seen)
    assert neighbors == sorted(plain.neighbors(order.tolist(), neighborhood))
    # The plain evaluator is slow, so on many jobs it checks a sample.
    for neighbor, values in random.Random(0).sample(seen, min(len(seen), 200)):
        assert values == plain.values(shop, objectives, neighbor)


def check_construction(shop, objectives, weights):
    jobs = range(len(shop.jobs))
    built = make_run(shop, objectives).evaluator.construct(jobs, weights).tolist()
    for job in [*jobs[:4], *jobs[-3:]]:
        part, before = [j for j in built if j <= job], [j for j in built if j < job]
        candidates = [[*before[:at], job, *before[at:]] for at in range(job + 1)]
        costs = [
            np.dot(plain.values(shop, objectives, candidate), weights) for candidate in candidates
        ]
        assert costs[candidates.index(part)] == min(costs)


def check_batch(shop, objectives, orders):
    run = make_run(shop, objectives)
    expected = [plain.values(shop, objectives, order) for order in orders]
    assert [schedule.values for schedule in run.evaluator.schedules(orders)] == expected
    assert [schedule.values for schedule in run.front] == plain.pareto(expected)
    assert run.evaluations == len(orders)


def check_everything(shop, objectives, neighborhood, rng):
    jobs = len(shop.jobs)
    check_every_lane(shop, objectives, neighborhood, rng.permutation(jobs))
    check_construction(shop, objectives, rng.integers(1, 5, len(objectives)))
    check_batch(shop, objectives, [rng.permutation(jobs) for _ in range(rng.choice([1, 10, 45]))])


@every_shop
@settings(max_examples=25)
@given(st.integers(0, 999), SIZES, LONGEST, plain.objective_lists, st.sampled_from(NEIGHBORHOODS))
def test_every_scan_equals_the_plain_evaluator(
    flow, has_setups, seed, size, longest, objectives, neighborhood
):
    rng = np.random.default_rng(seed)
    jobs = plain.random_instance(rng, *size, longest, releases=seed % 2)
    shop = plain.in_random_shop(rng, jobs, flow, has_setups, longest)
    if has_setups and seed % 3 == 0:
        objectives = [*objectives[:2], "total_setup_time"]
    check_everything(shop, objectives, neighborhood, rng)


@pytest.mark.parametrize("has_setups", [False, True])
@pytest.mark.parametrize("objectives", [plain.PATHS, plain.SUMS[:2]])
def test_no_wait_without_a_table_of_start_delays(monkeypatch, has_setups, objectives):
    monkeypatch.setattr(no_wait, "MAX_JOBS", 0)
    rng = np.random.default_rng(0)
    shop = plain.in_random_shop(rng, plain.random_instance(rng, 34, 3), "no_wait", has_setups)
    for neighborhood in NEIGHBORHOODS:
        check_everything(shop, objectives, neighborhood, rng)


@every_shop
@pytest.mark.parametrize("overdue", [0, 700])
@pytest.mark.parametrize(
    ("largest", "lanes"),
    [(2**15 - 1, "int16"), (2**15, "int32"), (2**31 - 1, "int32"), (2**31, "int64")],
)
def test_values_at_the_limit_of_a_lane(flow, has_setups, overdue, largest, lanes):
    # Only the first machine takes time, so the last job is late by up to `largest`.
    times = np.zeros((6, 2), np.int64)
    times[:, 0] = [1, 2, 3, 4, 5, largest - overdue - 15 - 6 * has_setups]
    setups = Setups(np.zeros(6, int), np.array([[[1, 0]]]), "") if has_setups else None
    jobs = Instance(times, [-overdue, largest, 10 * largest, None, -overdue, 7])
    shop = jobs.in_shop(Shop(jobs.shop.stages, FLOWS[flow], setups))
    assert make_shop_tables(shop, [BUILT_IN["makespan"]], False).jobs.dtype == lanes
    for objectives in plain.PATHS, ("total_flowtime", "total_tardiness"):
        for neighborhood in NEIGHBORHOODS:
            check_everything(shop, objectives, neighborhood, np.random.default_rng(0))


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
    run, order = make_run(shop, objectives, neighborhood), rng.permutation(jobs).tolist()
    expected = [
        plain.values(shop, objectives, other)
        for other in [order, *plain.neighbors(order, neighborhood)]
    ]
    best = run.evaluator.best_neighbor(run.evaluator(order), weights)
    assert best.cost(weights) == min(np.dot(point, weights) for point in expected)
    assert run.evaluations == len(expected)
    assert [schedule.values for schedule in run.front] == plain.pareto(expected)
    for schedule in [best, *run.front]:
        assert schedule.values == plain.values(shop, objectives, list(schedule))


@given(
    st.integers(0, 999),
    st.sampled_from([1, 2, 9, 34]),
    plain.objective_lists,
    st.sampled_from(NEIGHBORHOODS),
    st.sampled_from(plain.SHOPS),
)
def test_searches_return_true_values_and_never_a_worse_schedule(
    seed, jobs, objectives, neighborhood, shop_type
):
    rng = np.random.default_rng(seed)
    shop = plain.in_random_shop(rng, plain.random_instance(rng, jobs, 3), *shop_type)
    weights = rng.integers(1, 5, len(objectives))
    run = make_run(shop, objectives, neighborhood)
    evaluator = run.evaluator
    start = evaluator(rng.permutation(jobs))
    local_optimum = evaluator.descend(start, weights)
    assert evaluator.best_neighbor(local_optimum, weights) == local_optimum
    results = [
        local_optimum,
        evaluator.first_improvement(start, weights, 9),
        evaluator.iterated_greedy(start, weights, 5000, 4, 9),
    ]
    assert max(schedule.cost(weights) for schedule in results) <= start.cost(weights)
    for schedule in [*results, *run.front]:
        assert schedule.values == plain.values(shop, objectives, list(schedule))


@pytest.mark.parametrize(
    "order", [[0, 0, 1], [0, 1], [0, 1, 3], [-1, 0, 1], [0.0, 1.0, 2.0], "abc"]
)
def test_kernels_are_never_given_an_invalid_sequence(order):
    evaluator = make_run(Instance([[1], [2], [3]]), ["makespan"]).evaluator
    with pytest.raises(OperatorError):
        evaluator(order)
    with pytest.raises(OperatorError):
        evaluator.construct(order, [1])


def test_sums_too_large_to_be_exact_are_refused():
    with pytest.raises(InputError, match="total_flowtime would have too many digits"):
        make_run(Instance(np.full((100, 1), 10**12)), ["total_flowtime"])


def test_a_swap_leaves_the_jobs_between_alone():
    order = np.arange(5)
    move(order, SWAP, 1, 4)
    assert order.tolist() == [0, 4, 2, 3, 1]
