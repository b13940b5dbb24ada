"""Ranges of built-in instances, and patterns of files."""

import glob
import os
import re

from htga_deap.cli.arguments import exists
from htga_deap.errors import InputError
from htga_deap.output.text import naturally

RANGE = re.compile(r"(ta|random-\d+x\d+-)(\d{1,9})(-\w+)?\.\.\1?(\d{1,9})(-\w+)?")
TAILLARDS = range(1, 121)
LONGEST_RANGE = 100_000


def stands_for_several(name: str) -> bool:
    return not exists(name) and bool(RANGE.fullmatch(name) or re.search(r"[*?]|\[.+\]", name))


def instances_in(name: str) -> list[str]:
    if not stands_for_several(name):
        return [name]
    if match := RANGE.fullmatch(name):
        return _range(match)
    found = glob.glob(os.path.expanduser(name), recursive=True)  # noqa: PTH111, PTH207 (may be absolute)
    files = sorted(filter(os.path.isfile, found), key=naturally)
    if not files:
        raise InputError(f"No file matches {name}. Check the folder and the pattern.")
    return files


def _range(match: re.Match[str]) -> list[str]:
    stem, first, early_suffix, last, late_suffix = match.groups()
    if early_suffix and late_suffix and early_suffix != late_suffix:
        raise InputError(f"{match[0]} has two suffixes. Write a range for each, with a comma.")
    suffix = early_suffix or late_suffix or ""
    numbers = range(int(first), int(last) + 1)
    if not 0 < len(numbers) <= LONGEST_RANGE:
        raise InputError(
            f"{match[0]} must run upwards, over at most {LONGEST_RANGE:,}, as ta001..ta030 does."
        )
    if stem != "ta":
        return [f"{stem}{number}{suffix}" for number in numbers]
    if numbers[0] not in TAILLARDS or numbers[-1] not in TAILLARDS:
        raise InputError(f"{match[0]} goes beyond Taillard's instances, which are ta001..ta120.")
    return [f"ta{number:03}{suffix}" for number in numbers]
