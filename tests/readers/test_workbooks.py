"""A workbook's formats, errors, hidden rows and merged cells."""

import re
import zipfile
from datetime import datetime, timedelta
from pathlib import Path

import pytest
from sheets import (
    DUE,
    HEADINGS,
    JOBS,
    ROWS,
    TABLE,
    answered,
    is_the_shop,
    saved,
    with_column,
    workbook,
)

from htga_deap import InputError, read_instance
from htga_deap.readers.grids import grid
from htga_deap.readers.grids.workbook import OLD_OFFICE
from htga_deap.readers.grids.xlsx import Xlsx

FIXTURES = Path(__file__).parents[1] / "fixtures"
MARKED = [
    ["Order", "Saw", None, "Oven", "Trim", "Due"],
    [None, "Setup", "Run", None, None, None],
    [7, 5, 30, 1.5, 11, datetime(2027, 3, 16)],
    [12, 10, 25, 2, 12, None],
    [40, 0, timedelta(hours=26), 0.5, 13, datetime(2027, 3, 18)],
]


def mark(sheet):
    for cells in ("A1:A2", "B1:C1", "D1:D2", "E1:E2", "F1:F2", "F3:F4"):
        sheet.merge_cells(cells)
    for line in 3, 4, 5:
        sheet[f"A{line}"].number_format = "000"
        sheet[f"D{line}"].number_format = '0.0 "h"'
        sheet[f"F{line}"].number_format = "yyyy-mm-dd"
    sheet["C5"].number_format = "h:mm"
    sheet.column_dimensions["E"].hidden = True
    sheet.row_dimensions[4].hidden = True


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_merged_and_hidden_cells_and_formats_in_each_file_format(kind):
    """The fixtures are this workbook, as LibreOffice saves it."""
    path = workbook(mark, Plan=MARKED) if kind == "xlsx" else FIXTURES / f"marked.{kind}"
    shop = answered(path, start="2027-03-16", unit="minutes")
    assert (shop.jobs, shop.machines) == (("007", "012", "040"), ("Saw", "Oven"))
    assert shop.times.tolist() == [[35, 90], [35, 120], [1560, 30]]
    assert shop.due.tolist() == [1440, 1440, 4320]
    assert "hidden, but still count: line 4 (012)" in " ".join(shop.notes)


@pytest.mark.parametrize("code", ["0%", '0 "kg"', "#,##0.00 [$€-407]", '"$"0'])
def test_a_format_can_show_that_a_column_is_not_a_time(code):
    def change(sheet):
        for cell in sheet["B"]:
            cell.number_format = code

    rows = with_column(1, "Zinc", [30, 12, 45, 20, 52])
    assert is_the_shop(read_instance(workbook(change, Plan=rows)))


def test_a_group_above_the_machines_gives_their_unit():
    rows = [["Job", "Hours", None, None, "Due"], [None, *HEADINGS[1:4]], *ROWS]
    shop = read_instance(workbook(Plan=rows))
    assert (is_the_shop(shop), shop.unit) == (True, "hours")


def rewritten(path, old, new):
    with zipfile.ZipFile(path) as before, zipfile.ZipFile("other.xlsx", "w") as after:
        for name in before.namelist():
            after.writestr(name, before.read(name).replace(old, new))
    return "other.xlsx"


def test_errors_and_formulas_that_were_stored_as_zero_are_named():
    path = workbook(Plan=[*TABLE, ["Ramp", 1, "=B7*2", 3, 9]])
    for stored in b"<v />", b"<v></v>":
        with pytest.raises(InputError, match="line 7, column Bend: its formula has no stored"):
            read_instance(rewritten(path, stored, b"<v>0</v>"))
    with pytest.raises(InputError, match="line 7, column Due: '#REF!'"):
        read_instance(workbook(Plan=[*TABLE, ["Ramp", 1, 2, 3, "#REF!"]]))


@pytest.mark.parametrize("by_operation", [False, True])
def test_too_many_jobs_are_refused_before_all_rows_are_read(by_operation, monkeypatch):
    rows = [["Job", "Machine", "Time"] if by_operation else ["Job", "Note", "Saw"]]
    rows += [[f"J{job}", "Saw", 5] for job in range(10_100)]
    Path("jobs.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    lengths = []
    whole = grid.Sheet.grid.func
    monkeypatch.setattr(
        grid.Sheet, "grid", property(lambda s: lengths.append(s.length) or whole(s))
    )
    for path in "jobs.csv", workbook(Plan=rows):
        with pytest.raises(InputError, match="beyond the limits"):
            read_instance(path)
    assert max(lengths) <= grid.TOP


def test_a_long_sheet_is_read_to_its_end():
    rows = [[f"{JOBS[k % 5]} {k}", *ROWS[k % 5][1:]] for k in range(2500)]
    shop = read_instance(workbook(Notes=[["Read me"]], Plan=[HEADINGS, *rows]))
    assert shop.due.tolist() == DUE * 500


def repacked(path, change, rename=lambda name: name):
    with zipfile.ZipFile(path) as before, zipfile.ZipFile("other.xlsx", "w") as after:
        for name in before.namelist():
            after.writestr(rename(name), change(name, before.read(name).decode()))
    return "other.xlsx"


def in_sheet(change):
    return lambda name, xml: change(xml) if "worksheets/" in name else xml


def test_a_column_has_every_cell_with_a_value_whatever_its_attributes():
    data = (
        '<sheetData><row><c r="A1"><v>1</v></c><c r="B1"><v>7</v></c></row>'
        '<row><c r="A2"/><c r="B2"><v>8</v></c></row>'
        '<row><c r="A3" s="0"/><c r="AA3"><v>9</v></c></row>'
        '<row><c r="A4" t="n"><v>4</v></c></row></sheetData>'
    )
    change = in_sheet(lambda xml: re.sub("<sheetData>.*</sheetData>", data, xml))
    with zipfile.ZipFile(repacked(workbook(Plan=TABLE), change)) as archive:
        assert list(Xlsx(archive).column("Plan", 1)) == [b"<v>1</v>", b"<v>4</v>"]


def renamed(text):
    for old, new in ("xl/", "book/"), ("styles.xml", "looks.xml"), ("workbook.xml", "main.xml"):
        text = text.replace(old, new)
    return text


@pytest.mark.parametrize(
    "changes",
    [
        [in_sheet(lambda xml: xml.replace('"', "'"))],
        [in_sheet(lambda xml: re.sub(r' r="([A-E]?[345])"', "", xml))],
        [in_sheet(lambda xml: re.sub(r'<c (r="\w+") ([^>/]*)', r"<c\n\2 \1 ", xml))],
        [in_sheet(lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="))],
        [lambda _, xml: renamed(xml), renamed],
    ],
    ids=["single quotes", "no addresses", "other layout", "prefixes", "other names"],
)
def test_any_valid_xml_keeps_its_units_and_markup(changes):
    shop = answered(repacked(workbook(mark, Plan=MARKED), *changes), start="2027-03-16", unit="min")
    assert (shop.jobs, shop.machines) == (("007", "012", "040"), ("Saw", "Oven"))
    assert shop.times.tolist() == [[35, 90], [35, 120], [1560, 30]]
    assert shop.due.tolist() == [1440, 1440, 4320]


@pytest.mark.parametrize("error", ["#REF!", "#N/A", "#DIV/0!"])
def test_a_formulas_error_is_not_a_missing_due_date(error):
    cell = rf'<c r="E3" t="e"><f>#REF!+1</f><v>{error}</v></c>'
    broken = in_sheet(lambda xml: re.sub('<c r="E3".*?</c>', cell, xml))
    rows = [*TABLE[:2], [*TABLE[2][:-1], error], *TABLE[3:]]
    for path in repacked(workbook(Plan=TABLE), broken), saved(rows):
        with pytest.raises(
            InputError, match=f"line 3, column Due: '{error}' is a spreadsheet error"
        ):
            read_instance(path)


def test_a_column_of_errors_is_not_left_out():
    with pytest.raises(InputError, match="line 2, column Zinc: '#REF!'"):
        read_instance(saved(with_column(2, "Zinc", ["#REF!"] * 4 + [3])))


@pytest.mark.parametrize(("line", "column"), [(0, 2), (0, 4), (2, 0)])
def test_an_error_as_a_heading_or_a_job_name_is_refused(line, column):
    rows = [list(row) for row in TABLE]
    rows[line][column] = "#REF!"
    with pytest.raises(InputError, match="'#REF!' is a spreadsheet error"):
        read_instance(saved(rows))


def test_a_format_may_show_its_unit_before_the_number():
    def change(sheet):
        sheet["B2"].number_format = '"h "0'

    assert read_instance(workbook(change, Plan=TABLE), unit="minutes").times[0, 0] == 42 * 60


def test_a_workbook_with_a_password_is_refused():
    Path("locked.xlsx").write_bytes(OLD_OFFICE + "EncryptedPackage".encode("utf-16-le"))
    with pytest.raises(InputError, match="has a password"):
        read_instance("locked.xlsx")


@pytest.mark.parametrize(
    ("value", "minutes"), [("PT1H30M", 90), ("PT90M", 90), ("P1DT2H", 1560), ("PT1.5H", 90)]
)
def test_every_form_of_an_ods_duration(value, minutes):
    path = rewritten(FIXTURES / "marked.ods", b"PT26H00M00S", value.encode())
    assert answered(path, start="2027-03-16", unit="minutes").times[2, 0] == minutes
