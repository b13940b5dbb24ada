"""A single run of htga: its output, its files and its messages for bad input."""

import csv
import errno
import json
import os
import pty
import signal
import subprocess
from pathlib import Path

import plain
import pytest

from htga_deap import Result, solve
from htga_deap.cli.exits import write_error_message
from htga_deap.cli.folders import new_folder

JOBS = "job,M1,M2,due\nA,4,7,20\nB,3,1,5\nC,6,5,12\n"
ONE_GENERATION = "stop.generations=1"


def test_a_run_prints_its_front_and_writes_its_files(shell):
    text = shell("python -m htga_deap seed=3 crossover=two_point stop.generations=20")
    (folder,) = Path("outputs").iterdir()
    stored = json.loads((folder / "result.json").read_text())
    assert str(folder) in text
    assert "\x1b" not in text
    assert {"front.csv", "history.csv", "front.png", "report.html", ".hydra"} <= {
        path.name for path in folder.iterdir()
    }
    assert [stored[key] for key in ("format", "seed", "generations", "stopped_by")] == [
        3,
        3,
        20,
        "generations",
    ]
    same = solve("paper10", seed=3, crossover="two_point", stop={"generations": 20})
    assert Result.load(folder).front == same.front
    rows = list(csv.reader((folder / "front.csv").read_text().splitlines()))
    assert rows[1:] == [[*map(str, point.values), " ".join(point.sequence)] for point in same.front]
    assert all(row[2] in text for row in rows[1:])


def test_a_terminal_shows_the_front_improving():
    controller, terminal = pty.openpty()
    with subprocess.Popen(
        ["htga", "stop.seconds=60", "output.pictures=false"],
        stdout=terminal,
        env=os.environ | {"TERM": "xterm"},
    ) as process:
        os.close(terminal)
        shown = b""
        while b"best makespan" not in shown:
            assert b"Wrote" not in shown
            shown += os.read(controller, 4096)
        process.send_signal(signal.SIGINT)
        while b"Wrote" not in shown:
            shown += os.read(controller, 4096)


@pytest.mark.parametrize(
    ("argument", "words"),
    [
        ("crosover=taguchi", "Did you mean crossover"),
        ("+sed=1", "Did you mean seed"),
        ("stop.second=1", "stop.seconds"),
        ("crossover=tagochi", "Did you mean taguchi"),
        ("algorithm=tunde", "Did you mean tuned"),
        ("objectives=[makespan,tardy]", "Did you mean tardy_jobs"),
        ("objectives=[makespan,makespan]", "different ones"),
        ("crossover_rate=1.5", "crossover_rate must be a number from 0 to 1"),
        ("mutation_rate=nan", "mutation_rate must be"),
        ("elites=21", "more than population_size"),
        ("seed=-1", "seed must be"),
        ("stop.seconds=-1", "stop.seconds must be"),
        ("stop.generations=1.5", "whole number"),
        ("instance=missing.csv", "no file missing.csv"),
        ("instance=ta121", "ta001 to ta120"),
        ("instance=ta001 objectives=[max_tardiness]", "needs due dates"),
        ("seed=1,2", "htga -m"),
        ("seed=[", "Cannot read"),
        ("seed=${nothing}", "seed has no usable value"),
        ("~elites", "elites is missing"),
        ("jobs.csv", "key=value"),
        ("weights.rules.S.M=XL", "weights.rules.S.M cannot be 'XL'"),
        ("weights.inputs.M=[trimf,1,0.5,0]", "weights.inputs.M is not a valid trimf"),
        ("mutation=deap mutation.function=nowhere.reverse", "no module nowhere"),
        ("crossover=deap crossover.function=deap.tools.cxPartiallyMatched", "cxPartialyMatched"),
        ("resume=nowhere", "Cannot read nowhere"),
    ],
)
def test_bad_input_is_named_in_the_error_and_nothing_is_written(htga, argument, words):
    assert words in htga(*argument.split(), out=None, expect=2)
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    "name", ["my jobs (v2) [final].csv", "größe=1,2.csv", "it's ${x} \\.csv", "007", "[a]"]
)
def test_paths_work_as_typed(htga, name, monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))
    Path(name).write_text(JOBS)
    htga(f"instance={name}", ONE_GENERATION, out="out (1) é")
    htga("-m", f"instance=~/{name},{name}", ONE_GENERATION, out="sweep [1]")
    assert Result.load("out (1) é").instance.name == name
    assert len(list(Path("sweep [1]").glob("*/result.json"))) == 2


def test_no_run_overwrites_another(htga):
    assert len({new_folder(Path("outputs/same")) for _ in range(3)}) == 3
    htga(ONE_GENERATION)
    before = Path("run/result.json").read_bytes()
    assert "already holds a run" in htga(ONE_GENERATION, expect=2)
    assert Path("run/result.json").read_bytes() == before


def test_a_run_without_due_dates_names_its_objectives(htga):
    assert "makespan and total_flowtime" in htga("instance=ta001", ONE_GENERATION)


def test_an_override_wins_over_the_preset(htga):
    htga("crossover=taguchi", "elites=1", "algorithm=nsga2", ONE_GENERATION)
    settings = Result.load("run").settings
    assert (
        settings["crossover"]["option"],
        settings["elites"],
        settings["survival"]["option"],
    ) == ("taguchi", 1, "nsga2")


def test_an_unwritable_folder_still_prints_the_front(htga):
    Path("file").touch()
    text = htga(ONE_GENERATION, out="file/run", expect=1)
    assert "Cannot write" in text
    assert "max tardiness" in text


@pytest.mark.parametrize(
    ("code", "advice"),
    [
        (errno.ENOSPC, "Free some space, or choose another folder."),
        (errno.EDQUOT, "Free some space, or choose another folder."),
        (errno.EACCES, "Check the permissions, or choose another folder."),
        (errno.ENOTDIR, "Check the path, or choose another folder."),
    ],
)
def test_the_advice_on_a_failed_write_fits_its_cause(code, advice):
    assert write_error_message(OSError(code, os.strerror(code), "run/front.csv")).endswith(advice)


def test_starting_from_a_file_of_sequences(htga):
    Path("mine.txt").write_text("2 1 10 6 4 5 3 8 7 9\n2, 4, 3, 8, 6, 5, 9, 1, 10, 7\n")
    htga("start_from=mine.txt", "stop.generations=0")
    htga("start_from=run/front.csv", "stop.generations=0", out="again")
    assert {(681, 197), (782, 4)} <= set(plain.front_of(Result.load("again")))


def test_a_hidden_yaml_file_is_reported(htga):
    Path("conf/crossover").mkdir(parents=True)
    Path("conf/crossover/taguchi.yaml").write_text("_target_: mine.Taguchi")
    assert "taguchi.yaml is not used" in htga(ONE_GENERATION)


def test_a_users_exception_shows_their_traceback(shell):
    Path("my_ops.py").write_text("def reverse(individual):\n    return 1 / 0\n")
    assert 'my_ops.py", line 2' in shell(
        "htga mutation=deap mutation.function=my_ops.reverse", expect=1
    )


def test_help_fits_a_screen_and_leads_to_every_option(command):
    _, text = command("htga", "--help")
    assert len(text.splitlines()) < 30
    assert "--options" in text
    assert "two_point             The first parent" in command("htga", "--options")[1]
    assert "crossover_rate: 0.5" in command("htga", "crossover_rate=0.5", "--cfg", "job")[1]


@pytest.mark.parametrize(
    ("arguments", "is_suggested"),
    [(["instance=own.csv"], True), (["instance=own.csv", "algorithm=htga"], False), ([], False)],
)
def test_tuned_is_suggested_for_a_users_file_if_no_algorithm_was_chosen(
    htga, arguments, is_suggested
):
    Path("own.csv").write_text("job,Saw,Weld\nA,3,4\nB,2,5\nC,4,1\n")
    lines = htga(*arguments, "stop.generations=1").strip().splitlines()
    assert ("algorithm=tuned" in " ".join(lines[-2:])) == is_suggested


def test_a_long_sequence_is_truncated_in_any_encoding(shell):
    line = "htga instance=ta061 stop.generations=0 output.pictures=false output.report=false"
    assert "...\n" in shell(f"PYTHONIOENCODING=latin-1 {line}")


def test_an_added_key_is_a_label_unless_it_is_a_typo(htga):
    text = htga("+tag=pilot", "stop.generations=1", out="runs/${tag}")
    assert "labels, which do not affect the search: tag." in text
    assert Result.load("runs/pilot").settings["labels"] == {"tag": "pilot"}
    htga("resume=runs/pilot", "+tag=pilot", "stop.generations=2", out=None)
    assert "cannot change" in htga("resume=runs/pilot", "+tag=other", out=None, expect=2)
    assert "Did you mean population_size" in htga("+populaton_size=5", expect=2)
    assert "stop.generations" in htga("+generations=5", expect=2)


@pytest.mark.parametrize(
    "preset",
    ["# Mine.\n# @package _global_\ndefaults:\n  - override /weights: random", "elites: 1"],
)
@pytest.mark.parametrize("group", ["algorithm", "experiment"])
def test_a_preset_without_the_package_line_is_refused(htga, group, preset):
    Path("conf", group).mkdir(parents=True)
    Path("conf", group, "mine.yaml").write_text(preset)
    assert "first line must be # @package _global_" in htga(f"{group}=mine", expect=2)


def test_a_closed_pipe_loses_no_file(shell):
    shell(
        "set -o pipefail\n"
        f"htga {ONE_GENERATION} output.pictures=false hydra.run.dir=run 2>&1 | head -1\n"
        "htga-plan run -o plan.csv | true"
    )
    assert Result.load("run").generations == 1
    assert Path("plan.csv").exists()


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_output_that_is_lost_is_reported_after_the_work(shell):
    solve(stop={"generations": 0}).save("run")
    assert "No space left" in shell("htga-plan run -o plan.csv > /dev/full", expect=1)
    assert Path("plan.csv").exists()
