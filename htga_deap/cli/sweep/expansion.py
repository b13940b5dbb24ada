"""Expanding the overrides of a sweep into the overrides of each of its runs."""

import math
from itertools import product

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from htga_deap.cli.instances import expand_instances, is_range_or_pattern
from htga_deap.config import Configs, typed_overrides
from htga_deap.errors import InputError
from htga_deap.quoting import decode_names, quoted
from htga_deap.readers import list_instances

MAX_RUNS = 1_000_000


def expand_shorthands(configs: Configs, overrides: list[str]) -> list[str]:
    """Replace instance ranges, file patterns and ``read.pick=all`` with lists that Hydra can sweep.

    ``read.pick=all`` stands for every instance or sheet in a file that holds several.

    Args:
        configs: The configs, whose loader parses the overrides.
        overrides: The sweep's ``key=value`` arguments.
    """
    overrides = [
        _expand_instances(configs, entry) if entry.startswith("instance=") else entry
        for entry in overrides
    ]
    return [
        _expand_picks(configs, overrides) if entry == "read.pick='all'" else entry
        for entry in overrides
    ]


def expand_runs(configs: Configs, config: DictConfig, overrides: list[str]) -> list[list[str]]:
    """Return the overrides of each run, for every combination of the swept values.

    An option's YAML file may list more values to sweep, under ``hydra.sweeper.params``. They apply
    only to the runs with that option: in ``experiment=a,b``, the seeds that a.yaml lists are not
    used for b.

    Args:
        configs: The source of the configs.
        config: The sweep's composed config.
        overrides: The sweep's ``key=value`` arguments.
    """
    typed = typed_overrides(config.hydra)
    groups = [override for override in _parse(configs, typed) if _sweeps_a_group(configs, override)]
    others = [
        entry for entry in overrides if entry not in [override.input_line for override in groups]
    ]
    choices = _combinations(configs, [str(group.input_line) for group in groups])
    params_by_choice = [
        _params_for(configs, config, [*others, *choice]) if choice else _params_in(config)
        for choice in choices
    ]
    if all(params == params_by_choice[0] for params in params_by_choice):
        return _combinations(configs, [*params_by_choice[0], *typed])
    return [
        run
        for choice, params in zip(choices, params_by_choice, strict=True)
        for run in _combinations(configs, [*params, *_apply_choice(typed, groups, choice)])
    ]


def _apply_choice(typed: list[str], groups: list[Override], choice: list[str]) -> list[str]:
    """Replace each override that sweeps a config group with the option chosen for that group."""
    chosen = {group.input_line: option for group, option in zip(groups, choice, strict=True)}
    return [chosen.get(entry, entry) for entry in typed]


def _sweeps_a_group(configs: Configs, override: Override) -> bool:
    is_group = configs.loader.repository.group_exists(override.key_or_group)
    return is_group and override.is_sweep_override()


def _params_for(configs: Configs, sweep: DictConfig, overrides: list[str]) -> list[str]:
    """Return the sweeper's params for one choice of options, which must keep the same plugins."""
    config = configs.compose(overrides, RunMode.MULTIRUN)
    for part in "sweeper", "launcher":
        if config.hydra[part]._target_ != sweep.hydra[part]._target_:
            named = decode_names(" ".join(typed_overrides(config.hydra)))
            raise InputError(
                f"The combination {named} selects a {part} of its own, but a sweep can have only "
                "one. Run it as a separate sweep."
            )
    return _params_in(config)


def _params_in(config: DictConfig) -> list[str]:
    """Return a config's ``hydra.sweeper.params``, and any range of instances, as overrides."""
    params = [f"{key}={value}" for key, value in (config.hydra.sweeper.params or {}).items()]
    instance = "" if OmegaConf.is_interpolation(config, "instance") else str(config.instance)
    if is_range_or_pattern(instance):  # a range or a pattern in a user's config
        params.insert(0, f"instance={quoted(instance)}")
    return params


def _combinations(configs: Configs, overrides: list[str]) -> list[list[str]]:
    """Return the Cartesian product of the overrides' values. The last override of a key wins."""
    latest = {
        override.get_key_element(): str(override.input_line)
        for override in _parse(configs, overrides)
    }
    parsed = _parse(configs, expand_shorthands(configs, list(latest.values())))
    lists = [_single_overrides(override) for override in parsed]
    if (count := math.prod(map(len, lists))) > MAX_RUNS:
        raise InputError(f"This sweep has {count:,} runs. Sweep at most {MAX_RUNS:,} at a time.")
    return list(map(list, product(*lists)))


def _single_overrides(override: Override) -> list[str]:
    """Return one ``key=value`` for each value of an override."""
    key = override.get_key_element()
    if not override.is_sweep_override():
        return [f"{key}={override.get_value_element_as_str()}"]
    if not override.is_discrete_sweep():
        raise InputError(
            f"{override.input_line} is not a list of values. List the values, or add "
            "hydra/sweeper=optuna."
        )
    values = [f"{key}={value}" for value in override.sweep_string_iterator()]
    if not values:
        raise InputError(
            f"{override.input_line} has no values, so there is no run. Give at least one."
        )
    return values


def _parse(configs: Configs, overrides: list[str]) -> list[Override]:
    return OverridesParser.create(configs.loader).parse_overrides(overrides)


def _expand_instances(configs: Configs, entry: str) -> str:
    """Expand the ranges and patterns in an ``instance=`` override, and drop duplicates."""
    (override,) = _parse(configs, [entry])
    if override.is_sweep_override() and not override.is_choice_sweep():
        return entry
    values = override.sweep_iterator() if override.is_sweep_override() else [override.value()]
    names = [str(getattr(value, "text", value)) for value in values]
    if any("${" in name for name in names) or not any(map(is_range_or_pattern, names)):
        return entry
    instances = dict.fromkeys(instance for name in names for instance in expand_instances(name))
    return f"instance={','.join(map(quoted, instances))}"


def _expand_picks(configs: Configs, overrides: list[str]) -> str:
    """Return a ``read.pick=`` override that lists every instance in the sweep's one file."""
    named = [entry for entry in overrides if entry.startswith("instance=")]
    if not named or "','" in named[-1]:  # several instances are written as 'a','b'
        raise InputError("read.pick=all needs one file to pick from. Name it with instance=FILE.")
    names = list_instances(configs.compose(named).instance)
    return f"read.pick={','.join(map(quoted, names))}"
