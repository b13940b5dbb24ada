"""All doubts come in one question, whose command and shop file work as printed."""

import pickle
import shlex
from pathlib import Path

import pandas as pd
import pytest
from sheets import HEADINGS, JOBS, ROWS, TABLE, is_the_shop, question, saved, with_column

from htga_deap import Result

DOUBTFUL = [
    *with_column(1, "Hall no. 2", [700] * 5, with_column(5, "Boxes", [30, 12, 45, 20, 52])),
    ["Open hours", "", 480, 480, 960, "", ""],
]
ODD_NAMES = ["Saw, big [2]", 'Bob\'s "oven"', "${HOME} $(ls) !x\\", "a+b\nc", "null", "1", "none"]
CASES = {
    "columns and rows": DOUBTFUL,
    "no headings": ROWS,
    "no layout": [["", "Nitride", "Sinter"], ["Door", 4, 7], ["Post", 3, 1]],
    "the order": [["Job", "M2", "M1"], ["A", 4, 7], ["B", 3, 1]],
    "blanks and repeats": [["Job", "Saw", "Oven"], ["007", 4, ""], ["007", 3, 1], ["8", 2, 2]],
    "dates": [["Job", "Saw", "Wanted"], ["A", "1,250", "03/04/2027"], ["B", 3, "05/04/2027"]],
    "units": [["Job", "Saw", "Oven"], ["A", "1:30", 20], ["B", "0:45", 30]],
    "two due dates": with_column(5, "Deadline", [1, 2, 3, 4, 5]),
    "turned": [*zip(*TABLE, ["Open hours", 480, 480, 960, ""], strict=True)],
    **{
        f"the name {name}": [
            ["Job", name, "Weld", "Due", "Boxes"],
            *([*row[:3], row[4], 7] for row in ROWS),
            [name, 900, 900, "", ""],
        ]
        for name in ODD_NAMES
    },
}
QUICK = ("stop.generations=0", "output.report=false")


def pasted(text):
    return shlex.split(text.splitlines()[-1])


@pytest.mark.parametrize("case", CASES)
def test_the_command_and_the_shop_file_that_it_prints_give_the_same_run(case, htga, command):
    instance = f"instance={saved(CASES[case], 'my jobs.csv')}"
    text = htga(instance, *QUICK, expect=2)
    assert command(*pasted(text))[0] == 0
    offer = text.partition("shop=FILE.yaml:\n")[2].partition("\n\n")[0]
    Path("shop.yaml").write_text(offer, encoding="utf-8")
    per_run = [word for word in pasted(text) if word.startswith("read.start")]
    per_run += [
        word for word in pasted(text) if word.startswith("read.skip") and "skip" not in offer
    ]
    htga(instance, "shop=shop.yaml", *per_run, *QUICK, out="next")
    assert Result.load("next").instance.fingerprint == Result.load("run").instance.fingerprint


def test_all_doubts_come_with_the_complete_reading():
    text = " ".join(question(saved(DOUBTFUL)).text.split())
    assert "? Hall no. 2 not used 700 | 700 | 700 Laser machine 1 42 | 35 | 19" in text
    assert all(words in text for words in ("Is column Boxes", "Is line 7 (Open hours)"))


def test_the_command_works_in_a_real_shell(shell):
    path = saved(CASES[f"the name {ODD_NAMES[2]}"], "it's $jobs.csv")
    line = str(question(path)).splitlines()[-1]
    shell(f"{line} stop.generations=0 output.pictures=false output.report=false hydra.run.dir=run")
    assert Result.load("run").instance.machines == (ODD_NAMES[2], "Weld")


def test_the_question_repeats_the_sweep_or_plan_command(htga, command):
    saved(DOUBTFUL)
    text = htga("-m", "instance=jobs.csv", "seed=1,2", "read.skip=[Post]", *QUICK, expect=2)
    assert "2 done" in command(*pasted(text))[1]
    results = [Result.load(path) for path in Path("run").glob("*/result.json")]
    assert [len(result.instance.jobs) for result in results] == [4, 4]
    saved(CASES[f"the name {ODD_NAMES[0]}"])
    status, text = command("htga-plan", "jobs.csv", "--order", ",".join(JOBS))
    assert (status, command(*pasted(text))[0]) == (2, 0)


def test_in_python_the_question_names_keyword_arguments():
    asked = question(pd.DataFrame([[*row, 7] for row in ROWS], columns=[*HEADINGS, "Boxes"]))
    assert str(pickle.loads(pickle.dumps(asked))).endswith(
        "{'machines': ['Laser', 'Bend', 'Coat']}"
    )


def test_with_a_shop_files_machines_no_other_column_is_a_time(htga):
    Path("shop.yaml").write_text("machines: [Laser, Bend, Coat]\nread: {skip: [Open hours]}")
    htga(f"instance={saved(DOUBTFUL)}", "shop=shop.yaml", *QUICK)
    shop = Result.load("run").instance
    assert is_the_shop(shop)
    assert list(shop.details) == ["Hall no. 2", "Boxes"]
