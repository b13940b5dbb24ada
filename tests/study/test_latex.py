"""Tests that summary.tex compiles without packages and shows every variant."""

import random
import re
import shutil
import subprocess
from dataclasses import replace
from functools import cache
from itertools import product
from pathlib import Path

import pytest

from htga_deap import Point, evaluate, read_instance, solve
from htga_deap.study.latex.text import latex_text

pytestmark = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex on the PATH")


def typeset(source):
    """Compile the source, and return the text on its pages without spaces."""
    Path("paper.tex").write_text(
        rf"\documentclass{{article}}\showoutput\begin{{document}}{source}\end{{document}}", "utf-8"
    )
    command = "pdflatex", "-interaction=batchmode", "-halt-on-error", "-draftmode", "paper"
    status = subprocess.run(command, capture_output=True).returncode
    log = Path("paper.log").read_text("latin-1")
    assert status == 0, log[-2000:]
    assert not re.findall(r"Overfull.*|Float too large.*", log)
    return "".join(re.findall(r"(?m)^\.+\\OT1/\S+ (\S)$", log))


@cache
def random_points(number, count, objectives):
    """Return an instance, and some random sequences of it with their values, the best first."""
    instance = read_instance(f"random-{9 + number // 10}x2-{number}")
    rng = random.Random(number)
    sequences = [tuple(rng.sample(instance.jobs, len(instance.jobs))) for _ in range(count)]
    return instance, sorted(Point(evaluate(instance, one, objectives), one) for one in sequences)


def save_study(instances, labels, objectives):
    """Save a run for each instance and label. Earlier labels get better values."""
    run = solve("random-9x2-1", objectives=objectives, seed=1, stop={"generations": 0})
    for number, (rank, label) in product(range(instances), enumerate(labels)):
        instance, points = random_points(number, len(labels), tuple(objectives))
        front = [points[rank]]
        settings = run.settings | {"labels": {"label": label}}
        copy = replace(run, instance=instance, front=front, settings=settings)
        copy.save(f"sweep/{number}-{rank}")


@pytest.mark.parametrize(
    ("instances", "variants", "objectives"),
    [(120, 2, ["makespan"]), (2, 9, ["makespan"]), (2, 81, ["makespan", "max_tardiness"])],
)
def test_a_large_study_compiles_with_every_variant(command, instances, variants, objectives):
    long = "local_search.temperature=0.09 neighborhood=insertion population_size=20"
    save_study(instances, [f"{long} v{k}v" for k in range(variants)], objectives)
    assert command("htga-report", "sweep", "--pictures", "0")[0] == 0
    text = typeset(r"\input{sweep/summary}")
    # In the table of each instance, in that of the sizes, and in that of the mean ranks.
    assert {text.count(f"v{k}v") for k in range(variants)} == {instances + 2}


def test_labels_in_any_script_compile(command):
    labels = ["pająk «A»", 'a--b "c" `d`', "θ≤1 & 50%", "Жук", "遗传算法", "W" * 60]
    save_study(2, labels, ["makespan"])
    status, output = command("htga-report", "sweep", "--pictures", "0")
    assert (status, "pdfLaTeX cannot typeset Ж" in output) == (0, True)
    text = typeset(r"\input{sweep/summary}")
    assert "a--b" in text
    assert "[U+0416][U+0443][U+043A]" in text


def test_a_cyrillic_label_alone_in_the_last_part_fits_the_page(command):
    save_study(2, [*"abcdefgh", "Метод Жукова"], ["makespan"])
    assert command("htga-report", "sweep", "--pictures", "0")[0] == 0
    assert "V9:[U+041C]" in typeset(r"\input{sweep/summary}")


def test_every_latin_letter_and_sign_compiles():
    codes = [*range(0x20, 0x400), *range(0x1E00, 0x2200)]
    assert "[U+0126]" in typeset("\n\n".join(latex_text(chr(code)) for code in codes))
