"""Slurm's commands are stood in for by scripts, and its signals are sent by hand."""

import os
import re
import signal
from pathlib import Path

import pytest

from htga_deap import Result, solve
from htga_deap.cli.sweep import cluster
from htga_deap.search.search import Search

SLURM = "-m", "hydra/launcher=slurm"


@pytest.fixture
def slurm(monkeypatch):
    """It takes every array, and runs none. The last stays in the queue for three questions."""
    scripts = {
        "srun": "",
        "sbatch": 'cat "$1" >> submitted; echo Submitted batch job $(grep -c "^#!" submitted)',
        "squeue": 'echo >> asked; [ $(wc -l < asked) -gt 3 ] || grep -c "^#!" submitted',
    }
    for name, text in scripts.items():
        Path(name).write_text(f"#!/bin/sh\n{text}\n")
        Path(name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{Path.cwd()}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setattr(cluster, "QUEUE_PAUSE", 0)
    monkeypatch.setattr(cluster, "PAUSE", 0)


def asked_for(key):
    return re.findall(rf"#SBATCH --{key}=(\S+)", Path("submitted").read_text())


def test_arrays_are_split_by_size_and_cores_and_all_are_waited_for(htga, slurm, monkeypatch):
    monkeypatch.setattr(cluster, "LONGEST_ARRAY", 3)
    arguments = "seed=range(5)", "workers=1,2", "hydra.launcher.timeout_min=1"
    assert "10 not finished" in htga(*SLURM, *arguments, expect=1)
    assert asked_for("array") == ["0-2%3", "0-1%2"] * 2
    assert asked_for("cpus-per-task") == ["1", "1", "2", "2"]
    assert set(asked_for("signal")) == {"USR2@15"}
    assert len(Path("asked").read_text()) == 4


def test_a_run_that_is_there_is_not_submitted(htga, slurm):
    htga("-m", "seed=0", "stop.generations=1")
    text = htga(*SLURM, "seed=0,1,2", "stop.generations=1", expect=1)
    assert "1 already there" in text
    assert asked_for("array") == ["0-1%2"]


@pytest.mark.parametrize("sign", [signal.SIGUSR2, signal.SIGTERM])
def test_a_run_is_saved_before_the_launcher_hears_its_signal(htga, monkeypatch, sign):
    saved = []

    def launchers(*_):
        saved.extend(map(Result.load, Path("run").glob("*/result.json")))

    def signalled(search, population):
        if search.run.generation == 3:
            os.kill(os.getpid(), sign)
        return proceed(search, population)

    launchers.__module__ = "submitit.core.job_environment"
    proceed = Search._proceed
    arguments = "-m", "seed=1", "stop.generations=9"
    before = signal.signal(sign, launchers)
    try:
        with monkeypatch.context() as patch:
            patch.setattr(Search, "_proceed", signalled)
            htga(*arguments, expect=143)
    finally:
        signal.signal(sign, before)
    assert [(result.stopped_by, result.generations) for result in saved] == [("interrupt", 3)]
    htga(*arguments)
    (file,) = Path("run").glob("*/result.json")
    assert Result.load(file).front == solve(seed=1, stop={"generations": 9}).front
