"""Permutation flow shops with blocking, no-wait and sequence-dependent setup times."""

import math
from itertools import permutations

import numpy as np
import plain
import pytest

from htga_deap import Instance, Result, evaluate, read_instance, solve
from htga_deap.flowshop.decoders import decoder_for
from htga_deap.flowshop.evaluation import lower_bounds
from htga_deap.flowshop.timetable import unstacked
from htga_deap.readers.shop.problem import read_problem

ABCD = Instance([[1, 1, 9], [1, 1, 1], [8, 1, 1], [8, 1, 1]], jobs="ABCD")
every_shop = pytest.mark.parametrize(("flow", "has_setups"), plain.SHOPS)


@pytest.mark.parametrize(
    ("shop", "ends"),
    [
        ("permutation", [11, 12, 13, 20]),
        # B leaves M2 at 11, so C leaves M1 at 11 and not at 10.
        ("blocking", [11, 12, 13, 21]),
        # B starts at 9, so as to reach M3 at 11.
        ("no_wait", [11, 12, 20, 28]),
        # M1 runs 0-1, 6-7, 12-20 and 25-33.
        ({"setups": {"M1": 5}}, [11, 12, 22, 35]),
    ],
)
def test_four_jobs_match_the_manuals_worked_example(shop, ends):
    result = solve(ABCD, shop=shop, stop={"generations": 0})
    in_file_order = result.front[0]._replace(sequence=tuple("ABCD"))
    assert [op.end for op in result.timetable(in_file_order) if op.machine == "M3"] == ends
    assert evaluate(ABCD, "ABCD", shop=shop) == (ends[-1], sum(ends))


@every_shop
@pytest.mark.parametrize("count", [1, 20])
def test_timetables_equal_those_of_the_plain_evaluator(flow, has_setups, count):
    rng = np.random.default_rng(count)
    shop = plain.in_random_shop(rng, plain.random_instance(rng, 9, 4), flow, has_setups)
    orders = np.array([rng.permutation(9) for _ in range(count)])
    for plans in decoder_for(shop).decode_in_batches(orders):
        for table in unstacked(plans.timetable):
            decoded = np.stack([table.setup, table.start, table.end, table.leave], axis=-1)
            assert np.array_equal(decoded[table.order], plain.timetable(shop, table.order))


@every_shop
@pytest.mark.parametrize("seed", range(6))
def test_no_sequence_beats_the_makespan_bound(flow, has_setups, seed):
    rng = np.random.default_rng(seed)
    jobs = plain.random_instance(rng, 1 + seed % 5, 1 + seed % 3, releases=seed % 2)
    shop = plain.in_random_shop(rng, jobs, flow, has_setups)
    best = min(plain.ends(shop, order)[-1][-1] for order in permutations(range(len(shop.jobs))))
    assert best / 3 < lower_bounds(shop, ["makespan"])[0] <= best


@every_shop
def test_a_saved_result_keeps_its_shop(flow, has_setups):
    rng = np.random.default_rng(0)
    shop = plain.in_random_shop(rng, plain.random_instance(rng, 6, 3), flow, has_setups)
    result = solve(shop, seed=1, stop={"generations": 1})
    result.save("run")
    loaded = Result.load("run")
    assert loaded.instance.fingerprint == shop.fingerprint
    assert loaded.timetable() == result.timetable()
    plain.check_front(loaded)


@pytest.mark.parametrize("setup", [0.25, 1 / 3, math.pi, 0.1234560001])
def test_a_result_with_fractional_setups_loads(setup):
    solve(ABCD, shop={"setups": setup}, stop={"generations": 0}).save("run")
    assert Result.load("run").instance.setups[0, 0, 0] == pytest.approx(setup, abs=1e-6)


def test_different_shops_have_different_fingerprints():
    shops = [{}, {"flow": "blocking"}, {"flow": "no_wait"}, {"setups": 1}, {"setups": {"M1": 1}}]
    assert len({read_problem(ABCD, {}, shop).fingerprint for shop in shops}) == len(shops)


@pytest.mark.parametrize(("level", "longest"), [("sdst10", 9), ("sdst125", 124)])
def test_published_setups_come_from_taillards_generator(level, longest):
    instance, seed = read_instance(f"ta001-{level}"), 873654221
    assert np.array_equal(instance.times, read_instance("ta001").times)
    for machine in range(5):
        for before, job in permutations(range(20), 2):
            seed = seed * 16807 % (2**31 - 1)
            assert instance.setups[before, job, machine] == 1 + int(seed / (2**31 - 1) * longest)


def test_an_instance_keeps_its_setups_under_another_flow():
    original = read_instance("ta001-sdst50")
    blocked = read_problem("ta001-sdst50", {}, {"flow": "blocking", "setups": {"M2": 0}})
    assert blocked.shop.features == ["blocking", "setups"]
    assert np.array_equal(blocked.setups, original.setups * [1, 0, 1, 1, 1])
