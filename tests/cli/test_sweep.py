import os
import signal
import subprocess
import time
from pathlib import Path

import pytest

from htga_deap import Result, solve

SHORT = "stop.generations=5"


def results(folder="run"):
    return [Result.load(path) for path in sorted(Path(folder).glob("*/result.json"))]


def test_a_sweep_runs_only_what_is_missing_and_overwrites_nothing(htga):
    Path("jobs.csv").write_text("job,M1,M2,due\nA,4,7,20\nB,3,1,5\n")
    text = htga("-m", "instance=jobs.csv", "seed=0,1", SHORT)
    assert "2 runs: 2 done." in text
    assert "makespan" not in text
    before = {path: path.read_bytes() for path in Path("run").glob("*/result.json")}
    assert "1 done, 2 already there" in htga("-m", "seed=2,1,0", SHORT, "instance=jobs.csv")
    assert "2 runs: 2 done." in htga("-m", "instance=jobs.csv", "seed=0,1", SHORT, "elites=2")
    Path("jobs.csv").write_text("job,M1,M2,due\nA,9,7,20\nB,3,1,5\n")
    assert "2 runs: 2 done." in htga("-m", "instance=jobs.csv", "seed=0,1", SHORT)
    assert len(results()) == 7
    assert all(path.read_bytes() == content for path, content in before.items())


def test_a_folder_with_another_run_is_not_taken_for_this_one(htga):
    htga("-m", "seed=0", SHORT, "hydra.sweep.subdir=same")
    assert "other settings" in htga("-m", "seed=1", SHORT, "hydra.sweep.subdir=same", expect=1)
    assert results()[0].seed == 0


def test_a_damaged_result_is_made_again(htga):
    htga("-m", "seed=0", SHORT)
    (before,) = results()
    next(Path("run").glob("*/result.json")).write_text("{")
    assert "1 done" in htga("-m", "seed=0", SHORT)
    assert results()[0].front == before.front


def test_a_failure_hides_no_other_run(htga):
    text = htga("-m", "crossover_rate=0.5,7,0.6", "seed=1", SHORT, expect=1)
    assert "2 done, 1 failed" in text
    assert "crossover_rate=7 seed=1" in text
    assert "from 0 to 1" in text


def test_an_unknown_option_is_refused_before_any_run(htga):
    assert "Did you mean taguchi" in htga("-m", "crossover=two_point,tagochi", expect=2)
    assert not results()


@pytest.mark.parametrize("launcher", ["basic", "joblib hydra.launcher.n_jobs=2", "submitit_local"])
def test_every_launcher_gives_the_same_fronts_with_a_users_operator(shell, launcher):
    Path("conf/mutation").mkdir(parents=True)
    Path("conf/mutation/mirror.yaml").write_text("_target_: mine.mirror")
    Path("mine.py").write_text("def mirror(order, run):\n    return order[::-1]\n")
    shell(f"htga -m hydra/launcher={launcher} mutation=mirror seed=0,1 {SHORT} hydra.sweep.dir=run")
    alone = [
        solve(mutation=lambda order, run: order[::-1], seed=seed, stop={"generations": 5})
        for seed in (0, 1)
    ]
    assert [result.front for result in results()] == [result.front for result in alone]


@pytest.mark.parametrize("launcher", ["basic", "joblib hydra.launcher.n_jobs=2"])
def test_ctrl_c_stops_a_sweep_which_then_goes_on(shell, launcher):
    line = (
        f"htga -m hydra/launcher={launcher} seed=range(6) stop.generations=400 hydra.sweep.dir=run"
    )
    with subprocess.Popen(
        line.split(), stdout=subprocess.PIPE, text=True, start_new_session=True
    ) as process:
        while process.poll() is None and not results():
            time.sleep(0.05)
        os.killpg(process.pid, signal.SIGINT)
        assert "not finished" in process.communicate()[0]
    assert process.returncode == 130
    assert "already there" in shell(line.replace("(6)", "\\(6\\)"))
    assert [(result.seed, result.generations) for result in results()] == [
        (seed, 400) for seed in range(6)
    ]


def test_optuna_tunes_the_rates(shell):
    text = shell(
        "htga experiment=tune_rates hydra.sweeper.n_trials=3 stop.evaluations=3000 "
        "hydra.sweep.dir=run"
    )
    assert "Best score -" in text
    assert len({result.settings["mutation_rate"] for result in results()}) == 3


def test_the_slurm_config_composes(command):
    assert (
        "SlurmLauncher"
        in command("htga", "hydra/launcher=slurm", "--cfg", "hydra", "-p", "hydra.launcher")[1]
    )
