"""A workaround that lets Hydra 1.3 run on Python 3.14."""

from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def allowing_lazy_help() -> Iterator[None]:
    """Let Hydra build its argument parser, by suspending argparse's check of help texts.

    Hydra gives ``--shell-completion`` a lazy object as its help text, and from Python 3.14 on,
    ``add_argument`` rejects anything but a string. A parser of our own would not be enough, because
    Hydra builds its parser again for each tab completion. Earlier versions of Python have no such
    check, so this changes nothing there.
    """
    parser_class: Any = ArgumentParser
    parser_class._check_help = lambda *_: None  # hides the method of the base class
    try:
        yield
    finally:
        del parser_class._check_help
