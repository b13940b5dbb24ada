"""The command ``htga-paper``."""

import argparse
import sys
from pathlib import Path

from htga_deap.cli.arguments import value_of
from htga_deap.cli.exits import short_errors, writing
from htga_deap.cli.main import run
from htga_deap.files import write_whole
from htga_deap.output.figures import render
from htga_deap.output.terminal import say
from htga_deap.study.paper import EXPERIMENTS, Reproduction


def main() -> None:
    parser = argparse.ArgumentParser(
        "htga-paper",
        description="Run the paper's experiments, and make its tables and figures again. "
        "It takes up to an hour of one core, and goes on where it was interrupted.",
    )
    parser.add_argument(
        "overrides",
        nargs="*",
        metavar="KEY=VALUE",
        help="for every sweep, such as hydra/launcher=slurm",
    )
    parser.add_argument(
        "--out", type=Path, default=Path("outputs/paper"), help="default: outputs/paper"
    )
    flags = parser.parse_intermixed_args()
    out = flags.out.expanduser()
    launcher = [] if value_of("hydra/launcher", flags.overrides) else ["hydra/launcher=joblib"]
    with short_errors(parser.prog):
        for experiment, folder in EXPERIMENTS.items():
            if status := run(
                [
                    "-m",
                    f"experiment={experiment}",
                    f"hydra.sweep.dir={out / folder}",
                    *launcher,
                    *flags.overrides,
                ]
            ):
                sys.exit(status)
        reproduction = Reproduction(out)
        with writing():
            write_whole(out / "paper.md", reproduction.markdown())
            for kind in "png", "pdf":
                write_whole(out / f"paper.{kind}", render(reproduction.figure(), kind, dpi=100))
        say(f"Wrote paper.md, paper.png and paper.pdf to {out}")
