"""What a sweep says when it has ended."""

import shlex
from collections import Counter, defaultdict
from contextlib import suppress
from pathlib import Path

from htga_deap.cli.sweep.journal import DONE, FAILED, KEPT, Entry
from htga_deap.errors import InputError
from htga_deap.output.terminal import say, warn
from htga_deap.output.text import counted
from htga_deap.quoting import without_keys

MOST_LISTED = 20  # failed runs of one cause


def summarise(entries: list[Entry], total: int, folder: Path, stop: BaseException | None) -> bool:
    """Returns whether every run has its result."""
    counts = Counter(entry.outcome for entry in entries)
    finished = counts[DONE] + counts[KEPT]
    parts = {outcome: counts[outcome] for outcome in (DONE, KEPT, FAILED)}
    parts["not finished"] = max(total - len(entries), 0)
    say(f"{counted(total, 'run')}: {', '.join(f'{n:,} {word}' for word, n in parts.items() if n)}.")
    _list_failures(entries)
    if isinstance(stop, Exception):
        warn(f"The launcher stopped: {type(stop).__name__}: {stop}")
    if scored := [entry for entry in entries if entry.score is not None]:
        best = min(scored, key=lambda entry: entry.score or 0)
        say(f"Best score {best.score:.4f}: {' '.join(best.overrides)}")
    place = shlex.quote(str(folder))
    if finished < total:
        say(f"To run the rest, repeat the command with hydra.sweep.dir={place}")
    if finished:
        say(f"Compare the runs with: htga-report {place}")
    return finished >= total


def _list_failures(entries: list[Entry]) -> None:
    causes = defaultdict(list)
    for entry in entries:
        if entry.outcome == FAILED:
            causes[entry.cause].append(without_keys(" ".join(entry.overrides)))
    for cause, runs in causes.items():
        listed = "".join(f"\n  {run}" for run in sorted(runs)[:MOST_LISTED])
        if len(runs) > MOST_LISTED:
            listed += f"\n  and {len(runs) - MOST_LISTED} more"
        warn(f"Failed:{listed}\nCause: {cause}")


def compare_shops(entries: list[Entry], folder: Path) -> None:
    """If the shop was swept, its fronts are the answer."""
    finished = [entry.overrides for entry in entries if entry.outcome != FAILED]
    shops = {tuple(part for part in own if part.startswith(("shop", "pin"))) for own in finished}
    if len(shops) > 1:
        from htga_deap.cli.report import show_shops
        from htga_deap.study.runs import load_study
        from htga_deap.study.shops import shops_in

        with suppress(InputError):  # a launcher may have put the runs elsewhere
            show_shops(shops_in(load_study([folder])))
        say()
