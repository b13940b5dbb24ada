"""Loading and changing the settings ``shop`` and ``objective``.

Their keys include names that the user chooses, such as those of machines, so Hydra cannot check
them against a fixed config.
"""

import difflib
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from htga_deap.config.literal_yaml import LiteralLoader
from htga_deap.errors import InputError, as_list, suggest
from htga_deap.flowshop.objectives import BUILT_IN
from htga_deap.quoting import escape_interpolations
from htga_deap.readers.grids import file_and_sheet
from htga_deap.readers.grids.decoding import decode
from htga_deap.readers.grids.source import read_bytes
from htga_deap.readers.shop.setup_sources import is_file_name
from htga_deap.readers.shop.shifts import names_only_dates

Node = dict[str, Any]

# The keys of ``read`` that hold names from the user's table.
NAMING_KEYS = (
    *("pick", "key", "job", "due", "release", "weight", "family", "quantity"),
    *("machines", "ignore", "skip", "keep"),
)


def is_shop_file(choice: Any) -> bool:
    """Return whether a value of ``shop`` is the path of a file, rather than an option's name.

    Args:
        choice: The value. A path object, or text that ends in .yaml or .yml, is a path.
    """
    return isinstance(choice, os.PathLike) or str(choice).lower().endswith((".yaml", ".yml"))


def _load_node(path: Path) -> Node:
    """Return the content of a YAML file, without resolving its interpolations."""
    text = decode(read_bytes(path), None)[0]
    try:
        node = yaml.load(text, LiteralLoader)
    except yaml.YAMLError as error:
        cause = " ".join(str(error).replace('in "<unicode string>", ', "").split())
        raise InputError(f"{path} is not valid YAML: {cause[:200]}. Correct the file.") from None
    if not isinstance(node, dict | None):
        raise InputError(f"{path} must contain lines of the form key: value.")
    return node or {}


def resolved(node: Node) -> Any:
    """Return settings with their ``${...}`` interpolations resolved, or raise InputError.

    Args:
        node: The settings. An interpolation cannot refer to a key outside them.
    """
    if "${" not in str(node):
        return node
    try:
        return OmegaConf.to_container(OmegaConf.create(node), resolve=True)
    except OmegaConfBaseException as error:
        cause = str(error).splitlines()[0]
        raise InputError(f"{error.full_key} has no usable value: {cause}") from None


def load_shop(path: str | os.PathLike[str]) -> Node:
    """Return the settings in a shop file, with the paths of its tables adjusted to its folder.

    Args:
        path: The YAML file. A leading ``~`` is expanded.
    """
    file = Path(os.path.expanduser(path))  # noqa: PTH111 (Path's own raises for an unknown user)
    return with_table_paths(load_shop_node(file), file.parent)


def load_shop_node(path: Path) -> Node:
    """Return the content of a shop file, with names of machines, columns and rows escaped.

    The escaping keeps a name such as ``${cost}`` from being read as an interpolation.

    Args:
        path: The YAML file.
    """
    shop = _load_node(path)
    if isinstance(shop.get("machines"), list):
        shop["machines"] = _escape_names(shop["machines"])
    if "_target_" not in shop:  # a user's function may take these keys as any kind of parameter
        naming = shop.keys() & {"allowed", "lags", "set_for"}
        shop |= {key: _escape_names(shop[key]) for key in naming}
        if isinstance(parallel := shop.get("parallel"), dict):
            shop["parallel"] = {
                stage: _escape_names(names) if isinstance(names, list) else names
                for stage, names in parallel.items()
            }
    if isinstance(read := shop.get("read"), dict):
        shop["read"] = read | {key: _escape_names(read[key]) for key in NAMING_KEYS if key in read}
    return shop


def _escape_names(names: Any) -> Any:
    """Escape the interpolations in a name, or in a list or mapping of names.

    Those that the user has escaped are left as they are.
    """
    if isinstance(names, dict):
        return {key: _escape_names(value) for key, value in names.items()}
    if isinstance(names, list):
        return list(map(_escape_names, names))
    return escape_interpolations(names) if isinstance(names, str) and "\\${" not in names else names


def with_table_paths(shop: Node, folder: Path) -> Node:
    """Return a shop's settings with a folder put before the paths of its tables.

    These are the tables of setup times, and those that ``read.join`` adds to the table of jobs.

    Args:
        shop: The settings from a shop file, whose paths are relative to that file.
        folder: The shop file's folder, absolute or relative to the working folder.
    """
    prefix = escape_interpolations(str(folder))
    shop = with_setups(
        shop, lambda value: _path_in(prefix, value) if is_file_name(value) else value
    )
    read = shop.get("read")
    if not isinstance(read, Mapping) or read.get("join") is None:
        return shop
    names = [_path_in(prefix, name) if _is_file(name) else name for name in joined_names(read)]
    return shop | {"read": {**read, "join": names}}


def joined_names(read: Any) -> list[str]:
    """Return the names of the sheets and files in ``read.join``.

    Args:
        read: The ``read`` settings, or None.
    """
    names = read.get("join") if isinstance(read, Mapping) else None
    return [str(name) for name in as_list(names) if name]


def _is_file(name: str) -> bool:
    """Return whether a name in ``read.join`` is a file, rather than a sheet of the instance."""
    return file_and_sheet(name)[0].suffix[1:].isalpha()


def _path_in(folder: str, name: str) -> str:
    return name if name.startswith(("~", "${")) else str(Path(folder, name))


def with_setups(shop: Node, change: Callable[[Any], Any]) -> Node:
    """Return a shop's settings with a function applied to its setups. The original is unchanged.

    Args:
        shop: The shop's settings.
        change: Called with each value in ``setups``, or with the one value for all machines.
    """
    setups = shop.get("setups")
    if isinstance(setups, Mapping):
        return shop | {"setups": {str(name): change(value) for name, value in setups.items()}}
    return shop if setups is None else shop | {"setups": change(setups)}


def setup_files(shop: Node) -> list[str]:
    """Return the sorted names of the files from which a shop's setup times are read.

    Args:
        shop: The shop's settings.
    """
    setups = shop.get("setups")
    values = setups.values() if isinstance(setups, Mapping) else [setups]
    return sorted({str(value) for value in values if is_file_name(value)})


def objective_files(names: Iterable[Any], options: Mapping[str, Path]) -> dict[str, Node]:
    """Load the definitions of the user-defined objectives that have a file in conf/objective.

    Args:
        names: Objectives. Built-in ones, functions and names without a file are skipped.
        options: The file of each objective, by name.
    """
    custom = [name for name in names if isinstance(name, str) and name not in BUILT_IN]
    return {name: _load_node(options[name]) for name in custom if name in options}


def check_spelling(chosen: Iterable[Any], defined: Node, options: Mapping[str, Path]) -> None:
    """Raise InputError if an unknown objective looks like a typo of one of the user's files.

    Args:
        chosen: The entries of ``objectives``.
        defined: The definitions of the user-defined objectives, by name.
        options: The files in conf/objective, by name.
    """
    for name in chosen:
        is_unknown = isinstance(name, str) and "." not in name and name not in {*BUILT_IN, *defined}
        if is_unknown and difflib.get_close_matches(name, options):
            raise InputError(
                f"There is no objective {name!r}. {suggest(name, [*options, *BUILT_IN])}"
            )


def assign(node: Node, path: Sequence[str], value: Any) -> None:
    """Set a nested key in place, creating it and its parents if necessary.

    A dict is merged into an existing dict, except that a setup table or a week of shifts is
    replaced completely. Shifts that name only dates are not a week, and are merged.

    Args:
        node: The settings to change.
        path: The parts of the dotted key, such as ``["shop", "parallel", "Weld"]``.
        value: The new value.
    """
    for depth, key in enumerate(path[:-1], 1):
        if node.get(key) is None:
            node[key] = {}
        if not isinstance(node[key], dict):
            parent = ".".join(path[:depth])
            raise InputError(
                f"{parent} is {node[key]}, which has no named parts, so {'.'.join(path)} cannot be "
                f"set. Replace all of {parent}, or write it as NAME: VALUE pairs in its YAML file."
            )
        node = node[key]
    is_setup_table = path[:2] == ["shop", "setups"] and len(path) > 2
    is_week = path[:-1] == ["shop", "machine_shifts"] or path == ["shop", "shifts"]
    is_replaced = is_setup_table or (is_week and not names_only_dates(value))
    if isinstance(value, Mapping) and isinstance(node.get(path[-1]), dict) and not is_replaced:
        node[path[-1]] = {**node[path[-1]], **value}
    else:
        node[path[-1]] = value
