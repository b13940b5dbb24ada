"""The command ``htga-plan``, which evaluates and exports one schedule without searching."""

import argparse
from pathlib import Path
from typing import Any, NamedTuple

from htga_deap.cli.arguments import exists
from htga_deap.cli.exits import short_errors, writing
from htga_deap.cli.plan.settings import (
    instance_from_arguments,
    instance_from_run,
    warn_of_unused_read_settings,
)
from htga_deap.errors import InputError
from htga_deap.files import write_atomically
from htga_deap.flowshop.decoders import decoder_for
from htga_deap.flowshop.decoders.encoding import PERMUTATION, with_encoding
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.objectives import BUILT_IN
from htga_deap.flowshop.plan import Plan
from htga_deap.output.tables import timetable_csv
from htga_deap.output.terminal import say, show_instance, warn
from htga_deap.output.text import (
    format_duration,
    in_words,
    label,
    number,
    sequence_separator,
    shorten,
)
from htga_deap.readers.sequences import read_sequences, split_sequence
from htga_deap.results.result import Result, plan_of

EXAMPLES = """\
examples:
  htga-plan outputs/RUN -o plan.xlsx -o gantt.png     the balanced schedule
  htga-plan outputs/RUN --point 3 -o plan.csv         point 3 of the front
  htga-plan jobs.xlsx --order 'B,A,C' -o mine.png     your own job sequence
  htga-plan outputs/RUN --order plan.xlsx -o my.html  an export whose rows you moved
"""
OBJECTIVE_KEYS = ("objectives=", "objective.")
SUFFIXES = (".csv", ".xlsx", ".html", ".png", ".svg", ".pdf")


class _ChosenSchedule(NamedTuple):
    """The schedule to show and export.

    Attributes:
        plan: Its plan.
        result: The run to compare it with. None without a run, or if the shop was changed.
        custom_values: Its values in the user-defined objectives, by name.
        settings: The run's settings, which give the labels of user-defined objectives.
    """

    plan: Plan
    result: Result | None
    custom_values: dict[str, float]
    settings: dict[str, Any]


def main() -> None:
    """Run ``htga-plan`` with the arguments of the command line."""
    parser = argparse.ArgumentParser(
        "htga-plan",
        description="Evaluate one schedule, and write its timetable, report or Gantt chart.",
        epilog=EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("source", help="a run's folder or, with --order, an instance")
    parser.add_argument(
        "settings",
        nargs="*",
        metavar="KEY=VALUE",
        help="only with --order: the shop and the objectives, as for htga; also read.* settings if "
        "the source is an instance",
    )
    which = parser.add_mutually_exclusive_group()
    which.add_argument(
        "--point",
        default="balanced",
        help="a point of the front: balanced (the best compromise; default), fastest (lowest "
        "makespan), punctual (lowest tardiness), or its number, counted from 1",
    )
    which.add_argument(
        "--order",
        help="a job sequence: comma-separated job names, a file of names, or an exported .xlsx or "
        ".csv plan whose rows you have moved",
    )
    parser.add_argument(
        "-o",
        "--out",
        action="append",
        default=[],
        type=Path,
        help=f"a file to write: {', '.join(SUFFIXES)}; may be repeated",
    )
    parser.add_argument("--force", action="store_true", help="replace files that exist")
    flags = parser.parse_intermixed_args()
    with short_errors(parser.prog):
        paths = [path.expanduser() for path in flags.out]
        for path in paths:
            _check_output_path(path, flags.force, flags.source)
        chosen = _choose_given_sequence(flags) if flags.order is not None else _choose_point(flags)
        _show(chosen)
        for path in paths:
            with writing():
                path.parent.mkdir(parents=True, exist_ok=True)
                write_atomically(path, _file_content(chosen, path.suffix.lower()))
            say(f"Wrote {path}")


def _check_output_path(path: Path, force: bool, source: str) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"Cannot write {path}. End its name in one of {', '.join(SUFFIXES)}.")
    if path.exists() and exists(source) and path.samefile(Path(source).expanduser()):
        raise InputError(f"{path} is the input. Choose another name.")
    if path.exists() and not force:
        raise InputError(f"{path} exists. Choose another name, or add --force.")


def _is_run(source: Path) -> bool:
    return source.is_dir() or source.suffix == ".json"


def _choose_point(flags: argparse.Namespace) -> _ChosenSchedule:
    """Return the point of a run's front that ``--point`` names."""
    source = Path(flags.source).expanduser()
    if not _is_run(source):
        raise InputError(
            f"{source} is not a run's folder. Name one, or give an instance and --order."
        )
    if any(setting.startswith("shop") for setting in flags.settings):
        raise InputError(
            "The points of a run are valid only in the run's shop. To evaluate a job sequence in "
            "another shop, add --order with that sequence."
        )
    if any(setting.startswith(OBJECTIVE_KEYS) for setting in flags.settings):
        raise InputError(
            "The points of a run have values only for the run's objectives. To evaluate a job "
            "sequence with others, add --order with that sequence."
        )
    result = Result.load(source)
    warn_of_unused_read_settings(flags.settings)
    if unused := [setting for setting in flags.settings if not setting.startswith("read.")]:
        warn(
            f"Not used: {' '.join(unused)}. Settings do not change the points of a run. To search "
            "with other settings, start a new run with htga."
        )
    if flags.point.isdecimal() and not 1 <= int(flags.point) <= len(result.front):
        raise InputError(f"The front has the points 1 to {len(result.front)}, not {flags.point}.")
    point = result.point(int(flags.point) - 1 if flags.point.isdecimal() else flags.point)
    say(f"Point {result.front.index(point) + 1} of {len(result.front)}.")
    values = zip(result.objectives, point.values, strict=True)
    custom_values = {name: value for name, value in values if name not in BUILT_IN}
    return _ChosenSchedule(plan_of(result, point), result, custom_values, result.settings)


def _choose_given_sequence(flags: argparse.Namespace) -> _ChosenSchedule:
    """Return the schedule of the job sequence that ``--order`` gives."""
    source = Path(flags.source).expanduser()
    result = Result.load(source) if _is_run(source) else None
    for_objectives = [entry for entry in flags.settings if entry.startswith(OBJECTIVE_KEYS)]
    settings = [entry for entry in flags.settings if entry not in for_objectives]
    instance = (
        instance_from_run(result, settings)
        if result
        else instance_from_arguments(flags.source, settings)
    )
    instance = with_encoding(instance, PERMUTATION)  # a given sequence has no operations
    show_instance(instance)
    order = instance.order_of(_read_sequence(flags.order, instance))
    pinned = instance.shop.pinned
    if tuple(order[: len(pinned)]) != pinned:
        say("Your sequence does not begin with the pinned jobs. It is used as you gave it.")
    if result and result.instance.shop.has_machine_sequences:
        say(
            "Your sequence is scheduled by the shop's usual rule. The run's points have a sequence "
            "for each machine, so their job sequences alone may give much worse plans."
        )
    is_same_shop = result and result.instance.fingerprint == instance.fingerprint
    if result and not is_same_shop and _has_same_custom_shop(instance, result.instance):
        warn("Your shop's code or setups have changed since the run, so the values may differ.")
    plan = decoder_for(instance).plan(order)
    custom_values = {}
    if for_objectives or (result and not set(result.objectives) <= set(BUILT_IN)):
        # Imported only when needed, because it imports Hydra.
        from htga_deap.cli.plan.objectives import custom_objective_values

        custom_values = custom_objective_values(plan, result, for_objectives)
    run_settings = result.settings if result else {}
    return _ChosenSchedule(plan, result if is_same_shop else None, custom_values, run_settings)


def _has_same_custom_shop(first: Instance, second: Instance) -> bool:
    """Return whether both instances use the same user-defined shop with the same parameters."""
    one, other = first.shop.custom, second.shop.custom
    return one is not None and other is not None and one.definition == other.definition


def _read_sequence(given: str, instance: Instance) -> list[str]:
    """Return the job names in the value of ``--order``, which is a file or a list of names."""
    if not exists(given):
        if given.lower().endswith((".csv", ".xlsx", ".txt")) and given not in instance.jobs:
            raise InputError(f"There is no file {given}. Check the path after --order.")
        return split_sequence(given, instance)
    sequences = read_sequences(Path(given).expanduser(), instance)
    if len(sequences) != 1:
        raise InputError(f"{given} holds {len(sequences)} job sequences. Keep only one.")
    if unknown := [job for job in sequences[0] if job not in instance.jobs]:
        raise InputError(
            f"{given} names {unknown[0]!r}, which is not a job of {instance.name}. Correct the "
            f"name or, if the jobs have changed, search again with htga start_from={given}"
        )
    say(
        f"Using the order of the rows in {given}. Any position numbers, times and work lists in "
        "the file are ignored."
    )
    return sequences[0]


def _show(chosen: _ChosenSchedule) -> None:
    """Print the job sequence, and its value in every objective that applies."""
    plan = chosen.plan
    instance = plan.instance
    names = [instance.jobs[job] for job in plan.timetable.order]
    say(f"Sequence: {shorten(sequence_separator(instance.jobs).join(names), 400)}")
    for measure in BUILT_IN.values():
        if measure.fits(instance):
            value = float(measure.values(instance, plan.timetable))
            shown = format_duration(instance, value) if measure.is_time else number(value)
            if measure.is_time and instance.start and value and not instance.clock:
                shown += f" ({in_words(instance, value)})"
            say(f"  {measure.label:19} {shown}")
    for name, value in chosen.custom_values.items():
        say(f"  {label(name, chosen.settings):19} {number(value)}")


def _file_content(chosen: _ChosenSchedule, suffix: str) -> str | bytes:
    """Return the content of an export. The slow libraries are imported only when needed."""
    plan, result, custom_values, _ = chosen
    if suffix == ".csv":
        return timetable_csv(plan)
    if suffix == ".xlsx":
        from htga_deap.output.workbook import workbook

        return workbook(plan)
    if suffix == ".html":
        from htga_deap.output.report import report_html, sequence_html

        if result:
            return report_html(result, plan, custom_values)
        return sequence_html(plan.instance, plan.timetable.order)
    from htga_deap.output.figures import render, render_pages
    from htga_deap.output.gantt.figure import gantt_figure, gantt_pages

    if suffix == ".pdf":
        return render_pages(gantt_pages(plan))
    return render(gantt_figure(plan), suffix[1:])
