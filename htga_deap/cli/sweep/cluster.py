"""Submitting a sweep's runs through submitit, to Slurm or locally, and waiting for them.

Hydra's submitit launcher submits a single array with the resources of one run, and stops waiting at
the first cancelled job. So this module submits the arrays itself, and uses the launcher only as the
callable that each submitted job runs.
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

MAX_ARRAY_SIZE = 1000  # Slurm's default limit is 1,001
# Slurm sends a signal signal_delay_s seconds before the time limit, and the run then stops. That
# delay is capped at the limit divided by this number, so that a short job still has time to search.
WARNING_DIVISOR = 4
RESULT_POLL_INTERVAL = 0.2  # seconds between checks for a Slurm job's result
QUEUE_POLL_INTERVAL = 10  # seconds between calls of squeue


def submit_and_wait(launcher: Any, runs: list[SweepRun]) -> None:
    """Submit runs as job arrays, and return when all of them have ended.

    Args:
        launcher: Hydra's submitit launcher, set up with the sweep's task.
        runs: The runs to submit.
    """
    jobs: deque[Any] = deque()
    try:
        for array in _split_into_arrays(runs):
            try:
                jobs += _submit(launcher, array)
            except submitit.core.utils.FailedJobError:  # perhaps the site's limit on queued jobs
                if not jobs:
                    raise
                say("Slurm accepts no more jobs for now. The rest follow when the queued ones end.")
                _wait(jobs)
                jobs += _submit(launcher, array)
        _wait(jobs)
    except KeyboardInterrupt:
        if jobs and isinstance(jobs[0], submitit.SlurmJob):
            ids = " ".join(sorted(_array_ids(jobs)))
            say(f"The Slurm jobs keep running. To cancel them: scancel {ids}")
        raise


def _split_into_arrays(runs: list[SweepRun]) -> Iterator[list[SweepRun]]:
    """Group runs into arrays of limited size whose runs all need the same resources."""
    by_resources = defaultdict(list)
    for run in runs:
        by_resources[json.dumps(run.launcher)].append(run)
    for group in by_resources.values():
        for first in range(0, len(group), MAX_ARRAY_SIZE):
            yield group[first : first + MAX_ARRAY_SIZE]


def _submit(launcher: Any, array: list[SweepRun]) -> list[Any]:
    """Submit one array, and return submitit's job for each run."""
    executor = _make_executor(array[0].launcher)
    state = Singleton.get_state()
    with executor.batch():
        # The launcher takes the overrides, the key of the output folder, the job's number and id
        # (left empty), and the state of Hydra's singletons.
        jobs = [
            executor.submit(launcher, run.overrides, "hydra.sweep.dir", run.number, "", state)
            for run in array
        ]
    if _is_slurm(array[0].launcher):
        say(f"Submitted {counted(len(jobs), 'run')} as job {jobs[0].job_id.partition('_')[0]}.")
    return jobs


def _is_slurm(settings: dict[str, Any]) -> bool:
    return settings["_target_"].endswith("SlurmLauncher")


def _make_executor(settings: dict[str, Any]) -> Any:
    """Return a submitit executor for the settings of ``hydra.launcher``."""
    backend = "slurm" if _is_slurm(settings) else "local"
    common = {field.name for field in fields(BaseQueueConf)}
    parameters = {
        key if key in common else f"{backend}_{key}": value
        for key, value in settings.items()
        if key not in ("_target_", "submitit_folder", "max_num_timeout")
    }
    requeueing = {}
    if backend == "slurm":
        requeueing["slurm_max_num_timeout"] = settings["max_num_timeout"]
        max_delay = 60 * settings["timeout_min"] // WARNING_DIVISOR
        parameters["slurm_signal_delay_s"] = min(settings["signal_delay_s"], max_delay)
    executor = submitit.AutoExecutor(settings["submitit_folder"], backend, **requeueing)
    executor.update_parameters(**parameters)
    return executor


def _wait(jobs: deque[Any]) -> None:
    """Wait until every submitted job has ended, in any way, and remove those that have."""
    next_queue_check = time.monotonic() + QUEUE_POLL_INTERVAL
    while jobs:
        is_slurm = isinstance(jobs[0], submitit.SlurmJob)
        if jobs[0].paths.result_pickle.exists() if is_slurm else jobs[0].done():
            jobs.popleft()
            continue
        if is_slurm and time.monotonic() >= next_queue_check:
            next_queue_check = time.monotonic() + QUEUE_POLL_INTERVAL
            if not _any_queued(_array_ids(jobs)):
                jobs.clear()
        time.sleep(RESULT_POLL_INTERVAL)


def _array_ids(jobs: deque[Any]) -> set[str]:
    return {job.job_id.partition("_")[0] for job in jobs}


def _any_queued(arrays: set[str]) -> bool:
    """Return whether Slurm still has any of the arrays waiting or running.

    submitit's own check uses Slurm's accounting, which may not be set up, and polls it as rarely as
    every ten minutes.
    """
    command = ["squeue", "--noheader", "--all", "--format=%F", f"--user={getpass.getuser()}"]
    try:
        queue = subprocess.run(command, capture_output=True, text=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return True  # the controller may be restarting
    return not arrays.isdisjoint(queue.stdout.split())
