"""The settings ``shop`` and ``objective``, whose keys are the user's to name."""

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
from htga_deap.quoting import uninterpolated
from htga_deap.readers.grids import file_and_sheet
from htga_deap.readers.grids.decoding import decode
from htga_deap.readers.grids.source import read_bytes
from htga_deap.readers.shop.setups import is_file_name

Node = dict[str, Any]

# The keys of ``read`` that hold names from the user's table.
NAMING_KEYS = (
    *("pick", "key", "job", "due", "release", "weight", "family", "quantity"),
    *("machines", "ignore", "skip", "keep"),
)


def is_shop_file(choice: Any) -> bool:
    """Whether ``shop=`` is given a path, and not the name of an option."""
    return isinstance(choice, os.PathLike) or str(choice).lower().endswith((".yaml", ".yml"))


def load_node(path: Path) -> Node:
    """A YAML file's keys, with any interpolations still in them."""
    text = decode(read_bytes(path), None)[0]
    try:
        node = yaml.load(text, LiteralLoader)
    except yaml.YAMLError as error:
        cause = " ".join(str(error).replace('in "<unicode string>", ', "").split())
        raise InputError(f"{path} is no sound YAML: {cause[:200]}. Mend it.") from None
    if not isinstance(node, dict | None):
        raise InputError(f"{path} must hold lines of the form key: value.")
    return node or {}


def resolved(node: Node) -> Any:
    if "${" not in str(node):
        return node
    try:
        return OmegaConf.to_container(OmegaConf.create(node), resolve=True)
    except OmegaConfBaseException as error:
        cause = str(error).splitlines()[0]
        raise InputError(f"{error.full_key} has no usable value: {cause}") from None


def load_shop(path: str | os.PathLike[str]) -> Node:
    file = Path(os.path.expanduser(path))  # noqa: PTH111 (Path's own raises for an unknown user)
    return files_beside(load_shop_node(file), file.parent)


def load_shop_node(path: Path) -> Node:
    """A shop file's keys. The names of machines, columns and rows are kept from interpolation."""
    shop = load_node(path)
    if isinstance(shop.get("machines"), list):
        shop["machines"] = _as_text(shop["machines"])
    if isinstance(read := shop.get("read"), dict):
        shop["read"] = read | {key: _as_text(read[key]) for key in NAMING_KEYS if key in read}
    return shop


def _as_text(names: Any) -> Any:
    """Escape the interpolations in a name or a list of names, unless the user has done so."""
    if isinstance(names, list):
        return list(map(_as_text, names))
    return uninterpolated(names) if isinstance(names, str) and "\\${" not in names else names


def files_beside(shop: Node, folder: Path) -> Node:
    """The shop with its tables' names made into paths from the working folder."""
    prefix = uninterpolated(str(folder))
    shop = with_setups(shop, lambda value: _joined(prefix, value) if is_file_name(value) else value)
    read = shop.get("read")
    if not isinstance(read, Mapping) or read.get("join") is None:
        return shop
    names = [_joined(prefix, name) if _is_a_file(name) else name for name in joined_names(read)]
    return shop | {"read": {**read, "join": names}}


def joined_names(read: Any) -> list[str]:
    """The sheets and files in ``read.join``."""
    names = read.get("join") if isinstance(read, Mapping) else None
    return [str(name) for name in as_list(names) if name]


def _is_a_file(name: str) -> bool:
    """And not a sheet of the instance."""
    return file_and_sheet(name)[0].suffix[1:].isalpha()


def _joined(folder: str, name: str) -> str:
    return name if name.startswith(("~", "${")) else str(Path(folder, name))


def with_setups(shop: Node, change: Callable[[Any], Any]) -> Node:
    """A copy in which each machine's setups, or those of all, went through ``change``."""
    setups = shop.get("setups")
    if isinstance(setups, Mapping):
        return shop | {"setups": {str(name): change(value) for name, value in setups.items()}}
    return shop if setups is None else shop | {"setups": change(setups)}


def setup_files(shop: Node) -> list[str]:
    setups = shop.get("setups")
    values = setups.values() if isinstance(setups, Mapping) else [setups]
    return sorted({str(value) for value in values if is_file_name(value)})


def objective_files(names: Iterable[Any], options: Mapping[str, Path]) -> dict[str, Node]:
    """The definitions of those of the names that have a file in conf/objective."""
    wanted = [name for name in names if isinstance(name, str) and name not in BUILT_IN]
    return {name: load_node(options[name]) for name in wanted if name in options}


def check_spelling(chosen: Iterable[Any], defined: Node, options: Mapping[str, Path]) -> None:
    """Offer the user's files for a name that is nearly one of theirs."""
    for name in chosen:
        is_unknown = isinstance(name, str) and "." not in name and name not in {*BUILT_IN, *defined}
        if is_unknown and difflib.get_close_matches(name, options):
            raise InputError(
                f"There is no objective {name!r}. {suggest(name, [*options, *BUILT_IN])}"
            )


def assign(node: Node, path: Sequence[str], value: Any) -> None:
    """Set a key, which may be new. A dict is merged into one there, unless a table or a week."""
    for depth, key in enumerate(path[:-1], 1):
        if node.get(key) is None:
            node[key] = {}
        if not isinstance(node[key], dict):
            whole = ".".join(path[:depth])
            raise InputError(
                f"{whole} is {node[key]}, so {'.'.join(path)} cannot be set. Give {whole} as "
                "a whole, or by name in its file."
            )
        node = node[key]
    is_setup_table = path[:2] == ["shop", "setups"] and len(path) > 2
    is_week = path[:-1] == ["shop", "machine_shifts"] or path == ["shop", "shifts"]
    is_whole = is_setup_table or is_week
    if isinstance(value, Mapping) and isinstance(node.get(path[-1]), dict) and not is_whole:
        node[path[-1]] = {**node[path[-1]], **value}
    else:
        node[path[-1]] = value
