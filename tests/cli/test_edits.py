"""What happens when a shop, an objective or their code is edited between two commands."""

import json
import linecache
import shutil
import sys
from pathlib import Path

import pytest

from htga_deap import Result
from htga_deap.results import checkpoint
from htga_deap.study.runs import load_study

CODE = """
import numpy as np

FACTOR = [2]
RARE = -5


def bonus(completion):
    return 1 if completion.min() == RARE else 0


def cost(completion, rate=1):
    return FACTOR[0] * rate * completion.sum() + bonus(completion)  # in euros


def transport(order, instance):
    start, free = np.zeros(instance.times.shape), np.zeros(2)
    for job in order:
        start[job, 0] = free[0] + (3 if order[0] else 0)
        start[job, 1] = max(free[1], start[job, 0] + instance.times[job, 0])
        free = start[job] + instance.times[job]
    return start, start + instance.times
"""
SHOP_FILE = "parallel: {M1: 2}\ndown: {M2: [[5, 9]]}  # for repair\n"
OBJECTIVE = "_target_: edited.cost\nrate: 3\nlabel: cost\n"
RUN = "instance=jobs.csv", "objectives=[makespan,cost]", "stop.generations=1"


@pytest.fixture(autouse=True)
def files(elsewhere, own_modules, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    Path("jobs.csv").write_text("job,M1,M2\nA,4,7\nB,3,1\nC,5,5\nD,2,6\n")
    Path("edited.py").write_text(CODE)
    for folder in "shop", "objective":
        Path("conf", folder).mkdir(parents=True)
    Path("plant.yaml").write_text(SHOP_FILE)
    Path("conf/shop/works.yaml").write_text(SHOP_FILE)
    Path("conf/shop/own.yaml").write_text("_target_: edited.transport\n")
    Path("conf/objective/cost.yaml").write_text(OBJECTIVE)


def edit(file, old, new):
    text = Path(file).read_text()
    assert old in text
    Path(file).write_text(text.replace(old, new))
    sys.modules.pop("edited", None)  # as in a new process
    linecache.clearcache()


def convert_to_earlier_release(folder):
    saved = checkpoint.load_checkpoint(Path(folder))
    del saved["command"], saved["code_version"]
    checkpoint.save_checkpoint(saved, Path(folder))
    result = json.loads(Path(folder, "result.json").read_text())
    del result["code_version"]
    Path(folder, "result.json").write_text(json.dumps(result))


@pytest.mark.parametrize("is_old", [False, True])
@pytest.mark.parametrize(
    ("shop", "file", "old", "new", "words"),
    [
        ("plant.yaml", "plant.yaml", "[5, 9]", "[5, 19]", "checkpoint. Changed keys: down."),
        ("plant.yaml", "plant.yaml", "parallel: {M1: 2}\n", "", "Changed keys: parallel."),
        ("plant.yaml", "plant.yaml", "]]}", "]", "plant.yaml is not valid YAML"),
        ("works", "conf/shop/works.yaml", "M1: 2", "M1: 3", "The shop works has changed"),
        ("permutation", "conf/objective/cost.yaml", "3", "4", "objective cost has changed"),
        ("permutation", "edited.py", "FACTOR = [2]", "FACTOR = [3]", "The code of your objective"),
    ],
)
def test_resuming_refuses_an_edited_problem(htga, is_old, shop, file, old, new, words):
    htga(*RUN, f"shop={shop}")
    if is_old:
        convert_to_earlier_release("run")
    before = Path("run/checkpoint.json").read_bytes()
    edit(file, old, new)
    assert words in htga("resume=run", "stop.generations=2", out=None, expect=2)
    assert Path("run/checkpoint.json").read_bytes() == before


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("plant.yaml", "for repair", "for cleaning"),
        ("plant.yaml", "M1: 2", "M1: 4"),  # the command line overrides this value
        ("conf/objective/cost.yaml", "label: cost", "label: euros\ntimetable: false"),
        ("edited.py", "(completion, rate=1):", "(completion: object, rate: int = 1) -> float:"),
        ("edited.py", "# in euros", "# in pounds\n\n\ndef another(): pass"),
    ],
)
def test_an_edit_without_effect_does_not_prevent_resuming(htga, file, old, new):
    htga(*RUN, "shop=plant.yaml", "shop.parallel.M1=3")
    edit(file, old, new)
    htga("resume=run", "stop.generations=2", out=None)


def test_a_run_resumes_with_a_note_if_its_shop_file_is_gone(htga):
    htga(*RUN, "shop=plant.yaml")
    Path("plant.yaml").unlink()
    assert "with the shop and objectives in its checkpoint" in htga(
        "resume=run", "stop.generations=2", out=None
    )
    assert Result.load("run").instance.shop.machine_counts == (2, 1)


@pytest.mark.parametrize(
    ("shop", "old", "new"),
    [
        ("permutation", "FACTOR = [2]", "FACTOR = [3]"),  # the values show it
        ("permutation", "== RARE", "<= RARE"),  # only the source of a called function shows it
        ("permutation", "RARE = -5", "RARE = -6"),  # only that function's constant shows it
        ("own", "3 if order[0]", "4 if order[0]"),  # the jobs in file order do not show it
    ],
)
def test_runs_with_edited_code_are_not_resumed_reused_or_pooled(htga, shop, old, new):
    htga("-m", *RUN, f"shop={shop}", "seed=1,2", out="sweep")
    assert len(load_study([Path("sweep")]).problems) == 1
    edit("edited.py", old, new)
    run = next(Path("sweep").glob("jobs_*"))
    assert "has changed" in htga(f"resume={run}", "stop.generations=2", out=None, expect=2)
    again = "-m", *RUN, f"shop={shop}", "seed=1,2,3"
    assert "1 to run, 2 would fail" in htga("--dry-run", *again, out="sweep", expect=2)
    assert "earlier version of your objective" in htga(*again, out="sweep", expect=1)
    problems = load_study([Path("sweep")]).problems
    assert sorted(len(problem.runs) for problem in problems) == [1, 2]
    assert len({problem.name for problem in problems}) == 2


def test_a_random_objective_is_identified_by_its_source(htga):
    edit("edited.py", "+ bonus(completion)", "+ np.random.random()")
    htga("-m", *RUN, "seed=1,2", out="sweep")
    assert len(load_study([Path("sweep")]).problems) == 1


def test_a_function_that_counts_its_calls_keeps_its_version(htga):
    edit(
        "edited.py",
        "def bonus(completion):",
        "N = 0\ndef bonus(completion):\n    global N\n    N += 1",
    )
    htga("-m", *RUN, "seed=1,2", out="sweep")
    assert len(load_study([Path("sweep")]).problems) == 1


def test_a_report_warns_if_it_pools_runs_of_an_unknown_version(htga, command):
    htga("-m", *RUN, "seed=1,2", out="sweep")
    convert_to_earlier_release(next(Path("sweep").glob("jobs_*")))
    text = command("htga-report", "sweep", "--pictures", "0")[1]
    assert "1 of 2 runs are from an earlier release" in text


def test_resuming_a_copy_says_where_the_input_files_are_read(htga, monkeypatch, tmp_path):
    htga(*RUN)
    shutil.copytree("run", "copy/run")
    monkeypatch.chdir("copy")
    assert f"are those in {tmp_path}," in htga("resume=run", "stop.generations=2", out=None)


def test_planning_a_given_sequence_in_an_edited_shop_warns(htga, command):
    htga(*RUN, "shop=own")
    order = "htga-plan", "run", "shop=own", "--order", "A,B,C,D"
    assert "changed since the run" not in command(*order)[1]
    edit("edited.py", "order[0] else 0", "order[0] else 1")
    assert "shop's code or setups have changed since the run" in command(*order)[1]


def test_resuming_with_another_table_is_refused(htga):
    htga(*RUN)
    Path("other.csv").write_text(Path("jobs.csv").read_text().replace("A,4", "A,5"))
    text = htga("resume=run", "instance=other.csv", "stop.generations=2", out=None, expect=2)
    assert "other.csv or a table of its shop has changed" in text
