"""Reading named and unrelated machines, allowed machines, lags, minimum runs and dated shifts."""

import io
import json
import math
import unicodedata
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sheets import saved, workbook

from htga_deap import InputError, Instance, evaluate, read_instance
from htga_deap.cli.arguments import normalised
from htga_deap.cli.folders import run_id
from htga_deap.config import Configs, settings_of
from htga_deap.config.arguments import shop_from
from htga_deap.readers.shop.problem import read_problem

ROWS = [
    ["Job", "Cutting", "Big press", "Small press", "Presses", "Drying", "Pack", "Due"],
    ["Flyer", 10, 20, 35, "", 60, 5, 300],
    ["Poster", 12, 25, "-", "", 90, 6, 200],
    ["Card", 8, 15, 18, "Small press", "", 7, 400],
    ["Label", 9, "-", "-", "", 30, 4, 100],
    ["Menu", 11, 22, 31, "small press; Big press", 45, 8, 350],
]
OPERATIONS = """job,machine,time,Presses,Drying,due
Flyer,Cutting,10,,,300
Flyer,Big press,20,,60,
Flyer,Small press,35,,60,
Flyer,Pack,5,,,
Poster,Cutting,12,,,200
Poster,Big press,25,,90,
Poster,Pack,6,,,
Card,Cutting,8,Small press,,400
Card,Small press,18,,,
Card,Big press,15,,,
Card,Pack,7,,,
Label,Cutting,9,,,100
Label,Pack,4,,,
Menu,Cutting,11,,,350
Menu,Big press,22,,45,
Menu,Small press,31,,45,
Menu,Pack,8,,,
"""
PRESSES = {"Press": ["Big press", "Small press"]}
SHOP = {"parallel": PRESSES, "allowed": {"Press": "Presses"}, "lags": {"Press": "Drying"}}
ROUTE = ["Cutting", "Press", "Pack"]
TIMES = [[10, 20, 35, 5], [12, 25, -1, 6], [8, -1, 18, 7], [9, -1, -1, 4], [11, 22, 31, 8]]
LAGS = [[0, 60, 60, 0], [0, 90, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0], [0, 45, 45, 0]]
DECLARED = dict.fromkeys(["release", "weight", "family", "quantity"], "none")
DECLARED |= {"layout": "jobs", "header": True, "job": "Job", "due": "Due"}
START = {"start": "2027-03-19T12:00", "unit": "minutes"}
SATURDAY = date(2027, 3, 20)


def text_file(text):
    Path("jobs.csv").write_text(text)
    return "jobs.csv"


def as_instance():
    times = np.array([[*row[1:4], row[6]] for row in ROWS[1:]], object)
    return Instance(
        np.where(times == "-", 0, times),
        [row[-1] for row in ROWS[1:]],
        jobs=[row[0] for row in ROWS[1:]],
        machines=["Cutting", "Big press", "Small press", "Pack"],
        skips=times == "-",
        details={ROWS[0][k]: [row[k] or None for row in ROWS[1:]] for k in (4, 5)},
    )


SOURCES = {
    "csv": lambda: saved(ROWS),
    "transposed": lambda: saved(zip(*ROWS, strict=True)),
    "operations": lambda: text_file(OPERATIONS),
    "workbook": lambda: workbook(Jobs=ROWS, Notes=[["Checked by", "Ann"]]),
    "frame": lambda: pd.read_csv(saved(ROWS)),
    "frame of operations": lambda: pd.read_csv(io.StringIO(OPERATIONS)),
    "instance": as_instance,
    "read before": lambda: read_problem(saved(ROWS), {}, SHOP),
}


def names(instance):
    return [machine.name for machine in instance.shop.machines]


@pytest.mark.parametrize("machines", [None, ROUTE, ["Cutting", *PRESSES["Press"], "Pack"]])
@pytest.mark.parametrize("source", SOURCES)
def test_every_source_gives_the_same_shop(source, machines):
    instance = read_problem(SOURCES[source](), {}, SHOP | {"machines": machines})
    assert list(instance.machines) == ROUTE
    assert names(instance) == ["Cutting", "Big press", "Small press", "Pack"]
    assert instance.machine_ticks.times.tolist() == TIMES
    assert instance.machine_ticks.lags.tolist() == LAGS
    assert instance.times[:, 1].tolist() == [20, 25, 18, 0, 22]
    assert instance.skips[:, 1].tolist() == [False, False, False, True, False]
    assert instance.due.tolist() == [300, 200, 400, 100, 350]


def test_a_declared_table_needs_no_inference(monkeypatch):
    monkeypatch.delattr("htga_deap.readers.tables.infer_table")
    instance = read_problem(saved(ROWS), DECLARED, SHOP | {"machines": ROUTE})
    assert instance.machine_ticks.times.tolist() == TIMES
    assert "Machines, in order: Cutting, Big press or Small press, Pack." in instance.notes
    assert "Skipped operations: 1 of 15 (jobs times machines)." in instance.notes


def test_columns_are_stages_unless_they_are_declared_as_machines():
    instance = read_instance(text_file("job,Press 1,Press 2,Pack\nA,1,2,3\nB,4,6,5\n"))
    assert instance.machines == ("Press 1", "Press 2", "Pack")


def test_accents_may_be_separate_characters():
    text = "job,Säge,Größe,Klein,Nur\nA,1,2,3,Größe\nB,4,5,6,\n"
    shop = {"parallel": {"Press": ["Größe", "Klein"]}, "allowed": "Nur", "lags": {"Säge": 7}}
    source = text_file(unicodedata.normalize("NFD", text))
    ticks = read_problem(source, {}, shop | {"machines": ["Säge", "Press"]}).machine_ticks
    assert (ticks.times.tolist(), ticks.lags[0, 0]) == ([[1, 2, -1], [4, 5, 6]], 7)


def test_headings_and_lags_may_have_units():
    text = "job,Big press (h),SMALL PRESS (min),Drying (h),Pack (min)\nA,1.5,70,0.25,3\n"
    shop = {"parallel": PRESSES, "lags": {"Press": "Drying", "Big press": "0:20", "Pack": "2 h"}}
    for source in text_file(text), read_problem(text_file(text), {}, shop):
        instance = read_problem(source, {}, shop)
        assert instance.machine_ticks.times.tolist() == [[90, 70, 3]]
        assert instance.machine_ticks.lags.tolist() == [[20, 15, 120]]


def test_the_unit_of_lags_is_not_taken_for_that_of_the_times():
    source = text_file("job,Saw,Pack,Drying (h)\nA,30,10,2\n")
    with pytest.raises(InputError, match="In which unit are the plain numbers of column Saw"):
        read_problem(source, {}, {"lags": {"Saw": "Drying"}})
    instance = read_problem(source, {"unit": "minutes"}, {"lags": {"Saw": "Drying"}})
    assert instance.shop.lags.tolist() == [[120, 0]]


@pytest.mark.parametrize("machines", [["A", "B"], [1, 2]])
def test_one_column_for_the_stage_makes_identical_machines(machines):
    for source, stage in (text_file("job,Saw,Press\nX,1,2\nY,4,3\n"), "Press"), ("ta001", "M2"):
        named = read_problem(source, {}, {"parallel": {stage: machines}})
        assert names(named)[1:3] == [*map(str, machines)]
        assert named.fingerprint == read_problem(source, {}, {"parallel": {stage: 2}}).fingerprint


def test_the_stages_of_a_built_in_instance_can_be_machines():
    instance = read_problem("ta001", {}, {"parallel": {"Mill": ["M3", "M2"]}})
    assert instance.machines == ("M1", "Mill", "M4", "M5")
    assert (instance.machine_ticks.times == read_instance("ta001").times[:, [0, 2, 1, 3, 4]]).all()


def test_rows_of_operations_may_name_the_stage_or_its_machines():
    text = """job,stage,machine,time,wait
A,Press,Press,5,1
A,Pack,Pack,2,7
B,Press,Small press,8,3
B,Press,Big press,6,2
B,Pack,Pack,1,
"""
    instance = read_problem(text_file(text), {}, {"parallel": PRESSES, "lags": "wait"})
    assert instance.machine_ticks.times.tolist() == [[5, 5, 2], [6, 8, 1]]
    assert instance.machine_ticks.lags.tolist() == [[1, 1, 7], [2, 3, 0]]
    instance = read_problem(text_file(text), {}, {"parallel": PRESSES, "lags": {"Press": "wait"}})
    assert instance.machine_ticks.lags.tolist() == [[1, 1, 0], [2, 3, 0]]
    assert "The lags in wait are not used for Pack" in instance.notes[-1]


def test_columns_for_the_shop_do_not_decide_the_layout():
    source = text_file("job,Saw,Oven,Machines,Time\nA,1,2,Oven 2,30\nB,4,3,,5\n")
    shop = {"parallel": {"Oven": 2}, "allowed": "Machines", "lags": {"Oven": "Time"}}
    ticks = read_problem(source, {}, shop).machine_ticks
    assert ticks.times.tolist() == [[1, -1, 2], [4, 3, 3]]
    assert ticks.lags.tolist() == [[0, 0, 30], [0, 5, 5]]


def test_the_more_specific_name_wins():
    shop = SHOP | {
        "allowed": {"Small press": "Presses"},
        "lags": {"Small press": 5, "Press": "Drying"},
        "min_run": {"Big press": "all", "Press": "1 h"},
    }
    instance = read_problem(saved(ROWS), {"unit": "minutes"}, shop)
    assert instance.machine_ticks.times[2].tolist() == [8, 15, 18, 7]
    assert instance.machine_ticks.lags[0].tolist() == [0, 60, 5, 0]
    assert [machine.min_run for machine in instance.shop.machines] == [0, math.inf, 60, 0]


def test_an_instance_keeps_the_machines_that_are_listed():
    instance = read_problem(saved(ROWS), {}, {"parallel": PRESSES, "lags": {"Press": "Drying"}})
    fewer = read_problem(instance, {}, {"parallel": {"Press": ["Big press"]}})
    assert (names(fewer)[1], fewer.times[:, 1].tolist()) == ("Big press", [20, 25, 15, 0, 22])
    with pytest.raises(InputError, match="The machines of Press differ"):
        read_problem(instance, {}, {"parallel": {"Press": 3}})


def with_cell(row, column, cell):
    rows = [list(row) for row in ROWS]
    rows[row][column] = cell
    return rows


@pytest.mark.parametrize("machines", [None, ROUTE])
@pytest.mark.parametrize(
    ("rows", "changes", "message"),
    [
        (ROWS, {"parallel": {"Press": ["Big press", "Smal press"]}}, "'Smal press', for which"),
        (ROWS, {"parallel": {"Press": ["A", "B"]}}, "times for Press"),
        (ROWS, {"parallel": {"Press": ["Big press", "big press"]}}, "two machines the name"),
        (ROWS, {"parallel": PRESSES | {"Pack": ["Big press"]}}, "two machines the name"),
        (ROWS, {"parallel": PRESSES | {"Pack": ["Press", "B"]}}, "also the name of a stage"),
        (ROWS, {"parallel": PRESSES | {"Pack": ["Cutting", "B"]}}, "name of a stage|other stages"),
        (ROWS, {"parallel": PRESSES | {"Oven": {"A", "B"}}}, "a list of names in brackets"),
        (ROWS, {"parallel": {"Press": []}}, "a list of their names"),
        (ROWS, {"parallel": PRESSES | {"Pack": "A, B"}}, "a list of names in brackets"),
        (ROWS, {"parallel": {"Cutting": 2, **PRESSES, "Pack": ["Cutting 2", "B"]}}, "two machines"),
        (with_cell(1, 4, "Tiny press"), {}, "job Flyer has 'Tiny press' in Presses, but"),
        (with_cell(1, 4, "Pack"), {}, "'Pack' is not a machine of that stage"),
        (with_cell(2, 4, "Small press"), {}, "job Poster .* leaves it no machine of Press"),
        (with_cell(2, 4, "-"), {}, "no machine of Press. To allow all .* If the job skips Press"),
        (ROWS, {"parallel": PRESSES | {"Pack": 2}, "allowed": "Presses"}, "{Press: Presses}"),
        (ROWS, {"allowed": {"Card": "Big press"}}, "shop.allowed names 'Card', which is a job"),
        (
            with_cell(3, 5, 0),
            {"lags": {"Card": "Big press"}},
            "shop.lags names 'Card', which is a job",
        ),
        (with_cell(3, 5, 0), {"lags": {"Pres": "Big press"}}, "names 'Pres', .* mean Press"),
        (ROWS, {"allowed": {"Press": "Big press"}}, "shop.allowed names the column 'Big press'"),
        (with_cell(3, 5, 0), {"lags": "Big press"}, "shop.lags names the column 'Big press'"),
        (with_cell(1, 5, -5), {}, "line 2, column Drying: '-5' is negative"),
        (with_cell(1, 5, "overnight"), {}, "'overnight' is not a number"),
        (ROWS, {"lags": {"Press": "Drying", "Pack": -1}}, "shop.lags.Pack=-1 is negative"),
        (
            ROWS,
            {"lags": {"Press": "Dryng"}},
            "'Dryng', which is not a heading. Did you mean Drying",
        ),
        (ROWS, {"lags": {"Pres": "Drying"}}, "shop.lags names 'Pres'"),
        (ROWS, {"lags": {"Press": [1, 2]}}, "one value for each stage or machine"),
        (ROWS, {"allowed": {"Press": "Press list"}}, "shop.allowed names 'Press list'"),
        (ROWS, {"allowed": {"Press": ["Big press"]}}, "belong in a column"),
        (ROWS, {"min_run": {"Press": "whole"}}, "Give a time such as 30 min, or all"),
        (ROWS, {"min_run": {"Press": -1}}, "is negative"),
        (ROWS, {"min_run": {"Press": "1 h"}}, "has a unit, but the jobs' times have none"),
        (ROWS, {"flow": "blocking"}, "cannot be combined with unrelated machines"),
    ],
)
def test_mistakes_are_refused_by_name(rows, changes, machines, message):
    with pytest.raises(InputError, match=message):
        read_problem(saved(rows), {}, SHOP | {"machines": machines} | changes)


@pytest.mark.parametrize(
    ("text", "shop", "message"),
    [
        ("job,Big press,Saw,Small press\nA,1,2,3\n", {}, "other stages lie between them"),
        ("job,Press,Big press,Small press\nA,1,2,3\n", {}, "a time for the stage Press, and"),
        ("job,Oven 1,Oven 2\nA,1,2\n", {"parallel": {"Oven": 2}}, r"Oven=\[Oven 1,Oven 2\]"),
        ("job,Oven 1,Oven 2\nA,1,2\n", {"parallel": None, "machines": ["Oven"]}, r"parallel.Oven="),
        ("job,machine,time\nA,Big press,1\nA,Pack,2\n", {}, "'Small press', for which"),
        ("job,Press,Pack\nA,1,2\n", {"machines": ["Press", "Pack"], "lags": "Pack"}, "one use"),
        ("job,Press,Pack\nA,1,2\n", {"lags": "Press"}, "needed for the times of Press"),
        ("job,Press,Pack\nA,1,2\n", {"machines": ["Press", "Pack"], "lags": "Press"}, "is needed"),
    ],
)
def test_unclear_tables_are_refused(text, shop, message):
    with pytest.raises(InputError, match=message):
        read_problem(text_file(text), {}, {"parallel": PRESSES} | shop)


@pytest.mark.parametrize(("read", "group"), [({}, "shop"), ({"machines": ROUTE}, "read")])
def test_a_missing_stage_is_reported_under_the_setting_that_lists_it(read, group):
    with pytest.raises(InputError, match=f"{group}.machines names 'Press'"):
        read_problem(saved(ROWS), read, {"machines": ROUTE, "parallel": {"Press": 2}})


def test_a_question_shows_parallel_machines_as_one_stage():
    with pytest.raises(InputError, match="more than one way") as raised:
        read_problem(saved(with_cell(1, 2, "")), {}, SHOP)
    shown = " ".join(str(raised.value).split())
    assert "Big press stage 2 (Press)" in shown
    assert "Small press stage 2 (Press)" in shown
    assert "Pack stage 3 " in shown


def calendars(**shop):
    instance = read_problem("paper10", START, shop_from(shop, Configs()))
    return [calendar._replace(down=None) for calendar in instance.shop.calendars], instance.notes


@pytest.mark.parametrize("day", ["2027-03-20", SATURDAY, pd.Timestamp(SATURDAY)])
def test_dates_reach_the_machines_without_a_week_of_their_own(day):
    own = {"M1": {"Mon": "08:00-12:00"}, "M2": {"2027-03-22": []}, "M3": {day: "22:00-02:00"}}
    found, notes = calendars(shifts={"Mon": "06:00-14:00", day: "06:00-12:00"}, machine_shifts=own)
    overtime = SATURDAY, ((360, 720),)
    assert [calendar.shifts for calendar in found[:2]] == [((480, 720),), ((360, 840),)]
    assert [calendar.dated for calendar in found[:4]] == [
        (),
        (overtime, (date(2027, 3, 22), ())),
        ((SATURDAY, ((1320, 1560),)),),
        (overtime,),
    ]
    assert "2027-03-20 do not apply to machines with their own machine_shifts: M1." in notes[-1]
    assert (
        json.dumps(shop_from({"shifts": {day: []}}, Configs())) == '{"shifts": {"2027-03-20": []}}'
    )


@pytest.mark.parametrize(
    ("shifts", "is_past"),
    [
        ({"2026-03-20": "06:00-12:00"}, True),
        ({"2027-03-18": "06:00-12:00"}, True),
        ({"2027-03-18": "22:00-13:00"}, False),
        ({"Thu": "22:00-13:00", "2027-03-18": []}, False),
        ({"2027-03-19": []}, False),
    ],
)
def test_dated_shifts_before_the_start_get_a_note(shifts, is_past):
    _, notes = calendars(shifts={"Mon": "06:00-14:00"} | shifts)
    assert any("have no effect" in note for note in notes) == is_past


@pytest.mark.parametrize(
    ("shifts", "message"),
    [
        ({"2027-02-30": []}, "names the day '2027-02-30'"),
        ({"20.03.2027": []}, "Write each date by itself, as in 2027-03-20"),
        ({"2027-03-20": ["06:00-12:00", "11:00-13:00"]}, "06:00-12:00 and 11:00-13:00 overlap"),
        ({"Mon-Sun": [], "2027-03-20": ["06:00-12:00"]}, "never open"),
    ],
)
def test_bad_dates_are_refused(shifts, message):
    with pytest.raises(InputError, match=message):
        calendars(shifts=shifts)


def settings(*arguments):
    return settings_of(Configs().compose([normalised(each, False) for each in arguments]))


def test_the_command_line_takes_names_and_dates_as_typed():
    shop = settings(
        "shop.parallel.Presse à plat=[Große Presse, No. 2 (old)]",
        "shop.lags.No. 2 (old)=Drying (h)",
        "shop.lags.Oven=30",
        "shop.min_run.Oven 2=30 min",
        "shop.allowed.Oven=Öfen",
        "shop.set_for.Oven=grün",
        "shop.shifts.2027-03-20=[06:00-12:00]",
        "shop.machine_shifts.Oven 2.2027-03-22=[]",
    )["shop"]
    assert shop["parallel"] == {"Presse à plat": ["Große Presse", "No. 2 (old)"]}
    assert shop["lags"] == {"No. 2 (old)": "Drying (h)", "Oven": 30}
    assert shop["min_run"] == {"Oven 2": "30 min"}
    assert (shop["allowed"], shop["set_for"]) == ({"Oven": "Öfen"}, {"Oven": "grün"})
    assert shop["shifts"] == {"2027-03-20": ["06:00-12:00"]}
    assert shop["machine_shifts"] == {"Oven 2": {"2027-03-22": []}}


def test_unset_keys_are_not_in_a_runs_id():
    current = settings()
    earlier = current | {"shop": {"flow": "buffered", "option": "permutation"}}
    assert run_id(current, ".") == run_id(earlier, ".")


def test_a_user_defined_shop_gets_the_keys_as_parameters(own_modules):
    Path("mine.py").write_text(
        "def shop(order, instance, lags='default', min_run=0, allowed=0, set_for=0):\n"
        "    return instance.times * 0, instance.times\n"
    )
    Path("mine.yaml").write_text("_target_: mine.shop\nlags: null\nallowed: {a: {b: 1}}\n")

    def parameters(*arguments):
        return read_problem("paper10", {}, settings(*arguments)["shop"]).shop.custom.function

    typed = "shop=mine.yaml", "shop.allowed.a.b=2.5", "shop.min_run=3", "shop.set_for=true"
    expected = {"lags": None, "allowed": {"a": {"b": 2.5}}, "min_run": 3, "set_for": True}
    assert parameters(*typed).parameters == expected
    assert parameters("shop._target_=mine.shop").parameters == {}


@pytest.mark.parametrize(
    ("shop", "makespan"),
    [
        ({"min_run": {"Kiln": 120}}, 4050),
        ({"min_run": {"Kiln": 121}}, 4170),
        ({"min_run": {"Kiln": "all"}}, 4170),
        ({"shifts": {"Mon-Fri": ["06:00-14:00"], SATURDAY: ["06:00-12:00"]}}, 1170),
        ({"lags": {"Kiln": 600}}, 5430),
        ({"lags": {"Pack": "10 h"}}, 4650),
    ],
)
def test_the_worked_examples(shop, makespan):
    instance = Instance([[180, 30]], machines=["Kiln", "Pack"], **START)
    shop = {"shifts": {"Mon-Fri": ["06:00-14:00"]}} | shop
    assert evaluate(instance, ["1"], ["makespan"], shop=shop) == (makespan,)
