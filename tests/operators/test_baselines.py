"""The presets that HTGA is compared with: MOEA/D, Pareto local search and NSGA-II."""

import numpy as np
import plain
import pytest

from htga_deap import make_toolbox, solve
from htga_deap.api import make_search
from htga_deap.operators.decomposition import NeighborReplacement, directions, nearest
from htga_deap.protocols import Schedule


@pytest.mark.parametrize("count", [1, 2, 3, 7, 100])
@pytest.mark.parametrize("objectives", [2, 3])
def test_moead_has_distinct_weights_for_each_subproblem_that_include_the_corners(count, objectives):
    weights = directions(count, objectives)
    assert len(np.unique(weights, axis=0)) == len(weights) == count
    assert weights.sum(axis=1) == pytest.approx(1, abs=0.001)
    assert (weights == 1).sum() == min(count, objectives)
    assert nearest(count, objectives, 3)[:, 0].tolist() == list(range(count))


def test_a_child_replaces_only_neighbours_that_it_improves_on():
    def schedules(*points):
        return [Schedule(np.arange(10), point) for point in points]

    # The first subproblem minimises tardiness, and the last one makespan. The child belongs to the
    # first subproblem, whose neighbours are itself and the second.
    run = make_search("paper10", {"seed": 0}).run
    parents = schedules((900, 50), (800, 200), (700, 400))
    for child, replaced, copies in ((690, 40), 3, 2), ((690, 40), 1, 1), ((690, 60), 3, 1):
        survivors = NeighborReplacement(2, replaced)(parents, schedules(child), 3, run)
        assert [survivor.values for survivor in survivors].count(child) == copies
        assert survivors[2] is parents[2]


def test_moead_comes_near_the_papers_front():
    result = solve(algorithm="moead", seed=1, stop={"generations": 60})
    assert len(set(plain.front_of(result)) & set(plain.TABLE_8)) >= 4


def test_pareto_local_search_converges_when_no_neighbour_could_join_the_front():
    limits = {"seed": 1, "stop": {"generations": 80}}
    result = solve("random-12x4-2", algorithm="pls", starts={"kick": 0}, **limits)
    instance, front = result.instance, plain.front_of(result)
    neighbor_values = [
        tuple(plain.values(instance, plain.PATHS, list(neighbor)))
        for point in result.front
        for neighbor in plain.neighbors(instance.order_of(point.sequence).tolist(), "insertion")
    ]
    assert plain.pareto(front + neighbor_values) == front
    assert plain.front_of(solve(algorithm="pls", **limits)) == plain.TABLE_8


@pytest.mark.parametrize(("survival", "has_copies"), [("nsga2", True), ("nsga2_distinct", False)])
def test_nsga2_distinct_removes_duplicates(survival, has_copies):
    toolbox = make_toolbox(algorithm="nsga2", survival=survival, population_size=20, seed=1)
    population = toolbox.evaluate(toolbox.initialize())
    survivors = toolbox.survive(population, list(population))
    assert (len(survivors), len(set(survivors)) < 20) == (20, has_copies)
