"""The names of the settings, and checks for unknown or mistyped keys."""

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

GROUPS = ("shop", "encoding", "algorithm", *SLOTS, "experiment")
BUILT_IN = Path(str(files("htga_deap.conf")))
PRIMARY = "htga"  # the name of the built-in primary config
# A key that starts with one of these words, such as mutation_prob, was meant as a setting.
SETTING_PREFIXES = ("population", "pop", "crossover", "mutation", "stop")
TYPO_SIMILARITY = 0.85  # the difflib ratio from which a key counts as a typo of a setting


@cache
def _known_keys() -> list[str]:
    """Return the dotted keys of the built-in primary config."""
    schema = yaml.safe_load((BUILT_IN / "htga.yaml").read_text(encoding="utf-8"))
    return list(flatten({key: schema[key] for key in schema if key not in ("defaults", "hydra")}))


def may_be_label(key: str) -> bool:
    """Return whether an added key can be a label: an identifier that resembles no setting.

    A label, such as ``+batch=3``, is a note that tells runs apart without affecting the search.

    Args:
        key: The key of a ``+key=value`` override.
    """
    settings = {name.partition(".")[0] for name in [*_known_keys(), *GROUPS, *STOPS]}
    if not key.isidentifier() or key in {*settings, "hydra", "objective"}:
        return False
    if key.partition("_")[0] in SETTING_PREFIXES:
        return False
    return not difflib.get_close_matches(key, settings - {"labels"}, cutoff=TYPO_SIMILARITY)


def check_keys(settings: dict[str, Any]) -> None:
    """Raise InputError if a setting is missing or unknown.

    This catches the typos that Hydra accepts: those after a ``+``, and those in a preset.

    Args:
        settings: Complete settings. Keys inside the slots, the shop, ``objective`` and ``labels``
            are not checked here.
    """
    known = _known_keys()
    fixed = {key: value for key, value in settings.items() if key not in GROUPS}
    if isinstance(fixed.get("objective"), dict):
        del fixed["objective"]
    if not isinstance(fixed.get("labels", {}), dict):
        raise InputError("labels must map names to values. Add a label as +NAME=VALUE.")
    given = flatten(fixed | {"labels": {}})
    unknown = [key for key in given if key not in known]
    if unknown:
        hints = settings | dict.fromkeys(known)
        raise InputError(unknown_key_message(unknown[0], hints, exclude=unknown[0]))
    missing = [key for key in known if key not in given]
    if missing:
        raise InputError(f"The setting {missing[0]} is missing; it cannot be removed.")


def unknown_key_message(key: str, settings: Mapping[str, Any], exclude: str = "") -> str:
    """Return the message for an unknown key, with suggestions.

    Args:
        key: The dotted key that the user wrote.
        settings: The settings whose keys may be suggested.
        exclude: A key that must not be suggested.
    """
    known = [
        name for name in [*GROUPS, *flatten(settings)] if not re.search(r"\._|\.option$", name)
    ]
    slot, dot, _ = key.partition(".")
    hint = suggest(
        key,
        [name for name in dict.fromkeys(known) if name not in (exclude, slot)],
        "See htga --options.",
    )
    if slot in SLOTS and dot:
        hint += (
            f" The YAML file of {slot}={settings[slot]['option']} does not list this key. If the "
            f"operator takes such a parameter, write +{key}=..."
        )
    return f"There is no setting {key}. {hint}"


def flatten(tree: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Return nested mappings as one dict with dotted keys. An empty mapping is kept as a value.

    Args:
        tree: The nested mappings.
        prefix: The text to put before every key.
    """
    flat: dict[str, Any] = {}
    for key, value in tree.items():
        nested = isinstance(value, Mapping) and value
        flat |= flatten(value, f"{prefix}{key}.") if nested else {f"{prefix}{key}": value}
    return flat
