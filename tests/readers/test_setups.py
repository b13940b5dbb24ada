"""Reading setup times from files, Python objects and the setting ``shop``."""

from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from htga_deap import InputError, Instance, evaluate, read_instance
from htga_deap.readers.shop.problem import read_problem

JOBS_CSV = "Job,Family,Saw (min),Paint (min)\nA,red,3,4\nB,blue,2,5\nC,red,6,1\n"
# From red to blue takes 30, and back 20.
BY_JOB = [[0, 30, 0], [20, 0, 20], [0, 30, 0]]


@pytest.fixture(autouse=True)
def jobs_file(elsewhere):
    Path("orders.csv").write_text(JOBS_CSV)


def setups_by_job(setups, machine=1, source="orders.csv", **read):
    instance = read_problem(source, read, {"setups": setups})
    return instance.setups[instance.kinds[:, None], instance.kinds, machine].tolist()


@pytest.mark.parametrize(
    "text",
    [
        ",red,blue\nred,0,30\nblue,20,0\n",
        "from/to;red;blue\nblue;20;\nred;-;30\n",
        "Changeovers\n\n,,blue,red,green\n,red,30,x,1\n,blue,,20,1\n,green,1,1,\n",
        "red,blue\nred,0,30\nblue,20,0\n",
        "from (h);red;blue\nred;0;0,5\nblue;20 min;0\n",
        ",red,blue\nred,,0:30\nblue,0:20,\n",
        ",C,B,A\nA,0,30,0\nB,20,0,20\nC,0,30,0\n",
        ",RED,Blue,Remarks\nred,0,30,rinse twice\nblue,20,0,\n",
        "0 30 0\n20 0 20\n0 30 0\n",
    ],
)
def test_setup_tables_are_read_from_files(text):
    Path("colours.csv").write_text(text)
    assert setups_by_job({"Paint": "colours.csv"}) == BY_JOB
    assert not np.any(setups_by_job({"Paint": "colours.csv"}, machine=0))


@pytest.mark.parametrize(
    "table",
    [
        {"red": {"blue": 30}, "blue": {"red": 20}},
        BY_JOB,
        np.array(BY_JOB),
        pd.DataFrame(BY_JOB),
        pd.DataFrame([[0, 30], [20, np.nan]], ["red", "blue"], ["red", "blue"]),
    ],
)
def test_setup_tables_are_read_from_python_objects(table):
    assert setups_by_job({"paint": table}) == BY_JOB


def test_a_setup_table_is_read_from_a_named_sheet():
    book = openpyxl.Workbook()
    sheet = book.create_sheet("Colours")
    for row in [None, "red", "blue"], ["red", None, 30], ["blue", 20]:
        sheet.append(row)
    book.save("plant.xlsx")
    assert setups_by_job("plant.xlsx#Colours") == BY_JOB
    with pytest.raises(InputError, match=r"Name one, as in plant\.xlsx#Colours"):
        setups_by_job("plant.xlsx")


def test_a_number_applies_to_every_change_of_family_or_else_of_job():
    assert setups_by_job("0.1 h") == [[0, 6, 0], [6, 0, 6], [0, 6, 0]]
    assert setups_by_job(6, family="none")[0][1:] == [6, 6]


def test_families_are_read_from_a_table_with_one_row_per_operation():
    rows = "A,Saw,1,red\nA,Paint,2,\nB,Saw,3,blue\nB,Paint,4,blue\n"
    Path("long.csv").write_text(f"Job,Machine,Time,Colour\n{rows}")
    assert read_instance("long.csv", family="Colour").families == ("red", "blue")
    Path("long.csv").write_text(f"Job,Machine,Time,Family\n{rows.replace('2,', '2,tan')}")
    with pytest.raises(InputError, match="line 3, column Family: differs from line 2"):
        read_instance("long.csv")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",red,blue,tan\nred,0,1,2\nblue,1,0,2\n", "not square: 'tan' has a column but no row"),
        (",red,bleu\nred,0,1\nbleu,1,0\n", "has no row for the family 'blue'. Did you mean bleu?"),
        (",A,B\nA,0,1\nB,1,0\n", "has no row for the job 'C'"),
        (",red,blue\nred,0,-1\nblue,1,0\n", "from 'red' to 'blue', '-1', is negative"),
        (",red,blue\nred,0,\nblue,1,0\n", "from 'red' to 'blue' is missing"),
        (",red,blue\nred,0,long\nblue,1,0\n", "'long', is not a time"),
        (",red,red\nred,0,1\nblue,1,0\n", "2 columns are named 'red'"),
        ("to \\ from,red,blue\nred,0,1\nblue,2,0\n", "Transpose the table"),
        ("0,1\n1,0\n", "no headings, and 2 rows of 2 for 3 jobs"),
    ],
)
def test_an_invalid_setup_table_is_refused(text, message):
    Path("colours.csv").write_text(text)
    with pytest.raises(InputError) as raised:
        setups_by_job({"Paint": "colours.csv"})
    assert str(raised.value).startswith("shop.setups.Paint (colours.csv): ")
    assert message in str(raised.value)


@pytest.mark.parametrize(
    ("shop", "message"),
    [
        ({"setups": {"Pant": 1}}, "'Pant', which is not a machine of orders.csv"),
        ({"setups": {"Saw": -1}}, "shop.setups.Saw=-1 is negative"),
        ({"setups": {"Saw": True}}, "shop.setups.Saw=True is not a time"),
        ({"setups": {"Saw": [1, 2]}}, "must be a number, a file, or a table"),
        ({"setups": "absent.csv"}, "Cannot read absent.csv"),
        ({"setup": 1}, "no setting shop.setup. Did you mean setups"),
        ({"flow": "nowait"}, "Did you mean no_wait"),
        ({"machines": ["Saw", "Weld"]}, "'Weld'"),
    ],
)
def test_invalid_shop_settings_are_refused(shop, message):
    with pytest.raises(InputError, match=message):
        read_problem("orders.csv", {}, shop)


def test_too_many_setups_are_refused():
    many = Instance(np.ones((2000, 6)), families=range(2000))
    with pytest.raises(InputError, match="may reach 20,000,000"):
        read_problem(many, {}, {"setups": 1})


def test_a_shops_read_settings_apply_only_to_tables():
    shop = {"machines": ["Paint", "Saw"], "read": {"family": "none"}}
    instance = read_problem("orders.csv", {}, shop)
    assert (instance.machines, instance.families) == (("Paint (min)", "Saw (min)"), None)
    assert read_problem("orders.csv", {"family": "Family"}, shop).families is not None
    assert read_problem("paper10", {}, {"read": {"family": "Colour"}}).name == "paper10"
    with pytest.raises(InputError, match="has the machines M1, M2"):
        read_problem("paper10", {}, {"machines": ["M1"]})


def test_setups_are_read_from_a_benchmark_file():
    text = "2 2\n0 5 1 6\n0 7 1 8\nSSD\nM0\n0 1\n2 0\nM1\n0 3\n4 0\n"
    Path("ssd").write_text(text)
    assert read_instance("ssd").setups.tolist() == [[[0, 0], [1, 3]], [[2, 4], [0, 0]]]
    Path("ssd").write_text(f"{text}Reldue\n-1 9 -1 1\n-1 20 -1 2\n")
    assert read_instance("ssd").due.tolist() == [9, 20]
    for old, new, message in (
        ("4 0", "4 -1", "(?s)under M1.*line 10, column 2"),
        ("M1", "M2", "M0 to M1"),
    ):
        Path("ssd").write_text(text.replace(old, new))
        with pytest.raises(InputError, match=message):
            read_instance("ssd")


@pytest.mark.parametrize(
    "text",
    [
        "from,to,time\nred,blue,30\nblue,red,20\n",
        "Inks\n\nSetup (h);To colour;From colour;Note\n0,5;Blue;RED;rinse\n20 min;red;blue;\n",
        "Von,Nach,Zeit\nred,red,-\nred,blue,0:30\nblue,red,20\nidle,red,5\n",
        "machine,from,to,time\nPaint,red,blue,30\n,red,blue,1\n,blue,red,20\n",
        "from,to,time\nA,B,30\nA,C,0\nB,A,20\nB,C,20\nC,A,0\nC,B,30\n",
    ],
)
def test_setup_lists_are_read_from_files(text):
    Path("list.csv").write_text(text)
    assert setups_by_job("list.csv") == BY_JOB


CHANGES = [{"from": "red", "to": "blue", "time": 30}, {"from": "blue", "to": "red", "time": 20}]


@pytest.mark.parametrize("table", [CHANGES, pd.DataFrame(CHANGES)])
def test_setup_lists_are_read_from_python_objects(table):
    assert setups_by_job({"Paint": table}) == BY_JOB


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,time\nred,blue,30\n", "no time from 'blue' to 'red'"),
        ("from,to,time\nred,blue,30\nblue,red,2\nred,blue,3\n", "line 4: .* has a second time"),
        ("from,to,time\nred,blue,-1\nblue,red,2\n", "line 2, column time: '-1' is negative"),
        ("from,to,price\nred,blue,1\nblue,red,2\n", "without the column 'time'"),
        ("machine,from,to,time\nPint,red,blue,1\nPint,blue,red,2\n", "'Pint', which is not a"),
        ("machine,from,to,time\nSaw,red,blue,1\nSaw,blue,red,2\n", "no rows for Paint"),
    ],
)
def test_an_invalid_setup_list_is_refused(text, message):
    Path("list.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        setups_by_job({"Paint": "list.csv"})


MATRIX = {"red": {"blue": 30}, "blue": {"red": 20}, "idle": {"red": 4, "blue": 9}}
BOOTHS = {"machines": ["Saw", "Paint"], "parallel": {"Paint": ["Old", "New"]}}


@pytest.mark.parametrize(
    ("shop", "total"),
    [
        ({"setups": {"Paint": MATRIX}}, 0),
        ({"setups": {"Paint": MATRIX}, "set_for": {"Old": "blue"}}, 20),
        ({"setups": {"Paint": MATRIX}, "set_for": "idle"}, 4 + 9),
        ({"setups": {"Paint": MATRIX}, "set_for": {"New": "Red", "Paint": "idle"}}, 4 + 30),
        ({"setups": {"New": 7, "Paint": MATRIX}, "set_for": {"Paint": "idle"}}, 4 + 7),
    ],
)
def test_each_machine_has_its_own_setups_and_first_family(shop, total):
    Path("orders.csv").write_text("Job,Family,Saw,Old,New\nA,red,3,4,-\nB,blue,2,-,5\n")
    instance = read_problem("orders.csv", {}, BOOTHS | shop)
    assert evaluate(instance, ["A", "B"], ["total_setup_time"]) == (total,)


@pytest.mark.parametrize(
    ("shop", "message"),
    [
        ({"set_for": {"Old": "red"}}, "needs setup times for Old"),
        ({"setups": {"Paint": MATRIX}, "set_for": {"Old": "green"}}, "'green', which has no row"),
        ({"setups": 5, "set_for": {"Old": ["red"]}}, "the name of one family"),
    ],
)
def test_an_invalid_first_family_is_refused(shop, message):
    with pytest.raises(InputError, match=message):
        read_problem("orders.csv", {}, BOOTHS | shop)


def test_families_that_only_a_setup_list_has_get_a_note():
    rows = "machine,from,to,time\n,red,blue,30\n,Blue,red,20\n,idle,red,1\n,idle,blue,1\n"
    shop = {"setups": "list.csv", "set_for": "Idle"}
    Path("list.csv").write_text(rows)
    assert "not used" not in read_problem("orders.csv", {}, shop).shop.setups.note
    Path("list.csv").write_text(rows + "Paint,red,bleu,5\n")
    assert (
        "No job has the family 'bleu', so" in read_problem("orders.csv", {}, shop).shop.setups.note
    )
