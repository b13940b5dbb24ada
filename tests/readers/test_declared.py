"""With everything declared, the strict reader takes a table as it is, and nothing is inferred."""

import ast
from pathlib import Path

import pandas as pd
import pytest
from sheets import (
    HEADINGS,
    JOBS,
    ROWS,
    TABLE,
    TIMES,
    answered,
    is_the_shop,
    question,
    saved,
    with_column,
    workbook,
)

from htga_deap import InputError, read_instance, readers
from htga_deap.readers import tables

DECLARED = {"layout": "jobs", "header": True, "job": "Job", "machines": HEADINGS[1:4], "due": "Due"}
DECLARED |= dict.fromkeys(["release", "weight", "family", "quantity"], "none")
SUMS = [sum(column) for column in zip(*TIMES, strict=True)]
MONDAY = {"start": "2027-03-15T06:00", "unit": "hours"}


@pytest.fixture
def no_inference(monkeypatch):
    monkeypatch.setattr(tables, "infer_table", lambda *_: pytest.fail("Inference was used."))


def imported_names(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            yield from (f"{getattr(node, 'module', '')}.{alias.name}" for alias in node.names)


def test_only_the_entry_points_import_inference():
    folder = Path(readers.__file__).parent
    importers = {
        path.relative_to(folder).as_posix()
        for path in folder.rglob("*.py")
        if path.parent.name != "inference"
        if any("inference" in name or "infer_table" in name for name in imported_names(path))
    }
    assert importers == {"__init__.py", "tables/__init__.py"}


@pytest.mark.parametrize("layout", ["jobs", "machines"])
@pytest.mark.parametrize(
    "row",
    [
        ["Triple", *SUMS, 900],
        ["Capacity", 480, 480, 960, ""],
        ["Operators", 1, 2, 1, ""],
        ["Average", *(total / len(ROWS) for total in SUMS), ""],
        ["Total Wash", 5, 6, 7, 99],
    ],
)
def test_a_row_that_inference_would_doubt_is_a_job(row, layout, no_inference):
    rows = [*TABLE, row]
    path = saved(rows if layout == "jobs" else zip(*rows, strict=True))
    shop = read_instance(path, **DECLARED | {"layout": layout})
    assert (shop.jobs, shop.times.tolist()) == ((*JOBS, row[0]), [*TIMES, row[1:4]])


def test_a_job_named_like_a_statistic_is_pointed_out(no_inference):
    shop = read_instance(saved([*TABLE, ["Average", 37, 29, 45, ""]]), **DECLARED)
    assert "Average counts as a job." in shop.notes


def test_an_empty_line_does_not_end_the_table(no_inference):
    shop = read_instance(saved([*TABLE, [], ["Machine", 1, 2, 3, 50]]), **DECLARED)
    assert shop.jobs == (*JOBS, "Machine")


@pytest.mark.parametrize("heading", ["Release", "Weight", "Family", "Qty", "Deadline", "Oven"])
def test_a_column_that_is_not_declared_is_only_carried_as_text(heading, no_inference):
    shop = read_instance(saved(with_column(2, heading, [30, 12, 45, 20, 52])), **DECLARED)
    assert shop.fingerprint == read_instance(saved(TABLE), **DECLARED).fingerprint
    assert list(shop.details) == [heading]


def test_declared_machines_are_taken_whatever_their_headings(no_inference):
    machines = ["Price", "Total", "Jan"]
    path = saved([["Job", *machines, "Due"], *ROWS])
    assert is_the_shop(read_instance(path, **DECLARED | {"machines": machines}))


def test_a_table_without_headings_is_declared_by_numbers(no_inference):
    by_number = {"header": False, "job": 1, "machines": [2, 3, 4], "due": "last"}
    assert is_the_shop(read_instance(saved(ROWS), **DECLARED | by_number))


@pytest.mark.parametrize("name", ["Total", "Summe", "Grand total", "Week 1 total", "Subtotal A"])
def test_a_row_named_as_a_total_is_left_out_and_reported(name, no_inference):
    path = saved([*TABLE, [name, *SUMS, ""]])
    shop = read_instance(path, **DECLARED)
    assert is_the_shop(shop)
    assert f"Ignored line 7 ({name}): named like a total." in " ".join(shop.notes)
    assert read_instance(path, keep=name, **DECLARED).jobs == (*JOBS, name)


def test_a_row_named_total_is_left_out_even_if_it_does_not_add_up(no_inference):
    assert is_the_shop(read_instance(saved([*TABLE, ["Total", 4, 5, 6, 99]]), **DECLARED))


@pytest.mark.parametrize("missing", DECLARED)
def test_with_any_setting_missing_a_row_that_adds_up_is_asked_about(missing):
    path = saved([*TABLE, ["All orders", *SUMS, ""]])
    partly = {key: value for key, value in DECLARED.items() if key != missing}
    assert is_the_shop(answered(path, **partly))


@pytest.mark.parametrize("missing", ["layout", "pick"])
def test_an_answer_that_completes_the_settings_covers_the_doubtful_rows_too(missing):
    rows = [["", "Nitride", "Sinter", "Hone"], *(row[:4] for row in ROWS), ["Together", *SUMS]]
    settings = DECLARED | {"job": 1, "machines": rows[0][1:], "due": "none", missing: None}
    path = saved(rows) if missing == "layout" else workbook(March=rows, April=rows)
    assert question(path, **settings).answer.keys() == {missing, "skip"}
    assert answered(path, **settings).jobs == JOBS


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([["Plan for week 12"], *TABLE], r"read\.skip=\[N\]"),
        ([*TABLE, ["", *SUMS, ""]], "line 7, column Job: the job has no name"),
        ([*TABLE, ["Checked by the planner"]], "line 7 has 1 cells"),
        ([HEADINGS], "It has no rows of data.$"),
        ([HEADINGS, ["Total", *SUMS, ""]], "None of its rows is a job"),
        ([], "It has no rows of data.$"),
    ],
)
def test_what_does_not_fit_the_declaration_is_refused(rows, words, no_inference):
    with pytest.raises(InputError, match=words):
        read_instance(saved(rows), **DECLARED)


def test_titles_and_other_rows_can_be_skipped(no_inference):
    path = saved([["Plan for week 12"], *TABLE, ["Capacity", 480, 480, 960, ""]])
    assert is_the_shop(read_instance(path, skip=[1, "Capacity"], **DECLARED))


def test_a_picked_sheet_and_a_dataframe_are_read_as_declared(no_inference):
    path = workbook(Notes=[["Read me"]], Plan=TABLE)
    assert is_the_shop(read_instance(path, pick="Plan", **DECLARED))
    frame = pd.DataFrame(ROWS, columns=HEADINGS)
    assert is_the_shop(read_instance(frame, **DECLARED | {"header": None}))


@pytest.mark.parametrize("cells", [(20270315, 20270317), (46461, 46463)])
def test_numbers_that_look_like_dates_need_their_format(cells, no_inference):
    path = saved([HEADINGS, [*ROWS[0][:4], cells[0]], [*ROWS[1][:4], cells[1]]])
    assert answered(path, **DECLARED, **MONDAY).due.tolist() == [18, 66]
    with pytest.raises(InputError, match=r"read\.dates=none"):
        read_instance(path, dates="dmy", **DECLARED, **MONDAY)


def test_columns_of_units_and_of_times_of_day_still_apply(no_inference):
    rows = [
        ["Job", "Saw", "Unit", "Due", "Due time"],
        ["A", 30, "min", "2027-03-15", "14:30"],
        ["B", 2, "h", "2027-03-16", "06:00"],
    ]
    shop = read_instance(saved(rows), **DECLARED | {"machines": ["Saw"]}, **MONDAY)
    assert (shop.times.tolist(), shop.due.tolist()) == ([[0.5], [2]], [8.5, 24])


@pytest.mark.parametrize("settings", [DECLARED, {}])
def test_a_column_of_units_is_reported_as_used_unless_it_is_ignored(settings):
    path = saved(with_column(1, "Unit", ["H", "D", "H", "D", "H"]))
    notes = " ".join(read_instance(path, unit="hours", **settings).notes)
    assert "Units of time are taken from column Unit" in notes
    assert "Not used" not in notes
    shop = read_instance(path, ignore="Unit", **settings)
    assert is_the_shop(shop) and shop.unit is None
    assert "Not used for scheduling: column Unit (by read.ignore)." in shop.notes


@pytest.mark.parametrize("settings", [DECLARED | {"machines": ["Saw"]}, {}])
def test_ignored_times_of_day_and_quantities_have_no_effect(settings):
    rows = [["Job", "Qty", "Saw", "Due", "Due time"], ["A", 7, 3, "2027-03-15", "14:30"]]
    shop = read_instance(saved(rows), ignore=["Qty", "Due time"], **settings, **MONDAY)
    assert shop.due.tolist() == [18]
    assert "read.quantity" not in " ".join(shop.notes)


def test_the_top_left_cell_names_the_headings_of_a_table_of_machines(no_inference):
    path = saved(zip(*[["Machine", *HEADINGS[1:]], *ROWS], strict=True))
    settings = DECLARED | {"layout": "machines"}
    for name in ("Machine", "first", "job"):
        shop = read_instance(path, **settings | {"job": name})
        assert is_the_shop(shop)
        assert "job names: the row of headings; due dates: row Due" in shop.notes[0]
    with pytest.raises(InputError, match=r"no rows match it\. Choose from Machine, "):
        read_instance(path, **settings | {"job": "Xyz"})


def test_the_note_on_a_job_named_like_a_total_says_how_to_keep_it(no_inference):
    path = saved([*TABLE, ["Dim Sum", 4, 5, 6, 99]])
    assert "keep it with read.keep=[NAME]" in " ".join(read_instance(path, **DECLARED).notes)
    assert read_instance(path, keep="Dim Sum", **DECLARED).jobs == (*JOBS, "Dim Sum")


@pytest.mark.parametrize(
    ("rows", "machines"),
    [
        (TABLE, HEADINGS[1:2] * 2),
        (TABLE, ["Xyz"]),
        (with_column(1, "Due", range(5)), HEADINGS[1:4]),
    ],
)
def test_an_error_that_no_title_causes_does_not_mention_titles(rows, machines, no_inference):
    with pytest.raises(InputError) as caught:
        read_instance(saved(rows), **DECLARED | {"machines": machines})
    assert "titles" not in str(caught.value)
