"""Tables in the forms in which people save them, with their values, questions and refusals."""

import math
import zipfile
from datetime import datetime, time, timedelta
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from sheets import workbook

from htga_deap import InputError, Instance, list_instances, read_instance

TIMES, DUE = [[4, 7, 2], [3, 1, 8], [6, 5, 9], [2, 2, 3]], [20, 15, 30, 12]
BODY = "A,4,7,2,20\nB,3,1,8,15\nC,6,5,9,30\nD,2,2,3,12\n"
CLEAN = "job,M1,M2,M3,due\n" + BODY
LONG = [(job, f"S{k + 1}", TIMES[j][k], DUE[j]) for j, job in enumerate("ABCD") for k in range(3)]


def read(content, **options):
    Path("jobs.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_instance("jobs.csv", **options)


def each_line(pattern):
    return "".join(
        pattern.format(line, number) + "\n" for number, line in enumerate(BODY.splitlines(), 1)
    )


def long_form(rows):
    return "Order,Machine,Duration,Due\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


SHEET = [
    ["Job", "Saw", "Drill", "Pack", "Due"],
    *([job, *TIMES[j], DUE[j]] for j, job in enumerate("ABCD")),
]
SAME = {
    "clean": CLEAN,
    "tabs in UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "mark and CRLF": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "spaces": CLEAN.replace(",", " "),
    "spaces in headings": "Job Machine 1 Machine 2 Machine 3 Due Date\n" + BODY.replace(",", " "),
    "aligned": "Week 12 plan\n\nJob ID   Saw   Drill   Pack   Due date\n-----\n"
    + BODY.replace(",", "    "),
    "Markdown": "| job | M1 | M2 | M3 | due |\n|---|---|---|---|---|\n"
    + each_line("|{}|").replace(",", " | "),
    "titles and notes": "Plan,,,,\nWeek,12,,,\n,,,,\n"
    + CLEAN
    + ",,,,\nChecked by the planner,,,,\n",
    "a title with numbers": "Week,12,Line,3,\n\n" + CLEAN,
    "stations like other words": "job,M1 Cut,Finish,Total Wash,due\n" + BODY,
    "blank columns": ",job,M1,M2,M3,due,\n" + each_line(",{},"),
    "units row": "job,M1,M2,M3,due\n-,min,min,min,min\n" + BODY,
    "merged headings": "Job,Times,,,Due\n,Saw,Drill,Pack,\n" + BODY,
    "numbered machines": "job,1,2,3,due\n" + BODY,
    "lettered machines": "job,B,C,D,deadline\n" + BODY,
    "repeated headings": CLEAN.replace("C,", "job,M1,M2,M3,due\nC,"),
    "German": ("Auftrags-Nr.;Sägen;Fräsen;Prüfen;Fälligkeit\n" + BODY.replace(",", ";")).encode(
        "cp1252"
    ),
    "French": "N° de commande,Découpe,Perçage,Emballage,Date d'échéance (min)\n" + BODY,
    "Spanish": "PEDIDO,CORTE,TALADRO,EMPAQUE,FECHA DE ENTREGA\n" + BODY,
    "Polish": ("Zlecenie;Cięcie;Wiercenie;Pakowanie;Termin\n" + BODY.replace(",", ";")).encode(
        "cp1250"
    ),
    "quantity and notes": "job,Saw,Drill,Pack,due,Qty,Notes\n" + each_line("{},5{},rush it"),
    "index": "Unnamed: 0,job,M1,M2,M3,due\n" + each_line("{1},{0}"),
    "sum row": CLEAN + "Summe,15,15,22,\n",
    "average row": CLEAN + "Average,3.75,3.75,5.5,\n",
    "sum column by its values": (
        "job,a,b,c,all,due\nA,4,7,2,13,20\nB,3,1,8,12,15\nC,6,5,9,20,30\nD,2,2,3,7,12\n"
    ),
    "one row per machine": ",A,B,C,D\nSaw,4,3,6,2\nDrill,7,1,5,2\nPack,2,8,9,3\nDue,20,15,30,12\n",
    "one row per machine, with sums": (
        "Machine,A,B,C,D,Total\nM1,4,3,6,2,15\nM2,7,1,5,2,15\nM3,2,8,9,3,22\n"
        "Total,13,12,20,7,52\nDue,20,15,30,12,\n"
    ),
    "one row per operation": long_form(LONG),
    "operations by machine": long_form(sorted(LONG, key=lambda row: row[1])),
    "operations with merged cells": long_form(
        row if row[1] == "S1" else ("", *row[1:3], "") for row in LONG
    ),
}


@pytest.mark.parametrize("kind", SAME)
def test_the_same_table_as_people_save_it(kind):
    shop = read(SAME[kind])
    assert (shop.jobs, shop.times.tolist(), shop.due.tolist()) == (tuple("ABCD"), TIMES, DUE)


def test_the_notes_say_what_was_read_and_ignored():
    notes = " ".join(read("Plan\n" + SAME["quantity and notes"] + "Total,15,15,22,,,\n").notes)
    for words in (
        "due dates: column due",
        "Saw, Drill, Pack",
        "Qty",
        "Notes",
        "line 1 (Plan)",
        "line 7 (Total): named like a total",
    ):
        assert words in notes


@pytest.mark.parametrize(
    ("page", "name"),
    [
        ("cp1252", "Größe"),
        ("cp1250", "Łódź"),
        ("cp1251", "Заказ один"),
        ("cp1254", "Dolap kapağı için çerçeve ışığı"),  # noqa: RUF001
        ("cp1254", "İş taşlama"),
        ("cp1252", "Ø20 90° 1½in m² 5µm Nº1"),
        ("cp1252", "Garðar Þór"),
        ("cp1254", "Yılmaz Doğan"),  # noqa: RUF001
        ("cp1250", "Wał"),
        ("cp1253", "Πόρτα και παράθυρο"),
        ("cp1257", "Langų sąrama ir durų rėmas"),
        ("cp1255", "דלת וחלון"),
        ("mac_roman", "Größe"),
        ("utf-8", "部品 ①"),
    ],
)
def test_names_survive_every_encoding(page, name):
    assert read(f'job,M1\n007,1\n{name},2\n"a, ""b""",3\n#4,4\n'.encode(page)).jobs == (
        "007",
        name,
        'a, "b"',
        "#4",
    )


def test_a_numbered_machine_or_job_is_kept_even_if_it_equals_a_sum():
    rows = "".join(f"J{job},1,2,3\n" for job in range(4))
    assert read(f"job,M1,M2,M3\n{rows}J4,4,8,12\n").times.shape == (5, 3)


def test_release_dates_weights_and_missing_due_dates():
    shop = read("w,Release,job,d,M1\n0.5,3,A,,1\n2,,B,9,2\n1,0,C,n/a,3\n")
    assert (shop.weights.tolist(), shop.release.tolist()) == ([0.5, 2, 1], [3, 0, 0])
    assert shop.due.tolist() == [math.inf, 9, math.inf]


@pytest.mark.parametrize(
    ("cells", "options", "times"),
    [
        ("1,5;2,25", {}, [1.5, 2.25]),
        ("1.250,5;1.000", {}, [1250.5, 1000]),
        ("1 250;0.5", {}, [1250, 0.5]),
        ("1,250;3", {"decimal": "comma"}, [1.25, 3]),
        ("1,250;3", {"decimal": "point"}, [1250, 3]),
        ("1:30;0:00:30", {}, [90, 0.5]),
        ("1:30;2", {"unit": "hours"}, [1.5, 2]),
        ("1h30;45 min", {}, [90, 45]),
    ],
)
def test_times(cells, options, times):
    assert read(f"job;M1;M2\nA;{cells}\n", **options).times.tolist() == [times]


def test_units_in_headings_are_converted():
    shop = read("job,Saw (min),Oven [h],Due (days)\nA,30,1.5,2\n")
    assert (shop.times.tolist(), shop.due.tolist(), shop.unit) == ([[30, 90]], [2880], "minutes")


@pytest.mark.parametrize(
    "due",
    [
        "2027-03-16 07:30",
        "16/03/2027 07:30",
        "3/16/27 7:30 AM",
        "16.03.2027 07:30:00",
        "16 Mar 2027 07:30",
    ],
)
def test_dates(due):
    assert read(
        f"job,M1,due\nA,1,{due}\n", start="2027-03-15T06:00", unit="hours"
    ).due.tolist() == [25.5]


@pytest.mark.parametrize(
    ("content", "asked", "answer"),
    [
        ("4,7,2,20\n3,1,8,15\n6,5,9,30\n2,2,3,12\n", "read.due=last", {"due": "last"}),
        (
            "job,M1,M2,M3,Zone,due\n"
            + BODY.replace(",20", ",1,20")
            .replace(",15", ",1,15")
            .replace(",30", ",2,30")
            .replace(",12", ",2,12"),
            r"read.machines=\[M1,M2,M3\]",
            {"ignore": ["Zone"]},
        ),
        ("job,a,b,c,Ziel\n" + each_line("{}0"), "read.due=Ziel", {"due": "Ziel"}),
        ("job,M1,M2,M3,due,deadline\n" + each_line("{},{}"), "read.due=due", {"due": "due"}),
        (",a,b,c\nA,4,7,2\nB,3,1,8\nC,6,5,9\nD,2,2,3\n", "read.layout=jobs", {"layout": "jobs"}),
        (
            "job,M2,M1,M3\nA,7,4,2\nB,1,3,8\nC,5,6,9\nD,2,2,3\n",
            "read.machines",
            {"machines": ["M1", "M2", "M3"]},
        ),
        (
            CLEAN.replace(",", ";").replace("20", "1,250"),
            "read.decimal=comma",
            {"decimal": "comma"},
        ),
        (
            CLEAN.replace("20", "2027-03-16"),
            "read.start=.* read.unit=",
            {"start": "2027-03-15", "unit": "hours"},
        ),
        ("job,a,b,c,Start date\n" + BODY, "read.release", {"release": "Start date"}),
        (CLEAN.replace("20", "0:20"), "read.unit=minutes", {"unit": "minutes"}),
        (CLEAN.replace("C,", "Week2,,,,\nC,"), "read.skip", {"skip": [4]}),
    ],
)
def test_the_setting_that_a_question_names_resolves_it(content, asked, answer):
    with pytest.raises(InputError, match=asked):
        read(content)
    assert read(content, **answer).times.tolist() == TIMES


def test_an_ambiguous_order_of_day_and_month_is_asked_about():
    content, calendar = "job,M1,due\nA,1,03/04/2027\n", {"start": "2027-03-01", "unit": "days"}
    with pytest.raises(InputError, match=r"read\.dates=dmy"):
        read(content, **calendar)
    assert [read(content, dates=order, **calendar).due[0] for order in ("mdy", "dmy")] == [4, 34]


def test_all_bad_cells_are_named_at_once():
    with pytest.raises(InputError) as refusal:
        read("job,M1,M2,due\nA,4O,7,20\nB,,1,15\nC,6,-5,soon\nA,2,2,12\n")
    for words in (
        "line 2, column M1: '4O'",
        "the time is missing? If not, fill in line 3, column M1",
        "line 4, column M2: '-5' is negative",
        "line 4, column due",
        "line 5, column job: job 'A' is repeated from line 2",
    ):
        assert words in str(refusal.value)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "no table"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
        (b"PK\x03\x04 broken", "not a valid xlsx"),
        (b"\xd0\xcf\x11\xe0", "not a valid xlsx, xls or ods"),
        (CLEAN.replace("B,3,", "B,"), "line 3 has 4 cells"),
        (CLEAN.replace("B,3,", "B,3,5,"), "line 3 has 6 cells"),
        (long_form([*LONG, LONG[0]]), "repeated from line 2"),
        (long_form([*LONG[:-1], ("D", "S3", 3, 99)]), "differs from line 11"),
        (long_form([*LONG[:9], *LONG[:8:-1]]), "job 'D' passes S. before"),
        ("job,M1\n" + "".join(f"J{j},1\n" for j in range(10_200)), "beyond the limits"),
    ],
    ids=lambda value: None if len(value) < 30 else "file",
)
def test_refusals(content, words):
    with pytest.raises(InputError, match=words):
        read(content)


def test_a_workbooks_only_table_is_read_and_several_are_asked_about():
    shop = read_instance(workbook(Notes=[["Read me"]], Plan=[["Week 12"], [], *SHEET]))
    assert (shop.times.tolist(), shop.due.tolist()) == (TIMES, DUE)
    with pytest.raises(InputError, match=r"March, April.*read\.pick"):
        read_instance(workbook(March=SHEET, April=SHEET[:3]))
    assert list_instances("jobs.xlsx") == ["March", "April"]
    assert read_instance("jobs.xlsx", pick="April").jobs == ("A", "B")


def test_a_workbooks_times_durations_and_dates():
    rows = [
        ["Job", "M1", "M2", "Due"],
        [7, time(1, 30), timedelta(hours=26), datetime(2027, 3, 4, 8)],
        [12, 1.125, 0, None],
    ]
    book = openpyxl.load_workbook(workbook(Plan=rows))
    book.active["A2"].number_format = "000"
    book.save("jobs.xlsx")
    shop = read_instance("jobs.xlsx", start="2027-03-04", unit="hours")
    assert (shop.jobs, shop.times.tolist(), shop.due.tolist()) == (
        ("007", "12"),
        [[1.5, 26], [1.125, 0]],
        [8, math.inf],
    )


def test_formulas_are_read_by_their_stored_values():
    with pytest.raises(InputError, match="line 2, column Due: its formula has no stored value"):
        read_instance(workbook(Plan=[SHEET[0], ["A", 4, 7, 2, "=4*5"], *SHEET[2:]]))
    with zipfile.ZipFile("jobs.xlsx") as old, zipfile.ZipFile("saved.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(
                name,
                old.read(name).replace(b"<v />", b"<v>20</v>").replace(b"<v></v>", b"<v>20</v>"),
            )
    assert read_instance("saved.xlsx").due.tolist() == DUE


def test_a_workbook_that_unpacks_beyond_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr("htga_deap.readers.grids.workbook.MAX_UNPACKED", 1000)
    with pytest.raises(InputError, match="unpacks to"):
        read_instance(workbook(Plan=SHEET))


def test_dataframes():
    frame = pd.DataFrame(SHEET[1:], columns=SHEET[0])
    for shop in (
        read_instance(frame),
        Instance.from_dataframe(frame.set_index("Job").rename_axis(None)),
    ):
        assert (shop.jobs, shop.times.tolist(), shop.due.tolist()) == (tuple("ABCD"), TIMES, DUE)
    assert Instance(frame[["Saw", "Pack"]], frame["Due"]).machines == ("Saw", "Pack")
    with pytest.raises(InputError, match="from_dataframe"):
        Instance(frame.drop(columns="Job"))
