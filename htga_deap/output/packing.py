"""Many small whole numbers as short text. ``page/schedule.js`` reads it."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

# JSON in a page would spend six letters on each of those left out.
DIGITS = "".join(chr(code) for code in range(33, 127) if chr(code) not in "\"\\<>&'")
LAST, LEADING = 64, 24  # the first digits end a token, and the others come before those
POSITIVE, NEGATIVE, ZEROS = range(3)  # a token is three times a size, plus one of these


def packed(numbers: NDArray[np.int64]) -> str:
    follows_a_zero = np.append(False, numbers[:-1] == 0)
    starts = np.flatnonzero((numbers != 0) | ~follows_a_zero)
    values = numbers[starts]
    sizes = np.where(values, np.abs(values), np.diff(starts, append=len(numbers)))
    kinds = np.select([values > 0, values < 0], [POSITIVE, NEGATIVE], ZEROS)
    return "".join(map(_text, (3 * (sizes - 1) + kinds).tolist()))


@lru_cache(maxsize=2**16)
def _text(token: int) -> str:
    rest, digit = divmod(token, LAST)
    text = DIGITS[digit]
    while rest:
        rest, digit = divmod(rest, LEADING)
        text = DIGITS[LAST + digit] + text
    return text
