"""Finding the runs of a sweep that failed or are missing."""

import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import yaml

from htga_deap.results.planned import FAILURE, Planned
from htga_deap.study.records import Problem, UnfinishedRun
from htga_deap.study.variants import PROBLEM_KEYS, VariantSettings

OVERRIDES = Path(".hydra", "overrides.yaml")  # Hydra writes this file when a run starts


def unfinished_runs(
    planned_runs: dict[Path, Planned],
    started: Iterable[Path],
    problems: list[Problem],
) -> list[UnfinishedRun]:
    """Return the runs that were planned or started, but have no result.

    Args:
        planned_runs: The runs listed in the sweep-*.json files, by folder.
        started: All folders in which a run was started.
        problems: The problems with their finished runs.
    """
    by_folder = {run.folder.resolve(): problem for problem in problems for run in problem.runs}
    by_id = {run.run_id: problem for problem in problems for run in problem.runs}
    variant_settings = VariantSettings()
    problem_by_key: dict[str, Problem] = {}
    without_result = {}
    for folder, run in planned_runs.items():
        if problem := by_id.get(run.run_id) or by_folder.get(folder.resolve()):
            problem_by_key[_problem_key(run)] = problem
        else:
            without_result[folder] = run
    planned = {folder.resolve(): run.overrides for folder, run in planned_runs.items()}
    known = by_folder.keys() | planned.keys()
    unfinished = [_unlisted_run(folder) for folder in started if folder.resolve() not in known]
    for folder, run in without_result.items():
        key = _problem_key(run)
        instance = str(run.settings["instance"])
        group = problem_by_key.get(key, key)
        settings = variant_settings(run.settings)
        cause = _failure_cause(folder)
        unfinished.append(UnfinishedRun(folder, run.overrides, instance, cause, group, settings))
    return _without_superseded(unfinished, by_folder, planned)


def _problem_key(run: Planned) -> str:
    return json.dumps([run.settings.get(key) for key in PROBLEM_KEYS], sort_keys=True)


def _without_superseded(
    unfinished: list[UnfinishedRun], finished: Iterable[Path], planned: dict[Path, list[str]]
) -> list[UnfinishedRun]:
    """Return the latest attempt at each run of a sweep, unless some attempt at it has finished.

    A run can have several attempts: after a faulty input file is corrected, the same overrides run
    in a differently named folder.
    """
    latest = {(run.folder.resolve().parent, frozenset(run.overrides)): run for run in unfinished}
    sweeps = {sweep for sweep, _ in latest}
    for folder in finished:
        if folder.parent in sweeps:
            overrides = planned[folder] if folder in planned else _overrides(folder)
            latest.pop((folder.parent, frozenset(overrides)), None)
    return list(latest.values())


def _unlisted_run(folder: Path) -> UnfinishedRun:
    """Describe a run that no sweep-*.json lists.

    It belongs to a sweep of an earlier release, or its settings could not be resolved.
    """
    overrides = _overrides(folder)
    values = dict(entry.partition("=")[::2] for entry in overrides)
    return UnfinishedRun(
        folder, overrides, values.get("instance", ""), _failure_cause(folder), None, None
    )


def _overrides(folder: Path) -> list[str]:
    """Return the overrides that Hydra saved in the folder, or an empty list if unreadable."""
    with suppress(OSError, ValueError, TypeError, yaml.YAMLError):
        return list(map(str, yaml.safe_load((folder / OVERRIDES).read_text("utf-8"))))
    return []


def _failure_cause(folder: Path) -> str | None:
    """Return the error message saved in the folder, or None. A traceback gives its last line."""
    try:
        lines = (folder / FAILURE).read_text("utf-8", errors="replace").strip().splitlines()
    except OSError:
        return None
    is_traceback = bool(lines) and lines[0].startswith("Traceback")
    return lines[-1] if is_traceback else " ".join(lines)
