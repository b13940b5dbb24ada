"""Packing many small integers into short text, which ``page/schedule.js`` unpacks.

Each non-zero number and each run of zeros becomes one token, 3 * (size - 1) + type. The size is
the number's absolute value, or the length of the run. Tokens are written as variable-length
numbers, without separators.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

# Printable ASCII, without the characters that JSON in an HTML page has to escape.
DIGITS = "".join(chr(code) for code in range(33, 127) if chr(code) not in "\"\\<>&'")
# A token's final digit is one of the first 64 DIGITS, and its leading digits are from the other 24.
# That shows where each token ends.
FINAL_BASE, LEADING_BASE = 64, 24
POSITIVE, NEGATIVE, ZEROS = range(3)  # the types of token


def pack(numbers: NDArray[np.int64]) -> str:
    """Return integers as compact ASCII text.

    Args:
        numbers: A one-dimensional array. Small values and runs of zeros take the least space.
    """
    follows_a_zero = np.append(False, numbers[:-1] == 0)
    starts = np.flatnonzero((numbers != 0) | ~follows_a_zero)
    values = numbers[starts]
    sizes = np.where(values, np.abs(values), np.diff(starts, append=len(numbers)))
    token_types = np.select([values > 0, values < 0], [POSITIVE, NEGATIVE], ZEROS)
    return "".join(map(_encode_token, (3 * (sizes - 1) + token_types).tolist()))


@lru_cache(maxsize=2**16)
def _encode_token(token: int) -> str:
    rest, digit = divmod(token, FINAL_BASE)
    text = DIGITS[digit]
    while rest:
        rest, digit = divmod(rest, LEADING_BASE)
        text = DIGITS[FINAL_BASE + digit] + text
    return text
