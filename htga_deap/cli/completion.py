"""Tab completion in the shell, through Hydra's completion plugins."""

import os
import re
from contextlib import suppress

from hydra._internal.hydra import Hydra

from htga_deap.cli.compatibility import allowing_lazy_help
from htga_deap.config import Configs
from htga_deap.errors import InputError

SHELLS = ("bash", "zsh", "fish")


def complete(hydra: Hydra, configs: Configs, words: list[str]) -> None:
    """Handle ``htga -sc``: set up tab completion, or complete a command line.

    ``install=bash`` and ``uninstall=bash`` print a script for the shell. At each Tab, the installed
    script calls ``query=bash``, which prints the completions of the line in ``$COMP_LINE``.

    Args:
        hydra: The Hydra object that runs the plugins.
        configs: The configs whose keys and options are offered.
        words: The arguments of ``-sc``, such as ``["install=bash"]``.
    """
    request = " ".join(words)
    if not re.fullmatch(rf"(install|uninstall|query)=({'|'.join(SHELLS)})", request):
        raise InputError(
            'For tab completion, run eval "$(htga -sc install=bash)". zsh and fish work too.'
        )
    if not request.startswith("query"):
        hydra.shell_completion(configs.name, words)
        return
    os.environ["COMP_LINE"] = _simplify_line(os.environ.get("COMP_LINE", "htga "))
    # A half-typed line may be invalid, and then gets no suggestions.
    with suppress(InputError), configs.translating_errors([]), allowing_lazy_help():
        hydra.shell_completion(configs.name, words)


def _simplify_line(line: str) -> str:
    """Reduce a command line to its simple ``key=value`` words and the word that is being typed.

    Hydra's completion would fail on the other words, such as our flags and quoted values.
    """
    _, *before, last = line.split(" ") if " " in line else [line, ""]
    choices = [word for word in before if re.fullmatch(r"[\w/]+=\w+", word)]
    return " ".join(["htga", *choices, "" if last.startswith("-") else last])
