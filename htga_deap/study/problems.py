"""Distinguishing the problems of a study, and giving each a unique name."""

from collections import Counter, defaultdict
from dataclasses import replace
from typing import Any

from htga_deap.config.keys import flatten
from htga_deap.flowshop.custom.code_version import CodeVersion
from htga_deap.results.migration import PLAIN_SHOP
from htga_deap.study.records import Problem, RunRecord


def objective_definitions(settings: dict[str, Any]) -> dict[str, Any]:
    """Return the settings that determine the values of the user-defined objectives.

    Args:
        settings: A run's complete settings.
    """
    definitions = settings.get("objective", {})
    return {name: _defining_settings(definition) for name, definition in definitions.items()}


def split_by_code_version(problem: Problem) -> list[Problem]:
    """Split a problem into one problem per version of its user-defined objectives and shop.

    A *code version* identifies the user's code as it was during a run. Earlier releases of this
    package did not record it. Their runs join the other runs if those all have the same version,
    and form a problem of their own otherwise.

    Args:
        problem: The problem, with runs of any version.
    """
    versions: list[tuple[CodeVersion, list[RunRecord]]] = []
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


def _defining_settings(definition: dict[str, Any]) -> dict[str, Any]:
    """Drop the keys ``label`` and ``compiled``, which do not affect any objective value."""
    return {key: value for key, value in definition.items() if key not in ("label", "compiled")}


def _name_by_settings(same_name: list[Problem]) -> None:
    """Extend the problems' names, as in "orders.csv shop=plant shop.parallel.Weld=3".

    A name gets its ``shop`` option, unless that is the default. It also gets the settings in which
    the problem differs from its *peers*, the problems with the same ``shop`` option.
    """
    all_settings = [
        flatten(
            {
                "shop": _defining_settings(other.settings["shop"]),
                "objective": objective_definitions(other.settings),
            }
        )
        | flatten({"pin": other.settings["pin"], "read": other.settings["read"]})
        for other in same_name
    ]
    for problem, settings in zip(same_name, all_settings, strict=True):
        option = settings.pop("shop.option", None)
        peers = [other for other in same_name if other.settings["shop"].get("option") == option]
        peer_settings = [all_settings[same_name.index(peer)] for peer in peers]
        parts = [] if option == PLAIN_SHOP["option"] else [f"shop={option}"]
        parts += [
            f"{key}={'null' if value is None else value}"
            for key, value in settings.items()
            if any(other.get(key) != value for other in peer_settings)
        ]
        problem.name = " ".join([problem.name, *parts])


def assign_unique_names(problems: list[Problem]) -> None:
    """Extend the names of the problems until they are distinct.

    A name gets the objectives, the shop and the differing settings, and, if that is not enough, the
    instance's path or the start of its fingerprint, which is a hash of its data.

    Args:
        problems: The problems, which are renamed in place.
    """
    if len({problem.objectives for problem in problems}) > 1:
        for problem in problems:
            problem.name += f" [{', '.join(problem.objectives)}]"
    same_name = defaultdict(list)
    for problem in problems:
        same_name[problem.name].append(problem)
    for group in same_name.values():
        _name_by_settings(group)
    names = Counter(problem.name for problem in problems)
    paths = Counter((problem.name, problem.settings["instance"]) for problem in problems)
    for problem in problems:
        path = problem.settings["instance"]
        if paths[problem.name, path] > 1:
            problem.name += f" (data {problem.instance.fingerprint[:6]})"
        elif names[problem.name] > 1:
            problem.name += f" ({path})"
