"""The commands with unequal machines, lags, minimum runs, initial setups and dated shifts."""

import csv
import re
import shutil
from pathlib import Path

import pytest

from htga_deap import Result

EXAMPLES = Path(__file__).parents[2] / "examples"
START = "read.start=2027-03-18T06:00"
PRINT_SHOP = "instance=print_shop.csv", "shop=print_shop.yaml", START, "stop.evaluations=50"
ORDER = "--order", ",".join(f"P-{number}" for number in range(201, 215))
KILN = "instance=kiln.csv", "shop=kiln.yaml", "objectives=makespan", "stop.evaluations=5"


@pytest.fixture(autouse=True)
def files(elsewhere):
    for path in EXAMPLES.glob("print_shop.*"):
        shutil.copy(path, ".")
    Path("kiln.csv").write_text("job,Kiln,Pack\nA,180,30\n")
    Path("kiln.yaml").write_text(
        "shifts: {Mon-Fri: [06:00-14:00]}\nread: {start: 2027-03-19T12:00, unit: minutes}\n"
    )


def makespans(folder):
    runs = map(Result.load, Path(folder).rglob("result.json"))
    return sorted(run.front[0].values[0] for run in runs)


@pytest.mark.parametrize(
    ("swept", "expected"),
    [
        ("shop.min_run.Kiln=null,120,121,all", [4050, 4050, 4170, 4170]),
        ("shop.shifts.2027-03-20=[],[06:00-12:00]", [1170, 4050]),
        ("shop.shifts={2027-03-20:[06:00-12:00]},{2027-03-22:[]}", [1170, 5490]),
        ("shop.lags={Kiln:600},{Pack:10 h}", [4650, 5430]),
    ],
)
def test_the_worked_examples_in_a_sweep(htga, swept, expected):
    htga("-m", *KILN, swept)
    assert makespans("run") == expected


def test_an_operation_that_fits_in_no_open_period_is_refused_before_the_search(htga):
    text = htga(*KILN, "shop.shifts.Mon-Fri=[06:00-08:59]", "shop.min_run.Kiln=all", expect=2)
    assert "job A needs Kiln to stay open for 180 minutes" in " ".join(text.split())
    assert not Path("run/result.json").exists()


def test_the_run_says_which_machines_a_date_does_not_reach(htga):
    text = htga(*PRINT_SHOP, "shop.machine_shifts.Small press.Mon-Fri=[06:00-12:00]")
    assert "with their own machine_shifts: Small press." in " ".join(text.split())


def plan(command, *arguments):
    status, text = command("htga-plan", *arguments, *ORDER, "-o", "plan.csv", "--force")
    assert status == 0, text
    with Path("plan.csv").open(encoding="utf-8-sig") as file:
        columns = "job", "machine", "machine_number", "start", "end"
        return [[row.get(column) for column in columns] for row in csv.DictReader(file)]


def test_changing_a_runs_rules_equals_changing_its_shop_file(htga, command):
    # A long first setup makes set_for matter.
    text = Path("print_shop.yaml").read_text().replace("process: 30", "process: 100")
    Path("print_shop.yaml").write_text(text)
    htga(*PRINT_SHOP, "shop.parallel.Cut=2")
    Path("fewer.yaml").write_text(re.sub(r"(?m)^(lags|min_run|set_for):.*\n", "", text))
    unchanged = plan(command, "run")
    for change in (
        "shop.lags=null",
        "shop.lags.Small press=5 h",
        "shop.min_run=null",
        "shop.set_for=null",
        "shop.set_for.Big press=red",
        "shop.setups.Press=1 h",
        "shop.parallel.Cut=null",
        "shop.shifts.2027-03-20=null",
        "shop=print_shop.yaml",
        "shop=fewer.yaml",
    ):
        shop = [] if "shop=" in change else ["shop=print_shop.yaml"]
        shop += [] if "shop=" in change or "Cut" in change else ["shop.parallel.Cut=2"]
        changed = plan(command, "run", change)
        assert changed == plan(command, "print_shop.csv", START, *shop, change), change
        assert changed != unchanged, change
    status, text = command("htga-plan", "run", "shop.allowed=null", *ORDER)
    assert (status, "shop.allowed cannot be changed" in text) == (2, True)


def test_a_run_keeps_lags_by_operation_that_its_shop_file_still_names(htga, command):
    Path("kiln.csv").write_text("job,machine,time,wait\nA,Kiln,180,600\nA,Pack,30,5\n")
    Path("kiln.yaml").write_text(Path("kiln.yaml").read_text() + "lags: wait\n")
    htga(*KILN)
    assert "5435" in command("htga-plan", "run", "shop=kiln.yaml", "--order", "A")[1]
