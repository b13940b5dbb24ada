"""Expanding ranges of built-in instances (``ta001..ta030``) and file patterns (``data/*.txt``)."""

import glob
import os
import re

from htga_deap.cli.arguments import exists
from htga_deap.errors import InputError
from htga_deap.output.text import naturally

RANGE = re.compile(r"(ta|random-\d+x\d+-)(\d{1,9})(-\w+)?\.\.\1?(\d{1,9})(-\w+)?")
TAILLARD_NUMBERS = range(1, 121)
MAX_RANGE_LENGTH = 100_000


def is_range_or_pattern(name: str) -> bool:
    """Return whether an instance name is a range or a file pattern.

    Args:
        name: A value of ``instance``. The name of an existing file is always taken literally.
    """
    return not exists(name) and bool(RANGE.fullmatch(name) or re.search(r"[*?]|\[.+\]", name))


def expand_instances(name: str) -> list[str]:
    """Return the names of the instances in a range, or the files that match a pattern.

    Args:
        name: A value of ``instance``. If it is no range or pattern, it is returned in a list.
    """
    if not is_range_or_pattern(name):
        return [name]
    if match := RANGE.fullmatch(name):
        return _expand_range(match)
    found = glob.glob(os.path.expanduser(name), recursive=True)  # noqa: PTH111, PTH207 (may be absolute)
    files = sorted(filter(os.path.isfile, found), key=naturally)
    if not files:
        raise InputError(f"No file matches {name}. Check the folder and the pattern.")
    return files


def _expand_range(match: re.Match[str]) -> list[str]:
    prefix, first, first_suffix, last, last_suffix = match.groups()
    if first_suffix and last_suffix and first_suffix != last_suffix:
        raise InputError(
            f"{match[0]} has two suffixes, {first_suffix} and {last_suffix}. Write one range per "
            "suffix, separated by a comma."
        )
    suffix = first_suffix or last_suffix or ""
    numbers = range(int(first), int(last) + 1)
    if not 0 < len(numbers) <= MAX_RANGE_LENGTH:
        raise InputError(
            f"{match[0]} must count upwards, as in ta001..ta030, and cover at most "
            f"{MAX_RANGE_LENGTH:,} instances."
        )
    if prefix != "ta":
        return [f"{prefix}{number}{suffix}" for number in numbers]
    if numbers[0] not in TAILLARD_NUMBERS or numbers[-1] not in TAILLARD_NUMBERS:
        raise InputError(f"{match[0]} goes beyond Taillard's instances, which are ta001..ta120.")
    return [f"ta{number:03}{suffix}" for number in numbers]
