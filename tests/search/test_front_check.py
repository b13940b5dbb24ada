"""Fronts are checked when they leave the search, when they are loaded, and when they are used."""

import json
import shutil
from pathlib import Path

import pytest

from htga_deap import InputError, Result, solve
from htga_deap.api import make_search
from htga_deap.flowshop.decoders.permutation import PermutationDecoder

OLD_RUNS = Path(__file__).parents[1] / "fixtures/shops-3/runs"
SHORT = {"seed": 1, "stop": {"generations": 5}}


def edit(change, file=Path("run/result.json")):
    stored = json.loads(file.read_text())
    change(stored)
    file.write_text(json.dumps(stored))


def set_makespan(row):
    return lambda stored: stored["front"][row]["values"].__setitem__(0, 1)


def spread(completion):
    return completion.max() - completion.min()


def test_an_edited_value_is_refused_by_every_command(command):
    result = solve(**SHORT)
    result.save("run")
    edit(set_makespan(1))
    fault = f"point 2 has makespan 1, but its sequence gives {result.front[1].values[0]}."
    with pytest.raises(InputError, match=f"result.json was edited or is damaged: {fault}"):
        Result.load("run")
    for name, *arguments in (
        ["htga-plan", "run"],
        ["htga-report", "run"],
        ["htga", "start_from=run"],
    ):
        status, text = command(name, *arguments)
        assert (status, fault in " ".join(text.split())) == (2, True)


@pytest.mark.parametrize("run", sorted(OLD_RUNS.glob("*_seed1_*")), ids=lambda run: run.name)
def test_an_edit_to_a_file_without_checksums_is_refused_in_every_shop(run):
    shutil.copytree(run, "run")
    edit(set_makespan(-1))
    with pytest.raises(InputError, match="has makespan 1, but its sequence gives"):
        Result.load("run")


def test_an_edited_sequence_is_refused():
    solve(pin=[3], **SHORT).save("run")
    edit(lambda stored: stored["front"][0]["sequence"].reverse())
    with pytest.raises(InputError, match="point 1 does not begin with the pinned jobs"):
        Result.load("run")


def test_an_edited_value_of_a_users_objective_is_refused():
    solve(objectives=[spread, "makespan"], **SHORT).save("run")
    edit(set_makespan(0))
    with pytest.raises(InputError, match="point 1 does not match its checksum"):
        Result.load("run")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda stored: stored["front"][1]["sequence"].pop(), "point 2 does not have each job"),
        (lambda stored: stored["bounds"].__setitem__(1, 4), "its bounds do not match"),
        (lambda stored: stored["instance"]["times"][0].reverse(), "do not match its fingerprint"),
        (lambda stored: stored["front"][0].update(values=["681", "197"]), "is damaged, or is not"),
    ],
)
def test_other_edits_are_named(command, change, words):
    solve(**SHORT).save("run")
    edit(change)
    status, text = command("htga-report", "run")
    assert status == 2
    assert "No result in run can be used" in text
    assert words in " ".join(text.split())


def test_a_file_may_be_reformatted_and_lose_points():
    result = solve(**SHORT)
    result.save("run")
    edit(lambda stored: stored["front"].pop(0))
    edit(lambda stored: [p.update(values=[*map(float, p["values"])]) for p in stored["front"]])
    assert Result.load("run").front == result.front[1:] != []


def test_a_very_large_front_is_checked_at_its_ends_and_as_it_is_used(monkeypatch):
    solve(**SHORT).save("run")
    monkeypatch.setattr(PermutationDecoder, "SECONDS_PER_OPERATION", 1000)
    edit(set_makespan(1))
    with pytest.raises(InputError, match="point 2 does not match its checksum"):
        Result.load("run")
    edit(lambda stored: stored.pop("checksums"))
    result = Result.load("run")
    assert result.timetable(0)
    with pytest.raises(InputError, match="point 2 has makespan 1"):
        result.timetable(1)
    edit(set_makespan(-1))
    with pytest.raises(InputError, match=f"point {len(result.front)} has makespan 1"):
        Result.load("run")


def test_a_wrong_front_never_leaves_the_search():
    search = make_search("paper10", SHORT)
    search.evolve()
    search.pool.main_worker.archive.store.values[0, 0] -= 1
    with pytest.raises(RuntimeError, match="wrong front: point 1 has makespan"):
        search.result()
