"""Joining orders, routings and due dates from several tables."""

from pathlib import Path

import pytest
from sheets import DUE, JOBS, TABLE, TIMES, answered, is_the_shop, question, saved, workbook

from htga_deap import InputError, Result, list_instances, read_instance

WORK = [row[:-1] for row in TABLE]
DATES = [["Order no", "Deadline"], *reversed([*zip(JOBS, DUE, strict=True)])]
ROUTINGS = [["Article", "Saw", "Oven"], ["Lid", 2, 30], ["Base", 3, 45], ["Spare", 9, 9]]
ORDERS = [["Order", "Article", "Pieces", "Due"], [71, "Base", 4, 90], [72, "Lid", 5, 60]]


def test_due_dates_on_another_sheet_or_in_another_file():
    assert is_the_shop(read_instance(workbook(Dates=DATES, Work=WORK)))
    assert is_the_shop(read_instance("jobs.xlsx", pick="Dates"))
    assert list_instances("jobs.xlsx") == ["Work"]
    for alone in {"join": "none"}, {"pick": "Work"}:
        assert not read_instance("jobs.xlsx", **alone).has_due_dates
    assert is_the_shop(read_instance(saved(WORK), join="jobs.xlsx#Dates"))
    assert is_the_shop(read_instance(saved(DATES, "dates.csv"), join="jobs.csv"))


def test_orders_look_up_their_routing():
    path = workbook(Orders=ORDERS, Routings=ROUTINGS)
    shop = answered(path)
    assert (shop.jobs, shop.times.tolist()) == (("71", "72"), [[3, 45], [2, 30]])
    assert read_instance(path, quantity="Pieces").times.tolist() == [[12, 180], [10, 150]]
    assert read_instance(path, quantity="none", skip=[2]).jobs == ("72",)


def test_routings_with_one_row_per_operation():
    steps = [["Lid", "Saw", 5, 2], ["Lid", "Oven", 0, 1], ["Base", "Oven", 10, 3]]
    routings = [["Article", "Work center", "Setup", "Minutes per piece"], *steps]
    shop = read_instance(workbook(Orders=ORDERS, Routings=routings))
    assert (shop.times.tolist(), shop.unit) == ([[0, 22], [15, 5]], "minutes")


def test_a_missing_or_repeated_key_is_named():
    path = workbook(Orders=[*ORDERS, [73, "Hinge", 1, 50]], Routings=ROUTINGS)
    assert "Routings has no row for 'Hinge'" in question(path).text
    assert answered(path).jobs == ("71", "72")
    path = workbook(Work=WORK, Dates=[*DATES[:-1], ["Ramp", 70]])
    assert all(words in question(path).text for words in ("no row for 'Door'", "no row for 'Ramp'"))
    assert answered(path).due.tolist() == [float("inf"), *DUE[1:]]
    with pytest.raises(InputError, match=r"Routings, line 5.*'Lid' is repeated from line 2"):
        read_instance(workbook(Orders=ORDERS, Routings=[*ROUTINGS, ["Lid", 1, 1]]))


def test_tables_that_cannot_be_joined_are_refused():
    with pytest.raises(InputError, match="not a sheet or a file"):
        read_instance(saved(WORK), join="dates.csv")
    with pytest.raises(InputError, match=r"no column of names in common.*read\.key"):
        read_instance(saved(WORK), join=saved([["Site", "Due"], ["North", 5]], "dates.csv"))


def test_a_shop_file_joins_a_file_beside_it_and_its_content_changes_the_run_id(htga):
    Path("plant").mkdir()
    Path("plant/shop.yaml").write_text("read: {join: dates.csv}")
    saved(WORK)
    for dates in DATES, [*DATES[:-1], ["Door", 1]]:
        saved(dates, "plant/dates.csv")
        assert "1 done" in htga(
            "-m", "instance=jobs.csv", "shop=plant/shop.yaml", "stop.generations=1"
        )
    shops = [Result.load(path).instance for path in Path("run").glob("jobs_*")]
    assert sorted(shop.due[0] for shop in shops) == [1, 300]
    assert shops[0].times.tolist() == TIMES


def test_a_joined_table_with_only_unknown_headings_is_asked_about():
    def joined(heading):
        return workbook(Work=WORK, Dates=[["Order no", heading], *DATES[1:]])

    assert is_the_shop(answered(joined("Zamanlama"), pick="Work", join="Dates"))
    assert is_the_shop(answered(joined("Zamanlama")))
    assert not read_instance(joined("Zamanlama"), join="none").has_due_dates
    shop = read_instance(joined("fecha_entrega_h"), pick="Work", join="Dates", unit="hours")
    assert is_the_shop(shop)
