"""Which columns are machines and which rows are jobs: what is inferred, and what is asked."""

import pytest
from sheets import (
    DUE,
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
)

from htga_deap import InputError, read_instance

LIKE_TIMES = [30, 12, 45, 20, 52]
SUMS = [sum(column) for column in zip(*TIMES, strict=True)]
MONDAY = {"start": "2027-03-15T06:00", "unit": "hours"}


@pytest.mark.parametrize(
    "heading",
    [
        *(
            "QtyToMake",
            "Bestellmenge",
            "Drawing no",
            "Sheet thickness",
            "Scrap %",
            "Laser cost",
            "Coat estimate",
        ),
        *("Width (mm)", "Artikelnr", "订单数量", "Sales order"),
    ],
)
def test_a_column_headed_as_something_else_is_ignored_without_a_question(heading):
    shop = read_instance(saved(with_column(1, heading, LIKE_TIMES)))
    assert is_the_shop(shop)
    assert shop.details[heading] == tuple(map(str, LIKE_TIMES))


@pytest.mark.parametrize(
    ("index", "heading", "cells"),
    [
        (1, "Pallets", [1, 2, 1, 3, 2]),
        (1, "Hall", [700] * 5),
        (1, "Zeichnung", [880412, 880977, 881204, 880051, 880330]),
        (1, "Slot", [11, 12, 13, 14, 15]),
        (5, "Crate", LIKE_TIMES),
        (1, "Holes", LIKE_TIMES),
        (1, "L", LIKE_TIMES),
        (4, "Press (sheets/h)", LIKE_TIMES),
        (4, "Effort (h)", LIKE_TIMES),
        (4, "Oven temp", LIKE_TIMES),
        (4, "Coat", LIKE_TIMES),
        (2, "Mandrel diameter", LIKE_TIMES),
        (1, "Changeover", LIKE_TIMES),
        (4, "Duration", LIKE_TIMES),
    ],
)
def test_a_doubtful_column_is_asked_about_and_then_carried(index, heading, cells):
    path = saved(with_column(index, heading, cells))
    assert heading in question(path).text.partition("The likeliest")[0]
    assert is_the_shop(answered(path))
    declared = read_instance(path, machines=["Laser", "Bend", 5 if index < 4 else 4])
    assert is_the_shop(declared)
    assert declared.details[heading] == tuple(map(str, cells))


@pytest.mark.parametrize(
    "stages",
    [
        ("Sinter", "Nitride", "Kugelstrahlen"),
        ("Laser", "Bend", "Passivate"),
        ("Line 1", "Line 2", "Line 3"),
        ("Quality control", "Batch mixer", "Weight check"),
        ("Rough mill", "Finish mill", "Order picking"),
        ("Cutting dept", "Tool room", "Drying area"),
        ("Worker 1", "Worker 2", "Worker 3"),
        ("Preparación", "Corte", "Pintura"),
        ("Paint base", "Paint", "Paint clear"),
        ("Cut to length", "Spot weld", "Weld"),
        ("Paint", "Paint drying", "Label"),
        ("下料", "折弯", "喷涂"),
    ],
)
def test_columns_named_like_stages_need_no_question(stages):
    shop = read_instance(saved([["Job", *stages, "Due"], *ROWS]))
    assert is_the_shop(shop)
    assert shop.machines == stages


def test_an_ambiguous_heading_between_machines_is_asked_about():
    assert is_the_shop(answered(saved([["Job", "Mix", "Weight", "Fill", "Due"], *ROWS])))


@pytest.mark.parametrize(
    "headings",
    [
        ["Laser set-up", "Laser run", "Bend set-up", "Bend run"],
        ["Rüstzeit Laser", "Laser", "Rüstzeit Bend", "Bend"],
        ["Laser S/U", "Laser run", "Bend S/U", "Bend run"],
        ["LaserSetup", "LaserCycle", "BendSetup", "BendCycle"],
        ["Setup Laser (min)", "Time Laser (min)", "Setup Bend (min)", "Time Bend (min)"],
    ],
)
def test_a_setup_and_a_run_are_one_machine(headings):
    path = saved([["Job", *headings], ["A", 5, 30, "", 20], ["B", 10, 25, "-", "-"]])
    for shop in read_instance(path), read_instance(path, machines=["+".join(headings[:2]), 5]):
        assert shop.times.tolist() == [[35, 20], [35, 0]]
        assert shop.skips.tolist() == [[0, 0], [0, 1]]
    assert read_instance(path).machines == ("Laser", "Bend")


@pytest.mark.parametrize(
    "headings", ["Setup,Laser,Setup,Bend", "Laser fix,Laser var,Bend fix,Bend var"]
)
def test_setup_and_run_columns_paired_only_by_pattern_are_asked_about(headings):
    shop = answered(saved([["Job", *headings.split(",")], ["A", 5, 30, 1, 20], ["B", 9, 25, 2, 7]]))
    assert (shop.machines, shop.times.tolist()) == (("Laser", "Bend"), [[35, 21], [34, 9]])


def test_a_time_per_piece_is_multiplied_and_a_setup_is_not():
    rows = [["A", 10, 5, 1.5, 40], ["B", 4, 8, 2, 30]]
    stated = saved([["Job", "Pieces", "Saw setup", "Saw per piece", "Oven"], *rows])
    assert read_instance(stated).times.tolist() == [[20, 40], [16, 30]]
    plain = saved([["Job", "Pieces", "Saw setup", "Saw", "Oven"], *rows])
    assert read_instance(plain).times.tolist() == [[6.5, 40], [10, 30]]
    assert read_instance(plain, quantity="Pieces").times.tolist() == [[20, 400], [16, 120]]
    hundreds = saved([["Job", "Menge", "Säge (min/100 Stk)"], ["A", 50, 30], ["B", 200, 4]])
    assert read_instance(hundreds).times.tolist() == [[15], [8]]


@pytest.mark.parametrize(
    "rows",
    [
        [*ROWS[:2], ["Week 1 total", 77, 45, 84, ""], *ROWS[2:], ["Sum", *SUMS, ""]],
        [ROWS[0], ["Door Total", *TIMES[0], ""], *ROWS[1:]],
    ],
)
def test_rows_named_as_sums_are_not_jobs(rows):
    assert is_the_shop(read_instance(saved([HEADINGS, *rows])))


@pytest.mark.parametrize("declared", [{}, {"job": "Job", "machines": HEADINGS[1:4], "due": "Due"}])
@pytest.mark.parametrize(
    "rows",
    [
        [*ROWS, ["Alles zusammen", *SUMS, 420]],
        [["All orders", *SUMS, ""], *ROWS],
        [*ROWS, ["", *SUMS, ""]],
    ],
)
def test_a_row_that_only_adds_up_is_asked_about(rows, declared):
    assert is_the_shop(answered(saved([HEADINGS, *rows]), **declared))


def test_a_job_that_equals_a_sum_can_be_kept():
    path = saved([HEADINGS, *ROWS, ["Triple", *SUMS, 900]])
    assert "(Triple) a job?" in str(question(path))
    assert read_instance(path, keep=["Triple"]).jobs[-1] == "Triple"


def test_a_job_with_one_time_below_an_empty_line_is_not_taken_for_a_note():
    path = saved([HEADINGS, *ROWS, [], ["Repaint", "", "", 30, ""]])
    assert "Repaint" in str(question(path))


def test_with_declared_columns_a_job_need_not_look_like_the_others():
    rows = [[4700 + k, *row[1:]] for k, row in enumerate(ROWS)]
    path = saved([HEADINGS, *rows, ["Q-1", 12, 55, 14, ""]])
    assert read_instance(path, job="Job", machines=HEADINGS[1:4]).jobs[-1] == "Q-1"


@pytest.mark.parametrize(
    "rows",
    [
        [*ROWS, ["Open hours", 480, 480, 960, ""]],
        [*ROWS, ["Total", *SUMS, ""], ["Busy", 38, 30, 47, ""]],
        [["Operators", 1, 2, 1, ""], *ROWS],
        [*ROWS[:2], ["North", 77, 45, 84, ""], *ROWS[2:]],
        [*ROWS[:2], ["Tuesday"], *ROWS[2:]],
    ],
)
def test_a_doubtful_row_is_asked_about(rows):
    assert is_the_shop(answered(saved([HEADINGS, *rows])))


def test_a_capacity_is_asked_about_where_there_are_no_due_dates():
    rows = [row[:-1] for row in [*TABLE, ["Per day", 480, 480, 960, ""]]]
    assert answered(saved(rows)).times.tolist() == TIMES


def test_a_column_with_one_slight_sign_is_a_machine_and_the_notes_say_so():
    shop = read_instance(saved(with_column(4, "Zinc", LIKE_TIMES)))
    assert "If Zinc is not a machine, say 'read.ignore=[Zinc]'." in shop.notes


def test_a_doubtful_row_can_be_kept():
    path = saved([*TABLE, ["Bridge", 480, 480, 960, ""]])
    shop = read_instance(path, keep="Bridge")
    assert shop.jobs == (*JOBS, "Bridge")
    assert "never late: Bridge." in shop.notes[-1]
    assert "names Brigde, which is not" in " ".join(
        read_instance(path, keep=7, skip="Brigde").notes
    )


def test_a_job_may_be_called_total():
    shop = read_instance(saved([HEADINGS, ROWS[0], ["Total", *ROWS[1][1:]], *ROWS[2:]]))
    assert is_the_shop(shop)
    assert "Total counts as a job." in shop.notes


def test_each_line_of_an_order_is_a_job():
    rows = [["K7", "Lid", 4, 9], ["", "Base", 5, ""], ["K8", "Lid", 6, 7], ["K8", "Hinge", 2, 8]]
    shop = read_instance(saved([["Order", "Article", "Saw", "Due"], *rows]))
    assert shop.jobs == ("K7/Lid", "K7/Base", "K8/Lid", "K8/Hinge")
    assert shop.due.tolist() == [9, 9, 7, 8]
    bare = saved([["Order", "Saw"], ["K7", 4], ["K8", 5], ["K7", 6]])
    assert answered(bare).jobs == ("K7/1", "K8", "K7/2")


OPERATIONS = [
    [job, machine, time, due]
    for job, times, due in zip(JOBS, TIMES, DUE, strict=True)
    for machine, time in zip(HEADINGS[1:], times, strict=False)
]


def test_operations_under_unknown_headings():
    assert is_the_shop(read_instance(saved([["Ticket", "Cell", "Vorgabe", "Due"], *OPERATIONS])))


def test_a_machine_may_be_typed_in_more_than_one_way():
    rows = [["Door", "LASER.", 42, 300], *OPERATIONS[1:]]
    shop = read_instance(saved([["Job", "Machine", "Time", "Due"], *rows]))
    assert is_the_shop(shop)
    assert "Read LASER. as Laser." in shop.notes


def test_operations_with_sums_and_another_route():
    odd = [["Ramp", machine, 9, 99] for machine in ("Bend", "Laser", "Coat")]
    rows = [*OPERATIONS[:3], ["Door total", "", 122, ""], *odd, *OPERATIONS[3:]]
    path = saved([["Job", "Machine", "Time", "Due"], *rows])
    assert "'Ramp' passes Bend before Laser" in question(path).text
    assert is_the_shop(answered(path))
    listed = read_instance(path, machines=HEADINGS[1:4])
    assert "The rows of Ramp are in another order" in " ".join(listed.notes)


@pytest.mark.parametrize(
    ("heading", "cells", "asks"),
    [
        ("Due", ["20270315", "20270317"], False),
        ("Due", ["202703160000", "202703180000"], False),
        ("Due", ["Mon 15 Mar 2027", "Wed 17 Mar 2027"], False),
        ("Due", [46461, 46463], False),
        ("Due", ["15032027", "17032027"], True),
        ("Due", ["270315", "270317"], True),
        ("Due", ["2027年3月15日", "2027年3月17日"], False),
    ],
)
def test_dates_as_numbers(heading, cells, asks):
    path = saved([["Job", "Saw", heading], ["A", 3, cells[0]], ["B", 4, cells[1]]])
    assert (answered if asks else read_instance)(path, **MONDAY).due.tolist() == [18, 66]


def test_a_large_due_time_can_stay_a_number_and_a_week_ends_on_its_sunday():
    path = saved([["Job", "Saw", "Due"], ["A", 3, 46461], ["B", 4, 46463]])
    assert "does 46461 mean 2027-03-15" in question(path).text
    assert read_instance(path, dates="none").due.tolist() == [46461, 46463]
    weeks = saved([["Job", "Saw", "Due (week)"], ["A", 3, 11], ["B", 4, "2027-W12"]])
    assert answered(weeks, **MONDAY).due.tolist() == [162, 330]


def test_a_day_and_its_time_in_two_columns():
    rows = [["A", 3, "15.03.2027", "14:30"], ["B", 4, "16.03.2027", ""]]
    shop = read_instance(saved([["Auftrag", "Säge", "Termin", "Uhrzeit"], *rows]), **MONDAY)
    assert (shop.machines, shop.due.tolist()) == (("Säge",), [8.5, 42])


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([["from/to", *"ABC"], ["A", 0, 4, 5], ["B", 2, 0, 1], ["C", 3, 3, 0]], "setups"),
        ([["Part", "Unit price", "In stock"], ["Lid", 4.5, 12], ["Base", 7, 3]], "No column|Is "),
        ([["Machine", "Operators", "Rate"], ["Saw", 1, 80], ["Oven", 2, 95]], "None of its rows"),
        ([[1, 5, 0, 7], [0, 3, 1, 8], [0, 4, 1, 6]], "not a flow shop"),
        ([["Job", "Saw start", "Saw end"], ["A", 0, 3], ["B", 3, 7]], "timetable"),
        ([["Product", "Jan", "Feb"], ["Lid", 4, 3], ["Base", 3, 7]], "months or days"),
        ([["Job", "Saw (pcs/h)"], ["A", 40], ["B", 30]], "A rate is not a time"),
        ([["Stage", "Folge"], ["Saw", 1], ["Oven", 2]], "list of machines"),
        ([["<html><table><tr><td>4", "5"]], "HTML"),
    ],
)
def test_a_table_that_is_not_a_flow_shop_is_refused(rows, words):
    with pytest.raises(InputError, match=words):
        read_instance(saved(rows))


def test_a_summary_beside_or_below_the_jobs_is_ignored():
    beside = [[*TABLE[0], "", "Shift", 480], [*TABLE[1], "", "Crew", 6]]
    beside += [[*row, "", "", ""] for row in TABLE[2:]]
    below = [*TABLE, [], ["Machine", "Capacity", "Operators"], ["Laser", 480, 1], ["Bend", 960, 2]]
    for rows in beside, below:
        shop = read_instance(saved(rows))
        assert is_the_shop(shop)
        assert "Ignored another table" in " ".join(shop.notes)


@pytest.mark.parametrize("length", [2, 2500])
def test_of_two_tables_one_is_chosen(length):
    first = [["Job", "Saw", "Oven"], *([f"J{job}", 1, 2] for job in range(length))]
    path = saved([*first, [], *TABLE])
    assert "two tables" in question(path).text
    assert is_the_shop(read_instance(path, table=2))


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp932", ["扉", "はしご", "支柱", "カバー", "手すり"]),
        ("gbk", ["大门", "梯子", "立柱", "盖板", "栏杆"]),
        ("big5", ["大門", "梯子", "立柱", "蓋板", "欄杆"]),
        ("cp949", ["대문", "사다리", "기둥", "덮개", "난간"]),
    ],
)
def test_asian_code_pages(page, names):
    rows = [[name, *row[1:]] for name, row in zip(names, ROWS, strict=True)]
    assert read_instance(saved([HEADINGS, *rows], encoding=page)).jobs == tuple(names)


def test_known_headings_identify_the_code_page():
    path = saved([["注文", "旋盤", "研削", "検査", "納期"], *ROWS], encoding="euc_jp")
    assert read_instance(path).machines == ("旋盤", "研削", "検査")


def test_a_time_per_metre_asks_for_the_column_of_metres():
    rows = [["Lot", "Width", "Metres", "Dye (min/100 m)"], ["A", 2, 400, 3], ["B", 1, 50, 8]]
    assert answered(saved(rows)).times.tolist() == [[12], [4]]


@pytest.mark.parametrize(
    "rows",
    [
        [["Job", "SawMins", "OvenHrs"], ["A", 30, 2], ["B", 45, 1]],
        [["Times in hours"], ["Job", "Saw", "Oven"], ["A", 0.5, 2], ["B", 0.75, 1]],
        [["Job", "Saw", "Oven", "Unit"], ["A", 30, 120, "min"], ["B", 0.75, 1, "h"]],
    ],
)
def test_a_unit_counts_wherever_it_is_stated(rows):
    assert read_instance(saved(rows), unit="minutes").times.tolist() == [[30, 120], [45, 60]]


@pytest.mark.filterwarnings("error")
def test_a_huge_time_is_named_without_a_warning():
    with pytest.raises(InputError, match="line 7, column Laser: '1e400' is too large"):
        read_instance(saved([*TABLE, ["Ramp", "1e400", 1, 1, 9]]))


def test_a_machine_whose_cells_are_not_numbers_is_refused():
    with pytest.raises(InputError, match="column Bake: '12-17'"):
        read_instance(saved([["Job", "Mix", "Bake"], ["A", 3, "12-17"], ["B", 4, "20-25"]]))


def test_step_numbers_under_any_heading_are_compared_with_the_row_order():
    steps = {"Laser": 10, "Bend": 20, "Coat": 30}
    rows = sorted(([*row, steps[row[1]]] for row in OPERATIONS), key=lambda row: row[1])
    assert is_the_shop(answered(saved([["Job", "Machine", "Time", "Due", "Folge"], *rows])))


@pytest.mark.parametrize("never", ["9999-12-31", "99991231", "0"])
def test_placeholder_due_dates_mean_never_late(never):
    rows = [["Job", "Saw", "Due"], ["A", 3, "20270315"], ["B", 4, never]]
    assert read_instance(saved(rows), **MONDAY).due.tolist() == [18, float("inf")]


@pytest.mark.parametrize(
    "cells", [("17.03", "18.03", "2.04"), ("0700", "0930", "1400"), ("127076", "127077", "127080")]
)
def test_a_partial_or_coded_date_is_not_read_as_a_time(cells):
    path = saved([["Job", "Saw", "Due"], *zip("ABC", (3, 4, 5), cells, strict=True)])
    with pytest.raises(InputError, match=r"read\.dates=none"):
        read_instance(path, **MONDAY)
    assert read_instance(path, dates="none", **MONDAY).due.tolist() == [*map(float, cells)]


@pytest.mark.parametrize("heading", ["Delivery week", "Liefer-KW", "納期週"])
def test_due_weeks_in_other_languages(heading):
    path = saved([["Job", "Saw", heading], ["A", 3, 11], ["B", 4, 12]])
    assert answered(path, **MONDAY).due.tolist() == [162, 330]
