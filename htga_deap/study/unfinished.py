"""The runs that sweeps set out to do, and that failed or are missing."""

import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import yaml

from htga_deap.results.planned import FAILURE, Planned
from htga_deap.study.records import Absence, Problem
from htga_deap.study.variants import PROBLEM_KEYS, SearchSettings

OVERRIDES = Path(".hydra", "overrides.yaml")  # Hydra writes it as a run begins


def absences_in(
    plans: dict[Path, Planned],
    begun: Iterable[Path],
    problems: list[Problem],
) -> list[Absence]:
    """``plans`` is by each run's folder. ``begun`` are all folders in which one began."""
    by_folder = {run.folder.resolve(): problem for problem in problems for run in problem.runs}
    by_id = {run.run_id: problem for problem in problems for run in problem.runs}
    search_settings = SearchSettings()
    solved: dict[str, Problem] = {}
    lacking = {}
    for folder, run in plans.items():
        if problem := by_id.get(run.run_id) or by_folder.get(folder.resolve()):
            solved[_problem_key(run)] = problem
        else:
            lacking[folder] = run
    planned = {folder.resolve(): run.overrides for folder, run in plans.items()}
    known = by_folder.keys() | planned.keys()
    absences = [_unplanned(folder) for folder in begun if folder.resolve() not in known]
    for folder, run in lacking.items():
        key = _problem_key(run)
        instance = str(run.settings["instance"])
        about = instance, _cause(folder), solved.get(key, key), search_settings(run.settings)
        absences.append(Absence(folder, run.overrides, *about))
    return _without_superseded(absences, by_folder, planned)


def _problem_key(run: Planned) -> str:
    return json.dumps([run.settings.get(key) for key in PROBLEM_KEYS], sort_keys=True)


def _without_superseded(
    absences: list[Absence], finished: Iterable[Path], planned: dict[Path, list[str]]
) -> list[Absence]:
    """Once a faulty file is mended, the same overrides run in a folder of another name."""
    latest = {(run.folder.resolve().parent, frozenset(run.overrides)): run for run in absences}
    sweeps = {sweep for sweep, _ in latest}
    for folder in finished:
        if folder.parent in sweeps:
            overrides = planned[folder] if folder in planned else _overrides(folder)
            latest.pop((folder.parent, frozenset(overrides)), None)
    return list(latest.values())


def _unplanned(folder: Path) -> Absence:
    """Of an earlier release's sweep, or a run whose settings could not be worked out."""
    overrides = _overrides(folder)
    values = dict(entry.partition("=")[::2] for entry in overrides)
    return Absence(folder, overrides, values.get("instance", ""), _cause(folder), None, None)


def _overrides(folder: Path) -> list[str]:
    with suppress(OSError, ValueError, TypeError, yaml.YAMLError):
        return list(map(str, yaml.safe_load((folder / OVERRIDES).read_text("utf-8"))))
    return []


def _cause(folder: Path) -> str | None:
    """The last line, which of a traceback is the error."""
    try:
        lines = (folder / FAILURE).read_text("utf-8", errors="replace").strip().splitlines()
    except OSError:
        return None
    is_traceback = bool(lines) and lines[0].startswith("Traceback")
    return lines[-1] if is_traceback else " ".join(lines)
