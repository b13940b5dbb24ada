"""DEAP's own functions in the slots crossover, mutation and selection."""

import random
import re

import numpy as np
import plain
import pytest
from deap import tools

from htga_deap import InputError, make_toolbox, solve

SHORT = {"seed": 1, "stop": {"generations": 3}}
ARGUMENTS = {
    "selEpsilonLexicase": {"epsilon": 5},
    "selDoubleTournament": {"fitness_size": 2, "parsimony_size": 1, "fitness_first": True},
}


def selection(function, **arguments):
    return {"option": "deap", "function": f"deap.tools.{function}", **arguments}


@pytest.mark.parametrize(
    ("slot", "function"),
    [("crossover", name) for name in ("cxPartialyMatched", "cxOrdered", "cxUniformPartialyMatched")]
    + [("mutation", name) for name in ("mutShuffleIndexes", "mutInversion")]
    + [
        ("selection", name)
        for name in ("selTournament", "selRoulette", "selNSGA2", "selSPEA2", "selBest", "selRandom")
    ],
)
def test_deaps_functions_work_unchanged_and_are_reproducible(slot, function):
    chosen = {slot: {"option": "deap", "function": f"deap.tools.{function}"}}
    first = solve(**chosen, **SHORT)
    random.seed(99)
    before = random.getstate()
    assert solve(**chosen, **SHORT).front == first.front
    assert random.getstate() == before
    plain.check_front(first)


@pytest.mark.parametrize("objectives", [["makespan"], ["makespan", "tardy_jobs"]])
@pytest.mark.parametrize("function", [name for name in dir(tools) if re.match("sel[A-Z]", name)])
def test_every_selection_works_on_any_population(function, objectives):
    points = {"ref_points": np.eye(len(objectives)).tolist()} if "NSGA3" in function else {}
    if function == "selNSGA3WithMemory":
        with pytest.raises(InputError, match="function"):
            solve(selection=selection(function, **points), **SHORT)
        return
    chosen = selection(function, **ARGUMENTS.get(function, points))
    for size, selected in (30, 30), (3, 10), (1, 1):
        sizes = {"population_size": size, "selected": selected, "elites": 0}
        plain.check_front(solve(selection=chosen, objectives=objectives, **sizes, **SHORT))


@pytest.mark.parametrize("points", [[1, 0], [[1, 0, 0]], [[0, 0]], "many", []])
def test_invalid_reference_points_are_refused(points):
    with pytest.raises(InputError, match="points of 2 numbers"):
        solve(selection=selection("selNSGA3", ref_points=points))


def test_universal_sampling_pairs_the_selected_at_random():
    chosen = selection("selStochasticUniversalSampling")
    toolbox = make_toolbox("paper10", selection=chosen, seed=1)
    population = toolbox.evaluate(toolbox.initialize())
    pairs = [pair for _ in range(50) for pair in toolbox.select(population)]
    assert sum(first == second for first, second, _ in pairs) < 0.08 * len(pairs)


def test_the_default_deap_mutation_can_reverse_any_segment():
    toolbox = make_toolbox("random-3x1-0", mutation="deap", mutation_rate=1, seed=1)
    orders = {tuple(toolbox.mutate([0, 1, 2])) for _ in range(99)}
    assert orders == {(0, 1, 2), (1, 0, 2), (0, 2, 1), (2, 1, 0)}
