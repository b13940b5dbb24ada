"""The sequences that priority rules build for shops that need dispatching."""

import numpy as np
import plain
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plain_hybrid_shop import PARTS, random_hybrid_shop

from htga_deap import Instance, solve
from htga_deap.api import make_search
from htga_deap.operators.tuned.priority_sequences import priority_sequences
from htga_deap.readers.shop.problem import read_problem

pytestmark = pytest.mark.xdist_group("hybrid")


def first_values(instance, objectives):
    """Return each objective's best value in the first population."""
    settings = {"algorithm": "tuned", "seed": 1, "stop": {"generations": 0}}
    return np.min(plain.front_of(solve(instance, objectives=objectives, **settings)), axis=0)


def busy_shop(jobs, release_span=0):
    """Return a shop with family setups, in which many jobs must be late."""
    rng = np.random.default_rng(jobs)
    counts = [2, 1, 3, 2]
    times = rng.integers(10, 60, (jobs, 4)) * counts
    release = rng.integers(0, release_span * jobs + 1, jobs)
    due = release + times.sum(axis=1) + rng.integers(0, (30 - release_span) * jobs, jobs)
    families = rng.choice([*"abcd"], jobs)
    instance = Instance(times, due, release, rng.integers(1, 10, jobs), families=families)
    parallel = dict(zip(instance.machines, counts, strict=True))
    return read_problem(instance, {}, {"parallel": parallel, "setups": {"M2": 20, "M3": 40}})


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(1, 40), plain.objective_lists, st.integers(0, 3))
def test_every_sequence_has_each_job_once_and_begins_with_the_pins(seed, jobs, objectives, pinned):
    instance = random_hybrid_shop(seed, jobs, 3, PARTS, pinned)
    search = make_search(instance, {"objectives": objectives, "algorithm": "tuned", "seed": 1})
    orders = priority_sequences(search.run)
    assert len(orders) >= len(objectives)
    for order in orders:
        assert sorted(order) == list(range(jobs))
        assert tuple(order[:pinned]) == instance.shop.pinned


@pytest.mark.parametrize(("jobs", "release_span"), [(200, 0), (200, 25), (2500, 0)])
@pytest.mark.parametrize(
    "objectives",
    [["total_tardiness", "max_tardiness"], ["weighted_tardiness", "tardy_jobs"]],
)
def test_the_first_population_clearly_beats_earliest_due_date(jobs, release_span, objectives):
    instance = busy_shop(jobs, release_span)
    by_due_date = make_search(instance, {"objectives": objectives}).run.evaluator(
        np.argsort(instance.due, kind="stable")
    )
    assert (first_values(instance, objectives) < 0.7 * np.array(by_due_date.values)).all()


def test_for_setup_time_each_family_forms_one_batch():
    # Each of the four machines with setups changes its family three times.
    assert first_values(busy_shop(200), ["total_setup_time"]) <= 3 * (20 + 3 * 40)


def test_a_permutation_flow_shop_uses_no_priority_rule():
    for parts in (), ("shifts",):
        run = make_search(random_hybrid_shop(1, 5, 3, parts), {}).run
        assert not run.capabilities.priority_rules
