"""The built-in options in combination and on edge cases, and the paper's simpler operators."""

from collections import Counter

import numpy as np
import plain
import pytest

from htga_deap import InputError, Instance, solve
from htga_deap.api import make_search
from htga_deap.config import Configs
from htga_deap.operators.mutation import Shift
from htga_deap.operators.selection import Roulette
from htga_deap.operators.survival import BestUnderRandomWeights
from htga_deap.protocols import Schedule
from htga_deap.search.settings import SLOTS

OPTIONS = {slot: list(Configs().options(slot)) for slot in SLOTS}
PRESETS = list(Configs().options("algorithm"))
SHORT = {"seed": 0, "stop": {"generations": 2}}
EDGE_CASES = {
    "one job": Instance([[3, 4]], [2]),
    "two jobs": Instance([[3, 4], [1, 9]], [20, 5]),
    "one machine": Instance([[3], [1], [2], [8]], [3, 9, 4, 14]),
    "zero times": Instance(np.zeros((5, 3)), np.zeros(5)),
    "identical jobs": Instance(np.full((6, 2), 4), np.full(6, 9)),
    "never late": Instance(np.arange(15).reshape(5, 3), np.full(5, 10**9)),
}


@pytest.mark.parametrize("draw", range(40))
def test_any_option_combines_with_any_other(draw):
    """Each option is tested several times, with random options in the other slots."""
    rng = np.random.default_rng(draw)
    chosen = {slot: str(rng.choice(options)) for slot, options in OPTIONS.items()}
    for slot in SLOTS[draw % 2 :: 2]:
        chosen[slot] = OPTIONS[slot][draw // 2 % len(OPTIONS[slot])]
    count = rng.integers(1, 3 if chosen["weights"].startswith("fis") else 4)
    objectives = rng.permutation(plain.OBJECTIVES)[:count].tolist()
    shop = (
        list(EDGE_CASES.values())[draw % 6] if draw % 3 == 2 else plain.random_instance(rng, 12, 3)
    )
    sizes = {
        "population_size": int(rng.integers(2, 9)),
        "elites": int(rng.integers(3)),
        "workers": int(rng.integers(1, 3)),
    }
    first, again = (
        solve(shop, objectives=objectives, **chosen, **sizes, **SHORT) for _ in range(2)
    )
    plain.check_front(first)
    assert (first.front, first.evaluations) == (again.front, again.evaluations)


@pytest.mark.parametrize("case", EDGE_CASES)
@pytest.mark.parametrize("algorithm", PRESETS)
def test_every_preset_solves_the_edge_cases(algorithm, case):
    plain.check_front(solve(EDGE_CASES[case], algorithm=algorithm, **SHORT))


@pytest.mark.parametrize(
    "sizes",
    [
        {"population_size": "2n"},
        {"selected": 30},
        {"selected": 1},
        {"elites": 20},
        {"population_size": 1, "elites": 0},
    ],
)
def test_unusual_population_sizes_work(sizes):
    plain.check_front(solve(**sizes, **SHORT))


def test_fuzzy_weights_refuse_three_objectives_and_suggest_an_alternative():
    with pytest.raises(InputError, match="weights=random"):
        solve(objectives=["makespan", "max_tardiness", "tardy_jobs"])


def test_roulette_selection_follows_equation_9():
    run = make_search("paper10", {"objectives": ["makespan"], "seed": 0}).run
    population = [Schedule(np.arange(10), (cost,)) for cost in (10.0, 12.0, 13.0)]  # shares 4, 2, 1
    drawn = Counter(mating.first.values[0] for mating in Roulette()(population, 7001, run))
    assert [drawn[10], drawn[12], drawn[13]] == pytest.approx([4000, 2000, 1000], rel=0.08)


def test_survival_drops_the_worst():
    run = make_search("paper10", {"seed": 0}).run
    children = [Schedule(np.arange(10), (cost, cost)) for cost in (5.0, 9.0, 1.0)]
    assert [child.values[0] for child in BestUnderRandomWeights()([], children, 2, run)] == [1, 5]


def test_shift_reaches_every_insertion_and_nothing_else():
    run = make_search("random-4x1-0", {"seed": 0}).run
    assert {tuple(Shift()(np.arange(4), run)) for _ in range(300)} == plain.neighbors(
        [0, 1, 2, 3], "insertion"
    )
