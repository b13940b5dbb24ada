"""Composing the config with Hydra, without touching Hydra's global instance."""

import copy
import re
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from importlib.util import find_spec
from pathlib import Path
from typing import Any, ClassVar

import yaml
from hydra import version
from hydra.errors import HydraException, MissingConfigException, OverrideParseException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from htga_deap.config.keys import BUILT_IN, GROUPS, may_be_label, unknown_key
from htga_deap.config.loader import Loader, options_in
from htga_deap.errors import InputError, suggest
from htga_deap.search.settings import SLOTS

# A word of an option, and the extra that it needs.
EXTRAS = {"submitit": "slurm", "slurm": "slurm", "optuna": "optuna"}
PLUGINS = {"slurm": "hydra_submitit_launcher", "optuna": "hydra_optuna_sweeper"}
OURS = "htga"  # the primary config
BUILD_ON_OURS = f"Your config must begin with defaults: [{OURS}, _self_]."
PRESETS = "algorithm", "experiment"
NEEDS_PACKAGE = "has no effect as it stands. Its first line must be # @package _global_"
_ONE_THREAD = threading.RLock()  # Hydra keeps its state in singletons


class Configs:
    """The built-in options, then those in ``extra`` and in ``conf`` under the working folder.

    ``name`` is that of a user's primary config.
    """

    # Composing takes longer than a short search.
    _composed: ClassVar[dict[tuple[str, ...], dict[str, Any]]] = {}

    def __init__(self, *extra: str | None, name: str | None = None) -> None:
        given = [Path(folder) for folder in extra if folder is not None]
        for folder in given:
            if not folder.is_dir():
                raise InputError(
                    f"There is no folder {folder}. Give the folder that holds your YAML files."
                )
        given.append(Path("conf"))
        self.name = OURS if name is None else name.removesuffix(".yaml")
        if self.name != OURS:
            given.append(self._find_primary(given))
        folders = [folder.resolve() for folder in given]
        self.folders = [
            path
            for path in dict.fromkeys(folders)
            if path.is_dir() and not (path / "htga.yaml").exists()
        ]

    def _find_primary(self, folders: list[Path]) -> Path:
        """Returns the folder of the user's own config, which may also be named by its path."""
        file = Path(f"{self.name}.yaml").expanduser()
        home = next((folder for folder in folders if (folder / file).is_file()), None)
        if home is None or file.is_absolute() or ".." in file.parts:
            if not file.is_file():
                raise InputError(f"There is no config {file}. Put it in conf/, or give its path.")
            home = file.parent
            self.name = file.stem
        if (home / f"{OURS}.yaml").exists():
            raise InputError(
                f"{home} has a file {OURS}.yaml, which is the name of our own config. Rename it, "
                "or keep your config in another folder."
            )
        return home

    @cached_property
    def loader(self) -> Loader:
        return Loader([BUILT_IN, *self.folders])

    def module_folders(self) -> list[str]:
        """Where a user's modules may be: the working folder, and in or beside their configs."""
        places = [
            Path.cwd(),
            *(place for folder in self.folders for place in (folder.parent, folder)),
        ]
        return [*dict.fromkeys(map(str, places))]

    def options(self, group: str) -> dict[str, Path]:
        """Each option's file."""
        return options_in([BUILT_IN, *self.folders], group)

    def hidden(self) -> list[str]:
        """A sentence for each of the user's files that an option of the same name hides."""
        return [
            f"{path} is not used, because {group}={path.stem} is already an option. Rename the "
            "file."
            for folder in self.folders
            for group in GROUPS
            for path in sorted((folder / group).glob("*.yaml"))
            if self.options(group)[path.stem] != path
        ]

    def compose(self, overrides: Sequence[str], mode: RunMode = RunMode.RUN) -> DictConfig:
        with _ONE_THREAD, self.explaining(overrides):
            config = self.loader.load_configuration(self.name, list(overrides), mode, True)
        if "algorithm" not in config.hydra.runtime.choices:
            raise InputError(f"{self.name}.yaml lacks our settings. {BUILD_ON_OURS}")
        for group in PRESETS:
            option = config.hydra.runtime.choices.get(group)
            if option and config.get(group):  # its settings have landed there, and do nothing
                raise InputError(f"{group}/{option}.yaml {NEEDS_PACKAGE}")
        return config

    def settings(self, choices: Sequence[str]) -> dict[str, Any]:
        """The settings for a choice of options."""
        if self.folders:  # the user's files may have changed since the last call
            return settings_of(self.compose(choices))
        key = tuple(choices)
        if key not in self._composed:
            self._composed[key] = settings_of(self.compose(choices))
        return copy.deepcopy(self._composed[key])

    @contextmanager
    def explaining(self, overrides: Sequence[str]) -> Iterator[None]:
        """Run Hydra with its 1.3 behaviour, and put its complaints into a sentence."""
        base = version.VersionBase.instance()
        before = base.version_base
        version.setbase("1.3")
        try:
            yield
        except (HydraException, OmegaConfBaseException, yaml.YAMLError) as error:
            raise InputError(self._explain(error, overrides)) from None
        finally:
            base.version_base = before

    def _explain(self, error: Exception, overrides: Sequence[str]) -> str:
        text = str(error).strip()
        if isinstance(error, MissingConfigException) and error.missing_cfg_file:
            group, _, option = error.missing_cfg_file.rpartition("/")
            known = error.options or list(self.options(group))
            extra = next((EXTRAS[word] for word in EXTRAS if word in option), None)
            if (
                extra
                and group.startswith("hydra/")
                and not find_spec(f"hydra_plugins.{PLUGINS[extra]}")
            ):
                return f'{option} needs an extra. In the checkout, run pip install ".[{extra}]".'
            hint = suggest(option, known)
            if group == "shop":
                hint += " The name of a shop file ends in .yaml."
            return f"There is no option {group}={option}. {hint}"
        if isinstance(error, OverrideParseException):
            return (
                f"Cannot read {error.override!r}. Write key=value, and quote odd values: "
                "\"key='a b'\"."
            )
        if preset := re.match(r"In '([^']+)': Could not override '[^']*@", text):
            return f"{preset[1]}.yaml {NEEDS_PACKAGE}"
        if self.name != OURS and "No match in the defaults list" in text:
            return f"{' '.join(text.splitlines()[0].split())} {BUILD_ON_OURS}"
        if match := re.match(r"Could not override '([^']+)'", text):
            choices = [entry for entry in overrides if entry.partition("=")[0] in GROUPS]
            config = self.compose([entry.partition(",")[0] for entry in choices])
            return unknown_key(match[1], settings_of(config, resolve=False))
        if match := re.match(r"Ambiguous value for argument '(.*)'", text):
            return (
                f"{match[1]} has several values. Sweep them with htga -m, or write a list as [a,b]."
            )
        cause = f" ({str(error.__cause__).splitlines()[0]})" if str(error.__cause__ or "") else ""
        return " ".join(text.split("\n\n")[0].split()) + cause


def typed_overrides(hydra: Any) -> list[str]:
    """From the config's part ``hydra``. Plain reading would interpolate them."""
    overrides: Any = OmegaConf.to_container(hydra.overrides.task, resolve=False)
    return overrides


def settings_of(config: DictConfig, resolve: bool = True, choices: Any = None) -> dict[str, Any]:
    """The config as plain values, without Hydra's part but with the options that were chosen."""
    try:
        tree = {key: config[key] for key in map(str, config) if key != "hydra"}
        for key, node in tree.items():
            if OmegaConf.is_config(node):
                tree[key] = OmegaConf.to_container(node, resolve=resolve, throw_on_missing=True)
    except OmegaConfBaseException as error:
        raise InputError(
            f"{error.full_key} has no usable value: {str(error).splitlines()[0]}"
        ) from None
    if isinstance(tree.get("labels"), dict):
        for key in filter(may_be_label, map(str, tree["labels"])):
            tree.pop(key, None)  # it was there for interpolations
    choices = choices or config.hydra.runtime.choices
    for slot in SLOTS:
        if not isinstance(tree.get(slot), dict):
            raise InputError(
                f"{slot} needs an option, whose YAML file has a line _target_: module.Class."
            )
        tree[slot] = {"option": choices.get(slot), **tree[slot]}
    if not isinstance(tree.get("shop"), dict):
        raise InputError("shop needs an option, or the path of a YAML file.")
    tree["shop"] = {**tree["shop"], "option": choices.get("shop")}
    return {"algorithm": choices.get("algorithm"), **tree}
