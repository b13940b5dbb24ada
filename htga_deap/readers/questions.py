"""Asking the user about ambiguous input.

All doubts go into one question, which shows the reading that the likeliest answers give.
"""

import re
import shlex
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, NamedTuple

import yaml
from numpy.typing import NDArray

from htga_deap.errors import InputError, as_list
from htga_deap.flowshop.instance import Instance
from htga_deap.quoting import escape_interpolations, quoted

Settings = dict[str, Any]  # read.*
CUMULATIVE = ("skip", "keep", "ignore")  # list settings, which an answer extends and never replaces
PER_RUN = ("start",)  # settings that do not belong in a shop file
MAX_SHOWN = 40  # the most columns or doubts that one question lists


class Doubt(NamedTuple):
    """One ambiguity in a file.

    Attributes:
        question: What the user is asked.
        answer: The ``read.*`` settings of the likeliest answer.
        about: The names of the columns concerned, which the question marks.
    """

    question: str
    answer: Settings
    about: tuple[str, ...] = ()


class AmbiguityError(InputError):
    """Raised by a step of reading that cannot continue without answers.

    Args:
        *doubts: All doubts that the step has found.
    """

    def __init__(self, *doubts: Doubt) -> None:
        super().__init__(" ".join(doubt.question for doubt in doubts))
        self.doubts = doubts


class ColumnUse(NamedTuple):
    """A column as a question shows it.

    Attributes:
        name: Its heading or number.
        meaning: What it is read as, such as "machine 2".
        samples: Its first few cells.
    """

    name: str
    meaning: str
    samples: str


class ReadResult(NamedTuple):
    """An instance, with what a question would show about how it was read.

    Attributes:
        instance: The instance.
        uses: How each column of the table was used.
        remarks: Notes to show below the columns.
        lags: The columns that ``shop.lags`` names, as times by [job, the instance's stage].
        allowed: The columns that ``shop.allowed`` names, as text by [job, the instance's stage].
    """

    instance: Instance
    uses: tuple[ColumnUse, ...] = ()
    remarks: tuple[str, ...] = ()
    lags: Mapping[str, NDArray[Any]] = MappingProxyType({})
    allowed: Mapping[str, NDArray[Any]] = MappingProxyType({})


@dataclass(eq=False)
class Question(InputError):
    """The error that asks the user. Its message ends in a command that reads the file as shown.

    Attributes:
        text: The doubts and the likeliest reading.
        answer: The settings that give that reading.
        source: The file's path; None for a DataFrame.
        given: The settings that the user has given already.
    """

    text: str
    answer: Settings
    source: str | None = None
    given: Settings = field(default_factory=dict)

    def __str__(self) -> str:
        text = f"{self.text}\nIn Python, add to the read settings: {self.answer}"
        if self.source is None:
            return text
        words = ["htga", f"instance={self.source}", *_overrides(self.given)]
        return f"{text}\n{self.command(words)}"

    def __reduce__(self) -> tuple[Any, ...]:
        return Question, (self.text, self.answer, self.source, self.given)

    def command(self, words: list[str]) -> str:
        """Return the user's command with the answer added, after a sentence that introduces it.

        Args:
            words: The command as it was typed, split into arguments.
        """
        answered = {f"read.{key}" for key in self.answer}
        kept = [word for word in words if word.lstrip("+").partition("=")[0] not in answered]
        return (
            "If that reading is right, run this. If not, change its settings first:\n"
            + shlex.join([*kept, *_overrides(self.answer)])
        )


def ask_once(read: Callable[[Settings], ReadResult], given: Settings, name: str) -> ReadResult:
    """Return the reading, or raise one ``Question`` with all doubts.

    After each doubt the file is read again with the likeliest answer, until no doubt is left. So
    the answer in the question is known to work.

    Args:
        read: Reads the file with the answers so far.
        given: The settings that hold without any answers.
        name: The file's name, for the question.
    """
    doubts: list[Doubt] = []
    answer: Settings = {}
    while True:
        try:
            outcome = read(answer)
        except AmbiguityError as unsure:
            further = _with_answers(unsure.doubts, given, answer)
            if further == answer:
                raise _refusal(unsure, doubts) from None
            doubts += unsure.doubts
            answer = further
        except InputError as error:
            raise _refusal(error, doubts) from None
        else:
            if doubts:
                raise Question(_text(name, outcome, doubts, answer), answer)
            return outcome


def pick_question(count: int, names: str) -> str:
    """Return the question for a file with several instances or sheets.

    Args:
        count: How many there are.
        names: Their names, joined for display.
    """
    return (
        f"It holds {count} instances: {names}. Choose one with read.pick=NAME, or sweep them with "
        "htga -m read.pick=all."
    )


def picked_index(names: list[str], pick: str) -> int:
    """Return the index of the sheet or instance that ``read.pick`` chooses.

    Args:
        names: The names of all sheets or instances.
        pick: A name, or a number from 1.
    """
    if pick in names:
        return names.index(pick)
    if pick.isdecimal() and 1 <= int(pick) <= len(names):
        return int(pick) - 1
    raise InputError(f"It has no {pick}. It holds {len(names)}: {', '.join(names)}.")


def _overrides(settings: Settings) -> list[str]:
    """Return the settings as command-line arguments."""
    return [
        f"read.{key}={_as_argument(value)}" for key, value in settings.items() if value is not None
    ]


def shell_setting(key: str, value: Any) -> str:
    """Return one setting as it is typed in a shell, with any quotes that it needs.

    Args:
        key: The setting's name, without "read.".
        value: A single value or a list.
    """
    return shlex.join(_overrides({key: value}))


def _as_argument(value: Any) -> str:
    """Return a value as our command line takes it."""
    if not isinstance(value, list | tuple):
        return str(value) if _is_plain(str(value)) else quoted(str(value))
    parts = [*map(str, value)]
    return f"[{','.join(parts if all(map(_is_plain, parts)) else map(quoted, parts))}]"


def _is_plain(text: str) -> bool:
    """Return whether our command line takes the text without quotes."""
    return not re.search(r"""[,'"\[\]]|^null$|^(range|choice|glob)\(|^\s|\s$|^$""", text)


def _with_answers(doubts: Iterable[Doubt], given: Settings, answer: Settings) -> Settings:
    """Return ``answer`` with the likeliest answers to ``doubts`` added."""
    answer = dict(answer)
    for doubt in doubts:
        for key, value in doubt.answer.items():
            if key in CUMULATIVE:
                before = answer.get(key) or given.get(key) or []
                value = list(dict.fromkeys([*as_list(before), *value]))
            answer[key] = value
    return answer


def _refusal(error: InputError, doubts: list[Doubt]) -> InputError:
    """Return ``error`` with the doubts so far, whose answers may have caused it."""
    if not doubts:
        return InputError(str(error))
    return InputError("\n".join([str(error), "Also in doubt:", *_listed(doubts)]))


def _listed(doubts: list[Doubt]) -> list[str]:
    questions = list(dict.fromkeys(doubt.question for doubt in doubts))
    lines = [f"  ? {question}" for question in questions[:MAX_SHOWN]]
    if len(questions) > MAX_SHOWN:
        lines.append(f"  ? and {len(questions) - MAX_SHOWN:,} more like these")
    return lines


def _text(name: str, outcome: ReadResult, doubts: list[Doubt], answer: Settings) -> str:
    jobs, machines = outcome.instance.times.shape
    lines = [f"{name} can be read in more than one way.", "", *_listed(doubts), ""]
    lines.append(f"The likeliest reading (jobs: {jobs:,}; machines: {machines:,}):")
    lines += _columns(outcome.uses, {name for doubt in doubts for name in doubt.about})
    lines += [f"  {remark}" for remark in outcome.remarks]
    return "\n".join([*lines, "", *_shop_file(answer)])


def _columns(uses: tuple[ColumnUse, ...], doubtful: set[str]) -> list[str]:
    """Return a line for each column, with a question mark before the ``doubtful`` ones."""
    shown = [*uses[:MAX_SHOWN], *(use for use in uses[MAX_SHOWN:] if use.name in doubtful)]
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
    """Return the lines that offer the answer as a shop file for later runs."""
    lasting = {key: _for_shop_file(value) for key, value in answer.items() if key not in PER_RUN}
    lasting = {key: value for key, value in lasting.items() if value}
    if not lasting:
        return []
    text = yaml.safe_dump({"read": lasting}, default_flow_style=None, allow_unicode=True, width=1e9)
    return [
        "To keep the answer for next time, put this into a shop file, and add shop=FILE.yaml:",
        *(f"  {line}" for line in text.splitlines()),
        "",
    ]


def _for_shop_file(value: Any) -> Any:
    """Return a value for a shop file, without line numbers, which will differ in the next file."""
    if isinstance(value, list):
        return [escape_interpolations(part) for part in value if isinstance(part, str)]
    return escape_interpolations(value) if isinstance(value, str) else value
