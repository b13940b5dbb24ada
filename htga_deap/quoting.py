"""Users' text, made to pass through Hydra, OmegaConf and XML."""

import re

_ODD = "_odd_"


def uninterpolated(text: str) -> str:
    """Text that OmegaConf leaves as it is."""
    return re.sub(r"(\\*)\$\{", r"\1\1\\${", text)


def quoted(text: str) -> str:
    """Text that passes through Hydra's grammar and OmegaConf's interpolation unchanged."""
    text = uninterpolated(text)
    return "'" + re.sub(r"(\\*)('|$)", lambda m: m[1] * 2 + "\\'" * len(m[2]), text) + "'"


def storable(text: str) -> str:
    """What XML cannot hold, written out."""
    unfit = "[\0-\b\v\f\x0e-\x1f\ud800-\udfff\ufffe\uffff]"
    return re.sub(unfit, lambda letter: ascii(letter[0])[1:-1], text)


def as_key(name: str) -> str:
    """A machine's name as a part of a key, in which Hydra takes only plain ASCII words."""
    is_plain = re.fullmatch(r"[A-Za-z][\w-]*", name, re.ASCII)
    return name if is_plain else _ODD + name.encode(errors="surrogateescape").hex()


def without_keys(text: str) -> str:
    """The reverse of ``as_key``, wherever it was used in a text."""
    return re.sub(
        f"{_ODD}((?:[0-9a-f]{{2}})+)",
        lambda match: bytes.fromhex(match[1]).decode(errors="surrogateescape"),
        text,
    )
