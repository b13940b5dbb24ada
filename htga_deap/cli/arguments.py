"""Translating command-line arguments into Hydra's override grammar."""

import re
from pathlib import Path

from htga_deap.errors import InputError
from htga_deap.quoting import encode_name, quoted

# The keys whose values are paths.
PATH_KEYS = ("instance", "shop", "resume", "start_from", "hydra.run.dir", "hydra.sweep.dir")
# The keys whose values are free text, such as the heading of a table's column.
TEXT_KEYS = (
    "read.pick",
    "read.join",
    "read.key",
    "read.job",
    "read.quantity",
    "read.due",
    "read.release",
    "read.weight",
    "read.family",
    "read.skip",
    "read.keep",
    "read.start",
    "read.due_time",
    "read.separator",
    "read.decimal",
)
# The keys whose values may be lists of paths or texts.
LIST_KEYS = (
    *("shop.machines", "start_from", "pin"),
    *("read.machines", "read.ignore", "read.skip", "read.keep", "read.join"),
)

# A key that contains a machine's name. The name may contain any character, and may be followed by
# weekdays or a date, as in shop.machine_shifts.Saw 2.Mon-Fri.
MACHINE_KEY = re.compile(
    r"(?is)([+~]*shop\.(?:parallel|down|machine_shifts|allowed|lags|min_run|set_for))\.(.+?)"
    r"(?:\.((?:mon|tue|wed|thu|fri|sat|sun)[a-z-]*|\d{4}-\d\d-\d\d))?"
)
DATE_KEY = re.compile(r"([+~]*shop\.shifts)\.(\d.*)")
# The keys whose values may be names from the user's tables.
NAMING_KEY = re.compile(r"[+~]*shop\.(parallel|allowed|lags|set_for)(\..*)?")
PLAIN_TEXT = re.compile(r"[\w\s/+.$%*@?|:-]*", re.ASCII)  # Hydra takes this without quotes
LIST = re.compile(r"""\[([^\[\]'"]+)\]""")
LISTS = re.compile(rf"(?:(?:{LIST.pattern}|\[\]|null),?)+")  # a sweep may give several lists
# A value that is already written in Hydra's syntax: quoted, null, or a call of a sweep function.
HYDRA_SYNTAX = re.compile(r"""['"].*['"]$|null$|(range|choice|glob)\(.*\)$""")


def normalised(override: str, sweep: bool) -> str:
    """Return an override with its paths, headings and names quoted, so that they work as typed.

    Args:
        override: One ``key=value`` argument, as the shell passed it.
        sweep: Whether the command may be a sweep, in which commas separate alternative values.
    """
    key, equals, value = override.partition("=")
    if not equals and not key.startswith("~"):
        advice = f"instance={override}" if Path(override).exists() else "key=value; see htga --help"
        raise InputError(f"Cannot use {override!r} without '='. Write {advice}.")
    if key == "+experiment":
        key = "experiment"
    if key.startswith("shop.read."):
        return "shop." + normalised(override.removeprefix("shop."), sweep)
    if setups := re.fullmatch(r"(?s)([+~]*shop\.setups)(?:\.(.+))?", key):
        key = f"{setups[1]}.{encode_name(setups[2])}" if setups[2] else key
        return f"{key}{equals}{_quote_setups(value, sweep) if equals else ''}"
    if named := MACHINE_KEY.fullmatch(key) or DATE_KEY.fullmatch(key):
        key = ".".join([named[1], *map(encode_name, filter(None, named.groups()[1:]))])
    if NAMING_KEY.fullmatch(key):
        return f"{key}{equals}{_quote_names(value)}"
    if key == "read.skip" and re.fullmatch(r"([][\d, ]|null)+", value):
        return override  # quoting line numbers would change the names of a sweep's folders
    if key == "pin" and "[" not in value and not HYDRA_SYNTAX.match(value):
        value = f"[{value}]"
    is_existing_path = key in PATH_KEYS and exists(value)
    if key in LIST_KEYS and LISTS.fullmatch(value) and not is_existing_path:
        return f"{key}={LIST.sub(_quote_list_items, value)}"
    has_hydra_syntax = HYDRA_SYNTAX.match(value)
    is_list = key in LIST_KEYS and value.startswith("[")
    interpolated = key.startswith("hydra.") and "${" in value
    if key not in PATH_KEYS + TEXT_KEYS or ((has_hydra_syntax or is_list) and not is_existing_path):
        return f"{key}{equals}{value}"
    if interpolated:
        return f"{key}='{value}'"
    is_one_value = not sweep or is_existing_path or key.startswith("hydra.") or value == ","
    return f"{key}={','.join(map(quoted, [value] if is_one_value else _split_paths(value)))}"


def _quote_list_items(match: re.Match[str]) -> str:
    return f"[{','.join(quoted(part.strip()) for part in match[1].split(','))}]"


def _quote_names(value: str) -> str:
    """Quote the names in a value or in its lists, if Hydra would reject them. Numbers stay."""

    def as_needed(text: str) -> str:
        parts = text.split(",")
        return ",".join(p if PLAIN_TEXT.fullmatch(p) else quoted(p.strip()) for p in parts)

    if "${" in value or HYDRA_SYNTAX.match(value) or re.match(r"\[?\{|[a-z]+\(", value):
        return value
    if value.startswith("["):
        is_plain_list = LISTS.fullmatch(value)
        return LIST.sub(lambda match: f"[{as_needed(match[1])}]", value) if is_plain_list else value
    return as_needed(value)


def _quote_setups(value: str, sweep: bool) -> str:
    """Quote the file names in a value of ``shop.setups``, but not numbers, lists or dicts."""
    if not exists(value) and (HYDRA_SYNTAX.match(value) or value.startswith(("{", "["))):
        return value
    is_numbers = re.fullmatch(r"[-\d.,]+", value)
    parts = _split_paths(value) if sweep or is_numbers else [value]
    return ",".join(part if re.fullmatch(r"[-\d.]+|null", part) else quoted(part) for part in parts)


def _split_paths(value: str) -> list[str]:
    """Split a value at its commas, except those inside the name of an existing file."""
    parts = value.split(",")
    paths = []
    while parts:
        joined = (count for count in range(len(parts), 1, -1) if exists(",".join(parts[:count])))
        count = next(joined, 1)
        paths.append(",".join(parts[:count]))
        parts = parts[count:]
    return paths


def exists(path: str) -> bool:
    """Return whether a file or folder exists. An empty or invalid path gives False.

    Args:
        path: Any text from the command line. A leading ``~`` is expanded.
    """
    try:
        return bool(path) and Path(path).expanduser().exists()
    except (OSError, RuntimeError):
        return False


def value_of(key: str, overrides: list[str]) -> str | None:
    """Return the last value that the overrides give to a key, or None if they give it none.

    Args:
        key: The full dotted key, without a leading ``+``.
        overrides: The ``key=value`` arguments.
    """
    pairs = (override.lstrip("+").partition("=") for override in reversed(overrides))
    return next((value for name, _, value in pairs if name == key), None)
