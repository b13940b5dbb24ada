"""The kernels of hybrid flow shops and of shops with calendars agree with the decoder."""

import numpy as np
import plain
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plain_hybrid_shop import ALL_PARTS, PARTS, random_hybrid_shop

from htga_deap import solve
from htga_deap.api import make_search
from htga_deap.flowshop.evaluation import resolve_objectives, value_table
from htga_deap.kernels.permutation.shared_calendar import shared_windows

pytestmark = pytest.mark.xdist_group("hybrid")
seeds = st.integers(0, 10**6)
ONE_CALENDAR = ("shifts", "holidays")


def make_run(instance, objectives, **more):
    return make_search(instance, {"objectives": objectives, "weights": "random", **more}).run


def decoded_values(instance, objectives, orders):
    return value_table(instance, resolve_objectives(instance, objectives), np.array(orders))


@given(seeds, st.integers(1, 9), st.integers(1, 4), plain.objective_lists, st.data())
def test_compiled_values_equal_the_simulation(seed, jobs, stages, objectives, data):
    parts = data.draw(st.sets(st.sampled_from(ALL_PARTS))) | {"down", "machine_shifts"}
    instance = random_hybrid_shop(seed, jobs, stages + 1, parts)
    orders = np.random.default_rng(seed).permuted(np.tile(range(jobs), (2, 1)), axis=1)
    found = make_run(instance, objectives).evaluator.values(orders)
    assert found.tolist() == [[*plain.values(instance, objectives, o)] for o in orders.tolist()]


@settings(max_examples=30)
@given(
    seeds,
    st.integers(2, 12),
    st.one_of(st.just(["makespan"]), plain.objective_lists),
    st.sampled_from(["full", "adjacent", "insertion"]),
    st.sampled_from([ONE_CALENDAR, (*ONE_CALENDAR, "dated"), PARTS, ALL_PARTS]),
    st.integers(0, 3),
)
def test_a_scan_covers_all_moves_of_unpinned_jobs(seed, jobs, objectives, moves, parts, pinned):
    instance = random_hybrid_shop(seed, jobs, 3, parts, pinned)
    run = make_run(instance, objectives, neighborhood=moves, archive="all")
    start = run.evaluator(np.random.default_rng(seed).permutation(jobs))
    pins = instance.shop.pinned
    assert tuple(start.order[:pinned]) == pins
    orders = [o for o in plain.neighbors(start.order.tolist(), moves) if o[:pinned] == pins]
    all_values = decoded_values(instance, objectives, [start.order, *orders])
    best = run.evaluator.best_neighbor(start, [1] * len(objectives))
    assert sum(best.values) == all_values.sum(axis=1).min()
    assert run.evaluations == 1 + len(orders)
    assert [schedule.values for schedule in run.front] == plain.pareto(
        map(tuple, all_values.tolist())
    )


@pytest.mark.parametrize(
    "parts", [ONE_CALENDAR, PARTS, ALL_PARTS, (*ONE_CALENDAR, "min_run"), ["lags"]]
)
@pytest.mark.parametrize("objectives", [["makespan"], ["max_tardiness", "weighted_flowtime"]])
def test_a_large_batch_equals_the_decoder(parts, objectives):
    instance = random_hybrid_shop(2, 70, 5, parts)
    assert (shared_windows(instance) is not None) == (parts == ONE_CALENDAR)
    orders = np.random.default_rng(0).permuted(np.tile(range(70), (40, 1)), axis=1)
    found = make_run(instance, objectives).evaluator.values(orders)
    assert (found == decoded_values(instance, objectives, orders)).all()


@pytest.mark.parametrize("algorithm", ["htga", "mogls", "mogls_modified", "nsga2", "tuned"])
@pytest.mark.parametrize("parts", [(), ONE_CALENDAR, ALL_PARTS])
@pytest.mark.parametrize("pinned", [0, 3])
def test_every_preset_returns_a_valid_front_and_keeps_the_pins(algorithm, parts, pinned):
    instance = random_hybrid_shop(5, 19, 3, parts, pinned)
    result = solve(instance, algorithm=algorithm, seed=1, stop={"evaluations": 5000})
    plain.check_front(result)
    pins = tuple(instance.jobs[job] for job in instance.shop.pinned)
    assert {point.sequence[:pinned] for point in result.front} == {pins}


@pytest.mark.parametrize("pin", [[7, 2], range(1, 10), range(1, 11)])
def test_pins_leave_the_exact_front_of_the_other_jobs(pin):
    result = solve(algorithm="tuned", pin=list(pin), seed=1, stop={"generations": 20})
    first = [job - 1 for job in pin]
    others = sorted(set(range(10)) - set(first))
    orders = [[*first, *rest] for rest in plain.permutations(others)]
    all_values = decoded_values(result.instance, result.objectives, orders)
    assert plain.front_of(result) == plain.pareto(map(tuple, all_values.tolist()))


def test_a_makespan_is_proved_in_elapsed_time():
    instance = random_hybrid_shop(3, 7, 3, ONE_CALENDAR)
    result = solve(instance, algorithm="tuned", objectives="makespan", stop={"generations": 20})
    best = decoded_values(instance, "makespan", list(plain.permutations(range(7)))).min()
    assert result.proved == ("makespan",)
    assert result.bounds == (best,)


def waiting_and_setup_time(timetable):
    waiting = (timetable.start[:, 1:] - timetable.end[:, :-1]).sum()
    return waiting + timetable.setup.sum() + (timetable.machine * timetable.end).sum()


@pytest.mark.parametrize("compiled", [False, True])
def test_a_custom_objective_gets_the_dispatched_timetable(compiled):
    instance = random_hybrid_shop(4, 9, 3, ALL_PARTS, pinned=2)
    objectives = [
        "makespan",
        {"_target_": waiting_and_setup_time, "timetable": True, "compiled": compiled},
    ]
    result = solve(instance, objectives=objectives, algorithm="tuned", stop={"evaluations": 2000})
    orders = [instance.order_of(point.sequence) for point in result.front]
    expected = decoded_values(instance, objectives, orders)
    assert plain.front_of(result) == [*map(tuple, expected.tolist())]
    assert {tuple(order[:2]) for order in orders} == {instance.shop.pinned}
