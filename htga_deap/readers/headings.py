"""Interpreting headings and row labels, with the words in ``vocabulary``."""

import re
import unicodedata
from functools import cache, lru_cache
from typing import NamedTuple

from htga_deap.readers.vocabulary import FAMILY, HINTS, NUMBERING, WORDS

MAX_LENGTH = 80  # characters; a longer cell is a sentence, not a heading
_UNITS = ("seconds", "minutes", "hours", "days")
# The scheduling literature's symbols, as headings.
_LETTERS = {"d": "due", "r": "release", "w": "weight", "j": "job"}
# Words that a heading may add without changing its meaning, as in "date de livraison".
_FILLERS = {"de", "d", "di", "da", "do", "del", "du", "of", "the", "la", "in", "en"}
# A name and a remark in brackets, as in "Saw (min)".
_BRACKETS = re.compile(r"(?s)(.*\S)\s*[(\[\uff08]([^(\[\uff08]*)[)\]\uff09]:?")
_MEASURE = re.compile(
    r"(?i)kg|g|t|lbs?|mm|cm|m[23²³]|ml|l|%|€|\$|£|¥|eur|usd|pcs|stk\.?|°.?|bar|kwh?"
)
# A ratio such as "min/100 pcs", in which over is "min", count is "100" and under is "pcs".
_RATIO = re.compile(
    r"(?i)(?P<over>[^\W\d_]*)\.?(?P<per>\s*(?:/|(?<![^\W_])(?:per|pro|je|par|por)[ _])\s*"
    r"(?P<count>\d*)\s*(?P<under>[^\W\d_]\w*)?\.?)"
)
# A ratio in words at the end of a heading, as in "units_per_hour".
_WORDED_RATIO = re.compile(
    r"(?i)(?P<over>[^\W\d_]+)[ _](?:per|pro|par|por)[ _](?P<under>[^\W\d_]+)[)\]]?$"
)
_PIECES = re.compile(
    r"(?i)pcs?|pieces?|units?|parts?|items?|ea|each|stk?|stück|pièces?|pce|piezas?|pezzo|pz|[件個个개]"
)
# Other ways to say "per piece": "min each", "unit time", and the German "Stückzeit" or "te".
_EACH = re.compile(r"(?i)\s+each\b|\b(?:unit|piece)(?= time)|stück(?=zeit)|\bte$")


class TimeBasis(NamedTuple):
    """The amount that a time is given for, as in "min/100 pcs".

    Attributes:
        amount: How many things the time covers.
        thing: What is counted, such as "m"; empty for pieces.
        words: The part of the heading that says so.
    """

    amount: int
    thing: str
    words: str


def _plain(text: str) -> str:
    """Return the text without case and accents."""
    apart = unicodedata.normalize("NFKD", text.casefold().replace("ł", "l").replace("æ", "ae"))
    return "".join(letter for letter in apart if not unicodedata.combining(letter))


_SETS = {role: frozenset(_plain(words).split()) for role, words in WORDS.items()}
_FAMILY = frozenset(FAMILY.split())
_NUMBERING = ("", *_plain(NUMBERING).split())


def words_of(heading: str) -> list[str]:
    """Return a heading's words and numbers, without case and accents.

    Args:
        heading: Any text. A capital within a word begins a new one, so "SawSetup" is two.
    """
    return re.findall(r"[^\W\d_]+|\d+|∑", _plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)))


def _unit(text: str) -> str | None:
    """Return the unit of time if the text is nothing but one, as "in min" is."""
    words = [word for word in words_of(text) if word not in ("in", "en")]
    return next((unit for unit in _UNITS if len(words) == 1 and words[0] in _SETS[unit]), None)


@lru_cache(maxsize=4096)
def unit_named(word: str) -> str | None:
    """Return the unit of time that a word names: "seconds", "minutes", "hours", "days" or None.

    Args:
        word: A unit in any known language, such as "Std" or "min/pc".
    """
    return _unit(_without_basis(word))


@lru_cache(maxsize=4096)
def time_basis(heading: str) -> TimeBasis | None:
    """Return the amount that a column's times are given for, or None if they are for the job.

    Args:
        heading: A heading such as "Saw (min/pc)".
    """
    for ratio in _RATIO.finditer(heading[:MAX_LENGTH]):
        under = ratio["under"] or ""
        if ratio[0].upper() == "S/U":  # short for "setup", and not a ratio
            continue
        is_a_thing = (under or ratio["count"]) and not _unit(under) and not has_hint(under, "lot")
        if _PIECES.fullmatch(under) or (_unit(ratio["over"]) and is_a_thing):
            thing = "" if _PIECES.fullmatch(under) else under
            return TimeBasis(max(int(ratio["count"] or 1), 1), thing, ratio["per"])
    each = _EACH.search(heading)
    return TimeBasis(1, "", each[0]) if each else None


def _without_basis(heading: str) -> str:
    found = time_basis(heading)
    if found is None:
        return heading
    return "".join(heading.rsplit(found.words, 1)).strip() or heading


def is_rate(heading: str) -> bool:
    """Return whether a heading names an amount per time, which is not a processing time.

    Args:
        heading: A heading such as "Press (sheets/h)", "Dyeing (m/min)" or "units_per_hour".
    """
    if worded := _WORDED_RATIO.search(heading[:MAX_LENGTH]):
        return bool(_unit(worded["under"]) and not _unit(worded["over"]))
    remark = _BRACKETS.fullmatch(heading)
    ratio = _RATIO.fullmatch(remark[2].strip()) if remark else None
    return bool(ratio and _unit(ratio["under"] or "") and not _unit(ratio["over"]))


@lru_cache(maxsize=4096)
def split_unit(heading: str) -> tuple[str, str | None]:
    """Return a heading's name and its unit of time, or None for the unit.

    Args:
        heading: "Saw (min)" gives "Saw" and "minutes". Any other remark in brackets is dropped.
    """
    heading = _without_basis(heading)
    if match := _BRACKETS.fullmatch(heading):
        is_clock = "".join(words_of(match[2])) in ("mss", "mmss", "minsec")
        return match[1], "minutes" if is_clock else unit_named(match[2])
    # A single letter could as well be a part of the name, as in 'Line D'.
    match = re.fullmatch(r"(?s)(.*?\S)[\s_/,-]+(?:in[ _]|en[ _])?([^\W_]{2,}|h)\.?", heading)
    match = match or re.fullmatch(r"(.*[a-z])([A-Z][a-z]{2,})", heading)
    if match and (unit := unit_named(match[2])):
        return match[1], unit
    return heading, None


def is_measure(unit: str) -> bool:
    """Return whether a unit measures something other than time.

    Args:
        unit: A unit such as "kg" or "%".
    """
    return bool(_MEASURE.fullmatch(unit.strip()))


@lru_cache(maxsize=65_536)
def role_of(heading: str) -> str | None:
    """Return what a heading as a whole names, such as "job", "due" or "total".

    Args:
        heading: A heading or a row's label.

    Returns:
        A key of ``vocabulary.WORDS`` other than a unit, or None if the heading is not known.
    """
    if heading.strip() in ("#", "№"):
        return "job"
    if len(heading) > MAX_LENGTH:
        return None
    words = words_of(split_unit(heading)[0])
    remark = _BRACKETS.fullmatch(heading)
    if words[:1] == ["unnamed"] or (remark and is_measure(remark[2])) or is_rate(heading):
        return "other"
    if time_basis(heading) and unit_named(heading):
        return "time"
    forms = {"".join(words), "".join(word for word in words if word not in _FILLERS)} - {""}
    for role in WORDS:
        if role not in _UNITS and forms & _SETS[role]:
            return role
    # As in job_id, Auftragsnummer and n° de commande.
    stems = {form.removesuffix(tag) for form in forms for tag in _NUMBERING}
    stems |= {form.removeprefix(tag) for form in forms for tag in _NUMBERING}
    for role in ("job", "machine", "step", "other"):
        if stems & _SETS[role]:
            return role
    if words[1:] and words[0] in _SETS["total"] and words[-1] in _SETS["time"] | _SETS["other"]:
        return "total"
    if {"due", "deadline", "liefertermin"} & set(words) and not has_hint(heading, "quantity"):
        return "due"
    return "due" if has_hint(heading, "due") and has_hint(heading, "week") else None


@cache
def _pattern(kind: str) -> re.Pattern[str]:
    return re.compile("|".join(_plain(HINTS[kind]).replace("*", ".*").split()))


def is_hint(word: str, kind: str) -> bool:
    """Return whether a word is in one of the lists in ``vocabulary.HINTS``.

    Args:
        word: One word, as ``words_of`` returns it.
        kind: The key of the list.
    """
    return bool(_pattern(kind).fullmatch(word))


@lru_cache(maxsize=65_536)
def has_hint(heading: str, kind: str) -> bool:
    """Return whether any word of a heading is in one of the lists in ``vocabulary.HINTS``.

    Args:
        heading: A heading or a row's label.
        kind: The key of the list.
    """
    return any(is_hint(word, kind) for word in bare_words(heading))


@lru_cache(maxsize=65_536)
def bare_words(heading: str) -> tuple[str, ...]:
    """Return a heading's words without its unit or its remark in brackets.

    Args:
        heading: Any text. "Set-up" and "S/U" become the one word "setup".
    """
    name = split_unit(heading[:MAX_LENGTH])[0].replace("_", " ")
    name = re.sub(r"(?i)\b(set|change)[ -](up|over)", r"\1\2", name)
    return tuple(words_of(re.sub(r"(?i)\bs/u\b", "setup", name)))


def names_a_stage(heading: str) -> bool:
    """Return whether a heading names a machine, by a known word or by a number.

    Args:
        heading: A heading such as "Saw" or "M3".
    """
    return has_hint(heading, "stage") or machine_number(heading) is not None


def is_setup_or_run(word: str) -> bool:
    """Return whether a word names one part of a machine's time: its setup or its run.

    Args:
        word: One word, as ``words_of`` returns it.
    """
    return is_hint(word, "setup") or is_hint(word, "run")


def names_families(heading: str) -> bool:
    """Return whether a heading is that of the jobs' setup families.

    Args:
        heading: A heading such as "Product family".
    """
    return "".join(word for word in words_of(heading) if word not in _FILLERS) in _FAMILY


def letter_role(heading: str) -> str | None:
    """Return the role of a heading d, r, w or j, as in the scheduling literature, or None.

    Args:
        heading: Any heading. The caller must rule out machines named A, B, C, D.
    """
    return _LETTERS.get("".join(bare_words(heading)))


@lru_cache(maxsize=65_536)
def machine_number(heading: str) -> int | None:
    """Return the number in a numbered machine's heading, or None.

    Args:
        heading: "M3", "Machine 3", "p_machine3", "Stage 3 (min)" and "M3 Drill" all give 3.
    """
    stem, number, *_ = [*words_of(heading[:MAX_LENGTH]), "", ""]
    if stem in _SETS["machine"] and number.isdecimal():
        return int(number)
    stems = _SETS["machine"] | _SETS["time"] | _SETS["step"] | {"s", "t", "st", "on"}
    return _numbered(heading, stems)


def job_number(heading: str) -> int | None:
    """Return the number in a numbered job's name, or None.

    Args:
        heading: "J3" and "Order 3" both give 3.
    """
    return _numbered(heading, _SETS["job"] | {"j"})


def _numbered(heading: str, stems: frozenset[str]) -> int | None:
    """Return the heading's only number, if all its other words are among ``stems``."""
    words = bare_words(heading) if len(heading) <= MAX_LENGTH else ()
    numbers = [word for word in words if word.isdecimal()]
    rest = [word for word in words if not word.isdecimal()]
    return int(numbers[0]) if len(numbers) == 1 and rest and stems.issuperset(rest) else None
