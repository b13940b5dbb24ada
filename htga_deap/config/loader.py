"""Hydra's loader, taught shop files, keys that need no ``+``, and quick sweeps over seeds."""

import copy
import os
import secrets
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any, ClassVar

from hydra._internal.config_loader_impl import ConfigLoaderImpl, get_overrides_dirname
from hydra._internal.utils import create_config_search_path
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf, open_dict

from htga_deap.config import problem
from htga_deap.config.keys import may_be_label
from htga_deap.errors import InputError, as_list
from htga_deap.quoting import without_keys
from htga_deap.search.settings import SLOTS

MOST_VARIANTS = 200  # kept composed
EACH_RUNS = ("seed", "instance")  # settings on which no composing depends


def options_in(folders: Sequence[Path], group: str) -> dict[str, Path]:
    """Each option's file. Of two with one name, the earlier folder's counts."""
    paths = [path for folder in reversed(folders) for path in (folder / group).glob("*.yaml")]
    return dict(sorted({path.stem: path for path in paths}.items()))


class Loader(ConfigLoaderImpl):
    """``folders`` hold the options: ours first, then the user's."""

    # Of the class, for a worker gets a new loader with each job.
    _variants: ClassVar[dict[tuple[str, ...], DictConfig]] = {}

    def __init__(self, folders: Sequence[Path]) -> None:
        self._folders = folders
        self._token = secrets.token_hex()  # its copies have the same
        search_path = create_config_search_path("pkg://htga_deap.conf")
        for folder in folders[1:]:
            search_path.prepend("user", f"file://{folder}", SearchPathQuery("schema"))
        super().__init__(search_path)

    def load_configuration(
        self,
        config_name: str | None,
        overrides: list[str],
        run_mode: RunMode,
        from_shell: bool = True,
        validate_sweep_overrides: bool = True,
    ) -> DictConfig:
        parsed = OverridesParser.create().parse_overrides(overrides)
        if validate_sweep_overrides:
            self.validate_sweep_overrides_legal(parsed, run_mode, from_shell)
        ours = [override for override in parsed if _is_ours(override)]
        if ours and sum(override.key_or_group == "shop" for override in parsed) > 1:
            raise InputError("shop is given twice. Keep one; shop.flow= changes its flow.")
        others = [_for_hydra(override, run_mode) for override in parsed if not _is_ours(override)]
        config = super().load_configuration(config_name, others, run_mode, from_shell, False)
        self._set_the_problem(config, [o for o in ours if not o.is_sweep_override()])
        _note_labels(config, parsed)
        if others != overrides:
            _record(config, [override for override in parsed if not override.is_hydra_override()])
        return config

    def load_sweep_config(
        self, master_config: DictConfig, sweep_overrides: list[str]
    ) -> DictConfig:
        return copy.deepcopy(self.borrow_sweep_config(master_config, sweep_overrides))

    def borrow_sweep_config(self, sweep: DictConfig, overrides: list[str]) -> DictConfig:
        """A run's config, good until the next call.

        Composing takes longer than a short run, so it is done once for all seeds and instances.
        """
        parsed = list(map(_parsed, overrides))
        own = [o for o in parsed if o.get_key_element() in EACH_RUNS and not o.is_sweep_override()]
        shared = [str(override.input_line) for override in parsed if override not in own]
        names = [override.key_or_group for override in own]
        key = (self._token, *sweep.hydra.overrides.hydra, *shared, *names)
        if key not in self._variants:
            if len(self._variants) >= MOST_VARIANTS:
                self._variants.clear()
            self._variants[key] = super().load_sweep_config(sweep, shared)
        config = self._variants[key]
        for override in own:
            config[override.key_or_group] = override.value()
        _record(config, [override for override in parsed if not override.is_hydra_override()])
        return config

    def _set_the_problem(self, config: DictConfig, overrides: list[Override]) -> None:
        if "shop" not in config:  # Hydra's own help composes without our config
            return
        settings = {_path(override): _value(override) for override in overrides}
        tree = {"shop": self._shop(config, settings.pop(("shop",), None))}
        chosen = as_list(_plain(config, "objectives"))
        named = [path[1] for path in settings if path[0] == "objective"]
        files = options_in(self._folders, "objective")
        tree["objective"] = problem.objective_files([*named, *chosen], files)
        for name, definition in (_plain(config, "objective") or {}).items():  # a preset's
            problem.assign(tree, ["objective", name], definition)
        for path, value in settings.items():
            problem.assign(tree, list(path), value)
        problem.check_spelling(chosen, tree["objective"], files)
        with open_dict(config):
            config.shop = tree["shop"]
            if tree["objective"]:
                config.objective = tree["objective"]

    def _shop(self, config: DictConfig, file: str | None) -> problem.Node:
        choices = config.hydra.runtime.choices
        if file is not None:
            choices.shop = file
            return problem.load_shop(choices.shop)
        shop = _plain(config, "shop")
        source = options_in(self._folders, "shop").get(choices.get("shop"))
        if source is None or source.is_relative_to(self._folders[0]):
            return shop
        as_hydra_reads: Any = OmegaConf.to_container(OmegaConf.load(source))
        for key, value in problem.load_shop_node(source).items():
            if key in shop and shop[key] == as_hydra_reads.get(key):  # no preset has changed it
                shop[key] = value
        # A path from here stays the same when the project is moved, and so do the runs' names.
        return problem.files_beside(shop, Path(os.path.relpath(source.parent)))


def changed_shop(shop: problem.Node, overrides: list[str]) -> problem.Node:
    """A copy of it after ``shop.*`` overrides."""
    tree = {"shop": copy.deepcopy(shop)}
    for override in OverridesParser.create().parse_overrides(overrides):
        problem.assign(tree, list(_path(override)), _value(override))
    return tree["shop"]


@lru_cache(maxsize=10_000)
def _parsed(line: str) -> Override:
    return OverridesParser.create().parse_overrides([line])[0]


def _is_ours(override: Override) -> bool:
    key = override.key_or_group
    if key == "shop":
        return override.is_sweep_override() or problem.is_shop_file(override.value())
    return key.startswith(("shop.", "objective."))


def _for_hydra(override: Override, run_mode: RunMode) -> str:
    """The override as Hydra gets it: with ``++`` if it may add a parameter to an operator.

    A sweep may choose one option that has the parameter and one that lacks it, and the sweep's own
    config has the default option. Hydra's ``++`` sets a key whether or not it exists.
    """
    line = str(override.input_line)
    slot, dot, _ = override.key_or_group.partition(".")
    may_be_new = override.is_add() or run_mode is RunMode.MULTIRUN
    if slot in SLOTS and dot and may_be_new and not override.is_delete():
        return "++" + line.lstrip("+")
    return line


def _path(override: Override) -> tuple[str, ...]:
    return tuple(map(without_keys, override.key_or_group.split(".")))


def _value(override: Override) -> Any:
    return None if override.is_delete() else override.value()


def _plain(config: DictConfig, key: str) -> Any:
    node = config.get(key)
    return OmegaConf.to_container(node) if OmegaConf.is_config(node) else node


def _note_labels(config: DictConfig, overrides: list[Override]) -> None:
    """``+name=value`` is a label, unless it adds a user's group of configs."""
    for override in overrides:
        key = override.key_or_group
        is_added = override.is_add() or override.is_force_add()
        is_group = key in config.hydra.runtime.choices
        if is_added and not is_group and may_be_label(key) and key in config:
            OmegaConf.update(config, f"labels.{key}", f"${{{key}}}", force_add=True)


def _record(config: DictConfig, overrides: list[Override]) -> None:
    """Hydra sweeps, and names folders, by its record of the overrides."""
    config.hydra.overrides.task = [override.input_line for override in overrides]
    style = config.hydra.job.config.override_dirname
    config.hydra.job.override_dirname = get_overrides_dirname(
        overrides, style.exclude_keys, style.item_sep, style.kv_sep
    )
