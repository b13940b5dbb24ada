"""The command ``htga-paper``, which reproduces the experiments of the HTGA paper."""

import argparse
import sys
from pathlib import Path

from htga_deap.cli.arguments import value_of
from htga_deap.cli.exits import short_errors, writing
from htga_deap.cli.main import run
from htga_deap.files import write_atomically
from htga_deap.output.figures import render
from htga_deap.output.terminal import say
from htga_deap.study.paper import EXPERIMENTS, Reproduction


def main() -> None:
    """Run the paper's sweeps, and write its tables and figures to the output folder."""
    parser = argparse.ArgumentParser(
        "htga-paper",
        description="Run the paper's experiments, and reproduce its tables and figures. "
        "This takes up to an hour of processor time. If interrupted, run it again to continue.",
    )
    parser.add_argument(
        "overrides",
        nargs="*",
        metavar="KEY=VALUE",
        help="overrides for every sweep, such as hydra/launcher=slurm",
    )
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("outputs/paper"),
        help="the output folder (default: outputs/paper)",
    )
    flags = parser.parse_intermixed_args()
    out = flags.out.expanduser()
    launcher = [] if value_of("hydra/launcher", flags.overrides) else ["hydra/launcher=joblib"]
    with short_errors(parser.prog):
        for experiment, folder in EXPERIMENTS.items():
            sweep = ["-m", f"experiment={experiment}", f"hydra.sweep.dir={out / folder}"]
            if status := run([*sweep, *launcher, *flags.overrides]):
                sys.exit(status)
        reproduction = Reproduction(out)
        with writing():
            write_atomically(out / "paper.md", reproduction.markdown())
            for extension in "png", "pdf":
                write_atomically(
                    out / f"paper.{extension}", render(reproduction.figure(), extension, dpi=100)
                )
        say(f"Wrote paper.md, paper.png and paper.pdf to {out}")
