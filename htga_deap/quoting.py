"""Escaping the user's text so that Hydra, OmegaConf and XML do not interpret or reject it."""

import re

_HEX_PREFIX = "_odd_"  # marks a name that is encoded as hexadecimal digits


def escape_interpolations(text: str) -> str:
    """Escape each ``${`` so that OmegaConf does not treat it as an interpolation.

    Args:
        text: The literal text.
    """
    return re.sub(r"(\\*)\$\{", r"\1\1\\${", text)


def quoted(text: str) -> str:
    """Quote a value for a Hydra override, so that Hydra and OmegaConf pass it on unchanged.

    Args:
        text: The literal value, such as a path with commas or brackets.
    """
    text = escape_interpolations(text)
    return "'" + re.sub(r"(\\*)('|$)", lambda m: m[1] * 2 + "\\'" * len(m[2]), text) + "'"


def escape_for_xml(text: str) -> str:
    """Replace the characters that XML forbids with their Python escape sequences.

    Args:
        text: Text for an XML-based file, such as a workbook.
    """
    forbidden = "[\0-\b\v\f\x0e-\x1f\ud800-\udfff\ufffe\uffff]"
    return re.sub(forbidden, lambda match: ascii(match[0])[1:-1], text)


def encode_name(name: str) -> str:
    """Encode a name as one part of a dotted key, where Hydra accepts only plain ASCII words.

    Args:
        name: A stage's or machine's name. A plain word is returned unchanged, and any other name as
            a prefix followed by hexadecimal digits.
    """
    is_plain = re.fullmatch(r"[A-Za-z][\w-]*", name, re.ASCII)
    return name if is_plain else _HEX_PREFIX + name.encode(errors="surrogateescape").hex()


def decode_names(text: str) -> str:
    """Decode every name that ``encode_name`` has encoded in a text.

    Args:
        text: A key, an override or a message.
    """
    return re.sub(
        f"{_HEX_PREFIX}((?:[0-9a-f]{{2}})+)",
        lambda match: bytes.fromhex(match[1]).decode(errors="surrogateescape"),
        text,
    )
