"""The commands on hybrid flow shops and shops with calendars."""

import csv
from pathlib import Path

import plain
import pytest

from htga_deap import Result

SHORT = "seed=1", "stop.generations=2"
WEEK = "instance=orders.csv", "shop=plant.yaml", "read.start=2027-03-15T06:00", *SHORT


@pytest.fixture(autouse=True)
def shop_files(elsewhere):
    Path("orders.csv").write_text(
        "Job,Säge 1.5,Weld,Pack,Due,Weight\n01,60,300,30,2027-03-15,1\nB 2,30,200,-,2027-03-15,2\n"
        "C,90,-,60,2027-03-16,1\nD,20,400,20,2027-03-15,1\n"
    )
    Path("plant.yaml").write_text(
        "parallel: {Weld: 2}\nshifts: {Mon-Fri: [06:00-14:00], Sat: 06:00-12:00}\n"
        "holidays: [2027-03-16]\nread: {unit: minutes, due_time: 16:00}\n"
    )


def test_each_key_works_on_the_command_line(htga):
    text = htga(
        *WEEK,
        "shop.parallel.Säge 1.5=3",
        "shop.shifts.Sat=[07:00-11:00]",
        "shop.machine_shifts.Pack={Mon-Fri: [08:00-16:00]}",
        "shop.machine_shifts.Weld 2=always",
        "shop.holidays=[2027-03-17]",
        "shop.down.Weld 1=[[2027-03-15T08:00,2027-03-15T12:00]]",
        "read.due_time=18:00",
        "pin=[B 2,01]",
    )
    for words in (
        "Parallel machines: 3 at Säge 1.5, 2 at Weld.",
        "Weld 1: Mon-Fri 06:00-14:00, Sat 07:00-11:00.",
        "Open hours of Weld 2: always.",
        "Open hours of Pack: Mon-Fri 08:00-16:00.",
        "Holidays: 2027-03-17.",
        "Downtime of Weld 1: 2027-03-15 08:00 to 2027-03-15 12:00.",
        "means 18:00 on that day",
    ):
        assert words in " ".join(text.split())
    result = Result.load("run")
    plain.check_front(result)
    assert {point.sequence[:2] for point in result.front} == {("B 2", "01")}


def test_a_resumed_run_equals_an_uninterrupted_one(htga):
    start = *WEEK[:-1], "algorithm=tuned", "pin=C", "workers=2"
    htga(*start, "stop.generations=4", out="uninterrupted")
    htga(*start, "stop.generations=2")
    assert "resuming cannot change" in htga("resume=run", "pin=D", out=None, expect=2)
    htga("resume=run", "stop.generations=4", out=None)
    resumed, uninterrupted = Result.load("run"), Result.load("uninterrupted")
    assert (resumed.front, resumed.evaluations) == (uninterrupted.front, uninterrupted.evaluations)


def test_a_sweep_shows_the_shops_side_by_side(htga, command):
    text = htga("-m", *WEEK, "shop.parallel.Weld=1,3", "objectives=makespan")
    assert "orders.csv in 2 shops" in text
    assert command("htga-report", "run")[0] == 0
    # One welder has 900 minutes of work from 06:20 on Monday, and Tuesday is a holiday.
    assert "55 h 20 min" in text
    assert "55 h 20 min" in Path("run/report.html").read_text()
    with Path("run/shops.csv").open(encoding="utf-8-sig") as file:
        values = {row["shop"][-6:]: float(row["value"]) for row in csv.DictReader(file)}
    assert values == {"Weld=1": 3320, "Weld=3": 440}


def test_the_run_says_when_weights_are_unused_or_missing(htga):
    unused = "No objective uses the jobs' weights"
    assert unused in htga(*WEEK)
    assert unused not in htga(*WEEK, "objectives=weighted_tardiness", out="used")
    assert "needs weights" in htga(*SHORT, "objectives=weighted_flowtime", out="none")
    assert "weights" not in htga(*SHORT, out="neither")


@pytest.mark.parametrize(
    "change",
    [
        "shop.shifts.Fri=null",
        "shop.shifts.Sat=[07:00-11:00]",
        "shop.holidays=null",
        "shop.parallel=null",
    ],
)
def test_overriding_a_runs_shop_equals_overriding_its_shop_file(htga, command, change):
    htga(*WEEK)
    arguments = change, "--order", "D,C,B 2,01"
    status, text = command("htga-plan", "run", *arguments)
    assert status == 0
    assert text == command("htga-plan", "orders.csv", *WEEK[1:3], *arguments)[1]
    assert text != command("htga-plan", "run", *arguments[1:])[1]


def test_another_shop_file_replaces_a_runs_shop_without_rereading_the_jobs(htga, command):
    htga(*WEEK)
    Path("other.yaml").write_text("shifts: {Mon-Sat: 06:00-22:00}")
    arguments = "shop=other.yaml", "read.start=2027-03-22", "--order", "D,C,B 2,01"
    text = command("htga-plan", "run", *arguments)[1]
    assert "Open hours of all machines: Mon-Sat 06:00-22:00." in text
    assert "Holidays" not in text and "Parallel" not in text
    assert "Not used: read.start=2027-03-22" in text


def test_a_point_of_a_run_warns_of_the_settings_that_it_ignores(htga, command):
    htga(*WEEK)
    assert "Not used" not in command("htga-plan", "run")[1]
    status, text = command("htga-plan", "run", "seed=3", "read.unit=hours", "pin=C")
    assert status == 0
    assert "Not used: seed=3 pin=C." in text
    assert text.count("read.unit=hours") == 1


def test_the_best_score_names_a_stage_as_it_was_typed(htga):
    grid = "hydra/sweeper=optuna", "hydra/sweeper/sampler=grid"
    text = htga("-m", *grid, *WEEK, "shop.parallel.Säge 1.5=1,2")
    assert "shop.parallel.Säge 1.5=" in text.partition("Best score")[2].splitlines()[0]


def test_a_refused_combination_names_a_stage_as_it_was_typed(htga):
    arguments = "experiment=paper_rates,tune_rates", "shop.parallel.Säge 1.5=2"
    text = htga("-m", *arguments, expect=2)
    assert "sweeper of its own" in text
    assert "shop.parallel.Säge 1.5=2" in text


def test_a_sweep_names_its_pins_and_read_settings(htga):
    text = " ".join(htga("-m", *WEEK, "pin=null,[01]", "read.due_time=12:00,16:00").split())
    assert "4 done" in text
    assert "pin=null read.due_time=12:00" in text
