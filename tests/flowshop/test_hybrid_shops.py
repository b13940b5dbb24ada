"""Hybrid flow shops and shops with calendars: dispatching, bounds, settings and storage."""

from datetime import datetime
from itertools import permutations

import numpy as np
import plain
import pytest
from hypothesis import given
from hypothesis import strategies as st
from plain_hybrid_shop import ALL_PARTS, PARTS, completions_of, random_hybrid_shop, simulated

from htga_deap import InputError, Instance, Result, evaluate, solve
from htga_deap.flowshop.calendar import shifts_text
from htga_deap.flowshop.decoders import decoder_for
from htga_deap.flowshop.evaluation import lower_bounds
from htga_deap.readers.shop.problem import read_problem
from htga_deap.readers.shop.shifts import read_shifts

FRIDAY_NOON = {"unit": "minutes", "start": datetime(2027, 3, 19, 12)}
EARLY_SHIFT = {"Mon-Fri": ["06:00-14:00"]}
seeds = st.integers(0, 10**6)
parts = st.one_of(st.sets(st.sampled_from(ALL_PARTS), min_size=1), st.just(ALL_PARTS))


def completions(instance, **shop):
    instance = read_problem(instance, {}, shop)
    timetable = decoder_for(instance).plan(np.arange(len(instance.jobs))).timetable
    return (timetable.completion / instance.ticks.scale).tolist()


@given(seeds, st.integers(1, 9), st.integers(1, 4), parts)
def test_timetables_equal_a_simulation_minute_by_minute(seed, jobs, stages, parts):
    instance = random_hybrid_shop(seed, jobs, stages, parts)
    order = np.random.default_rng(seed).permutation(jobs)
    plan = decoder_for(instance).plan(order)
    table = plan.timetable
    columns = plan.machine, table.setup, table.start, table.end
    found = {
        (job, stage): tuple(column[job, stage] for column in columns)
        for job, stage in np.argwhere(~instance.skips).tolist()
    }
    assert found == simulated(instance, order.tolist())
    assert dict(enumerate(table.completion)) == completions_of(instance, found)


@given(seeds, st.integers(1, 4), st.integers(1, 3), parts)
def test_no_sequence_beats_a_lower_bound(seed, jobs, stages, parts):
    instance = random_hybrid_shop(seed, jobs, stages, parts)
    all_values = [
        plain.values(instance, plain.OBJECTIVES, order) for order in permutations(range(jobs))
    ]
    assert (np.min(all_values, axis=0) >= lower_bounds(instance, plain.OBJECTIVES)).all()


def test_work_pauses_over_the_weekend():
    # Two hours on Friday, one on Monday from 06:00, and then half an hour: 07:30.
    job = Instance([[180, 30]], [720], **FRIDAY_NOON)
    assert evaluate(job, [1], shop={"shifts": EARLY_SHIFT}) == (4050, 3330)


def test_a_night_shift_belongs_to_the_day_on_which_it_begins():
    job = Instance([[480]], **FRIDAY_NOON)
    nights = {"Mon-Fri": "22:00-06:00"}
    assert completions(job, shifts=nights, holidays=["2027-03-20"]) == [18 * 60]  # Saturday 06:00
    assert completions(job, shifts=nights, holidays=["2027-03-19"]) == [(3 * 24 + 18) * 60]


def test_a_holiday_closes_a_shop_without_shifts_but_not_an_unattended_machine():
    job = Instance([[800]], **FRIDAY_NOON)
    assert completions(job, holidays="2027-03-20") == [800 + 1440]
    assert completions(job, holidays="2027-03-20", machine_shifts={"M1": "always"}) == [800]


def test_shift_changes_are_exact_in_any_unit():
    # 12:00 to 12:20 on Friday is a third of an hour, and the rest runs on Saturday from 06:00.
    job = Instance([[1]], unit="hours", start=FRIDAY_NOON["start"])
    assert completions(job, shifts={"Fri,Sat": "06:00-12:20"}) == [
        pytest.approx(18 + 2 / 3, abs=1e-12)
    ]


def test_a_job_that_skips_overtakes_but_one_with_a_time_of_zero_queues():
    times = [[1, 9, 1], [1, 0, 1]]
    assert completions(Instance(times)) == [11, 12]
    assert completions(Instance(times, skips=[[0, 0, 0], [0, 1, 0]])) == [11, 3]


def test_a_job_that_skips_causes_no_setup():
    jobs = Instance([[1, 5], [1, 0], [1, 5]], skips=[[0, 0], [0, 1], [0, 0]], families="aba")
    assert completions(jobs, setups={"M2": 100}) == [6, 2, 11]


def test_the_waiting_job_that_is_first_in_the_sequence_goes_next():
    # Job 3 holds M2 from 1 to 11. Job 4 is there at 2, but jobs 1 and 2 have come by 11.
    jobs = Instance([[5, 1], [6, 1], [1, 10], [1, 1]])
    assert completions(jobs, parallel={"M1": 3}) == [12, 13, 11, 14]


def test_one_of_two_machines_may_be_down():
    jobs = Instance([[10], [10], [10]])
    assert completions(jobs, parallel={"M1": 2}, down={"M1 1": 15}) == [10, 20, 25]
    assert completions(jobs, parallel={"M1": 2}, down={"M1": [5, 15]}) == [20, 20, 30]


@pytest.mark.parametrize(
    ("shop", "message"),
    [
        ({"shifts": {}}, "shop.shifts holds no shift, so a machine is never open"),
        ({"machine_shifts": {"M2": {"Mon": []}}}, "shop.machine_shifts.M2 holds no shift"),
        ({"down": {"M1": [[0, float("inf")]]}}, "shop.down.M1, a machine is never open"),
        ({"shifts": {"Mon": ["6:00-14:30", "14:00-22:00"]}}, "Mon 06:00-14:30 and Mon 14:00-22:00"),
        ({"shifts": {"Sun": "22:00-06:00", "Mon": "05:00-13:00"}}, "Sun 22:00-06:00 and Mon 05:00"),
        ({"shifts": {"Mon": ["6-14"]}}, "shop.shifts.Mon has the shift '6-14'"),
        ({"shifts": {"Mon": ["06:00-24:30"]}}, "has the shift '06:00-24:30'"),
        ({"shifts": {"Mo-Fr": ["06:00-14:00"]}}, "names the day 'Mo'"),
        ({"shifts": ["06:00-14:00"]}, "must be given by day"),
        ({"holidays": ["26.3."]}, "shop.holidays has '26.3.'"),
        ({"down": {"M1": [[9, 3]]}}, "from 9 until 3"),
        ({"down": {"M1": [["08:00", "12:00"]]}}, "time of day or a duration"),
        ({"down": {"M1": [["2027-02-30T08:00", "2027-03-30"]]}}, "has '2027-02-30T08:00'"),
        ({"down": {"M1": [[1, 2, 3]]}}, "Write each period"),
        ({"down": {"M1 2": 5}}, "shop.down names 'M1 2', which is not a machine"),
        ({"down": {"M1": 1e14}, "shifts": EARLY_SHIFT}, "too long"),
        ({"parallel": {"M9": 2}}, "shop.parallel names 'M9'"),
        ({"parallel": {"M1": 0}}, "shop.parallel.M1 must be a whole number from 1"),
        ({"parallel": 2}, "must be given by machine"),
        ({"parallel": {"M1": 2}, "flow": "blocking"}, "blocking cannot be combined with parallel"),
        (
            {"shifts": EARLY_SHIFT, "flow": "no_wait"},
            "no_wait cannot be combined with closed hours",
        ),
    ],
)
def test_invalid_machines_and_calendars_are_refused(shop, message):
    with pytest.raises(InputError, match=message):
        solve(Instance([[1, 2], [3, 4]], **FRIDAY_NOON), shop=shop)


@pytest.mark.parametrize(
    ("week", "text"),
    [
        ({"Mon-Wed": "06:00-14:00", "Tue": []}, "Mon 06:00-14:00, Wed 06:00-14:00"),
        ({"Mon-Wed": "06:00-14:00", "Wed": None}, "Mon-Tue 06:00-14:00"),
        ({"Mon-Wed": "06:00-14:00", "Mon-Tue": None}, "Mon-Wed 06:00-14:00"),
        ({"Mon-Fri": [], "Tue": "06:00-12:00, 13:00-17:00"}, "Tue 06:00-12:00 13:00-17:00"),
    ],
)
def test_a_day_without_shifts_is_closed_within_a_range(week, text):
    assert shifts_text(read_shifts(week, "shop.shifts")) == text


def test_a_hybrid_shop_reduced_to_one_machine_per_stage_may_block():
    hybrid = read_problem("paper10", {}, {"parallel": {"M1": 2}})
    blocking_shop = read_problem(hybrid, {}, {"parallel": {"M1": 1}, "flow": "blocking"})
    assert blocking_shop.shop.features == ["blocking"]


def test_a_missing_start_and_invalid_skips_and_pins_are_refused():
    with pytest.raises(InputError, match=r"shop.shifts needs the start.*read.unit=minutes"):
        solve(shop={"shifts": EARLY_SHIFT})
    with pytest.raises(InputError, match="skipping, and job 1 skips M2"):
        solve(Instance([[1, 0]], skips=[[0, 1]]), shop="blocking")
    with pytest.raises(InputError, match="Job 1 skips every machine"):
        Instance([[0]], skips=[[1]])
    with pytest.raises(InputError, match="pin names '11', which is no job"):
        solve(pin=[1, 11])
    with pytest.raises(InputError, match="pin names job '1' twice"):
        solve(pin=[1, 1])


def test_a_saved_result_keeps_machines_calendars_and_pins():
    result = solve(random_hybrid_shop(1, 8, 3, pinned=2), seed=1, stop={"generations": 1})
    result.save("run")
    opened = Result.load("run")
    assert opened.instance.shop.stored_fields() == result.instance.shop.stored_fields()
    assert opened.timetable() == result.timetable()
    assert len(opened.timetable()) == (~result.instance.skips).sum()
    assert max(operation.machine_number for operation in opened.timetable()) > 1


def test_every_feature_of_a_shop_changes_its_fingerprint():
    instances = [random_hybrid_shop(1, 8, 3, set(PARTS) - {part}) for part in (*PARTS, None)]
    instances.append(random_hybrid_shop(1, 8, 3, pinned=1))
    assert len({instance.fingerprint for instance in instances}) == len(instances)
