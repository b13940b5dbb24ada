"""Loading a study from the result folders of runs and sweeps."""

import json
import os
from collections import Counter
from collections.abc import Iterable
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path

import numpy as np

from htga_deap.errors import InputError
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.tolerance import equalised, tolerances_of
from htga_deap.output.text import counted, naturally
from htga_deap.results import planned
from htga_deap.results.result import Result
from htga_deap.study.indicators import nondominated
from htga_deap.study.parallel import run_in_two_processes
from htga_deap.study.problems import (
    assign_unique_names,
    objective_definitions,
    split_by_code_version,
)
from htga_deap.study.records import AXES, Problem, RunRecord, Study, UnfinishedRun
from htga_deap.study.unfinished import OVERRIDES, unfinished_runs
from htga_deap.study.variants import Settings, VariantSettings, group_into_variants

MAX_REASONS = 20  # if no run has finished, the error lists at most this many reasons
BATCH_SIZE = 250  # results that one process reads at a time

# The instance's fingerprint, the user-defined objectives' settings, and all objectives' names.
ProblemKey = tuple[str, ...]


def load_study(folders: Iterable[Path], renamings: Iterable[str] = ()) -> Study:
    """Read all runs below the folders, and group them into problems and variants.

    Args:
        folders: The folders to search, at any depth.
        renamings: Entries of the form OLD=NEW that rename a variant or a part of its name.

    Raises:
        InputError: If a folder does not exist, no run has finished, or a renaming is invalid.
    """
    folders = list(folders)
    results, sweeps, started = _scan_folders(folders)
    skipped: list[str] = []
    problems = _read_problems(results, skipped)
    unfinished = unfinished_runs(_planned_runs(sweeps, skipped), started, problems)
    if not problems:
        without_file = [run for run in unfinished if run.folder / "result.json" not in results]
        raise _no_runs_error(folders, skipped, without_file)
    assign_unique_names(problems)
    problems.sort(key=lambda problem: (problem.instance.times.size, naturally(problem.name)))
    naming = group_into_variants(problems, unfinished, renamings, skipped)
    return Study(problems, naming, skipped, unfinished)


def _scan_folders(folders: list[Path]) -> tuple[list[Path], list[Path], list[Path]]:
    """Return the result files, the sweep files, and the folders in which a run was started."""
    results, sweeps, started = [], [], []
    seen = set()
    for folder in folders:
        if not folder.is_dir():
            raise InputError(f"There is no folder {folder}. Name the folder of a sweep.")
        for name, subfolders, files in os.walk(folder):
            path = Path(name)
            subfolders.sort()
            real = path.resolve()
            if real in seen:
                continue
            seen.add(real)
            sweeps += [path / file for file in sorted(files) if fnmatchcase(file, planned.PATTERN)]
            if "result.json" in files:
                results.append(path / "result.json")
            if OVERRIDES.parent.name in subfolders:
                subfolders.remove(OVERRIDES.parent.name)
                started.append(path)
    return results, sweeps, started


def _read_problems(files: list[Path], skipped: list[str]) -> list[Problem]:
    """Group the results into problems. Add a message to ``skipped`` for each unusable file."""
    batches = [files[first : first + BATCH_SIZE] for first in range(0, len(files), BATCH_SIZE)]
    problems: dict[ProblemKey, Problem] = {}
    for found, reasons in run_in_two_processes([partial(_read_batch, batch) for batch in batches]):
        skipped += reasons
        for key, problem in found.items():
            if key in problems:
                _add_runs(problems[key], problem.instance, problem.runs)
            else:
                problems[key] = problem
    versions = [
        version for problem in problems.values() for version in split_by_code_version(problem)
    ]
    for problem in versions:
        _equalise_rounding_errors(problem.runs)
    return versions


def _add_runs(problem: Problem, instance: Instance, runs: list[RunRecord]) -> None:
    """Add runs to a problem. Its instance gets the encoding that covers the most schedules."""
    problem.runs += runs
    if instance.shop.has_machine_sequences:
        problem.instance = instance


def _equalise_rounding_errors(runs: list[RunRecord]) -> None:
    """Make values equal in all the runs' fronts where they differ by no more than the tolerance."""
    tolerances = np.max([run.tolerances for run in runs], axis=0)
    if tolerances.any():
        values = equalised(np.vstack([run.front for run in runs]), tolerances)
        ends = np.cumsum([len(run.front) for run in runs])
        for run, front in zip(runs, np.split(values, ends[:-1]), strict=True):
            run.front = nondominated(front)


def _read_batch(files: list[Path]) -> tuple[dict[ProblemKey, Problem], list[str]]:
    """Return the problems in some result files, and a message for each file that was skipped."""
    settings_of = VariantSettings()
    problems: dict[ProblemKey, Problem] = {}
    skipped = []
    for file in files:
        try:
            result = Result.load(file)
            record = _record(result, file, settings_of(result.settings))
        except InputError as error:
            skipped.append(str(error))
            continue
        instance = result.instance
        definitions = json.dumps(objective_definitions(result.settings), sort_keys=True)
        definitions = str(json.loads(definitions, parse_int=float))  # so that 1 equals 1.0
        key = instance.fingerprint, definitions, *result.objectives
        if key not in problems:
            problems[key] = Problem(instance.name, instance, result.objectives, result.settings)
        _add_runs(problems[key], instance, [record])
    return problems, skipped


def _record(result: Result, file: Path, settings: Settings) -> RunRecord:
    if result.stopped_by == "interrupt":
        raise InputError(f"{file} belongs to an interrupted run. Finish that run first.")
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
    return RunRecord(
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


def _planned_runs(files: list[Path], skipped: list[str]) -> dict[Path, planned.Planned]:
    """Return the runs that the sweep files list, by folder, starting with the oldest sweep."""
    by_folder: dict[Path, planned.Planned] = {}
    for file in sorted(files, key=lambda file: file.lstat().st_mtime):
        try:
            by_folder |= {file.parent / run.folder: run for run in planned.load_planned(file)}
        except InputError as error:
            skipped.append(str(error))
    return by_folder


def _no_runs_error(
    folders: list[Path], skipped: list[str], unfinished: list[UnfinishedRun]
) -> InputError:
    causes = Counter(run.cause for run in unfinished)
    reasons = [
        f"{counted(count, 'run')} " + ("did not finish" if cause is None else f"failed: {cause}")
        for cause, count in causes.items()
    ]
    listed = "".join(f"\n  {reason}" for reason in [*reasons, *skipped][:MAX_REASONS])
    where = ", ".join(map(str, folders))
    if skipped and not unfinished:
        return InputError(f"No result in {where} can be used.{listed}")
    advice = "Repeat the sweep's command." if unfinished else "Name the folder that htga -m wrote."
    return InputError(f"There is no finished run in {where}. {advice}{listed}")
