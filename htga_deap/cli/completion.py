"""Tab completion, by Hydra's plugins."""

import os
import re
from contextlib import suppress

from hydra._internal.hydra import Hydra

from htga_deap.cli.compatibility import allowing_lazy_help
from htga_deap.config import Configs
from htga_deap.errors import InputError

SHELLS = ("bash", "zsh", "fish")


def complete(hydra: Hydra, configs: Configs, words: list[str]) -> None:
    request = " ".join(words)
    if not re.fullmatch(rf"(install|uninstall|query)=({'|'.join(SHELLS)})", request):
        raise InputError('For tab completion, run eval "$(htga -sc install=bash)"; or zsh, fish.')
    if not request.startswith("query"):
        hydra.shell_completion(configs.name, words)
        return
    os.environ["COMP_LINE"] = _readable(os.environ.get("COMP_LINE", "htga "))
    # A half-typed line may be invalid, and then gets no suggestions.
    with suppress(InputError), configs.explaining([]), allowing_lazy_help():
        hydra.shell_completion(configs.name, words)


def _readable(line: str) -> str:
    """The word being typed, after the plain choices before it. Hydra would choke on the rest."""
    _, *before, last = line.split(" ") if " " in line else [line, ""]
    choices = [word for word in before if re.fullmatch(r"[\w/]+=\w+", word)]
    return " ".join(["htga", *choices, "" if last.startswith("-") else last])
