"""Which settings tell the runs of a study apart, and what each variant is called."""

import json
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from htga_deap.config.keys import flatten
from htga_deap.errors import InputError, suggest
from htga_deap.output.text import naturally
from htga_deap.study.records import Absence, Naming, Problem, Record

PROBLEM_KEYS = ("instance", "read", "objectives", "objective", "shop", "pin")
NO_VARIANT = (*PROBLEM_KEYS, "seed", "output", "checkpoint", "resume", "default_stop")
LABELS = "labels."
NAME = "labels.label"  # +label=NAME

Settings = dict[str, str]


class SearchSettings:
    """Gives a run's settings of the search, flat and as text. Repeats share one copy."""

    def __init__(self) -> None:
        self._known: dict[str, Settings] = {}

    def __call__(self, settings: dict[str, Any]) -> Settings:
        chosen = {key: value for key, value in settings.items() if key not in NO_VARIANT}
        if not chosen.get("labels"):
            chosen.pop("labels", None)
        functions = [settings["shop"], *settings.get("objective", {}).values()]
        chosen["compiled"] = any(function.get("compiled") for function in functions)
        text = json.dumps(chosen)
        if text not in self._known:
            self._known[text] = {
                key.removesuffix(".option"): value if isinstance(value, str) else json.dumps(value)
                for key, value in flatten(chosen).items()
            }
        return self._known[text]


def _varied(problems: list[Problem], absences: list[Absence]) -> list[str]:
    """A setting counts if it tells runs apart that those before it do not.

    So a preset is named, and not each option that it picks.
    """
    runs: list[tuple[object, Settings]] = [(p, run.settings) for p in problems for run in p.runs]
    runs += [(run.problem, run.settings) for run in absences if run.settings]
    kinds = list({(problem, id(own)): (problem, own) for problem, own in runs}.values())
    keys = sorted(dict.fromkeys(key for _, own in kinds for key in own), key=_precedence)
    marks = [problem for problem, _ in kinds]
    varied = []
    for key in keys:
        finer: list[object] = [
            (mark, own.get(key)) for mark, (_, own) in zip(marks, kinds, strict=True)
        ]
        if key == NAME or len(set(finer)) > len(set(marks)):
            marks = finer
            varied.append(key)
    return varied


def _precedence(key: str) -> tuple[bool, ...]:
    return key != NAME, key != "algorithm", key.startswith(LABELS), "." in key


def sort_into_variants(
    problems: list[Problem], absences: list[Absence], renamings: Iterable[str], skipped: list[str]
) -> Naming:
    """``renamings`` are OLD=NEW, for a whole variant's name or a part of it."""
    varied = _varied(problems, absences)
    kinds = {id(run.settings): run.settings for problem in problems for run in problem.runs}
    kinds |= {id(run.settings): run.settings for run in absences if run.settings}
    parts = {key: _parts(own, varied, kinds.values()) for key, own in kinds.items()}
    known = {" ".join(own) for own in parts.values()}.union(*parts.values())
    labels = dict(_old_and_new(entry, known) for entry in renamings)
    names = _names(set(parts.values()), labels)
    for problem in problems:
        by_name = defaultdict(list)
        for run in problem.runs:
            by_name[names[parts[id(run.settings)]]].append(run)
        problem.variants = {
            name: _one_a_seed(by_name[name], skipped) for name in sorted(by_name, key=naturally)
        }
        problem.runs = [run for runs in problem.variants.values() for run in runs]
    for absence in absences:
        if absence.settings:
            absence.variant = names[parts[id(absence.settings)]]
        else:
            own = [part for part in absence.overrides if part.partition("=")[0] not in NO_VARIANT]
            absence.variant = " ".join(own) or "the defaults"
    variants = dict.fromkeys(name for problem in problems for name in problem.variants)
    return Naming(varied, list(variants), labels)


def part_for(key: str, value: str) -> str:
    """How a setting stands in a variant's name."""
    return value if key == NAME else f"{key.removeprefix(LABELS)}={value}"


def _parts(settings: Settings, varied: list[str], every: Iterable[Settings]) -> tuple[str, ...]:
    """A user's name stands alone, unless settings vary under it."""
    keys = [key for key in varied if key in settings]
    if NAME in settings:
        namesakes = [other for other in every if other.get(NAME) == settings[NAME]]
        differing = {key for key in keys for other in namesakes if other.get(key) != settings[key]}
        keys = [key for key in keys if key == NAME or key in differing]
    elif "algorithm" not in keys and (NAME in varied or not keys):
        keys.insert(0, "algorithm")
    return tuple(part_for(key, str(settings.get(key))) for key in keys)


def _names(variants: set[tuple[str, ...]], new: dict[str, str]) -> dict[tuple[str, ...], str]:
    names: dict[tuple[str, ...], str] = {}
    for parts in sorted(variants):
        name = new.get(" ".join(parts)) or " ".join(new.get(part, part) for part in parts)
        if new and name in names.values():
            raise InputError(f"Two variants would be called {name}. Give each a label of its own.")
        names[parts] = name
    return names


def _old_and_new(entry: str, known: set[str]) -> tuple[str, str]:
    old = max((name for name in known if entry.startswith(f"{name}=")), key=len, default=None)
    new = entry.removeprefix(f"{old}=").strip()
    if old is None or not new:
        raise InputError(
            f"--label {entry} does not rename a variant. Write its name or a part of that, then = "
            f"and the label, as in --label '{min(known)}=Ours'. "
            f"{suggest(entry.rpartition('=')[0], sorted(known))}"
        )
    return old, new


def _one_a_seed(runs: list[Record], skipped: list[str]) -> list[Record]:
    by_seed: dict[int, Record] = {}
    for run in runs:
        twin = by_seed.setdefault(run.seed, run)
        if twin is not run:
            skipped.append(f"{run.folder} repeats {twin.folder}, seed and all. It is counted once.")
    return [by_seed[seed] for seed in sorted(by_seed)]
