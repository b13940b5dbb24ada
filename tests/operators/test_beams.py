import math
from itertools import permutations

import numpy as np
import plain
import pytest

from htga_deap import solve
from htga_deap.api import make_search
from htga_deap.operators.beam import rebuilt

BOTH = ["makespan", "max_tardiness"]


@pytest.mark.parametrize(
    ("offset", "backwards"), [(-math.inf, False), (-math.inf, True), (300, True)]
)
@pytest.mark.parametrize("seed", range(6))
def test_a_beam_wide_enough_finds_the_best_stretch(seed, offset, backwards):
    rng = np.random.default_rng(seed)
    shop = plain.in_random_shop(rng, plain.random_instance(rng, 10, 4), *plain.SHOPS[seed])
    run, order = make_search(shop, {"seed": seed}).run, np.arange(10)

    def latest_delivery(order):
        makespan = plain.values(shop, BOTH, list(order))[0]
        lateness = max(
            row[-1] - shop.due[job] for job, row in zip(order, plain.ends(shop, order), strict=True)
        )
        return max(makespan, lateness + offset)

    found = rebuilt(run, order, 2, 8, offset, 2000, backwards)
    assert all(
        sorted(row[2:8]) == [*range(2, 8)] and [*row[:2], *row[8:]] == [0, 1, 8, 9] for row in found
    )
    assert min(map(latest_delivery, found)) == min(
        latest_delivery([0, 1, *middle, 8, 9]) for middle in permutations(range(2, 8))
    )


@pytest.mark.parametrize("objectives", [BOTH, BOTH[::-1], BOTH[:1], BOTH[1:]])
@pytest.mark.parametrize("size", [(15, 1), (33, 35), (200, 20)])
def test_beams_keep_every_front_true(size, objectives):
    shop = plain.random_instance(np.random.default_rng(0), *size)
    settings = {"local_search": {"beam": 1, "effort": 0.05}, "stop": {"generations": 1}}
    plain.check_front(solve(shop, algorithm="tuned", objectives=objectives, seed=1, **settings))
