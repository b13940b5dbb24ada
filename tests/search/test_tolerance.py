"""Values of a user's objective that differ by rounding errors alone."""

import csv
from pathlib import Path

import numpy as np
import pytest

from htga_deap import InputError, evaluate, solve
from htga_deap.flowshop.tolerance import equalised

SHORT = {"stop": {"generations": 5}, "weights": "random", "archive": "all"}


def constant(completion, instance, less=0.0):
    """Sum the same terms for every sequence, in an order that depends on the sequence."""
    return sum((0.1 * instance.times.sum(axis=1)[np.argsort(completion)]).tolist()) - less


def slightly_better_if_slower(completion):
    return 1000 - 1e-6 * completion.max()


@pytest.mark.parametrize("less", [0, 237.8])  # the second makes the objective zero
def test_a_constant_objective_gives_one_point_with_its_true_value(less):
    objectives = ["makespan", {"_target_": constant, "less": less}]
    assert len(solve(objectives=objectives, seed=1, objective_tolerance=0, **SHORT).front) > 1
    (point,) = solve(objectives=objectives, seed=1, **SHORT).front
    assert point.values == evaluate("paper10", point.sequence, objectives)


def test_the_tolerance_can_be_set():
    settings = {"objectives": ["makespan", slightly_better_if_slower], "seed": 1, **SHORT}
    assert len(solve(**settings).front) > 20
    assert len(solve(objective_tolerance=1e-5, **settings).front) == 1
    with pytest.raises(InputError, match="objective_tolerance must be a number from 0 to 1"):
        solve(objective_tolerance=-1, **settings)


def test_equality_within_the_tolerance_is_not_transitive():
    values = np.array([[0.0, 5], [0.06, 5.01], [0.12, 6], [0.18, 7]])
    assert equalised(values, [0.1, 0]).tolist() == [[0, 5], [0, 5.01], [0.12, 6], [0.12, 7]]


def test_a_report_does_not_rank_by_rounding_errors(command):
    for seed in range(6):
        solve(objectives=[constant], seed=seed, stop={"generations": 0}, population_size=3).save(
            f"sweep/{seed}"
        )
    assert command("htga-report", "sweep", "--pictures", "0")[0] == 0
    runs = csv.DictReader(Path("sweep/runs.csv").read_text().splitlines())
    assert [run["rpd"] for run in runs] == ["0.0"] * 6
