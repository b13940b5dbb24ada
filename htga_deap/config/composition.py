"""A Hydra config loader that merges the YAML files only once for each choice of options.

Merging takes about 0.2 seconds, which is longer than a short search, and every command composes
several configs. Most of them differ only in values, such as ``mutation_rate=0.3``, which Hydra
applies after the merge.
"""

import copy
import pickle
import secrets
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import ClassVar

from hydra import version
from hydra._internal.config_loader_impl import ConfigLoaderImpl, get_overrides_dirname
from hydra._internal.config_repository import ConfigRepository
from hydra._internal.utils import create_config_search_path
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.object_type import ObjectType
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.plugins.config_source import ConfigResult
from hydra.types import RunMode
from omegaconf import DictConfig

from htga_deap.config.keys import PRIMARY

# Overrides of these keys affect how Hydra composes, so the cache cannot apply them afterwards.
COMPOSITION_KEYS = ("hydra.searchpath", "hydra.job.env_copy")
MAX_CACHED_CONFIGS = 200


class _Repository(ConfigRepository):
    """Hydra's access to config files, which parses each file of an installed package only once."""

    # Hydra changes what it loads, so it needs a copy. Unpickling is the quickest way to make one.
    _pickled: ClassVar[dict[tuple[str, str], bytes]] = {}

    def load_config(self, config_path: str) -> ConfigResult | None:
        source = self._find_object_source(config_path, ObjectType.CONFIG)
        if source is None or source.scheme() != "pkg":
            return super().load_config(config_path)
        key = source.path, config_path
        if key not in self._pickled:
            self._pickled[key] = pickle.dumps(super().load_config(config_path))
        return pickle.loads(self._pickled[key])


class CachingLoader(ConfigLoaderImpl):
    """Hydra's config loader, with a cache of merged configs.

    Args:
        user_folders: The user's config folders.
    """

    # The cache belongs to the class, because a launcher's process gets a new loader with each run.
    _merged_configs: ClassVar[dict[tuple[object, ...], DictConfig]] = {}

    def __init__(self, user_folders: Sequence[Path]) -> None:
        search_path = create_config_search_path("pkg://htga_deap.conf")
        for folder in user_folders:
            search_path.prepend("user", f"file://{folder}", SearchPathQuery("schema"))
        super().__init__(search_path)
        self.repository = _Repository(search_path)
        self._token = secrets.token_hex()  # identifies this loader and its copies in a cache
        self._has_user_folders = bool(user_folders)

    def _load_configuration_impl(
        self,
        config_name: str | None,
        overrides: list[str],
        run_mode: RunMode,
        from_shell: bool = True,
        validate_sweep_overrides: bool = True,
    ) -> DictConfig:
        parsed = list(map(parse_override, overrides))
        if validate_sweep_overrides:
            self.validate_sweep_overrides_legal(parsed, run_mode, from_shell)
        # A user's primary config may extend the search path, and so define further groups.
        if config_name != PRIMARY or any(o.key_or_group in COMPOSITION_KEYS for o in parsed):
            return super()._load_configuration_impl(
                config_name, overrides, run_mode, from_shell, False
            )
        fixed = [override for override in parsed if not override.is_sweep_override()]
        choices = [override for override in fixed if self._is_choice(override)]
        config = self._merged([str(choice.input_line) for choice in choices], run_mode)
        self._apply_overrides_to_config([o for o in fixed if o not in choices], config)
        config.hydra.runtime.cwd = str(Path.cwd())
        config.hydra.overrides.hydra = [o.input_line for o in parsed if o.is_hydra_override()]
        record_overrides(config, parsed)
        return config

    def _is_choice(self, override: Override) -> bool:
        """Return whether an override chooses an option of a group, by Hydra's own rule."""
        is_group = self.repository.group_exists(override.key_or_group)
        return is_group and not isinstance(override.value(), dict)

    def _merged(self, choices: list[str], run_mode: RunMode) -> DictConfig:
        """Return a new copy of the config with these options and no other overrides."""
        # The user's files may be edited between two commands, so each loader reads them again.
        owner = self._token if self._has_user_folders else None
        key = (owner, run_mode, version.getbase(), *choices)
        cache = self._merged_configs
        if key not in cache:
            if len(cache) >= MAX_CACHED_CONFIGS:
                cache.clear()
            cache[key] = super()._load_configuration_impl(PRIMARY, choices, run_mode, True, False)
        return copy.deepcopy(cache[key])


@lru_cache(maxsize=10_000)
def parse_override(line: str) -> Override:
    """Return Hydra's parse of one ``line`` of the form key=value. The caller must not change it."""
    return OverridesParser.create().parse_overrides([line])[0]


def record_overrides(config: DictConfig, overrides: list[Override]) -> None:
    """Set Hydra's record of the overrides, from which it sweeps and names folders.

    Args:
        config: A composed config.
        overrides: The overrides as they were typed. Those of Hydra's own settings are left out.
    """
    task = [override for override in overrides if not override.is_hydra_override()]
    config.hydra.overrides.task = [override.input_line for override in task]
    style = config.hydra.job.config.override_dirname
    config.hydra.job.override_dirname = get_overrides_dirname(
        task, style.exclude_keys, style.item_sep, style.kv_sep
    )
