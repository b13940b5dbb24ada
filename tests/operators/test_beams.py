"""The three beam searches of the preset ``tuned``, alone and within a run."""

import math
from itertools import permutations

import numpy as np
import plain
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from htga_deap import solve
from htga_deap.api import make_search
from htga_deap.flowshop.flows import FLOWS
from htga_deap.operators.iterated_greedy import IteratedGreedy
from htga_deap.operators.tuned import rebuilding
from htga_deap.operators.tuned.bidirectional import build_from_both_ends
from htga_deap.operators.tuned.guide_adaptation import GuideAdaptation
from htga_deap.operators.tuned.path_beam import rebuild_for_paths
from htga_deap.operators.tuned.sum_beam import rebuild_for_sums
from htga_deap.operators.tuned.target import Target

BOTH = ["makespan", "max_tardiness"]


@pytest.mark.parametrize(
    ("offset", "backwards"), [(-math.inf, False), (-math.inf, True), (300, True)]
)
@pytest.mark.parametrize("seed", range(6))
def test_a_wide_enough_path_beam_finds_the_best_segment(seed, offset, backwards):
    rng = np.random.default_rng(seed)
    shop = plain.in_random_shop(rng, plain.random_instance(rng, 10, 4), *plain.SHOPS[seed])
    run, order = make_search(shop, {"seed": seed}).run, np.arange(10)

    def latest_delivery(order):
        makespan = plain.values(shop, BOTH, list(order))[0]
        lateness = max(
            row[-1] - shop.due[job] for job, row in zip(order, plain.ends(shop, order), strict=True)
        )
        return max(makespan, lateness + offset)

    found = rebuild_for_paths(run, order, 2, 8, offset, 2000, backwards)
    assert all(
        sorted(row[2:8]) == [*range(2, 8)] and [*row[:2], *row[8:]] == [0, 1, 8, 9] for row in found
    )
    assert min(map(latest_delivery, found)) == min(
        latest_delivery([0, 1, *middle, 8, 9]) for middle in permutations(range(2, 8))
    )


def check_beam_in_a_run(monkeypatch, beam, size, objectives):
    """Check that a run calls the named beam, and that its front covers the beam's results."""
    built = []
    search = getattr(rebuilding, beam)

    def recording(*arguments):
        orders = search(*arguments)
        built.append(orders[0].tolist())
        return orders

    monkeypatch.setattr(rebuilding, beam, recording)
    shop = plain.random_instance(np.random.default_rng(0), *size)
    settings = {"local_search": {"beam": 1, "effort": 0.05}, "stop": {"generations": 1}}
    result = solve(shop, algorithm="tuned", objectives=objectives, seed=1, **settings)
    plain.check_front(result)
    assert built
    front = np.array(plain.front_of(result))
    for order in built:
        assert sorted(order) == [*range(size[0])]
        assert (front <= plain.values(shop, objectives, order)).all(axis=1).any()


@pytest.mark.parametrize("objectives", [BOTH, BOTH[::-1], BOTH[:1], BOTH[1:]])
@pytest.mark.parametrize("size", [(15, 5), (33, 35), (200, 20)])
def test_path_beams_run_and_their_results_reach_the_front(monkeypatch, size, objectives):
    check_beam_in_a_run(monkeypatch, "rebuild_for_paths", size, objectives)


@pytest.mark.parametrize(("flow", "has_setups"), plain.SHOPS)
@given(seed=st.integers(0, 10**6))
@settings(max_examples=20)
def test_a_sum_beam_keeps_the_best_sequence_for_each_last_job(flow, has_setups, seed):
    """At the last position nothing is left to estimate, so duplicates merge by their true cost."""
    rng = np.random.default_rng(seed)
    shop = plain.in_random_shop(rng, plain.random_instance(rng, 7, 4), flow, has_setups)
    choice = [*plain.OBJECTIVES, *["total_setup_time"] * has_setups]
    objectives = rng.permutation(choice)[: 1 + seed % 3].tolist()
    weights = rng.random(len(objectives)) + 0.1
    run = make_search(shop, {"seed": seed, "objectives": objectives, "weights": "random"}).run
    kept = [0, 1, 2, 3]
    floors = np.where(np.isin(objectives, BOTH), plain.values(shop, objectives, kept), -math.inf)

    def cost(order):
        return weights @ plain.values(shop, objectives, order)

    target, log_factors = Target(weights, floors, None), GuideAdaptation().sample(rng)
    found = rebuild_for_sums(run, np.arange(7), slice(4, 7), target, log_factors, 6).tolist()
    assert sorted(order[-1] for order in found) == [4, 5, 6]
    for order in found:
        swapped = [*kept, order[5], order[4], order[6]]
        assert sorted(order) == [*range(7)]
        assert cost(order) <= cost(swapped) + 0.01


@pytest.mark.parametrize("flow", FLOWS)
@pytest.mark.parametrize("objective", BOTH)
@given(seed=st.integers(0, 10**6), jobs=st.integers(1, 6), machines=st.integers(1, 5))
@settings(max_examples=15)
def test_a_bidirectional_beam_gives_valid_lower_bounds(flow, objective, seed, jobs, machines):
    rng = np.random.default_rng(seed)
    shop = plain.random_instance(rng, jobs, machines, releases=seed % 2)
    shop = plain.in_random_shop(rng, shop, flow, False)
    run = make_search(shop, {"seed": seed}).run

    def value(order):
        return plain.values(shop, [objective], list(order))[0]

    least = min(map(value, permutations(range(jobs))))
    known = value(range(jobs))
    for width in 2, 5, 30:
        orders, bound = build_from_both_ends(run, objective, known, width)
        assert bound <= least
        assert all(sorted(order) == [*range(jobs)] for order in orders)
    orders, bound = build_from_both_ends(run, objective, known, 1000)
    assert bound == min([known, *map(value, orders)]) == least


@pytest.mark.parametrize("objectives", [["weighted_flowtime"], ["makespan", "total_flowtime"]])
def test_beams_find_better_sums_than_iterated_greedy_alone(objectives):
    def least(beam):
        settings = {"local_search": {"beam": beam}, "stop": {"generations": 1}, "seed": 1}
        result = solve("random-100x10-3", algorithm="tuned", objectives=objectives, **settings)
        plain.check_front(result)
        return min(point.values[-1] for point in result.front)

    assert least(0.35) < least(0)


@pytest.mark.parametrize("size", [(15, 1), (33, 35), (1100, 2)])
def test_sum_beams_run_and_their_results_reach_the_front(monkeypatch, size):
    objectives = ["tardy_jobs", "makespan", "total_earliness"]
    check_beam_in_a_run(monkeypatch, "rebuild_for_sums", size, objectives)


def test_a_checkpoint_state_that_is_one_number_is_restored():
    search = IteratedGreedy()
    search.set_state(0.25)
    assert search.get_state() == {"paths_owed": 0.25, "accounts": {}, "leanings": {}}


def test_a_guide_adapts_towards_lower_costs():
    rng, adaptation = np.random.default_rng(0), GuideAdaptation()
    best = np.linspace(-1, 1, len(adaptation.log_factors))
    for _ in range(400):
        sample = adaptation.sample(rng)
        adaptation.learn(sample, np.square(sample - best).sum())
    assert np.abs(adaptation.log_factors - best).max() < 0.3
