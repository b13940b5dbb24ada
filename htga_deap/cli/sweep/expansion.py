"""From a sweep's command to the overrides of each run."""

import math
from itertools import product

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from htga_deap.cli.instances import instances_in, stands_for_several
from htga_deap.config import Configs, typed_overrides
from htga_deap.errors import InputError
from htga_deap.quoting import quoted
from htga_deap.readers import list_instances

MOST_RUNS = 1_000_000


def spelt_out(configs: Configs, overrides: list[str]) -> list[str]:
    """With ranges, patterns and ``read.pick=all`` as Hydra's lists."""
    overrides = [
        _listed_instances(configs, entry) if entry.startswith("instance=") else entry
        for entry in overrides
    ]
    return [
        _every_pick(configs, overrides) if entry == "read.pick='all'" else entry
        for entry in overrides
    ]


def runs_of(configs: Configs, config: DictConfig, overrides: list[str]) -> list[list[str]]:
    """Every combination. Each swept option brings its own ``hydra.sweeper.params``."""
    own = typed_overrides(config.hydra)
    groups = [o for o in _parsed(configs, own) if _sweeps_a_group(configs, o)]
    others = [entry for entry in overrides if entry not in [o.input_line for o in groups]]
    choices = _combinations(configs, [str(group.input_line) for group in groups])
    brought = [
        _params(configs, config, [*others, *choice]) if choice else _params_in(config)
        for choice in choices
    ]
    if all(params == brought[0] for params in brought):
        return _combinations(configs, [*brought[0], *own])
    return [
        run
        for choice, params in zip(choices, brought, strict=True)
        for run in _combinations(configs, [*params, *_narrowed(own, groups, choice)])
    ]


def _narrowed(own: list[str], groups: list[Override], choice: list[str]) -> list[str]:
    chosen = {group.input_line: option for group, option in zip(groups, choice, strict=True)}
    return [chosen.get(entry, entry) for entry in own]


def _sweeps_a_group(configs: Configs, override: Override) -> bool:
    is_group = configs.loader.repository.group_exists(override.key_or_group)
    return is_group and override.is_sweep_override()


def _params(configs: Configs, sweep: DictConfig, overrides: list[str]) -> list[str]:
    config = configs.compose(overrides, RunMode.MULTIRUN)
    for part in "sweeper", "launcher":
        if config.hydra[part]._target_ != sweep.hydra[part]._target_:
            named = " ".join(typed_overrides(config.hydra))
            raise InputError(f"{named} brings a {part} of its own. Run it by itself.")
    return _params_in(config)


def _params_in(config: DictConfig) -> list[str]:
    params = [f"{key}={value}" for key, value in (config.hydra.sweeper.params or {}).items()]
    instance = "" if OmegaConf.is_interpolation(config, "instance") else str(config.instance)
    if stands_for_several(instance):  # a range or a pattern in a user's config
        params.insert(0, f"instance={quoted(instance)}")
    return params


def _combinations(configs: Configs, overrides: list[str]) -> list[list[str]]:
    """Of two overrides for one key, the later counts."""
    latest = {o.get_key_element(): str(o.input_line) for o in _parsed(configs, overrides)}
    parsed = _parsed(configs, spelt_out(configs, list(latest.values())))
    lists = [_values(override) for override in parsed]
    if (count := math.prod(map(len, lists))) > MOST_RUNS:
        raise InputError(f"That comes to {count:,} runs. Sweep at most {MOST_RUNS:,} at a time.")
    return list(map(list, product(*lists)))


def _values(override: Override) -> list[str]:
    key = override.get_key_element()
    if not override.is_sweep_override():
        return [f"{key}={override.get_value_element_as_str()}"]
    if not override.is_discrete_sweep():
        raise InputError(
            f"{override.input_line} is no list of values. Write one, or add hydra/sweeper=optuna."
        )
    values = [f"{key}={value}" for value in override.sweep_string_iterator()]
    if not values:
        raise InputError(f"{override.input_line} has no values, so there is no run. Give it some.")
    return values


def _parsed(configs: Configs, overrides: list[str]) -> list[Override]:
    return OverridesParser.create(configs.loader).parse_overrides(overrides)


def _listed_instances(configs: Configs, entry: str) -> str:
    (override,) = _parsed(configs, [entry])
    if override.is_sweep_override() and not override.is_choice_sweep():
        return entry
    values = override.sweep_iterator() if override.is_sweep_override() else [override.value()]
    names = [str(getattr(value, "text", value)) for value in values]
    if any("${" in name for name in names) or not any(map(stands_for_several, names)):
        return entry
    instances = dict.fromkeys(instance for name in names for instance in instances_in(name))
    return f"instance={','.join(map(quoted, instances))}"


def _every_pick(configs: Configs, overrides: list[str]) -> str:
    named = [entry for entry in overrides if entry.startswith("instance=")]
    if not named or "','" in named[-1]:
        raise InputError("read.pick=all needs one file as instance=FILE.")
    names = list_instances(configs.compose(named).instance)
    return f"read.pick={','.join(map(quoted, names))}"
