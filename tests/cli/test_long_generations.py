"""A run that is stopped in the middle of a generation loses nothing that it has found."""

import os
import shutil
import signal
import time
from pathlib import Path

import plain
import pytest

from htga_deap import Result, read_instance, solve
from htga_deap.operators.local_search import Descent
from htga_deap.results import checkpoint
from htga_deap.search import periodic

INSTANCE = "random-25x5-1"
RUN = "seed=1", "local_search=descent", "stop.generations=2"


@pytest.fixture
def during_search(monkeypatch):
    """Return a function that has an action called before the n-th local search, from 1."""
    descend = Descent.__call__

    def arrange(number, action):
        calls = iter(range(1, 10**6))

        def search(*arguments):
            if next(calls) == number:
                action()
            return descend(*arguments)

        monkeypatch.setattr(Descent, "__call__", search)

    return arrange


def interrupt():
    os.kill(os.getpid(), signal.SIGINT)


def front():
    result = Result.load("run")
    plain.check_front(result)
    return plain.front_of(result)


def covers(better, worse):
    return plain.pareto(better + worse) == better


@pytest.mark.parametrize("archive", ["survivors", "all"])
@pytest.mark.parametrize("lost", [None, "result.json"])
def test_a_resumed_run_that_is_stopped_sooner_keeps_the_better_front(
    htga, during_search, archive, lost
):
    during_search(15, interrupt)
    htga(f"instance={INSTANCE}", f"archive={archive}", *RUN, expect=130)
    first = front()
    at_the_start = plain.front_of(solve(INSTANCE, seed=1, stop={"generations": 0}))
    assert not covers(at_the_start, first)
    for _ in range(2):
        if lost:
            Path("run", lost).unlink()
        during_search(2, interrupt)
        htga("resume=run", out=None, expect=130)
        assert covers(front(), first)
    htga("resume=run", "stop.generations=0", out=None)
    assert covers(front(), first)

    during_search(0, None)
    htga("resume=run", "stop.generations=2", out=None)
    uninterrupted = solve(
        INSTANCE, seed=1, local_search="descent", archive=archive, stop={"generations": 2}
    )
    assert Result.load("run").front == uninterrupted.front


@pytest.fixture
def killed(htga, during_search, monkeypatch):
    """Make the folder "killed", as a kill after five local searches would leave it.

    Returns the best objective values in its checkpoint.
    """
    jobs = read_instance(INSTANCE)
    rows = (f"J{j},{','.join(map(str, row))}\n" for j, row in enumerate(jobs.times.tolist()))
    Path("jobs.csv").write_text("job,M1,M2,M3,M4,M5\n" + "".join(rows))
    monkeypatch.setattr(periodic, "INTERVAL", 0.01)

    def copy_once_saved():
        deadline = time.monotonic() + 60
        while len(checkpoint.load_checkpoint(Path("first"))["found"]) < 5:
            assert time.monotonic() < deadline
            time.sleep(0.01)
        Path("killed").mkdir()
        shutil.copy("first/checkpoint.json", "killed")

    during_search(6, copy_once_saved)
    htga("instance=jobs.csv", "objectives=[makespan]", "checkpoint.seconds=0.01", *RUN, out="first")
    orders = checkpoint.orders_in(checkpoint.load_checkpoint(Path("killed")))
    return min(plain.values(jobs, ["makespan"], order) for order in orders)


def test_a_checkpoint_is_written_in_the_middle_of_a_generation(htga, command, killed):
    assert "Finish it with htga resume" in command("htga-plan", "killed")[1]
    assert (
        killed
        < solve(INSTANCE, objectives=["makespan"], seed=1, stop={"generations": 0}).front[0][0]
    )
    htga("resume=killed", "stop.generations=0", out=None)
    assert Result.load("killed").front[0].values == killed


def test_after_a_kill_and_a_changed_input_a_new_run_starts_from_the_checkpoint(htga, killed):
    heading, *rows = Path("jobs.csv").read_text().splitlines(keepends=True)
    Path("jobs.csv").write_text("".join([heading, "J99,0,0,0,0,0\n", *rows[::-1]]))
    assert "start_from=FOLDER" in htga("resume=killed", out=None, expect=2)
    htga("instance=jobs.csv", "objectives=[makespan]", "start_from=killed", "stop.generations=0")
    assert Result.load("run").front[0].values <= killed


def test_start_from_accepts_a_checkpoint_of_an_earlier_release(htga):
    stored = Path(__file__).parents[1] / "fixtures/format-1/tuned"
    old = Result.load(stored)
    Path("killed").mkdir()
    shutil.copy(stored / "checkpoint.json", "killed")
    new = solve(old.instance, start_from="killed", stop={"generations": 0})
    assert covers(plain.front_of(new), plain.front_of(old))
    assert "does not name its" in htga("instance=random-3x2-1", "start_from=killed", expect=2)
