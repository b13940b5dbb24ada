"""Instances: their validation, exact times, built-in data and objective values."""

import math
from datetime import date, datetime

import numpy as np
import plain
import pytest
from hypothesis import given
from hypothesis import strategies as st

from htga_deap import InputError, Instance, evaluate, read_instance
from htga_deap.flowshop.decoders import decoder_for
from htga_deap.flowshop.evaluation import lower_bounds
from htga_deap.flowshop.taillard import BEST_KNOWN_MAKESPANS

# The paper's Table 1, as sequence, makespan and maximum tardiness. Rows 3 and 10 are corrected:
# the paper prints 326 and 818.
TABLE_1 = """
8 9 2 10 1 4 3 7 5 6 916 319
9 8 3 1 7 10 2 5 4 6 907 453
3 5 4 6 2 7 8 9 1 10 860 290
10 5 7 1 3 8 6 9 2 4 819 450
8 2 1 5 10 9 3 7 6 4 905 536
2 10 7 4 5 3 9 6 8 1 781 311
4 1 7 9 5 3 6 2 8 10 920 435
5 3 1 4 9 8 6 10 7 2 844 448
8 5 7 10 9 3 1 2 6 4 907 538
9 4 6 1 10 2 5 3 8 7 819 352
6 4 5 9 2 1 10 8 3 7 768 307
10 8 9 7 5 3 1 2 4 6 924 470
10 9 3 1 2 5 4 6 7 8 791 354
2 7 6 10 3 4 8 1 9 5 798 198
5 2 7 4 1 10 8 3 9 6 851 291
6 10 9 7 2 8 5 3 4 1 855 453
10 9 4 6 2 8 5 7 1 3 833 402
8 3 5 4 7 1 6 9 2 10 946 499
4 5 10 6 1 3 7 9 8 2 793 397
10 2 3 4 9 7 8 6 1 5 892 266"""


@pytest.mark.parametrize("row", TABLE_1.strip().splitlines())
def test_the_sequences_of_the_papers_table_1_have_its_values(row):
    *order, makespan, tardiness = map(int, row.split())
    assert evaluate("paper10", order) == (makespan, tardiness)


def test_three_jobs_match_a_worked_example():
    # A runs 0-2 and 2-5. B is released at 4, and runs 4-5 and 5-7. C runs 5-9 and 9-10.
    instance = Instance([[2, 3], [1, 2], [4, 1]], [5, 6, 7], [0, 4, 0], [1, 2, 0.5], jobs="ABC")
    assert [row[2:] for row in decoder_for(instance).plan(np.arange(3)).operations()] == [
        (0, 2),
        (2, 5),
        (4, 5),
        (5, 7),
        (5, 9),
        (9, 10),
    ]
    # They are late by 0, 1 and 3, and in the shop for 5, 3 and 10.
    values = [evaluate(instance, "ABC", name)[0] for name in plain.OBJECTIVES]
    assert values == [10, 3, 4, 3.5, 18, 2, 0, 16]


@given(st.integers(0, 999), st.integers(1, 9), st.integers(1, 5))
def test_values_and_bound_agree_with_the_plain_evaluator(seed, jobs, machines):
    rng = np.random.default_rng(seed)
    instance, order = plain.random_instance(rng, jobs, machines), rng.permutation(jobs)
    expected = plain.values(instance, plain.OBJECTIVES, order.tolist())
    assert tuple(evaluate(instance, order + 1, name)[0] for name in plain.OBJECTIVES) == expected
    assert lower_bounds(instance, ["makespan"])[0] <= expected[0]


def test_taillards_instances_match_his_times_and_bounds():
    first = read_instance("ta001")
    assert first.times[0].tolist() == [54, 79, 16, 66, 58]
    assert lower_bounds(first, ["makespan"])[0] == 1232  # the lower bound in Taillard's paper
    for number, best in enumerate(BEST_KNOWN_MAKESPANS, 1):
        assert best / 1.35 < lower_bounds(read_instance(f"ta{number:03}"), ["makespan"])[0] <= best


def test_a_random_instance_keeps_its_data():
    instance = read_instance("random-40x20-1")
    assert (instance.times.shape, instance.times.min(), instance.times.max()) == ((40, 20), 1, 99)
    assert instance.fingerprint == "e7535ff42277e5bc"


@pytest.mark.parametrize(
    ("times", "total"),
    [
        ([0.1, 0.2], 0.3),
        ([0.1 + 0.2, 0.7], 1),
        ([1 / 3, 1 / 6], 0.5),
        ([1.000000001, 2], 3.000000001),
        ([1 / 1440] * 720, 0.5),
    ],
)
def test_decimals_and_fractions_add_exactly(times, total):
    instance = Instance([times])
    assert (evaluate(instance, [1], "makespan"), instance.notes) == ((total,), [])


def test_too_many_decimals_are_rounded_with_a_note():
    instance = Instance([[math.pi]])
    assert instance.times[0, 0] == 3.141593
    assert "rounded" in instance.notes[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"times": [[1, -2]]}, "job 1 on M2 is -2"),
        ({"times": [[1, math.nan]]}, "job 1 on M2"),
        ({"times": [[1], [2, 3]]}, "equal length"),
        ({"times": [1, 2]}, "one row per job"),
        ({"times": [[1]], "due": [1, 2]}, "each of the 1 jobs"),
        ({"times": [[1], [2]], "jobs": "AA"}, "named 'A'"),
        ({"times": [[1e16]]}, "too many digits"),
        ({"times": np.ones((10_001, 1))}, "beyond the limits"),
    ],
)
def test_invalid_data_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        Instance(**arguments)


@pytest.mark.parametrize(
    ("order", "message"),
    [("AB", "leaves out C"), ("ABCA", "'A' 2 times"), ("ABD", "'D', which is not")],
)
def test_an_invalid_sequence_is_refused(order, message):
    with pytest.raises(InputError, match=message):
        evaluate(Instance([[1], [2], [3]], jobs="ABC"), order)


@pytest.mark.parametrize(
    ("start", "hour"),
    [("2027-03-19T12:00", 12), (datetime(2027, 3, 19, 12), 12), (date(2027, 3, 19), 0)],
)
def test_the_start_may_be_iso_text_or_a_date(start, hour):
    instance = Instance([[1]], unit="minutes", start=start)
    assert instance.start == datetime(2027, 3, 19, hour)
    assert Instance.from_dict(instance.to_dict()).start == instance.start


@pytest.mark.parametrize("start", ["Friday", "", 0, 20270319, [2027, 3, 19]])
def test_any_other_start_is_refused(start):
    with pytest.raises(InputError, match="start cannot be"):
        Instance([[1]], unit="minutes", start=start)
