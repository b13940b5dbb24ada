import csv
import shutil
from pathlib import Path

import numpy as np
import pytest

from htga_deap import Instance, solve
from htga_deap.study.indicators import Reference
from htga_deap.study.runs import load_study
from htga_deap.study.score import score


def save(instance, name, seeds=range(2), **settings):
    for seed in seeds:
        solve(instance, seed=seed, **{"stop": {"generations": 2}} | settings).save(
            f"sweep/{name}{seed}"
        )


def rows(name):
    return list(csv.DictReader(Path("sweep", name).read_text().splitlines()))


def test_indicators_by_hand():
    # Scaled, the reference is (0, 1) and (1, 0), and covers 0.24 + 0.2 of the box up to 1.2.
    reference = Reference(np.array([[10.0, 300], [20, 100]]), "")
    # The run is (0, 1) and (1.1, 0), and covers 0.24 + 0.1.
    found = reference.indicators(np.array([[10.0, 300], [21, 100]]))
    assert found == pytest.approx(
        {"hypervolume": 0.34 / 0.44, "igd_plus": 0.05, "epsilon": 0.1, "found": 1}
    )


def test_a_report_ranks_and_names_what_it_skips(command):
    save("paper10", "weak", range(7), local_search="none")
    save("paper10", "strong", range(7), local_search="descent")
    shutil.copytree("sweep/weak0", "sweep/x_copy")
    for name, text in (
        ("foreign", '{"accuracy": 1}'),
        ("cut", '{"format": 1, "fro'),
        ("hollow", '{"format": 1}'),
    ):
        Path("sweep", name).mkdir()
        Path("sweep", name, "result.json").write_text(text)
    status, text = command("htga-report", "sweep")
    assert status == 0
    for words in (
        "foreign",
        "cut",
        "hollow",
        "x_copy",
        "exact front",
        "unequal evaluations",
        "local_search=descent is better",
    ):
        assert words in text
    assert len(rows("runs.csv")) == 14
    assert [(row["local_search"], row["runs"]) for row in rows("summary.csv")] == [
        ("descent", "7"),
        ("none", "7"),
    ]
    assert (
        Path("sweep/report.html").read_text().count("data:image/png")
        == len(list(Path("sweep/figures").glob("*.pdf")))
        == 5
    )
    assert r"local\_search=none" in Path("sweep/summary.tex").read_text()


def test_different_data_and_objectives_are_never_pooled(command):
    save(Instance([[1, 2], [3, 1]], name="<i>$x^$"), "a")
    save(Instance([[1, 2], [3, 9]], name="<i>$x^$"), "b")
    save("random-12x3-1", "c", objectives=["makespan"])
    save(
        "random-12x3-1",
        "d",
        objectives=["makespan", "tardy_jobs", "total_flowtime"],
        weights="random",
    )
    assert command("htga-report", "sweep")[0] == 0
    summary = rows("summary.csv")
    assert len({row["instance"] for row in summary}) == len(summary) == 4
    assert [row["reference"][:9] for row in summary] == ["the exact"] * 2 + ["all runs "] * 2
    assert "<i>" not in Path("sweep/report.html").read_text()


def test_a_preset_is_named_and_not_all_that_it_picks():
    save("paper10", "a")
    save("paper10", "b", algorithm="mogls")
    save("paper10", "c", algorithm="mogls", mutation_rate=0.5)
    assert load_study([Path("sweep")]).varied == ["algorithm", "mutation_rate"]


def test_a_reference_file(command):
    save("random-12x3-1", "a")
    Path("best.csv").write_text("max_tardiness,makespan\n0,500\n100,400\n")
    assert (
        "the front in best.csv, 2 points"
        in command("htga-report", "sweep", "--reference", "best.csv", "--pictures", "0")[1]
    )
    Path("best.csv").write_text("nothing")
    assert command("htga-report", "sweep", "--reference", "best.csv")[0] == 2


def test_an_empty_folder_gets_a_clear_message(command):
    assert command("htga-report", ".") == (
        2,
        "htga-report: There is no finished run in .. Name the folder that htga -m wrote.\n",
    )


def test_a_better_front_gets_a_lower_score():
    assert (
        score(solve(seed=1, stop={"generations": 200}))
        < score(solve(seed=1, stop={"generations": 0}))
        < 0
    )


def test_the_paper_is_reproduced_by_one_command(shell):
    shell("htga-paper seed=0 stop.generations=2 instance=paper10 hydra/launcher=basic --out paper")
    assert "| 0.9 | 3000 | 6 / 14 / 9 / 1 | 0 / 0 / 0 / 0 |" in Path("paper/paper.md").read_text()
    assert Path("paper/paper.png").exists()
