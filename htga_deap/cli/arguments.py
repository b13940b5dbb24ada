"""The command line, made fit for Hydra's override grammar."""

import re
from pathlib import Path

from htga_deap.errors import InputError
from htga_deap.quoting import as_key, quoted

PATH_KEYS = ("instance", "shop", "resume", "start_from", "hydra.run.dir", "hydra.sweep.dir")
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
LIST_KEYS = (
    *("shop.machines", "start_from", "pin"),
    *("read.machines", "read.ignore", "read.skip", "read.keep", "read.join"),
)

# A machine's name may hold any sign, and days may follow it.
BY_MACHINE = re.compile(
    r"(?is)([+~]*shop\.(?:parallel|down|machine_shifts))\.(.+?)(\.(?:mon|tue|wed|thu|fri|sat|sun)[a-z-]*)?"
)
LIST = re.compile(r"""\[([^\[\]'"]+)\]""")
LISTS = re.compile(rf"(?:(?:{LIST.pattern}|\[\]|null),?)+")  # several, in a sweep
GRAMMAR = re.compile(r"""['"].*['"]$|null$|(range|choice|glob)\(.*\)$""")


def normalised(override: str, sweep: bool) -> str:
    """Quote paths and headings, so that they work as typed in a shell."""
    key, equals, value = override.partition("=")
    if not equals and not key.startswith("~"):
        cure = f"instance={override}" if Path(override).exists() else "key=value; see htga --help"
        raise InputError(f"Cannot use {override!r} alone. Write {cure}.")
    if key == "+experiment":
        key = "experiment"
    if key.startswith("shop.read."):
        return "shop." + normalised(override.removeprefix("shop."), sweep)
    if setups := re.fullmatch(r"(?s)([+~]*shop\.setups)(?:\.(.+))?", key):
        key = f"{setups[1]}.{as_key(setups[2])}" if setups[2] else key
        return f"{key}{equals}{_setups(value, sweep) if equals else ''}"
    if machine := BY_MACHINE.fullmatch(key):
        key = f"{machine[1]}.{as_key(machine[2])}{machine[3] or ''}"
    if key == "read.skip" and re.fullmatch(r"([][\d, ]|null)+", value):
        return override  # lines stay numbers, on which the names of a sweep's folders depend
    if key == "pin" and "[" not in value and not GRAMMAR.match(value):
        value = f"[{value}]"
    is_there = key in PATH_KEYS and exists(value)
    if key in LIST_KEYS and LISTS.fullmatch(value) and not is_there:
        return f"{key}={LIST.sub(_quoted_list, value)}"
    has_grammar = GRAMMAR.match(value)
    is_list = key in LIST_KEYS and value.startswith("[")
    interpolated = key.startswith("hydra.") and "${" in value
    if key not in PATH_KEYS + TEXT_KEYS or ((has_grammar or is_list) and not is_there):
        return f"{key}{equals}{value}"
    if interpolated:
        return f"{key}='{value}'"
    whole = not sweep or is_there or key.startswith("hydra.") or value == ","
    return f"{key}={','.join(map(quoted, [value] if whole else _split_paths(value)))}"


def _quoted_list(found: re.Match[str]) -> str:
    return f"[{','.join(quoted(part.strip()) for part in found[1].split(','))}]"


def _setups(value: str, sweep: bool) -> str:
    """Numbers and dicts stay, and the names of files are quoted."""
    if not exists(value) and (GRAMMAR.match(value) or value.startswith(("{", "["))):
        return value
    is_numbers = re.fullmatch(r"[-\d.,]+", value)
    parts = _split_paths(value) if sweep or is_numbers else [value]
    return ",".join(part if re.fullmatch(r"[-\d.]+|null", part) else quoted(part) for part in parts)


def _split_paths(value: str) -> list[str]:
    """Split at commas, but not at one inside the name of a file that exists."""
    parts = value.split(",")
    paths = []
    while parts:
        joined = (count for count in range(len(parts), 1, -1) if exists(",".join(parts[:count])))
        count = next(joined, 1)
        paths.append(",".join(parts[:count]))
        parts = parts[count:]
    return paths


def exists(path: str) -> bool:
    try:
        return bool(path) and Path(path).expanduser().exists()
    except (OSError, RuntimeError):
        return False


def value_of(key: str, overrides: list[str]) -> str | None:
    """The last value that the command line gives to a key."""
    pairs = (override.lstrip("+").partition("=") for override in reversed(overrides))
    return next((value for name, _, value in pairs if name == key), None)
