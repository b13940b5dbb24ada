"""The command ``htga``: parsing its arguments, and choosing between help, a run and a sweep.

The modules that run a search are imported late, so that help and tab completion do not wait for
Numba to load.
"""

import sys
from argparse import ArgumentParser

from hydra._internal.hydra import Hydra
from hydra._internal.utils import get_args_parser
from hydra.types import RunMode

import htga_deap.cli.folders  # noqa: F401 (registers a resolver that the config uses)
from htga_deap.cli.arguments import normalised, value_of
from htga_deap.cli.compatibility import allowing_lazy_help
from htga_deap.cli.completion import complete
from htga_deap.cli.exits import short_errors
from htga_deap.cli.help import HELP, options_text
from htga_deap.cli.instances import is_range_or_pattern
from htga_deap.config import Configs, settings_of
from htga_deap.errors import InputError
from htga_deap.output.terminal import say, warn
from htga_deap.version import VERSION


def main() -> None:
    """Run ``htga`` with the arguments in ``sys.argv``, and exit with its status."""
    with short_errors("htga"):
        sys.exit(run(sys.argv[1:]))


def run(arguments: list[str]) -> int:
    """Carry out an ``htga`` command, and return its exit status.

    Args:
        arguments: The command line, without the program's name.
    """
    if "--version" in arguments:
        say(f"htga-deap {VERSION}")
        return 0
    parser = _make_parser()
    flags = parser.parse_intermixed_args(arguments)
    configs = Configs(flags.config_dir, flags.config_path, name=flags.config_name)
    if flags.help or flags.options:
        say(HELP if flags.help else options_text(configs))
        return 0
    if flags.experimental_rerun:
        raise InputError(
            "--experimental-rerun is not supported. To continue a run, write resume=FOLDER."
        )
    hydra = Hydra("htga", configs.loader)
    if flags.shell_completion:
        complete(hydra, configs, flags.overrides)
        return 0
    has_experiment = (value_of("experiment", flags.overrides) or "null") != "null"
    has_mode = value_of("hydra.mode", flags.overrides) == "MULTIRUN"
    is_sweep = flags.multirun or has_mode
    may_sweep = is_sweep or has_experiment or flags.config_name is not None
    overrides = [normalised(entry, may_sweep) for entry in flags.overrides]
    for warning in configs.hidden():
        warn(f"htga: {warning}")
    with configs.translating_errors(overrides):
        if flags.hydra_help:
            hydra.hydra_help(configs.name, parser, flags)
        elif flags.cfg:
            hydra.show_cfg(configs.name, overrides, flags.cfg, flags.package, flags.resolve)
        elif flags.info:
            hydra.show_info(flags.info, configs.name, overrides)
        elif is_sweep or (
            may_sweep and hydra.get_mode(configs.name, overrides) is RunMode.MULTIRUN
        ):
            return _start_sweep(configs, overrides, flags.dry_run)
        else:
            return _start_run(configs, overrides, flags.dry_run)
    return 0


def _make_parser() -> ArgumentParser:
    with allowing_lazy_help():
        parser = get_args_parser()
    parser.prog = "htga"
    parser.usage = "htga [-m] [KEY=VALUE ...]; see htga --help"
    parser.add_argument("--options", action="store_true", help="List every setting and option")
    parser.add_argument(
        "--dry-run", action="store_true", help="List the runs without starting them"
    )
    return parser


def _start_sweep(configs: Configs, overrides: list[str], dry_run: bool) -> int:
    from htga_deap.cli.sweep import run_sweep

    return run_sweep(configs, overrides, dry_run)


def _start_run(configs: Configs, overrides: list[str], dry_run: bool) -> int:
    """Start, resume or preview one run, unless the composed config asks for a sweep."""
    from htga_deap.cli.single import run_new, run_resumed

    config = configs.compose(overrides)
    if config.hydra.mode is RunMode.MULTIRUN:
        return _start_sweep(configs, overrides, dry_run)
    instance = str(settings_of(config)["instance"])
    if is_range_or_pattern(instance):
        raise InputError(
            f"There is no file {instance}. To sweep over a range or a pattern of instances, add -m."
        )
    if dry_run:
        from htga_deap.cli.sweep.preview import preview_single

        return preview_single(configs, config)
    if config.resume is not None:
        return run_resumed(configs, config, overrides)
    return run_new(configs, config)
