"""What a heading means."""

import re
import unicodedata
from functools import lru_cache

from htga_deap.readers.vocabulary import FAMILY, WORDS

_UNITS = ("seconds", "minutes", "hours", "days")
_LETTERS = {"d": "due", "r": "release", "w": "weight", "j": "job"}
_FILLERS = {"de", "d", "di", "da", "do", "del", "du", "of", "the", "la", "in", "en"}
_NUMBERING = (
    "",
    "id",
    "no",
    "nr",
    "n",
    "num",
    "number",
    "nummer",
    "numero",
    "name",
    "code",
    "index",
    "ref",
)
_SETS = {role: frozenset(words.split()) for role, words in WORDS.items()}
_FAMILY = frozenset(FAMILY.split())
JOB_ONLY = frozenset(
    {"id", "no", "nr", "num", "number", "nummer", "numero", "code", "ref", "reference"}
)


def words_of(heading: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", heading.casefold().replace("ł", "l").replace("æ", "ae"))
    return re.findall(r"[^\W\d_]+|\d+|∑", "".join(c for c in plain if not unicodedata.combining(c)))


def unit_named(word: str) -> str | None:
    words = [part for part in words_of(word) if part not in ("in", "en")]
    return next((unit for unit in _UNITS if len(words) == 1 and words[0] in _SETS[unit]), None)


@lru_cache(maxsize=4096)
def split_unit(heading: str) -> tuple[str, str | None]:
    """'Saw (min)' as 'Saw' and 'minutes'. Any other remark in brackets is dropped."""
    if match := re.fullmatch(r"(?s)(.*\S)\s*[(\[]([^(\[]*)[)\]]:?", heading):
        clock = {"mss": "minutes", "mmss": "minutes", "minsec": "minutes"}.get(
            "".join(words_of(match[2]))
        )
        return match[1], clock or unit_named(match[2])
    # A single letter could as well be a part of the name, as in 'Line D'.
    match = re.fullmatch(r"(?s)(.*?\S)[\s_/,-]+(?:in |en )?(\w{2,}|h)\.?", heading)
    if match and (unit := unit_named(match[2])):
        return match[1], unit
    return heading, None


@lru_cache(maxsize=4096)
def role_of(heading: str) -> str | None:
    """One of the keys of WORDS that is no unit, or None."""
    if heading.strip() in ("#", "№"):
        return "job"
    if len(heading) > 80:
        return None
    if re.search(r"(?i)[(\[]\s*(kg|g|t|lbs?|mm|cm|%|€|\$|£|eur|usd|pcs|stk\.?)\s*[)\]]", heading):
        return "other"
    words = words_of(split_unit(heading)[0])
    if words[:1] == ["unnamed"]:
        return "other"
    forms = {"".join(words), "".join(word for word in words if word not in _FILLERS)} - {""}
    roles = [role for role in WORDS if role not in _UNITS]
    for role in roles:
        if forms & _SETS[role]:
            return role
    for role in ("job", "machine", "step", "other"):  # job_id, Auftragsnummer, n° de commande
        stems = {
            stem
            for form in forms
            for tag in _NUMBERING
            for stem in (form.removesuffix(tag), form.removeprefix(tag))
        }
        if stems & _SETS[role]:
            return role
    if words[1:] and words[0] in _SETS["total"] and words[-1] in _SETS["time"] | _SETS["other"]:
        return "total"
    return "due" if {"due", "deadline", "liefertermin"} & set(words) else None


def names_families(heading: str) -> bool:
    return "".join(word for word in words_of(heading) if word not in _FILLERS) in _FAMILY


def letter_role(heading: str) -> str | None:
    """d, r and w as in the literature. The caller rules out machines named A, B, C, D."""
    return _LETTERS.get("".join(words_of(split_unit(heading)[0])))


def machine_number(heading: str) -> int | None:
    """3 for M3, Machine 3, p_machine3 or Stage 3 (min), and for M3 Drill."""
    stem, number, *_ = [*words_of(heading[:80]), "", ""]
    if stem in _SETS["machine"] and number.isdecimal():
        return int(number)
    return _numbered(
        heading, _SETS["machine"] | _SETS["time"] | _SETS["step"] | {"s", "t", "st", "on"}
    )


def job_number(heading: str) -> int | None:
    return _numbered(heading, _SETS["job"] | {"j"})


def _numbered(heading: str, stems: frozenset[str]) -> int | None:
    words = words_of(split_unit(heading)[0]) if len(heading) <= 80 else []
    numbers = [word for word in words if word.isdecimal()]
    rest = [word for word in words if not word.isdecimal()]
    return int(numbers[0]) if len(numbers) == 1 and rest and stems.issuperset(rest) else None
