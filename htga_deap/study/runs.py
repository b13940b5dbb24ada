"""The runs in some folders, sorted into problems and variants."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from htga_deap.config.keys import flatten
from htga_deap.errors import InputError
from htga_deap.flowshop.instance import Instance
from htga_deap.output.text import naturally
from htga_deap.protocols.schedule import Matrix
from htga_deap.results.migration import PLAIN_SHOP
from htga_deap.results.result import Result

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
AXES = ("generation", "seconds", "evaluations")


@dataclass(eq=False)
class Record:
    """What a study needs of one run."""

    folder: Path
    settings: dict[str, str]
    seed: int
    generations: int
    evaluations: int
    seconds: float
    stopped_by: str
    front: Matrix
    found: Matrix  # every point in the order in which it was logged
    log: Matrix  # a row of the history: its AXES, then how many points had been logged
    indicators: dict[str, float] = field(default_factory=dict)

    def until(self, axis: str, limit: float) -> Matrix:
        """The points logged by then. Those that none of them dominates were the front."""
        rows = self.log[self.log[:, AXES.index(axis)] <= limit]
        return self.found[: int(rows[-1, -1]) if len(rows) else 0]


@dataclass(eq=False)
class Problem:
    """One instance under one choice of objectives. Runs on different ones are never pooled."""

    name: str
    instance: Instance
    objectives: tuple[str, ...]
    settings: dict[str, Any]  # of its first run
    runs: list[Record] = field(default_factory=list)
    variants: dict[str, list[Record]] = field(default_factory=dict)


@dataclass
class Study:
    problems: list[Problem]
    varied: list[str]  # the settings that tell the variants apart
    skipped: list[str]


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
        definitions = json.dumps(_definitions(result.settings), sort_keys=True)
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
    _name_apart(found)
    found.sort(key=lambda problem: (problem.instance.times.size, naturally(problem.name)))
    varied = _varied(found)
    for problem in found:
        _group(problem, varied, skipped)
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


def _definitions(settings: dict[str, Any]) -> dict[str, Any]:
    """What decides the values of the user's objectives."""
    definitions = settings.get("objective", {})
    return {name: _without_form(definition) for name, definition in definitions.items()}


def _without_form(definition: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in definition.items() if key not in ("label", "compiled")}


def _name_by_settings(namesakes: list[Problem]) -> None:
    """Add the shop, unless it is the textbook's, and the settings in which the problems differ."""
    described = [
        flatten({"shop": _without_form(p.settings["shop"]), "objective": _definitions(p.settings)})
        | flatten({"pin": p.settings["pin"], "read": p.settings["read"]})
        for p in namesakes
    ]
    for problem, own in zip(namesakes, described, strict=True):
        option = own.pop("shop.option", None)
        peers = [p for p in namesakes if p.settings["shop"].get("option") == option]
        others = [described[namesakes.index(peer)] for peer in peers]
        words = [] if option == PLAIN_SHOP["option"] else [f"shop={option}"]
        words += [
            f"{key}={'null' if value is None else value}"
            for key, value in own.items()
            if any(other.get(key) != value for other in others)
        ]
        problem.name = " ".join([problem.name, *words])


def _name_apart(problems: list[Problem]) -> None:
    if len({problem.objectives for problem in problems}) > 1:
        for problem in problems:
            problem.name += f" [{', '.join(problem.objectives)}]"
    namesakes = defaultdict(list)
    for problem in problems:
        namesakes[problem.name].append(problem)
    for group in namesakes.values():
        _name_by_settings(group)
    names = Counter(problem.name for problem in problems)
    for problem in problems:
        if names[problem.name] > 1:
            problem.name += f" (data {problem.instance.fingerprint[:6]})"


def _varied(problems: list[Problem]) -> list[str]:
    """A setting counts if it tells runs apart that those before it do not.

    So a preset is named, and not each option that it picks.
    """
    kinds = [
        *{
            (id(p), id(run.settings)): (id(p), run.settings) for p in problems for run in p.runs
        }.values()
    ]
    keys = sorted(
        dict.fromkeys(key for _, settings in kinds for key in settings),
        key=lambda key: (key != "algorithm", "." in key),
    )
    marks: list[object] = [problem for problem, _ in kinds]
    varied = []
    for key in keys:
        finer: list[object] = [
            (mark, settings.get(key)) for mark, (_, settings) in zip(marks, kinds, strict=True)
        ]
        if len(set(finer)) > len(set(marks)):
            marks = finer
            varied.append(key)
    return varied


def _group(problem: Problem, varied: list[str], skipped: list[str]) -> None:
    seeds: dict[str, dict[int, Record]] = defaultdict(dict)
    for run in problem.runs:
        label = " ".join(f"{key}={run.settings[key]}" for key in varied if key in run.settings)
        twin = seeds[label or f"algorithm={run.settings.get('algorithm')}"].setdefault(
            run.seed, run
        )
        if twin is not run:
            skipped.append(f"{run.folder} repeats {twin.folder}, seed and all. It is counted once.")
    problem.variants = {
        label: [runs[seed] for seed in sorted(runs)] for label, runs in sorted(seeds.items())
    }
    problem.runs = [run for runs in problem.variants.values() for run in runs]
