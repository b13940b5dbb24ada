"""The checker passes what the decoders make, and finds each kind of fault."""

from dataclasses import replace
from datetime import datetime

import numpy as np
import plain
import pytest
from hypothesis import given
from hypothesis import strategies as st
from plain_hybrid_shop import ALL_PARTS, random_hybrid_shop, with_machine_data

from htga_deap import Instance
from htga_deap.flowshop.checker import InfeasiblePlan, check_plans
from htga_deap.flowshop.decoders import decoder_for
from htga_deap.flowshop.shop import Setups
from htga_deap.flowshop.timetable import Timetable
from htga_deap.readers.shop.problem import read_problem

seeds = st.integers(0, 10**6)
# In the sequence A, B the first stage runs 0-2 and 3-4, and the second 2-7 and 7-9.
TWO_JOBS = Instance([[2, 5], [1, 2]], release=[0, 3], jobs="AB")
A, B = 0, 1


def plans_of(instance, orders):
    """A stack of plans whose tables may be changed."""
    plans = decoder_for(instance).decode(np.array(orders))
    timetable = Timetable(*(table.copy() for table in plans.timetable))
    tables = {name: getattr(plans, name).copy() for name in ("machine", "stage_orders")}
    return replace(plans, timetable=timetable, **tables)


def move(plans, job, stage, by):
    """Shift one operation of the last plan."""
    for table in plans.timetable.start, plans.timetable.end, plans.timetable.leave:
        table[-1, job, stage] += by
    plans.timetable.completion[:] = plans.timetable.end[..., -1]


def fault_in(plans):
    with pytest.raises(InfeasiblePlan) as raised:
        check_plans(plans)
    assert raised.value.row == len(plans.machine) - 1
    return str(raised.value)


def random_shop(seed, kind):
    rng = np.random.default_rng(seed)
    if isinstance(kind, set):
        return random_hybrid_shop(seed, 6, 3, kind)
    return plain.in_random_shop(rng, plain.random_instance(rng, 6, 3, longest=5), *kind, longest=5)


shop_kinds = st.one_of(st.sampled_from(plain.SHOPS), st.sets(st.sampled_from(ALL_PARTS)))


@given(seeds, shop_kinds, st.data())
def test_decoded_plans_pass_until_a_duration_is_changed(seed, kind, data):
    instance = random_shop(seed, kind)
    rng = np.random.default_rng(seed)
    plans = plans_of(instance, [rng.permutation(6) for _ in range(3)])
    check_plans(plans)
    job, stage = data.draw(st.sampled_from(np.argwhere(instance.times > 0).tolist()))
    plans.timetable.start[-1, job, stage] += 1
    assert f"job {instance.jobs[job]} " in fault_in(plans)


@given(seeds, st.sampled_from(plain.SHOPS), st.integers(0, 5))
def test_no_job_of_a_permutation_schedule_can_run_earlier(seed, kind, job):
    plans = plans_of(random_shop(seed, kind), [np.random.default_rng(seed).permutation(6)])
    for stage in range(3):
        move(plans, job, stage, -1)
    assert fault_in(plans)


@pytest.mark.parametrize(
    ("shop", "job", "stage", "by", "fault"),
    [
        ({}, B, 0, -1, "on M1, job B starts at 2, before its release at 3"),
        ({}, A, 1, -1, "on M2, job A starts at 1, before it leaves the previous stage at 2"),
        ({}, B, 1, -1, "on M2, job B starts at 6, but job A is there until 7, so they overlap"),
        ({"setups": {"M2": 4}}, B, 1, -1, "job A is there until 7, and the setup takes 4"),
        ({"flow": "blocking"}, B, 1, 1, "job B waits from 7 to 8, but the shop has no buffers"),
        ({"flow": "no_wait"}, B, 0, -1, "job B waits from 6 to 7, but the shop has no buffers"),
        ({"down": {"M2": [9, 20]}}, B, 1, 1, "on M2, job B is processed for 1, but needs 2"),
        ({"down": {"M2": [7, 20]}, "setups": {"M2": 4}}, B, 1, -4, "the setup takes 4"),
    ],
)
def test_a_shifted_operation_is_reported(shop, job, stage, by, fault):
    plans = plans_of(read_problem(TWO_JOBS, {}, shop), [[B, A], [A, B]])
    move(plans, job, stage, by)
    assert fault in fault_in(plans)


@pytest.mark.parametrize(
    ("shop", "table", "cell", "value", "fault"),
    [
        ({}, "machine", (A, 0), 1, "on M1, job A is not on a machine that it may use"),
        ({}, "machine", (A, 1), -1, "on M2, job A is not on a machine that it may use"),
        ({}, "stage_orders", (1, 0), A, "job B is missing from the sequence of its machine"),
        ({"parallel": {"M2": 2}}, "machine", (B, 1), 1, "job B starts at 4, but job A is there"),
        ({"parallel": {"M2": 2}}, "stage_orders", (..., 1), [B, A], "job A is missing from"),
        ({}, "leave", (B, 0), 3, "job B leaves at 3, before its end at 4"),
        ({}, "end", (B, 0), 2, "job B ends at 2, before its start at 3"),
        ({}, "completion", (B,), 8, "job B ends at 9, which is not its completion time"),
        ({"setups": 4}, "setup", (B, 0), 0, "job B has a setup of 0, but needs 4"),
        ({"flow": "no_wait"}, "leave", (B, 1), 10, "job B stays on its machine from 9 to 10"),
    ],
)
def test_a_changed_entry_is_reported(shop, table, cell, value, fault):
    plans = plans_of(read_problem(TWO_JOBS, {}, shop), [[A, B]])
    owner = plans if hasattr(plans, table) else plans.timetable
    getattr(owner, table)[0][cell] = value
    assert fault in fault_in(plans)


def test_machines_still_close_long_after_the_decoders_horizon():
    job = Instance([[60]], unit="minutes", start=datetime(2027, 3, 15, 6))
    plans = plans_of(read_problem(job, {}, {"shifts": {"Mon": "06:00-14:00"}}), [[0]])
    move(plans, 0, 0, 100 * 7 * 24 * 60)
    check_plans(plans)
    move(plans, 0, 0, 24 * 60)
    assert "is processed for 0, but needs 60" in fault_in(plans)


def test_the_checker_knows_lags():
    plans = plans_of(with_machine_data(Instance([[2, 5]]), lags=[[3, 4]]), [[0]])
    plans.timetable.completion[:] = 10
    assert "job 1 ends at 14 with its lag, which is not its completion time" in fault_in(plans)
    move(plans, 0, 1, -1)
    assert "on M2, job 1 starts at 4, but its lag lasts until 5" in fault_in(plans)


@pytest.mark.parametrize(
    ("other_time", "fault"),
    [(np.nan, "is not on a machine that it may use"), (3, "is processed for 2, but needs 3")],
)
def test_the_checker_knows_the_times_of_each_machine(other_time, fault):
    job = read_problem(Instance([[2]]), {}, {"parallel": {"M1": 2}})
    plans = plans_of(with_machine_data(job, [[2, other_time]]), [[0]])
    plans.machine[:] = 1
    assert fault in fault_in(plans)


def test_the_checker_knows_minimum_runs():
    job = read_problem(Instance([[180]]), {}, {"down": {"M1": [120, 500]}})
    plans = replace(plans_of(job, [[0]]), instance=with_machine_data(job, min_run=[121]))
    assert "job 1 starts at 0, but its machine does not stay open for 121" in fault_in(plans)


def test_the_checker_knows_initial_setups_from_a_machines_own_table():
    job = Instance([[2]])
    setups = Setups(np.array([0]), np.array([[[0, 0], [0, 0]], [[4, 7], [0, 0]]]), "")
    shop = replace(job.shop, setups=setups).with_machines(set_for=[1], setup_table=[1])
    plans = plans_of(job.in_shop(shop), [[0]])
    move(plans, 0, 0, -1)
    assert "job 1 starts at 6, but the machine's first setup takes 7" in fault_in(plans)
    plans.timetable.setup[:] = 4
    assert "has a setup of 4, but needs 7" in fault_in(plans)
