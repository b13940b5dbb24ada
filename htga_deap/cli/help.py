"""``htga --help`` and ``htga --options``."""

import re
from pathlib import Path

from htga_deap.config import Configs
from htga_deap.config.keys import BUILT_IN, GROUPS

HELP = """\
htga orders the jobs of a flowshop. It finds the Pareto front: the orders that
trade finishing early (makespan) best against being late (tardiness).

Usage: htga [-m] [KEY=VALUE ...]

  htga                                  the paper's algorithm and problem
  htga instance=jobs.xlsx algorithm=tuned stop.seconds=10
                                        your jobs, the best search; see report.html
  htga-plan outputs/RUN -o plan.xlsx    a schedule's work lists or Gantt chart
  htga resume=outputs/RUN               go on with an interrupted run
  htga -m instance=ta001..ta030 algorithm=tuned,pls 'seed=range(5)' stop.seconds=1
  htga-report outputs/SWEEP             sweep variants, then rank them

  instance     a spreadsheet or benchmark file; paper10; ta001; ta001-sdst50; random-40x20-1
  shop         permutation (default), blocking, no_wait, or a file such as plant.yaml
  shop.setups  a time or a table's file; for one machine, shop.setups.Paint=colours.csv
  shop.parallel.Weld=2, shop.shifts, shop.down, pin=[A,B]   more of a real plant
  algorithm    htga (default), tuned, mogls, mogls_modified, nsga2, moead, pls
  objectives   one to three, as [makespan,max_tardiness]; also total_tardiness,
               weighted_tardiness, tardy_jobs, total_flowtime, weighted_flowtime,
               total_earliness, total_setup_time
  stop.seconds, stop.ms_per_operation, stop.generations, stop.evaluations   limits
  crossover    taguchi, two_point, ...; also weights, neighborhood, seed, workers

  --options         every setting and every option, with a line on each
  --dry-run         list the runs and their time; --cfg job: show the settings
  --config-name F   your own config; --config-dir DIR: options besides ./conf
  -sc install=bash  prints a script for tab completion; also zsh, fish
  --version         (and Hydra's own flags: --hydra-help)"""


def options_text(configs: Configs) -> str:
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
    """An option's first comment."""
    comments = re.findall(
        r"(?m)^# *(?!\s*@package)(.+)", path.read_text(encoding="utf-8", errors="replace")
    )
    return comments[0] if comments else ""


def noted_keys(path: Path) -> list[tuple[str, str, str]]:
    """Key, value and comment of each line that has all three."""
    found = []
    parent = ""
    for line in path.read_text(encoding="utf-8", errors="replace").splitlines():
        if match := re.fullmatch(r"(\w+):", line):
            parent = f"{match[1]}."
        elif match := re.fullmatch(r"( *)(\w+): (.+?) +# (.+)", line):
            key = parent + match[2] if match[1] else match[2]
            found.append((key, match[3], match[4]))
    return found
