"""The search of encoding=operations agrees with the simulation, and with enumeration."""

from itertools import combinations_with_replacement, pairwise, permutations, product

import numba
import numpy as np
import plain
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plain_hybrid_shop import (
    ALL_PARTS,
    completions_of,
    random_hybrid_shop,
    scheduled,
    usable_machines,
)

from htga_deap import Instance, solve
from htga_deap.api import make_search
from htga_deap.flowshop.objectives import BUILT_IN
from htga_deap.kernels.operations.passing_insertion import (
    insert_best,
    make_passing_tables,
    makespan_of,
)
from htga_deap.kernels.operations.pools import machine_pools

pytestmark = [pytest.mark.xdist_group("operations"), pytest.mark.long]
seeds = st.integers(0, 10**6)
parts = st.sets(st.sampled_from(ALL_PARTS))
WITHOUT_CALENDARS = ("parallel", "skips", "setups", "unrelated", "allowed", "lags", "set_for")


def make_run(instance, objectives, **more):
    chosen = {"objectives": objectives, "encoding": "operations", "weights": "random", "seed": 1}
    return make_search(instance, chosen | more).run


def simulated_values(instance, objectives, sequences):
    operations = scheduled(instance, sequences)
    assert len(operations) == (~instance.skips).sum()
    setups = sum(operation[1] for operation in operations.values())
    return plain.values_from(instance, objectives, completions_of(instance, operations), setups)


def check(run, schedule):
    """Assert that a schedule has its values, and that pinned jobs are first on their machines."""
    sequences = run.evaluator.machine_sequences(schedule).values()
    assert schedule.values == simulated_values(run.instance, run.objectives, sequences)
    for jobs in sequences:
        pinned = [job for job in run.instance.shop.pinned if job in jobs]
        assert jobs[: len(pinned)] == pinned


def random_case(seed, jobs, stages, chosen, objectives, pinned=0):
    if "total_setup_time" in objectives:
        chosen = {*chosen, "setups"}
    return random_hybrid_shop(seed, jobs, stages, chosen, min(pinned, jobs))


@settings(max_examples=60)
@given(seeds, st.integers(1, 9), st.integers(2, 4), parts, plain.objective_lists, st.integers(0, 2))
def test_every_search_returns_and_archives_true_values(seed, jobs, stages, parts, names, pinned):
    run = make_run(random_case(seed, jobs, stages, parts, names, pinned), names, archive="all")
    evaluator = run.evaluator
    start = evaluator(run.rng.permutation(jobs))
    weights = [1] * len(names)
    annealed = evaluator.iterated_greedy(start, weights, 600, 2, 300)
    descended = evaluator.descend(start, weights)
    others = evaluator.best_neighbor(start, weights), evaluator.first_improvement(start, weights, 9)
    for schedule in (start, annealed, descended, *others, *run.front):
        check(run, schedule)
    assert max(found.cost(weights) for found in (annealed, descended)) <= start.cost(weights)


def relocations(instance, sequences):
    """Yield the machine sequences that result from moving one operation anywhere."""
    for source, jobs in enumerate(sequences):
        for job in jobs:
            for machine in usable_machines(instance, job, instance.shop.machine_stages[source]):
                rest = [[*each] for each in sequences]
                rest[source].remove(job)
                for position in range(len(rest[machine]) + 1):
                    moved = [[*each] for each in rest]
                    moved[machine].insert(position, job)
                    yield moved


@settings(max_examples=25)
@given(seeds, parts, st.sampled_from(["full", "adjacent", "insertion"]))
def test_no_relocation_beats_the_best_neighbor_or_a_local_optimum(seed, parts, neighborhood):
    names = ["total_flowtime", "total_earliness"]  # with earliness, no machines are pooled
    instance = random_hybrid_shop(seed, 5, 3, parts)
    evaluator = make_run(instance, names, neighborhood=neighborhood).evaluator
    start = evaluator(range(5))
    optimum = evaluator.descend(start, [1, 0])
    for before, after in (start, evaluator.best_neighbor(start, [1, 0])), (optimum, optimum):
        moved = relocations(instance, [*evaluator.machine_sequences(before).values()])
        assert after.values[0] <= min(simulated_values(instance, names, each)[0] for each in moved)


def stage_choices(instance, stage):
    """Return every way to give a stage's jobs to its machines, in every sequence."""
    jobs = np.flatnonzero(~instance.skips[:, stage]).tolist()
    machines = instance.shop.machine_indices[stage]
    usable = {job: usable_machines(instance, job, stage) for job in jobs}
    cuts = combinations_with_replacement(range(len(jobs) + 1), len(machines) - 1)
    splits = (
        [order[a:b] for a, b in pairwise((0, *cut, len(jobs)))]
        for order, cut in product(permutations(jobs), cuts)
    )
    return [
        split
        for split in splits
        if all(m in usable[job] for m, own in zip(machines, split, strict=True) for job in own)
    ]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("parts", [("parallel", "skips"), WITHOUT_CALENDARS, ALL_PARTS])
def test_tuned_finds_the_front_of_all_schedules(seed, parts):
    names = ["makespan", "total_flowtime"]
    instance = random_hybrid_shop(seed, 3, 2, parts)
    choices = product(*(stage_choices(instance, stage) for stage in range(2)))
    values = [simulated_values(instance, names, [*first, *second]) for first, second in choices]
    search = {"algorithm": "tuned", "encoding": "operations", "stop": {"evaluations": 20_000}}
    result = solve(instance, objectives=names, seed=1, **search)
    assert plain.front_of(result) == plain.pareto(values)
    assert all(bound <= best for bound, best in zip(result.bounds, np.min(values, 0), strict=True))


def test_overtaking_beats_every_permutation_and_no_permutation_bound_is_shown():
    instance = Instance([[1, 4, 4, 1], [4, 1, 1, 4]])
    search = {"objectives": "makespan", "algorithm": "tuned", "stop": {"generations": 3}}
    permutation = solve(instance, **search)
    operations = solve(instance, encoding="operations", **search)
    assert (permutation.front[0].values, permutation.bounds) == ((14,), (14,))
    assert operations.front[0].values == (12,)
    assert operations.bounds[0] <= 12


@pytest.mark.parametrize("factor", [10, 10**3, 10**8])
def test_long_times_get_wider_lanes(factor):
    rng = np.random.default_rng(0)
    instance = Instance(rng.integers(1, 99, (12, 4)) * factor + 1)
    run = make_run(instance, ["makespan", "total_flowtime"], archive="all")
    start = run.evaluator(range(12))
    best = run.evaluator.iterated_greedy(start, [1, 0.1], 3000, 2, 10 * factor)
    assert best.values < start.values
    for schedule in (best, *run.front):
        sequences = run.evaluator.machine_sequences(schedule)
        assert run.evaluator.from_machine_sequences(sequences).values == schedule.values


@pytest.mark.parametrize(
    ("shop", "objective", "sizes"),
    [
        ({}, "makespan", [3, 2]),
        ({}, "total_earliness", [1] * 5),
        ({"setups": {"M2": 5}}, "makespan", [3, 1, 1]),
        ({"down": {"M1 3": 10}}, "makespan", [2, 1, 2]),
    ],
)
def test_only_interchangeable_machines_are_pooled(shop, objective, sizes):
    shop = {"parallel": {"M1": 3, "M2": 2}, **shop}
    instance = make_run(Instance([[1, 2], [3, 4]], [5, 6]), [objective], shop=shop).instance
    pools = machine_pools(instance, [BUILT_IN[objective]])
    assert [*map(len, pools)] == sizes


@given(seeds, st.sampled_from([2, 3, 7, 32, 33, 34]), st.integers(4, 6))
@settings(max_examples=15)
def test_an_insertion_into_a_permutation_is_the_best_with_at_most_one_pass(seed, jobs, stages):
    instance = Instance(np.random.default_rng(seed).integers(0, 30, (jobs, stages)) ** 2)
    others = [*range(jobs - 1)]

    def makespan(before, after, split):
        ready = np.zeros(jobs)
        for stage, times in enumerate(instance.times.T):
            position = before if stage < split else after
            free = 0
            for job in [*others[:position], jobs - 1, *others[position:]]:
                ready[job] = free = max(free, ready[job]) + times[job]
        return ready.max()

    pairs = [(a, b) for a in range(jobs) for b in range(jobs) if abs(a - b) < 2]
    best = min(makespan(*pair, split) for pair in pairs for split in range(2, stages - 1))
    tables = make_passing_tables(instance)
    tables.sequences[0, :, : jobs - 1] = others
    work = make_run(instance, ["makespan"]).evaluator.for_orders.work
    assert insert_last_job(work, tables) == (best, best)


@numba.njit
def insert_last_job(work, tables):
    n = len(tables.jobs)
    return insert_best(work, tables, 0, n - 1, n - 1), makespan_of(tables, 0, n)


@pytest.mark.parametrize("seed", range(3))
def test_the_search_with_passing_finds_the_best_of_all_schedules(seed):
    instance = Instance(np.random.default_rng(seed).choice([1, 2, 9], (3, 5)) / 4)
    run = make_run(instance, ["makespan"])
    best, last, _ = run.evaluator.greedy_with_passing(run.evaluator(range(3)), 500, 3, 0.2)
    whole = Instance(instance.times * 4)
    sequences = ([a, a, b, c, c] for a, b, c in product(permutations(range(3)), repeat=3))
    optimum = min(simulated_values(whole, ["makespan"], each)[0] for each in sequences)
    assert optimum / 4 == best.values[0] <= last.values[0]
