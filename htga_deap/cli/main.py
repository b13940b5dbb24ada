"""The command ``htga``."""

import sys

from hydra._internal.hydra import Hydra
from hydra._internal.utils import get_args_parser
from hydra.types import RunMode

from htga_deap.cli.arguments import normalised, value_of
from htga_deap.cli.exits import short_errors
from htga_deap.cli.help import HELP, options_text
from htga_deap.cli.single import run_new, run_resumed
from htga_deap.cli.sweep import run_sweep
from htga_deap.config import Configs
from htga_deap.errors import InputError
from htga_deap.output.terminal import say, warn
from htga_deap.version import VERSION


def main() -> None:
    with short_errors("htga"):
        sys.exit(run(sys.argv[1:]))


def run(arguments: list[str]) -> int:
    if "--version" in arguments:
        say(f"htga-deap {VERSION}")
        return 0
    parser = get_args_parser()
    parser.prog = "htga"
    parser.usage = "htga [-m] [KEY=VALUE ...]; see htga --help"
    parser.add_argument("--options", action="store_true", help="List every setting and option")
    flags = parser.parse_intermixed_args(arguments)
    configs = Configs(flags.config_dir)
    if flags.help or flags.options:
        say(HELP if flags.help else options_text(configs))
        return 0
    if flags.config_path or flags.config_name or flags.experimental_rerun or flags.shell_completion:
        raise InputError("Of Hydra's flags, htga takes -m, --cfg, --info and --config-dir.")

    hydra = Hydra("htga", configs.loader)
    experiment = (value_of("experiment", flags.overrides) or "null") != "null"
    overrides = [normalised(entry, flags.multirun or experiment) for entry in flags.overrides]
    for sentence in configs.hidden():
        warn(f"htga: {sentence}")
    with configs.explaining(overrides):
        if flags.hydra_help:
            hydra.hydra_help("htga", parser, flags)
        elif flags.cfg:
            hydra.show_cfg("htga", overrides, flags.cfg, flags.package, flags.resolve)
        elif flags.info:
            hydra.show_info(flags.info, "htga", overrides)
        elif flags.multirun or (
            experiment and hydra.get_mode("htga", overrides) is RunMode.MULTIRUN
        ):
            return run_sweep(hydra, configs, overrides)
        else:
            config = configs.compose(overrides)
            if config.hydra.mode is RunMode.MULTIRUN:
                return run_sweep(hydra, configs, overrides)
            if config.resume is not None:
                return run_resumed(configs, config, overrides)
            return run_new(configs, config)
    return 0
