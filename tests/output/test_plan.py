"""The command ``htga-plan``: choosing a schedule, exporting it, and refusing bad arguments."""

import csv
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

from htga_deap import Instance, solve
from htga_deap.output.text import format_duration

HOSTILE = ["=1+1", "<b>rush</b>", "$x^$", "[red]a b", "\x1b[31m@"]


def rows(name):
    return list(csv.reader(Path(name).read_text(encoding="utf-8-sig").splitlines()))


def test_a_timetable_is_exported_with_dates(command):
    Path("jobs.csv").write_text("job,Saw,Pack,due\nA,1:30,0:20,2027-03-15 07:00\nB,0:10,0:05,\n")
    start = "read.start=2027-03-15T06:00"
    status, text = command(
        "htga-plan",
        "jobs.csv",
        start,
        "--order",
        "B,A",
        "-o",
        "p.csv",
        "-o",
        "p.xlsx",
        "-o",
        "p.png",
    )
    assert status == 0
    assert "makespan            2:00" in text
    # A waits ten minutes for B, saws until 07:40 and packs until 08:00, an hour late.
    assert rows("p.csv")[-1] == [
        "2",
        "A",
        "Pack",
        "2027-03-15 07:40",
        "2027-03-15 08:00",
        "2027-03-15 07:00",
        "1:00",
    ]
    assert openpyxl.load_workbook("p.xlsx").active["E5"].value == datetime(2027, 3, 15, 8)
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")


def test_any_point_of_a_finished_run_can_be_exported(command):
    solve(seed=1, algorithm="tuned", stop={"generations": 30}).save("run")
    for point, makespan in (
        ("1", "681"),
        ("fastest", "681"),
        ("punctual", "782"),
        ("balanced", "716"),
    ):
        assert command("htga-plan", "run", "--point", point, "-o", "p.csv", "--force")[0] == 0
        assert rows("p.csv")[-1][4] == makespan


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--point 99", "not 99"),
        ("--point quick", "balanced"),
        ("-o p.doc", "End its name"),
        ("-o taken.csv", "--force"),
        ("--order 1,2", "leaves out 3"),
    ],
)
def test_bad_arguments_are_refused(command, arguments, words):
    solve(stop={"generations": 0}).save("run")
    Path("taken.csv").touch()
    status, text = command("htga-plan", "run", *arguments.split())
    assert status == 2
    assert words in text


def test_names_are_never_read_as_formulas_or_markup(command):
    with Path("$x^$.csv").open("w", newline="") as file:
        csv.writer(file).writerows(
            [["job", "=A1", "$y^$", "due"], *([name, 5, 9, 20] for name in HOSTILE)]
        )
    status, text = command("htga", "instance=$x^$.csv", "stop.generations=1", "hydra.run.dir=run")
    assert status == 0
    assert all(name in text for name in HOSTILE[:4])
    assert "\x1b" not in text
    assert "<b>rush" not in Path("run/report.html").read_text()
    assert command("htga-plan", "run", "-o", "p.csv", "-o", "p.xlsx", "-o", "p.svg")[0] == 0
    assert not any(
        cell.startswith("=")
        for name in ("p.csv", "run/front.csv")
        for row in rows(name)
        for cell in row
    )
    cells = [cell for row in openpyxl.load_workbook("p.xlsx").active for cell in row]
    assert {cell.data_type for cell in cells if cell.value in ("=1+1", "=A1")} == {"s"}


@pytest.mark.parametrize(
    ("minutes", "text"), [(90, "1:30"), (0.5, "0:00:30"), (-61, "-1:01"), (1500, "25:00")]
)
def test_durations_are_formatted_as_hours_and_minutes(minutes, text):
    assert format_duration(Instance([[1]], unit="minutes", clock=True), minutes) == text
