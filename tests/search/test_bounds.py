"""Lower bounds, and the proofs of optimality that a run reports."""

import json
from itertools import permutations
from pathlib import Path

import numpy as np
import plain
import pytest
from hypothesis import given
from hypothesis import strategies as st

from htga_deap import Instance, OperatorError, Result, solve
from htga_deap.flowshop.evaluation import lower_bounds
from htga_deap.output.proofs import proofs


@given(
    seed=st.integers(0, 10**6),
    jobs=st.integers(1, 5),
    machines=st.integers(1, 4),
    kind=st.sampled_from(plain.SHOPS),
)
def test_no_sequence_is_below_a_bound(seed, jobs, machines, kind):
    rng = np.random.default_rng(seed)
    instance = plain.random_instance(rng, jobs, machines, releases=seed % 2)
    shop = plain.in_random_shop(rng, instance, *kind)
    objectives = [*plain.OBJECTIVES, "total_setup_time"]
    values = [plain.values(shop, objectives, order) for order in permutations(range(jobs))]
    assert (lower_bounds(shop, objectives) <= np.min(values, axis=0)).all()


def test_on_one_machine_the_bounds_are_the_textbook_rules():
    shop = Instance([[3], [1], [2.5]], due=[4, 6, 2])
    assert lower_bounds(shop, ["makespan", "max_tardiness", "total_flowtime"]) == [6.5, 1.5, 11]


def test_the_extreme_points_of_the_papers_front_are_proved_optimal(htga):
    text = htga("algorithm=tuned", "seed=1", "stop.generations=30")
    stored = json.loads(Path("run/result.json").read_text())
    assert stored["bounds"] == [681, 4]
    assert stored["proved"] == ["makespan", "max_tardiness"]
    for shown in text, Path("run/report.html").read_text():
        assert "Makespan: 681 is proved the best" in shown
        assert "Maximum tardiness: 4 is proved the best" in shown


def test_a_value_that_is_not_proved_optimal_is_shown_with_its_bound(htga):
    text = htga("instance=ta051", "algorithm=tuned", "seed=1", "stop.generations=1")
    result = Result.load("run")
    assert result.proved == ()
    assert result.bounds[0] >= 3480  # Taillard's
    assert (
        f"is the best found; a lower bound for permutation schedules is {result.bounds[0]}." in text
    )


def test_a_proof_is_kept_after_resuming(htga):
    htga("algorithm=tuned", "seed=1", "stop.generations=30")
    htga("resume=run", "stop.generations=30", out=None)
    assert Result.load("run").bounds == (681, 4)


def claiming(bound):
    def search(schedule, weights, run):
        if run.generation == 0:
            run.prove("makespan", bound(run))
        return run.evaluator.descend(schedule, weights) if run.generation else schedule

    return {"local_search": search, "seed": 1, "stop": {"generations": 5}}


def test_an_operator_may_prove_a_bound():
    assert solve(**claiming(lambda _: 680)).bounds[0] == 680


def test_a_bound_that_the_front_refutes_is_refused():
    with pytest.raises(OperatorError, match="5000 is not a lower bound on makespan"):
        solve(**claiming(lambda _: 5000))


def test_a_bound_that_the_search_refutes_later_is_dropped():
    result = solve("random-30x5-1", **claiming(lambda run: run.front.values[:, 0].min()))
    assert result.bounds[0] == lower_bounds(result.instance, ["makespan"])[0]


@pytest.mark.parametrize("bound", [None, "50", [50], float("nan")])
def test_a_bound_must_be_a_number(bound):
    with pytest.raises(OperatorError, match="must be a number"):
        solve(**claiming(lambda _: bound))


def test_a_proof_names_its_unit():
    shop = Instance([[1.5], [2]], unit="hours")
    result = solve(shop, objectives=["makespan"], stop={"generations": 1})
    assert proofs(result)[0].startswith("Makespan (hours): 3.5 is proved the best")


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        # With overtaking between the second machine and the third, these jobs end at 12.
        ([], "14 is proved the best among permutation schedules."),
        (["pin=[B]"], "for permutation schedules with the pinned jobs first is"),
        (["shop.parallel.M2=2"], "dispatched schedules"),
    ],
)
def test_a_proof_or_a_bound_says_which_schedules_it_covers(htga, settings, words):
    Path("two.csv").write_text("job,M1,M2,M3,M4\nA,1,4,4,1\nB,4,1,1,4\n")
    search = "instance=two.csv", "algorithm=tuned", "objectives=[makespan]", "stop.generations=3"
    for shown in htga(*search, *settings), Path("run/report.html").read_text():
        assert words in shown
        assert "Schedules of another kind may be better." in shown
