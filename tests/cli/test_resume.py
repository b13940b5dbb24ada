"""Interrupting, resuming and extending a run, and failures to write its files."""

import json
import os
import signal
from pathlib import Path

import plain
import pytest

from htga_deap import Result, files, solve
from htga_deap.config import Configs
from htga_deap.output import folder
from htga_deap.search.search import Search

INSTANCE = "random-25x5-1"


def outcome(result):
    return result.front, result.evaluations, [row["found"] for row in result.history]


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("algorithm", Configs().options("algorithm"))
def test_interrupting_and_extending_change_nothing(htga, monkeypatch, algorithm, workers):
    proceed = Search._proceed

    def interrupted(search, population):
        if search.run.generation == 3:
            os.kill(os.getpid(), signal.SIGINT)
        return proceed(search, population)

    with monkeypatch.context() as patch:
        patch.setattr(Search, "_proceed", interrupted)
        arguments = (
            f"instance={INSTANCE} algorithm={algorithm} workers={workers} seed=1 stop.generations=6"
        )
        assert "htga resume=run" in htga(*arguments.split(), expect=130)
    plain.check_front(Result.load("run"))
    for generations, more in (6, []), (9, ["stop.generations=9"]):
        htga("resume=run", *more, out=None)
        uninterrupted = solve(
            INSTANCE,
            algorithm=algorithm,
            workers=workers,
            seed=1,
            stop={"generations": generations},
        )
        assert outcome(Result.load("run")) == outcome(uninterrupted)
    assert "already reached its limit" in htga("resume=run", out=None)


@pytest.mark.parametrize("workers", [1, 2])
def test_the_beam_search_state_survives_a_resume(htga, workers):
    objectives = ["makespan", "total_flowtime"]
    settings = {"algorithm": "tuned", "objectives": objectives, "workers": workers, "seed": 1}
    htga(f"instance={INSTANCE}", *(f"{k}={v}" for k, v in settings.items()), "stop.generations=4")
    htga("resume=run", "stop.generations=8", out=None)
    assert outcome(Result.load("run")) == outcome(
        solve(INSTANCE, stop={"generations": 8}, **settings)
    )


@pytest.mark.parametrize("signal_number", [signal.SIGKILL, signal.SIGHUP, signal.SIGTERM])
def test_a_signal_loses_nothing(htga, paused, signal_number):
    line = (
        f"htga instance={INSTANCE} seed=1 stop.generations=1000000 checkpoint.seconds=0 "
        "hydra.run.dir=run"
    )
    process = paused(line, "run.generation == 6")
    assert "Another run is using" in htga("resume=run", out=None, expect=2)
    process.send_signal(signal_number)
    Path("pause").unlink()
    assert ("htga resume=run" in process.communicate()[0]) == (signal_number != signal.SIGKILL)
    saved = json.loads(Path("run/checkpoint.json").read_text())["content"]["state"]["generation"]
    assert saved >= 5
    generations = saved + 20
    htga("resume=run", f"stop.generations={generations}", "checkpoint.seconds=30", out=None)
    assert outcome(Result.load("run")) == outcome(
        solve(INSTANCE, seed=1, stop={"generations": generations})
    )


def test_an_operators_state_survives_a_resume(htga):
    rule = ["seed=1", "stop_rule=stagnation", "stop_rule.generations=15"]
    htga(*rule, out="uninterrupted")
    end = Result.load("uninterrupted").generations
    htga(*rule, f"stop.generations={end - 5}")
    htga("resume=run", "stop.generations=9999", out=None)
    assert Result.load("run").generations == end


@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        ("jobs.csv", "A,4", "A,5", "has changed since the checkpoint"),
        ("run/checkpoint.json", '"generation": 2', '"generation": 1', "is damaged"),
        ("run/checkpoint.json", "}}}", "", "is damaged"),
        ("run/checkpoint.json", '"format": 3', '"format": 4', "format 4"),
    ],
)
def test_a_refused_resume_leaves_the_result_unchanged(htga, file, old, new, words):
    Path("jobs.csv").write_text("job,M1,M2,due\nA,4,7,20\nB,3,1,5\n")
    htga("instance=jobs.csv", "stop.generations=2")
    before = Path("run/result.json").read_bytes()
    Path(file).write_text(Path(file).read_text().replace(old, new))
    assert words in htga("resume=run", "stop.generations=5", out=None, expect=2)
    assert Path("run/result.json").read_bytes() == before


def test_only_limits_can_change(htga):
    htga("seed=1", "stop.generations=2")
    assert "crossover=taguchi" in htga("resume=run", "crossover=two_point", out=None, expect=2)
    htga("resume=run", "seed=1", "stop.generations=3", out=None)


def test_a_refused_change_shows_the_stored_value_as_it_is_typed(htga):
    htga("seed=1", "stop.generations=2", "+flag=true")
    for change, stored in (
        ("pin=1", "pin=null"),
        ("+flag=false", "flag=true"),
        ("objectives=[makespan]", "objectives=[makespan,max_tardiness]"),
    ):
        assert f"{stored}, and resuming" in htga("resume=run", change, out=None, expect=2)


def test_a_full_disk_loses_nothing_saved(htga, monkeypatch):
    def fail_with_full_disk(_):
        raise OSError(28, "No space left on device")

    htga("stop.generations=2")
    before = {path: path.read_bytes() for path in Path("run").glob("*.*") if path.is_file()}
    monkeypatch.setattr(os, "fsync", fail_with_full_disk)
    text = htga("resume=run", "stop.generations=5", out=None, expect=1)
    assert "No space left" in text
    assert "after 5 generations" in text
    assert {path: path.read_bytes() for path in Path("run").glob("*.*") if path.is_file()} == before


def test_an_outdated_report_is_deleted_and_resuming_writes_it_again(command, monkeypatch):
    def fail_with_full_disk(_):
        raise OSError(28, "No space left on device")

    assert command("htga", "seed=1", "stop.generations=0", "hydra.run.dir=run")[0] == 0
    old_page = Path("run/report.html").read_text()
    with monkeypatch.context() as patch:
        patch.setattr(folder, "_page", fail_with_full_disk)
        assert command("htga", "resume=run", "stop.generations=9")[0] == 1
    assert Result.load("run").generations == 9
    assert not {"report.html", "front.png"} & {path.name for path in Path("run").iterdir()}
    assert "Wrote report.html, front.png" in command("htga", "resume=run")[1]
    new_page = Path("run/report.html").read_text()

    Path("run/report.html").write_text(old_page)  # as an earlier release left it
    os.utime("run/report.html", (0, 0))
    assert "Wrote report.html to" in command("htga", "resume=run")[1]
    assert Path("run/report.html").read_text() == new_page != old_page


def test_a_result_and_its_tables_are_replaced_together(htga, monkeypatch):
    htga("seed=1", "stop.generations=0")
    before = Path("run/front.csv").read_text()
    write = files._write_to_disk

    def too_large(path, content):
        if '"stopped_by"' in content:
            raise OSError(27, "File too large")
        write(path, content)

    monkeypatch.setattr(files, "_write_to_disk", too_large)
    assert "result.json: File too large" in htga(
        "resume=run", "stop.generations=9", out=None, expect=1
    )
    assert Path("run/front.csv").read_text() == before
