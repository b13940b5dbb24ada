"""An extension of Hydra's config loader.

It accepts the path of a shop file as ``shop=``, lets ``shop.*`` and ``objective.*`` add keys
without a ``+``, and composes a sweep's config only once for all seeds and instances.
"""

import copy
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, ClassVar

from hydra.core.override_parser.types import Override
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf, open_dict

from htga_deap.config import problem
from htga_deap.config.composition import (
    MAX_CACHED_CONFIGS,
    CachingLoader,
    parse_override,
    record_overrides,
)
from htga_deap.config.keys import may_be_label
from htga_deap.errors import InputError, as_list
from htga_deap.quoting import decode_names
from htga_deap.readers.shop.problem import RULE_KEYS
from htga_deap.search.settings import SLOTS

PER_RUN_KEYS = ("seed", "instance")  # settings that do not affect how a config is composed


def options_in(folders: Sequence[Path], group: str) -> dict[str, Path]:
    """Return the YAML file of each option of a group, sorted by the option's name.

    Args:
        folders: The config folders. If two have an option of the same name, the earlier one wins.
        group: A config group, such as ``crossover``.
    """
    paths = [path for folder in reversed(folders) for path in (folder / group).glob("*.yaml")]
    return dict(sorted({path.stem: path for path in paths}.items()))


class Loader(CachingLoader):
    """Hydra's config loader, with the extensions that this module describes.

    Args:
        folders: The config folders: the built-in one first, then the user's.
    """

    # The config of each variant of a sweep. See borrow_sweep_config.
    _variants: ClassVar[dict[tuple[str, ...], DictConfig]] = {}

    def __init__(self, folders: Sequence[Path]) -> None:
        self._folders = folders
        super().__init__(folders[1:])

    def load_configuration(
        self,
        config_name: str | None,
        overrides: list[str],
        run_mode: RunMode,
        from_shell: bool = True,
        validate_sweep_overrides: bool = True,
    ) -> DictConfig:
        """Compose a config with Hydra, then apply the overrides of the shop and the objectives.

        Args:
            config_name: The primary config, or None for Hydra's own settings only.
            overrides: ``key=value`` arguments in Hydra's grammar.
            run_mode: Whether the config is for one run or for a sweep.
            from_shell: Whether the overrides were typed in a shell, which affects Hydra's messages.
            validate_sweep_overrides: Whether to reject swept values that the mode does not allow.
        """
        parsed = list(map(parse_override, overrides))
        if validate_sweep_overrides:
            self.validate_sweep_overrides_legal(parsed, run_mode, from_shell)
        problem_overrides = [override for override in parsed if _is_problem_override(override)]
        if problem_overrides and sum(override.key_or_group == "shop" for override in parsed) > 1:
            raise InputError(
                "The setting shop is given twice. Keep one. To make the shop in a file blocking or "
                "no-wait, add shop.flow=blocking or shop.flow=no_wait."
            )
        hydra_overrides = [
            _for_hydra(override, run_mode)
            for override in parsed
            if not _is_problem_override(override)
        ]
        config = super().load_configuration(
            config_name, hydra_overrides, run_mode, from_shell, False
        )
        self._apply_problem_overrides(
            config, [override for override in problem_overrides if not override.is_sweep_override()]
        )
        _add_labels(config, parsed)
        if hydra_overrides != overrides:
            record_overrides(config, parsed)
        return config

    def load_sweep_config(
        self, master_config: DictConfig, sweep_overrides: list[str]
    ) -> DictConfig:
        """Return the config of one run of a sweep, as a copy that the caller may keep.

        Args:
            master_config: The sweep's composed config.
            sweep_overrides: The run's overrides.
        """
        return copy.deepcopy(self.borrow_sweep_config(master_config, sweep_overrides))

    def borrow_sweep_config(self, sweep: DictConfig, overrides: list[str]) -> DictConfig:
        """Return the config of one run of a sweep, which is valid only until the next call.

        Even copying a config is slow in a sweep of thousands of runs. So runs that differ only in
        seed and instance share one cached config, in which those two values are replaced.

        Args:
            sweep: The sweep's composed config.
            overrides: The run's overrides.
        """
        parsed = list(map(parse_override, overrides))
        per_run = [
            override
            for override in parsed
            if override.get_key_element() in PER_RUN_KEYS and not override.is_sweep_override()
        ]
        shared = [str(override.input_line) for override in parsed if override not in per_run]
        names = [override.key_or_group for override in per_run]
        key = (self._token, *sweep.hydra.overrides.hydra, *shared, *names)
        if key not in self._variants:
            if len(self._variants) >= MAX_CACHED_CONFIGS:
                self._variants.clear()
            self._variants[key] = super().load_sweep_config(sweep, shared)
        config = self._variants[key]
        for override in per_run:
            config[override.key_or_group] = override.value()
        record_overrides(config, parsed)
        return config

    def _apply_problem_overrides(self, config: DictConfig, overrides: list[Override]) -> None:
        """Load the shop and objective files into the config, and apply their overrides."""
        if "shop" not in config:  # Hydra's own help composes without the primary config
            return
        settings = {_key_path(override): _value(override) for override in overrides}
        tree = {"shop": self._load_shop(config, settings.pop(("shop",), None))}
        chosen = as_list(_plain_value(config, "objectives"))
        named = [path[1] for path in settings if path[0] == "objective"]
        files = options_in(self._folders, "objective")
        tree["objective"] = problem.objective_files([*named, *chosen], files)
        for name, definition in (
            _plain_value(config, "objective") or {}
        ).items():  # set by a preset
            problem.assign(tree, ["objective", name], definition)
        is_user_defined = "_target_" in tree["shop"] or ("shop", "_target_") in settings
        for path, value in settings.items():
            if is_user_defined and path[0] == "shop" and path[1] in RULE_KEYS:
                path = tuple(".".join(path).split("."))  # its dots are not part of a machine's name
            problem.assign(tree, list(path), value)
        problem.check_spelling(chosen, tree["objective"], files)
        with open_dict(config):
            config.shop = tree["shop"]
            if tree["objective"]:
                config.objective = tree["objective"]

    def _load_shop(self, config: DictConfig, file: str | None) -> problem.Node:
        """Return the shop's settings, from a shop file or else from the chosen option.

        A user's option is read again with ``LiteralLoader``, so that it means the same as a shop
        file.
        """
        choices = config.hydra.runtime.choices
        if file is not None:
            choices.shop = file
            return problem.load_shop(choices.shop)
        shop = _plain_value(config, "shop")
        source = options_in(self._folders, "shop").get(choices.get("shop"))
        if source is None or source.is_relative_to(self._folders[0]):
            return shop
        as_hydra_reads: Any = OmegaConf.to_container(OmegaConf.load(source))
        for key, value in problem.load_shop_node(source).items():
            if key in shop and shop[key] == as_hydra_reads.get(key):  # no preset has changed it
                shop[key] = value
        # The paths are hashed into a run's id. Relative ones keep it the same if the project moves.
        return problem.with_table_paths(shop, Path(os.path.relpath(source.parent)))


def changed_shop(shop: problem.Node, overrides: list[str]) -> problem.Node:
    """Return a copy of a shop's settings with overrides applied.

    Args:
        shop: The shop's settings.
        overrides: Arguments of the form ``shop.key=value``, in Hydra's grammar.
    """
    tree = {"shop": copy.deepcopy(shop)}
    for override in map(parse_override, overrides):
        problem.assign(tree, list(_key_path(override)), _value(override))
    return tree["shop"]


def _is_problem_override(override: Override) -> bool:
    """Return whether an override of the shop or an objective is applied here, not by Hydra."""
    key = override.key_or_group
    if key == "shop":
        return override.is_sweep_override() or problem.is_shop_file(override.value())
    return key.startswith(("shop.", "objective."))


def _for_hydra(override: Override, run_mode: RunMode) -> str:
    """Return an override for Hydra, with ``++`` if it may add a parameter to an operator.

    Hydra's ``++`` sets a key whether or not it exists. Without it, ``mutation=a,b mutation.size=4``
    would fail if the default mutation has no ``size``, because the config of the sweep as a whole
    is composed with the default option. And ``+mutation.size=4`` would fail for whichever of a and
    b already has the key.
    """
    line = str(override.input_line)
    slot, dot, _ = override.key_or_group.partition(".")
    may_be_new = override.is_add() or run_mode is RunMode.MULTIRUN
    if slot in SLOTS and dot and may_be_new and not override.is_delete():
        return "++" + line.lstrip("+")
    return line


def _key_path(override: Override) -> tuple[str, ...]:
    """Split an override's key at its dots, and decode any machine names in it.

    Hydra rejects a name such as "Saw 2" in a key, so ``quoting.encode_name`` has encoded it.
    """
    return tuple(map(decode_names, override.key_or_group.split(".")))


def _value(override: Override) -> Any:
    return None if override.is_delete() else override.value()


def _plain_value(config: DictConfig, key: str) -> Any:
    node = config.get(key)
    return OmegaConf.to_container(node) if OmegaConf.is_config(node) else node


def _add_labels(config: DictConfig, overrides: list[Override]) -> None:
    """List each ``+name=value`` under ``labels``, unless it selects from a user's config group."""
    for override in overrides:
        key = override.key_or_group
        is_added = override.is_add() or override.is_force_add()
        is_group = key in config.hydra.runtime.choices
        if is_added and not is_group and may_be_label(key) and key in config:
            OmegaConf.update(config, f"labels.{key}", f"${{{key}}}", force_add=True)
