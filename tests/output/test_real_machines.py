"""Named and unrelated machines, lags and initial setups in plans, charts and notes."""

import csv
import io
from datetime import datetime

import numpy as np
import openpyxl
import pytest
from matplotlib.colors import same_color
from print_shop import print_shop_plan

from htga_deap import Instance, solve
from htga_deap.flowshop.decoders import decoder_for
from htga_deap.output.gantt.figure import gantt_figure
from htga_deap.output.gantt.panels import AMBER, GREEN
from htga_deap.output.notes import instance_notes
from htga_deap.output.operations import headings
from htga_deap.output.tables import timetable_csv
from htga_deap.output.workbook import workbook
from htga_deap.readers.shop.problem import read_problem


def friday(hour, minute):
    return datetime(2027, 3, 19, hour, minute)


def test_the_csv_has_each_machines_name_its_own_time_and_the_lag():
    rows = list(csv.reader(io.StringIO(timetable_csv(print_shop_plan()))))
    assert rows[0][5:10] == ["setup_start", "machine_number", "work", "machine_name", "lag_until"]
    shown = [[cell.removeprefix("2027-03-19 ") for cell in row[1:10]] for row in rows[1:]]
    assert shown == [
        ["Flyer", "Press", "06:00", "06:40", "", "1", "40", "Big press", "07:40"],
        ["Flyer", "Pack", "07:40", "07:50", "", "1", "10", "Pack", "08:20"],
        ["Card", "Press", "06:15", "07:45", "06:00", "2", "90", "'=Small", ""],
        ["Card", "Pack", "07:50", "08:10", "", "1", "20", "Pack", "08:40"],
    ]


@pytest.mark.parametrize(
    ("shop", "is_listed"),
    [
        ({"parallel": {"M1": 2}}, False),
        ({"lags": 5}, False),
        ({"parallel": {"M1": ["Old"]}}, True),
        ({"parallel": {"M1": 2}, "lags": 5}, True),
    ],
)
def test_machine_names_are_listed_where_they_change_no_released_table(shop, is_listed):
    instance = read_problem(Instance([[1, 2]]), {}, shop)
    assert ("machine_name" in headings(instance)) == is_listed


def test_work_lists_show_the_first_setup_the_machines_own_time_and_the_lag():
    book = openpyxl.load_workbook(io.BytesIO(workbook(print_shop_plan())))
    assert book.sheetnames[2:] == ["Big press", "=Small", "Pack"]
    _, titles, flyer = (row[2:8] for row in book["Big press"].values)
    assert titles == ("Set up from", "Start", "End", "Work", "Lag until", "Then to")
    assert flyer == (None, friday(6, 0), friday(6, 40), "40 min", friday(7, 40), "Pack")
    *_, card = (row[2:8] for row in book["=Small"].values)
    assert card == (friday(6, 0), friday(6, 15), friday(7, 45), "1 h 30 min", None, "Pack")
    assert book["Jobs"]["D4"].value == friday(8, 40)


def test_operations_name_their_machine():
    jobs = Instance([[5, 1], [5, 1]], machines=["Press", "Pack"])
    result = solve(jobs, shop={"parallel": {"Press": ["Big", "Small"]}}, stop={"generations": 0})
    assert [(op.machine, op.machine_number, op.machine_name) for op in result.timetable()] == [
        ("Press", 1, "Big"),
        ("Pack", 1, "Pack"),
        ("Press", 2, "Small"),
        ("Pack", 1, "Pack"),
    ]


def corners_in(axes, colour):
    """Return the points of all shapes that are filled or drawn in a colour."""
    return {
        (x, round(y))
        for shapes in axes.collections
        for colours in (shapes.get_facecolor(), shapes.get_edgecolor())
        for path, own in zip(shapes.get_paths(), np.resize(colours, (99, 4)), strict=False)
        if same_color(own, colour)
        for x, y in path.vertices.tolist()
    }


def test_the_chart_has_named_rows_lags_and_the_first_setup():
    (axes,) = gantt_figure(print_shop_plan()).axes
    names = [label.get_text() for label in axes.get_yticklabels()]
    assert names == ["Big press", "=Small", "Press lag", "Pack", "Pack lag"]
    assert corners_in(axes, AMBER) == {(0, 1), (15, 1)}
    assert corners_in(axes, GREEN) == {(40, 2), (100, 2), (110, 4), (140, 4), (130, 4), (160, 4)}


def test_long_machine_names_keep_the_ending_that_tells_them_apart():
    names = [f"Five-colour offset press, hall {hall}" for hall in "AB"]
    instance = read_problem(Instance([[1], [2]]), {}, {"parallel": {"M1": names}})
    (axes,) = gantt_figure(decoder_for(instance).plan(np.arange(2))).axes
    shown = [label.get_text() for label in axes.get_yticklabels()]
    assert shown == ["Five-colour offset…l A", "Five-colour offset…l B"]


@pytest.mark.parametrize(
    "note",
    [
        "Parallel machines: 2 at Press (Big press, =Small).",
        "A job's time depends on its machine at Press.",
        "Allowed machines: =Small can take 1 of 2 jobs.",
        "in closed hours: 0 to 1 h after Big press, 30 min after Pack.",
        "At the start, Press is set for red.",
        "Operations never pause on Pack.",
        "Minimum run before a pause: 20 min on Press.",
        "Dated shifts of all machines: 2027-03-20 06:00-12:00, 2027-03-22 closed.",
    ],
)
def test_the_notes_describe_each_rule(note):
    assert note in "\n".join(instance_notes(print_shop_plan().instance))
