"""The quality of the fronts that the preset ``tuned`` finds."""

from itertools import permutations

import numpy as np
import plain
import pytest

from htga_deap import Instance, read_instance, solve
from htga_deap.api import make_search
from htga_deap.flowshop.evaluation import lower_bounds, resolve_objectives, value_table
from htga_deap.operators.tuned.tour import TourSearch
from htga_deap.study.indicators import Reference

BOTH = ["makespan", "max_tardiness"]


@pytest.mark.parametrize("seed", range(8))
def test_it_finds_the_exact_front_of_a_small_instance(seed):
    rng = np.random.default_rng(seed)
    shop = plain.random_instance(rng, 7, 4)
    objectives = rng.permutation(plain.OBJECTIVES)[: 1 + seed % 3].tolist() if seed > 1 else BOTH
    exact = plain.pareto(plain.values(shop, objectives, order) for order in permutations(range(7)))
    result = solve(shop, algorithm="tuned", objectives=objectives, seed=1, stop={"generations": 25})
    assert plain.front_of(result) == exact


@pytest.mark.parametrize(("flow", "has_setups"), plain.SHOPS)
@pytest.mark.parametrize("objectives", [BOTH, ["makespan", "total_flowtime"]])
def test_it_finds_the_enumerated_front_of_eight_jobs_in_every_shop(flow, has_setups, objectives):
    rng = np.random.default_rng(8)
    jobs = plain.random_instance(rng, 8, 4, releases=objectives == BOTH)
    shop = plain.in_random_shop(rng, jobs, flow, has_setups)
    orders = np.array(list(permutations(range(8))))
    values = value_table(shop, resolve_objectives(shop, objectives), orders)
    result = solve(shop, algorithm="tuned", objectives=objectives, seed=1, stop={"generations": 25})
    assert plain.front_of(result) == plain.pareto(map(tuple, values.tolist()))
    plain.check_front(result)


@pytest.mark.parametrize("has_setups", [False, True])
@pytest.mark.parametrize("jobs", [6, 7, 8])
def test_a_tour_search_finds_the_least_makespan(jobs, has_setups):
    rng = np.random.default_rng(jobs)
    unreleased = plain.random_instance(rng, jobs, 5, releases=False)
    shop = plain.in_random_shop(rng, unreleased, "no_wait", has_setups)
    found = TourSearch(make_search(shop, {"seed": 1}).run).improve(np.arange(jobs), 300)
    orders = np.array(list(permutations(range(jobs))))
    least = value_table(shop, resolve_objectives(shop, "makespan"), orders).min()
    assert sorted(found) == list(range(jobs))
    assert plain.ends(shop, found)[-1][-1] == least


def test_in_a_no_wait_shop_it_comes_close_to_the_lower_bound():
    settings = {"objectives": "makespan", "seed": 1, "stop": {"generations": 2}}
    result = solve("random-150x10-1", shop="no_wait", algorithm="tuned", **settings)
    assert result.front[0].values[0] < 1.005 * lower_bounds(result.instance, ["makespan"])[0]


def test_its_first_population_is_as_good_as_neh():
    # NEH gives 1286 on ta001.
    assert solve("ta001", algorithm="tuned", stop={"generations": 0}).front[0].values[0] <= 1286


def test_it_beats_htga_at_equal_evaluations():
    results = [
        solve("random-40x20-7", algorithm=name, seed=1, stop={"evaluations": 3_000_000})
        for name in ("tuned", "htga")
    ]
    tuned, default = (np.array(plain.front_of(result), float) for result in results)
    plain.check_front(results[0])
    assert Reference(tuned, "").hypervolume(default) < 0.8


def test_its_default_time_limit_grows_with_the_instance():
    limits = [
        make_search(read_instance(name), {"algorithm": "tuned"}).settings.limits.seconds
        for name in ("paper10", "ta081", "random-800x60-1")
    ]
    assert limits == [1, 10, 60]


@pytest.mark.parametrize(
    "limits",
    [
        {"stop": {"evaluations": 1}},
        {"stop": {"seconds": 0.001}},
        {"stop": {"generations": 1}, "front_size": 4, "archive": "survivors"},
    ],
)
def test_its_front_covers_the_baseline_sequences(limits):
    rng = np.random.default_rng(1)
    release = np.arange(200) * 55  # jobs arrive about as fast as they are made
    shop = Instance(rng.integers(1, 100, (200, 4)), release + rng.integers(200, 600, 200), release)
    objectives = ["makespan", "total_tardiness"]
    front = np.array(
        plain.front_of(solve(shop, algorithm="tuned", objectives=objectives, **limits))
    )
    for order in range(200), np.argsort(shop.due, kind="stable"):
        assert (front <= plain.values(shop, objectives, order)).all(axis=1).any()


def squared_tardiness(completion, instance):
    return np.sum(np.maximum(completion - instance.due, 0) ** 2)


def test_with_an_objective_in_python_it_takes_short_steps_and_beats_nsga2():
    settings = {"objectives": ["makespan", squared_tardiness], "stop": {"evaluations": 30_000}}
    tuned, nsga2 = (
        solve("random-50x10-1", algorithm=name, seed=1, **settings) for name in ("tuned", "nsga2")
    )
    assert tuned.generations >= 5
    fronts = [np.array(plain.front_of(result), float) for result in (tuned, nsga2)]
    reference = Reference(np.array(plain.pareto(plain.front_of(tuned) + plain.front_of(nsga2))), "")
    assert reference.hypervolume(fronts[0]) > reference.hypervolume(fronts[1])


def test_on_thousands_of_jobs_a_generation_cuts_its_descents_short():
    """One scan is 9 million evaluations here, and each of the 16 searches could make many."""
    limits = {"generations": 1, "evaluations": 3 * 10**8}
    result = solve("random-3000x5-1", algorithm="tuned", seed=1, stop=limits)
    assert result.evaluations < 2 * 10**8
