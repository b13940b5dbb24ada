import shutil
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np
import plain
import pytest
from playwright.sync_api import sync_playwright

from htga_deap import Instance, Point, evaluate, read_instance, solve
from htga_deap.flowshop.shop import Shop
from htga_deap.output.report import report_html
from htga_deap.output.tables import timetable_csv

NAMES = ["=1+1", "<b>rush</b>", "</script><script>alert(1)</script>", 'a, "b"', "größe", *"67890"]


@pytest.fixture(scope="module")
def browser():
    if not (program := shutil.which("chromium")):
        pytest.skip("needs chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def show(browser):
    page, faults = browser.new_context(offline=True).new_page(), []
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)

    def open_report(result):
        Path("report.html").write_text(report_html(result), encoding="utf-8")
        page.goto(Path("report.html").resolve().as_uri())
        return page

    yield open_report
    page.close()
    assert not faults


def table(page, name):
    return [
        row.locator("td").all_text_contents() for row in page.locator(f"#{name} tbody tr").all()
    ]


def test_choosing_a_point_shows_its_true_times(show):
    paper = read_instance("paper10")
    result = solve(
        Instance(paper.times, paper.due, jobs=NAMES),
        algorithm="tuned",
        seed=1,
        stop={"generations": 30},
    )
    page = show(result)
    assert page.text_content("#title") == "Schedule 6"
    assert page.text_content("#why").startswith("Balanced")
    page.locator("circle.point").nth(2).click()
    page.keyboard.press("Tab")
    order = result.instance.order_of(result.front[3].sequence).tolist()
    assert [(row[1], float(row[3])) for row in table(page, "jobs")] == [
        (NAMES[job], ends[-1]) for job, ends in zip(order, plain.ends(paper, order), strict=True)
    ]
    late = plain.values(paper, ["tardy_jobs"], order)[0]
    assert page.locator("#jobs tr.late").count() == page.locator("#gantt .overdue").count() == late
    in_file_order = evaluate(paper, range(1, 11))[0]
    assert table(page, "gains")[0][1] == "710"
    assert table(page, "gains")[0][2].startswith(f"{in_file_order}\nwe gain {in_file_order - 710} ")
    for button, title in ("Fastest", "Schedule 1"), ("Most punctual", "Schedule 11"):
        page.get_by_role("button", name=button).click()
        assert page.text_content("#title") == title


@pytest.mark.parametrize(
    "calendar",
    [{}, {"unit": "minutes", "clock": True}, {"unit": "hours", "start": datetime(2027, 3, 27, 6)}],
)
@pytest.mark.parametrize(
    "objectives", [["makespan"], None, ["weighted_tardiness", "tardy_jobs", "makespan"]]
)
def test_the_download_equals_the_command_lines_timetable(show, calendar, objectives):
    base = plain.random_instance(np.random.default_rng(1), 10, 3)
    shop = Instance(
        base.times / 10, base.due / 10, base.release / 10, base.weights, jobs=NAMES, **calendar
    )
    result = solve(shop, objectives=objectives, weights="random", seed=1, stop={"generations": 3})
    page = show(result)
    with page.expect_download() as download:
        page.click("#download")
    assert download.value.path().read_bytes().decode() == timetable_csv(
        shop, shop.order_of(result.point().sequence)
    )


def slowed(order, instance):
    """The last job overtakes all others, and everything takes a third longer."""
    rows = np.array(plain.timetable(instance.in_shop(Shop()), np.roll(order, 1))) * 4 / 3
    return rows[np.argsort(np.roll(order, 1))].transpose(2, 0, 1)[1:3]


@pytest.mark.parametrize(
    "shop", [{"flow": "blocking", "setups": 0.7}, {"flow": "no_wait"}, {"_target_": slowed}]
)
def test_the_page_shows_the_shops_own_timetable(show, shop):
    jobs = plain.random_instance(np.random.default_rng(1), 10, 3)
    result = solve(jobs, shop=shop, seed=1, stop={"generations": 1})
    order = result.instance.order_of(result.point().sequence)
    page = show(result)
    with page.expect_download() as download:
        page.click("#download")
    assert download.value.path().read_bytes().decode() == timetable_csv(result.instance, order)
    assert bool(page.get_attribute("#gantt .setup", "d")) == ("setups" in shop)
    assert bool(page.get_attribute("#gantt .blocked", "d")) == (shop.get("flow") == "blocking")


def test_500_jobs_and_200_points_stay_small(show):
    result, rng = solve("random-500x20-1", stop={"generations": 0}), np.random.default_rng(0)
    front = [Point((k, 200 - k), tuple(rng.permutation(result.instance.jobs))) for k in range(200)]
    page = show(replace(result, front=front))
    assert Path("report.html").stat().st_size < 5_000_000
    assert (page.locator("circle.point").count(), page.locator("#jobs tbody tr").count()) == (
        200,
        500,
    )
