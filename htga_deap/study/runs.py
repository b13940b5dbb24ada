"""Reading the runs in some folders."""

import json
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from htga_deap.config.keys import flatten
from htga_deap.errors import InputError
from htga_deap.output.text import naturally
from htga_deap.results.result import Result
from htga_deap.study.problems import definitions_in, name_apart
from htga_deap.study.records import AXES, Problem, Record, Study
from htga_deap.study.variants import group, varied_in

# Settings that say what is solved, or have no bearing on the front.
NO_VARIANT = (
    "seed",
    "instance",
    "read",
    "objectives",
    "objective",
    "shop",
    "pin",
    "output",
    "checkpoint",
    "resume",
    "default_stop",
)


def load_study(folders: Iterable[Path]) -> Study:
    folders = list(folders)
    skipped = []
    for folder in folders:
        if not folder.is_dir():
            raise InputError(f"There is no folder {folder}. Name the folder of a sweep.")
    problems: dict[tuple[str, ...], Problem] = {}
    alike: dict[str, dict[str, str]] = {}  # so that repeats share one copy of their settings
    for file in {
        path.resolve(): path for folder in folders for path in sorted(folder.rglob("result.json"))
    }.values():
        try:
            result = Result.load(file)
            record = _record(result, file, alike)
        except InputError as error:
            skipped.append(str(error))
            continue
        definitions = json.dumps(definitions_in(result.settings), sort_keys=True)
        key = result.instance.fingerprint, definitions, *result.objectives
        if key not in problems:
            instance = result.instance
            problems[key] = Problem(instance.name, instance, result.objectives, result.settings)
        problems[key].runs.append(record)
    if not problems:
        listed = "".join(f"\n  {reason}" for reason in skipped[:20])
        raise InputError(
            f"There is no finished run in {', '.join(map(str, folders))}. Name the folder that "
            f"htga -m wrote.{listed}"
        )
    found = list(problems.values())
    name_apart(found)
    found.sort(key=lambda problem: (problem.instance.times.size, naturally(problem.name)))
    varied = varied_in(found)
    for problem in found:
        group(problem, varied, skipped)
    return Study(found, varied, skipped)


def _record(result: Result, file: Path, alike: dict[str, dict[str, str]]) -> Record:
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
            f"{file} is damaged: its history cannot be read. Run the search again."
        ) from None
    chosen = {key: value for key, value in result.settings.items() if key not in NO_VARIANT}
    own = [result.settings["shop"], *result.settings.get("objective", {}).values()]
    chosen["compiled"] = any(function.get("compiled") for function in own)
    if (text := json.dumps(chosen)) not in alike:
        pairs = flatten(chosen).items()
        alike[text] = {
            key.removesuffix(".option"): v if isinstance(v, str) else json.dumps(v)
            for key, v in pairs
        }
    counts = result.seed, result.generations, result.evaluations, result.seconds, result.stopped_by
    return Record(file.parent, alike[text], *counts, front, points, log)
