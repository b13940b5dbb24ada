"""Skipped stages, due dates without a time, and the columns that a plan carries."""

from datetime import datetime
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from htga_deap import InputError, read_instance

MONDAY = {"start": "2027-03-15T06:00", "unit": "hours"}


def read(text, **options):
    Path("jobs.csv").write_text(text)
    return read_instance("jobs.csv", **options)


@pytest.mark.parametrize(
    "text",
    [
        "job,Saw,Weld,Pack\nA,1,-,3\nB,4,5,0\nC,X,8,9\n",
        "job;Saw;Weld;Pack\nA;1;n/a;3\nB;4;5;0\nC;\u2013;8;9\n",
        "machine,A,B,C\nSaw,1,4,x\nWeld,-,5,8\nPack,3,0,9\n",
        "job,machine,time\nA,Saw,1\nA,Pack,3\nB,Saw,4\nB,Weld,5\nB,Pack,0\nC,Weld,8\nC,Pack,9\n",
        "job,step,machine,time\nA,2,Pack,3\nA,1,Saw,1\nB,1,Saw,4\nB,2,Weld,5\nB,3,Pack,0\n"
        "C,1,Saw,-\nC,2,Weld,8\nC,3,Pack,9\n",
    ],
)
def test_skipping_in_every_layout(text):
    jobs = read(text)
    assert jobs.machines == ("Saw", "Weld", "Pack")
    assert jobs.times.tolist() == [[1, 0, 3], [4, 5, 0], [0, 8, 9]]
    assert jobs.skips.tolist() == [[0, 1, 0], [0, 0, 0], [1, 0, 0]]
    assert "read.zero=skip" in jobs.notes[-1]
    assert read(text, zero="skip").skips.tolist() == [[0, 1, 0], [0, 0, 1], [1, 0, 0]]


@pytest.mark.parametrize("mark", ["-", "x"])
def test_a_column_that_few_jobs_visit_is_still_a_machine(mark):
    lines = [f"J{job},4,{7 if job == 5 else mark},2" for job in range(9)]
    assert read("\n".join(["job,Saw,Weld,Pack", *lines])).skips.sum(axis=0).tolist() == [0, 8, 0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("job,Saw,Weld\nA,1,\nB,2,3\nC,2,3\n", "the time is missing.* line 2, column Weld"),
        ("job,Saw,Weld\nA,-,-\nB,2,3\nC,2,3\n", "Job A skips every machine"),
        ("job,machine,time\nA,Saw,1\nA,Pack,3\nB,Weld,5\nB,Pack,2\n", "read.machines"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def test_a_due_day_lasts_until_its_end_and_a_release_day_begins_at_once():
    text = "job,Saw,release,due\nA,1,2027-03-16,2027-03-16\nB,1,,2027-03-16 00:00\n"
    jobs = read(text, **MONDAY)
    assert (jobs.release.tolist(), jobs.due.tolist()) == ([18, 0], [42, 18])
    assert "means the end of that day; read.due_time" in " ".join(jobs.notes)
    assert read(text, due_time="16:00", **MONDAY).due.tolist() == [34, 18]
    with pytest.raises(InputError, match="Write it as 16:00"):
        read(text, due_time="4 pm", **MONDAY)


@pytest.mark.parametrize(("hour", "due"), [(0, [42, 66]), (12, [18, 54])])
def test_stored_midnights_are_days_unless_other_dates_have_times(hour, due):
    rows = [["A", 1, datetime(2027, 3, 16)], ["B", 2, datetime(2027, 3, 17, hour)]]
    frame = pd.DataFrame(rows, columns=["job", "Saw", "due"])
    frame.to_excel("jobs.xlsx", index=False)
    assert read_instance(frame, **MONDAY).due.tolist() == due
    assert read_instance("jobs.xlsx", **MONDAY).due.tolist() == due


def test_one_due_date_with_a_time_leaves_the_others_at_the_end_of_their_day():
    days = [datetime(2027, 3, 16), datetime(2027, 3, 16), datetime(2027, 3, 16, 12)]
    frame = pd.DataFrame({"job": [*"ABC"], "Saw": [1, 2, 3], "due": days})
    assert read_instance(frame, **MONDAY).due.tolist() == [42, 42, 30]
    assert "say read.due_time=24:00" in " ".join(read_instance(frame[1:], **MONDAY).notes)
    assert read_instance(frame[1:], due_time="24:00", **MONDAY).due.tolist() == [42, 30]


STEPS = "job,step,machine,time\nA,10,Print,3\nA,20,Bind,1\nB,10,Fold,2\nB,20,Bind,4\n"


def test_a_listed_machine_without_operations_is_skipped_by_all():
    jobs = read(STEPS, machines=["Print", "Fold", "Emboss", "Bind"])
    assert jobs.times.tolist() == [[3, 0, 0, 1], [0, 2, 0, 4]]
    assert jobs.skips[:, 2].all()
    assert "No job visits Emboss." in jobs.notes


@pytest.mark.parametrize(
    ("machines", "words"),
    [
        (None, "pass the machines Fold, Print, Bind"),
        (["Print", "Bind", "Fold"], "job 'B' passes Fold before Bind"),
        (["Print", "Folds", "Bind"], "line 4, column machine: 'Fold' is not among.*Folds"),
        (["Print", "Fold", "Bind", "Fold"], "Name each once"),
    ],
)
def test_listed_machines_must_fit_the_operations(machines, words):
    with pytest.raises(InputError, match=words):
        read(STEPS, machines=machines)


def test_benchmark_instances_take_a_start_a_unit_and_skipping():
    assert read_instance("ta001", **MONDAY).start == datetime(2027, 3, 15, 6)
    jobs = read("3 2\n2 1\n5 0\n1 2\n9 8\n", zero="skip", **MONDAY)
    assert (jobs.shop.machine_counts, jobs.unit, jobs.skips.sum()) == ((2, 1), "hours", 1)
    with pytest.raises(InputError, match="has its own unit, hours"):
        read_instance(jobs, unit="days")
    with pytest.raises(InputError, match=r"Add read\.unit"):
        read_instance("ta001", start="2027-03-15")


def test_a_date_cell_without_a_time_is_due_at_the_end_of_its_day():
    book = openpyxl.Workbook()
    book.active.append(["job", "Saw", "due"])
    book.active.append(["A", 1, datetime(2027, 3, 16).date()])
    book.active.append(["B", 2, datetime(2027, 3, 17, 12)])
    book.save("jobs.xlsx")
    assert read_instance("jobs.xlsx", **MONDAY).due.tolist() == [42, 54]


def test_other_columns_are_carried_as_text():
    jobs = read("job,Customer,Qty,Saw,Pack,Total\nA,North,007,1,2,3\nB,,5,3,4,7\nC,West,5,1,1,2\n")
    assert jobs.details == {"Customer": ("North", "", "West"), "Qty": ("007", "5", "5")}
    jobs = read("job,machine,time,Tool\nA,Saw,1,fine\nA,Pack,3,box\nB,Saw,4,box\nB,Pack,2,box\n")
    assert jobs.details == {"Tool": ("fine; box", "box")}
