"""Composing the config with Hydra, without touching Hydra's global instance."""

import copy
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from typing import Any, ClassVar

import yaml
from hydra import version
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.utils import create_config_search_path
from hydra.core.config_search_path import SearchPathQuery
from hydra.errors import HydraException, MissingConfigException, OverrideParseException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from htga_deap.errors import InputError, suggest
from htga_deap.search.settings import SLOTS

GROUPS = ("algorithm", *SLOTS, "experiment")
BUILT_IN = Path(str(files("htga_deap.conf")))
EXTRAS = {
    "submitit": "slurm",
    "slurm": "slurm",
    "optuna": "optuna",
}  # a word of an option: its extra
PLUGINS = {"slurm": "hydra_submitit_launcher", "optuna": "hydra_optuna_sweeper"}


class _SweepLoader(ConfigLoaderImpl):
    """Composes once for all the seeds of a variant; composing takes longer than a short run."""

    _variants: ClassVar[
        dict[tuple[str, ...], DictConfig]
    ] = {}  # a worker gets a new loader each job

    def load_sweep_config(
        self, master_config: DictConfig, sweep_overrides: list[str]
    ) -> DictConfig:
        seeds = [entry for entry in sweep_overrides if re.fullmatch(r"seed=\d+", entry)]
        if len(seeds) != 1:
            return super().load_sweep_config(master_config, sweep_overrides)
        shared = ["seed=0" if entry in seeds else entry for entry in sweep_overrides]
        key = (master_config.hydra.runtime.cwd, *master_config.hydra.overrides.hydra, *shared)
        if key not in self._variants:
            if len(self._variants) >= 200:
                self._variants.clear()
            self._variants[key] = super().load_sweep_config(master_config, shared)
        config = copy.deepcopy(self._variants[key])
        config.seed = int(seeds[0].removeprefix("seed="))
        config.hydra.overrides.task = [
            seeds[0] if entry == "seed=0" else entry for entry in config.hydra.overrides.task
        ]
        config.hydra.job.override_dirname = re.sub(
            r"(?<![\w.])seed=0", seeds[0], config.hydra.job.override_dirname
        )
        return config


class Configs:
    """The built-in options, then those in ``extra`` and in ``conf`` under the working folder."""

    def __init__(self, extra: str | None = None) -> None:
        if extra is not None and not Path(extra).is_dir():
            raise InputError(
                f"There is no folder {extra}. Give the folder that holds your YAML files."
            )
        folders = [Path(folder).resolve() for folder in (extra, "conf") if folder is not None]
        self.folders = [
            path
            for path in dict.fromkeys(folders)
            if path.is_dir() and not (path / "htga.yaml").exists()
        ]
        search_path = create_config_search_path("pkg://htga_deap.conf")
        for folder in self.folders:
            search_path.prepend("user", f"file://{folder}", SearchPathQuery("schema"))
        self.loader = _SweepLoader(search_path)

    def module_folders(self) -> list[str]:
        """Where a user's modules may be: the working folder, and in or beside their configs."""
        places = [
            Path.cwd(),
            *(place for folder in self.folders for place in (folder.parent, folder)),
        ]
        return [*dict.fromkeys(map(str, places))]

    def options(self, group: str) -> dict[str, Path]:
        """Each option's file."""
        folders = reversed([BUILT_IN, *self.folders])
        found = {path.stem: path for folder in folders for path in (folder / group).glob("*.yaml")}
        return dict(sorted(found.items()))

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
        with self.explaining(overrides):
            return self.loader.load_configuration("htga", list(overrides), mode, from_shell=True)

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
            return f"There is no option {group}={option}. {suggest(option, known)}"
        if isinstance(error, OverrideParseException):
            return (
                f"Cannot read {error.override!r}. Write key=value, and quote odd values: "
                "\"key='a b'\"."
            )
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
    choices = choices or config.hydra.runtime.choices
    for slot in SLOTS:
        if not isinstance(tree.get(slot), dict):
            raise InputError(
                f"{slot} needs an option, whose YAML file has a line _target_: module.Class."
            )
        tree[slot] = {"option": choices.get(slot), **tree[slot]}
    return {"algorithm": choices.get("algorithm"), **tree}


def check_keys(settings: dict[str, Any]) -> None:
    """Refuse keys that nothing reads: a typo behind a ``+``, or in a preset."""
    schema = yaml.safe_load((BUILT_IN / "htga.yaml").read_text(encoding="utf-8"))
    known = flatten({key: schema[key] for key in schema.keys() - {"defaults", "hydra"}})
    for key in flatten({key: settings[key] for key in settings.keys() - GROUPS}).keys() - known:
        raise InputError(unknown_key(key, settings | dict.fromkeys(known), without=key))
    for key in known.keys() - flatten(settings).keys():
        raise InputError(f"The setting {key} is missing; it cannot be removed.")


def unknown_key(key: str, settings: Mapping[str, Any], without: str = "") -> str:
    known = [
        name for name in [*GROUPS, *flatten(settings)] if not re.search(r"\._|\.option$", name)
    ]
    hint = suggest(
        key, [name for name in dict.fromkeys(known) if name != without], "See htga --options."
    )
    if key.partition(".")[0] in SLOTS and "." in key:
        hint += f" To pass a new one to the operator, write +{key}=..."
    return f"There is no setting {key}. {hint}"


def flatten(tree: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested keys as dotted ones."""
    flat: dict[str, Any] = {}
    for key, value in tree.items():
        nested = isinstance(value, Mapping) and value
        flat |= flatten(value, f"{prefix}{key}.") if nested else {f"{prefix}{key}": value}
    return flat
