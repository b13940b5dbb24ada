"""Reading the runs in some folders."""

import json
import os
from collections import Counter
from collections.abc import Iterable
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path

import numpy as np

from htga_deap.errors import InputError
from htga_deap.flowshop.tolerance import equalised, tolerances_of
from htga_deap.output.text import counted, naturally
from htga_deap.results import planned
from htga_deap.results.result import Result
from htga_deap.study.indicators import nondominated
from htga_deap.study.parallel import shared
from htga_deap.study.problems import by_code_version, definitions_in, name_apart
from htga_deap.study.records import AXES, Absence, Problem, Record, Study
from htga_deap.study.unfinished import OVERRIDES, absences_in
from htga_deap.study.variants import SearchSettings, Settings, sort_into_variants

MOST_REASONS = 20
BATCH = 250  # results that one process reads at a time

Key = tuple[str, ...]  # of a problem


def load_study(folders: Iterable[Path], renamings: Iterable[str] = ()) -> Study:
    folders = list(folders)
    results, sweeps, begun = _contents(folders)
    skipped: list[str] = []
    problems = _problems(results, skipped)
    absences = absences_in(_plans(sweeps, skipped), begun, problems)
    if not problems:
        raise _nothing_finished(folders, skipped, absences)
    name_apart(problems)
    problems.sort(key=lambda problem: (problem.instance.times.size, naturally(problem.name)))
    naming = sort_into_variants(problems, absences, renamings, skipped)
    return Study(problems, naming, skipped, absences)


def _contents(folders: list[Path]) -> tuple[list[Path], list[Path], list[Path]]:
    """The results, the sweeps' files, and the folders in which one of our runs began."""
    results, sweeps, begun = [], [], []
    seen = set()
    for folder in folders:
        if not folder.is_dir():
            raise InputError(f"There is no folder {folder}. Name the folder of a sweep.")
        for name, subfolders, files in os.walk(folder):
            place = Path(name)
            subfolders.sort()
            real = place.resolve()
            if real in seen:
                continue
            seen.add(real)
            sweeps += [place / file for file in sorted(files) if fnmatchcase(file, planned.PATTERN)]
            if "result.json" in files:
                results.append(place / "result.json")
            if OVERRIDES.parent.name in subfolders:
                subfolders.remove(OVERRIDES.parent.name)
                begun.append(place)
    return results, sweeps, begun


def _problems(files: list[Path], skipped: list[str]) -> list[Problem]:
    batches = [files[first : first + BATCH] for first in range(0, len(files), BATCH)]
    problems: dict[Key, Problem] = {}
    for found, reasons in shared([partial(_read, batch) for batch in batches]):
        skipped += reasons
        for key, problem in found.items():
            if key in problems:
                problems[key].runs += problem.runs
            else:
                problems[key] = problem
    versions = [version for problem in problems.values() for version in by_code_version(problem)]
    for problem in versions:
        _equalise_rounding_errors(problem.runs)
    return versions


def _equalise_rounding_errors(runs: list[Record]) -> None:
    """Make values equal in all the runs' fronts where they differ by no more than the tolerance."""
    tolerances = np.max([run.tolerances for run in runs], axis=0)
    if tolerances.any():
        values = equalised(np.vstack([run.front for run in runs]), tolerances)
        ends = np.cumsum([len(run.front) for run in runs])
        for run, front in zip(runs, np.split(values, ends[:-1]), strict=True):
            run.front = nondominated(front)


def _read(files: list[Path]) -> tuple[dict[Key, Problem], list[str]]:
    """Also why any were skipped."""
    settings_of = SearchSettings()
    problems: dict[Key, Problem] = {}
    skipped = []
    for file in files:
        try:
            result = Result.load(file)
            record = _record(result, file, settings_of(result.settings))
        except InputError as error:
            skipped.append(str(error))
            continue
        instance = result.instance
        definitions = json.dumps(definitions_in(result.settings), sort_keys=True)
        definitions = str(json.loads(definitions, parse_int=float))  # so that 1 equals 1.0
        key = instance.fingerprint, definitions, *result.objectives
        if key not in problems:
            problems[key] = Problem(instance.name, instance, result.objectives, result.settings)
        problems[key].runs.append(record)
    return problems, skipped


def _record(result: Result, file: Path, settings: Settings) -> Record:
    if result.stopped_by == "interrupt":
        raise InputError(f"{file} is of a run that was interrupted. Finish it first.")
    try:
        front = np.array([point.values for point in result.front], float)
        found = [point for row in result.history for point in row["found"]]
        log = np.array(
            [[*(row[axis] for axis in AXES), len(row["found"])] for row in result.history], float
        )
        log[:, -1] = log[:, -1].cumsum()
        points = np.array(found, float).reshape(len(found), front.shape[1])
    except (KeyError, TypeError, ValueError, IndexError):
        raise InputError(
            f"{file} is damaged: its history cannot be read. Delete it, and run the search again."
        ) from None
    counts = result.seed, result.generations, result.evaluations, result.seconds, result.stopped_by
    tolerances = tolerances_of(result.objectives, result.settings)
    return Record(
        file.parent,
        result.run_id,
        settings,
        *counts,
        front,
        points,
        log,
        tolerances,
        result.code_version,
    )


def _plans(files: list[Path], skipped: list[str]) -> dict[Path, planned.Planned]:
    """By each run's folder, the oldest sweep's first."""
    plans: dict[Path, planned.Planned] = {}
    for file in sorted(files, key=lambda file: file.lstat().st_mtime):
        try:
            plans |= {file.parent / run.folder: run for run in planned.load_planned(file)}
        except InputError as error:
            skipped.append(str(error))
    return plans


def _nothing_finished(
    folders: list[Path], skipped: list[str], absences: list[Absence]
) -> InputError:
    causes = Counter(absence.cause for absence in absences)
    reasons = [
        f"{counted(count, 'run')} " + ("not finished" if cause is None else f"failed: {cause}")
        for cause, count in causes.items()
    ]
    listed = "".join(f"\n  {reason}" for reason in [*reasons, *skipped][:MOST_REASONS])
    cure = "Repeat the sweep's command." if absences else "Name the folder that htga -m wrote."
    return InputError(f"There is no finished run in {', '.join(map(str, folders))}. {cure}{listed}")
