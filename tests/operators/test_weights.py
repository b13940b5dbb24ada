"""Fuzzy weights, checked against the paper and scikit-fuzzy, and random weights."""

import numpy as np
import pytest
import skfuzzy
import yaml
from skfuzzy import control

from htga_deap.config.keys import BUILT_IN
from htga_deap.operators.fuzzy_weights import UNIVERSE, FuzzyWeights
from htga_deap.operators.weights import random_weights

FIS = {
    key: value
    for key, value in yaml.safe_load((BUILT_IN / "weights/fis.yaml").read_text()).items()
    if key != "_target_"
}
POINTS = np.vstack([[0, 0], [1, 1], np.random.default_rng(0).random((25, 2))])


def test_corners_give_the_centres_of_table_2():
    corners = np.array([[x, y] for x in (700, 800, 900) for y in (0, 50, 100)], float)
    weights = FuzzyWeights(**FIS)(corners, None)
    assert weights[:, 0] == pytest.approx(
        [1 / 2, 3 / 4, 11 / 12, 1 / 4, 1 / 2, 3 / 4, 1 / 12, 1 / 4, 1 / 2]
    )
    assert weights.sum(axis=1) == pytest.approx(1)


def test_a_range_of_zero_scales_to_zero():
    assert FuzzyWeights(**FIS)(np.array([[5.0, 1], [5, 2]]), None)[:, 0] == pytest.approx(
        [1 / 2, 11 / 12]
    )


def test_the_height_method_matches_a_calculation_with_scikit_fuzzy():
    sets = {
        side: {name: skfuzzy.trimf(UNIVERSE, shape[1:]) for name, shape in FIS[side].items()}
        for side in ("inputs", "outputs")
    }
    for point, (weight, _) in zip(POINTS, FuzzyWeights(**FIS)(POINTS, None), strict=True):
        x, y = (
            {
                name: skfuzzy.interp_membership(UNIVERSE, grades, value)
                for name, grades in sets["inputs"].items()
            }
            for value in point
        )
        strengths = [min(x[a], y[b]) for a in x for b in y]
        centres = [
            skfuzzy.defuzz(UNIVERSE, sets["outputs"][FIS["rules"][a][b]], "centroid")
            for a in x
            for b in y
        ]
        assert weight == pytest.approx(np.average(centres, weights=strengths))


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_the_centroid_equals_scikit_fuzzys_own_inference():
    x, y, w = (
        control.Antecedent(UNIVERSE, "x"),
        control.Antecedent(UNIVERSE, "y"),
        control.Consequent(UNIVERSE, "w"),
    )
    for variable, side in (x, "inputs"), (y, "inputs"), (w, "outputs"):
        for name, shape in FIS[side].items():
            variable[name] = skfuzzy.trimf(UNIVERSE, shape[1:])
    rules = [
        control.Rule(x[a] & y[b], w[then])
        for a, row in FIS["rules"].items()
        for b, then in row.items()
    ]
    theirs = control.ControlSystemSimulation(control.ControlSystem(rules))
    ours = FuzzyWeights(**FIS | {"defuzzification": "centroid"})(POINTS, None)
    for point, (weight, _) in zip(POINTS, ours, strict=True):
        theirs.inputs({"x": point[0], "y": point[1]})
        theirs.compute()
        assert weight == pytest.approx(theirs.output["w"], abs=1e-4)


@pytest.mark.parametrize("objectives", [1, 2, 3])
def test_random_weights_are_unbiased_and_add_up_to_one(objectives):
    weights = random_weights(np.random.default_rng(0), 4000, objectives)
    assert weights.sum(axis=1) == pytest.approx(1)
    assert weights.mean(axis=0) == pytest.approx(1 / objectives, abs=0.02)
