"""What a heading means."""

import re
import unicodedata
from functools import cache, lru_cache
from typing import NamedTuple

from htga_deap.readers.vocabulary import FAMILY, HINTS, NUMBERING, WORDS

LONGEST = 80  # letters; a longer cell is a sentence
_UNITS = ("seconds", "minutes", "hours", "days")
_LETTERS = {"d": "due", "r": "release", "w": "weight", "j": "job"}
_FILLERS = {"de", "d", "di", "da", "do", "del", "du", "of", "the", "la", "in", "en"}
_BRACKETS = re.compile(r"(?s)(.*\S)\s*[(\[\uff08]([^(\[\uff08]*)[)\]\uff09]:?")
_MEASURE = re.compile(
    r"(?i)kg|g|t|lbs?|mm|cm|m[23²³]|ml|l|%|€|\$|£|¥|eur|usd|pcs|stk\.?|°.?|bar|kwh?"
)
_RATIO = re.compile(
    r"(?i)(?P<over>[^\W\d_]*)\.?(?P<per>\s*(?:/|(?<![^\W_])(?:per|pro|je|par|por)[ _])\s*"
    r"(?P<count>\d*)\s*(?P<under>[^\W\d_]\w*)?\.?)"
)
_WORDED_RATIO = re.compile(
    r"(?i)(?P<over>[^\W\d_]+)[ _](?:per|pro|par|por)[ _](?P<under>[^\W\d_]+)[)\]]?$"
)
_PIECES = re.compile(
    r"(?i)pcs?|pieces?|units?|parts?|items?|ea|each|stk?|stück|pièces?|pce|piezas?|pezzo|pz|[件個个개]"
)
_EACH = re.compile(r"(?i)\s+each\b|\b(?:unit|piece)(?= time)|stück(?=zeit)|\bte$")


class Per(NamedTuple):
    """What a time is given for, as in min/100 pcs."""

    amount: int
    thing: str  # empty for pieces
    words: str  # as they stand in the heading


def _plain(text: str) -> str:
    apart = unicodedata.normalize("NFKD", text.casefold().replace("ł", "l").replace("æ", "ae"))
    return "".join(letter for letter in apart if not unicodedata.combining(letter))


_SETS = {role: frozenset(_plain(words).split()) for role, words in WORDS.items()}
_FAMILY = frozenset(FAMILY.split())
_NUMBERING = ("", *_plain(NUMBERING).split())


def words_of(heading: str) -> list[str]:
    """Without case and accents. SawSetup is two."""
    return re.findall(r"[^\W\d_]+|\d+|∑", _plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)))


def _unit(text: str) -> str | None:
    words = [word for word in words_of(text) if word not in ("in", "en")]
    return next((unit for unit in _UNITS if len(words) == 1 and words[0] in _SETS[unit]), None)


@lru_cache(maxsize=4096)
def unit_named(word: str) -> str | None:
    return _unit(_without_per(word))


@lru_cache(maxsize=4096)
def per(heading: str) -> Per | None:
    """None for the time of a whole job."""
    for ratio in _RATIO.finditer(heading[:LONGEST]):
        under = ratio["under"] or ""
        if ratio[0].upper() == "S/U":  # a setup
            continue
        is_a_thing = (under or ratio["count"]) and not _unit(under) and not hints(under, "whole")
        if _PIECES.fullmatch(under) or (_unit(ratio["over"]) and is_a_thing):
            thing = "" if _PIECES.fullmatch(under) else under
            return Per(max(int(ratio["count"] or 1), 1), thing, ratio["per"])
    each = _EACH.search(heading)
    return Per(1, "", each[0]) if each else None


def _without_per(heading: str) -> str:
    found = per(heading)
    if found is None:
        return heading
    return "".join(heading.rsplit(found.words, 1)).strip() or heading


def is_rate(heading: str) -> bool:
    """As in Press (sheets/h), Dyeing (m/min) and units_per_hour."""
    if worded := _WORDED_RATIO.search(heading[:LONGEST]):
        return bool(_unit(worded["under"]) and not _unit(worded["over"]))
    remark = _BRACKETS.fullmatch(heading)
    ratio = _RATIO.fullmatch(remark[2].strip()) if remark else None
    return bool(ratio and _unit(ratio["under"] or "") and not _unit(ratio["over"]))


@lru_cache(maxsize=4096)
def split_unit(heading: str) -> tuple[str, str | None]:
    """'Saw (min)' as 'Saw' and 'minutes'. Any other remark in brackets is dropped."""
    heading = _without_per(heading)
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
    """Whether it is a unit of something else than time."""
    return bool(_MEASURE.fullmatch(unit.strip()))


@lru_cache(maxsize=65_536)
def role_of(heading: str) -> str | None:
    """One of the keys of WORDS that is no unit, or None."""
    if heading.strip() in ("#", "№"):
        return "job"
    if len(heading) > LONGEST:
        return None
    words = words_of(split_unit(heading)[0])
    remark = _BRACKETS.fullmatch(heading)
    if words[:1] == ["unnamed"] or (remark and is_measure(remark[2])) or is_rate(heading):
        return "other"
    if per(heading) and unit_named(heading):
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
    if {"due", "deadline", "liefertermin"} & set(words) and not hints(heading, "quantity"):
        return "due"
    return "due" if hints(heading, "due") and hints(heading, "week") else None


@cache
def _pattern(kind: str) -> re.Pattern[str]:
    return re.compile("|".join(_plain(HINTS[kind]).replace("*", ".*").split()))


def is_hint(word: str, kind: str) -> bool:
    """``kind`` is one of the keys of HINTS."""
    return bool(_pattern(kind).fullmatch(word))


@lru_cache(maxsize=65_536)
def hints(heading: str, kind: str) -> bool:
    """Whether any of its words is of that kind."""
    return any(is_hint(word, kind) for word in bare_words(heading))


@lru_cache(maxsize=65_536)
def bare_words(heading: str) -> tuple[str, ...]:
    """Without its unit or remark."""
    name = split_unit(heading[:LONGEST])[0].replace("_", " ")
    name = re.sub(r"(?i)\b(set|change)[ -](up|over)", r"\1\2", name)
    return tuple(words_of(re.sub(r"(?i)\bs/u\b", "setup", name)))


def names_a_station(heading: str) -> bool:
    """By a word that we know, or by a number."""
    return hints(heading, "station") or machine_number(heading) is not None


def is_setup_or_run(word: str) -> bool:
    return is_hint(word, "setup") or is_hint(word, "run")


def names_families(heading: str) -> bool:
    return "".join(word for word in words_of(heading) if word not in _FILLERS) in _FAMILY


def letter_role(heading: str) -> str | None:
    """d, r and w as in the literature. The caller rules out machines named A, B, C, D."""
    return _LETTERS.get("".join(bare_words(heading)))


@lru_cache(maxsize=65_536)
def machine_number(heading: str) -> int | None:
    """3 for M3, Machine 3, p_machine3 or Stage 3 (min), and for M3 Drill."""
    stem, number, *_ = [*words_of(heading[:LONGEST]), "", ""]
    if stem in _SETS["machine"] and number.isdecimal():
        return int(number)
    stems = _SETS["machine"] | _SETS["time"] | _SETS["step"] | {"s", "t", "st", "on"}
    return _numbered(heading, stems)


def job_number(heading: str) -> int | None:
    return _numbered(heading, _SETS["job"] | {"j"})


def _numbered(heading: str, stems: frozenset[str]) -> int | None:
    words = bare_words(heading) if len(heading) <= LONGEST else ()
    numbers = [word for word in words if word.isdecimal()]
    rest = [word for word in words if not word.isdecimal()]
    return int(numbers[0]) if len(numbers) == 1 and rest and stems.issuperset(rest) else None
