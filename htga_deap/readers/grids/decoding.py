"""Decoding a text file, and detecting its encoding."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress

from htga_deap.errors import InputError
from htga_deap.readers.headings import role_of

BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
WESTERN = "àáâãäåæçèéêëíîïñóôõöøùúûüßœ"
SIGNS = "\xa0°€£\u2013"  # characters outside ASCII that are plausible with every alphabet
# Code pages that spreadsheets save in, each with the alphabets that are usual there.
CODE_PAGES = {
    "cp1252": [WESTERN + "²³¼½¾\xd7µºª±§", "áæéíóöúýðþ"],
    "cp1250": ["áäąčćďéěęíłľńňóôöőřśšťúůüűýźżž", "ăâîşţ", "čćđšž"],
    "cp1251": ["".join(map(chr, range(0x430, 0x460)))],
    "mac_roman": [WESTERN],
    "cp850": [WESTERN],
    "cp1254": ["âçğıîöşûüİ"],
    "cp1257": ["āąäčēėęģīįķļņõöšūųüž"],
}
OTHER_ALPHABETS = ["cp1253", "cp1255", "cp1256", "cp874"]  # Greek, Hebrew, Arabic and Thai
EASTERN_PAGES = ["cp932", "euc_jis_2004", "gb18030", "big5hkscs", "cp949"]
# The library chardet breaks a tie between code pages if it has at least this confidence. The limit
# is low because its confidence in short files is.
MIN_CONFIDENCE = 0.025
SAMPLE_BYTES = 20_000  # enough to detect a code page


def decode(content: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """Return the text with Unix line ends, and a note if its encoding had to be guessed.

    Args:
        content: The file's bytes.
        encoding: The name of a Python codec; None detects the encoding.
    """
    notes = []
    name = encoding or _unicode_encoding(content)
    try:
        text = content.decode(name or "utf-8")
    except UnicodeError:
        if name:
            raise InputError(
                f"The file is not valid {name}. Name its encoding with read.encoding."
            ) from None
        name = _code_page(content)
        text = content.decode(name, errors="replace")
        notes.append(f"Not UTF-8, so read as {name}. If names look wrong, set read.encoding.")
    if "\0" in text:
        raise InputError("The file is not text. Save it as CSV or xlsx.")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n"), notes


def _unicode_encoding(content: bytes) -> str | None:
    """Return the Unicode encoding that a byte order mark or the zero bytes show, if any."""
    for mark, name in BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return name
    for parity, name in enumerate(("utf-16-be", "utf-16-le")):  # without a mark, by its zeros
        if content[parity:400:2].count(0) > len(content[:400]) / 4:
            return name
    return None


def _code_page(content: bytes) -> str:
    """Return the likeliest code page.

    On short files in Latin letters ``_plausibility`` does better than chardet, which therefore only
    breaks ties and decides between other scripts.
    """
    lines = [line for line in content.splitlines()[:SAMPLE_BYTES] if not line.isascii()]
    sample = b"\n".join(lines)[:SAMPLE_BYTES]
    scores = {page: _plausibility(sample, page) for page in CODE_PAGES}
    best = max(scores, key=scores.__getitem__)
    if scores[best] >= 0:
        rivals = [page for page in CODE_PAGES if scores[page] == scores[best]]
        if best == "cp1251":  # any non-Latin alphabet looks like Cyrillic to our score
            rivals += OTHER_ALPHABETS
        readings = {sample.decode(page, errors="replace") for page in rivals}
        if len(readings) == 1:
            return best
        page, confidence = _detected(sample, rivals)
        return page if page in rivals and confidence >= MIN_CONFIDENCE else best
    known = {page: _known_words(sample.decode(page)) for page in _valid_eastern_pages(sample)}
    if any(known.values()):
        return max(known, key=known.__getitem__)
    has_whole_words = re.search(rb"[\x80-\xff]{3}", sample)
    others = OTHER_ALPHABETS if has_whole_words else []
    page, _ = _detected(sample, [*EASTERN_PAGES, *others, *CODE_PAGES])
    with suppress(UnicodeError):
        if page not in ("ascii", "mac-roman", *CODE_PAGES) and content.decode(page):
            return page
    return best


def _detected(sample: bytes, pages: list[str]) -> tuple[str, float]:
    """Return Python's name for chardet's choice among ``pages``, and its confidence."""
    import chardet

    guess = chardet.detect(sample, include_encodings=pages, no_match_encoding=pages[0])
    with suppress(LookupError):
        return codecs.lookup(guess["encoding"] or "ascii").name, guess["confidence"]
    return "ascii", 0


def _valid_eastern_pages(sample: bytes) -> Iterator[str]:
    """Yield the East Asian code pages in which the sample is valid."""
    for page in EASTERN_PAGES:
        with suppress(UnicodeError):
            sample.decode(page)
            yield page


def _known_words(text: str) -> int:
    """Count the known headings that have letters outside ASCII."""
    words = [word for word in re.findall(r"\w\w+", text[:2000]) if not word.isascii()]
    return sum(role_of(word) is not None for word in words)


def _plausibility(sample: bytes, page: str) -> int:
    """Score a code page: the known headings that it gives, less the unlikely characters."""
    text = sample.decode(page, errors="replace")
    letters = [letter for letter in text if not letter.isascii() and letter not in SIGNS]
    odd = min(
        sum(letter not in usual and letter.lower() not in usual for letter in letters)
        for usual in CODE_PAGES[page]
    )
    # Cyrillic letters form whole words, whereas accented letters appear among ASCII letters.
    misfits = r"[a-z][^\0-\x7f]|[^\0-\x7f][a-z]" if page == "cp1251" else r"[^\0-\x7f]{3}"
    odd += len(re.findall(misfits, text))
    odd += sum(not c.isascii() and c.isupper() for c in re.findall(r"(?<=[a-z])\w", text))
    if page == "cp1252":
        # A symbol after two letters is probably a misread letter, except after m, as in cm³.
        odd += len(re.findall(r"(?i)[a-z][a-ln-z][³¼¾ºª]", text))
        # Turkish letters in cp1254 read as the Icelandic ý, ð and þ in cp1252. Real Icelandic text
        # also has accented vowels.
        if not re.search("(?i)[áæéíóú]", text):
            odd += len(re.findall("(?i)[ýðþ]", text))
    return _known_words(text) - odd
