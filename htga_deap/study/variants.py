"""Grouping the runs of a study into variants, named by the settings in which they differ.

A *label* is a key that the user adds to a run with ``+KEY=VALUE``, and which the settings list
under ``labels``. The one called ``label`` names the variant. A *renaming* is an OLD=NEW given to
``htga-report --label``, which changes a name only in the report.
"""

import json
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from htga_deap.config.keys import flatten
from htga_deap.errors import InputError, suggest
from htga_deap.output.text import naturally
from htga_deap.study.records import Problem, RunRecord, UnfinishedRun, VariantNames

# The settings that define the problem. They and the other NON_VARIANT_KEYS never create a variant.
PROBLEM_KEYS = ("instance", "read", "objectives", "objective", "shop", "pin")
NON_VARIANT_KEYS = (*PROBLEM_KEYS, "seed", "output", "checkpoint", "resume", "default_stop")
LABEL_PREFIX = "labels."
NAME_KEY = "labels.label"  # set by +label=NAME

Settings = dict[str, str]


class VariantSettings:
    """A function that extracts from a run's settings those that can distinguish variants.

    It returns them as text by dotted key. Runs with equal settings get the same dictionary object,
    which saves memory and lets them be grouped by identity.
    """

    def __init__(self) -> None:
        self._cache: dict[str, Settings] = {}

    def __call__(self, settings: dict[str, Any]) -> Settings:
        chosen = {key: value for key, value in settings.items() if key not in NON_VARIANT_KEYS}
        if not chosen.get("labels"):
            chosen.pop("labels", None)
        # Compiling the user's objective or shop changes only the speed of a run, so it makes a
        # variant and not another problem.
        functions = [settings["shop"], *settings.get("objective", {}).values()]
        chosen["compiled"] = any(function.get("compiled") for function in functions)
        text = json.dumps(chosen)
        if text not in self._cache:
            self._cache[text] = {
                key.removesuffix(".option"): value if isinstance(value, str) else json.dumps(value)
                for key, value in flatten(chosen).items()
            }
        return self._cache[text]


def _varied_keys(problems: list[Problem], unfinished: list[UnfinishedRun]) -> list[str]:
    """Return the keys of the settings that distinguish variants.

    A key is included only if it separates runs that the keys before it do not. So a variant is
    named by its preset, and not by every option that the preset selects.
    """
    runs: list[tuple[object, Settings]] = [(p, run.settings) for p in problems for run in p.runs]
    runs += [(run.problem, run.settings) for run in unfinished if run.settings]
    distinct = list(
        {(problem, id(settings)): (problem, settings) for problem, settings in runs}.values()
    )
    keys = sorted(
        dict.fromkeys(key for _, settings in distinct for key in settings), key=_precedence
    )
    groups = [problem for problem, _ in distinct]
    varied = []
    for key in keys:
        subgroups: list[object] = [
            (group, settings.get(key))
            for group, (_, settings) in zip(groups, distinct, strict=True)
        ]
        if key == NAME_KEY or len(set(subgroups)) > len(set(groups)):
            groups = subgroups
            varied.append(key)
    return varied


def _precedence(key: str) -> tuple[bool, ...]:
    """Return a sort key that puts the user's label first, then the preset, then other settings."""
    return key != NAME_KEY, key != "algorithm", key.startswith(LABEL_PREFIX), "." in key


def group_into_variants(
    problems: list[Problem],
    unfinished: list[UnfinishedRun],
    renamings: Iterable[str],
    skipped: list[str],
) -> VariantNames:
    """Set the variants of each problem and of each unfinished run, and return their names.

    Args:
        problems: The problems, which are changed in place.
        unfinished: The runs without a result, which are changed in place.
        renamings: Entries of the form OLD=NEW that rename a variant or a part of its name.
        skipped: A list that gets a message for each run left out as a duplicate.
    """
    varied = _varied_keys(problems, unfinished)
    distinct = {id(run.settings): run.settings for problem in problems for run in problem.runs}
    distinct |= {id(run.settings): run.settings for run in unfinished if run.settings}
    parts = {
        key: _name_parts(settings, varied, distinct.values()) for key, settings in distinct.items()
    }
    known = {" ".join(name_parts) for name_parts in parts.values()}.union(*parts.values())
    new_names = dict(_parse_renaming(entry, known) for entry in renamings)
    names = _names(set(parts.values()), new_names)
    for problem in problems:
        by_name = defaultdict(list)
        for run in problem.runs:
            by_name[names[parts[id(run.settings)]]].append(run)
        problem.variants = {
            name: _one_run_per_seed(by_name[name], skipped)
            for name in sorted(by_name, key=naturally)
        }
        problem.runs = [run for runs in problem.variants.values() for run in runs]
    for attempt in unfinished:
        if attempt.settings:
            attempt.variant = names[parts[id(attempt.settings)]]
        else:
            overrides = [
                part for part in attempt.overrides if part.partition("=")[0] not in NON_VARIANT_KEYS
            ]
            attempt.variant = " ".join(overrides) or "the defaults"
    variants = dict.fromkeys(name for problem in problems for name in problem.variants)
    return VariantNames(varied, list(variants), new_names)


def name_part(key: str, value: str) -> str:
    """Return a setting as it appears in a variant's name, such as "mutation_rate=0.1".

    Args:
        key: The setting's dotted key.
        value: Its value as text.
    """
    return value if key == NAME_KEY else f"{key.removeprefix(LABEL_PREFIX)}={value}"


def _name_parts(
    settings: Settings, varied: list[str], all_settings: Iterable[Settings]
) -> tuple[str, ...]:
    """Return the parts of a variant's name, such as ("algorithm=htga", "mutation_rate=0.1").

    A run with ``+label=Ours`` is called "Ours", followed only by the settings that differ among
    the runs with that label.
    """
    keys = [key for key in varied if key in settings]
    if NAME_KEY in settings:
        same_name = [other for other in all_settings if other.get(NAME_KEY) == settings[NAME_KEY]]
        differing = {key for key in keys for other in same_name if other.get(key) != settings[key]}
        keys = [key for key in keys if key == NAME_KEY or key in differing]
    elif "algorithm" not in keys and (NAME_KEY in varied or not keys):
        keys.insert(0, "algorithm")
    return tuple(name_part(key, str(settings.get(key))) for key in keys)


def _names(variants: set[tuple[str, ...]], new_names: dict[str, str]) -> dict[tuple[str, ...], str]:
    """Join the parts of each variant's name, applying the user's renamings."""
    names: dict[tuple[str, ...], str] = {}
    for parts in sorted(variants):
        renamed_parts = [new_names.get(part, part) for part in parts]
        name = new_names.get(" ".join(parts)) or " ".join(renamed_parts)
        if new_names and name in names.values():
            raise InputError(f"Two variants would be called {name}. Give them different labels.")
        names[parts] = name
    return names


def _parse_renaming(entry: str, known: set[str]) -> tuple[str, str]:
    """Split OLD=NEW after the longest known name, since OLD can itself contain "="."""
    old = max((name for name in known if entry.startswith(f"{name}=")), key=len, default=None)
    new = entry.removeprefix(f"{old}=").strip()
    if old is None or not new:
        raise InputError(
            f"--label {entry} does not rename a variant. Write the name or a part of it, then = "
            f"and the label, as in --label '{min(known)}=Ours'. "
            f"{suggest(entry.rpartition('=')[0], sorted(known))}"
        )
    return old, new


def _one_run_per_seed(runs: list[RunRecord], skipped: list[str]) -> list[RunRecord]:
    by_seed: dict[int, RunRecord] = {}
    for run in runs:
        first = by_seed.setdefault(run.seed, run)
        if first is not run:
            skipped.append(f"{run.folder} has the same settings and seed as {first.folder}.")
    return [by_seed[seed] for seed in sorted(by_seed)]
