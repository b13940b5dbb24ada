"""The texts of ``htga --help`` and ``htga --options``."""

import re
from pathlib import Path

from htga_deap.config import Configs
from htga_deap.config.keys import BUILT_IN, GROUPS

HELP = """\
htga sequences the jobs of a flow shop. It finds the Pareto front: the job sequences
with the best trade-offs between finishing early (makespan) and being late (tardiness).

Usage: htga [-m] [KEY=VALUE ...]        -m runs a sweep: every combination of the values

  htga                                  solve the 10-job example of the HTGA paper
  htga instance=jobs.xlsx algorithm=tuned stop.seconds=10
                                        schedule your jobs; then open report.html
  htga-plan outputs/RUN -o plan.xlsx    export work lists or a Gantt chart
  htga resume=outputs/RUN               continue an interrupted run
  htga -m instance=ta001..ta030 algorithm=tuned,pls 'seed=range(5)' stop.seconds=1
  htga-report outputs/SWEEP             compare the runs of a sweep

  instance     a table or benchmark file; built in: paper10, ta001, ta001-sdst50, random-40x20-1
  shop         permutation (default), blocking, no_wait, or a file such as plant.yaml
  shop.setups  a setup time or a table file; per stage: shop.setups.Paint=colours.csv
  shop.parallel.Weld=2 (machines), shop.shifts, shop.down (downtime), pin=[A,B] (first jobs)
  algorithm    htga (default), tuned (best), mogls, mogls_modified, nsga2, moead, pls
  objectives   one to three, e.g. [makespan,max_tardiness]; also total_tardiness,
               weighted_tardiness, tardy_jobs, total_flowtime, weighted_flowtime,
               total_earliness, total_setup_time
  limits: stop.seconds, stop.ms_per_operation, stop.generations, stop.evaluations
  more: encoding=operations (a sequence for each machine), crossover, weights, seed, workers

  --options         list and describe every setting and option
  --dry-run         list the runs and estimate their time; --cfg job: show the settings
  --config-name X   use your config X.yaml; --config-dir DIR: look for options in DIR too
  -sc install=bash  print a script for tab completion; also zsh, fish
  --version         print the version; --hydra-help: list Hydra's own flags"""


def options_text(configs: Configs) -> str:
    """Return the text of ``htga --options``, which is built from the comments in the YAML files.

    Args:
        configs: The built-in and user-defined options to list.
    """
    lines = []
    for group in GROUPS:
        lines.append(f"{group}=")
        for option, path in configs.options(group).items():
            lines.append(f"  {option:21} {description(path)}")
            lines += [
                f"{'':26}{group}.{key}={value}  {note}" for key, value, note in noted_keys(path)
            ]
    lines.append("\nSettings, with their defaults:")
    lines += [
        f"  {f'{key}={value}':32} {note}" for key, value, note in noted_keys(BUILT_IN / "htga.yaml")
    ]
    return "\n".join(lines)


def description(path: Path) -> str:
    """Return an option's description, which is the first comment line of its file, or "".

    Args:
        path: The option's YAML file. A ``# @package`` line is skipped.
    """
    comments = re.findall(
        r"(?m)^# *(?!\s*@package)(.+)", path.read_text(encoding="utf-8", errors="replace")
    )
    return comments[0] if comments else ""


def noted_keys(path: Path) -> list[tuple[str, str, str]]:
    """Return the dotted key, the value and the comment of each ``key: value # comment`` line.

    Args:
        path: A YAML file. One level of nesting is understood.
    """
    found = []
    parent = ""
    for line in path.read_text(encoding="utf-8", errors="replace").splitlines():
        if match := re.fullmatch(r"(\w+):", line):
            parent = f"{match[1]}."
        elif match := re.fullmatch(r"( *)(\w+): (.+?) +# (.+)", line):
            key = parent + match[2] if match[1] else match[2]
            found.append((key, match[3], match[4]))
    return found
