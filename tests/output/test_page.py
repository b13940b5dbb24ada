"""The report page, tested in a browser."""

import shutil
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np
import plain
import pytest
from plain_hybrid_shop import ALL_PARTS, PARTS, random_hybrid_shop
from playwright.sync_api import sync_playwright
from print_shop import print_shop_plan

from htga_deap import Instance, Point, evaluate, read_instance, solve
from htga_deap.api import make_search
from htga_deap.flowshop.shop import Shop
from htga_deap.output.report import report_html, sequence_html
from htga_deap.output.tables import timetable_csv
from htga_deap.results.result import plan_of

NAMES = ["=1+1", "<b>rush</b>", "</script><script>alert(1)</script>", 'a, "b"', "größe", *"67890"]


@pytest.fixture(scope="module")
def browser():
    if not (program := shutil.which("chromium")):
        pytest.skip("needs chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def show(browser):
    page, errors = browser.new_context(offline=True).new_page(), []
    page.on("pageerror", errors.append)
    page.on("dialog", errors.append)

    def open_report(result=None):
        """Open the report of a result or, without one, the existing report.html."""
        if result:
            Path("report.html").write_text(report_html(result), encoding="utf-8")
        page.goto(Path("report.html").resolve().as_uri())
        return page

    yield open_report
    page.close()
    assert not errors


def table(page, name):
    return [
        row.locator("td").all_text_contents() for row in page.locator(f"#{name} tbody tr").all()
    ]


def downloaded(page):
    with page.expect_download() as download:
        page.click("#download")
    return download.value.path().read_bytes().decode()


def check_download(page, result):
    assert downloaded(page) == timetable_csv(plan_of(result, "balanced"))


def test_choosing_a_point_shows_its_completion_times(show):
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
    gain = f"gain: {in_file_order - 710} "
    assert table(page, "gains")[0][2].startswith(f"{in_file_order}\n{gain}")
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
    check_download(show(result), result)


def slower_shop(order, instance):
    """Return a timetable in which the last job goes first and everything takes a third longer."""
    rows = (
        np.array(plain.timetable(instance.in_shop(Shop(instance.shop.stages)), np.roll(order, 1)))
        * 4
        / 3
    )
    return rows[np.argsort(np.roll(order, 1))].transpose(2, 0, 1)[1:3]


@pytest.mark.parametrize(
    "shop", [{"flow": "blocking", "setups": 0.7}, {"flow": "no_wait"}, {"_target_": slower_shop}]
)
def test_the_page_shows_the_timetable_of_each_type_of_shop(show, shop):
    jobs = plain.random_instance(np.random.default_rng(1), 10, 3)
    result = solve(jobs, shop=shop, seed=1, stop={"generations": 1})
    page = show(result)
    check_download(page, result)
    assert bool(page.get_attribute("#gantt .setup", "d")) == ("setups" in shop)
    assert bool(page.get_attribute("#gantt .blocked", "d")) == (shop.get("flow") == "blocking")


@pytest.mark.parametrize(("seed", "parts"), [*enumerate([PARTS, ALL_PARTS] * 3)])
def test_the_download_of_a_hybrid_shop_with_calendars(show, seed, parts):
    result = solve(random_hybrid_shop(seed, 12, 4, parts), seed=1, stop={"generations": 0})
    check_download(show(result), result)


def test_the_page_shows_named_machines_lags_and_the_first_setup(show):
    plan = print_shop_plan()
    Path("report.html").write_text(sequence_html(plan.instance, plan.timetable.order))
    page = show()
    names = page.locator("#rows .name").all_text_contents()
    assert names == ["Big press", "=Small", "Press lag", "Pack", "Pack lag"]
    assert page.get_attribute("#gantt > .lag", "d").count("M") == 3
    assert page.get_attribute("#gantt .setup", "d").count("M") == 1
    assert table(page, "jobs")[1][3] == "Fri 19 Mar 08:40"
    assert table(page, "machines")[1][:3] == ["=Small", "1 h 30 min", "15 min"]
    page.locator("#gantt").scroll_into_view_if_needed()
    label = page.locator("#gantt .label", has_text="Card").last.bounding_box()
    page.mouse.move(label["x"] + label["width"] / 2, label["y"] + label["height"] / 2)
    assert page.locator("#route span").all_text_contents()[1:] == [
        "=Small: Fri 19 Mar 06:15 to Fri 19 Mar 07:45 (set up from Fri 19 Mar 06:00)",
        "Pack: Fri 19 Mar 07:50 to Fri 19 Mar 08:10 (lag until Fri 19 Mar 08:40)",
    ]


@pytest.fixture
def weekend_page(command, show):
    """The page for three jobs that start on a Friday. The first is welded until Monday."""
    Path("jobs.csv").write_text(
        "Order,Customer,Saw,Weld,Pack,Due\nGate,<b>North</b>,60,120,35,2027-03-19\n"
        "Rail,South,30,-,30,2027-03-22\nStep,South,30,90,-,2027-03-22\n"
    )
    Path("plant.yaml").write_text("parallel: {Weld: 2}\nshifts: {Mon-Fri: [06:00-14:00]}\n")
    settings = "shop=plant.yaml", "read.start=2027-03-19T12:00", "read.unit=minutes"
    command("htga-plan", "jobs.csv", *settings, "--order", "Gate,Rail,Step", "-o", "report.html")
    return show()


def test_the_chart_has_machines_days_and_closed_hours(weekend_page):
    names = weekend_page.locator("#rows .name").all_text_contents()
    assert names == ["Saw", "Weld 1", "Weld 2", "Pack"]
    days = weekend_page.locator("#gantt .day").all_text_contents()
    assert (days[0], days[-1]) == ("Fri 19 Mar", "Mon 22 Mar")
    assert weekend_page.get_attribute("#gantt .closed", "d").count("z") == len(names)
    assert "closed (drawn shorter if nothing runs)" in weekend_page.inner_text("body")
    late = ["1", "Gate", "Fri 19 Mar 12:00", "Mon 22 Mar 07:35", "Fri 19 Mar 24:00", "55 h 35 min"]
    assert table(weekend_page, "jobs")[0] == [*late, "<b>North</b>"]
    assert table(weekend_page, "machines")[1] == ["Weld 1", "2 h", "1 h 35 min", "56%"]


def test_pointing_or_searching_shows_a_jobs_route(weekend_page):
    def route():
        return weekend_page.locator("#route span").all_text_contents()

    weekend_page.locator("#gantt").scroll_into_view_if_needed()
    label = weekend_page.locator("#gantt .label", has_text="Rail").last.bounding_box()
    weekend_page.mouse.move(label["x"] + label["width"] / 2, label["y"] + label["height"] / 2)
    assert route() == [
        "Rail, South; position 2; due Mon 22 Mar 24:00, on time",
        "Saw: Fri 19 Mar 13:00 to Fri 19 Mar 13:30",
        "Pack: Fri 19 Mar 13:30 to Fri 19 Mar 14:00",
    ]
    weekend_page.mouse.move(0, 0)
    weekend_page.fill("#find", "gate")
    assert [stop.partition(":")[0] for stop in route()[1:]] == ["Saw", "Weld 1", "Pack"]
    assert weekend_page.locator("#gantt .stop").count() == 3
    weekend_page.fill("#find", "south")
    assert route() == ["2 jobs: Rail, Step"]


def test_a_phone_needs_no_scrolling_sideways(weekend_page):
    weekend_page.set_viewport_size({"width": 360, "height": 700})
    weekend_page.reload()
    assert weekend_page.evaluate("document.documentElement.scrollWidth") == 360


def test_every_bar_has_a_label_in_print(show):
    result = solve(random_hybrid_shop(1, 60, 5), seed=1, stop={"generations": 0})
    page = show(result)
    page.pdf()
    labels = page.locator("#sheets .label").all_text_contents()
    for job, times in zip(result.instance.jobs, result.instance.times, strict=True):
        assert labels.count(job) >= np.count_nonzero(times)


def test_a_given_sequence_is_shown_with_the_front(command, show):
    solve(seed=1, algorithm="tuned", stop={"generations": 30}).save("run")
    command("htga-plan", "run", "--order", "1,2,3,4,5,6,7,8,9,10", "-o", "report.html")
    page = show()
    assert page.text_content("#title") == "Your sequence"
    assert page.locator("circle.point").count() == 11 + 1
    assert table(page, "gains")[0][1] == str(evaluate("paper10", range(1, 11))[0])


def test_a_plan_that_does_not_follow_from_its_sequence_is_shown_as_it_is(show):
    result = solve(Instance([[1, 4, 4, 1], [4, 1, 1, 4]]), seed=1, stop={"generations": 0})
    in_sequence = plan_of(result, "balanced")
    first, second = in_sequence.timetable.order
    stage_orders = np.array([[first, first, second, second], [second, second, first, first]])
    start = np.array([[0, 10, 30, 50], [5, 15, 20, 40]])[in_sequence.timetable.order.argsort()]
    end = start + result.instance.ticks.times
    timetable = in_sequence.timetable._replace(
        start=start, end=end, leave=end, completion=end[:, -1]
    )
    plan = replace(in_sequence, timetable=timetable, stage_orders=stage_orders)
    Path("report.html").write_text(report_html(result, plan), encoding="utf-8")
    page = show()
    assert page.text_content("#title") == "Your sequence"
    assert downloaded(page) == timetable_csv(plan)


@pytest.mark.parametrize(
    "instance", [lambda: "random-500x20-1", lambda: random_hybrid_shop(1, 500, 8)]
)
def test_a_page_with_500_jobs_and_200_points_is_under_5_mb(show, instance):
    result, rng = solve(instance(), stop={"generations": 0}), np.random.default_rng(0)
    evaluator, names = make_search(result.instance, {}).run.evaluator, result.instance.jobs
    schedules = evaluator.schedules([rng.permutation(500) for _ in range(200)])
    front = sorted(Point(one.values, tuple(names[job] for job in one)) for one in schedules)
    page = show(replace(result, front=front))
    assert Path("report.html").stat().st_size < 5_000_000
    assert page.locator("circle.point").count() == 200
    assert page.locator("#jobs tbody tr").count() == 500
