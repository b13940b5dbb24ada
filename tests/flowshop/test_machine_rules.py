"""Unrelated machines, lags, minimum runs, initial setups and dated shifts in schedules."""

import json
import math
from datetime import date, datetime
from itertools import chain, permutations, product
from pathlib import Path

import numpy as np
import plain
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plain_hybrid_shop import (
    ALL_PARTS,
    PARTS,
    completions_of,
    random_hybrid_shop,
    scheduled,
    usable_machines,
    with_machine_data,
)

from htga_deap import InputError, Instance, Result, evaluate, solve
from htga_deap.flowshop.decoders import decoder_for
from htga_deap.flowshop.decoders.machine_rule import operation_end, operation_start
from htga_deap.flowshop.decoders.machine_state import make_machine_calendars
from htga_deap.flowshop.evaluation import lower_bounds
from htga_deap.flowshop.horizon import schedule_horizon
from htga_deap.readers.shop.problem import read_problem

NAN = math.nan
FRIDAY_NOON = {"unit": "minutes", "start": datetime(2027, 3, 19, 12)}
EARLY_SHIFT = {"shifts": {"Mon-Fri": ["06:00-14:00"]}}
seeds = st.integers(0, 10**6)
parts = st.one_of(st.sets(st.sampled_from(ALL_PARTS)), st.just(ALL_PARTS))


def completions(instance):
    return decoder_for(instance).plan(np.arange(len(instance.jobs))).timetable.completion.tolist()


def stage_sequences(instance, stage):
    """Yield every way to put a stage's jobs in sequence on its machines."""
    jobs = np.flatnonzero(~instance.skips[:, stage]).tolist()
    machines = instance.shop.machine_indices[stage]
    for chosen in product(*(usable_machines(instance, job, stage) for job in jobs)):
        machine_of = dict(zip(jobs, chosen, strict=True))
        lists = [[job for job in jobs if machine_of[job] == machine] for machine in machines]
        yield from product(*map(permutations, lists))


KILN = read_problem(Instance([[180, 30]], **FRIDAY_NOON), {}, EARLY_SHIFT)
WITH_SATURDAY = KILN.shop.calendars[0]._replace(dated=((date(2027, 3, 20), ((360, 720),)),))


@pytest.mark.parametrize(
    ("change", "makespan"),
    [
        ({"min_run": [120, 0]}, 4050),
        ({"min_run": [121, 0]}, 4170),
        ({"min_run": [math.inf, 0]}, 4170),
        ({"calendar": [WITH_SATURDAY] * 2}, 1170),
        ({"lags": [[600, 0]]}, 5430),
        ({"lags": [[0, 600]]}, 4650),
    ],
)
def test_one_job_that_starts_on_friday_at_noon(change, makespan):
    assert completions(with_machine_data(KILN, **change)) == [makespan]


def test_a_period_on_one_date_does_not_save_an_operation_that_fits_in_no_regular_one():
    long_day = WITH_SATURDAY._replace(dated=((date(2027, 3, 20), ((0, 1440),)),))
    with pytest.raises(InputError, match="job 1 needs M1 to stay open for 481 minutes"):
        with_machine_data(KILN, [[481, 30]], min_run=[math.inf, 0], calendar=[long_day] * 2)


def test_a_job_that_cannot_use_the_free_machine_queues_for_a_busy_one():
    jobs = read_problem(Instance([[1, 1]] * 3), {}, {"parallel": {"M2": 2}})
    assert completions(with_machine_data(jobs, [[1, 9, NAN], [1, 9, NAN], [1, 1, 5]])) == [
        10,
        19,
        8,
    ]


def test_jobs_do_not_overtake_on_single_machines_whatever_their_lags():
    assert completions(with_machine_data(Instance([[1, 1], [1, 1]]), lags=[[9, 0], [0, 0]])) == [
        11,
        12,
    ]


def test_a_job_passes_a_skipped_stage_after_its_lag():
    job = with_machine_data(Instance([[1, 0]], skips=[[0, 1]]), lags=[[5, 70]])
    timetable = decoder_for(job).plan(np.arange(1)).timetable
    assert (timetable.start.tolist(), timetable.completion.tolist()) == ([[0, 6]], [6])


@given(seeds, parts)
def test_the_machine_rule_and_the_horizon_hold_for_any_machine_sequences(seed, parts):
    instance = random_hybrid_shop(seed, 7, 3, parts)
    rng = np.random.default_rng(seed)
    sequences = [[] for _ in instance.shop.machines]
    for job, stage in rng.permutation(np.argwhere(~instance.skips)).tolist():
        sequences[rng.choice(usable_machines(instance, job, stage))].append(job)
    operations = scheduled(instance, sequences)
    assert max(completions_of(instance, operations).values()) <= schedule_horizon(instance)

    calendars = make_machine_calendars(instance).for_python()
    ticks = instance.machine_ticks
    free = [0] * len(sequences)
    arrival = instance.ticks.release.tolist()
    for (job, _), (machine, setup, start, end) in operations.items():
        arguments = (
            calendars,
            machine,
            free[machine],
            arrival[job],
            setup,
            ticks.times[job, machine],
        )
        assert (operation_end(*arguments), operation_start(*arguments)) == (end, start)
        free[machine] = end
        arrival[job] = end + ticks.lags[job, machine]


def test_the_horizon_covers_the_slowest_machine_and_the_waits_for_a_long_period():
    shifts = {"Mon": "06:00-07:00", "Tue-Sun": "06:00-06:30"}
    shop = {"parallel": {"M1": 2}, "machine_shifts": {"M1 2": shifts}}
    jobs = with_machine_data(
        read_problem(Instance([[31]] * 20, **FRIDAY_NOON), {}, shop), min_run=[0, 31]
    )
    last_end = max(completions_of(jobs, scheduled(jobs, [[], range(20)])).values())
    assert 19 * 7 * 1440 < last_end <= schedule_horizon(jobs)


def test_a_machine_that_is_hardly_ever_open_does_not_make_dispatching_too_long():
    shop = {"parallel": {"M1": 2}, "machine_shifts": {"M1 2": {"Mon": "06:00-06:01"}}}
    job = read_problem(Instance([[10**7]], **FRIDAY_NOON), {}, shop)
    assert completions(job) == [10**7]
    with pytest.raises(InputError, match="too long"):
        schedule_horizon(job)


@settings(max_examples=25)
@given(seeds, st.sampled_from([(3, 1), (2, 2), (2, 3), (3, 2)]), parts)
def test_no_machine_sequences_beat_a_lower_bound(seed, size, parts):
    instance = random_hybrid_shop(seed, *size, parts)
    by_stage = [list(stage_sequences(instance, stage)) for stage in range(size[1])]
    choices = list(product(*by_stage))
    bounds = lower_bounds(instance, plain.OBJECTIVES)
    for index in np.random.default_rng(seed).permutation(len(choices))[:60]:
        operations = scheduled(instance, chain(*choices[index]))
        setups = sum(operation[1] for operation in operations.values())
        done = completions_of(instance, operations)
        assert np.less_equal(
            bounds, plain.values_from(instance, plain.OBJECTIVES, done, setups)
        ).all()


def test_a_bound_counts_the_lags():
    jobs = with_machine_data(Instance([[1, 5], [1, 5]]), lags=[[10, 100], [10, 100]])
    assert lower_bounds(jobs, ["makespan", "total_flowtime"]) == [121, 232]


@pytest.mark.parametrize(
    ("jobs", "shop", "machines"),
    [
        (Instance([[1, 2], [1, 2]]), {}, [[0, 0], [0, 0]]),
        (
            Instance([[1, 2, 1], [1, 2, 0]], skips=[[0, 0, 0], [0, 0, 1]]),
            {"parallel": {"M2": 2}},
            [[0, 0, 0], [0, 1, -1]],
        ),
    ],
)
def test_an_objective_sees_the_machines_and_can_unpack_six_fields(jobs, shop, machines):
    def is_as_expected(timetable):
        _, _, _, _, _, _ = timetable
        return int(timetable.machine.tolist() == machines)

    objective = {"_target_": is_as_expected, "timetable": True}
    assert evaluate(jobs, [1, 2], [objective], shop=shop) == (1,)


@pytest.mark.parametrize(("parts", "stored_format"), [(PARTS, 3), (ALL_PARTS, 4)])
def test_a_result_is_saved_in_the_oldest_format_that_holds_it(parts, stored_format):
    result = solve(random_hybrid_shop(1, 8, 3, parts), seed=1, stop={"generations": 1})
    result.save("run")
    assert json.loads(Path("run/result.json").read_text())["format"] == stored_format
    assert Result.load("run").timetable() == result.timetable()
