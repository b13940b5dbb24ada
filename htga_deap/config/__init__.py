"""Composing the config with Hydra, without using Hydra's global instance."""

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

from htga_deap.config.keys import BUILT_IN, GROUPS, PRIMARY, may_be_label, unknown_key_message
from htga_deap.config.loader import Loader, options_in
from htga_deap.errors import InputError, suggest
from htga_deap.search.settings import SLOTS

# A launcher or sweeper with one of these words in its name needs the pip extra given here.
EXTRAS = {"submitit": "slurm", "slurm": "slurm", "optuna": "optuna"}
# Each extra installs one Hydra plugin.
PLUGINS = {"slurm": "hydra_submitit_launcher", "optuna": "hydra_optuna_sweeper"}
NEEDS_DEFAULTS = f"Your config must begin with defaults: [{PRIMARY}, _self_]."
PRESETS = "algorithm", "experiment"
NEEDS_PACKAGE = "has no effect as written. Its first line must be # @package _global_"
_HYDRA_LOCK = threading.RLock()  # Hydra keeps its state in singletons


class Configs:
    """The available configs: the built-in options, then those in the user's folders.

    Args:
        *extra: Config folders to search before ``./conf``. A value of None is ignored.
        name: The name or path of the user's primary config, or None for the built-in one.

    Attributes:
        name: The name of the primary config, without ``.yaml``.
        folders: The user's config folders, as absolute paths. A folder that contains htga.yaml,
            such as the checkout's ``conf``, is taken for the built-in folder and is left out.
    """

    # Settings by choice of options, cached because composing takes longer than a short search.
    _composed: ClassVar[dict[tuple[str, ...], dict[str, Any]]] = {}

    def __init__(self, *extra: str | None, name: str | None = None) -> None:
        given = [Path(folder) for folder in extra if folder is not None]
        for folder in given:
            if not folder.is_dir():
                raise InputError(
                    f"There is no folder {folder}. Give the folder that contains your YAML files."
                )
        given.append(Path("conf"))
        self.name = PRIMARY if name is None else name.removesuffix(".yaml")
        if self.name != PRIMARY:
            given.append(self._find_primary(given))
        folders = [folder.resolve() for folder in given]
        self.folders = [
            path
            for path in dict.fromkeys(folders)
            if path.is_dir() and not (path / "htga.yaml").exists()
        ]

    def _find_primary(self, folders: list[Path]) -> Path:
        """Return the folder of the user's primary config.

        If ``name`` is the path of a file outside ``folders``, it is shortened to the file's stem.
        """
        file = Path(f"{self.name}.yaml").expanduser()
        config_folder = next((folder for folder in folders if (folder / file).is_file()), None)
        if config_folder is None or file.is_absolute() or ".." in file.parts:
            if not file.is_file():
                raise InputError(f"There is no config {file}. Put it in conf/, or give its path.")
            config_folder = file.parent
            self.name = file.stem
        if (config_folder / f"{PRIMARY}.yaml").exists():
            raise InputError(
                f"{config_folder} has a file {PRIMARY}.yaml, which is the name of the built-in "
                "config. Rename it, or keep your config in another folder."
            )
        return config_folder

    @cached_property
    def loader(self) -> Loader:
        """The Hydra config loader for these folders."""
        return Loader([BUILT_IN, *self.folders])

    def module_folders(self) -> list[str]:
        """Return the folders that may contain the user's modules.

        They are the working folder, and then each config folder's parent and the folder itself.
        """
        folders = [
            Path.cwd(),
            *(candidate for folder in self.folders for candidate in (folder.parent, folder)),
        ]
        return [*dict.fromkeys(map(str, folders))]

    def options(self, group: str) -> dict[str, Path]:
        """Return the YAML file of each option of a group, by the option's name.

        Args:
            group: A config group, such as ``crossover``.
        """
        return options_in([BUILT_IN, *self.folders], group)

    def hidden(self) -> list[str]:
        """Return a warning for each of the user's files that an option of the same name hides."""
        return [
            f"{path} is not used, because {group} already has an option called {path.stem}. "
            "Rename the file."
            for folder in self.folders
            for group in GROUPS
            for path in sorted((folder / group).glob("*.yaml"))
            if self.options(group)[path.stem] != path
        ]

    def compose(self, overrides: Sequence[str], mode: RunMode = RunMode.RUN) -> DictConfig:
        """Compose a config, including its ``hydra`` node, or raise InputError.

        Args:
            overrides: ``key=value`` arguments in Hydra's grammar.
            mode: Whether the config is for one run or for a sweep.
        """
        with _HYDRA_LOCK, self.translating_errors(overrides):
            config = self.loader.load_configuration(self.name, list(overrides), mode, True)
        if "algorithm" not in config.hydra.runtime.choices:
            raise InputError(
                f"{self.name}.yaml does not include the built-in settings. {NEEDS_DEFAULTS}"
            )
        for group in PRESETS:
            option = config.hydra.runtime.choices.get(group)
            # Without "# @package _global_", Hydra nests a preset's settings under its group's name.
            if option and config.get(group):
                raise InputError(f"{group}/{option}.yaml {NEEDS_PACKAGE}")
        return config

    def settings(self, choices: Sequence[str]) -> dict[str, Any]:
        """Return the settings for a choice of options, as a dict that the caller may change.

        Args:
            choices: Overrides of the form ``group=option``.
        """
        if self.folders:  # the user's files may have changed since the last call
            return settings_of(self.compose(choices))
        key = tuple(choices)
        if key not in self._composed:
            self._composed[key] = settings_of(self.compose(choices))
        return copy.deepcopy(self._composed[key])

    @contextmanager
    def translating_errors(self, overrides: Sequence[str]) -> Iterator[None]:
        """Run Hydra with its version 1.3 behaviour, and turn its errors into short InputErrors.

        Args:
            overrides: The overrides that are being composed, from which suggestions are derived.
        """
        base = version.VersionBase.instance()
        previous = base.version_base
        version.setbase("1.3")
        try:
            yield
        except (HydraException, OmegaConfBaseException, yaml.YAMLError) as error:
            raise InputError(self._explain(error, overrides)) from None
        finally:
            base.version_base = previous

    def _explain(self, error: Exception, overrides: Sequence[str]) -> str:
        """Return a short message for an error of Hydra, OmegaConf or the YAML parser."""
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
                return (
                    f"{option} needs an optional dependency. In the checkout, run pip install "
                    f'".[{extra}]".'
                )
            hint = suggest(option, known)
            if group == "shop":
                hint += " The name of a shop file ends in .yaml."
            return f"There is no option {group}={option}. {hint}"
        if isinstance(error, OverrideParseException):
            return (
                f"Cannot read {error.override!r}. Write key=value, and quote a value with special "
                "characters: \"key='a b'\"."
            )
        if preset := re.match(r"In '([^']+)': Could not override '[^']*@", text):
            return f"{preset[1]}.yaml {NEEDS_PACKAGE}"
        if self.name != PRIMARY and "No match in the defaults list" in text:
            return f"{' '.join(text.splitlines()[0].split())} {NEEDS_DEFAULTS}"
        if match := re.match(r"Could not override '([^']+)'", text):
            choices = [entry for entry in overrides if entry.partition("=")[0] in GROUPS]
            config = self.compose([entry.partition(",")[0] for entry in choices])
            return unknown_key_message(match[1], settings_of(config, resolve=False))
        if match := re.match(r"Ambiguous value for argument '(.*)'", text):
            return (
                f"{match[1]} has several values. Sweep them with htga -m, or write a list as [a,b]."
            )
        cause = f" ({str(error.__cause__).splitlines()[0]})" if str(error.__cause__ or "") else ""
        return " ".join(text.split("\n\n")[0].split()) + cause


def typed_overrides(hydra: Any) -> list[str]:
    """Return the overrides of a config as they were typed, without resolving interpolations.

    Args:
        hydra: The config's ``hydra`` node. Overrides of that node are not included.
    """
    overrides: Any = OmegaConf.to_container(hydra.overrides.task, resolve=False)
    return overrides


def settings_of(config: DictConfig, resolve: bool = True, choices: Any = None) -> dict[str, Any]:
    """Convert a config to plain dicts, without the ``hydra`` node.

    The names of the chosen options are added. For example, ``crossover=two_point`` gives
    ``settings["crossover"]["option"] == "two_point"``, and likewise for the other slots and the
    shop. The preset's name is ``settings["algorithm"]``.

    Args:
        config: A composed config.
        resolve: Whether to resolve the interpolations in nested settings.
        choices: The chosen option of each group. By default, they are read from the ``hydra`` node.
    """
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
        # A *label* is a key that the user adds to tell runs apart, such as +trial=3. The config has
        # it as labels.trial, and also as trial so that ${trial} resolves. Keep only the former.
        for key in filter(may_be_label, map(str, tree["labels"])):
            tree.pop(key, None)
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
