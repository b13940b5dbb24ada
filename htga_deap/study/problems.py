"""What tells a study's problems apart, and their names."""

from collections import Counter, defaultdict
from dataclasses import replace
from typing import Any

from htga_deap.config.keys import flatten
from htga_deap.flowshop.code_version import CodeVersion
from htga_deap.results.migration import PLAIN_SHOP
from htga_deap.study.records import Problem, Record


def definitions_in(settings: dict[str, Any]) -> dict[str, Any]:
    """What decides the values of the user's objectives."""
    definitions = settings.get("objective", {})
    return {name: _without_form(definition) for name, definition in definitions.items()}


def by_code_version(problem: Problem) -> list[Problem]:
    """A problem for each version of the user's objectives and shop with which it was run.

    An earlier release stored no version. Its runs join the others if those have only one.
    """
    versions: list[tuple[CodeVersion, list[Record]]] = []
    unknown = []
    for run in problem.runs:
        if run.code_version is None:
            unknown.append(run)
            continue
        same = [runs for version, runs in versions if not version.differs(run.code_version)]
        if same:
            same[0].append(run)
        else:
            versions.append((run.code_version, [run]))
    if len(versions) < 2:
        return [problem]
    groups = [(version.name, runs) for version, runs in versions] + [("unknown", unknown)]
    return [
        replace(problem, name=f"{problem.name} (code version {name})", runs=runs)
        for name, runs in groups
        if runs
    ]


def _without_form(definition: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in definition.items() if key not in ("label", "compiled")}


def _name_by_settings(namesakes: list[Problem]) -> None:
    """Add the shop, unless it is the textbook's, and the settings in which the problems differ."""
    described = [
        flatten(
            {"shop": _without_form(p.settings["shop"]), "objective": definitions_in(p.settings)}
        )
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


def name_apart(problems: list[Problem]) -> None:
    if len({problem.objectives for problem in problems}) > 1:
        for problem in problems:
            problem.name += f" [{', '.join(problem.objectives)}]"
    namesakes = defaultdict(list)
    for problem in problems:
        namesakes[problem.name].append(problem)
    for group in namesakes.values():
        _name_by_settings(group)
    names = Counter(problem.name for problem in problems)
    paths = Counter((problem.name, problem.settings["instance"]) for problem in problems)
    for problem in problems:
        path = problem.settings["instance"]
        if paths[problem.name, path] > 1:
            problem.name += f" (data {problem.instance.fingerprint[:6]})"
        elif names[problem.name] > 1:
            problem.name += f" ({path})"
