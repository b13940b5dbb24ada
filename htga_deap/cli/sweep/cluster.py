"""Submitting runs through submitit, and waiting for them.

Hydra's launcher makes one array with one run's resources, and stops waiting at the first job
that is cancelled. So it only serves here as what each job calls.
"""

import getpass
import json
import subprocess
import time
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import fields
from typing import Any

import submitit
from hydra.core.singleton import Singleton
from hydra_plugins.hydra_submitit_launcher.config import BaseQueueConf

from htga_deap.cli.sweep.planning import SweepRun
from htga_deap.output.terminal import say
from htga_deap.output.text import counted

LONGEST_ARRAY = 1000  # Slurm's default limit is 1,001
WARNING_SHARE = 4  # the warning comes no earlier than in the last quarter of a job's time
PAUSE = 0.2  # seconds between looks for a job's result
QUEUE_PAUSE = 10  # seconds between questions to Slurm


def submit_and_wait(launcher: Any, runs: list[SweepRun]) -> None:
    jobs: deque[Any] = deque()
    try:
        for array in _arrays(runs):
            try:
                jobs += _submit(launcher, array)
            except submitit.core.utils.FailedJobError:  # perhaps the site's limit on queued jobs
                if not jobs:
                    raise
                say("Slurm takes no more jobs for now. The rest follow when these have ended.")
                _wait(jobs)
                jobs += _submit(launcher, array)
        _wait(jobs)
    except KeyboardInterrupt:
        if jobs and isinstance(jobs[0], submitit.SlurmJob):
            say(f"The jobs go on. To end them: scancel {' '.join(sorted(_array_ids(jobs)))}")
        raise


def _arrays(runs: list[SweepRun]) -> Iterator[list[SweepRun]]:
    """The jobs of an array have the same resources."""
    alike = defaultdict(list)
    for run in runs:
        alike[json.dumps(run.launcher)].append(run)
    for group in alike.values():
        for first in range(0, len(group), LONGEST_ARRAY):
            yield group[first : first + LONGEST_ARRAY]


def _submit(launcher: Any, array: list[SweepRun]) -> list[Any]:
    executor = _executor(array[0].launcher)
    state = Singleton.get_state()
    with executor.batch():
        jobs = [
            executor.submit(launcher, run.overrides, "hydra.sweep.dir", run.number, "", state)
            for run in array
        ]
    if _is_slurm(array[0].launcher):
        say(f"Submitted {counted(len(jobs), 'run')} as job {jobs[0].job_id.partition('_')[0]}.")
    return jobs


def _is_slurm(settings: dict[str, Any]) -> bool:
    return settings["_target_"].endswith("SlurmLauncher")


def _executor(settings: dict[str, Any]) -> Any:
    kind = "slurm" if _is_slurm(settings) else "local"
    common = {field.name for field in fields(BaseQueueConf)}
    given = {
        key if key in common else f"{kind}_{key}": value
        for key, value in settings.items()
        if key not in ("_target_", "submitit_folder", "max_num_timeout")
    }
    requeueing = {}
    if kind == "slurm":
        requeueing["slurm_max_num_timeout"] = settings["max_num_timeout"]
        earliest = 60 * settings["timeout_min"] // WARNING_SHARE
        given["slurm_signal_delay_s"] = min(settings["signal_delay_s"], earliest)
    executor = submitit.AutoExecutor(settings["submitit_folder"], kind, **requeueing)
    executor.update_parameters(**given)
    return executor


def _wait(jobs: deque[Any]) -> None:
    """Until each has ended, in whatever way. Those that have are taken out."""
    next_question = time.monotonic() + QUEUE_PAUSE
    while jobs:
        is_slurm = isinstance(jobs[0], submitit.SlurmJob)
        if jobs[0].paths.result_pickle.exists() if is_slurm else jobs[0].done():
            jobs.popleft()
            continue
        if is_slurm and time.monotonic() >= next_question:
            next_question = time.monotonic() + QUEUE_PAUSE
            if not _any_queued(_array_ids(jobs)):
                jobs.clear()
        time.sleep(PAUSE)


def _array_ids(jobs: deque[Any]) -> set[str]:
    return {job.job_id.partition("_")[0] for job in jobs}


def _any_queued(arrays: set[str]) -> bool:
    """submitit would ask the accounting, which may be missing, and only every ten minutes."""
    command = ["squeue", "--noheader", "--all", "--format=%F", f"--user={getpass.getuser()}"]
    try:
        queue = subprocess.run(command, capture_output=True, text=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return True  # the controller may be restarting
    return not arrays.isdisjoint(queue.stdout.split())
