"""The data of single machines in the model: checks, ticks, fingerprints and storage."""

import json
import math
from dataclasses import replace
from datetime import date, datetime

import numpy as np
import pytest

from htga_deap import InputError, Instance
from htga_deap.flowshop.calendar import DAY, Calendar
from htga_deap.flowshop.flows import BLOCKING, NO_WAIT
from htga_deap.flowshop.open_windows import calendar_windows
from htga_deap.flowshop.shop import Setups
from htga_deap.readers.shop.shifts import read_shifts
from htga_deap.results.stored_shop import in_stored_shop, shop_to_dict

NAN = math.nan
SATURDAY = date(2027, 3, 20)
JOBS = Instance(
    [[9, 5], [9, 0]],
    skips=[[0, 0], [0, 1]],
    machines=["Press", "Pack"],
    unit="minutes",
    start=datetime(2027, 3, 19, 12),
)
SETUPS = Setups(np.array([0, 1]), np.arange(18).reshape(3, 3, 2), "")
BASE = replace(JOBS.shop.with_machine_counts([2, 1]), setups=SETUPS)
OWN_TABLE = SETUPS._replace(times=np.arange(27).reshape(3, 3, 3))
VARIANTS = [
    replace(BASE, machine_times=np.array([[4, 2.5, 5], [NAN, 7, NAN]])),
    replace(BASE, machine_times=np.array([[NAN, 2.5, 5], [NAN, 7, NAN]])),
    replace(BASE, lags=np.full((2, 3), 1 / 3)),
    replace(BASE, lags=np.full((2, 3), math.pi)),
    BASE.with_machines(min_run=[math.inf, 0.25, 0]),
    BASE.with_machines(min_run=[math.inf, math.pi, 0]),
    BASE.with_machines(set_for=[None, np.int64(2), 0]),
    BASE.with_machines(set_for=[None, 1, 0]),
    replace(BASE, setups=OWN_TABLE).with_machines(setup_table=[None, 2, None]),
    replace(BASE, setups=OWN_TABLE).with_machines(setup_table=[2, None, None]),
    BASE.with_calendars([Calendar(dated=((SATURDAY, ()),))] * 3),
    BASE.with_calendars([Calendar(None, dated=((SATURDAY, ((360, 720),)),))] * 3),
]


def weekly(**shifts):
    return Calendar(read_shifts({day.replace("_", "-"): shifts[day] for day in shifts}, "shifts"))


def test_an_instance_holds_the_shortest_times():
    instance = JOBS.in_shop(replace(BASE, machine_times=np.array([[4, 2.5, 5], [NAN, 7, 3]])))
    assert instance.times.tolist() == [[2.5, 5], [7, 0]]
    assert instance.machine_ticks.times.tolist() == [[8, 5, 10], [-1, 14, -1]]


def test_the_public_setups_have_one_table_per_stage():
    assert JOBS.in_shop(VARIANTS[8]).setups.tolist() == OWN_TABLE.times[..., :2].tolist()


@pytest.mark.parametrize(
    ("shop", "message"),
    [
        (
            replace(BASE, machine_times=np.array([[1, 1, 1], [NAN, NAN, 1]])),
            "Job 2 may use no machine of Press",
        ),
        (replace(BASE, lags=-np.eye(2, 3)), "The lag of job 1 on Press 1 is -1"),
        (replace(BASE, machine_times=np.full((2, 3), math.inf)), "time of job 1 on Press 1 is inf"),
        (JOBS.shop.with_machines(set_for=[0, None]), "setup times that Press needs are missing"),
        (
            replace(JOBS.shop, flow=BLOCKING, lags=np.ones((2, 2))),
            "blocking cannot be combined with time lags.*leave out shop.lags",
        ),
        (
            replace(JOBS.shop.with_machines(min_run=[1, 0]), flow=NO_WAIT),
            "no_wait cannot be combined with minimum runs.*leave out shop.min_run",
        ),
        (
            BASE.with_machines(min_run=[8, math.inf, 0], calendar=[weekly(Mon="06:00-06:07")] * 3),
            "job 1 needs Press 1 to stay open for 8 minutes, but its longest open period in a "
            "regular week is 7. The job's other machines",
        ),
    ],
)
def test_an_unusable_shop_is_refused_by_name(shop, message):
    with pytest.raises(InputError, match=message):
        JOBS.in_shop(shop)


def test_an_operation_avoids_a_machine_on_which_it_could_never_start():
    calendars = weekly(Mon="06:00-06:08"), weekly(Mon=["06:00-06:08", "06:08-06:09"]), Calendar()
    instance = JOBS.in_shop(BASE.with_machines(min_run=[math.inf] * 3, calendar=calendars))
    assert instance.machine_ticks.times.tolist() == [[-1, 9, 5], [-1, 9, -1]]


def test_shifts_that_touch_are_one_period():
    assert Calendar().weekly_periods == Calendar(None).weekly_periods == [math.inf]
    assert weekly(Mon=["06:00-14:00", "14:00-22:00"], Tue="06:00-07:00").weekly_periods == [960, 60]
    assert weekly(Sun="22:00-06:00", Mon="06:00-07:00", Tue="06:00-07:00").weekly_periods == [
        60,
        540,
    ]


@pytest.mark.parametrize("shifts", [None, Calendar().shifts])
def test_dated_shifts_replace_those_of_their_day(shifts):
    calendar = Calendar(shifts, holidays=(SATURDAY,), dated=((SATURDAY, ((360, 720),)),))
    closed = calendar_windows(JOBS, calendar, 9 * DAY).closed_until(9 * DAY)
    assert closed.tolist() == [[720, 1080], [1440, 2160]]


def test_resizing_keeps_names_and_data():
    named = VARIANTS[0].with_machines(min_run=[1, 2, 3]).with_machine_names(0, ["Big", "Press 3"])
    resized = named.with_machine_counts([3, 2])
    assert [(machine.name, machine.min_run) for machine in resized.machines] == [
        *[("Big", 1), ("Press 3", 2), ("Press #3", 2)],
        *[("Pack 1", 3), ("Pack 2", 3)],
    ]
    assert resized.machine_times[0].tolist() == [4, 2.5, 2.5, 5, 5]


def test_every_key_changes_the_fingerprint_but_names_do_not():
    prints = {JOBS.in_shop(shop).fingerprint for shop in [BASE, *VARIANTS]}
    assert len(prints) == 1 + len(VARIANTS)
    assert JOBS.in_shop(BASE.with_machine_names(0, "AB")).fingerprint in prints
    assert not BASE.needs_format_4


@pytest.mark.parametrize("shop", [*VARIANTS, JOBS.shop.with_machine_names(0, ["Big"])])
def test_a_stored_shop_is_the_same_shop(shop):
    instance = JOBS.in_shop(shop)
    jobs, stored = json.loads(json.dumps([instance.to_dict(), shop_to_dict(instance, None)]))
    opened = in_stored_shop(Instance.from_dict(jobs), stored)
    assert instance.shop.needs_format_4
    assert opened.fingerprint == instance.fingerprint
    assert opened.shop.stages == instance.shop.stages
    assert all(map(np.array_equal, opened.machine_ticks, instance.machine_ticks))
