"""Shop files and shop.* settings on the command line."""

import csv
from pathlib import Path

import plain
import pytest

from htga_deap import Result, solve

SHORT = "seed=1", "stop.generations=2"
JOBS = """Job,Colour,Qty,Säge 1,Paint,Due
A,red,7,3,4,9
B,blue,9,2,5,12
C,red,8,6,1,8
D,blue,7,4,4,30
"""
SHOP_FILE = """machines: [Säge 1, Paint]
flow: blocking
setups: {Paint: colours.csv, Säge 1: 2}
read: {family: Colour}
"""


@pytest.fixture(autouse=True)
def shop_files(elsewhere):
    Path("orders.csv").write_text(JOBS)
    for folder in Path("our plant"), Path("conf/shop"):
        folder.mkdir(parents=True)
        (folder / "plant.yaml").write_text(SHOP_FILE)
        (folder / "colours.csv").write_text(",red,blue\nred,0,3\nblue,8,0\n")


def rows(path):
    with Path(path).open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("shop", ["our plant/plant.yaml", "plant"])
def test_table_paths_are_relative_to_the_shop_file(htga, shop):
    text = htga("instance=orders.csv", f"shop={shop}", *SHORT)
    result = Result.load("run")
    assert "on Paint, by family from" in text
    assert result.instance.shop.features == ["blocking", "setups"]
    assert result.instance.setups.tolist() == [[[0, 0], [2, 3]], [[2, 8], [0, 0]]]
    plain.check_front(result)
    assert solve("orders.csv", shop=shop, seed=1, stop={"generations": 2}).front == result.front


@pytest.mark.parametrize("shop", ["our plant/plant.yaml", "plant"])
def test_a_shop_file_is_read_without_yamls_implicit_conversions(htga, shop):
    Path("odd.csv").write_text("Job,Family,Saw (h),Paint (h),Pack (h)\nA,010,1,1,1\nB,no,2,2,2\n")
    text = "setups:\n  Saw: 1:30\n  Paint: 010\n  Pack: {010: {no: 1e-1}, no: {010: 3}}\n"
    for folder in "our plant", "conf/shop":
        Path(folder, "plant.yaml").write_text(text)
    htga("instance=odd.csv", f"shop={shop}", *SHORT)
    assert Result.load("run").instance.setups[0, 1].tolist() == [1.5, 10, 0.1]


@pytest.mark.parametrize("shop", ["our plant/plant.yaml", "plant"])
@pytest.mark.parametrize("escape", ["", "\\"])
def test_names_in_a_shop_file_are_not_interpolated(htga, shop, escape):
    Path("odd.csv").write_text("Job,${oc.env:HOME},Pack,${seed}\nA,1,2,9\nB,2,1,9\n")
    text = (
        "machines: ['${oc.env:HOME}', Pack]\nparallel: {'${oc.env:HOME}': 2}\nread:\n  due: ${seed}"
    )
    text = text.replace("['$", f"['{escape}$").replace(": $", f": {escape}$")
    for folder in "our plant", "conf/shop":
        Path(folder, "plant.yaml").write_text(text)
    htga("instance=odd.csv", f"shop={shop}", *SHORT)
    for instance in (
        Result.load("run").instance,
        solve("odd.csv", shop=shop, stop={"generations": 0}).instance,
    ):
        assert (instance.machines, instance.shop.machine_counts) == (
            ("${oc.env:HOME}", "Pack"),
            (2, 1),
        )
        assert instance.due.tolist() == [9, 9]


@pytest.mark.parametrize("shop", ["our plant/plant.yaml", "plant"])
def test_a_shop_file_may_merge_keys(htga, shop):
    text = (
        "read: {start: 2027-03-15T06:00, unit: minutes, ignore: [Qty]}\n"
        "shifts: &week {Mon: [06:00-14:00], Tue: [06:00-14:00]}\n"
        "machine_shifts:\n  Paint:\n    Tue: [08:00-09:00]\n    <<: *week\n"
    )
    for folder in "our plant", "conf/shop":
        Path(folder, "plant.yaml").write_text(text)
    htga("instance=orders.csv", f"shop={shop}", *SHORT)
    assert Result.load("run").instance.shop.calendars[1].shifts == ((360, 840), (1920, 1980))


def test_each_key_works_on_the_command_line(htga):
    Path("a, b.csv").write_text(",red,blue\nred,0,1\nblue,1,0\n")
    keys = "shop.flow=no_wait", "shop.setups.Säge 1=a, b.csv", "shop.setups.Paint=null"
    htga("instance=orders.csv", "shop=our plant/plant.yaml", *keys, *SHORT)
    instance = Result.load("run").instance
    assert instance.shop.features == ["no_wait", "setups"]
    assert instance.setups.tolist() == [[[0, 0], [1, 0]], [[1, 0], [0, 0]]]


def test_a_sweep_over_shops_is_never_pooled(htga, command):
    sweep = "-m", "instance=orders.csv", "shop=our plant/plant.yaml", "shop.setups.Säge 1=1,5"
    assert "2 done" in htga(*sweep, *SHORT)
    assert "2 done" in htga("-m", "shop=permutation,no_wait", *SHORT)
    assert command("htga-report", "run", "--pictures", "0")[0] == 0
    assert [row["instance"] for row in rows("run/summary.csv")] == [
        "orders.csv shop=our plant/plant.yaml shop.setups.Säge 1=1",
        "orders.csv shop=our plant/plant.yaml shop.setups.Säge 1=5",
        "paper10",
        "paper10 shop=no_wait",
    ]
    assert "2 already there" in htga(*sweep, *SHORT)
    Path("our plant/colours.csv").write_text(",red,blue\nred,0,4\nblue,8,0\n")
    assert "2 done" in htga(*sweep, *SHORT)


def test_a_run_resumes_only_in_the_same_shop(htga):
    start = "instance=orders.csv", "shop=plant", "seed=1", "workers=2"
    htga(*start, "stop.generations=4", out="uninterrupted")
    htga(*start, "stop.generations=2")
    for change in "shop=no_wait", "shop.setups.Paint=1", "shop.setups={Paint:1}":
        assert "resuming cannot change that" in htga("resume=run", change, out=None, expect=2)
    htga("resume=run", "stop.generations=4", out=None)
    assert Result.load("run").history[-1]["evaluations"] == Result.load("uninterrupted").evaluations
    Path("conf/shop/colours.csv").write_text(",red,blue\nred,0,4\nblue,8,0\n")
    assert "has changed" in htga("resume=run", "stop.generations=5", out=None, expect=2)


def test_a_plan_shows_setups_and_blocked_time(command):
    order = "--order", "A,B,C,D", "-o", "plan.csv"
    status, text = command("htga-plan", "orders.csv", "shop=plant", *order)
    assert status == 0, text
    # A leaves Paint at 7, which is set up for B until 10. B is sawn from 5 to 7, and waits.
    sawn = rows("plan.csv")[2]
    columns = "job", "setup_start", "start", "end", "blocked_until"
    assert [sawn[column] for column in columns] == ["B", "3", "5", "7", "10"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["shop=nowait"], "Did you mean no_wait?"),
        (["shop=absent.yaml"], "Cannot read absent.yaml"),
        (["shop=broken.yaml"], "broken.yaml is not valid YAML"),
        (["shop.setups=1", "shop.setups.M1=2"], "shop.setups is 1, which has no named parts"),
        (["shop.setups.M1=1,2"], "has several values"),
        (["shop=our plant/plant.yaml", "shop=no_wait"], "shop is given twice"),
        (["shop.flows=blocking"], "Did you mean flow?"),
        (["objectives=total_setup_time"], "needs setups"),
    ],
)
def test_bad_settings_are_refused(htga, arguments, message):
    Path("broken.yaml").write_text("setups: {Saw: 1")
    assert message in htga(*arguments, expect=2)
