"""Which settings there are."""

import difflib
import re
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import yaml

from htga_deap.errors import InputError, suggest
from htga_deap.search.settings import SLOTS, STOPS

GROUPS = ("shop", "algorithm", *SLOTS, "experiment")
BUILT_IN = Path(str(files("htga_deap.conf")))
FIRST_WORDS = ("population", "pop", "crossover", "mutation", "stop")  # as in mutation_prob
SLIP = 0.85  # how alike two words are that differ by a slip


@cache
def _known_keys() -> list[str]:
    schema = yaml.safe_load((BUILT_IN / "htga.yaml").read_text(encoding="utf-8"))
    return list(flatten({key: schema[key] for key in schema if key not in ("defaults", "hydra")}))


def may_be_label(key: str) -> bool:
    """Whether it is a plain word, and no setting nor a slip for one."""
    settings = {name.partition(".")[0] for name in [*_known_keys(), *GROUPS, *STOPS]}
    if not key.isidentifier() or key in {*settings, "hydra", "objective"}:
        return False
    if key.partition("_")[0] in FIRST_WORDS:
        return False
    return not difflib.get_close_matches(key, settings - {"labels"}, cutoff=SLIP)


def check_keys(settings: dict[str, Any]) -> None:
    """Refuse keys that nothing reads: a typo behind a ``+``, or in a preset."""
    known = _known_keys()
    fixed = {key: value for key, value in settings.items() if key not in GROUPS}
    if isinstance(fixed.get("objective"), dict):
        del fixed["objective"]
    if not isinstance(fixed.get("labels", {}), dict):
        raise InputError("labels holds names with their values. Add one as +NAME=VALUE.")
    given = flatten(fixed | {"labels": {}})
    unknown = [key for key in given if key not in known]
    if unknown:
        hints = settings | dict.fromkeys(known)
        raise InputError(unknown_key(unknown[0], hints, without=unknown[0]))
    missing = [key for key in known if key not in given]
    if missing:
        raise InputError(f"The setting {missing[0]} is missing; it cannot be removed.")


def unknown_key(key: str, settings: Mapping[str, Any], without: str = "") -> str:
    known = [
        name for name in [*GROUPS, *flatten(settings)] if not re.search(r"\._|\.option$", name)
    ]
    slot, dot, _ = key.partition(".")
    hint = suggest(
        key,
        [name for name in dict.fromkeys(known) if name not in (without, slot)],
        "See htga --options.",
    )
    if slot in SLOTS and dot:
        option = f"{slot}={settings[slot]['option']}"
        hint += f" {option} does not list it. Only if its code takes it, write +{key}=..."
    return f"There is no setting {key}. {hint}"


def flatten(tree: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested keys as dotted ones."""
    flat: dict[str, Any] = {}
    for key, value in tree.items():
        nested = isinstance(value, Mapping) and value
        flat |= flatten(value, f"{prefix}{key}.") if nested else {f"{prefix}{key}": value}
    return flat
