"""Sweeps with htga -m, dry runs, custom configs and tab completion."""

import os
import re
import signal
from pathlib import Path

import pytest

from htga_deap import Result, solve

SHORT = "stop.generations=5"


CALLBACK = """
from hydra.experimental.callback import Callback

class Recorder(Callback):
    def on_job_end(self, config, job_return, **_):
        self.record(f"{config.seed}:{job_return.status.name}")

    def on_multirun_end(self, config, **_):
        self.record("end")

    def record(self, word):
        with open("recorder.txt", "a") as file:
            print(word, file=file)
"""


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


def test_a_folder_with_a_different_run_is_not_reused(htga):
    htga("-m", "seed=0", SHORT, "hydra.sweep.subdir=same")
    assert "other settings" in htga("-m", "seed=1", SHORT, "hydra.sweep.subdir=same", expect=1)
    assert results()[0].seed == 0


def test_a_damaged_result_is_made_again(htga):
    htga("-m", "seed=0", SHORT)
    (before,) = results()
    next(Path("run").glob("*/result.json")).write_text("{")
    assert "1 done" in htga("-m", "seed=0", SHORT)
    assert results()[0].front == before.front


def test_a_failed_run_does_not_stop_the_others(htga):
    text = htga("-m", "crossover_rate=0.5,7,0.6", "seed=1", SHORT, expect=1)
    assert "2 done, 1 failed" in text
    assert "crossover_rate=7 seed=1" in text
    assert "from 0 to 1" in text


def test_an_unknown_option_is_refused_before_any_run(htga):
    assert "Did you mean taguchi" in htga("-m", "crossover=two_point,tagochi", expect=2)
    assert not results()


@pytest.mark.parametrize("launcher", ["basic", "joblib hydra.launcher.n_jobs=2", "submitit_local"])
def test_every_launcher_gives_the_same_fronts_with_a_users_operator_and_callback(shell, launcher):
    Path("conf/mutation").mkdir(parents=True)
    Path("conf/mutation/mirror.yaml").write_text("_target_: mine.mirror")
    Path("mine.py").write_text("def mirror(order, run):\n    return order[::-1]\n")
    Path("conf/recorder.py").write_text(CALLBACK)
    shell(
        f"htga -m hydra/launcher={launcher} mutation=mirror seed=0,1 {SHORT} hydra.sweep.dir=run "
        "+hydra.callbacks.recorder._target_=recorder.Recorder"
    )
    assert sorted(Path("recorder.txt").read_text().split()) == ["0:COMPLETED", "1:COMPLETED", "end"]
    alone = [
        solve(mutation=lambda order, run: order[::-1], seed=seed, stop={"generations": 5})
        for seed in (0, 1)
    ]
    assert [result.front for result in results()] == [result.front for result in alone]


@pytest.mark.parametrize("launcher", ["basic", "joblib hydra.launcher.n_jobs=2"])
def test_ctrl_c_stops_a_sweep_and_repeating_the_command_continues_it(shell, paused, launcher):
    line = (
        f"htga -m hydra/launcher={launcher} seed=range(6) stop.generations=20 hydra.sweep.dir=run"
    )
    process = paused(line, "run.generation == 9 and any(Path('run').glob('*/result.json'))")
    os.killpg(process.pid, signal.SIGINT)
    assert "not finished" in process.communicate()[0]
    assert process.returncode == 130
    Path("pause").unlink()
    assert "already there" in shell(line.replace("(6)", "\\(6\\)") + " stop_rule=pause")
    assert [(result.seed, result.generations) for result in results()] == [
        (seed, 20) for seed in range(6)
    ]


def test_optuna_tunes_the_rates(htga):
    text = htga("-m", "experiment=tune_rates", "hydra.sweeper.n_trials=3", "stop.evaluations=3000")
    assert "Best score -" in text
    assert len({result.settings["mutation_rate"] for result in results()}) == 3


def test_the_slurm_config_composes(command):
    assert (
        "SlurmLauncher"
        in command("htga", "hydra/launcher=slurm", "--cfg", "hydra", "-p", "hydra.launcher")[1]
    )


def test_a_complete_grid_is_a_success(htga):
    grid = "hydra/sweeper=optuna", "hydra/sweeper/sampler=grid"
    assert "2 runs: 2 done." in htga("-m", *grid, "elites=1,2", SHORT)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("seed=range(0)", "no run"),
        ("crossover=glob(none*)", "no run"),
        ("experiment=tune_rates hydra.sweeper.n_trials=0", "at least 1"),
        ("experiment=paper_rates,tune_rates", "sweeper of its own"),
        ("elites=interval(0,1)", "not a list of values"),
        ("instance=*.csv", "No file matches"),
        ("instance=ta009..ta001", "upwards"),
        ("instance=ta100..ta121", "beyond"),
        ("instance=ta001-sdst10..ta002-sdst50", "two suffixes"),
        ("+hydra.callbacks.a._target_=nowhere.Recorder", "no module nowhere"),
    ],
)
def test_an_invalid_sweep_is_refused_and_writes_nothing(htga, arguments, words):
    assert words in htga("-m", *arguments.split(), expect=2)
    assert not list(Path().iterdir())


def test_each_swept_experiment_adds_its_own_runs(htga):
    both = "-m", "experiment=paper_weights,paper_rates"
    assert "150 runs: 150 to run" in htga(*both, "--dry-run")
    # The paper's own setting is in both.
    assert "5 runs: 4 done, 1 already there" in htga(*both, "seed=0", "stop.generations=0")


@pytest.mark.parametrize(
    ("given", "names"),
    [
        ("ta009..ta011,paper10", "ta009 ta010 ta011 paper10"),
        ("ta001..ta002-sdst50", "ta001-sdst50 ta002-sdst50"),
        ("ta001-sdst50..ta002-sdst50", "ta001-sdst50 ta002-sdst50"),
        ("random-5x2-9..10", "random-5x2-9 random-5x2-10"),
        ("in/*.csv", "in/[2],x.csv in/a2.csv in/a10.csv"),
        ("in/[2],x.csv", "in/[2],x.csv"),
    ],
)
def test_ranges_and_patterns_of_instances(htga, given, names):
    Path("in").mkdir()
    for name in "a10.csv", "a2.csv", "[2],x.csv":
        Path("in", name).write_text("job,M1,M2,due\nA,4,7,20\nB,3,1,5\n")
    listed = re.findall(r"instance='(.*?)'", htga("-m", f"instance={given}", "--dry-run"))
    assert listed == names.split()


def test_a_callback_is_notified_of_a_failure(htga, own_modules):
    Path("recorder.py").write_text(CALLBACK)
    htga("-m", "seed=1,-1", SHORT, "+hydra.callbacks.recorder._target_=recorder.Recorder", expect=1)
    assert Path("recorder.txt").read_text().split() == ["1:COMPLETED", "-1:FAILED", "end"]


def test_a_sweep_interpolates_for_each_run(htga):
    htga("-m", "seed=1,2", "elites=${seed}", "+label=${seed}", SHORT)
    settings = [(result.settings["elites"], result.settings["labels"]) for result in results()]
    assert settings == [(1, {"label": 1}), (2, {"label": 2})]


def test_an_instance_range_in_a_custom_config(htga):
    Path("mine.yaml").write_text("defaults: [htga, _self_]\ninstance: ta001..ta003")
    assert "add -m" in htga("--config-name", "mine", expect=2)
    assert "3 runs: 3 to run" in htga("-m", "--config-name", "mine", "--dry-run")
    assert "1 run: 1 to run" in htga("-m", "--config-name", "mine", "instance=ta009", "--dry-run")


def test_a_range_without_a_sweep_names_the_flag(htga):
    assert "add -m" in htga("instance=ta001..ta003", expect=2)


def test_a_dry_run_lists_finished_runs_and_estimates_the_time(htga):
    def files():
        return {path: path.stat().st_mtime_ns for path in Path().rglob("*")}

    htga("-m", "instance=ta001", "seed=0", "stop.ms_per_operation=0.1")
    before = files()
    sweep = "-m", "--dry-run", "instance=ta001,ta011", "seed=0,1"
    assert "4 runs: 3 to run, 1 already there" in htga(*sweep, "stop.ms_per_operation=0.1")
    # Twice 100 and twice 200 operations.
    assert "one after another: 10 min 0 s" in htga(*sweep, "stop.ms_per_operation=1000")
    assert "4 runs is unknown" in htga(*sweep)
    assert "4 would fail" in htga(*sweep, "crossover_rate=7", expect=2)
    assert "1 run: 1 to run" in htga("--dry-run", out="single")
    assert files() == before


@pytest.mark.parametrize("name", ["study", "study.yaml", "elsewhere/other.yaml"])
def test_a_custom_primary_config(htga, name):
    for file in Path("conf/study.yaml"), Path("elsewhere/other.yaml"):
        file.parent.mkdir()
        file.write_text(
            "defaults: [htga, {override algorithm: mogls}, _self_]\nstop: {generations: 2}\n"
            "hydra: {sweeper: {params: {instance: ta001..ta002}}}\n"
        )
    htga("--config-name", name, out="single")
    assert "2 runs: 2 done" in htga("-m", "--config-name", name, "+tag=a")
    for result in Result.load("single"), *results():
        assert (result.settings["algorithm"], result.generations) == ("mogls", 2)


@pytest.mark.parametrize("text", ["seed: 1", "defaults: [{override algorithm: tuned}]"])
def test_a_config_without_the_built_in_defaults_is_refused_with_advice(htga, text):
    Path("mine.yaml").write_text(text)
    assert "defaults: [htga, _self_]" in htga("--config-name", "mine", expect=2)
    assert "no config other.yaml" in htga("--config-name", "other", expect=2)


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("htga algorithm=mo", "algorithm=moead algorithm=mogls algorithm=mogls_modified"),
        ("htga -m --dry-run 'seed=range(3)' stop.m", "stop.ms_per_operation="),
        ("htga algorithm=tuned local_search.b", "local_search.beam="),
        ("htga algorithm=none stop.s", ""),
    ],
)
def test_tab_completion(command, monkeypatch, line, offered):
    monkeypatch.setenv("COMP_LINE", line)
    status, text = command("htga", "-sc", "query=bash")
    assert (status, text.strip()) == (0, offered)
    assert "complete -o" in command("htga", "-sc", "install=bash")[1]


@pytest.mark.parametrize("plus", ["", "+"])
def test_a_parameter_of_the_swept_presets_option_can_be_set(htga, plus):
    sweep = "-m", "algorithm=mogls,mogls_modified", "seed=1", "stop.generations=1"
    htga(*sweep, f"{plus}local_search.tries=3", out="sweep")
    results = map(Result.load, Path("sweep").glob("*/result.json"))
    assert [result.settings["local_search"]["tries"] for result in results] == [3, 3]


def test_the_error_for_an_unknown_parameter_names_the_run(htga):
    text = htga("-m", "algorithm=mogls,htga", "local_search.tries=3", expect=2)
    assert "algorithm=htga local_search.tries=3" in text
    assert "There is no setting local_search.tries" in text


def test_hydra_mode_multirun_starts_a_sweep(command):
    sweep = "hydra.mode=MULTIRUN", "instance=paper10,ta001", "seed=1,2", "stop.generations=0"
    status, text = command("htga", *sweep, "hydra.sweep.dir=sweep")
    assert (status, "4 runs: 4 done" in text) == (0, True)


def test_unseeded_repeats_are_separate_runs(htga, command):
    sweep = "-m", "mutation_rate=0.1,0.1,0.1", "stop.generations=0"
    assert "3 runs: 3 done" in htga(*sweep, out="first")
    assert "3 runs: 3 already there" in htga(*sweep, out="first")
    htga(*sweep, out="second")
    text = command("htga-report", "first", "second", "--pictures", "0")[1]
    assert text.startswith("6 runs; varied: nothing")
    assert "without a result" not in text
