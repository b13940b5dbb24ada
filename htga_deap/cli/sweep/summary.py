"""The summary that is printed when a sweep has ended."""

import shlex
from collections import Counter, defaultdict
from contextlib import suppress
from pathlib import Path

from htga_deap.cli.sweep.journal import ALREADY_THERE, DONE, FAILED, JournalEntry
from htga_deap.errors import InputError
from htga_deap.output.terminal import say, warn
from htga_deap.output.text import counted
from htga_deap.quoting import decode_names

MAX_LISTED = 20  # failed runs that are listed per cause


def summarise(
    entries: list[JournalEntry], total: int, folder: Path, stopped_by: BaseException | None
) -> bool:
    """Print the counts of outcomes, the failures and the next step.

    Args:
        entries: One journal entry per run that has ended.
        total: The number of runs in the sweep.
        folder: The sweep's folder.
        stopped_by: The exception that ended the sweep early, or None.

    Returns:
        Whether every run has a result.
    """
    counts = Counter(entry.outcome for entry in entries)
    finished = counts[DONE] + counts[ALREADY_THERE]
    parts = {outcome: counts[outcome] for outcome in (DONE, ALREADY_THERE, FAILED)}
    parts["not finished"] = max(total - len(entries), 0)
    say(f"{counted(total, 'run')}: {', '.join(f'{n:,} {word}' for word, n in parts.items() if n)}.")
    _list_failures(entries)
    if isinstance(stopped_by, Exception):
        warn(f"The launcher stopped: {type(stopped_by).__name__}: {stopped_by}")
    if scored := [entry for entry in entries if entry.score is not None]:
        best = min(scored, key=lambda entry: entry.score or 0)
        overrides = decode_names(" ".join(best.overrides))
        say(f"Best score {best.score:.4f} (the negated hypervolume): {overrides}")
    quoted_folder = shlex.quote(str(folder))
    if finished < total:
        say(f"To run the rest, repeat the command with hydra.sweep.dir={quoted_folder}")
    if finished:
        say(f"Compare the runs with: htga-report {quoted_folder}")
    return finished >= total


def _list_failures(entries: list[JournalEntry]) -> None:
    """Print the failed runs, grouped by cause."""
    causes = defaultdict(list)
    for entry in entries:
        if entry.outcome == FAILED:
            causes[entry.cause].append(decode_names(" ".join(entry.overrides)))
    for cause, runs in causes.items():
        listed = "".join(f"\n  {run}" for run in sorted(runs)[:MAX_LISTED])
        if len(runs) > MAX_LISTED:
            listed += f"\n  and {len(runs) - MAX_LISTED} more"
        warn(f"Failed:{listed}\nCause: {cause}")


def compare_shops(entries: list[JournalEntry], folder: Path) -> None:
    """Print a comparison of the shops, if the sweep varied the shop or the pinned jobs.

    Args:
        entries: One journal entry per run that has ended.
        folder: The sweep's folder.
    """
    finished = [entry.overrides for entry in entries if entry.outcome != FAILED]
    shops = {tuple(part for part in run if part.startswith(("shop", "pin"))) for run in finished}
    if len(shops) > 1:
        from htga_deap.cli.report import show_shops
        from htga_deap.study.runs import load_study
        from htga_deap.study.shops import shops_in

        with suppress(InputError):  # a launcher may have put the runs elsewhere
            show_shops(shops_in(load_study([folder])))
        say()
