"""Asking once: every doubt together, with the reading that the likeliest answers give."""

import re
import shlex
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import yaml

from htga_deap.errors import InputError, as_list
from htga_deap.flowshop.instance import Instance
from htga_deap.quoting import quoted, uninterpolated

Settings = dict[str, Any]  # read.*
GROWING = ("skip", "keep", "ignore")  # lists to which each doubt adds
ONLY_THIS_WEEK = ("start",)
MOST_SHOWN = 40  # columns, or doubts


class Doubt(NamedTuple):
    question: str
    answer: Settings  # the likeliest
    about: tuple[str, ...] = ()  # the names of columns


class Unsure(InputError):
    """A stage of reading cannot go on without answers."""

    def __init__(self, *doubts: Doubt) -> None:
        super().__init__(" ".join(doubt.question for doubt in doubts))
        self.doubts = doubts


class Use(NamedTuple):
    """A column as the user is shown it."""

    name: str
    meaning: str
    samples: str


class Outcome(NamedTuple):
    instance: Instance
    uses: tuple[Use, ...] = ()
    remarks: tuple[str, ...] = ()


@dataclass(eq=False)
class Question(InputError):
    """Its message ends in a command that reads the file as shown."""

    text: str
    answer: Settings
    source: str | None = None  # None for a DataFrame
    given: Settings = field(default_factory=dict)

    def __str__(self) -> str:
        text = f"{self.text}\nIn Python, add to the read settings: {self.answer}"
        if self.source is None:
            return text
        words = ["htga", f"instance={self.source}", *overrides(self.given)]
        return f"{text}\n{self.command(words)}"

    def __reduce__(self) -> tuple[Any, ...]:
        return Question, (self.text, self.answer, self.source, self.given)

    def command(self, words: list[str]) -> str:
        """The user's own command, with the answer in it."""
        answered = {f"read.{key}" for key in self.answer}
        kept = [word for word in words if word.lstrip("+").partition("=")[0] not in answered]
        return (
            "If that reading is right, run this. If not, change its settings first:\n"
            + shlex.join([*kept, *overrides(self.answer)])
        )


def ask_once(read: Callable[[Settings], Outcome], given: Settings, name: str) -> Instance:
    """Read on with each likeliest answer until no doubt is left, so that all are asked together.

    ``read`` takes the answers, and ``given`` are the settings that hold without them.
    """
    doubts: list[Doubt] = []
    answer: Settings = {}
    while True:
        try:
            outcome = read(answer)
        except Unsure as unsure:
            further = _answered(unsure.doubts, given, answer)
            if further == answer:
                raise _refusal(unsure, doubts) from None
            doubts += unsure.doubts
            answer = further
        except InputError as error:
            raise _refusal(error, doubts) from None
        else:
            if doubts:
                raise Question(_text(name, outcome, doubts, answer), answer)
            return outcome.instance


def which_one(count: int, names: str) -> str:
    return (
        f"It holds {count}: {names}. Choose one with read.pick=NAME, or sweep them with "
        "htga -m read.pick=all."
    )


def picked(names: list[str], pick: str) -> int:
    """The place of a sheet or an instance, by its name or its number from 1."""
    if pick in names:
        return names.index(pick)
    if pick.isdecimal() and 1 <= int(pick) <= len(names):
        return int(pick) - 1
    raise InputError(f"It has no {pick}. It holds {len(names)}: {', '.join(names)}.")


def overrides(settings: Settings) -> list[str]:
    return [f"read.{key}={_written(value)}" for key, value in settings.items() if value is not None]


def typed(key: str, value: Any) -> str:
    """One setting as it is typed in a shell."""
    return shlex.join(overrides({key: value}))


def _written(value: Any) -> str:
    if not isinstance(value, list | tuple):
        return str(value) if _is_plain(str(value)) else quoted(str(value))
    parts = [*map(str, value)]
    return f"[{','.join(parts if all(map(_is_plain, parts)) else map(quoted, parts))}]"


def _is_plain(text: str) -> bool:
    """Whether our commands take it without quotes of its own."""
    return not re.search(r"""[,'"\[\]]|^null$|^(range|choice|glob)\(|^\s|\s$|^$""", text)


def _answered(doubts: Iterable[Doubt], given: Settings, answer: Settings) -> Settings:
    answer = dict(answer)
    for doubt in doubts:
        for key, value in doubt.answer.items():
            if key in GROWING:
                before = answer.get(key) or given.get(key) or []
                value = list(dict.fromkeys([*as_list(before), *value]))
            answer[key] = value
    return answer


def _refusal(error: InputError, doubts: list[Doubt]) -> InputError:
    if not doubts:
        return InputError(str(error))
    return InputError("\n".join([str(error), "Also in doubt:", *_listed(doubts)]))


def _listed(doubts: list[Doubt]) -> list[str]:
    questions = list(dict.fromkeys(doubt.question for doubt in doubts))
    lines = [f"  ? {question}" for question in questions[:MOST_SHOWN]]
    if len(questions) > MOST_SHOWN:
        lines.append(f"  ? and {len(questions) - MOST_SHOWN:,} more like these")
    return lines


def _text(name: str, outcome: Outcome, doubts: list[Doubt], answer: Settings) -> str:
    jobs, machines = outcome.instance.times.shape
    lines = [f"{name} can be read in more than one way.", "", *_listed(doubts), ""]
    lines.append(f"The likeliest reading (jobs: {jobs:,}; machines: {machines:,}):")
    lines += _columns(outcome.uses, {name for doubt in doubts for name in doubt.about})
    lines += [f"  {remark}" for remark in outcome.remarks]
    return "\n".join([*lines, "", *_shop_file(answer)])


def _columns(uses: tuple[Use, ...], doubtful: set[str]) -> list[str]:
    shown = [*uses[:MOST_SHOWN], *(use for use in uses[MOST_SHOWN:] if use.name in doubtful)]
    names = max((len(use.name) for use in shown), default=0)
    meanings = max((len(use.meaning) for use in shown), default=0)
    lines = [
        f"  {'?' if name in doubtful else ' '} {name:{names}}  {meaning:{meanings}}  {samples}"
        for name, meaning, samples in shown
    ]
    if len(shown) < len(uses):
        lines.append(f"    and {len(uses) - len(shown):,} more")
    return lines


def _shop_file(answer: Settings) -> list[str]:
    """Line numbers and the start will differ next time."""
    lasting = {key: _lasting(value) for key, value in answer.items() if key not in ONLY_THIS_WEEK}
    lasting = {key: value for key, value in lasting.items() if value}
    if not lasting:
        return []
    text = yaml.safe_dump({"read": lasting}, default_flow_style=None, allow_unicode=True, width=1e9)
    return [
        "To keep the answer for next time, put this into a shop file, and add shop=FILE.yaml:",
        *(f"  {line}" for line in text.splitlines()),
        "",
    ]


def _lasting(value: Any) -> Any:
    if isinstance(value, list):
        return [uninterpolated(part) for part in value if isinstance(part, str)]
    return uninterpolated(value) if isinstance(value, str) else value
