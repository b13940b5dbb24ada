"""Sweeps on Slurm. Scripts replace Slurm's commands, and the tests send its signals."""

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
    """A fake Slurm that accepts arrays and runs none. squeue lists the last one three times."""
    scripts = {
        "srun": "",
        "sbatch": 'cat "$1" >> submitted; echo Submitted batch job $(grep -c "^#!" submitted)',
        "squeue": 'echo >> asked; [ $(wc -l < asked) -gt 3 ] || grep -c "^#!" submitted',
    }
    for name, text in scripts.items():
        Path(name).write_text(f"#!/bin/sh\n{text}\n")
        Path(name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{Path.cwd()}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setattr(cluster, "QUEUE_POLL_INTERVAL", 0)
    monkeypatch.setattr(cluster, "RESULT_POLL_INTERVAL", 0)


def sbatch_values(key):
    return re.findall(rf"#SBATCH --{key}=(\S+)", Path("submitted").read_text())


def test_arrays_are_split_by_size_and_cores_and_all_are_waited_for(htga, slurm, monkeypatch):
    monkeypatch.setattr(cluster, "MAX_ARRAY_SIZE", 3)
    arguments = "seed=range(5)", "workers=1,2", "hydra.launcher.timeout_min=1"
    assert "10 not finished" in htga(*SLURM, *arguments, expect=1)
    assert sbatch_values("array") == ["0-2%3", "0-1%2"] * 2
    assert sbatch_values("cpus-per-task") == ["1", "1", "2", "2"]
    assert set(sbatch_values("signal")) == {"USR2@15"}
    assert len(Path("asked").read_text()) == 4


def test_a_finished_run_is_not_submitted(htga, slurm):
    htga("-m", "seed=0", "stop.generations=1")
    text = htga(*SLURM, "seed=0,1,2", "stop.generations=1", expect=1)
    assert "1 already there" in text
    assert sbatch_values("array") == ["0-1%2"]


@pytest.mark.parametrize("signal_number", [signal.SIGUSR2, signal.SIGTERM])
def test_a_run_is_saved_before_the_launcher_handles_its_signal(htga, monkeypatch, signal_number):
    saved = []

    def launcher_handler(*_):
        saved.extend(map(Result.load, Path("run").glob("*/result.json")))

    def proceed_with_signal(search, population):
        if search.run.generation == 3:
            os.kill(os.getpid(), signal_number)
        return proceed(search, population)

    launcher_handler.__module__ = "submitit.core.job_environment"
    proceed = Search._proceed
    arguments = "-m", "seed=1", "stop.generations=9"
    before = signal.signal(signal_number, launcher_handler)
    try:
        with monkeypatch.context() as patch:
            patch.setattr(Search, "_proceed", proceed_with_signal)
            htga(*arguments, expect=143)
    finally:
        signal.signal(signal_number, before)
    assert [(result.stopped_by, result.generations) for result in saved] == [("interrupt", 3)]
    htga(*arguments)
    (file,) = Path("run").glob("*/result.json")
    assert Result.load(file).front == solve(seed=1, stop={"generations": 9}).front
