"""The command ``htga-plan``."""

import argparse
from pathlib import Path
from typing import Any, NamedTuple

from htga_deap.cli.arguments import exists
from htga_deap.cli.exits import short_errors, writing
from htga_deap.cli.plan_settings import instance_of, instance_of_run, warn_of_reading
from htga_deap.errors import InputError
from htga_deap.files import write_whole
from htga_deap.flowshop.decoders import decoder_for
from htga_deap.flowshop.instance import Instance
from htga_deap.flowshop.objectives import BUILT_IN
from htga_deap.flowshop.plan import Plan
from htga_deap.output.tables import timetable_csv
from htga_deap.output.terminal import say, show_instance, warn
from htga_deap.output.text import duration, in_words, label, number, separator_for, shorten
from htga_deap.readers.sequences import read_sequences, split_sequence
from htga_deap.results.result import Result, plan_of

EXAMPLES = """\
examples:
  htga-plan outputs/RUN -o plan.xlsx -o gantt.png     the balanced schedule
  htga-plan outputs/RUN --point 3 -o plan.csv         row 3 of the front
  htga-plan jobs.xlsx --order 'B,A,C' -o mine.png     an order of your own
  htga-plan outputs/RUN --order plan.xlsx -o my.html  a plan whose rows you moved
"""
OBJECTIVE_KEYS = ("objectives=", "objective.")
KINDS = (".csv", ".xlsx", ".html", ".png", ".svg", ".pdf")


class Choice(NamedTuple):
    plan: Plan
    result: Result | None  # a run in the same shop
    own_values: dict[str, float]  # in the user's objectives, by name
    settings: dict[str, Any]  # the run's, for the labels of the user's objectives


def main() -> None:
    parser = argparse.ArgumentParser(
        "htga-plan",
        description="Evaluate one schedule, and write its timetable, page or Gantt chart.",
        epilog=EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("source", help="a run's folder; with --order also an instance")
    parser.add_argument(
        "settings",
        nargs="*",
        metavar="KEY=VALUE",
        help="with --order: shop and objectives, and after a table also read.*, as for htga",
    )
    which = parser.add_mutually_exclusive_group()
    which.add_argument(
        "--point",
        default="balanced",
        help="balanced (default), fastest, punctual, or a number from 1",
    )
    which.add_argument(
        "--order",
        help="job names between commas, a file of them, or a plan with its rows moved",
    )
    parser.add_argument(
        "-o",
        "--out",
        action="append",
        default=[],
        type=Path,
        help=f"{', '.join(KINDS)}; may be repeated",
    )
    parser.add_argument("--force", action="store_true", help="replace files that exist")
    flags = parser.parse_intermixed_args()
    with short_errors(parser.prog):
        outs = [path.expanduser() for path in flags.out]
        for path in outs:
            _check_target(path, flags.force, flags.source)
        choice = _own_order(flags) if flags.order is not None else _point(flags)
        _show(choice)
        for path in outs:
            with writing():
                path.parent.mkdir(parents=True, exist_ok=True)
                write_whole(path, _content(choice, path.suffix.lower()))
            say(f"Wrote {path}")


def _check_target(path: Path, force: bool, source: str) -> None:
    if path.suffix.lower() not in KINDS:
        raise InputError(f"Cannot write {path}. End its name in one of {', '.join(KINDS)}.")
    if path.exists() and exists(source) and path.samefile(Path(source).expanduser()):
        raise InputError(f"{path} is the input. Choose another name.")
    if path.exists() and not force:
        raise InputError(f"{path} exists. Choose another name, or add --force.")


def _is_run(source: Path) -> bool:
    return source.is_dir() or source.suffix == ".json"


def _point(flags: argparse.Namespace) -> Choice:
    source = Path(flags.source).expanduser()
    if not _is_run(source):
        raise InputError(
            f"{source} is not a run's folder. Name one, or give an instance and --order."
        )
    if any(setting.startswith("shop") for setting in flags.settings):
        raise InputError("A run's points are in its own shop. Another needs --order.")
    if any(setting.startswith(OBJECTIVE_KEYS) for setting in flags.settings):
        raise InputError("A run's points have its own objectives. Others need --order.")
    result = Result.load(source)
    warn_of_reading(flags.settings)
    if flags.point.isdecimal() and not 1 <= int(flags.point) <= len(result.front):
        raise InputError(f"The front has the points 1 to {len(result.front)}, not {flags.point}.")
    point = result.point(int(flags.point) - 1 if flags.point.isdecimal() else flags.point)
    say(f"Point {result.front.index(point) + 1} of {len(result.front)}.")
    values = zip(result.objectives, point.values, strict=True)
    own = {name: value for name, value in values if name not in BUILT_IN}
    return Choice(plan_of(result, point), result, own, result.settings)


def _own_order(flags: argparse.Namespace) -> Choice:
    source = Path(flags.source).expanduser()
    result = Result.load(source) if _is_run(source) else None
    for_objectives = [entry for entry in flags.settings if entry.startswith(OBJECTIVE_KEYS)]
    settings = [entry for entry in flags.settings if entry not in for_objectives]
    instance = instance_of_run(result, settings) if result else instance_of(flags.source, settings)
    show_instance(instance)
    order = instance.order_of(_sequence(flags.order, instance))
    pinned = instance.shop.pinned
    if tuple(order[: len(pinned)]) != pinned:
        say("Your order does not begin with the pinned jobs. It is taken as it stands.")
    is_same_shop = result and result.instance.fingerprint == instance.fingerprint
    if result and not is_same_shop and _has_same_rule(instance, result.instance):
        warn("Your shop's code or setups have changed since the run, so the values may differ.")
    plan = decoder_for(instance).plan(order)
    own = {}
    if for_objectives or (result and not set(result.objectives) <= set(BUILT_IN)):
        from htga_deap.cli.plan_objectives import own_values  # late, as it imports Hydra

        own = own_values(instance, order, result, for_objectives)
    return Choice(plan, result if is_same_shop else None, own, result.settings if result else {})


def _has_same_rule(first: Instance, second: Instance) -> bool:
    """Whether both are in a user's shop of one name, with the same parameters."""
    one, other = first.shop.custom, second.shop.custom
    return one is not None and other is not None and one.definition == other.definition


def _sequence(given: str, instance: Instance) -> list[str]:
    if not exists(given):
        if given.lower().endswith((".csv", ".xlsx", ".txt")) and given not in instance.jobs:
            raise InputError(f"There is no file {given}. Check the path after --order.")
        return split_sequence(given, instance)
    sequences = read_sequences(Path(given).expanduser(), instance)
    if len(sequences) != 1:
        raise InputError(f"{given} holds {len(sequences)} orders. Leave one.")
    if strangers := [job for job in sequences[0] if job not in instance.jobs]:
        raise InputError(
            f"{given} names {strangers[0]!r}, which is not a job of {instance.name}. Mend the "
            f"name, or if the jobs have changed, search again with htga start_from={given}"
        )
    say(f"The order is that of the rows in {given}. No position, time or work list there is read.")
    return sequences[0]


def _show(choice: Choice) -> None:
    plan = choice.plan
    instance = plan.instance
    names = [instance.jobs[job] for job in plan.timetable.order]
    say(f"Order: {shorten(separator_for(instance.jobs).join(names), 400)}")
    for measure in BUILT_IN.values():
        if measure.fits(instance):
            value = float(measure.values(instance, plan.timetable))
            shown = duration(instance, value) if measure.is_time else number(value)
            if measure.is_time and instance.start and value and not instance.clock:
                shown += f" ({in_words(instance, value)})"
            say(f"  {measure.label:19} {shown}")
    for name, value in choice.own_values.items():
        say(f"  {label(name, choice.settings):19} {number(value)}")


def _content(choice: Choice, suffix: str) -> str | bytes:
    """The libraries take a second to import, so only the one that is needed is."""
    plan, result, own_values, _ = choice
    if suffix == ".csv":
        return timetable_csv(plan)
    if suffix == ".xlsx":
        from htga_deap.output.workbook import workbook

        return workbook(plan)
    if suffix == ".html":
        from htga_deap.output.report import order_html, report_html

        order = plan.timetable.order
        return (
            report_html(result, order, own_values) if result else order_html(plan.instance, order)
        )
    from htga_deap.output.figures import render, render_pages
    from htga_deap.output.gantt import gantt_figure, gantt_pages

    if suffix == ".pdf":
        return render_pages(gantt_pages(plan))
    return render(gantt_figure(plan), suffix[1:])
