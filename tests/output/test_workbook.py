"""Exporting a plan as a workbook, and reading the job sequence back from an export."""

import csv
import io
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from htga_deap import Instance, Result, solve
from htga_deap.flowshop.decoders import decoder_for
from htga_deap.output import workbook

JOBS = """Order,Customer,Qty,Saw,Weld,Pack,Due
007,=1+1,012,60,120,30,2027-03-19
B,North,5,30,-,30,2027-03-22
=C,South,7,30,90,-,2027-03-19
"""
SHOP = """parallel: {Weld: 2}
shifts: {Mon-Fri: [06:00-14:00]}
read: {unit: minutes, start: 2027-03-19T12:00}
"""
ARGUMENTS = "orders.csv", "shop=plant.yaml", "--order"


@pytest.fixture
def book(command):
    Path("orders.csv").write_text(JOBS)
    Path("plant.yaml").write_text(SHOP)
    status, text = command("htga-plan", *ARGUMENTS, "007,B,=C", "-o", "plan.xlsx", "-o", "plan.csv")
    assert status == 0, text
    return openpyxl.load_workbook("plan.xlsx")


def move_to_the_top(sheet, rows, top):
    cells = [[cell.value for cell in sheet[row]] for row in rows]
    sheet.delete_rows(rows[0], len(rows))
    sheet.insert_rows(top, len(rows))
    for row, values in enumerate(cells, top):
        for column, value in enumerate(values, 1):
            cell = sheet.cell(row, column, value)
            cell.data_type = "s" if isinstance(value, str) else cell.data_type


def test_each_machine_has_a_work_list_that_prints_one_page_wide(book):
    assert book.sheetnames == ["Timetable", "Jobs", "Saw", "Weld 1", "Weld 2", "Pack"]
    assert book["Timetable"].auto_filter.ref == "A1:K8"
    # Job 007 is welded for an hour on Friday, and for another on Monday.
    times = datetime(2027, 3, 19, 13), datetime(2027, 3, 22, 7)
    assert list(book["Weld 1"].values)[1:] == [
        ("Position", "Job", "Start", "End", "Work", "Then to", "Customer", "Qty"),
        (1, "007", *times, "2 h", "Pack", "=1+1", "012"),
    ]
    assert [row[1] for row in book["Pack"].values][2:] == ["B", "007"]
    lateness = [row[5] for row in book["Jobs"].values][1:]
    assert lateness == ["Late by", "55 h 30 min", None, "55 h 30 min"]
    for sheet in book:
        assert sheet.sheet_properties.pageSetUpPr.fitToPage
        assert (sheet.page_setup.fitToHeight, bool(sheet.print_title_rows)) == (0, True)
        assert all(cell.data_type != "f" for row in sheet for cell in row)


def test_the_csv_keeps_its_columns_and_adds_new_ones_at_the_end(book):
    headings, _, welding, *_ = Path("plan.csv").read_text().splitlines()
    assert headings == (
        "position,job,machine,start,end,due,job_late_by,machine_number,work,Customer,Qty"
    )
    assert welding == (
        "1,007,Weld,2027-03-19 13:00,2027-03-22 07:00,2027-03-20 00:00,3330,1,120,'=1+1,012"
    )


@pytest.mark.parametrize(
    ("sheet", "rows", "top", "order"),
    [
        ("Jobs", [3], 3, "007 B =C"),
        ("Jobs", [5], 3, "=C 007 B"),
        ("Timetable", [5, 6], 2, "B 007 =C"),
        ("Timetable", [5], 2, "007 B =C"),  # as after sorting by machine
    ],
)
def test_moved_rows_of_a_workbook_give_the_sequence(command, book, sheet, rows, top, order):
    move_to_the_top(book[sheet], rows, top)
    book.save("moved.xlsx")
    assert f"Sequence: {order}\n" in command("htga-plan", *ARGUMENTS, "moved.xlsx")[1]


def test_two_sheets_that_disagree_are_refused(command, book):
    move_to_the_top(book["Jobs"], [5], 3)
    move_to_the_top(book["Timetable"], [5, 6], 2)
    book.save("moved.xlsx")
    status, text = command("htga-plan", *ARGUMENTS, "moved.xlsx")
    assert (status, "moved in both Jobs and Timetable" in text) == (2, True)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ([0, 6, 7, 1, 2, 3, 4, 5], "Sequence: =C 007 B\n"),
        ([0, 6, 1, 2, 3, 4, 5, 7], 'Job "\'=C" is in line 2, and again in line 8'),
        ([0, 1, 2, 3, 6, 7], "leaves out B"),
    ],
)
def test_a_csv_saved_by_a_spreadsheet_is_read_back(command, book, lines, words):
    rows = list(csv.reader(Path("plan.csv").read_text().replace("007", "7").splitlines()))
    with Path("moved.csv").open("w", newline="") as file:
        csv.writer(file, delimiter=";").writerows(rows[line] for line in lines)
    assert words in command("htga-plan", *ARGUMENTS, "moved.csv")[1]


def test_a_csv_may_have_a_title_and_other_columns_first(command, book):
    Path("moved.csv").write_text("Week 11\n\nNote; Job; Position\n;B;2\n;=C;3\nlast;007;1\n")
    assert "Sequence: B =C 007\n" in command("htga-plan", *ARGUMENTS, "moved.csv")[1]


def test_a_run_that_starts_from_a_plan_stores_the_users_columns(book):
    solve("orders.csv", shop="plant.yaml", start_from="plan.xlsx", stop={"generations": 0}).save(
        "run"
    )
    assert Result.load("run").instance.details["Qty"] == ("012", "5", "7")


def test_any_machine_name_gives_a_valid_sheet_name(command):
    names = ["Jobs", "history", "a/b", "a?b", "x" * 40, "x" * 41]
    Path("odd.csv").write_text(f"Order,{','.join(names)}\nA,1,2,3,4,5,6\nB,1,2,3,4,5,6\n")
    machines = f"read.machines=[{','.join(names)}]"
    status, text = command("htga-plan", "odd.csv", machines, "--order", "B,A", "-o", "plan.xlsx")
    assert status == 0, text
    sheets = openpyxl.load_workbook("plan.xlsx").worksheets[2:]
    assert [sheet["A1"].value for sheet in sheets] == [f"Work list for {n}: odd.csv" for n in names]
    assert max(len(sheet.title) for sheet in sheets) == 31


def test_a_long_name_wraps_in_a_taller_row(command):
    name = "Railings for the footbridge over the old canal"
    Path("long.csv").write_text(f"Order,Saw,Pack\nA,1,2\n{name},3,4\n")
    assert command("htga-plan", "long.csv", "--order", f"A,{name}", "-o", "plan.xlsx")[0] == 0
    sheet = openpyxl.load_workbook("plan.xlsx")["Saw"]
    assert (sheet["B4"].value, sheet["B4"].alignment.wrap_text) == (name, True)
    assert [sheet.row_dimensions[row].height for row in (3, 4)] == [None, 30]


@pytest.mark.parametrize("max_in_memory", [0, 10**6])
def test_text_that_looks_like_an_escape_is_read_back_unchanged(command, monkeypatch, max_in_memory):
    monkeypatch.setattr(workbook, "MAX_IN_MEMORY", max_in_memory)
    jobs = ["A_x0041_", "_x0041_x0042_", "_x005F_", "<r>&</r>", "{=1}", "http://a.b"]
    Path("odd.csv").write_text("Order,Saw,Pack\n" + "".join(f"{job},1,2\n" for job in jobs))
    assert command("htga-plan", "odd.csv", "--order", "|".join(jobs), "-o", "plan.xlsx")[0] == 0
    assert (
        f"Sequence: {' '.join(jobs)}\n"
        in command("htga-plan", "odd.csv", "--order", "plan.xlsx")[1]
    )


def test_sheet_names_are_limited_in_utf_16_code_units():
    names = ["\U0001f525" * 20, "\U0001f525" * 21, "Saw_x0041_"]
    plan = decoder_for(Instance([[1, 2, 3]], machines=names)).plan(np.arange(1))
    titles = openpyxl.load_workbook(io.BytesIO(workbook.workbook(plan))).sheetnames[2:]
    assert titles == ["\U0001f525" * 15, "\U0001f525" * 12 + " (2)", "Saw x0041_"]


def test_a_negative_duration_is_text():
    plan = decoder_for(Instance([[60]], due=[-90], unit="minutes", clock=True)).plan(np.arange(1))
    book = openpyxl.load_workbook(io.BytesIO(workbook.workbook(plan)))
    assert (book["Timetable"]["F2"].value, book["Jobs"]["E3"].value) == ("-1:30", "-1:30")
    assert book["Timetable"]["G2"].value == timedelta(minutes=150)
